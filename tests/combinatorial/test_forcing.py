import math

import networkx as nx
import numpy as np
import pytest

from combinatorial.forcing.cheapest import cheapest
from combinatorial.forcing.greedy import FORBIDDEN, completed
from combinatorial.forcing.improving import local_search
from combinatorial.forcing.layer import layers_needing_inputs, layers_of
from combinatorial.forcing.pairing import fewest_inputs
from combinatorial.forcing.regions import cut
from combinatorial.forcing.wavefront import Wavefront
from combinatorial.jit import compiled
from combinatorial.pattern import Pattern
from mcp_ilp import System
from tests.support import looped, strong_system


def layers(system):
    return layers_needing_inputs(layers_of(Pattern.wrap(system.A), Pattern.wrap(system.F)))


def closes(parts, bought):
    return all(layer.force(bought).is_complete for layer in parts)


def network(seed):
    graph = nx.gnm_random_graph(26, 38, seed=seed, directed=seed % 3 == 0)
    system = looped(graph) if seed % 2 else System.from_networkx(graph)
    return layers(system), np.random.default_rng(seed).integers(1, 1 + seed % 4 + 1, size=26)


def test_compiled_and_interpreted_kernels_give_the_same_inputs():
    for seed in range(120):
        system, results = strong_system(seed, 8), []
        for native in (True, False):
            with compiled(native):
                results.append(fewest_inputs(layers(system), np.ones(system.n, bool), math.inf))
        assert results[0].slots.tolist() == results[1].slots.tolist(), seed


@pytest.mark.parametrize("seed", [1, 5, 7, 11])
def test_the_reductions_change_no_optimum(seed):
    graph = nx.random_regular_graph(3, 14, seed=seed)
    graph.add_edges_from([(0, 14), (0, 15), (1, 16), (2, 17), (3, 17), (2, 18), (3, 18), (16, 19)])
    parts, prices = layers(looped(graph)), np.random.default_rng(seed).integers(1, 4, size=20)
    with compiled():
        plain = Wavefront(parts, prices).step(FORBIDDEN, 10**12)
    assert prices[plain].sum() == cheapest(parts, prices, math.inf).bound


def test_regions_bound_the_optimum():
    shares = []
    for seed in range(12):
        parts, prices = network(seed)
        best = cheapest(parts, prices, math.inf)
        assert (closes(parts, best.bought), prices[best.bought].sum()) == (True, best.bound)
        regions = cut(parts, 10, np.random.default_rng(seed))
        shares.append(cheapest(regions, prices, math.inf).bound / best.bound)
    assert 0.5 < max(shares) <= 1


def test_local_changes_make_a_set_cheaper_and_keep_it_working():
    parts, prices = layers(looped(nx.grid_2d_graph(5, 9))), np.ones(45, dtype=np.int64)
    with compiled():
        walk = local_search(parts, prices, np.ones(45, dtype=bool))
        sets = [next(walk) for _ in range(40)]
    assert all(closes(parts, each) for each in sets)
    assert sets[-1].sum() < 10


def test_a_sweep_buys_no_forbidden_row():
    for seed in range(300):
        system = strong_system(seed, 12)
        parts, allowed = layers(system), ~system.forbidden_mask
        if closes(parts, allowed):
            bought = completed(parts, np.where(allowed, 1, FORBIDDEN), np.zeros_like(allowed))
            assert (closes(parts, bought), (bought & ~allowed).any()) == (True, False), seed

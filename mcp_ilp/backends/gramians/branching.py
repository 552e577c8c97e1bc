"""Branch and bound over the sets of candidates, on sums of their Gramians.

A node has taken some candidates and ruled out others. It is given up for one of two reasons:

- Monotony: even with all that are left, the energy is too large.
- A tangent: 1 / energy is concave in W, and so at most trace(Z W) for its gradient Z at any point.
  That is a sum over the members, and the best that can still be paid for falls short.

Sums of Gramians have half the digits of their factors. So a ridge that outweighs the rounding is
added, which only lowers energies, and a set that passes is handed back to be tried by its factor.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from combinatorial.jit import compiled_if, kernel, subroutine
from mcp_ilp.backends.clock import Clock
from mcp_ilp.backends.gramians.contest import Contest
from mcp_ilp.backends.pbh.finite import ROUNDING
from mcp_ilp.problem.arrays import mask_of
from mcp_ilp.problem.transfer import MEASURES

WORST, MEAN, VOLUME = range(len(MEASURES))
DEPTH, FOUND = range(2)  # the places in `progress`
STEP = 2e8  # operations between two looks at the clock
TRIAL = 5e5  # operations that a set counts as, at least, if it is handed back


class Tree(NamedTuple):
    """A matrix is one flat row. The stacks have a row for each number of candidates taken."""

    gramians: Any
    costs: Any
    ridge: Any  # its diagonal
    taken: Any  # the sum of the Gramians of those
    possible: Any  # with that of those which are not ruled out
    spent: Any
    branches: Any  # the candidates to try, the most promising first
    gains: Any  # by the tangent, in that order
    base: Any  # what those that are taken have by the tangent
    tried: Any  # how many of the branches; -1 in a new node
    widths: Any  # how many branches there are
    lower: Any  # room for a Cholesky factor
    vectors: Any
    gradient: Any
    progress: Any


def search(contest: Contest, clock: Clock, work: float = math.inf) -> bool:
    """Offer each set that may be better. False if the `work` runs out before that."""
    clock.check()
    pool = contest.pool
    tree, order = _planted(contest), pool.dimension
    is_much = sets_to_rule_out(contest) * order**3 > 2e4
    while tree.progress[DEPTH] >= 0:
        if work <= 0:
            return False
        clock.report("searching for a better set")
        with compiled_if(is_much):
            work -= _grow(
                *(tree, order, pool.hidden, MEASURES.index(pool.measure)),
                *(float(contest.most_cost), contest.most_energy, min(STEP, work)),
            )
        if tree.progress[FOUND]:
            depths = np.arange(tree.progress[DEPTH])
            contest.offer(mask_of(tree.branches[depths, tree.tried[depths] - 1], pool.size))
            work -= max(TRIAL, order**3) * (1 + len(depths) / 4)
    return True


def sets_to_rule_out(contest: Contest) -> int:
    """Roughly: those of the size of the best."""
    return math.comb(contest.pool.size, int(contest.best.sum()))


def _planted(contest: Contest) -> Tree:
    pool, costs = contest.pool, contest.costs
    count, order = pool.size, pool.dimension
    levels = int((np.sort(costs).cumsum() <= contest.most_cost).sum()) + 2
    gramians = np.array([(each.T @ each).ravel() for each in pool.factors])
    ridge = 4 * (order + count) * ROUNDING * pool.diagonal + np.square(pool.ridge.diagonal())
    taken, possible = np.zeros((2, levels, order * order))
    taken[0] = np.diag(ridge).ravel()
    possible[0] = taken[0] + gramians.sum(axis=0)
    return Tree(
        *(gramians, np.array(costs, dtype=float), ridge, taken, possible, np.zeros(levels)),
        branches=np.tile(np.arange(count), (levels, 1)),
        gains=np.zeros((levels, count)),
        base=np.zeros(levels),
        tried=np.full(levels, -1),
        widths=np.full(levels, count),
        lower=np.zeros(order * order),
        vectors=np.zeros(order * order),
        gradient=np.zeros(order * order),
        progress=np.zeros(2, dtype=np.int64),
    )


@kernel
def _grow(
    tree: Tree,
    n: int,
    hidden: int,
    measure: int,
    most_cost: float,
    most_energy: float,
    most_work: float,
) -> float:
    """Go on until a set passes, the tree is exhausted or the work is done. It returns the work."""
    depth, work, test = tree.progress[DEPTH], 0.0, 200 + n * n * n / 4
    tree.progress[FOUND] = 0
    while depth >= 0 and work < most_work and not tree.progress[FOUND]:
        room = most_cost - tree.spent[depth]
        if tree.tried[depth] < 0:
            if _affordable(tree, depth, room):
                _tangent(tree, depth, n, hidden, measure)
                _rank_branches(tree, depth, n)
                work += 4 * test + tree.widths[depth] * n * n
            tree.tried[depth] = 0
        work += test
        if not _may_reach(tree, depth, room, 1 / most_energy):
            depth -= 1
            continue
        item = tree.branches[depth, tree.tried[depth]]
        tree.tried[depth] += 1
        if tree.costs[item] == 0:  # so there is no reason to do without it
            tree.base[depth] = -math.inf
        if tree.costs[item] <= room:
            if _has_room_after(tree, depth, room - tree.costs[item]):
                work += test
                if not _passes(tree, tree.possible[depth], n, hidden, measure, most_energy):
                    depth -= 1
                    continue
                _add(tree.possible[depth + 1], tree.possible[depth], 0.0, tree.gramians[item])
            _add(tree.taken[depth + 1], tree.taken[depth], 1.0, tree.gramians[item])
            _add(tree.possible[depth], tree.possible[depth], -1.0, tree.gramians[item])
            depth += 1
            tree.spent[depth], tree.tried[depth] = tree.spent[depth - 1] + tree.costs[item], -1
            if _passes(tree, tree.taken[depth], n, hidden, measure, most_energy):
                tree.progress[FOUND] = 1
    tree.progress[DEPTH] = depth
    return work


@subroutine
def _affordable(tree: Tree, depth: int, room: float) -> bool:
    """Hand a new node those of its parent's later branches that it can pay for."""
    if depth > 0:
        width = 0
        for place in range(tree.tried[depth - 1], tree.widths[depth - 1]):
            item = tree.branches[depth - 1, place]
            if tree.costs[item] <= room:
                tree.branches[depth, width] = item
                width += 1
        tree.widths[depth] = width
    return bool(tree.widths[depth] > 0)


@subroutine
def _has_room_after(tree: Tree, depth: int, room: float) -> bool:
    for place in range(tree.tried[depth], tree.widths[depth]):
        if tree.costs[tree.branches[depth, place]] <= room:
            return True
    return False


@subroutine
def _may_reach(tree: Tree, depth: int, room: float, need: float) -> bool:
    """By the tangent, with the branches that are left in a knapsack that takes fractions."""
    if room < 0:
        return False
    total = tree.base[depth]
    for place in range(tree.tried[depth], tree.widths[depth]):
        cost = tree.costs[tree.branches[depth, place]]
        total += tree.gains[depth, place] * (1.0 if cost <= room else room / cost)
        room -= cost
        if total >= need or room < 0:
            return bool(total >= need)
    return False


@subroutine
def _rank_branches(tree: Tree, depth: int, n: int) -> None:
    """By their gain for their cost, with an insertion sort."""
    branches, gains, costs = tree.branches[depth], tree.gains[depth], tree.costs
    tree.base[depth] = _dot(tree.gradient, 0, tree.taken[depth], 0, n * n)
    for end in range(tree.widths[depth]):
        item, place = branches[end], end
        gain = max(_dot(tree.gradient, 0, tree.gramians[item], 0, n * n), 1e-300)
        while place > 0 and gain * costs[branches[place - 1]] > gains[place - 1] * costs[item]:
            branches[place], gains[place] = branches[place - 1], gains[place - 1]
            place -= 1
        branches[place], gains[place] = item, gain


@subroutine
def _tangent(tree: Tree, depth: int, n: int, hidden: int, measure: int) -> None:
    """The gradient at what is taken. Any vectors give a valid one, so they need not be exact."""
    lower, vectors, Z, order = tree.lower, tree.vectors, tree.gradient, n - hidden
    _cholesky(tree, tree.taken[depth], n, n, 0.0)
    count, weight = order, 0.0
    if measure == WORST:  # by inverse iteration
        count = 1
        for i in range(n):
            vectors[i] = (1 + 0.1 * math.sin(i * i)) / lower[i * n + i]
        for _ in range(4):
            length = math.sqrt(_dot(vectors, hidden, vectors, hidden, order))
            for i in range(n):
                vectors[i] = vectors[i] / length if i >= hidden else 0.0
            _solve_forward(lower, vectors, 0, n, hidden)
            _solve_backward(lower, vectors, 0, n)
        weight = 1 / _dot(vectors, hidden, vectors, hidden, order)
    else:
        for row in range(order):
            _unit_vector(vectors, row * n, n, hidden + row)
            if measure == MEAN:
                _solve_forward(lower, vectors, row * n, n, hidden + row)
            _solve_backward(lower, vectors, row * n, n)
            own = vectors[row * n + hidden + row]
            weight += own if measure == MEAN else math.log(own)
        weight = order / weight**2 if measure == MEAN else math.exp(-2 * weight / order) / order
    for i in range(n * n):
        Z[i] = 0.0
    for row in range(count):
        for i in range(n):
            _axpy(Z, i * n, weight * vectors[row * n + i], vectors, row * n, n)


@subroutine
def _passes(tree: Tree, W: Any, n: int, hidden: int, measure: int, most_energy: float) -> bool:
    if measure == WORST:
        return _cholesky(tree, W, n, hidden, 1 / most_energy)
    _cholesky(tree, W, n, n, 0.0)
    total, order = 0.0, n - hidden
    for i in range(n - 1, hidden - 1, -1):
        if measure == VOLUME:
            total -= 2 * math.log(tree.lower[i * n + i])
        elif total <= order * most_energy:
            _unit_vector(tree.vectors, 0, n, i)
            _solve_forward(tree.lower, tree.vectors, 0, n, i)
            total += _dot(tree.vectors, i, tree.vectors, i, n - i)
    return total <= order * (math.log(most_energy) if measure == VOLUME else most_energy)


@subroutine
def _cholesky(tree: Tree, W: Any, n: int, first: int, shift: float) -> bool:
    """Of W less `shift` on the diagonal from `first` on. False if that is not positive definite."""
    lower = tree.lower
    for i in range(n):
        for j in range(i):
            rest = W[i * n + j] - _dot(lower, i * n, lower, j * n, j)
            lower[i * n + j] = rest / lower[j * n + j]
        pivot = W[i * n + i] - _dot(lower, i * n, lower, i * n, i)
        if i >= first and pivot <= shift:
            return False
        pivot = pivot - shift if i >= first else max(pivot, tree.ridge[i] / 4)
        lower[i * n + i] = math.sqrt(pivot)
    return True


@subroutine
def _solve_forward(lower: Any, x: Any, at: int, n: int, first: int) -> None:
    """For an x that is zero before `first`."""
    for i in range(first, n):
        known = _dot(lower, i * n + first, x, at + first, i - first)
        x[at + i] = (x[at + i] - known) / lower[i * n + i]


@subroutine
def _solve_backward(lower: Any, x: Any, at: int, n: int) -> None:
    for i in range(n - 1, -1, -1):
        x[at + i] /= lower[i * n + i]
        _axpy(x, at, -x[at + i], lower, i * n, i)


@subroutine
def _unit_vector(x: Any, at: int, n: int, place: int) -> None:
    for i in range(n):
        x[at + i] = 1.0 if i == place else 0.0


@subroutine
def _dot(x: Any, at_x: int, y: Any, at_y: int, length: int) -> float:
    total, x, y = 0.0, x[at_x:], y[at_y:]
    for i in range(length):
        total += x[i] * y[i]
    return total


@subroutine
def _axpy(y: Any, at_y: int, factor: float, x: Any, at_x: int, length: int) -> None:
    x, y = x[at_x:], y[at_y:]
    for i in range(length):
        y[i] += factor * x[i]


@subroutine
def _add(result: Any, x: Any, factor: float, y: Any) -> None:
    for i in range(len(result)):
        result[i] = x[i] + factor * y[i]

import copy
import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

from mcp_ilp import System, read
from tests.support import EXAMPLES

NUMERIC = System([[1, 2.0], [0, 3]], B=[[1], [0]], forbidden=["e1"])
SYSTEMS = {
    "made": NUMERIC,
    "read": read(EXAMPLES / "circuit.txt"),
    "dual": NUMERIC.dual(),
    "looped": System.from_networkx(nx.path_graph(3)).with_self_loops(),
}


@pytest.mark.parametrize("system", SYSTEMS.values(), ids=SYSTEMS)
def test_nothing_can_be_changed(system):
    for name in ("A", "notes", "forbidden_mask", "is_dual", "values"):
        with pytest.raises(AttributeError, match="read-only"):
            setattr(system, name, None)
    with pytest.raises(AttributeError, match="read-only"):
        del system.notes
    entry = tuple(side[0] for side in system.A.nonzero())
    for array, place in ((system.forbidden_mask, 0), (system.A, entry), (system.F.data, 0)):
        with pytest.raises(ValueError, match="read-only"):
            array[place] = False


def test_nor_can_the_values():
    with pytest.raises(ValueError, match="read-only"):
        NUMERIC.values.A.data[0] = 5


def test_the_callers_arrays_stay_writable():
    A, F, mask = sp.csr_array(np.eye(2, dtype=bool)), np.eye(2), np.array([True, False])
    system = System(A, F, mask).with_forbidden(mask)
    A.data[0] = F[0, 0] = mask[0] = False
    assert (system.A.toarray().trace(), system.F.nnz, system.forbidden) == (2, 2, ["e1"])


def test_a_users_solver_may_still_write_into_the_arrays_of_its_copy():
    own = copy.deepcopy(NUMERIC)
    own.forbidden_mask[:] = True
    assert (own.forbidden, NUMERIC.forbidden) == (["e1", "e2"], ["e1"])
    assert pickle.loads(pickle.dumps(NUMERIC)) == NUMERIC


def test_a_subclass_may_have_attributes_of_its_own():
    class Plant(System):
        def __init__(self, A, site):
            super().__init__(A)
            self.site = site

    assert Plant([[1]], "north").with_forbidden([0]).site == "north"

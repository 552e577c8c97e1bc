import numpy as np
import pytest

import mcp_ilp
from tests.support import EXAMPLES, spring

FILE = EXAMPLES / "spring.json"


@pytest.mark.parametrize(
    "call",
    [
        lambda: mcp_ilp.rank_test(np.eye(2)),
        lambda: mcp_ilp.rank_test(spring(), seed=-1),
        lambda: mcp_ilp.verify(spring(), {"status": "optimal"}),
        lambda: mcp_ilp.plot(spring(), "blocks"),
        lambda: mcp_ilp.plot(spring(), ax=3),
        lambda: mcp_ilp.place(spring(), cost=np.array(1.0)),
        lambda: mcp_ilp.read(None),
        lambda: mcp_ilp.read(FILE, variables="A"),
        lambda: mcp_ilp.read(FILE, columns=1),
        lambda: mcp_ilp.read(FILE, separator=1),
        lambda: mcp_ilp.read(FILE, encoding=1),
        lambda: mcp_ilp.export_model(spring(), None),
        lambda: spring().save(None),
    ],
)
def test_an_argument_of_the_wrong_kind_raises_our_own_error(call):
    with pytest.raises(mcp_ilp.InputError):
        call()

"""Other libraries' objects that are no matrix, although NumPy might make one of them."""

from __future__ import annotations

from itertools import chain

from mcp_ilp.errors import InputError

_NO_STATES = "which has no states; use the equations of the model, or convert it with"
# By library and class; a subclass counts too.
_ADVICE = {
    ("networkx", "Graph"): "a NetworkX graph; use System.from_networkx(graph)",
    ("igraph", "Graph"): "an igraph graph; use System.from_networkx(graph.to_networkx())",
    ("control", "TransferFunction"): f"a transfer function, {_NO_STATES} control.ss",
    ("control", "FrequencyResponseData"): "frequency response data, which has no states",
    ("control", "StateSpace"): "a state-space model; make a system of it with System(model)",
    ("control", "NonlinearIOSystem"): "a nonlinear system; use System(control.linearize(...))",
    ("scipy", "TransferFunction"): f"a transfer function, {_NO_STATES} its to_ss()",
    ("scipy", "ZerosPolesGain"): f"a transfer function, {_NO_STATES} its to_ss()",
}


def refuse_symbolic(matrix: object, name: str) -> None:
    """Say what to do with a matrix, or with rows, of CasADi's symbols."""
    rows = matrix if isinstance(matrix, list | tuple) else []
    cells = (x for row in rows if isinstance(row, list | tuple) for x in row)
    for kind in set(map(type, chain([matrix], rows, cells))):
        if kind.__name__ in ("SX", "MX") and str(kind.__module__).startswith("casadi"):
            raise InputError(
                f"{name} holds symbols of CasADi, which are not read; for the zero pattern pass "
                f"{name}.sparsity() of the whole matrix, and for values evaluate it, as in "
                f"casadi.Function('f', [x], [{name}])(x0)"
            ) from None


def refuse_graph_or_model(value: object, name: str) -> None:
    """Say what to do with a graph or a model that stands where it cannot be used."""
    for kind in type(value).__mro__:
        if advice := _ADVICE.get((kind.__module__.partition(".")[0], kind.__name__)):
            raise InputError(f"{name} is {advice}")

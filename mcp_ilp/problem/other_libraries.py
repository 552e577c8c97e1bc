"""Other libraries' objects that are no matrix, although NumPy might make one of them."""

from __future__ import annotations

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


def refuse_graph_or_model(value: object, name: str) -> None:
    """Say what to do with a graph or a model that stands where it cannot be used."""
    for kind in type(value).__mro__:
        if advice := _ADVICE.get((kind.__module__.partition(".")[0], kind.__name__)):
            raise InputError(f"{name} is {advice}")

"""The problem: zero patterns, values, names and forbidden equations."""

from __future__ import annotations

import copy
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.errors import InputError
from mcp_ilp.limits import require_size
from mcp_ilp.problem import graphs, labelled
from mcp_ilp.problem.arrays import Mask, Sparse
from mcp_ilp.problem.labelled import aligned_values
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.other_libraries import refuse_graph_or_model
from mcp_ilp.problem.patterns import identity, is_identity, same_pattern
from mcp_ilp.problem.second_order import first_order_form
from mcp_ilp.problem.selection import Groups, Selection, has_positions, select, warn_of_positions
from mcp_ilp.problem.values import Coefficients, Values, require_distinct, with_diagonal
from mcp_ilp.words import CONTROL, OBSERVE, Words, counted

if TYPE_CHECKING:
    import networkx as nx

    from mcp_ilp.problem.equations.linearising import Linearised


class System:
    """The model `F x' = A x + B u`, with the equations that no input may enter.

    `A` and `F` are arrays, SciPy or SymPy matrices, or DataFrames; `F=None` is the identity.
    `A` may also be a model with attributes `A` and `B` (and perhaps `E` and `C`), such as
    python-control's. `forbidden`, or its complement `allowed`, lists names, 0-based positions and
    groups such as ":differential", or is a Boolean mask. `B` and `C` are the model's own inputs
    and outputs; `solve` ignores them.
    Entries no larger than `tolerance` count as zero. The caller's data is copied, never changed.

    >>> spring = System([[0, 1, 0], [1, 0, 1], [0, 0, 1]], np.diag([1, 1, 0]), forbidden=["e1", 1])
    >>> spring.n, spring.forbidden
    (3, ['e1', 'e2'])

    Treat the attributes as read-only. `A`, `F`, `B` and `C` are the zero patterns, as Boolean
    CSR arrays. The numbers and parameters are kept for `sense="exact"`; `==` ignores them.
    """

    A: Sparse
    F: Sparse
    B: Sparse | None
    C: Sparse | None
    values: Coefficients
    equations: Names
    states: Names
    forbidden_mask: Mask
    assumed_identity: bool  # no F was given
    is_dual: bool  # the observability problem of another system
    is_network: bool  # made from a graph, so that a number in a list is a node and not a row
    notes: tuple[str, ...]  # what a reader found and how it took it, a phrase each
    assumptions: tuple[str, ...]  # how nonlinear equations were made linear; saved with it
    _nodes: tuple[Hashable, ...] | None = None  # of the graph that it was made from
    _unused_weights: str | None = None  # the option that would have taken that graph's weights

    def __init__(
        self,
        A: Any,
        F: Any = None,
        forbidden: Selection | None = None,
        *,
        allowed: Selection | None = None,
        equations: Iterable[Any] | None = None,
        states: Iterable[Any] | None = None,
        B: Any = None,
        C: Any = None,
        tolerance: float = 0.0,
    ) -> None:
        if labelled.is_state_space(A):
            F = _first(F, getattr(A, "E", None), getattr(A, "F", None))
            states = _first(states, getattr(A, "state_labels", None))
            A, B, C = A.A, _first(B, A.B), _first(C, getattr(A, "C", None))
        rows, columns = _labels(A, F)
        main = as_values(labelled.aligned(A, "A", rows, columns), "A", tolerance)
        n = main.shape[0]
        if main.shape != (n, n) or n == 0:
            raise InputError(f"A must be square and not empty, but it is {n} by {main.shape[1]}")
        equations = _names(_first(equations, rows), "e", "equations", n)
        states = _names(_first(states, columns), "x", "states", n)
        rows, columns = _first(rows, equations), _first(columns, states)

        self._set(assumed_identity=F is None, is_dual=False, is_network=False)
        F = Values(identity(n)) if F is None else aligned_values(F, "F", rows, columns, tolerance)
        B = None if B is None else aligned_values(B, "B", rows, None, tolerance)
        C = None if C is None else aligned_values(C, "C", None, columns, tolerance)
        require_distinct(x for M in (main, F, B, C) if M is not None for x in M.origins)
        if self.assumed_identity and (order := labelled.identity_order(A)) is not None:
            main, C = main.take(None, order), None if C is None else C.take(None, order)
            states = Names(tuple(states.take(order)))
        self._set(values=Coefficients(main, F, B, C), equations=equations, states=states)
        self._set(A=main.pattern, F=F.pattern, B=B and B.pattern, C=C and C.pattern)
        self._set(notes=(), assumptions=(), forbidden_mask=np.zeros(n, dtype=np.bool_))
        self._set(forbidden_mask=self._mask(forbidden, allowed))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        forbidden: Iterable[Any] | None = None,
        *,
        allowed: Iterable[Any] | None = None,
        weight: Hashable | None = None,
    ) -> System:
        """The system with `F = I` in which an arc u -> v means that u occurs in v's equation.

        An undirected edge acts both ways. Each arc has the value 1, unless `weight` names the
        attribute with the values. Then parallel edges add up, and a weight of 0 is no arc.
        `forbidden` and `allowed` list nodes and groups, never positions.
        """
        A, names = graphs.graph_matrix(graph, weight)
        require_size("A", *A.shape, A.pattern.nnz)
        system = cls(
            A,
            forbidden=None if forbidden is None else graphs.node_names(graph, forbidden),
            allowed=None if allowed is None else graphs.node_names(graph, allowed),
            equations=names,
            states=names,
        )
        unused = 'weight="weight"' if weight is None and graphs.has_weights(graph) else None
        return system._with(is_network=True, _nodes=tuple(graph), _unused_weights=unused)

    @classmethod
    def from_second_order(
        cls,
        M: Any,
        D: Any,
        K: Any,
        forbidden: Selection | None = None,
        *,
        allowed: Selection | None = None,
        B: Any = None,
        C: Any = None,
        tolerance: float = 0.0,
    ) -> System:
        """The first-order form of `M q'' + D q' + K q = B u`, `y = C q`. `D` may be None.

        With k coordinates, the states are x1..xk (q) and v1..vk (q'). The equations e1..ek say
        x' = v; they are forbidden unless `forbidden` or `allowed` is given. A labelled `K` lends
        its labels: a column q gives the states q and q' and the equation d(q).
        """
        parts = first_order_form(M, D, K, B, C, tolerance)
        system = cls(**parts, forbidden=np.arange(len(parts["states"]) // 2))
        if forbidden is None and allowed is None:
            return system
        return system.with_forbidden(forbidden, allowed=allowed)

    @classmethod
    def from_equations(cls, text: str) -> System:
        """The system that the text of an equation file describes. No part of it is run as code.

        >>> System.from_equations("states: x \\n parameters: m, k \\n m*x'' = -k*x").states
        ['x', "x'"]
        """
        from mcp_ilp.problem.equations.text import read_equations  # imports SymPy

        return cls._from_model(read_equations(text))

    @classmethod
    def from_sympy(
        cls,
        equations: Any,
        states: Iterable[Any],
        forbidden: Selection | None = None,
        *,
        allowed: Selection | None = None,
        inputs: Iterable[Any] = (),
        outputs: Iterable[Any] = (),
        at: Mapping[Any, Any] | None = None,
    ) -> System:
        """The system of SymPy's `Eq`s, or of expressions that equal 0, in functions of time.

        A mapping names the equations. Every other symbol is a free parameter. `at` gives an
        operating point, and may give values to parameters. Inputs that it omits get the values
        that keep the point at rest.
        """
        from mcp_ilp.problem.equations.symbolic import from_sympy

        system = cls._from_model(from_sympy(equations, states, inputs, outputs, at))
        forbidden, allowed = (
            list(each) if isinstance(each, Iterator) else each for each in (forbidden, allowed)
        )
        if system.forbidden and any(map(has_positions, (forbidden, allowed))):
            raise InputError(
                f"{system.forbidden[0]} comes before your equations, so positions could mean two "
                "things; list them by name"
            )
        if allowed is None:
            listed = system._mask(forbidden, None)
            return system.with_forbidden(system.forbidden_mask | listed)
        return system.with_forbidden(forbidden, allowed=allowed)

    @classmethod
    def _from_model(cls, model: Linearised) -> System:
        return cls(**model.arguments)._with(assumptions=model.assumptions)

    @property
    def parameters(self) -> list[str]:
        """The names of the free parameters in `A`, `F`, `B` and `C`, in alphabetical order."""
        return sorted({name for M in self.values if M is not None for name in M.parameters})

    @property
    def n(self) -> int:
        """The number of equations, which is also the number of states."""
        return len(self.equations)

    @property
    def forbidden(self) -> list[str]:
        """The names of the forbidden equations."""
        return self.equations.take(np.flatnonzero(self.forbidden_mask))

    @property
    def allowed(self) -> list[str]:
        """The names of the equations that an input may enter."""
        return self.equations.take(np.flatnonzero(~self.forbidden_mask))

    @property
    def words(self) -> Words:
        """What reports call the rows, the columns and the signals."""
        return OBSERVE if self.is_dual else CONTROL

    def with_forbidden(
        self, forbidden: Selection | None = None, *, allowed: Selection | None = None
    ) -> System:
        """The same model with another forbidden set in place of its own."""
        other = self._with(forbidden_mask=self._mask(forbidden, allowed))
        if self.is_network:
            warn_of_positions(forbidden if allowed is None else allowed, self.equations)
        return other

    def with_self_loops(self) -> System:
        """The same network with an arc from each node to itself. A new one has the value 1."""
        if not is_identity(self.F):
            raise InputError(
                "self-loops are for a network, in which each equation has the derivative of its "
                "own node alone; this system has another F"
            )
        A = with_diagonal(self.values.A)
        other = self._with(values=self.values._replace(A=A), A=A.upright().pattern)
        added = counted(other.A.nnz - self.A.nnz, "self-loop")
        return other._noted(f"{added} added, with the value 1 where values count")

    def dual(
        self, forbidden: Selection | None = None, *, allowed: Selection | None = None
    ) -> System:
        """The observability problem: `A` and `F` transposed, and `C` in the place of `B`.

        Its rows are this system's states, so `forbidden` lists the states that no output may
        measure; by default there are none.
        """
        A, F, B, C = self.values
        patterns = zip("AFBC", (self.A, self.F, self.C, self.B), strict=True)
        other = self._with(
            **{letter: None if M is None else M.T.tocsr() for letter, M in patterns},
            values=Coefficients(A.T, F.T, C and C.T, B and B.T),
            equations=self.states,
            states=self.equations,
            is_dual=not self.is_dual,
            forbidden_mask=np.zeros(self.n, dtype=np.bool_),
        )
        return other.with_forbidden(forbidden, allowed=allowed)

    def to_networkx(self, *results: Any) -> nx.DiGraph[Any]:
        """The system as a directed graph, with the columns of any `results` as attributes.

        A result is that of `solve`, `place`, `roles` or `links`, or a DataFrame like theirs. If `F`
        has the pattern of the identity there is a node for each equation, in their order, and after
        `from_networkx` it is the original one. Otherwise the states are nodes too. An arc leads
        from a state to an equation that holds it, also in a dual system.

        >>> import networkx as nx
        >>> dict(System.from_networkx(nx.DiGraph([(7, 5)]), [5]).to_networkx().nodes("forbidden"))
        {7: False, 5: True}
        """
        model = self.dual() if self.is_dual else self
        builder = graphs.GraphBuilder(model.values, model.equations, model.states, self._nodes)
        builder.forbid(self.forbidden_mask, self.is_dual)
        for result in results:
            builder.add(result, self.is_dual)
        return builder.graph

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the system as a JSON file that `mcp_ilp.read` reads back whole."""
        from mcp_ilp.formats.system_json import write_system

        write_system(self, path)

    def _with(self, **attributes: Any) -> System:
        """A copy with other attributes. This is how a reader adds what it knows."""
        (other := copy.copy(self))._set(**attributes)
        return other

    def _noted(self, *notes: str) -> System:
        return self._with(notes=(*self.notes, *notes))

    def _set(self, **attributes: Any) -> None:
        """Only while it is being made. The arrays that say what it is cannot be written to."""
        vars(self).update(attributes)
        for value in attributes.values():
            for part in value if isinstance(value, Coefficients) else [value]:
                array = part if isinstance(part, np.ndarray) else getattr(part, "data", None)
                if isinstance(array, np.ndarray):
                    array.flags.writeable = False

    def __setattr__(self, name: str, value: object = None) -> None:
        raise AttributeError(
            f"a System is read-only, so its {name} cannot be changed; make another, as with "
            "with_forbidden"
        )

    __delattr__ = __setattr__

    def _mask(self, forbidden: Selection | None, allowed: Selection | None) -> Mask:
        noun = self.words.equation
        groups = Groups(self.F, self.B, self.forbidden_mask, self.words.matrix)
        if allowed is None:
            return select(() if forbidden is None else forbidden, self.equations, noun, groups)
        if forbidden is not None:
            raise InputError(f"give either the forbidden or the allowed {noun}s, not both")
        return ~select(allowed, self.equations, noun, groups)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        return (
            all(same_pattern(getattr(self, name), getattr(other, name)) for name in "AFBC")
            and (self.equations, self.states) == (other.equations, other.states)
            and np.array_equal(self.forbidden_mask, other.forbidden_mask)
            and self.is_dual == other.is_dual
        )

    def __repr__(self) -> str:
        return (
            f"<System n={self.n}, {self.A.nnz} nonzeros in A, {self.F.nnz} in F, "
            f"{np.count_nonzero(self.forbidden_mask)} forbidden{', dual' if self.is_dual else ''}>"
        )


def require_system(value: object) -> None:
    if not isinstance(value, System):
        refuse_graph_or_model(value, "the system")
        raise InputError(
            f"expected a System, not {type(value).__name__}; make one with mcp_ilp.System, "
            "System.from_networkx or mcp_ilp.read"
        )


def _labels(A: Any, F: Any) -> tuple[Names | None, Names | None]:
    rows, columns = labelled.labels_of(A, "A")
    F_rows, F_columns = labelled.labels_of(F, "F")
    return _first(rows, F_rows), _first(columns, F_columns)


def _names(labels: Iterable[Any] | None, prefix: str, what: str, n: int) -> Names:
    names = Names.numbered(prefix, n) if labels is None else Names.of(labels, what)
    if len(names) != n:
        raise InputError(f"there are {len(names)} names for {n} {what}")
    return names


def _first(*values: Any) -> Any:
    return next((value for value in values if value is not None), None)

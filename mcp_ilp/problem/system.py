"""The problem: zero patterns, values, names and forbidden equations."""

from __future__ import annotations

import copy
import inspect
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mcp_ilp.errors import InputError, require_count
from mcp_ilp.limits import require_size
from mcp_ilp.problem import graphs, labelled, networks
from mcp_ilp.problem.arrays import Mask, Numbers, Sparse
from mcp_ilp.problem.floats import dense_matrices
from mcp_ilp.problem.labelled import aligned_values
from mcp_ilp.problem.matrices import as_values
from mcp_ilp.problem.names import Names
from mcp_ilp.problem.nonlinear import Derivation
from mcp_ilp.problem.other_libraries import refuse_graph_or_model
from mcp_ilp.problem.patterns import identity, same_pattern
from mcp_ilp.problem.second_order import first_order_form
from mcp_ilp.problem.selection import Groups, Selection, has_positions, select, warn_of_positions
from mcp_ilp.problem.time_steps import as_step, describe_time, step_of_model
from mcp_ilp.problem.values import Coefficients, Values, require_distinct, with_diagonal
from mcp_ilp.words import CONTROL, OBSERVE, Words, counted

if TYPE_CHECKING:
    import networkx as nx

    from mcp_ilp.problem.equations.linearising import Linearised


class System:
    """The model `F x' = A x + B u`, with the equations that no input may enter.

    A system is read-only, and the caller's data is copied. `==` compares the patterns, the names
    of equations and states, and the forbidden set. It ignores the values and `dt`.

    Parameters
    ----------
    A : matrix or model
        A square array, SciPy or SymPy matrix, or labelled DataFrame; row i is equation i. Or a
        model with the attributes `A` and `B`, and perhaps `E` and `C`, such as python-control's. A
        Boolean matrix has no values, and its nonzeros count as 1.
    F : matrix, optional
        Often called E. By default the identity.
    forbidden : list or Boolean array, optional
        The equations that no input may enter: names, positions from 0, and groups such as
        ":differential".
    allowed : list or Boolean array, optional
        In place of `forbidden`, the only equations that an input may enter.
    equations, states : list, optional
        Their names; by default e1..en and x1..xn.
    B, C : matrix, optional
        The model's own inputs and outputs. `check` uses them, and `solve` does not.
    tolerance : float
        Entries up to this size count as zero.
    dt : float or True, optional
        The time step, if the model is `F x[k+1] = A x[k] + B u[k]`, or True if that step is
        unknown. 0 is continuous time, as is the default unless `A` is a model with a `dt`.
    input_names, output_names : list, optional
        Those of the columns of `B` and of the rows of `C`. By default a model's or a DataFrame's
        labels, or else u1..um and y1..yp.

    Attributes
    ----------
    A, F, B, C : csr_array
        The zero patterns, which are Boolean. `B` and `C` may be None.
    values : tuple
        The numbers and formulas of these four, which the exact sense uses.
    equations, states : sequence of str
        The names of the rows and of the columns.
    forbidden_mask : ndarray
        Whether each equation is forbidden.
    assumed_identity : bool
        No `F` was given.
    is_dual : bool
        It is the question for sensors about another system.
    is_network : bool
        It was made from a graph, so that a number in a list is a node and not a row.
    notes : tuple of str
        What a reader found and how it took it.
    assumptions : tuple of str
        How and where nonlinear equations were linearised. They are saved with it.
    dt : float, True or None
        The time step. It is None in continuous time, and True if it is unknown.

    Examples
    --------
    >>> from mcp_ilp import System
    >>> A, F = [[0, 1, 0], [1, 0, 1], [0, 0, 1]], [[1, 0, 0], [0, 1, 0], [0, 0, 0]]
    >>> spring = System(A, F, forbidden=["e1", 1])
    >>> spring.n, spring.forbidden
    (3, ['e1', 'e2'])
    """

    A: Sparse
    F: Sparse
    B: Sparse | None
    C: Sparse | None
    values: Coefficients
    equations: Names
    states: Names
    forbidden_mask: Mask
    assumed_identity: bool
    is_dual: bool
    is_network: bool
    notes: tuple[str, ...]
    assumptions: tuple[str, ...]
    dt: float | bool | None = None
    _signals: tuple[Names | None, Names | None] = (None, None)  # any names of inputs and outputs
    _model: System | None = None  # if it is that one, with an equation for each of its inputs
    _words: Words | None = None  # if its rows stand for other things than equations or states
    _derivation: Derivation | None = None  # if it was made from equations
    _nodes: tuple[Hashable, ...] | None = None  # of the graph that it was made from
    _unused_weights: str | None = None  # the option that would have taken that graph's weights
    _files: tuple[Path, ...] = ()  # that its file included
    _is_laplacian: bool = False  # so that its pattern alone says little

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
        dt: float | bool | None = None,
        input_names: Iterable[Any] | None = None,
        output_names: Iterable[Any] | None = None,
    ) -> None:
        notes: tuple[str, ...] = ()
        step, labels = as_step(dt), labelled.signal_labels(A, B, C)
        if labelled.is_state_space(A):
            if dt is None:
                step, notes = step_of_model(A)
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
        self._set(dt=step, notes=notes, assumptions=(), forbidden_mask=np.zeros(n, dtype=np.bool_))
        self._set(forbidden_mask=self._mask(forbidden, allowed))
        self._name_signals(_first(input_names, labels[0]), _first(output_names, labels[1]))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        forbidden: Iterable[Any] | None = None,
        *,
        allowed: Iterable[Any] | None = None,
        weight: Hashable | None = None,
    ) -> System:
        """Make the system with `F = I` in which an arc u -> v puts u into v's equation.

        Parameters
        ----------
        graph : networkx.Graph
            Of any kind. An undirected edge acts both ways.
        forbidden, allowed : iterable, optional
            Nodes and groups, never positions. Give one of the two.
        weight : str, optional
            The attribute with the arcs' values. Then parallel edges add up, and a weight of 0 is no
            arc. Without it each arc has the value 1, and an exact answer says if weights were
            ignored.

        Returns
        -------
        System
            The new system.

        Examples
        --------
        >>> import networkx as nx
        >>> from mcp_ilp import System
        >>> System.from_networkx(nx.DiGraph([(3, 2), (2, 1)]), forbidden=[1]).allowed
        ['3', '2']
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
        """Make the first-order form of `M q'' + D q' + K q = B u`, `y = C q`.

        With k coordinates, the states are x1..xk (q) and v1..vk (q'). The equations e1..ek say x' =
        v; they are forbidden unless `forbidden` or `allowed` is given.

        Parameters
        ----------
        M, D, K : matrix
            Mass, damping and stiffness. `D` may be None. A labelled `K` lends its labels: a column
            q gives the states q and q' and the equation d(q).
        forbidden : list or Boolean array, optional
            The equations that no input may enter: names, positions from 0, and groups such as
            ":differential".
        allowed : list or Boolean array, optional
            In place of `forbidden`, the only equations that an input may enter.
        B, C : matrix, optional
            The model's own inputs and outputs, for the k coordinates.
        tolerance : float
            Entries up to this size count as zero.

        Returns
        -------
        System
            The new system.

        Examples
        --------
        >>> from mcp_ilp import System
        >>> mass = System.from_second_order([[2]], None, [[5]])
        >>> mass.states, mass.forbidden
        (['x1', 'v1'], ['e1'])
        """
        parts = first_order_form(M, D, K, B, C, tolerance)
        system = cls(**parts, forbidden=np.arange(len(parts["states"]) // 2))
        system._name_signals(*labelled.signal_labels(None, B, C))
        if forbidden is None and allowed is None:
            return system
        return system.with_forbidden(forbidden, allowed=allowed)

    @classmethod
    def from_equations(cls, text: str) -> System:
        """Make a system from typed equations. No part of them is run as code.

        Parameters
        ----------
        text : str
            What an equation file holds; see the page on files.

        Returns
        -------
        System
            The new system.

        Examples
        --------
        >>> from mcp_ilp import System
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
        """Make a system from SymPy's equations, in functions of time.

        Every symbol that is no state or input is a free parameter. SymPy's own functions are
        evaluated at the operating point or refused, and two symbols of one name in the equations
        are refused.

        Parameters
        ----------
        equations : list or mapping
            Each is an `Eq`, or an expression that equals 0. A mapping names them.
        states : list
            Such as `Function("x")(t)`.
        forbidden : list or Boolean array, optional
            The equations that no input may enter: names, positions from 0, and groups such as
            ":differential".
        allowed : list or Boolean array, optional
            In place of `forbidden`, the only equations that an input may enter.
        inputs : list
            The model's own, which make `B`.
        outputs : list
            The expressions that it measures, which make `C`.
        at : mapping, optional
            The operating point, and any values of parameters. Inputs that it omits get the values
            that keep the point at rest.

        Returns
        -------
        System
            The new system.

        Examples
        --------
        >>> from sympy import Eq, Function, sin, symbols
        >>> from mcp_ilp import System
        >>> t, k = symbols("t k")
        >>> x = Function("x")(t)
        >>> System.from_sympy([Eq(x.diff(t), -k * sin(x))], [x], at={x: 0}).parameters
        ['k']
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
        system = cls(**model.arguments)._noted(*model.notes)
        return system._with(assumptions=model.assumptions, _derivation=model.derivation)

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
    def input_names(self) -> Names:
        """The names of the columns of `B`. In a dual system these are the model's outputs."""
        count = 0 if self.B is None else self.B.shape[1]
        return self._signals[0] or Names.numbered(self.words.signal, count)

    @property
    def output_names(self) -> Names:
        """The names of the rows of `C`."""
        count = 0 if self.C is None else self.C.shape[0]
        return self._signals[1] or Names.numbered("u" if self.is_dual else "y", count)

    @property
    def words(self) -> Words:
        """What reports call the rows, the columns and the signals."""
        return self._words or (OBSERVE if self.is_dual else CONTROL)

    def with_forbidden(
        self, forbidden: Selection | None = None, *, allowed: Selection | None = None
    ) -> System:
        """Make the same model with another forbidden set in place of its own.

        Parameters
        ----------
        forbidden : list or Boolean array, optional
            The equations that no input may enter: names, positions from 0, and groups such as
            ":differential".
        allowed : list or Boolean array, optional
            In place of `forbidden`, the only equations that an input may enter.

        Returns
        -------
        System
            The new system.

        Examples
        --------
        >>> from mcp_ilp import System
        >>> System([[0, 1], [0, 0]]).with_forbidden(allowed=["e2"]).forbidden
        ['e1']
        """
        other = self._with(forbidden_mask=self._mask(forbidden, allowed))
        if self.is_network:
            warn_of_positions(forbidden if allowed is None else allowed, self.equations)
        return other

    def with_self_loops(self) -> System:
        """Make the same network with an arc from each node to itself.

        Returns
        -------
        System
            A new arc has the value 1.

        Examples
        --------
        >>> from mcp_ilp import System
        >>> System([[0, 1], [0, 0]]).with_self_loops().A.nnz
        3
        """
        networks.require_network(self.F, "self-loops are")
        other = self._with_weights(with_diagonal(self.values.A))
        added = counted(other.A.nnz - self.A.nnz, "self-loop")
        return other._noted(f"{added} added, with the value 1 where values count")

    def with_random_weights(self, seed: int = 0) -> System:
        """Make the same network with a weight between 0 and 1 drawn for each arc.

        If every arc has an opposite one, the network is taken as undirected, and the two get the
        same weight.

        Parameters
        ----------
        seed : int
            Of the random numbers.

        Returns
        -------
        System
            Any weights that it had are replaced.

        Examples
        --------
        >>> from mcp_ilp import System
        >>> A = System([[0, 1], [1, 0]]).with_random_weights(seed=3).to_numpy()[0]
        >>> bool(0 < A[0, 1] == A[1, 0] < 1)
        True
        """
        rng = np.random.default_rng(require_count("the seed", seed))
        are_symmetric = networks.is_undirected(self.A)
        each = "edge, the same both ways" if are_symmetric else "arc"
        return self._with_random_weights(rng, are_symmetric)._noted(
            f"a random weight between 0 and 1 for each {each} (seed {seed})"
        )

    def _with_random_weights(self, rng: np.random.Generator, are_symmetric: bool) -> System:
        networks.require_network(self.F, "random weights are")
        A = networks.random_weights(self.A, rng, are_symmetric)
        return self._with_weights(A)._with(_unused_weights=None)

    def with_laplacian(self) -> System:
        """Make the consensus network `x' = -L x`, with the Laplacian L of these arcs.

        Each node moves towards those with an arc to it, in proportion to the arc's weight. The
        entries of L are tied, so the exact sense takes the place of the structural one as this
        system's default. `place` then selects leaders.

        Returns
        -------
        System
            Self-loops play no part in it.

        Examples
        --------
        >>> import networkx as nx
        >>> from mcp_ilp import System, place
        >>> place(System.from_networkx(nx.star_graph(3)).with_laplacian()).cost
        2
        """
        networks.require_network(self.F, "the Laplacian is")
        other = self._with_weights(networks.negative_laplacian(self.values.A))
        return other._with(_is_laplacian=True)._noted("A is -L, with the Laplacian L of the arcs")

    def _with_weights(self, A: Values) -> System:
        """Any equations that it was made from no longer give its values."""
        other = self._with(values=self.values._replace(A=A), A=A.upright().pattern)
        return other._with(_derivation=None) if self._derivation else other

    def with_values(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> System:
        """Make the same model with values for some or all of its free parameters.

        They are put in exactly, so 0.1 is one tenth, and an entry that becomes 0 leaves the
        pattern. A term such as `cos(theta)` follows its arguments. The equations, the states and
        the forbidden set stay as they are.

        Parameters
        ----------
        values : mapping, optional
            By name or by SymPy symbol, for names that cannot be keywords.
        **named : number or str
            A real or complex number, or text such as "1/3" or "pi/2".

        Returns
        -------
        System
            The new system. Its `notes` list the values.

        Raises
        ------
        InputError
            If a name is no free parameter, a value is no number, or an entry becomes undefined.

        Examples
        --------
        >>> from mcp_ilp import System
        >>> mass = System.from_equations("states: x \\n parameters: m, k \\n m*x'' = -k*x")
        >>> mass.with_values(k=2.0).parameters
        ['m']
        """
        if values is not None and not isinstance(values, Mapping):
            raise InputError(f"the values must map names to numbers, not be {values!r:.60}")
        if not (given := [*(values or {}).items(), *named.items()]):
            return self._with()
        from mcp_ilp.problem.substitution import substituted  # imports SymPy

        new = substituted(self, self._derivation, given)
        patterns = {key: M and M.upright().pattern for key, M in new.values._asdict().items()}
        return self._noted(new.note)._with(
            **patterns, values=new.values, assumptions=new.assumptions, _derivation=new.derivation
        )

    def dual(
        self, forbidden: Selection | None = None, *, allowed: Selection | None = None
    ) -> System:
        """Make the question for sensors: `A` and `F` transposed, and `C` in the place of `B`.

        Parameters
        ----------
        forbidden, allowed : list or Boolean array, optional
            The states that no output may measure, or the only ones that it may. By default all may
            be measured.

        Returns
        -------
        System
            Its `equations` are this system's states.

        Examples
        --------
        >>> from mcp_ilp import System, place
        >>> place(System([[0, 1], [0, 0]]).dual()).equations
        ['x1']
        """
        A, F, B, C = self.values
        patterns = zip("AFBC", (self.A, self.F, self.C, self.B), strict=True)
        other = self._with(
            **{letter: None if M is None else M.T.tocsr() for letter, M in patterns},
            values=Coefficients(A.T, F.T, C and C.T, B and B.T),
            equations=self.states,
            states=self.equations,
            is_dual=not self.is_dual,
            _signals=self._signals[::-1],
            forbidden_mask=np.zeros(self.n, dtype=np.bool_),
        )
        return other.with_forbidden(forbidden, allowed=allowed)

    def to_numpy(self) -> tuple[Numbers, Numbers, Numbers | None, Numbers | None]:
        """Give the matrices as new dense arrays of floats.

        One that has a complex value is complex, and one without values has 1 in each nonzero.

        Returns
        -------
        A, F, B, C : ndarray
            `B` and `C` are None if the system has none.

        Raises
        ------
        InputError
            If a parameter has no value, or a number is beyond the range of a float.
        LimitError
            If the arrays would have more than 500 million entries together.

        Examples
        --------
        >>> from mcp_ilp import System
        >>> A, F, B, C = System([[0, 2], [0, 0]], B=[0, 1]).to_numpy()
        >>> A.tolist(), B.tolist(), C
        ([[0.0, 2.0], [0.0, 0.0]], [[0.0], [1.0]], None)
        """
        return dense_matrices(self)

    def to_equations(self) -> str:
        """Give the model as the text of an equation file.

        `from_equations` reads it back with the same values, names, forbidden equations and time
        step. A nonzero of a mere pattern is written as 1, and a nonlinear model as it was
        linearised. A dual system gives the model that it was made from, with nothing forbidden.

        Returns
        -------
        str
            The notes and the assumptions stand at its top, as comments.

        Examples
        --------
        >>> from mcp_ilp import System
        >>> print(System([[0, 1], [-2, -0.5]], B=[0, 1], forbidden=["e1"]).to_equations())
        states: x1, x2
        inputs: u1
        <BLANKLINE>
        e1: x1' = x2  forbidden
        e2: x2' = -2*x1 - 0.5*x2 + u1
        <BLANKLINE>
        """
        from mcp_ilp.problem.equations.printing import equation_file  # imports SymPy

        return equation_file(self.dual() if self.is_dual else self)

    def to_networkx(self, *results: Any) -> nx.DiGraph[Any]:
        """Make the system's directed graph.

        If `F` has the pattern of the identity there is a node for each equation, in their order,
        and after `from_networkx` it is the original one. Otherwise the states are nodes too. An arc
        leads from a state to an equation that holds it, also in a dual system.

        Parameters
        ----------
        *results : results or DataFrames
            Those of `solve`, `place`, `roles` or `links`, or frames like theirs. Their columns
            become attributes.

        Returns
        -------
        networkx.DiGraph
            The graph.

        Examples
        --------
        >>> import networkx as nx
        >>> from mcp_ilp import System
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
        """Write the system as a JSON file that `read` reads back whole.

        Parameters
        ----------
        path : str or path
            The file, whatever its suffix.

        Examples
        --------
        >>> from mcp_ilp import System, read
        >>> System([[0, 1], [0, 0]]).save("chain.json")
        >>> read("chain.json").n
        2
        """
        from mcp_ilp.formats.system_json import write_system

        write_system(self, path)

    def _with(self, **attributes: Any) -> System:
        """A copy with other attributes. This is how a reader adds what it knows."""
        (other := copy.copy(self))._set(**attributes)
        return other

    def _noted(self, *notes: str) -> System:
        return self._with(notes=(*self.notes, *notes))

    def _name_signals(self, inputs: Iterable[Any] | None, outputs: Iterable[Any] | None) -> None:
        """Only while it is being made. Names that are the default ones are not kept."""
        signals = []
        for labels, default, what in (
            (inputs, self.input_names, "inputs"),
            (outputs, self.output_names, "outputs"),
        ):
            names = default if labels is None else _names(labels, "", what, len(default))
            signals.append(None if names == default else names)
        self._set(_signals=tuple(signals))

    def _set(self, **attributes: Any) -> None:
        """Only while it is being made. The arrays that say what it is cannot be written to."""
        vars(self).update(attributes)
        for value in attributes.values():
            for part in value if isinstance(value, Coefficients) else [value]:
                array = part if isinstance(part, np.ndarray) else getattr(part, "data", None)
                if isinstance(array, np.ndarray):
                    array.flags.writeable = False

    def __setattr__(self, name: str, value: object) -> None:
        _refuse_change(name)
        super().__setattr__(name, value)

    def __delattr__(self, name: str) -> None:
        _refuse_change(name)
        super().__delattr__(name)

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
        dual = ", dual" if self.is_dual else ""
        time = "" if self.dt is None else f", in {describe_time(self.dt)}"
        return (
            f"<System n={self.n}, {self.A.nnz} nonzeros in A, {self.F.nnz} in F, "
            f"{np.count_nonzero(self.forbidden_mask)} forbidden{dual}{time}>"
        )


def require_system(value: object) -> None:
    if not isinstance(value, System):
        refuse_graph_or_model(value, "the system")
        raise InputError(
            f"expected a System, not {type(value).__name__}; make one with mcp_ilp.System, "
            "System.from_networkx or mcp_ilp.read"
        )


def _refuse_change(name: str) -> None:
    """A subclass or a user may still add attributes of their own."""
    if name in inspect.get_annotations(System):
        raise AttributeError(f"a System is read-only; for another {name}, make a new one")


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

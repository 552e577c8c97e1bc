"""From cards to a flat list of parts, with every subcircuit written out."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import sympy

from mcp_ilp.errors import LimitError
from mcp_ilp.formats.netlists.cards import GROUND, Card, Deck
from mcp_ilp.formats.netlists.values import Assignments, Scope, assignments
from mcp_ilp.limits import MAX_NESTING
from mcp_ilp.problem.values import Value, is_formula

# By a part's letter, how many nodes it has, and how many other parts it names.
_WORDS = dict.fromkeys("RCLVI", (2, 0)) | dict.fromkeys("EG", (4, 0)) | dict.fromkeys("FH", (2, 1))
_NONLINEAR = {"D": "a diode", "Q": "a bipolar transistor", "M": "a MOSFET", "J": "a JFET"}
_NONLINEAR |= {"Z": "a MESFET", "S": "a switch", "W": "a switch", "B": "a behavioural source"}
_BEHAVIOURAL = {"poly", "value", "vol", "cur", "table", "laplace", "freq"}
# What may stand as KEY=VALUE behind a part. Ratings are for a bill of materials.
_RATINGS = ("v", "irms", "ipk", "mfg", "pn", "type", "tol", "pwr", "ic", "noisy")
_OPTIONS: dict[str, tuple[str, ...]] = {
    "R": ("m",),
    "C": ("m", "rser"),
    "L": ("rser",),
    "I": ("dc", "ac", "r", "td"),
}
_OPTIONS["V"] = (*_OPTIONS["I"], "rser")
_IDLE_AT_ZERO = ("tc", "tc1", "tc2", "cpar", "lser")
_PROBES = {".print", ".plot", ".probe", ".save", ".tf", ".pz"}
_OF_THE_RUN = {".op", ".ac", ".dc", ".tran", ".noise", ".sens", ".disto", ".four", ".meas"}
_OF_THE_RUN |= {".measure", ".ic", ".nodeset", ".temp", ".title", ".width", ".backanno", ".func"}
_OF_THE_RUN |= {".csparam", ".option", ".options", ".opt", ".step"}


class Part(NamedTuple):
    name: str  # behind those of its instances, as in X1.R2
    kind: str  # its letter
    nodes: list[str]  # the ground is "0"
    others: list[str]  # the parts that it senses or couples, in lower case
    value: Value  # None for an independent source
    card: Card


@dataclass
class _Subcircuit:
    ports: list[str]
    parent: _Subcircuit | None
    parameters: Assignments
    cards: list[Card] = field(default_factory=list)
    inner: dict[str, _Subcircuit] = field(default_factory=dict)

    @cached_property
    def words(self) -> set[str]:
        """LTspice lets a subcircuit use a parameter that only its instances give."""
        return {word for card in self.cards for word in re.findall(r"\w+", card.text.lower())}

    def find(self, name: str) -> _Subcircuit | None:
        return self.inner.get(name) or (self.parent.find(name) if self.parent else None)


class Circuit:
    """Names count in any case, and keep their first spelling."""

    def __init__(self, deck: Deck, free_values: bool) -> None:
        self.deck, self.free_values = deck, free_values
        self.parts: dict[str, Part] = {}  # by name in lower case
        self.nodes: dict[str, str] = {}  # likewise, without the ground
        self.probes: list[Card] = []
        self._globals, self._models, self._instances = set[str](), set[str](), set[str]()
        main = self._definitions()
        self.scope = Scope(deck, main.parameters)
        self._place(main, "", {}, self.scope, 0)
        if not self.nodes:
            raise deck.source.error("this netlist has no parts outside its subcircuits")

    @cached_property
    def sensed(self) -> set[str]:
        """The sources whose current controls an F or an H, in lower case."""
        return {x for part in self.parts.values() if part.kind in "FH" for x in part.others}

    def _definitions(self) -> _Subcircuit:
        current, opened = _Subcircuit([], None, {}), list[Card]()
        for card in self.deck.cards:
            key, words = card.key, [word.lower() for word in card.words[1:]]
            if not key.startswith("."):
                current.cards.append(card)
            elif key in (".param", ".params"):
                current.parameters |= assignments(card)
            elif key == ".subckt":
                name, *ports = _before_assignments(words) or [""]
                if not name or name in current.inner or len(set(ports)) < len(ports):
                    raise card.error("a subcircuit needs a name of its own, and nodes that differ")
                if len(opened) == MAX_NESTING:
                    raise card.error("subcircuits are nested too deeply", LimitError)
                current.inner[name] = _Subcircuit(ports, current, assignments(card))
                current = current.inner[name]
                opened.append(card)
            elif key == ".ends":
                if current.parent is None:
                    raise card.error(".ends has no .subckt before it")
                current, _ = current.parent, opened.pop()
            elif key == ".global":
                self._globals.update(words)
            elif key == ".model":
                self._models.update(words[:1])
            elif key in _PROBES:
                self.probes.append(card)
            elif key not in _OF_THE_RUN or {"rshunt", "cshunt", "rseries"}.intersection(words):
                raise card.error(f"{card.text[:40]!r} may change the circuit, and is not read")
            elif key == ".step":
                self.deck.notes.append(f"{card.text[:40]!r} is not applied")
        if opened:
            raise opened[-1].error("this subcircuit has no .ends")
        return current

    def _place(
        self, block: _Subcircuit, prefix: str, ports: dict[str, str], scope: Scope, depth: int
    ) -> None:
        def node(word: str) -> str:
            if (key := word.lower()) in GROUND or key in ports:
                return ports.get(key, "0")
            name = word if key in self._globals else prefix + word
            return self.nodes.setdefault(name.lower(), name)

        for card in block.cards:
            self.deck.charge(card, 20 + len(card.text) + len(prefix) * len(card.words))
            name, kind = prefix + card.words[0], card.key[0].upper()
            if name.lower() in self.parts or name.lower() in self._instances:
                raise card.error(f"a part before this one is named {name} too")
            given = assignments(card) if "=" in card.words else {}
            if kind != "X":
                ends, others, rest = _fields(card, kind, given)
                value = None if kind in "VI" else self._value(name, card, rest, given, scope)
                others = [(prefix + other).lower() for other in others]
                self._add(Part(name, kind, [*map(node, ends)], others, value, card), given, scope)
                continue
            *ends, called = _before_assignments(card.words[1:]) or [""]
            if (inner := block.find(called.lower())) is None:
                raise card.error(f"{name} uses the subcircuit {called!r}, which is not defined")
            if len(ends) != len(inner.ports):
                raise card.error(f"{called} has {len(inner.ports)} nodes, and {name} {len(ends)}")
            if depth == MAX_NESTING:
                raise card.error(f"{called} uses itself, or subcircuits are nested too deeply")
            for key in given.keys() - inner.parameters.keys():
                if key == "m" or key not in inner.words:
                    raise card.error(f"the subcircuit {called} has no parameter {key}")
            self._instances.add(name.lower())
            joined = dict(zip(inner.ports, map(node, ends), strict=True))
            own = Scope(self.deck, inner.parameters, scope, given)
            self._place(inner, f"{name}.", joined, own, depth + 1)

    def _add(self, part: Part, given: Assignments, scope: Scope) -> None:
        """LTspice's Rser= is a resistor in series, with a node between the two."""
        self.parts[part.name.lower()] = part
        if "rser" in given and (ohms := scope.value(*given["rser"])) != 0:
            name = f"{part.name}.Rser"
            if name.lower() in self.nodes or name.lower() in self.parts or "m" in given:
                raise part.card.error(f"rser= of {part.name} is not read; use a plain resistor")
            self.nodes[name.lower()], value = name, sympy.Symbol(name) if self.free_values else ohms
            self.parts[name.lower()] = Part(name, "R", [name, part.nodes[1]], [], value, part.card)
            part.nodes[1] = name

    def _value(
        self, name: str, card: Card, words: list[str], given: Assignments, scope: Scope
    ) -> Value:
        """A part without one is free. Parts in parallel, by m=, are taken as one."""
        kind = card.key[0]
        texts = _before_assignments(words) + [given[key][1] for key in given if key == kind]
        if len(texts) > 1 or (texts and texts[0].lower() in self._models):
            raise card.error(
                f"{name} needs one value, not {' '.join(texts)[:60]!r}; put a formula in braces, "
                "and a value in the place of a .model"
            )
        value = scope.value(card, texts[0]) if texts else None
        if value is None or self.free_values:
            return sympy.Symbol(name)
        if "m" in given:
            if is_formula(copies := scope.value(*given["m"])) or copies <= 0:
                raise card.error(f"m= of {name} must be a positive number")
            value = value * copies if kind == "c" else value / copies
        return value


def _fields(card: Card, kind: str, given: Assignments) -> tuple[list[str], list[str], list[str]]:
    """A part's nodes, the parts that it names, and the words behind these."""
    name, *words = card.words
    if kind in _NONLINEAR or (kind in "EFGH" and _is_behavioural(card, words)):
        raise card.error(
            f"{name} is {_NONLINEAR.get(kind, 'a source with a formula')}, and only linear parts "
            "are read; put its small-signal model of R, C and controlled sources in its place"
        )
    if kind in "TOUYP":
        raise card.error(f"{name} is a transmission line; put a ladder of R, L and C in its place")
    plain = _before_assignments(words)
    if kind not in _WORDS and kind != "K":
        raise card.error(f"{name[:40]!r} is no part of a known kind; start a comment with *")
    nodes, others = _WORDS.get(kind, (0, max(len(plain) - 1, 2)))
    if len(plain) < nodes + others or any(word[0] in "{}'" for word in plain[: nodes + others]):
        sensed = " and the voltage source whose current it senses" if others else ""
        raise card.error(f"{name} needs {f'{nodes} nodes{sensed}' if nodes else 'two inductors'}")
    known = {kind.lower(), *_RATINGS, *_OPTIONS.get(kind, ())}
    for key, (_, text) in given.items():
        if key not in known and (key not in _IDLE_AT_ZERO or text.strip("0., ")):
            raise card.error(f"{key}= of {name} is not read; use plain parts for it")
    return words[:nodes], words[nodes : nodes + others], words[nodes + others :]


def _is_behavioural(card: Card, words: list[str]) -> bool:
    """A node may be called like one of those keywords."""
    is_plain = len(words) == 5 and not re.search(r"(?i)=|poly\s*\(", card.text)
    return len(words) > 2 and words[2].lower() in _BEHAVIOURAL and not is_plain


def _before_assignments(words: list[str]) -> list[str]:
    plain = words[: max(words.index("=") - 1, 0)] if "=" in words else words
    return plain[:-1] if plain and plain[-1].lower() == "params:" else plain

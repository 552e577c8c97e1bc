"""What the headings of columns say."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from itertools import pairwise

# A source's word and a target's. The weak ones may as well be the names of states.
_TARGETS = {"target", "tgt", "dst", "dest", "destination", "to", "receiver"}
_STRONG = (
    ({"source"}, {"target"}),
    ({"from"}, {"to"}),
    ({"source", "src", "from", "sender"}, _TARGETS),
)
_WEAK = (({"tail"}, {"head"}), ({"start"}, {"end"}), ({"origin"}, _TARGETS))
_ORIGINS = {"data", "database", "db", "evidence"}  # a "data source" is no node
_ATTRIBUTES = {"weight", "value", "time", "timestamp", "date", "type", "score", "sign", "count"}
_WEIGHTS = {"weight", "weights", "w", "value", "val", "score", "sign", "count", "strength", "coef"}
_WEIGHTS |= {"label", "edge", "link", "linked", "connected", "interaction", "gold"}
# What an arc may well have a 0 for.
_NO_WEIGHTS = {"time", "timestamp", "t", "date", "year", "step", "delay", "lag", "p", "q", "pval"}
_NO_WEIGHTS |= {"pvalue", "fdr", "type", "kind", "class", "id", "layer", "distance", "cost"}
# Words that give the direction once a row is known to be a header. They do not make it one.
_CAUSES = {"source", "src", "from", "sender", "regulator", "tf", "factor", "cause", "upstream"}
_CAUSES |= {"pre", "presynaptic", "predecessor", "origin", "input", "predictor", "fbus", "von"}
_EFFECTS = {*_TARGETS, "regulated", "effect"}
_EFFECTS |= {"downstream", "post", "postsynaptic", "successor", "sink", "output", "response"}
_EFFECTS |= {"tbus", "nach"}
# The heading of a table's key, and that of a further column which holds nodes all the same.
_KEYS = {"id", "node", "vertex", "name", "label", "index", "key", "no", "equation", "state"}
_KEYS |= {"t", "time", "step", "year", "date", "day"}
_LINKS = {"node", "vertex", "id", "parent", "child", "next", "neighbor", "neighbour", "link"}
_PROPERTIES = {"degree", "group", "class", "community", "cluster", "module", "category", "type"}
_GENERIC = re.compile(r"(?i)(v|x|var|col|column|id|name|node|vertex|gene|protein)[ _.]?[012ab]")
_NAMES = re.compile(r"(forbid(den)?|allow(ed)?)? ?((eq|equation|state|node|label)s?)? ?(names?)?")
_NUMBERS = re.compile(r"(forbid(den)?|allow(ed)?)? ?(id|row|var 1)s?")


def words(heading: str) -> list[str]:
    """The heading's words in lower case, less a unit in brackets.

    >>> words("FromNodeId"), words("to_bus (no.)"), words("Var1")
    (['from', 'node', 'id'], ['to', 'bus'], ['var', '1'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*", "", heading[:200]))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def name_among(wanted: str, names: Collection[str]) -> str | None:
    """The name itself, or else the only one that differs from it in case alone.

    >>> name_among("r", "Rr"), name_among("r", "R"), name_among("ab", ["Ab", "AB"])
    ('r', 'R', None)
    """
    if wanted in names:
        return wanted
    alike = {name for name in names if name.casefold() == wanted.casefold()}
    return alike.pop() if len(alike) == 1 else None


def arc_columns(cells: list[str], weak: bool = True) -> tuple[int, int] | None:
    """The columns of the source and the target, if the cells are a header in the usual words."""
    parts = [set(words(cell)) for cell in cells]
    parts = [part if _ORIGINS.isdisjoint(part) else set() for part in parts]
    for tails, heads in (_STRONG + _WEAK) if weak else _STRONG:
        for exact in (True, False):
            found = [
                [i for i, part in enumerate(parts) if part & side and (len(part) == 1 or not exact)]
                for side in (tails, heads)
            ]
            if len(found[0]) == len(found[1]) == 1 and found[0] != found[1]:
                if tails == {"tail"} and {"relation"} in parts:  # as in knowledge graphs
                    found.reverse()
                return found[0][0], found[1][0]
    return None


def is_attribute(heading: str) -> bool:
    """Whether a column with this heading describes an arc and so holds no node."""
    return not _ATTRIBUTES.isdisjoint(words(heading)[-1:])


def names_a_kind(heading: str) -> bool:
    """Whether numbers under this heading stand for kinds of link."""
    return not {"type", "kind", "class", "layer", "relation"}.isdisjoint(words(heading))


def weight_likeness(heading: str) -> int:
    """1 if a 0 in that column is likely to mean no arc, -1 if it is unlikely to, and else 0.

    >>> [weight_likeness(text) for text in ("is_edge", "flow", "p_value", "is_inhibition")]
    [1, 0, -1, -1]
    """
    parts = words(heading)
    if _NO_WEIGHTS.intersection(parts):
        return -1
    return 1 if _WEIGHTS.intersection(parts) else -(parts[:1] == ["is"])


def are_alike(first: str, second: str) -> bool:
    """Whether two headings differ at most in a last number or letter, as node1 and node2 do."""
    ending = r"[\W_]*(\d+|(?<=[\W_a-z])[AB]|(?<=[\W_])[ab])$"
    return re.sub(ending, "", first) == re.sub(ending, "", second) or (first, second) == ("i", "j")


def has_alike_pair(cells: list[str]) -> bool:
    return any(first and are_alike(first, second) for first, second in pairwise(cells))


def are_generic(first: str, second: str) -> bool:
    """Whether two cells are what programs call columns that have no name, such as V1 and V2."""
    return all(map(_GENERIC.fullmatch, (first, second))) and are_alike(first, second)


def direction(first: str, second: str) -> int:
    """Above 0 if the headings say that arcs run from the first column, below 0 if to it.

    >>> direction("TF", "gene"), direction("Targets", "Regulator"), direction("a", "b")
    (1, -2, 0)
    """

    def source_likeness(heading: str) -> int:
        if words(heading)[-1:] == ["by"]:  # as in regulated_by
            return 1
        parts = {form for word in words(heading) for form in (word, word.removesuffix("s"))}
        return bool(parts & _CAUSES) - bool(parts & _EFFECTS)

    return source_likeness(first) - source_likeness(second)


def describes_nodes(first: str, second: str) -> bool:
    """Whether the headings are those of a key and of one of its properties."""
    is_key = bool(_KEYS.intersection(words(first)[-1:])) and _LINKS.isdisjoint(words(second))
    is_property = bool(_PROPERTIES.intersection(words(second)))
    return (is_key or is_property) and not are_alike(first, second)


def triplet_columns(cells: list[str]) -> tuple[int, int] | None:
    """The columns with a matrix's row and column, if the cells are headings for its entries."""
    parts = [set(words(cell)) for cell in cells]
    rows = [i for i, part in enumerate(parts) if part & {"row", "rows"}]
    columns = [i for i, part in enumerate(parts) if part & {"col", "cols", "column", "columns"}]
    if len(rows) == len(columns) == 1 and rows != columns:
        return rows[0], columns[0]
    is_entry = re.fullmatch(r"(?i),?i,j,(x|v|val|value|a_?ij|a[(\[].*)", ",".join(cells))
    return (len(cells) - 3, len(cells) - 2) if is_entry else None


def name_columns(cells: Iterable[str]) -> list[int]:
    """The columns headed like names of equations, or else those headed like row numbers."""
    return _matching(cells, _NAMES, _NUMBERS)


def cost_columns(cells: Iterable[str]) -> list[int]:
    """The columns headed "cost", or else those that come closest."""
    kinds = (r"(cost|price)s?", r".*\b(cost|price)s?\b.*", r"weights?")
    return _matching(cells, *map(re.compile, kinds))


def _matching(cells: Iterable[str], *patterns: re.Pattern[str]) -> list[int]:
    texts = [" ".join(words(cell)) for cell in cells]
    for pattern in patterns:
        if found := [i for i, text in enumerate(texts) if text and pattern.fullmatch(text)]:
            return found
    return []

"""What the headings of columns say."""

from __future__ import annotations

import re
from collections.abc import Iterable

# A source's word and a target's. The weak ones may as well be the names of states.
_STRONG = (
    ({"source"}, {"target"}),
    ({"from"}, {"to"}),
    (
        {"source", "src", "from", "sender"},
        {"target", "tgt", "dst", "dest", "destination", "to", "receiver"},
    ),
)
_WEAK = (({"tail"}, {"head"}), ({"start"}, {"end"}), ({"origin"}, {"destination", "dest"}))
_ATTRIBUTES = {"weight", "value", "time", "timestamp", "date", "type", "score", "sign", "count"}
_WEIGHTS = {"weight", "weights", "w", "value", "val", "score", "sign", "count", "strength"}
# Words that give the direction once a row is known to be a header. They do not make it one.
_CAUSES = {"source", "src", "from", "sender", "regulator", "tf", "factor", "cause", "upstream"}
_CAUSES |= {"pre", "presynaptic", "predecessor", "origin"}
_EFFECTS = {"target", "tgt", "dst", "dest", "destination", "to", "receiver", "regulated", "effect"}
_EFFECTS |= {"downstream", "post", "postsynaptic", "successor", "sink"}
# The heading of a table's key, and that of a further column which holds nodes all the same.
_KEYS = {"id", "node", "vertex", "name", "label", "index", "key", "no", "equation", "state"}
_KEYS |= {"t", "time", "step", "year", "date", "day"}
_LINKS = {"node", "vertex", "id", "parent", "child", "next", "neighbor", "neighbour", "link"}
_NAMES = re.compile(r"(forbid(den)?|allow(ed)?)? ?((eq|equation|state|node|label)s?)? ?(names?)?")
_NUMBERS = re.compile(r"(forbid(den)?|allow(ed)?)? ?(id|row|var 1)s?")


def words(heading: str) -> list[str]:
    """The heading's words in lower case, less a unit in brackets.

    >>> words("FromNodeId"), words("to_bus (no.)"), words("Var1")
    (['from', 'node', 'id'], ['to', 'bus'], ['var', '1'])
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"[(\[].*", "", heading[:200]))
    return re.findall(r"[^\W\d_]+|\d+", spaced.lower())


def arc_columns(cells: list[str], weak: bool = True) -> tuple[int, int] | None:
    """The columns of the source and the target, if the cells are a header in the usual words."""
    parts = [set(words(cell)) for cell in cells]
    for tails, heads in _STRONG + _WEAK * weak:
        for exact in (True, False):
            found = [
                [i for i, part in enumerate(parts) if part & side and (len(part) == 1 or not exact)]
                for side in (tails, heads)
            ]
            if len(found[0]) == len(found[1]) == 1 and found[0] != found[1]:
                return found[0][0], found[1][0]
    return None


def is_attribute(heading: str) -> bool:
    """Whether a column with this heading describes an arc and so holds no node."""
    return not _ATTRIBUTES.isdisjoint(words(heading)[-1:])


def weight_column(cells: list[str]) -> int | None:
    """The first column that is headed like weights."""
    return next((i for i, cell in enumerate(cells) if _WEIGHTS.intersection(words(cell))), None)


def is_time(heading: str) -> bool:
    return not {"time", "timestamp", "t", "date", "year", "step"}.isdisjoint(words(heading))


def direction(first: str, second: str) -> int:
    """Above 0 if the headings say that arcs run from the first column, below 0 if to it.

    >>> direction("TF", "gene"), direction("Targets", "Regulator"), direction("a", "b")
    (1, -2, 0)
    """

    def leaning(heading: str) -> int:
        parts = {form for word in words(heading) for form in (word, word.removesuffix("s"))}
        return bool(parts & _CAUSES) - bool(parts & _EFFECTS)

    return leaning(first) - leaning(second)


def describes_nodes(first: str, second: str) -> bool:
    """Whether the headings are those of a key and of one of its properties."""
    return bool(_KEYS.intersection(words(first)[-1:])) and _LINKS.isdisjoint(words(second))


def are_triplet_headings(cells: list[str]) -> bool:
    first, second = ({*words(cell)} for cell in [*cells, "", ""][:2])
    return bool(first & {"row", "rows"} and second & {"col", "cols", "column", "columns"})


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

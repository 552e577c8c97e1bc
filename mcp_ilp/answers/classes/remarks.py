"""The lines that the reports on classes share."""

from collections.abc import Sequence

from mcp_ilp.answers.solution import Solution
from mcp_ilp.words import listed


def class_line(name: str, members: Sequence[str], total: int | None = None) -> str:
    """With a `total`, only the members that are shown need be given."""
    total = len(members) if total is None else total
    return f"  {name} ({total:,}): {listed(members, total) or '-'}"


def remarks(solution: Solution, counts: bool) -> list[str]:
    """What a report on the matchings alone must add.

    `counts`: the classes say whether the number of unmatched equations changes.
    """
    words = solution.system.words
    if solution.status != "optimal":
        return [f"The system is {solution.status} all the same; solve says why."]
    floor = (
        f"This counts the {words.equation}s that need an {words.input} of their own. n_D is that "
        "number, but stays 1 where that is 0."
    )
    return [floor] if counts and solution.n_inputs == 1 else []

"""What a report on the matchings alone must add."""

from mcp_ilp.answers.solution import Solution


def remarks(solution: Solution, counts: bool) -> list[str]:
    """`counts`: the classes say whether the number of unmatched equations changes."""
    words = solution.system.words
    if solution.status != "optimal":
        return [f"The system is {solution.status} all the same; solve says why."]
    floor = (
        f"This counts the {words.equation}s that need an {words.input} of their own. n_D is that "
        "number, but stays 1 where that is 0."
    )
    return [floor] * (counts and solution.n_inputs == 1)

"""Size limits, in one place."""

from mcp_ilp.errors import LimitError

MAX_EQUATIONS = 100_000_000
MAX_NONZEROS = 1_000_000_000  # for each matrix, so that A - sF still fits 32-bit indices
MAX_EMPTY = 10_000_000  # equations that a file declares beyond those that its entries can touch
MAX_UNLISTED = 1_000_000  # nodes that need a name, beyond those that the bytes of a file could list
MAX_FILE_BYTES = 2**33  # after decompression
MAX_NESTING = 64
MAX_MILP_SIZE = 3_000_000  # equations plus the nonzeros of A and F
MAX_RANK_EQUATIONS = 1_000
QUICK_RANK_EQUATIONS = 300  # two seconds of it; larger exact answers get the feedback test
MAX_TARGET_RANK_EQUATIONS = 2_000  # as nothing else can confirm an answer for targets
MAX_RATIONAL_EQUATIONS = 12  # for the rank test in rational arithmetic
MAX_EXACT_EQUATIONS = 50_000
MAX_EXACT_DIFFERENTIAL = 10_000  # equations with a derivative
MAX_EXACT_NONZEROS = 2_000_000  # of A and F together
MAX_NUMERICAL_ORDER = 2_000  # equations with a derivative, or all where ranks must be decided
MAX_NUMERICAL_EQUATIONS = 25_000
MAX_DENSE_ENTRIES = 500_000_000  # of a system's matrices together, which is 4 GB of floats
MAX_GRAMIAN_ENTRIES = 130_000_000  # of all candidates together, which is 1 GB
MAX_FORT_EQUATIONS = 3_000  # for the MILP in the strong sense
MAX_CLAUSES = 1_000_000  # of the back end sat
MAX_LOSSES = 1_000_000  # that are tried to verify a surviving placement
MAX_DIGITS = 1_000  # of a number in a formula
MAX_EXPONENT = 1_000
MAX_BRACKETS = 30  # inside each other in a formula
MAX_FORMULA = 100_000  # names, numbers and operations, with every parameter written out
MAX_NETLIST = 10_000_000  # characters that subcircuits and included files may add, written out
MAX_SCRIPT_STEPS = 3_000_000  # entries that a script may make, beyond ten for each of its bytes
MAX_DRAWN_NODES, MAX_DRAWN_ARCS = 1_000, 50_000  # in the view "network"
MAX_STUDY_SYSTEMS = 2_000_000
MAX_COST_RATIO = 1e9  # of the largest cost to the smallest positive one


def require_size(what: str, rows: int, columns: int, nonzeros: int = 0) -> None:
    """Refuse a matrix beyond the limits. Call it before allocating anything of that size."""
    if max(rows, columns) > MAX_EQUATIONS:
        raise LimitError(
            f"{what} is {rows:,} by {columns:,}; the limit is {MAX_EQUATIONS:,} rows or columns"
        )
    if nonzeros > MAX_NONZEROS:
        raise LimitError(f"{what} has {nonzeros:,} entries; the limit is {MAX_NONZEROS:,}")


def require_filled(n: int, touched: int) -> None:
    """Refuse a file whose few bytes would take gigabytes, as one with a damaged size does."""
    if n - touched > MAX_EMPTY:
        raise LimitError(
            f"it declares {n:,} equations, but has entries for at most {touched:,}; the limit is "
            f"{MAX_EMPTY:,} without any, so check its size"
        )

"""The algorithms of Terasaki and Sato on sparse patterns.

The names below are the public interface. They take dense or SciPy sparse matrices, square or
rectangular, and raise ValueError on anything else.
"""

from combinatorial.constrained import constrained_matching
from combinatorial.dm import OVERDETERMINED, UNDERDETERMINED, DMDecomposition, dm_decomposition
from combinatorial.matching import maximum_matching

__all__ = [
    "OVERDETERMINED",
    "UNDERDETERMINED",
    "DMDecomposition",
    "constrained_matching",
    "dm_decomposition",
    "maximum_matching",
]

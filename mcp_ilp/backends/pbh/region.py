"""Where a mode does not die away. To stabilise, the search for a small margin stays there."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np


class Unstable(NamedTuple):
    """The right half plane, or in discrete time the outside of a circle. Both have their border."""

    radius: float | None

    def nearest(self, z: Any) -> Any:
        """Its nearest point to each z.

        >>> complex(Unstable(None).nearest(-1 + 2j)), complex(Unstable(2).nearest(0.5j).round(9))
        (2j, 2j)
        """
        if self.radius is None:
            return np.maximum(z.real, 0) + 1j * z.imag
        sizes = np.abs(z)
        inside = self.radius * np.where(sizes > 0, z, 1) / np.where(sizes > 0, sizes, 1)
        return np.where(sizes >= self.radius, z, inside)[()]

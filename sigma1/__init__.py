"""SIGMA-1, the 1986 digital height map of Poland, on the emulated ODRA 1305.

The names in `__all__` are the public interface. The modules under this package are not.
"""

from sigma1.grid.build import build_map
from sigma1.maps import open_map

__all__ = ["build_map", "open_map"]

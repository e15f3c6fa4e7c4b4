"""SIGMA-1, the 1986 digital height map of Poland, on the emulated ODRA 1305.

The names in `__all__` are the public interface. The modules under this package are not.
"""

import importlib
from types import ModuleType

from sigma1.grid.build import build_map
from sigma1.maps import open_map

__all__ = ["build_map", "open_map"]


def __getattr__(name: str) -> ModuleType:
    """`sigma1.radio` is public too, but is imported only when used."""
    if name == "radio":
        return importlib.import_module("sigma1.radio")
    raise AttributeError(f"module 'sigma1' has no attribute {name!r}")

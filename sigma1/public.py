"""The names that `sigma1` exports, and that we keep for good. So is `sigma1.radio`."""

from sigma1.maps.build import build_map
from sigma1.maps.opening import open_map

__all__ = ["build_map", "open_map"]

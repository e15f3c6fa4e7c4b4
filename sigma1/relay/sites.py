"""Sites, the limits on a route, and the test that a hop must pass."""

import re
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

from sigma1.radio.link import CLEAR_SHARE, Criterion
from sigma1.radio.quantities import FREQUENCY, MAST, STANDARD_K, Quantity
from sigma1.relay.barred import BarredArea
from sigma1.terrain.positions import Position

GOOD_HOP = (Criterion(STANDARD_K, CLEAR_SHARE), Criterion(2 / 3, 0.0))
HOP_TEST = "60% of the first Fresnel zone is free at k = 4/3, and it is in sight at k = 2/3"
DECIMALS = 6
"""Positions are rounded before they are tested, so that the printed ones are the tested ones."""

_CLUTTER_M = 10.0
_HOP = Quantity("the longest hop", "km", 0.5, 500)
# Control characters, the no-break space, and the two others that XML cannot hold.
_INVISIBLE = re.compile(r"[\x00-\x1f\x7f-\xa0\ufffe\uffff]+")


def plain_name(name: str) -> str:
    """A name on one line, with one spelling however an editor stored its accents."""
    return _INVISIBLE.sub(" ", unicodedata.normalize("NFC", name)).strip()


def lowest_antenna_m(given: float | None, mast_m: float) -> float:
    """By default it is above the hedges and roofs that a map lacks, if the masts allow."""
    return min(_CLUTTER_M, mast_m) if given is None else given


class RelaySite(NamedTuple):
    """A place for a mast. One that the search found has no name until the plan is complete."""

    lat: float
    lon: float
    name: str = ""
    tower_m: float | None = None
    """The height of a mast that stands there already. It replaces the limit on new masts."""

    @classmethod
    def at(cls, position: Position, name: str = "", tower_m: float | None = None) -> "RelaySite":
        """With its position rounded as it will be printed."""
        lat, lon = (round(float(degrees), DECIMALS) for degrees in position)
        return cls(lat, lon, plain_name(name), tower_m)

    @property
    def position(self) -> Position:
        """Its latitude and longitude."""
        return self.lat, self.lon


@dataclass(frozen=True)
class RouteLimits:
    """What a route may use. Hops may pass over a barred area, but no new relay stands in one."""

    frequency_mhz: float
    mast_m: float = 30.0
    min_mast_m: float = _CLUTTER_M
    max_hop_km: float = 50.0
    barred: tuple[BarredArea, ...] = ()
    new_sites: bool = True

    def __post_init__(self) -> None:
        FREQUENCY.checked(self.frequency_mhz)
        MAST.checked(self.mast_m)
        Quantity("the lowest mast", "m", 0, self.mast_m).checked(self.min_mast_m)
        _HOP.checked(self.max_hop_km)

    def mast_range(self, site: RelaySite) -> tuple[float, float]:
        """The lowest and the highest that an antenna may be at a site."""
        highest = self.mast_m if site.tower_m is None else site.tower_m
        return min(self.min_mast_m, highest), highest

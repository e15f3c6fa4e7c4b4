"""Placing the sites of `link`, `viewshed` and `coverage`, and what the user should know of them."""

import math
from typing import NamedTuple

from emulator.host.terminal import warn
from sigma1.radio.summits import Top, highest_ground
from sigma1.terrain.gazetteer import Place
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Position, format_position

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_WORTH_A_NOTE_M = 5.0


class PlacedSite(NamedTuple):
    """Where a site was asked for and where it stands. `true_m` is its height, if that was given."""

    asked: Position
    position: Position
    true_m: float | None
    top: Top | None
    """Where `--snap` put it."""

    @property
    def report(self) -> dict[str, object]:
        """The JSON key that `--snap` adds."""
        if self.top is None:
            return {}
        lat, lon = self.asked
        return {
            "snapped_from": {"lat": lat, "lon": lon, "distance_m": round(self.top.distance_m, 1)}
        }

    def facts(self, terrain: HeightMap, ground_m: float) -> list[tuple[str, str]]:
        """Lines on how it was moved, and on why `sigma1 height` gives another height."""
        facts = []
        if (top := self.top) and top.distance_m:
            where = f"{top.lat:.6f} {top.lon:.6f}"
            move = f"{_way_to(top)} from {format_position(*self.asked)}, to {where}"
            facts.append(("  Snapped", move))
        elif top:
            facts.append(("  Snapped", "not moved: no ground within that distance is higher"))
        mapped = float(terrain.heights(*self.position))
        if self.true_m is not None:
            why = "this report uses the height that you gave"
        elif not abs(mapped - ground_m) >= _WORTH_A_NOTE_M:
            return facts
        elif mapped < 0 and ground_m == 0:
            why = "that is the sea floor, and a radio path runs over the water"
        else:
            why = "it averages the heights nearby, while radio uses straight slopes between them"
        said = "unknown" if math.isnan(mapped) else f"{mapped:z,.1f} m"
        return [*facts, ("  Height", f"`sigma1 height` gives {said} here; {why}")]


def place_site(
    terrain: HeightMap, place: Place, snap_m: float | None, true_m: float | None
) -> PlacedSite:
    """Find a place on the map, and apply `--snap`."""
    asked = terrain.locate(place)
    top = None if snap_m is None else highest_ground(terrain, asked, snap_m)
    position = (top.lat, top.lon) if top else asked
    return PlacedSite(asked, position, true_m, top)


def warn_of_shade(site: PlacedSite, ground_m: float, top: Top) -> None:
    """Say that higher ground close by is in the way, and how to move the site there."""
    if not top.distance_m:  # the site is on the top already, with a lower height given for it
        return
    reach = top.distance_m + (site.top.distance_m if site.top else 0)
    warn(
        f"higher ground close by shades the site at {format_position(*site.position)}: "
        f"{_way_to(top)}, the map is {top.height - ground_m:,.1f} m higher; "
        f"to move the site there, use --snap {10 * math.ceil(reach / 10 + 0.005)}"
    )


def _way_to(top: Top) -> str:
    return f"{top.distance_m:.0f} m {_POINTS[round(top.azimuth_deg / 45) % 8]}"

"""What the map was for: the link between two points, and the view from one."""

from typing import Any

import numpy as np

from sigma1.radio import find_viewshed, plan_link
from sigma1.radio.link import CLEAR_SHARE
from sigma1.radio.summits import shading_ground
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Position
from sigma1.terrain.rasters import Floats
from sigma1.web.answers import Answer, known, picture

MOST_RADIUS_KM = 100

_CHART_POINTS = 600
_SEEN, _HIDDEN = (255, 214, 0, 150), (16, 30, 60, 140)


def link(terrain: HeightMap, start: Position, end: Position, **settings: Any) -> Answer:
    """A link's verdict and losses, and its profile as it is drawn: lifted by the Earth's bulge."""
    planned = plan_link(terrain, start, end, **settings)
    profile, obstacle = planned.profile, planned.obstacle
    ground = profile.height + planned.bulge_m
    lines = {
        "distance_km": profile.distance_km,
        "bulge_m": planned.bulge_m,
        "ground_m": ground,
        "sight_line_m": planned.sight_line_m,
        "fresnel_m": planned.sight_line_m - CLEAR_SHARE * planned.fresnel_radius_m,
    }
    kept = _skyline(ground)
    return {
        "start": {"lat": start[0], "lon": start[1]},
        "end": {"lat": end[0], "lon": end[1]},
        "distance_km": profile.path.length_km,
        "azimuth_deg": profile.path.azimuth_deg,
        "verdict": planned.verdict,
        "free_space_loss_db": known(planned.free_space_loss_db),
        "diffraction_loss_db": known(planned.diffraction_loss_db),
        "total_loss_db": known(planned.total_loss_db),
        "loss_model": planned.loss_model,
        "clear_masts_m": known(planned.lowest_masts.both_m),
        "sensible_masts_m": known(planned.sensible_masts.both_m),
        "shaded_ends": [*map(bool, planned.shaded_ends)],
        "obstacle": obstacle and {name: known(v) for name, v in obstacle._asdict().items()},
        "profile": {name: [*map(known, line[kept].round(3))] for name, line in lines.items()},
    }


def viewshed(terrain: HeightMap, site: Position, **settings: Any) -> Answer:
    """The areas seen and hidden, and a picture of them to lay over the relief."""
    found = find_viewshed(terrain, site, **settings)
    visible = found.visible.values
    colours = np.zeros((*visible.shape, 4), np.uint8)
    colours[visible == 1], colours[visible == 0] = _SEEN, _HIDDEN
    return {
        "visible_km2": found.visible_km2,
        "hidden_km2": found.hidden_km2,
        "unknown_km2": found.unknown_km2,
        "shaded": shading_ground(terrain, found.station, found.relief) is not None,
        "picture": picture(found.visible, colours, "png"),
    }


def _skyline(ground: Floats) -> list[int]:
    """The ends, and the highest point of each stretch. A gap in a stretch counts as highest."""
    stretches = np.array_split(np.arange(len(ground)), min(_CHART_POINTS, len(ground)))
    return sorted({0, len(ground) - 1, *(int(part[ground[part].argmax()]) for part in stretches)})

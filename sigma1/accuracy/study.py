"""A map against reference heights, by each formula and in each class of terrain."""

import warnings
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from emulator.errors import OdraWarning
from emulator.host.files import PathLike
from emulator.host.text import counted
from sigma1.accuracy.classes import RULE, TerrainClass, classify
from sigma1.accuracy.published import AIMS, LARGE_ERROR, PUBLISHED, Published
from sigma1.accuracy.routes import Reference
from sigma1.accuracy.statistics import Comparison, Histogram, compare, histogram
from sigma1.errors import MapError
from sigma1.grid.interpolation import Method
from sigma1.maps.gridmap import GridMap
from sigma1.sources.points import BY_RULE, read_points
from sigma1.sources.tables.layout import ColumnChoice
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import Bounds
from sigma1.terrain.rasters import Floats


@dataclass(frozen=True)
class Result:
    """One formula in one class of terrain. Only a grid map has a 1986 table."""

    method: str
    formula: str
    terrain: TerrainClass
    comparison: Comparison
    rms: float
    share_large: float
    histogram: Histogram
    published: Published | None

    @property
    def label(self) -> str:
        """`5-1 (idw)`."""
        return f"{self.formula} ({self.method})"

    def facts(self) -> dict[str, Any]:
        """For a JSON report."""
        old = self.published
        return {
            "method": self.method,
            "formula": self.formula,
            "terrain": self.terrain,
            **asdict(self.comparison),
            "rms": self.rms,
            "rms_aim": AIMS.get(self.terrain),
            f"share_over_{LARGE_ERROR}_m": self.share_large,
            "histogram": asdict(self.histogram),
            "report": {"table": old.table, **asdict(old.comparison)} if old else None,
        }


@dataclass(frozen=True)
class Study:
    """`points` were compared; at `unknown` more, the map has no height."""

    reference: str
    points: int
    unknown: int
    results: list[Result]

    def facts(self) -> dict[str, Any]:
        """For a JSON report."""
        tables = [result.facts() for result in self.results]
        counts = {"points": self.points, "unknown": self.unknown}
        return {"reference": self.reference, **counts, "classes": RULE, "tables": tables}


def run_study(terrain: HeightMap, reference: Reference, methods: Sequence[str]) -> Study:
    """Every formula is judged on the same points: those at which they all give a height."""
    answers = np.array([terrain.heights(reference.lat, reference.lon, m) for m in methods])
    known = ~np.isnan(answers).any(axis=0)
    if not known.any():
        raise MapError(
            f"{terrain.executive.image_name}: has a height at none of the {len(known):,} reference "
            f"points; give points on the map, which lies at {terrain.bounds}"
        )
    results = [
        _result(terrain, method, kind, reference.height[chosen], heights[chosen])
        for method, heights in zip(methods, answers, strict=True)
        for kind in TerrainClass
        if (chosen := known & ((reference.terrain == kind) | (kind is TerrainClass.ALL))).any()
    ]
    return Study(reference.about, int(known.sum()), int((~known).sum()), results)


def surveyed(
    terrain: HeightMap,
    path: PathLike,
    crs: str | None,
    bounds: Bounds | None,
    choice: ColumnChoice = BY_RULE,
) -> Reference:
    """A table of surveyed points. With no other terrain at hand, the map gives their classes."""
    lat, lon, height, _ = read_points(path, crs, area=terrain.bounds, surveyed=True, choice=choice)
    inside = bounds.contains(lat, lon) if bounds else ~np.isnan(lat)
    wanted = inside & ~np.isnan(height)
    if not wanted.any():
        where = f" within {bounds}" if bounds else ""
        raise MapError(f"{path}: has no point with a height{where}; check the file")
    if lacking := int(np.count_nonzero(inside & ~wanted)):
        message = f"{path}: left out {counted(lacking, 'point')} with no height"
        warnings.warn(message, OdraWarning, stacklevel=2)
    lat, lon = lat[wanted], lon[wanted]
    classes = classify(terrain.heights, lat, lon)
    return Reference(lat, lon, height[wanted], classes, f"the surveyed points in {path}")


def _result(
    terrain: HeightMap, method: str, kind: TerrainClass, reference: Floats, heights: Floats
) -> Result:
    differences, is_grid = heights - reference, isinstance(terrain, GridMap)
    return Result(
        method=method,
        formula=Method(method).formula if is_grid else "3-2",
        terrain=kind,
        comparison=compare(reference, heights),
        rms=float(np.sqrt(np.mean(differences**2))),
        share_large=float(np.mean(np.abs(differences) > LARGE_ERROR)),
        histogram=histogram(differences),
        published=PUBLISHED.get((method, kind)) if is_grid else None,
    )

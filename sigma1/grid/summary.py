"""The figures that `sigma1 info` gives for a grid map."""

from typing import Any

import numpy as np

from sigma1.grid.gridmap import GridMap
from sigma1.programs.sheets import list_sheets


def summarise(grid: GridMap) -> dict[str, Any]:
    """A map's extent, size and range of heights. This reads every sheet."""
    nodes, peaks = grid.raster().values, grid.summits().height
    known = nodes[~np.isnan(nodes)]
    return {
        "map": grid.name,
        "name": grid.title,
        "provenance": grid.provenance,
        "synthetic": grid.synthetic,
        "bounds": grid.bounds._asdict(),
        "sheets": len(grid.generations),
        "generations": grid.generations,
        "words": sum(entry.words for entry in grid.executive.run(list_sheets, grid.frame)),
        "known_nodes": len(known),
        "lowest_node": int(known.min()) if len(known) else None,
        "highest_node": int(known.max()) if len(known) else None,
        "peaks": len(peaks),
        "highest_peak": float(peaks.max()) if len(peaks) else None,
    }

"""From a mountain to its bits: one point, followed through the disk to its height."""

import math
from itertools import takewhile
from typing import TYPE_CHECKING

import numpy as np

from emulator.archive.readings import word_readings
from emulator.executive.executive import Executive
from emulator.executive.job import Job
from emulator.media.geometry import BLOCK_WORDS
from sigma1.contours.graph import node_name
from sigma1.grid import packing
from sigma1.grid.frames import COLUMNS_PER_DEGREE, ROW_STEPS, ROWS, ROWS_PER_DEGREE, Frame
from sigma1.grid.interpolation import FORMULAS, Cells, Method, method_named
from sigma1.grid.schemas import sheet_schema
from sigma1.grid.sheet import Sheet
from sigma1.maps.gridmap import GridMap
from sigma1.programs.four_heights import integers_in
from sigma1.programs.sheets import SheetCoder
from sigma1.terrain.heightmap import HeightMap
from sigma1.terrain.positions import EARTH_RADIUS_M, Position
from sigma1.web.answers import Answer, known, real_reading

if TYPE_CHECKING:
    from sigma1.maps.contourmap import ContourMap

CORNERS = {"sw": (0, 0), "se": (1, 0), "nw": (0, 1), "ne": (1, 1)}

_HAIR = 1e-8  # degrees


def follow(terrain: HeightMap, point: Position, method: str, corner: str | None) -> Answer:
    """As many steps as the map has for a point. `corner` is the node; by default, the nearest."""
    reading = terrain.reading(*point, method)
    answer: Answer = {"lat": point[0], "lon": point[1], "height": known(reading.height)}
    if not isinstance(terrain, GridMap):
        return answer | _searched(terrain, point, reading.details)  # type: ignore[arg-type]
    if (generation := reading.details["generation"]) is None:
        return answer
    _, _, north, east = terrain.frame.sheet_bounds(generation)
    on_edge = point[0] >= north - _HAIR or point[1] >= east - _HAIR
    answer["sheet"] = {**_numbered(terrain.frame, generation), "on_edge": on_edge}
    if generation in terrain.generations:
        # An Executive of its own, so that its log does not outlive the request.
        arguments = terrain.frame, generation, point, method_named(method), corner
        answer |= Executive(terrain.executive.disk).run(_read_node, *arguments)
    return answer


def _searched(terrain: "ContourMap", point: Position, details: Answer) -> Answer:
    visits, near = terrain.walk(*point).visits, details["neighbours"]
    heights = terrain.graph.heights
    return {
        "walk": [
            {"node": node_name(n), "height": float(heights[n]) if n else None, "inside": inside}
            for n, inside in visits
        ],
        "neighbours": near,
    }


def _numbered(frame: Frame, generation: int) -> Answer:
    lw, before = divmod(generation - 1, frame.across)
    south, west, _, _ = frame.bounds
    return {
        "name": frame.file_name,
        "generation": generation,
        "lw": lw,
        "lk": before + 1,
        "across": frame.across,
        "up": frame.up,
        "south": south,
        "west": west,
        "width_minutes": 60 * frame.column_steps / COLUMNS_PER_DEGREE,
        "depth_minutes": 60 * ROW_STEPS / ROWS_PER_DEGREE,
        "rows": ROWS,
        "columns": frame.columns,
        "reals_per_row": frame.reals_per_row,
    }


def _read_node(
    job: Job, frame: Frame, generation: int, point: Position, method: Method, corner: str | None
) -> Answer:
    """A hosted program that finds a point's cell, and fetches the REAL that holds one node."""
    sheet = SheetCoder(job, frame).read_sound(generation)
    x, y = map(float, np.subtract(frame.position(*point), frame.origin(generation)))
    column, row = min(int(x), frame.column_steps - 1), min(int(y), ROW_STEPS - 1)
    cell = _cell(sheet, row, column, (x - column, y - row), point[0], method)
    corner = corner or min(cell["samples"][:4], key=lambda s: s["distance_m"])["name"]
    east, north = CORNERS[corner]
    return {"cell": {**cell, "corner": corner}, **_stored(job, sheet, row + north, column + east)}


def _stored(job: Job, sheet: Sheet, row: int, column: int) -> Answer:
    frame, geometry = sheet.frame, job.disk.label.geometry
    fields = sheet_schema(frame, sheet.counts).subcons
    header = sum(f.subcon.width for f in takewhile(lambda f: f.name != "heights", fields))
    per_real = 2 * frame.heights_per_integer
    number, place = divmod(column, per_real)
    word = header + 2 * (row * frame.reals_per_row + number)
    with job.open(frame.file_name, sheet.generation) as file:
        entry = file.entry
        bucket, offset = divmod(word, entry.bucket_words)
        words = file.read_bucket(bucket + 1)[offset : offset + 2]
    integers = codes = integers_in(job, words)
    if frame.heights_per_integer == 2:
        codes = [m for k in integers for m in packing.unpack(k)]
    block, body = entry.block_of(word), 2 * ROWS * frame.reals_per_row
    return {
        "file": {
            **entry.summary(),
            "parts": {"header": header, "heights": body, "peaks": entry.words - header - body},
            "word": word,
        },
        "pack": {"block": block, "address": geometry.address(block)._asdict()},
        "bucket": {
            "number": bucket + 1,
            "count": entry.buckets,
            "words": entry.bucket_words,
            "block_words": BLOCK_WORDS,
            "offset": offset,
        },
        "real": {**real_reading(words), "row": row + 1, "column": column + 1, "number": number + 1},
        "words": [word_readings(word) for word in words.tolist()],
        "integers": integers,
        "multiplier": packing.MULTIPLIER if frame.heights_per_integer == 2 else None,
        "heights": [
            {
                "code": code,
                "column": at + 1,
                "spare": at >= frame.columns,
                "height": code if at < frame.columns and sheet.known[row, at] else None,
                "followed": at == column,
            }
            for at, code in enumerate(codes, column - place)
        ],
    }


def _cell(
    sheet: Sheet, row: int, column: int, at: tuple[float, float], lat: float, method: Method
) -> Answer:
    """The samples round a point, and the share of each in its height."""
    nodes = np.where(sheet.known, sheet.heights, np.nan)
    samples = [(name, e, n, nodes[row + n, column + e]) for name, (e, n) in CORNERS.items()]
    peak = _peak_in(sheet, row, column)
    aspect = math.cos(math.radians(lat)) * ROWS_PER_DEGREE / COLUMNS_PER_DEGREE
    # Every formula is linear in the heights: with one sample at 1 m, it gives that one's share.
    unit, ones = np.eye(5), np.ones(5)
    cells = Cells(
        east=at[0] * ones,
        north=at[1] * ones,
        nodes=(unit[0], unit[1], unit[2], unit[3]),
        aspect=lambda: aspect * ones,
        peaks=lambda: np.array([peak[0] * ones, peak[1] * ones, unit[4]]),
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        shares, steps = np.asarray(FORMULAS[method](cells)), np.asarray(cells.samples()[1])[:, 0]
    metres = steps * math.radians(EARTH_RADIUS_M) / ROWS_PER_DEGREE
    return {
        "east": at[0],
        "north": at[1],
        "formula": method.formula,
        "samples": [
            {"name": name, "east": e, "north": n, "height": known(h), "distance_m": d, "share": s}
            for (name, e, n, h), d, s in zip(
                [*samples, ("peak", *peak)], metres.tolist(), shares.tolist(), strict=True
            )
            if math.isfinite(d)
        ],
    }


def _peak_in(sheet: Sheet, row: int, column: int) -> tuple[float, float, float]:
    """The east, north and height of a cell's highest peak; infinitely far away if it has none."""
    rows, columns, inside = sheet.peak_cells()
    here = sheet.summits.where(inside & (rows == row) & (columns == column))
    if not len(here.height):
        return math.inf, math.inf, 0.0
    lat, lon, height = here.where(here.height.argmax())
    x, y = np.subtract(sheet.frame.position(lat, lon), sheet.frame.origin(sheet.generation))
    return float(x - column), float(y - row), float(height)

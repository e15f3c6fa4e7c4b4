"""The words of a sheet or of the contour map, each with its field, its meaning and its evidence."""

from functools import partial

import numpy as np

from emulator.archive.annotate import Section, annotate, file_title
from emulator.archive.readings import real_text
from emulator.executive.job import Job
from emulator.words.real import real_view
from emulator.words.word import Words, signed
from sigma1.contours.graph import node_name
from sigma1.contours.schemas import GRAPH, GRAPH_FILE, RECORDS_FILE, record_schema
from sigma1.contours.stored import ADDRESS, LENGTH, Y_MAX, Y_MIN, Graph
from sigma1.errors import MapError
from sigma1.grid import packing
from sigma1.grid.frames import Frame
from sigma1.grid.schemas import ANGLES, NODE_COUNT_WORD, counts_of, sheet_schema


def dump_sheet(job: Job, frame: Frame, generation: int) -> Section:
    """A hosted program that reads a sheet without trusting it, so a cut one is shown too."""
    with job.open(frame.file_name, generation) as file:
        words, entry = file.read_words(), file.entry
    counts = counts_of(int(words[NODE_COUNT_WORD]) if len(words) > NODE_COUNT_WORD else 0)
    describers = dict.fromkeys([*ANGLES, "lon", "lat"], _angle)
    notes = annotate(
        sheet_schema(frame, counts), words, {**describers, "heights": partial(_heights, frame)}
    )
    title = (
        f"{file_title(entry)}\n"
        f"heights[r,n] is REAL n of row r from the south; places after the {frame.columns} of a "
        "row are spare"
    )
    return Section(title, notes)


def _angle(words: Words) -> str:
    real = real_view(words)
    radians = real_text(float(real), bool(real.normalised), bool(real.flagged))
    return f"{np.degrees(float(real)):.8g}° = {radians}"


def _heights(frame: Frame, words: Words) -> str:
    places, void = signed(words).tolist(), packing.NO_DATA
    if frame.heights_per_integer == 2:
        places, void = [m for k in places for m in packing.unpack(k)], packing.NO_DATA_CODE
    return " ".join("none" if height == void else str(height) for height in places)


def dump_graph(job: Job) -> Section:
    """The search graph's file, sound or not."""
    with job.open(GRAPH_FILE) as file:
        return Section(f"{file.entry}: {file.words:,} words", annotate(GRAPH, file.read_words()))


def dump_record(job: Job, graph: Graph, node: int) -> Section:
    """One node's record, as long as the graph says that it is."""
    if node > graph.contours:
        raise MapError(
            f"{job.executive.image_name}: has no contour {node}; choose 1 to {graph.contours}, "
            "or 0 for U"
        )
    address, length, y_min, y_max = graph.nodes[node, [ADDRESS, LENGTH, Y_MIN, Y_MAX]].tolist()
    with job.open(RECORDS_FILE) as file:
        words = file.read_words(address - 1, length)
    title = f"{file.entry}, record {node_name(node)}: {length:,} words from word {address:,}"
    rows = y_max - y_min + 1
    return Section(title, annotate(record_schema(length - rows - 3), words))

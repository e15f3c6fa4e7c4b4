"""The contour map's words, each with its field and that field's evidence."""

from emulator.archive.annotate import Section, annotate
from emulator.executive.job import Job
from sigma1.contours.graph import node_name
from sigma1.contours.schemas import GRAPH, GRAPH_FILE, RECORDS_FILE, record_schema
from sigma1.contours.stored import ADDRESS, LENGTH, Y_MAX, Y_MIN, Graph
from sigma1.errors import MapError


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

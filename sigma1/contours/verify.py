"""Checking the contour map's two files, each alone and against the other."""

from dataclasses import dataclass

from emulator.errors import DiskError
from emulator.executive.executive import Executive
from sigma1.contours.graph import U, parents_in
from sigma1.contours.stored import X_MAX, X_MIN, Y_MAX, Y_MIN, Graph
from sigma1.grid.verify import Problem
from sigma1.programs.contours import each_record, list_contour_files, read_graph


@dataclass(frozen=True)
class ContourVerdict:
    """What was checked, and which checks failed: `graph`, `record` or `nesting`."""

    contours: int
    problems: list[Problem]


def verify_contours(executive: Executive) -> ContourVerdict:
    """Check the search graph and every record."""
    generation = executive.run(list_contour_files)[-1].generation

    def problem(check: str, fault: object) -> Problem:
        return Problem(generation, check, str(fault).removeprefix(f"{executive.image_name}: "))

    try:
        graph = executive.run(read_graph)
    except DiskError as error:
        return ContourVerdict(0, [problem("graph", error)])
    problems = [problem("nesting", fault) for fault in _nesting_faults(graph)]
    try:
        with executive.job("check_records") as job:
            found = each_record(job, graph, range(len(graph.nodes)))
            problems += [problem("record", one) for _, one in found if isinstance(one, DiskError)]
    except DiskError as error:
        problems.append(problem("record", error))
    return ContourVerdict(graph.contours, problems)


def _nesting_faults(graph: Graph) -> list[str]:
    """A closing line may run anywhere outside the map, so boxes are compared only inside it."""
    boxes = graph.nodes[:, : Y_MAX + 1].clip(0, [graph.grid.across] * 2 + [graph.grid.up] * 2)
    return [
        f"contour {node} reaches outside contour {parent}, which should hold it"
        for node, parent in enumerate(parents_in(graph.sequence))
        if parent != U
        and any(
            boxes[node, low] < boxes[parent, low] - 1 or boxes[node, high] > boxes[parent, high] + 1
            for low, high in ((X_MIN, X_MAX), (Y_MIN, Y_MAX))
        )
    ]

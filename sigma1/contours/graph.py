"""From the nesting tree to the coding sequence, and from that to the search graph (§3.3.4).

Nodes are numbers: the map's edge U is 0, and contours count from 1.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

U = 0
EXTREMUM = -1
"""The report's null contour, ∅."""


class Transition(NamedTuple):
    """An edge of the search graph, taken when a point is inside `source` or when it is not."""

    source: int
    inside: bool
    target: int


def innermost_first(parents: Sequence[int]) -> list[int]:
    """The nodes of a tree, each after all that it holds. U's own parent is ignored."""
    children = defaultdict(list)
    for node in range(1, len(parents)):
        children[parents[node]].append(node)
    order, waiting = [], [U]
    while waiting:
        order.append(waiting.pop())
        waiting += children[order[-1]]
    return order[::-1]


def coding_sequence(parents: Sequence[int]) -> list[int]:
    """Outwards from each extremum, up to a contour that holds one not yet listed."""
    holders = set(parents[1:])
    sequence = []
    for node in innermost_first(parents)[:-1]:
        if node not in holders:
            sequence += [EXTREMUM, node]
        sequence.append(parents[node])
    return sequence


def transitions(sequence: Sequence[int]) -> Iterator[list[Transition]]:
    """The rows of table 3.1: the edges that each pair in the sequence gives, and lastly U's."""
    met_after = defaultdict(list)
    for inner, outer in pairwise(sequence):
        met_after[outer].append(inner)
    for inner, outer in pairwise(sequence):
        if inner == EXTREMUM:  # formula 3-3
            yield [Transition(outer, True, outer)]
        elif outer == EXTREMUM or outer not in met_after:
            yield []
        else:  # formula 3-4
            loop = [outer, *reversed(met_after.pop(outer)), outer]
            yield [Transition(a, a == outer, b) for a, b in pairwise(loop)]
    yield [Transition(U, False, U)]


def search_graph(sequence: Sequence[int]) -> tuple[list[int], list[int]]:
    """Where each node's yes edge leads, and its no edge."""
    count = max(sequence) + 1
    yes, no = [U] * count, [U] * count
    for row in transitions(sequence):
        for source, inside, target in row:
            edges = yes if inside else no
            edges[source] = target
    return yes, no


def parents_in(sequence: Sequence[int]) -> list[int]:
    """The nesting tree that a coding sequence describes."""
    parents = [U] * (max(sequence) + 1)
    for inner, outer in pairwise(sequence):
        if EXTREMUM not in (inner, outer):
            parents[inner] = outer
    return parents


def node_name(node: int) -> str:
    """`U`, `∅` or a contour's number."""
    return {U: "U", EXTREMUM: "∅"}.get(node, str(node))


def written(sequence: Sequence[int]) -> str:
    """A coding sequence as the report prints it, with ′ in place of its underlining."""
    seen, names = set(), []
    for node in sequence:
        is_met_again = node in seen and node != EXTREMUM
        names.append(f"{node_name(node)}′" if is_met_again else node_name(node))
        seen.add(node)
    return " ".join(names)

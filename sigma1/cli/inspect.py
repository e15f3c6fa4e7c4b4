"""`sigma1 info` and `verify`."""

from dataclasses import asdict
from typing import Annotated, Any

import typer

from emulator.executive.executive import Executive
from emulator.host.terminal import AsJson, Image, print_facts, print_json
from emulator.host.text import counted
from sigma1.contours.schemas import GRAPH_FILE, RECORDS_FILE
from sigma1.contours.summary import in_words
from sigma1.grid.frames import FRAMES
from sigma1.maps.opening import MapName, attached_map, chosen_maps
from sigma1.programs.verify import ContourVerdict, GridVerdict, verify_contours, verify_map
from sigma1.terrain.positions import Bounds

commands = typer.Typer()

OneMap = Annotated[
    MapName | None,
    typer.Option("--map", case_sensitive=False, help="The default is every map on the image."),
]


@commands.command()
def info(image: Image, name: OneMap = None, as_json: AsJson = False) -> None:
    """Describe the maps on an image."""
    with Executive(image) as executive:
        maps = [attached_map(executive, n).summary() for n in chosen_maps(executive, name)]
    if as_json:
        print_json({"maps": maps})
        return
    for index, summary in enumerate(maps):
        if index > 0:
            print()
        print_facts(_facts(summary))


@commands.command()
def verify(image: Image, name: OneMap = None, as_json: AsJson = False) -> None:
    """Check headers, heights, seams and peaks.

    Each sheet is also decoded and encoded again, which must give the same words. For a contour
    map, it checks the search graph and every record. The status is 1 if anything is wrong.
    """
    with Executive(image) as executive:
        verdicts = {n: _verdict(executive, n) for n in chosen_maps(executive, name)}
    passed = not any(verdict.problems for verdict in verdicts.values())
    if as_json:
        print_json({"ok": passed, "maps": [{"map": n, **asdict(v)} for n, v in verdicts.items()]})
    else:
        for found, verdict in verdicts.items():
            for problem in verdict.problems:
                print(f"{problem.check}: {problem.message}")
            print(
                f"{image}: {found}: {_checked(verdict)} checked; "
                + (counted(len(verdict.problems), "problem") if verdict.problems else "all sound")
            )
    raise typer.Exit(0 if passed else 1)


def _verdict(executive: Executive, name: MapName) -> GridVerdict | ContourVerdict:
    if name is MapName.CONTOURS:
        return verify_contours(executive)
    return executive.run(verify_map, FRAMES[name])


def _checked(verdict: GridVerdict | ContourVerdict) -> str:
    if isinstance(verdict, ContourVerdict):
        return f"the search graph and {counted(verdict.contours, 'contour')}"
    return (
        f"{counted(verdict.sheets, 'sheet')}, {counted(verdict.seams, 'seam')} and "
        f"{counted(verdict.peaks, 'peak')}"
    )


def _facts(summary: dict[str, Any]) -> list[tuple[str, object]]:
    if summary["map"] == MapName.CONTOURS:
        files = f"contours, in the files {RECORDS_FILE} and {GRAPH_FILE}"
        return [("Map", files), ("Terrain", summary["provenance"]), *in_words(summary)]
    nodes, peaks = f"{summary['known_nodes']:,} known", f"{summary['peaks']:,}"
    if summary["known_nodes"]:
        nodes += f", from {summary['lowest_node']} to {summary['highest_node']} m"
    if summary["peaks"]:
        peaks += f", up to {summary['highest_peak']:g} m"
    return [
        ("Map", f"{summary['map']}, in the file {summary['name']}"),
        ("Terrain", summary["provenance"]),
        ("Area", Bounds(**summary["bounds"])),
        ("Sheets", f"{summary['sheets']:,} of {len(FRAMES[summary['map']].generations)}"),
        ("Words", f"{summary['words']:,}"),
        ("Nodes", nodes),
        ("Peaks", peaks),
    ]

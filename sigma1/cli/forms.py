"""`sigma1 forms`."""

import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from emulator.executive.executive import Executive, executive_for_writing
from emulator.host.files import check_output, host_errors, write_bytes
from emulator.host.progress import progress_bar
from emulator.host.tables import write_rows, write_table
from emulator.host.terminal import AsJson, Date, Force, Image, print_json
from emulator.host.text import counted
from emulator.media.catalogue import DEFAULT_DATE
from sigma1.cli.options import CommandWithAt, GridName, position_of
from sigma1.grid.forms.grids import GRIDS, Choice, Corner
from sigma1.output.file_names import check_table_name

forms = typer.Typer(help="Write, load and check the report's paper forms.", no_args_is_help=True)
commands = typer.Typer()
commands.add_typer(forms, name="forms")


class GridMetres(StrEnum):
    """The grids, in metres."""

    FINE = "250"
    MIDDLE = "500"
    COARSE = "1000"


def _span(text: str) -> range:
    found = re.fullmatch(r"(\d{1,3})(?:[-:](\d{1,3}))?", text)
    if not (found and (span := range(int(found[1]), int(found[2] or found[1]) + 1))):
        raise typer.BadParameter("give the first and the last, as 45-57")
    return span


Files = Annotated[list[Path], typer.Argument(metavar="FORM...", help="Forms, or folders of them.")]
NewGrid = Annotated[GridMetres, typer.Option("--grid", help="The form's grid, in metres.")]
ItsGrid = Annotated[
    GridMetres | None, typer.Option("--grid", help="The grid, in metres, of forms that name none.")
]
WhichGridMap = Annotated[
    GridName | None,
    typer.Option("--map", case_sensitive=False, help="The default is whichever the image holds."),
]
Sheet = Annotated[int | None, typer.Option(metavar="N", help="The sheet, by its generation.")]
At = Annotated[
    tuple[str, str] | None, typer.Option(metavar="LAT LON", help="The sheet, by any point in it.")
]
Span = Annotated[
    range | None, typer.Option(parser=_span, metavar="A-B", help="Only from A to B, as in 45-57.")
]
FormOutput = Annotated[
    Path | None, typer.Option("--output", "-o", help="Where to write. The default is to print.")
]
Semicolons = Annotated[
    bool, typer.Option("--semicolons", help="Separate cells as Excel does in a Polish locale.")
]


@forms.command()
def example(output: FormOutput = None, force: Force = False) -> None:
    """Write the report's own fragment of a form (Figure 4.2)."""
    from sigma1.grid.forms.form_files import EXAMPLE

    if output:
        check_table_name(output)
        write_bytes(output, EXAMPLE.read_bytes(), force)
    else:
        print(EXAMPLE.read_text("ascii"), end="")


@forms.command(cls=CommandWithAt)
def blank(
    spacing: NewGrid = GridMetres.FINE,
    at: At = None,
    rows: Span = None,
    columns: Span = None,
    output: FormOutput = None,
    semicolons: Semicolons = False,
    force: Force = False,
) -> None:
    """Write an empty form to fill in."""
    from sigma1.grid.forms.form import Form
    from sigma1.grid.forms.form_files import form_rows

    grid = GRIDS[int(spacing)]
    form = Form.blank(grid, Corner.at(grid, *position_of(*at)) if at else None)
    _write(form_rows(form.part(rows, columns)), output, semicolons, force)


@forms.command(cls=CommandWithAt)
def export(
    image: Image,
    spacing: NewGrid = GridMetres.FINE,
    name: WhichGridMap = None,
    sheet: Sheet = None,
    at: At = None,
    rows: Span = None,
    columns: Span = None,
    output: FormOutput = None,
    semicolons: Semicolons = False,
    force: Force = False,
) -> None:
    """Write a sheet of a map as a form.

    With no --sheet or --at, write the forms of the whole map into the folder that -o names.
    """
    from sigma1.grid.forms.form_files import file_name, form_rows
    from sigma1.maps.opening import frame_on
    from sigma1.programs.forms import copy_forms

    grid, choice = GRIDS[int(spacing)], _choice(spacing, sheet, at)
    if sheet is None and not at and (not output or output.suffix.lower() == ".csv"):
        raise typer.BadParameter("give --sheet or --at for one form, or -o FOLDER for all")
    with Executive(image) as executive, progress_bar("Reading sheets"):
        frame = frame_on(executive, name, must_exist=True)
        corner = choice.corner(grid, frame)
        found = [f.part(rows, columns) for f in executive.run(copy_forms, frame, grid, corner)]
    targets = [output]
    if output and not corner:
        with host_errors(output):
            output.mkdir(exist_ok=True)
        targets = [output / file_name(grid, form.corner) for form in found if form.corner]
    for target in filter(None, targets):
        check_output(target, force, image)
    for form, path in zip(found, targets, strict=True):
        _write(form_rows(form), path, semicolons, force)
    if output:
        print(f"{output}: {counted(len(found), 'form')} of the {grid} grid")


@forms.command(cls=CommandWithAt)
def load(
    image: Image,
    files: Files,
    spacing: ItsGrid = None,
    name: WhichGridMap = None,
    sheet: Sheet = None,
    at: At = None,
    date: Date = None,
    force: Annotated[
        bool,
        typer.Option("--force", help="Replace heights and peaks of the map or of other forms."),
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Merge forms into a map. The 500 m and 1000 m grids are interpolated to 250 m.

    The image is made if it does not exist, with the south map unless --map says otherwise.
    """
    from sigma1.grid.forms.form_files import read_forms
    from sigma1.maps.opening import frame_on
    from sigma1.programs.forms import load_forms

    with progress_bar("Loading forms"):
        choice, found = _choice(spacing, sheet, at), read_forms(files)
        with executive_for_writing(image, date=date or DEFAULT_DATE) as executive:
            frame = frame_on(executive, name, must_exist=False)
            changes = executive.run(load_forms, frame, found, choice, force)
    sheets = [change.facts() for change in changes]
    _report(executive, as_json, {"map": frame.name, "forms": len(found), "sheets": sheets})


@forms.command()
def compare(first: Path, second: Path, as_json: AsJson = False) -> None:
    """Compare two typed copies of a form, cell by cell. The status is 1 if they differ."""
    from sigma1.grid.forms.form_files import read_form
    from sigma1.programs.forms import compare_keyings

    executive = Executive()
    cells, found = executive.run(compare_keyings, read_form(first), read_form(second))
    facts = {"ok": not found, "cells": cells, "differences": [*map(asdict, found)]}
    _report(executive, as_json, facts)
    raise typer.Exit(1 if found else 0)


@forms.command()
def check(files: Files, spacing: ItsGrid = None, as_json: AsJson = False) -> None:
    """List heights that do not fit their neighbours. The status is 1 if there are any."""
    from sigma1.grid.forms.form_files import read_forms
    from sigma1.programs.forms import find_gross_errors

    executive, found = Executive(), read_forms(files)
    results = executive.run(find_gross_errors, found, GRIDS[int(spacing)] if spacing else None)
    passed = not any(places for _, places in results)
    listed = [
        {"file": form.name, "nodes": nodes, "suspects": [*map(asdict, places)]}
        for form, (nodes, places) in zip(found, results, strict=True)
    ]
    _report(executive, as_json, {"ok": passed, "forms": listed})
    raise typer.Exit(0 if passed else 1)


def _choice(spacing: GridMetres | None, sheet: int | None, at: tuple[str, str] | None) -> Choice:
    if sheet is not None and at:
        raise typer.BadParameter("give --sheet or --at, not both")
    return Choice(GRIDS[int(spacing)] if spacing else None, sheet, position_of(*at) if at else None)


def _write(
    rows: Iterable[Sequence[object]], output: Path | None, semicolons: bool, force: bool
) -> None:
    delimiter = ";" if semicolons else ","
    if output:
        check_table_name(output)
        write_table(output, rows, force, delimiter=delimiter)
    else:
        write_rows(sys.stdout, rows, delimiter)


def _report(executive: Executive, as_json: bool, facts: dict[str, object]) -> None:
    if as_json:
        print_json({**facts, "clock": executive.clock.totals()})
    else:
        print(executive.printer, end="")

"""What `odra` and `sigma1` share: command groups, common options and output."""

import importlib
import json
import sys
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any

import typer

Image = Annotated[Path, typer.Argument(metavar="IMAGE", help="The disk image.")]
Output = Annotated[Path, typer.Option("--output", "-o", help="The file to write.")]
Force = Annotated[bool, typer.Option("--force", help="Replace what is already there.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Date = Annotated[
    datetime | None,
    typer.Option(
        formats=["%Y-%m-%d"],
        metavar="YYYY-MM-DD",
        help="The date to record. The default is 1986-01-01, never today's.",
    ),
]


def command_group(package: str, modules: Iterable[str], description: str) -> typer.Typer:
    """The commands in some modules of a package, each of which has a Typer named `commands`."""
    group = typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for module in modules:
        group.add_typer(importlib.import_module(f"{package}.{module}").commands)
    return group


def warn(message: str) -> None:
    """Tell the user something on standard error."""
    print(f"warning: {message}", file=sys.stderr)


def print_json(value: Any) -> None:
    """Print strict JSON, in ASCII so that any code page carries it."""
    print(json.dumps(value, indent=2, allow_nan=False))


def print_facts(facts: Iterable[tuple[str, object]]) -> None:
    """Print labels and values in two columns."""
    rows = list(facts)
    width = max(len(label) for label, _ in rows)
    for label, value in rows:
        print(f"{label:<{width}}  {value}")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print rows under headings. A heading that starts with `>` has its column on the right."""
    lines = [[heading.lstrip(">") for heading in headings], *([*map(str, row)] for row in rows)]
    formats = [
        f"{'>' if heading.startswith('>') else '<'}{max(len(line[column]) for line in lines)}"
        for column, heading in enumerate(headings)
    ]
    for line in lines:
        print("  ".join(map(format, line, formats)).rstrip())


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"odra1305 {version('odra1305')}")
        raise typer.Exit


def version_option(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """The top-level callback, which has only this option."""

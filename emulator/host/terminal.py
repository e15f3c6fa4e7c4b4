"""What `odra` and `sigma1` share: common options, output, and how a command ends."""

import importlib
import io
import json
import os
import pkgutil
import signal
import sys
import warnings
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

from emulator.errors import OdraError, OdraWarning
from emulator.host.files import describe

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


def command_group(package: str, description: str) -> typer.Typer:
    """The commands of a package: each of its modules may have a Typer named `commands`."""
    group = typer.Typer(
        help=description,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
        if found.name != "__main__":
            module = importlib.import_module(f"{package}.{found.name}")
            if hasattr(module, "commands"):
                group.add_typer(module.commands)
    return group


def run(app: typer.Typer, name: str, arguments: Sequence[str] | None) -> NoReturn:
    """Run a command line, and exit: 0 success, 1 bad input or a failed check, 2 wrong usage."""
    app.callback()(_version_option)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows code page lacks ↑ and ′
    before = signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # so that clean-up runs
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", OdraWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # one library's about another
            warnings.showwarning = lambda message, *_: warn(str(message))
            try:
                app(args=arguments, prog_name=name)
            finally:
                sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OdraError as error:
        print(f"error: {error}", file=sys.stderr)
    except OSError as error:
        print(f"error: {describe(error)}", file=sys.stderr)
    finally:
        signal.signal(signal.SIGTERM, before)
    sys.exit(1)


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


def counted(count: int, noun: str) -> str:
    """`1 sheet`, `1,200 sheets`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"odra1305 {version('odra1305')}")
        raise typer.Exit


def _version_option(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass

"""`odra decode` and `encode`."""

import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from emulator.archive.export_formats import Export, export_for
from emulator.cli import word_options as options
from emulator.cli.word_options import check_word_options, refuse_options
from emulator.host.files import check_output
from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Force, Output
from emulator.host.text import counted
from emulator.media.containers import Container
from emulator.media.dumps import Hints

commands = typer.Typer()

_SETTING = re.compile(r"([A-Z]\w*(?:\([-0-9,]+\))?)=([-+]?[0-9]{1,7})")


@commands.command()
def decode(
    source: options.ListingFile,
    file: options.DumpFile,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="A .json, .csv or .npz file to write.")
    ] = None,
    line: Annotated[
        int | None,
        typer.Option(min=1, help="Decode by the READ or WRITE on this line of the listing."),
    ] = None,
    common: Annotated[
        str | None, typer.Option(help="The COMMON block; // is the blank one.")
    ] = None,
    variables: Annotated[
        str | None,
        typer.Option(metavar="A,B,...", help="A record is these variables, in this order."),
    ] = None,
    text: Annotated[
        str | None, typer.Option(metavar="A,B,...", help="Show these numbers as Hollerith text.")
    ] = None,
    no_text: Annotated[bool, typer.Option("--no-text", help="Show no number as text.")] = False,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="N=VALUE",
            help="The value of a count that the list needs and the record lacks.",
        ),
    ] = None,
    one_trip: Annotated[
        bool | None,
        typer.Option("--one-trip/--zero-trip", help="Whether an implied DO runs at least once."),
    ] = None,
    offset: Annotated[
        int, typer.Option(min=0, help="Words to skip first; in each record, on a tape.")
    ] = 0,
    control_words: Annotated[
        int,
        typer.Option(min=0, max=1 << 24, help="Words to pass over, and keep, before each record."),
    ] = 0,
    repeat: Annotated[bool, typer.Option("--repeat", help="Decode records to the end.")] = False,
    count: Annotated[
        int | None, typer.Option(min=1, help="Decode this many records in all.")
    ] = None,
    cards: Annotated[
        bool, typer.Option("--cards", help="Each line is a card, even if it looks like octal.")
    ] = False,
    name: options.DiskFile = None,
    generation: options.Generation = None,
    tape_file: options.TapeFile = None,
    record: options.TapeRecord = None,
    container: options.From = None,
    tracks: options.TracksOption = None,
    first_column: options.FirstColumnOption = None,
    gaps: options.GapsOption = None,
    numbers: options.NumbersOption = None,
    unit: options.UnitName = None,
    compress: options.AsIfCompressed = False,
    format: Annotated[
        Export | None,
        typer.Option(
            case_sensitive=False,
            help="The output's format. By default, that of its suffix, or else json.",
        ),
    ] = None,
    as_json: AsJson = False,
    force: Force = False,
) -> None:
    """Turn words into values, by a FORTRAN listing.

    It uses the listing's declarations, or with --line one of its READ or WRITE statements.
    """
    from emulator.archive import exports
    from emulator.archive.decoding import ListingChoice, decode_file
    from emulator.archive.sources import WordChoice
    from emulator.archive.unformatted import RecordChoice

    hints = Hints(container, tracks, first_column, gaps, numbers)
    check_word_options(name, generation, hints, tape_file, record)
    if common is not None and variables is not None:
        raise typer.BadParameter("give --common or --variables, not both")
    if line:
        refuse_options("with --line", common=common, variables=variables, unit=unit)
    else:
        refuse_options(
            "without --line", set=settings or None, one_trip=one_trip, zero_trip=one_trip is False
        )
    if no_text:
        refuse_options("with --no-text", text=text)
    kind = _export_kind(output, format, as_json)
    if output:
        check_output(output, force, source, file)
    else:
        refuse_options("without -o", force=force)
    listing = ListingChoice(
        source,
        unit,
        compress,
        common,
        _names(variables),
        line,
        counts=_counts(settings or []),
        one_trip=one_trip,
        text=[] if no_text else _names(text),
    )
    words = WordChoice(file, hints, name, generation, tape_file, record)
    wanted = RecordChoice(offset, repeat, count, control_words, cards)
    decoded = decode_file(listing, words, wanted)
    if not output:
        exports.write_text(decoded, kind, sys.stdout)
        return
    check_output(output, force, *decoded.listing_files)
    with progress_bar("Decoding records") as progress:
        exports.save(decoded, kind, output, force, progress)
    sizes = [group.template.words for group in decoded.decoding.groups]
    shortest = f"{min(sizes):,} to " if min(sizes) < max(sizes) else ""
    records = counted(decoded.decoding.count, "record")
    print(f"{output}: {records} of {shortest}{counted(max(sizes), 'word')}")


@commands.command()
def encode(
    file: Annotated[Path, typer.Argument(metavar="JSON", help="What `odra decode` wrote.")],
    output: Output,
    to: Annotated[
        Container | None,
        typer.Option(case_sensitive=False, help="The container to write. The default is be24."),
    ] = None,
    force: Force = False,
) -> None:
    """Turn decoded JSON back into words or a tape. Only what was edited changes."""
    from emulator.archive.encoding import read_records, save_words

    check_output(output, force, file)
    with progress_bar("Encoding variables") as progress:
        records = read_records(file, progress)
    is_same = save_words(records, output, to, force)
    changed = f"{counted(records.edits.values, 'value')} changed"
    if records.edits.records:
        changed += f", and the words of {counted(records.edits.records, 'record')} corrected"
    print(f"{output}: {counted(records.words, 'word')}, {changed}")
    if is_same is not None:
        verdict = "is identical to" if is_same else "differs from"
        print(f"{output}: {verdict} the source, by SHA-256")


def _export_kind(output: Path | None, format: Export | None, as_json: bool) -> Export:
    if as_json and format not in (None, Export.JSON):
        raise typer.BadParameter(f"give --json or --format {format}, not both")
    kind = Export.JSON if as_json else format or export_for(output)
    if kind is Export.NPZ and not output:
        raise typer.BadParameter("npz needs a file; name one with -o")
    return kind


def _names(typed: str | None) -> list[str] | None:
    return None if typed is None else re.findall(r"[^,\s(]+(?:\([^()]*\))?", typed.upper())


def _counts(settings: list[str]) -> dict[str, int]:
    counts = {}
    for setting in settings:
        if not (found := _SETTING.fullmatch(setting.upper().replace(" ", ""))):
            raise typer.BadParameter(f"{setting!r} is no count; write it as --set N=10")
        counts[found[1]] = int(found[2])
    return counts

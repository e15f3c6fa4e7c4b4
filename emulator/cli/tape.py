"""`odra tape ls`, `get` and `put`."""

from itertools import groupby
from pathlib import Path
from typing import Annotated, Any

import typer

from emulator.archive import tapes
from emulator.cli.word_options import (
    FirstColumnOption,
    GapsOption,
    InputPacking,
    NumbersOption,
    PackingOption,
    RecordWords,
    TapeFile,
    TapeRecord,
    TracksOption,
)
from emulator.host.files import check_output
from emulator.host.terminal import AsJson, Force, Output, print_json, print_table
from emulator.host.text import counted
from emulator.media.dumps import DEFAULT_RECORD_WORDS, Hints, read_words, records_of
from emulator.media.tape import TapeFormat, read_tape
from emulator.media.tracks import NINE_TRACK
from emulator.words.packing import Packing

commands = typer.Typer()
group = typer.Typer(help="List, read and write tape images.", no_args_is_help=True)
commands.add_typer(group, name="tape")

TapePath = Annotated[Path, typer.Argument(metavar="TAPE", help="The tape image.")]
Format = Annotated[
    TapeFormat | None,
    typer.Option(
        case_sensitive=False, help="The tape image's format. By default, guessed from its content."
    ),
]


@group.command()
def ls(
    path: TapePath, format: Format = None, tracks: TracksOption = None, as_json: AsJson = False
) -> None:
    """List a tape's records and marks."""
    tape = read_tape(path, format, tracks)
    rows = tapes.listing(tape)
    if as_json:
        facts = {"tracks": int(tape.recording.tracks), "parity": tape.recording.parity}
        print_json({"format": tape.format, **facts, "items": rows, "faults": tape.faults})
        return
    alike = groupby(rows, lambda row: [row.get(key) for key in ("kind", "byte", "bytes", "fault")])
    print_table(
        [">FILE", "RECORDS", ">WORDS", ">BYTES", "STARTS", "FAULT"],
        (_line(list(run)) for _, run in alike),
    )
    files = sum(map(bool, tape.files))
    recording = "" if tape.recording == NINE_TRACK else f", {tape.recording}"
    records = counted(len(tape.records), "record")
    print(f"{tape.format} format{recording}: {records} in {counted(files, 'file')}")


@group.command()
def get(
    path: TapePath,
    output: Output,
    file: TapeFile = None,
    record: TapeRecord = None,
    packing: PackingOption = Packing.BE24,
    format: Format = None,
    tracks: TracksOption = None,
    force: Force = False,
) -> None:
    """Copy a tape's words, or one file's or record's, to the host."""
    check_output(output, force, path)
    records = tapes.chosen_records(read_tape(path, format, tracks), path, file, record)
    words = tapes.save_records(output, list(records.values()), packing, force)
    print(f"{output}: {counted(words, 'word')} from {counted(len(records), 'record')}")


@group.command()
def put(
    path: TapePath,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The host file of words.")],
    record_words: RecordWords = None,
    packing: InputPacking = None,
    tracks: TracksOption = None,
    first_column: FirstColumnOption = None,
    gaps: GapsOption = None,
    numbers: NumbersOption = None,
    format: Annotated[
        TapeFormat | None,
        typer.Option(case_sensitive=False, help="A new tape is tap, unless it is named *.icl."),
    ] = None,
) -> None:
    """Add a host file of words to a tape. The tape is made if need be."""
    words = read_words(file, packing, Hints(first_column=first_column, gaps=gaps, numbers=numbers))
    records = records_of(words, record_words or DEFAULT_RECORD_WORDS)
    number = tapes.append_file(path, records, format, tracks)
    print(f"{path}: wrote file {number}, {counted(len(records), 'record')}")


def _line(run: list[dict[str, Any]]) -> list[object]:
    first, last = run[0], run[-1]
    if first["kind"] != "record":
        kind = f"{first['kind']} x {len(run)}" if len(run) > 1 else first["kind"]
        return ["", kind, "", first.get("bytes", ""), first.get("text", "")[:40], ""]
    numbers = f"{first['record']}-{last['record']}" if len(run) > 1 else first["record"]
    sizes = first["words"], first["bytes"]
    return [first["file"], numbers, *sizes, first["starts"], first["fault"] or ""]

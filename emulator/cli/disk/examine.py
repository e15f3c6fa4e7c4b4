"""`odra disk check`, `dump` and `diff`."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli.word_options import Generation
from emulator.host.terminal import AsJson, Image, print_json
from emulator.host.text import counted

if TYPE_CHECKING:
    from emulator.archive.diff import FileDifference

commands = typer.Typer()


@commands.command()
def check(image: Image, as_json: AsJson = False) -> None:
    """List all that is amiss in the label, catalogues and files."""
    from emulator.archive.check import check_disk, is_sound
    from emulator.archive.survey import survey_image

    survey = survey_image(image)
    findings, files = check_disk(survey), len(survey.volume.entries)
    sound = is_sound(findings)
    if as_json:
        rows = [
            {
                "severity": finding.severity,
                "block": finding.block,
                "name": finding.entry and finding.entry.name,
                "generation": finding.entry and finding.entry.generation,
                "message": finding.message,
            }
            for finding in findings
        ]
        print_json({"ok": sound, "files": files, "findings": rows})
    else:
        for finding in findings:
            print(f"{finding.severity}: {finding}")
        verdict = "all sound" if sound else "copy what can be read with `odra disk salvage`"
        print(f"{image}: {counted(files, 'file')}, {counted(len(findings), 'finding')}; {verdict}")
    raise typer.Exit(0 if sound else 1)


@commands.command()
def dump(
    image: Image,
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="Show this file.")] = None,
    generation: Generation = None,
    block: Annotated[int | None, typer.Option(min=0, help="Show this block.")] = None,
    count: Annotated[int | None, typer.Option(min=1, help="How many blocks, from --block.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show each word with its field and that field's evidence."""
    from emulator.archive.annotate import write_sections
    from emulator.archive.dump import dump_blocks, dump_disk, dump_file
    from emulator.archive.survey import survey_image

    if name is not None and block is not None:
        raise typer.BadParameter("give a NAME or --block, not both")
    if (name is None and generation is not None) or (block is None and count is not None):
        raise typer.BadParameter("--generation needs a NAME, and --count needs --block")
    survey = survey_image(image)
    survey.warn_of_damage()
    if name is not None:
        sections = dump_file(survey, name, generation)
    else:
        sections = dump_disk(survey) if block is None else dump_blocks(survey, block, count or 1)
    write_sections(list(sections), sys.stdout, as_json)


@commands.command()
def diff(
    first: Annotated[Path, typer.Argument(metavar="FIRST", help="A disk image.")],
    second: Annotated[Path, typer.Argument(metavar="SECOND", help="The image to compare it with.")],
    limit: Annotated[
        int, typer.Option(min=0, help="List at most this many differing words for each file.")
    ] = 20,
    as_json: AsJson = False,
) -> None:
    """Name the files and words that differ. The status is 0 only if no byte does."""
    from emulator.archive.diff import compare
    from emulator.archive.survey import survey_image

    surveys = survey_image(first), survey_image(second)
    for survey in surveys:
        survey.warn_of_damage()
    found = compare(*surveys, limit)
    if as_json:
        print_json(asdict(found))
    elif found.identical:
        print(f"{first} and {second} are identical")
    else:
        for file in found.files:
            _print_file(file, first, second)
        for run in found.other_blocks:
            print(f"{run['place']}: {counted(run['blocks'], 'block')} from block {run['first']}")
        if found.bytes[0] != found.bytes[1]:
            print("length: {:,} bytes, and {:,}".format(*found.bytes))
        print(f"{first} and {second} differ, in {counted(len(found.files), 'file')}")
    raise typer.Exit(0 if found.identical else 1)


def _print_file(file: "FileDifference", first: Path, second: Path) -> None:
    summary = {
        "removed": f"only in {first}",
        "added": f"only in {second}",
        "changed": f"differs in {counted(file.differing_words, 'word')}",
        "entry": "the same words, but another entry",
    }[file.status]
    print(f"{file.name}({file.generation}): {summary}")
    for key, pair in file.entry.items():
        if key == "extents":
            pair = [" ".join("{first}+{blocks}".format(**run) for run in side) for side in pair]
        print(f"  {key}: {pair[0]} -> {pair[1]}")
    for word in file.words:
        print(f"  word {word['word']}: {word['first'] or 'none'} -> {word['second'] or 'none'}")
    if file.status == "changed" and (more := file.differing_words - len(file.words)):
        print(f"  and {more:,} more; raise --limit to see them")

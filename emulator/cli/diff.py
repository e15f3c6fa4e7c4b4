"""`odra diff`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from emulator.cli.word_options import FirstColumnOption, GapsOption, NumbersOption
from emulator.host.terminal import AsJson, print_json
from emulator.host.text import counted
from emulator.media.containers import Container
from emulator.media.dumps import Hints
from emulator.media.tracks import Tracks

commands = typer.Typer()


@commands.command()
def diff(
    first: Annotated[Path, typer.Argument(metavar="FIRST", help="A dump or a tape.")],
    second: Annotated[Path, typer.Argument(metavar="SECOND", help="The file to compare it with.")],
    limit: Annotated[
        int, typer.Option(min=0, help="List at most this many words that differ.")
    ] = 20,
    containers: Annotated[
        list[Container] | None,
        typer.Option(
            "--from",
            case_sensitive=False,
            help="The container. Give it once for both files, or once for each.",
        ),
    ] = None,
    tracks: Annotated[
        list[Tracks] | None,
        typer.Option(help="A tape's tracks. Give it once for both files, or once for each."),
    ] = None,
    first_column: FirstColumnOption = None,
    gaps: GapsOption = None,
    numbers: NumbersOption = None,
    as_json: AsJson = False,
) -> None:
    """Compare two dumps or tapes word for word. The status is 0 only if they are the same."""
    from emulator.archive.comparing import compare_words, read_pair

    if len(containers or []) > 2 or len(tracks or []) > 2:
        raise typer.BadParameter("give --from and --tracks once for both files, or once for each")
    hints = [
        Hints(
            containers[side] if containers else None,
            tracks[side] if tracks else None,
            first_column,
            gaps,
            numbers,
        )
        for side in (0, -1)
    ]
    sources = read_pair((first, second), hints)
    found = compare_words(sources[0], sources[1], limit)
    if as_json:
        print_json(asdict(found))
        raise typer.Exit(0 if found.identical else 1)
    for word in found.words:
        record = f"record {word['tape_record']}, " if "tape_record" in word else ""
        print(
            f"{record}word {word['word']}: {word['first'] or 'none'} -> {word['second'] or 'none'}"
        )
    for difference in found.structure[:limit]:
        print(difference)
    if more := found.differing_words - len(found.words) + len(found.structure[limit:]):
        print(f"and {more:,} more; raise --limit to see them")
    both = " and ".join(f"{source.name} ({source.description})" for source in sources)
    if found.identical:
        tapes = sum(source.tape is not None for source in sources)
        marks = {0: "", 1: "; only one has records and marks", 2: ", records and marks"}[tapes]
        print(f"{both} have the same {counted(found.lengths[0], 'word')}{marks}")
    elif not found.differing_words:
        print(f"{both} have the same words, but differ in other ways")
    else:
        print(f"{both} differ, in {counted(found.differing_words, 'word')}")
    raise typer.Exit(0 if found.identical else 1)

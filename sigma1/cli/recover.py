"""`sigma1 recover`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from emulator.executive.executive import executive_for_writing
from emulator.host.files import check_output
from emulator.host.progress import progress_bar
from emulator.host.terminal import AsJson, Date, Force, Output, print_json
from emulator.host.text import counted
from emulator.media.catalogue import DEFAULT_DATE
from emulator.media.containers import Container
from sigma1.errors import MapError

commands = typer.Typer()


@commands.command()
def recover(
    dump: Annotated[Path, typer.Argument(metavar="DUMP", help="A disk, tape or file of words.")],
    output: Output,
    container: Annotated[
        Container | None,
        typer.Option("--from", case_sensitive=False, help="The default is to try them all."),
    ] = None,
    keep_doubtful: Annotated[
        bool,
        typer.Option("--keep-doubtful", help="Keep the unsound ones too, in the file DOUBTFUL."),
    ] = False,
    date: Date = None,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Find sheets in a dump by their content. They are written, unchanged, to a new image."""
    from sigma1.programs import recover as program

    check_output(output, force, dump)
    with progress_bar("Searching"):
        finds = program.search_dump(dump, container)
    keys = program.to_write(finds, keep_doubtful)
    if any(keys):
        day = date or DEFAULT_DATE
        with executive_for_writing(output, date=day, force=force, fresh=True) as executive:
            executive.run(program.recover, finds, keys)
    if as_json:
        rows = [
            {
                "map": find.frame.name,
                "generation": find.generation,
                "status": find.status,
                "place": find.place,
                "words": len(find.words),
                "problems": find.problems,
                "saved_as": key and {"name": key[0], "generation": key[1]},
            }
            for find, key in zip(finds, keys, strict=True)
        ]
        print_json({"sheets": rows})
    else:
        for find, key in zip(finds, keys, strict=True):
            if find.problems:
                saved = "; saved as {}({})".format(*key) if key else ""
                print(f"{find.status}: {find} at {find.place}: {'; '.join(find.problems)}{saved}")
        written = Counter((key[0], f.remark) for f, key in zip(finds, keys, strict=True) if key)
        for (name, remark), count in written.items():
            origin = f"marked {remark}" if remark else "origin unknown"
            print(f"{output}: {counted(count, 'sheet')} of {name}, {origin}")
    if not finds:
        raise MapError(f"{dump}: holds no sheet of either map; check that it is the right dump")
    if not any(keys):
        raise MapError(f"{dump}: holds no sound sheet; save what is there with --keep-doubtful")

"""`odra dump`."""

from itertools import groupby, islice
from typing import TYPE_CHECKING, Annotated, Any

import typer

from emulator.cli import word_options as options
from emulator.cli.word_options import check_word_options, refuse_options
from emulator.host.terminal import AsJson, print_json, print_table, warn
from emulator.host.text import counted
from emulator.media.dumps import Hints

if TYPE_CHECKING:
    from emulator.archive.sources import WordSource
    from emulator.archive.viewing import Sought, Window

commands = typer.Typer()

_MOST_PLACES = 100
_FEWEST_ALIKE = 4  # words that one line of the table may stand for


@commands.command()
def dump(
    file: options.DumpFile,
    offset: Annotated[
        int, typer.Option(min=0, help="Start at this word. On a tape, it applies to each record.")
    ] = 0,
    count: Annotated[int | None, typer.Option(min=1, help="Show this many words in all.")] = None,
    text: Annotated[bool, typer.Option("--text", help="Print only the characters.")] = False,
    line_words: Annotated[
        int | None,
        typer.Option(min=1, help="Words in a line of --text. The default is 20, or a tape record."),
    ] = None,
    find: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="Find text. A number is also sought as a value."),
    ] = None,
    find_integer: Annotated[int | None, typer.Option(help="Find an INTEGER.")] = None,
    find_real: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Find REALs that round to this.")
    ] = None,
    find_octal: Annotated[str | None, typer.Option(metavar="WORDS", help="Find words.")] = None,
    limit: Annotated[
        int | None, typer.Option(min=1, help="The most places to list. The default is 100.")
    ] = None,
    name: options.DiskFile = None,
    generation: options.Generation = None,
    tape_file: options.TapeFile = None,
    record: options.TapeRecord = None,
    container: options.From = None,
    tracks: options.TracksOption = None,
    first_column: options.FirstColumnOption = None,
    gaps: options.GapsOption = None,
    numbers: options.NumbersOption = None,
    as_json: AsJson = False,
) -> None:
    """Show or search the words of any dump or tape. A search that finds nothing has status 1."""
    from emulator.archive import viewing
    from emulator.archive.readings import typed_words
    from emulator.archive.sources import WordChoice

    hints = Hints(container, tracks, first_column, gaps, numbers)
    check_word_options(name, generation, hints, tape_file, record)
    sought = [] if find is None else viewing.sought_for(find)
    if find_integer is not None:
        sought.append(viewing.sought_integer(find_integer))
    if find_real is not None:
        sought.append(viewing.sought_real(find_real))
    if find_octal is not None:
        sought.append(viewing.sought_words(typed_words(find_octal), f"octal {find_octal}"))
    if sought:
        refuse_options("to a search", text=text)
    else:
        refuse_options("without a search", limit=limit)
    if not text:
        refuse_options("without --text", line_words=line_words)
    source = WordChoice(file, hints, name, generation, tape_file, record).read()
    windows = viewing.windows(source, offset, count)
    if sought:
        _print_places(source, windows, sought, limit or _MOST_PLACES, as_json)
    elif text:
        lines = (line for window in windows for line in viewing.text_lines(window, line_words))
        if as_json:
            print_json({"source": source.evidence, "lines": list(lines)})
        else:
            print(*lines, sep="\n")
    elif as_json:
        rows = [
            {"tape_record": window.tape_record or None, **row}
            for window in windows
            for row in viewing.word_rows(window)
        ]
        print_json({"source": source.evidence, "words": rows})
    else:
        _print_words(source, windows)


def _print_places(
    source: "WordSource", windows: list["Window"], sought: list["Sought"], limit: int, as_json: bool
) -> None:
    from emulator.archive.viewing import find

    places = list(islice(find(windows, sought), limit + 1))
    has_more, places = len(places) > limit, places[:limit]
    if as_json:
        print_json({"source": source.evidence, "found": places, "has_more": has_more})
    elif places:
        keys = ["offset", "character", "octal", "context", "what"]
        headings = [">OFFSET", ">CHARACTER", "OCTAL", "AROUND IT", "FOUND"]
        if source.tape:
            keys, headings = ["tape_record", *keys], [">RECORD", *headings]
        print_table(headings, ([place[key] for key in keys] for place in places))
    else:
        print(f"{source.name} ({source.description}): no {' or '.join(s.what for s in sought)}")
    if has_more:
        warn(f"there are more than {counted(limit, 'place')}; raise --limit to list them")
    raise typer.Exit(0 if places else 1)


def _print_words(source: "WordSource", windows: list["Window"]) -> None:
    from emulator.archive.viewing import word_rows

    total = sum(map(len, source.runs.values()))
    print(f"{source.name}: {source.description}, {counted(total, 'word')}")
    print(f"{'OFFSET':>8}  OCTAL      INTEGER  TEXT    REAL (with the next word; ? if irregular)")
    records = source.tape.records if source.tape else []
    files = source.tape.files if source.tape else []
    file_of = {number: file for file, numbers in enumerate(files, 1) for number in numbers}
    for window in windows:
        if number := window.tape_record:
            fault = records[number - 1].fault
            size = counted(len(window.words), "word")
            print(f"File {file_of[number]}, record {number}: {size}{f'; {fault}' if fault else ''}")
        for _, alike in groupby(word_rows(window), lambda row: (row["octal"], row["real"])):
            first = list(islice(alike, _FEWEST_ALIKE))
            if len(first) < _FEWEST_ALIKE:
                print(*map(_line, first), sep="\n")
            else:
                others = len(first) - 1 + sum(1 for _ in alike)
                print(f"{_line(first[0])}\n{'':8}  and the same {others:,} more times")


def _line(row: dict[str, Any]) -> str:
    real = ""
    if row["real"] is not None:
        real = f"{row['real']:.12g}"
        if not row["real_is_regular"]:
            real += " ?"
    start = f"{row['offset']:8}  {row['octal']}  {row['integer']:8}"
    return f'{start}  "{row["characters"]}"  {real}'.rstrip()

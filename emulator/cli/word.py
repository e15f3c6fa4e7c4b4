"""`odra word`."""

from textwrap import wrap
from typing import Annotated, Any

import typer

from emulator.host.terminal import AsJson, print_json, print_table
from emulator.words.characters import encode_text
from emulator.words.real import Real
from emulator.words.word import as_words, integer_words

commands = typer.Typer()


@commands.command()
def word(
    typed: Annotated[
        list[str] | None,
        typer.Argument(metavar="WORD...", help="In octal; or hex after 0x, or bits after 0b."),
    ] = None,
    integer: Annotated[list[int] | None, typer.Option(help="The word for an INTEGER.")] = None,
    real: Annotated[list[str] | None, typer.Option(help="The two words for a REAL.")] = None,
    text: Annotated[list[str] | None, typer.Option(help="The words for some text.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show what words mean, or the words for a value.

    Words are shown as octal, bits, INTEGERs, characters, orders and REALs.
    To find the words that hold a value, give --integer, --real or --text.
    """
    from emulator.archive.readings import pair_readings, real_text, typed_words, word_readings

    groups = [
        as_words(typed_words(" ".join(typed or []))),
        *(integer_words([number]) for number in integer or []),
        *(_typed_real(number).words for number in real or []),
        *map(encode_text, text or []),
    ]
    words = [word_readings(item) for group in groups for item in group.tolist()]
    pairs = [pair for group in groups for pair in pair_readings(group)]
    if not words:
        raise typer.BadParameter("give a word, or a value with --integer, --real or --text")
    if as_json:
        print_json({"words": words, "pairs": pairs})
        return
    print_table(["OCTAL", "BITS", ">INTEGER", "CHARACTERS", "ORDER"], map(_row, words))
    if pairs:
        print()
        print_table(
            ["PAIR", "REAL"],
            ((p["octal"], real_text(p["real"], p["normalised"], p["flagged"])) for p in pairs),
        )


def _typed_real(text: str) -> Real:
    """A number as people write it: with a decimal point or a comma, and E or D for its exponent."""
    from emulator.plan.expressions import warn_if_too_small

    number = text.replace(",", ".").upper().replace("D", "E")
    warn_if_too_small(number)
    return Real(number)


def _row(word: dict[str, Any]) -> list[object]:
    bits, characters = " ".join(wrap(word["bits"], 6)), f'"{word["characters"]}"'
    return [f"#{word['octal']}", bits, word["integer"], characters, word["order"]]

"""`python -m tests.format_reference` writes docs/formats.md from the schemas."""

from typing import NamedTuple

from construct import Construct, SizeofError

from emulator.media import schemas as disk
from emulator.words import fields
from emulator.words.word import WORD_BYTES
from sigma1.contours import schemas as contours
from sigma1.grid.frames import POLAND, SOUTH
from sigma1.grid.schemas import sheet_schema
from tests.support import ROOT

PAGE = ROOT / "docs" / "formats.md"


class Structure(NamedTuple):
    title: str
    schema: Construct
    text: str


STRUCTURES = [
    Structure("The volume label", disk.LABEL, "Block 0. The rest of the block is zeros."),
    Structure(
        "A catalogue's head",
        disk.CATALOGUE_HEAD,
        "The first block of each copy: block 1, and block 1 + `catalogue_blocks`.",
    ),
    Structure(
        "A catalogue's body",
        disk.CATALOGUE_BODY,
        "The copy's other blocks, filled out with zeros. The files' blocks follow the second copy.",
    ),
    Structure(
        "A file's record table",
        disk.RECORD_TABLE,
        "Any blocks that a file has after its last bucket, filled out with zeros. FORTRAN's WRITE\n"
        "makes it.",
    ),
    Structure(
        "A sheet of the southern map",
        sheet_schema(SOUTH),
        f"One generation of `{SOUTH.file_name}` (report §4.3.1). The reader also takes the\n"
        "[other layouts](unknowns.md#sheets) that an original may have.",
    ),
    Structure(
        "A sheet of the whole-country map",
        sheet_schema(POLAND),
        f"One generation of `{POLAND.file_name}` (report §4.3.2).",
    ),
    Structure(
        "A contour's record",
        contours.RECORD,
        f"`{contours.RECORDS_FILE}` is a version word, and then these with no gaps (report §3.2).",
    ),
    Structure(
        "The search graph", contours.GRAPH, f"The whole of `{contours.GRAPH_FILE}` (report §3.3.4)."
    ),
]

INTRODUCTION = """\
# Formats

Every structure on a disk, word by word. `python -m tests.format_reference` writes this page from
the schemas that read and write them. Words are counted from 0, and `+n` is from a row's start.
A LONG is 48 unsigned bits, high word first. A CRC-32 is zlib's, over three bytes a word.

| Evidence | Meaning |
|---|---|
| report | The 1986 report says so. |
| sourced | Another source that we can name says so. |
| reconstructed | Our choice. No original is known to match; see [what is not known](unknowns.md). |

Other pages describe [dumps and tapes](archivist-reference.md) and
[decoded JSON](decoding.md#outputs).
"""

_TYPES = {
    fields.WordField: "word",
    fields.IntegerField: "INTEGER",
    fields.LongField: "LONG",
    fields.RealField: "REAL",
}


def page(structures=STRUCTURES):
    heading = "| Word | Field | Type | Evidence | Meaning |\n|---|---|---|---|---|\n"
    return INTRODUCTION + "".join(
        f"\n## {title}\n\n{text}\n\n{heading}{''.join(_rows(schema.subcons, ''))}"
        for title, schema, text in structures
    )


def _rows(members, table):
    at = 0
    for field in members:
        try:
            words = field.sizeof() // WORD_BYTES
        except SizeofError:
            words = None
        place = "then" if at is None else f"{'+' * bool(table)}{at}"
        if at is not None and words != 1:
            place += f"-{at + words - 1}" if words else " on"
        cells = place, f"`{table}{field.name}`", _type(field.subcon), field.evidence, field.docs
        yield f"| {' | '.join(cells)} |\n"
        if isinstance(field.subcon, fields.TableField):
            yield from _rows(field.subcon.columns, f"{field.name}.")
        at = at + words if words and at is not None else None


def _type(kind):
    if isinstance(kind, fields.TableField):
        return f"rows of {kind.width} words"
    name = _TYPES.get(type(kind), f"{4 * kind.width} characters")
    return " × ".join([*("n" if callable(size) else str(size) for size in kind.shape), name])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8", newline="\n")

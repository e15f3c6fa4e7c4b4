"""Line-printer layout, in the manner of the report's tables: ruled with `-` and `I`."""

import textwrap
from collections.abc import Sequence
from itertools import zip_longest

from emulator.executive.job import Job
from emulator.executive.printing import PRINTER_COLUMNS


def print_heading(job: Job, title: str, *lines: str) -> None:
    """The top of a printout."""
    wrapped = (textwrap.fill(line, PRINTER_COLUMNS, subsequent_indent="  ") for line in lines)
    job.print("\n".join([f"SIGMA-1  {title}", *wrapped, ""]))


def print_box(job: Job, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """A ruled table, unless it has no rows. A heading may have several lines.

    If a heading starts with `>`, its column is aligned on the right.
    """
    if not rows:
        return
    top = list(zip_longest(*(text.lstrip(">").split("\n") for text in headings), fillvalue=""))
    body = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*top, *body, strict=True)]
    formats = [
        f">{width}" if heading.startswith(">") else f"<{width}"
        for heading, width in zip(headings, widths, strict=True)
    ]
    rule = "-" * (sum(widths) + 3 * len(widths) + 1)
    for lines in (top, body):
        job.print(rule)
        for line in lines:
            job.print(f"I {' I '.join(map(format, line, formats))} I")
    job.print(rule)

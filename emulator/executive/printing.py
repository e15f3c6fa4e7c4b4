"""The line printer and the operator's console. Both show only the 6-bit characters."""

import re
from itertools import zip_longest

from emulator.executive.clock import Clock
from emulator.executive.limits import check_limit
from emulator.words.characters import CHARACTERS, printable

PRINTER_COLUMNS = 120
"""What PERI can print, and the width to which we lay out our own printouts."""
CONSOLE_COLUMNS = 40
NEW_PAGE = "\f"
NOT_SIX_BIT = re.compile(f"[^{re.escape(CHARACTERS)}]")


class LinePrinter:
    """Continuous paper, as wide as the longest line."""

    def __init__(self, clock: Clock) -> None:
        self.lines: list[str] = []
        self.characters = 0
        self._clock = clock

    def print(self, text: str = "") -> None:
        """Print one or more lines."""
        for line in text.split("\n"):
            self._add((printable(line) if NOT_SIX_BIT.search(line) else line).rstrip(" "))

    def go_on(self, column: int, text: str) -> None:
        """Print 6-bit characters further along the last line, from a column counted from 0."""
        self._add((self._take_last().ljust(column) + text).rstrip(" "))

    def overprint(self, text: str) -> None:
        """Print without moving the paper.

        Text cannot show one character on top of another, so a line that would cover any goes
        below instead. Underlining then looks as it should, and nothing is lost.
        """
        last = self.lines[-1] if self.lines else NEW_PAGE
        pairs = list(zip_longest(last, printable(text), fillvalue=" "))
        if last == NEW_PAGE or any(" " not in pair and pair[0] != pair[1] for pair in pairs):
            self.print(text)
            return
        self._take_last()
        self.print("".join(new if old == " " else old for old, new in pairs))

    def new_page(self) -> None:
        """Throw the paper to the top of a page."""
        self.lines.append(NEW_PAGE)

    def _add(self, line: str) -> None:
        check_limit("the line printer", len(self.lines) + 1, self.characters + len(line))
        self.lines.append(line)
        self.characters += len(line)
        self._clock.lines_printed += 1

    def _take_last(self) -> str:
        line = self.lines.pop() if self.lines else ""
        self.characters -= len(line)
        return line

    def __str__(self) -> str:
        return "".join(line if line == NEW_PAGE else f"{line}\n" for line in self.lines)


class Console:
    """The log of the operator's typewriter. Its wording is ours; its times are the clock's."""

    def __init__(self, clock: Clock) -> None:
        self.lines: list[str] = []
        self._clock = clock

    def log(self, program: str, event: str, message: str = "") -> None:
        """Type one line about a program. A message is cut to 40 characters, as order 160's is."""
        if event == "DISPLAY":  # the only event that one program can repeat without end
            check_limit("the console", len(self.lines) + 1, 0)
        text = f"{event}:- {printable(message)[:CONSOLE_COLUMNS]}" if message else event
        self.lines.append(f"{self._clock.time_of_day('.')} #{program} {text}")

    def __str__(self) -> str:
        return "".join(f"{line}\n" for line in self.lines)

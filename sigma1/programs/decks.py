"""SIGMA-1's programs in PLAN and FORTRAN, as whole decks that `odra run` takes.

A FORTRAN program's file has only its MASTER. The subprograms, which several programs share, are in
`routines/`, one to a file. A deck is the MASTER with those that it needs.
"""

import re
from pathlib import Path

from emulator.plan.shipped import Shelf

_ROUTINES = Path(__file__).parent / "routines"
_COMMENT_OR_TEXT = re.compile(r"^C.*|'.*?'", re.MULTILINE)


class DeckShelf(Shelf):
    """A shelf whose FORTRAN programs come with their subprograms."""

    def source(self, name: str) -> str:
        """One program's whole text."""
        text = super().source(name)
        if not self.file_name(name).endswith(".f"):
            return text
        return f"{text}{routines_for(text)}      FINISH\n"


PROGRAMS = DeckShelf("sigma1.programs", suffixes=(".plan", ".f"))


def routine(name: str) -> str:
    """One subprogram's text."""
    return (_ROUTINES / f"{name.lower()}.f").read_text("utf-8")


def routines_for(text: str) -> str:
    """The subprograms that some FORTRAN names, and those that they name in turn."""
    known = {path.stem.upper() for path in _ROUTINES.glob("*.f")}
    texts = [text]
    for caller in texts:  # the list grows as we go
        for name in re.findall(r"[A-Z][A-Z0-9]*", _COMMENT_OR_TEXT.sub("", caller)):
            if name in known:
                known.remove(name)
                texts.append(routine(name))
    return "".join(f"C\n{found}" for found in texts[1:])

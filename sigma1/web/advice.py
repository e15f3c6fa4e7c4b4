"""The emulator's messages advise the command line. This gives them advice that fits the page."""

import re
from pathlib import Path

_ONLY_SHEET = "the practice disk has only SOUTH POLAND(23)"
_FOR_THE_PAGE = {
    "REWIND the tape, or attach one with --tape": "WRITE the tape and REWIND it first",
    "attach one with --tape": "here a tape holds only what the program has written on it",
    "attach a file with --paper-tape": "read cards instead, since the page has no paper tape",
    "attach a file with --tape": "use the disk instead",
    "`odra disk ls` lists the files": _ONLY_SHEET,
    "odra disk ls lists them": _ONLY_SHEET,
    "make it with sigma1 build": _ONLY_SHEET,
    "; try sigma1 verify": "",
    "add its source to the command": "check its spelling, or add it after the last END",
    "add one, or name its file too": "add one",
}
# Any other advice that names an option. It is the last clause of its message.
_OPTION_ADVICE = re.compile(r"; [^;']* --[a-z][^;']*$")


def for_the_page(message: str) -> str:
    """The same message, with no option or command that the page lacks."""
    for advice, replacement in _FOR_THE_PAGE.items():
        message = message.replace(advice, replacement)
    return _OPTION_ADVICE.sub("", message)


def without_folder(message: str, image: str) -> str:
    """The same message, with an image's name in place of its path on the teacher's computer."""
    shortened = message.replace(image, Path(image).name)
    return shortened.encode(errors="replace").decode()  # a file's name need not be valid Unicode

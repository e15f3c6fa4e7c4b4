"""Reading the JSON files that we write, after users have edited them."""

import json
from typing import Any, TypeVar

from emulator.errors import OdraError
from emulator.host.files import PathLike
from emulator.host.text import read_text
from emulator.words.word import WORD_MASK

_Kind = TypeVar("_Kind")

_KINDS = {str: "text", list: "a list", dict: "an object", int: "a whole number"}

MALFORMED = (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError)
"""What reading damaged JSON can raise."""


class Part:
    """A JSON object, and the place that errors about it name."""

    def __init__(self, value: object, where: str) -> None:
        self.where = where
        if not isinstance(value, dict):
            raise self.error("this must be an object; restore it")
        self.value: dict[str, Any] = value

    def has(self, key: str) -> bool:
        """Whether a key is there and not null."""
        return self.value.get(key) is not None

    def get(self, key: str, kind: type[_Kind], default: _Kind | None = None) -> _Kind:
        """A value of this kind."""
        found = self.value[key] if self.has(key) else default
        if not isinstance(found, kind) or isinstance(found, bool):
            raise self.error(f'"{key}" must be {_KINDS[kind]}; correct it')
        return found

    def number(self, key: str, most: int = WORD_MASK, default: int | None = None) -> int:
        """A whole number from 0."""
        if not 0 <= (found := self.get(key, int, default)) <= most:
            raise self.error(f'"{key}" must be from 0 to {most:,}; correct it')
        return found

    def part(self, key: str) -> "Part":
        """The object under a key."""
        return Part(self.value.get(key), f"{self.where}, {key}")

    def parts(self, key: str) -> list["Part"]:
        """The objects in a list. Messages count them from 1."""
        items = enumerate(self.get(key, list, []), 1)
        return [Part(item, f"{self.where}, item {number} of {key}") for number, item in items]

    def error(self, problem: str) -> OdraError:
        """An error at this place."""
        return OdraError(f"{self.where}: {problem}")


def check_format(record: Any, format: str, version: int) -> None:
    """Refuse another kind of file, or one from a later release."""
    if record["format"] != format:
        raise OdraError(f"is an {record['format']}, where an {format} is wanted")
    found = record.get("version")
    if type(found) is not int or found < 1:
        raise OdraError('"version" must be a whole number from 1; correct it')
    if found > version:
        raise OdraError(
            f"has format version {found}, and this release reads up to {version}; upgrade odra1305"
        )


def read_document(path: PathLike, limit: int, format: str, version: int, maker: str) -> Part:
    """A file of this `format`, in this `version` or an earlier one, as `maker` writes it."""
    try:
        value = json.loads(read_text(path, limit))
    except json.JSONDecodeError as error:
        raise OdraError(
            f"{path}, line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}); "
            "correct it"
        ) from None
    except (RecursionError, ValueError):
        value = None
    if not isinstance(value, dict) or value.get("format") != format:
        raise OdraError(f"{path}: is not what `{maker}` writes; start from that")
    try:
        check_format(value, format, version)
    except OdraError as error:
        raise OdraError(f"{path}: {error}") from None
    return Part(value, str(path))

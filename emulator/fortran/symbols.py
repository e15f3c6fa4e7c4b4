"""What a program unit's declarations have said of its names, as plain data."""

from dataclasses import dataclass, field

from emulator.errors import DeclarationError
from emulator.fortran.types import Type


@dataclass
class Symbol:
    """What has been said of one name. `where` is the place that errors about it name."""

    name: str
    where: str
    type: Type | None = None
    dimensions: tuple[int, ...] = ()
    characters: int = 0
    block: str | None = None
    lower_bounds: tuple[int, ...] = ()  # 1 for each dimension, if none are given


@dataclass(frozen=True)
class Equivalence:
    """Elements, as a name and subscripts, that start at the same word."""

    elements: tuple[tuple[str, tuple[int, ...]], ...]
    where: str
    characters: tuple[int, ...] = ()  # for substrings: how many of each are passed over


@dataclass
class SymbolTable:
    """A unit's names, its COMMON blocks and its EQUIVALENCEs: all that its layout depends on."""

    compress: bool = field(default=False, kw_only=True)
    symbols: dict[str, Symbol] = field(default_factory=dict, init=False)
    blocks: dict[str, list[str]] = field(default_factory=dict, init=False)
    equivalences: list[Equivalence] = field(default_factory=list, init=False)


def refusal(where: str, message: str) -> DeclarationError:
    """An error that names its place in the source, if there is one."""
    return DeclarationError(f"{where}: {message}" if where else message)

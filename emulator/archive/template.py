"""A template: the variables that one record holds, and where in it each lies."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.errors import DeclarationError, OdraWarning
from emulator.fortran.layout import Area, Placement
from emulator.fortran.source import Unit
from emulator.fortran.types import Type, element_field
from emulator.host.files import PathLike
from emulator.words.real import Real, real_view
from emulator.words.word import Words

_DOUBLE_DIGITS = Context(prec=25)  # enough to tell any two 75-bit fractions apart


@dataclass(frozen=True)
class Template:
    """Variables at offsets from a record's start. EQUIVALENCE lets them overlap."""

    members: tuple[Placement, ...]

    @cached_property
    def words(self) -> int:
        """A record's length."""
        return max(member.offset + member.words for member in self.members)

    @cached_property
    def values(self) -> int:
        """The values in a record."""
        return sum(member.elements for member in self.members)


@dataclass(frozen=True)
class Records:
    """A row of words for each record, with its offset and its tape record (0 if it has none)."""

    template: Template
    words: Words
    offsets: NDArray[np.int64]
    tape_records: NDArray[np.int64]


def template_of(
    units: Sequence[Unit],
    source: PathLike,
    common: str | None = None,
    names: Sequence[str] | None = None,
) -> Template:
    """A COMMON block, or variables end to end. With neither named, whatever is the only choice."""
    if names is not None:
        return _listed(units, source, [name.upper() for name in names])
    blocks: dict[str, list[tuple[Unit, Area]]] = {}
    for unit in units:
        for area in (area for area in unit.layout.areas if area.block is not None):
            blocks.setdefault(area.block or "", []).append((unit, area))
    if common is None and not blocks and len(units) == 1:
        return _end_to_end(units[0].layout.areas)
    wanted = next(iter(blocks)) if common is None and len(blocks) == 1 else common
    if wanted is None or (wanted := wanted.upper().strip("/ ")) not in blocks:
        problem = "says more than one thing" if common is None else f"has no COMMON /{wanted}/"
        choices = f"--common {' or '.join(name or '//' for name in blocks)}, or " * bool(blocks)
        raise DeclarationError(f"{source}: {problem}; choose with {choices}--variables or --unit")
    (first, area), *others = blocks[wanted]
    if rival := next((unit for unit, other in others if other != area), None):
        message = f"{rival.name} declares /{wanted}/ otherwise; this is {first.name}'s (see --unit)"
        warnings.warn(f"{source}: {message}", OdraWarning, stacklevel=2)
    return Template(area.members)


def elements(member: Placement, words: Words) -> Words:
    """A view of a variable in rows of records: record, element, and the words of its value."""
    own = words[:, member.offset : member.offset + member.words]
    width = element_field(member.type, member.characters).width
    return own.reshape(len(words), member.elements, member.element_words)[..., :width]


def values(member: Placement, words: Words) -> NDArray[Any]:
    """A variable's values, by record and element. DOUBLE PRECISION gives Fractions."""
    found = element_field(member.type, member.characters).decode(elements(member, words))
    return found.to_float() if isinstance(found, Real) else np.asarray(found)


def plain_values(member: Placement, words: Words) -> NDArray[Any]:
    """As `values`, for text formats: DOUBLE PRECISION is digits, and COMPLEX a last axis of 2."""
    found = values(member, words)
    if member.type is Type.DOUBLE_PRECISION:
        return np.asarray(np.frompyfunc(double_digits, 1, 1)(found))
    return np.stack([found.real, found.imag], axis=-1) if member.type is Type.COMPLEX else found


def double_digits(value: Any) -> str:
    """A DOUBLE PRECISION value as decimal text."""
    return str(_DOUBLE_DIGITS.divide(Decimal(value.numerator), Decimal(value.denominator)))


def shaped(member: Placement, flat: NDArray[Any]) -> NDArray[Any]:
    """From the order of storage to the declared shape: `[record, i - 1, j - 1]` is A(I,J)."""
    rank = len(member.dimensions)
    stored = flat.reshape(len(flat), *reversed(member.dimensions), *flat.shape[2:])
    return stored.transpose(0, *range(rank, 0, -1), *range(rank + 1, stored.ndim))


def oddities(member: Placement, words: Words) -> dict[str, NDArray[np.bool_]]:
    """By record and element, the REALs whose number does not tell all that their words hold."""
    if member.type not in (Type.REAL, Type.COMPLEX):
        return {}
    reals = real_view(elements(member, words).reshape(len(words), member.elements, -1, 2))
    return {"flagged": reals.flagged.any(axis=-1), "unnormalised": ~reals.normalised.all(axis=-1)}


def _listed(units: Sequence[Unit], source: PathLike, names: list[str]) -> Template:
    if not names or len(set(names)) < len(names):
        raise DeclarationError(f"{source}: --variables must list names, each of them once")
    tables = [unit.layout.variables for unit in units]
    table = max(tables, key=lambda table: sum(name in table for name in names))
    if missing := [name for name in names if name not in table]:
        raise DeclarationError(
            f"{source}: no unit declares all of those, for want of {', '.join(missing)}; "
            "add a type statement, or see `odra layout`"
        )
    return _end_to_end(Area(None, (replace(table[name], offset=0),)) for name in names)


def _end_to_end(areas: Iterable[Area]) -> Template:
    members, end = [], 0
    for area in areas:
        members += [replace(member, offset=end + member.offset) for member in area.members]
        end += area.words
    return Template(tuple(members))

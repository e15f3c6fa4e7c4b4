"""What the user says of the sources, which goes before what their files say."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field

from emulator.errors import OdraWarning
from sigma1.errors import SourceError
from sigma1.sources.axis_order import AxisOrder
from sigma1.sources.crs import (
    canonical_crs,
    crs_fits,
    crs_name,
    missing_crs,
    vertical_unit,
)
from sigma1.sources.units import METRE, HeightUnit, declared_unit, known_unit


@dataclass
class Overrides:
    """`--crs`, `--nodata`, `--unit` and `--axes`. Each file that they contradict is reported."""

    crs: str | None = None
    nodata: tuple[float, ...] = ()
    unit: HeightUnit | None = None
    axes: AxisOrder | None = None
    _notes: dict[str, list[str]] = field(default_factory=dict)

    @classmethod
    def given(
        cls,
        crs: str | None = None,
        nodata: float | Iterable[float] | None = None,
        unit: str | None = None,
        axes: str | None = None,
    ) -> "Overrides":
        """The options as a user typed them. A CRS with a vertical part gives the unit too."""
        if unit and not known_unit(unit):
            raise SourceError(f"{unit!r} is not a unit that we know; give m, cm, ft or us-ft")
        if axes and axes not in list(AxisOrder):
            raise SourceError(f"{axes!r} is no order of axes; give {' or '.join(AxisOrder)}")
        marks = nodata if isinstance(nodata, Iterable) else [] if nodata is None else [nodata]
        return cls(
            canonical_crs(crs) if crs else None,
            tuple(map(float, marks)),
            known_unit(unit) if unit else vertical_unit(crs),
            AxisOrder(axes) if axes else None,
        )

    def crs_of(self, name: str, own: str | None, x: float, y: float) -> str:
        """The CRS to read a file in. `own` is the one that it names, and x, y is its middle.

        A file keeps its own where only that makes sense of its coordinates, so that one build can
        take files that name their CRS beside files that do not.
        """
        if own is None:
            if self.crs is None:
                raise missing_crs(name, x, y)
            return self.crs
        try:
            own = canonical_crs(own)
        except SourceError as error:
            if self.crs is None:
                raise SourceError(f"{name}: {error}, with --crs") from None
            return self.crs
        if self.crs in (None, own):
            return own
        assert self.crs is not None
        theirs, ours = crs_name(own), crs_name(self.crs)
        if not crs_fits(self.crs, x, y) and crs_fits(own, x, y):
            self._note(name, f"read in its own CRS, {theirs}, as its numbers do not fit {ours}")
            return own
        self._note(name, f"read in {ours}, as --crs says, and not in its own CRS, {theirs}")
        return self.crs

    def marks_of(self, name: str, own: float | None) -> tuple[float, ...]:
        """The values that mean "no data" in a file, which names `own` as that."""
        if not self.nodata:
            return () if own is None else (own,)
        if own is not None and own > -9000 and own not in self.nodata:
            self._note(
                name,
                f"its own no-data value, {own:g}, is read as a height; to make voids of both, "
                f"add --nodata {own:g}",
            )
        return self.nodata

    def unit_of(self, name: str, declared: Iterable[str | None], crs: str | None) -> HeightUnit:
        """The unit of a file's heights, from the units that it declares and its own CRS."""
        if self.unit:
            own = next(filter(None, (known_unit(text or "") for text in declared)), None)
            if own and own != self.unit:
                self._note(name, f"its heights are read as {self.unit.name}, not as {own.name}")
            return self.unit
        found = [vertical_unit(crs), *(declared_unit(text, name) for text in declared)]
        first, *others = [unit for unit in found if unit] or [METRE]
        for other in others:
            if abs(abs(other.metres / first.metres) - 1) > 1e-5:  # the two kinds of foot agree
                raise SourceError(
                    f"{name}: declares its heights both in {first.name} and in {other.name}; "
                    "say which with --unit"
                )
        return first

    def report(self) -> None:
        """Warn of the files that were contradicted, once for each way."""
        for note, (first, *rest) in self._notes.items():
            more = f" (and likewise {len(rest):,} more)" if rest else ""
            warnings.warn(f"{first}: {note}{more}", OdraWarning, stacklevel=2)
        self._notes.clear()

    def _note(self, name: str, note: str) -> None:
        self._notes.setdefault(note, []).append(name)

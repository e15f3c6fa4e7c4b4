"""Reaching the store. This takes a cell or a constant, and gives an order's operand.

An order can name only the first 4,096 words, which are called lower store. A unit keeps its small
variables there, and the assembler puts its literals there. An array or a COMMON block lies higher
up, so an SMO before the order supplies its address.

If lower store is too small for a program, its units keep everything in upper store ("far"). Each
4,096 words of a unit's data then cost just one lower word, which holds their address.
"""

from typing import NamedTuple

from emulator.compiler.builder import whole, words_in
from emulator.compiler.context import UnitContext
from emulator.compiler.data import constant_text
from emulator.compiler.steps import SHARED_REGIONS, Cell, DataRegion
from emulator.fortran.constants import Constant
from emulator.fortran.types import Type
from emulator.processor.registers import WIDE

LOWER_WORDS = 4096

_ALWAYS_LITERALS = range(-2, 64)  # so few that lower store always has room for them


class Operand(NamedTuple):
    """An order's operand, and that of the SMO before it if it needs one."""

    text: str
    supplement: str | None = None

    @property
    def orders(self) -> int:
        """The words that an order with this operand takes."""
        return 2 if self.supplement else 1

    def modified(self, modifier: int) -> "Operand":
        """The same, with an accumulator added."""
        return self._replace(text=f"{self.text}({modifier})")


class Addressing:
    """Says how one unit's orders reach its data."""

    def __init__(self, context: UnitContext, far: bool) -> None:
        self.far, self.builder = far, context.builder
        self.base = context.builder.label("DATA")
        self.regions = list(context.builder.regions)
        """The unit's own regions, in the order of the store. Far constants are added to it."""
        self._context = context
        self._constants: dict[Constant, Cell] = {}
        self._starts: dict[DataRegion, int] = {}
        self._words = 0
        for region in self.regions:
            self._starts[region] = self._words
            self._words += region.words

    def is_lower(self, region: DataRegion) -> bool:
        """Whether an order can name a region's words directly."""
        return region.is_small and (not self.far or region in SHARED_REGIONS)

    def of_cell(self, cell: Cell, offset: int = 0) -> Operand:
        """The word that lies so many words from a cell."""
        if abs(offset) > WIDE:  # a wild subscript; the machine's own addresses wrap in this way
            offset &= WIDE
        name = sum_text(cell.label, offset)
        if self.is_lower(cell.region):
            return Operand(name)
        if not self.far:
            return Operand("0", f"'{name}'")
        if cell.region.block is None:
            base, start = self.base, self._starts[cell.region]
        else:
            base, start = self._context.storage.block_starts[cell.region.block].label, 0
        # The SMO supplies the address of a run of 4,096 words, and the order counts on from there.
        page = (start + cell.offset + offset) // LOWER_WORDS * LOWER_WORDS
        return Operand(sum_text(f"{name}-{base}", -page), f"'{sum_text(base, page)}'")

    def of_constant(self, constant: Constant) -> Operand:
        """The words that hold a constant."""
        if not self.far or whole(constant) in _ALWAYS_LITERALS:
            return Operand(f"'{constant_text(constant)}'")
        if constant not in self._constants:
            label = self.builder.numbered_label("C")
            region = DataRegion(label, words_in(constant.type))
            if isinstance(constant.value, str):
                region.characters.update(enumerate(constant.value))
            else:
                region.numbers[0] = constant
            self.regions.append(region)
            self._starts[region] = self._words
            self._words += region.words
            self._constants[constant] = Cell(label, region)
        return self.of_cell(self._constants[constant])


def sum_text(name: str, offset: int) -> str:
    """`A+2`, `A-2` or `A`."""
    return f"{name}{offset:+}" if offset else name


def small_number(value: object) -> int | None:
    """The number in an INTEGER or LOGICAL constant, if it or its negative fits an operand."""
    if not isinstance(value, Constant) or value.type is Type.REAL:
        return None
    number = whole(value)
    return number if number is not None and abs(number) < LOWER_WORDS else None

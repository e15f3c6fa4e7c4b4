"""The walk through a FORMAT: repeat counts, groups, modes and reversion.

Reading and writing share it, and differ in what they do with text and at a record's end. Its state
is a few plain values, so the monitor can keep a statement that is half done, and step back in it.
"""

from abc import ABC, abstractmethod

from emulator.fortran.formats.errors import FormatError
from emulator.fortran.formats.parsing import DATA_CODES, QUOTED, Descriptor, Format
from emulator.fortran.types import Type

MOST_STEPS = 100_000
"""The descriptors that may be obeyed between two items. Nested counts could run for days."""

_CODES_FOR = {
    Type.INTEGER: "IGA",
    Type.REAL: "FEDGA",
    Type.DOUBLE_PRECISION: "FEDGA",
    Type.LOGICAL: "LGA",
}


class FormatControl(ABC):
    """One statement's place in its FORMAT."""

    def __init__(self, format: Format) -> None:
        self.format = format
        self.index = 0  # of the descriptor to obey next
        self.uses = 0  # how many items that descriptor has had, if it is repeated
        self.group_counts: tuple[int, ...] = ()  # the passes left in each open group
        self.scale_factor = 0
        self.sign_mode = "S"
        self.blank_mode = ""  # BN or BZ, once the FORMAT has said
        self.column = 0
        self.keeps_line_open = False  # whether this record has had a $

    @abstractmethod
    def _end_record(self) -> None:
        """Go on to the next record."""

    @abstractmethod
    def transfer_text(self, descriptor: Descriptor) -> None:
        """Obey an H or quoted text."""

    def descriptor_for(self, kind: Type | None) -> Descriptor:
        """Go on to the next data descriptor, which must suit the item. None is CHARACTER."""
        descriptors = self.format.descriptors
        if not self.uses and not self._go_to_data(list_has_ended=False):
            self._revert()
        descriptor = descriptors[self.index]
        self.uses += 1
        if self.uses >= descriptor.repeat:
            self.index, self.uses = self.index + 1, 0
        codes = _CODES_FOR[kind] if kind else "AG"
        if descriptor.code not in codes:
            raise FormatError(
                f"{descriptor} cannot transfer the list's {kind or 'CHARACTER'} item; "
                f"use {codes[0]} for it, or check the order and the types of the list",
                descriptor.position,
            )
        return descriptor

    def _finish_format(self) -> None:
        """Obey what follows the last item, up to a data descriptor, a colon or the end."""
        self._go_to_data(list_has_ended=True)

    def _revert(self) -> None:
        descriptors, reversion = self.format.descriptors, self.format.reversion
        if not any(descriptor.code in DATA_CODES for descriptor in descriptors[reversion:]):
            raise FormatError(
                "the list has an item that has no descriptor; add one, such as I8 or F12.4",
                len(self.format.text) - 1,
            )
        self._end_record()
        self.index = reversion
        self._go_to_data(list_has_ended=False)

    def _go_to_data(self, list_has_ended: bool) -> bool:
        """Obey the descriptors that take no item, and say whether one that does is next."""
        descriptors, steps = self.format.descriptors, 0
        while self.index < len(descriptors):
            descriptor = descriptors[self.index]
            if descriptor.code in DATA_CODES:
                return True
            if list_has_ended and descriptor.code == ":":
                break
            steps += descriptor.repeat
            if steps > MOST_STEPS:
                raise FormatError(
                    f"it repeats more than {MOST_STEPS:,} descriptors with no item between them; "
                    "make its counts smaller",
                    descriptor.position,
                )
            self.index += 1
            self._obey(descriptor)
        return False

    def _obey(self, descriptor: Descriptor) -> None:
        code, number = descriptor.code, descriptor.width or 0
        if code in ("X", "TR"):
            self.column += number
        elif code in ("H", QUOTED):
            self.transfer_text(descriptor)
        elif code in ("(", ")"):
            self._pass_bracket(descriptor)
        elif code == "/":
            for _ in range(descriptor.repeat):
                self._end_record()
        elif code == "T":
            self.column = number - 1
        elif code == "TL":
            self.column = max(self.column - number, 0)
        elif code == "P":
            self.scale_factor = number
        elif code in ("S", "SP", "SS"):
            self.sign_mode = code
        elif code in ("BN", "BZ"):
            self.blank_mode = code
        elif code == "$":
            self.keeps_line_open = True

    def _pass_bracket(self, descriptor: Descriptor) -> None:
        counts = self.group_counts
        if descriptor.code == "(":
            self.group_counts = (*counts, descriptor.repeat)
        elif counts[-1] > 1:
            self.group_counts = (*counts[:-1], counts[-1] - 1)
            self.index = descriptor.opening + 1
        else:
            self.group_counts = counts[:-1]

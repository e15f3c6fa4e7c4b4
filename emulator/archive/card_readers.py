"""The compiler's two readers of text, extended to notice a card that does not fit its statement."""

from emulator.archive.io_lists import RecordMisfit
from emulator.fortran.formats.formatted import FormattedReader
from emulator.fortran.formats.list_directed import ListReader
from emulator.fortran.formats.parsing import QUOTED, Descriptor, Format
from emulator.fortran.formats.records import NextRecord, Remark, field_name
from emulator.fortran.types import Type


class CheckingReader(FormattedReader):
    """Reads what a FORMAT read or wrote, and notices a record that does not fit it."""

    def __init__(
        self,
        format: Format,
        next_record: NextRecord,
        remark: Remark,
        was_written: bool,
        is_1900: bool,
    ) -> None:
        super().__init__(format, next_record, remark, blanks_are_zeros=is_1900)
        self._was_written = was_written
        self._unread: list[str] = []  # the record, with each column blanked once it is read
        self.last_code = ""

    def start_record(self) -> None:
        self._check_unread()
        super().start_record()
        self._unread = list(self.record)

    def finish(self) -> None:
        super().finish()
        self._check_unread()

    def _check_unread(self) -> None:
        """A READ may pass over columns on purpose; a WRITE leaves them blank."""
        text = "".join(self._unread).rstrip()
        start = 0 if self._was_written else min(self.column, len(text))
        if rest := text[start:].lstrip():
            where = field_name(len(text) - len(rest), rest)
            self.remark("long", f"the record is too long for the FORMAT, which leaves {where}")

    def descriptor_for(self, kind: Type | None) -> Descriptor:
        descriptor = super().descriptor_for(kind)
        self.last_code = descriptor.code
        return descriptor

    def take_columns(self, width: int) -> str:
        taken = slice(self.column, self.column + width)
        self._unread[taken] = " " * len(self._unread[taken])
        return super().take_columns(width)

    def free_field(self) -> tuple[int, str]:
        start, field = super().free_field()
        self._unread[start : self.column] = " " * len(self._unread[start : self.column])
        return start, field

    def fixed_field(self, width: int) -> str:
        start, field = self.column, super().fixed_field(width)
        after_a_comma = slice(self.column, start + width)  # a comma ends a field early
        self._unread[after_a_comma] = self.record[after_a_comma]
        where = field_name(start, field)
        # A WRITE puts a number at the right of its field, but G may leave blanks after it.
        is_right_aligned = not field.endswith(" ") or (self.last_code == "G" and field.strip())
        if self._was_written and not is_right_aligned:
            problem = "is too short" if start + width > len(self.record.rstrip()) else "is shifted"
            raise RecordMisfit(f"{problem}: no number ends where the FORMAT put one, in {where}")
        if start >= len(self.record.rstrip()):
            self.remark("short", f"the record is too short, so {where} is read as zero")
        return field

    def transfer_text(self, descriptor: Descriptor) -> None:
        start, found = self.column, self.take_columns(len(descriptor.text))
        is_fixed = self._was_written or descriptor.code == QUOTED
        if is_fixed and found != descriptor.text:
            raise RecordMisfit(
                f"has {field_name(start, found)}, where the FORMAT wrote {descriptor.text!r}"
            )


class CheckingListReader(ListReader):
    """Reads list-directed input, and notices values that the list leaves over."""

    def finish(self) -> None:
        super().finish()
        rest = "" if self.stopped else self.record[self.column :].lstrip(" ,;")
        if self.repeats:
            self.remark("long", f"the record is too long: it has more values of {self.value}")
        elif rest.strip(" ") and not rest.startswith("/"):
            where = field_name(len(self.record) - len(rest), rest.rstrip(" "))
            self.remark("long", f"the record is too long for the list, which leaves {where}")

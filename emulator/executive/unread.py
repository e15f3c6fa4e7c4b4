"""What a program has written and not read back, where the user has attached nothing to take it."""

from dataclasses import dataclass
from itertools import pairwise

from emulator.executive.peripherals import Peripherals
from emulator.fortran.formats.text_words import text_in
from emulator.media.tape import Item, Mark, Record, TapeFormat, build_tape

PUNCHED_CARDS, PUNCHED_TAPE = "punched-cards.txt", "punched-tape.txt"


@dataclass(frozen=True)
class UnreadTape:
    """One of FORTRAN's scratch tapes. `key` is its channel, as in `channel 3` or `MT0`."""

    key: str
    items: list[Item]
    is_text: bool
    """Whether it is one file of formatted records, so that lines of text lose nothing of it."""

    @property
    def file_name(self) -> str:
        """A name for it on the host."""
        return self.key.replace(" ", "-") + (".txt" if self.is_text else ".tap")

    @property
    def records(self) -> list[Record]:
        """Its records, without the marks."""
        return [item for item in self.items if isinstance(item, Record)]

    def content(self) -> bytes:
        """A line for each record, or else a tape image."""
        if self.is_text:
            return "".join(f"{record_text(record)}\n" for record in self.records).encode()
        return build_tape(self.items, TapeFormat.TAP)


def record_text(record: Record) -> str:
    """A formatted record, with its first column."""
    return text_in(record.words.tolist()).rstrip(" ")


def unread_tapes(peripherals: Peripherals) -> list[UnreadTape]:
    """The scratch tapes that have had no READ since their last WRITE."""
    state, tapes = peripherals.fortran, list[UnreadTape]()
    if state is None:
        return tapes
    for key in state.unread:
        items = state.scratch_tapes[key].items
        has_files = any(isinstance(a, Mark) and isinstance(b, Record) for a, b in pairwise(items))
        tapes.append(UnreadTape(key, items, key not in state.unformatted and not has_files))
    return [tape for tape in tapes if tape.records]


def unread_output(peripherals: Peripherals) -> dict[str, bytes]:
    """The punches' output and the unread scratch tapes, each with a name for its host file."""
    punched = {
        PUNCHED_CARDS: peripherals.card_punch.as_cards().encode(),
        PUNCHED_TAPE: peripherals.tape_punch.as_paper_tape().encode(),
    }
    tapes = {tape.file_name: tape.content() for tape in unread_tapes(peripherals)}
    return {name: data for name, data in (punched | tapes).items() if data}

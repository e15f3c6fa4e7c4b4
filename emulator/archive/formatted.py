"""Laying a formatted READ or WRITE over card images, with the compiler's FORMAT engine."""

import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from emulator.archive.card_readers import CheckingListReader, CheckingReader
from emulator.archive.findings import Misfits, RecordGatherer
from emulator.archive.io_lists import RecordMisfit, TransferList
from emulator.archive.sources import WordSource
from emulator.archive.template import Decoding, Template
from emulator.archive.unformatted import RecordChoice
from emulator.errors import OdraError, OdraWarning
from emulator.fortran.formats.errors import EndOfData, FieldError
from emulator.fortran.formats.parsing import Format
from emulator.fortran.formats.text_words import words_for
from emulator.fortran.types import Type
from emulator.host.text import decode, detect_encoding, without_padding
from emulator.media.containers import candidates
from emulator.words.characters import decode_text, printable
from emulator.words.word import Words

CARD_WORDS = 20

_MOST_WORDS = 1 << 22  # of one statement
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_OCTAL_WORD = re.compile(r"\b[0-7]{8}\b")
_SAMPLE_CHARACTERS = 4096
_OUT_OF_STEP = (
    "a record is taken to start here, after a bad card; the statement reads several cards, so this "
    "record and later ones may be out of step until that card is corrected"
)


class CardImage(NamedTuple):
    """One formatted record. It has a line of a text file, a tape record, or an offset."""

    text: str
    line: int = 0
    tape_record: int = 0
    offset: int = 0

    @property
    def place(self) -> str:
        """Where it is, for a message."""
        if self.line:
            return f"line {self.line}"
        return f"record {self.tape_record}" if self.tape_record else f"word {self.offset}"


def is_card_file(data: bytes) -> bool:
    """Whether a host file is lines of text, and not words."""
    start = data[:_SAMPLE_CHARACTERS]
    if _CONTROL.search(without_padding(start.decode(detect_encoding(start), "ignore"))):
        return False
    return not any(container.is_tape for container in candidates(data))


def cards_in_text(data: bytes, name: str, are_cards: bool) -> list[CardImage]:
    """A card for each line, up to the last that is not blank. The user may say they `are_cards`."""
    text = decode(data, name).replace("\xa0", " ").replace("\f", "").rstrip()
    if not are_cards and _looks_like_a_dump(text[:_SAMPLE_CHARACTERS]):
        raise OdraError(
            f"{name}: looks like octal words; give --from octal if it is a dump of cards, or "
            "--cards if each line is a card"
        )
    misfits, cards = Misfits(name), []
    for number, line in enumerate(text.split("\n") if text else [], 1):
        typed = line.expandtabs().upper().rstrip()
        cards.append(CardImage(printable(typed), line=number))
        if cards[-1].text != typed:
            problem = f"the 6-bit code lacks some of this text, so it is read as {cards[-1].text!r}"
            misfits.add("code", cards[-1].place, problem)
    misfits.warn()
    return cards


def _looks_like_a_dump(text: str) -> bool:
    """Whether octal words are a third of the text. The rest may be addresses and characters."""
    in_words = sum(map(len, _OCTAL_WORD.findall(text)))
    return 3 * in_words > len("".join(text.split()))


def cards_in_words(source: WordSource, wanted: RecordChoice) -> list[CardImage]:
    """A card for each tape record. With `repeat`, or with no tape, a card for each 20 words."""
    if not source.tape:
        if counted := _counted_records(source.runs[0], wanted.offset):
            return counted
        _check_whole_cards(source, wanted)
    cards = []
    for number, words in source.runs.items():
        if source.tape and not wanted.repeat:
            text = decode_text(words[wanted.offset + wanted.control_words :])
            cards.append(CardImage(text, tape_record=number, offset=wanted.offset))
            continue
        step = wanted.control_words + CARD_WORDS
        for at in range(wanted.offset, len(words), step):
            text = decode_text(words[at + wanted.control_words : at + step])
            cards.append(CardImage(text, tape_record=number, offset=at))
    return cards


def _counted_records(words: Words, at: int) -> list[CardImage] | None:
    """A program's formatted records on a disk, each after a word that gives its length with it."""
    cards = []
    while at < len(words):
        length = int(words[at])
        if not 1 <= length <= len(words) - at:
            return None
        cards.append(CardImage(decode_text(words[at + 1 : at + length]), offset=at))
        at += length
    return cards


def _check_whole_cards(source: WordSource, wanted: RecordChoice) -> None:
    words = max(0, len(source.runs[0]) - wanted.offset)
    if words % (wanted.control_words + CARD_WORDS) and not wanted.count:
        raise OdraError(
            f"{source.name}: its words are no whole number of cards, of {CARD_WORDS} words each; "
            "take the first records with --count, or give the records their length with "
            "`odra convert --to tap --record-words N`"
        )
    message = f"its words are taken as cards of {CARD_WORDS} words each"
    warnings.warn(f"{source.name}: {message}", OdraWarning, stacklevel=3)


def lay_format(
    transfer: TransferList,
    given: Mapping[str, int],
    format: Format | None,
    was_written: bool,
    cards: Sequence[CardImage],
    name: str,
    count: int | None,
) -> Decoding:
    """Read the cards with a statement, again and again. A `format` of None is list-directed."""
    found, at = RecordGatherer(name), 0
    used_records: set[int] = set()
    restarts: list[CardImage] = []  # each card at which decoding went on after a bad one
    follows_a_bad_card = takes_several_cards = False
    while at < len(cards) and found.count != count:
        first = cards[at]
        supply = _CardSupply(cards, at, format, was_written, transfer.unit.is_1900)
        try:
            template = supply.read(transfer, given)
        except EndOfData:
            problem = "the record is too short: the data ends before the list, so it is not decoded"
            found.misfits.add("end", first.place, problem)
            break
        except (FieldError, RecordMisfit) as error:
            _report_bad_card(found.misfits, error, first, cards[supply.next_card - 1])
            takes_several_cards |= supply.next_card > at + 1
            follows_a_bad_card = True
            at += 1
            continue
        own = cards[at : supply.next_card]
        found.add(template, np.array(supply.words, np.int32), first.offset, first.tape_record)
        if first.line:
            found.remark(line=first.line)
        found.remark(text=[card.text.rstrip() for card in own])
        for topic, (place, problem) in supply.doubts.items():
            found.misfits.add(topic, place, problem)
        if supply.doubts:
            found.remark(doubts=[problem for _, problem in supply.doubts.values()])
        used_records.update(card.tape_record for card in own)
        takes_several_cards |= len(own) > 1
        if follows_a_bad_card:
            restarts.append(first)
        at, follows_a_bad_card = supply.next_card, False
    if takes_several_cards:
        for card in restarts:
            found.misfits.add("restart", card.place, _OUT_OF_STEP)
    return replace(found.finish(count), card_records=used_records)


def _report_bad_card(
    misfits: Misfits, error: FieldError | RecordMisfit, first: CardImage, bad: CardImage
) -> None:
    """Say why the statement that started at the card `first` failed at the card `bad`."""
    problem = str(error).partition(";")[0]  # its remedy is meant for a running program
    if isinstance(error, RecordMisfit):
        problem = f"the record {problem}"
    lost = "it" if bad is first else f"the record that starts at {first.place}"
    misfits.add(type(error).__name__, bad.place, f"{problem}, so {lost} is not decoded")


class _CardSupply:
    """Gives the words that one statement would store."""

    def __init__(
        self,
        cards: Sequence[CardImage],
        at: int,
        format: Format | None,
        was_written: bool,
        is_1900: bool,
    ) -> None:
        self._cards, self.next_card = cards, at
        self.words: list[int] = []
        self.doubts: dict[str, tuple[str, str]] = {}
        self._text_offsets: set[int] = set()
        self._reader: CheckingReader | CheckingListReader
        if format:
            self._reader = CheckingReader(
                format, self._next_record, self._remark, was_written, is_1900
            )
        else:
            self._reader = CheckingListReader(self._next_record, self._remark)

    @property
    def end(self) -> int:
        return len(self.words)

    def read(self, transfer: TransferList, given: Mapping[str, int]) -> Template:
        """The record's template. A number that an A field filled is text."""
        self._reader.start_record()
        members = transfer.template(self, given).members
        self._reader.finish()
        return Template(
            tuple(
                member.as_text()
                if member.elements and self._text_offsets.issuperset(member.starts.tolist())
                else member
                for member in members
            )
        )

    def take(self, kind: Type, characters: int, size: int, count: int) -> None:
        if self.end + size * count > _MOST_WORDS:
            raise RecordMisfit(f"asks for over {_MOST_WORDS:,} words")
        for _ in range(count):
            if kind is Type.TEXT:
                text = self._reader.read_text(characters)
                words = None if text is None else words_for(text)
            else:
                words = self._reader.read(kind, size)
            if words is None:
                raise RecordMisfit("leaves an item with no value")
            if isinstance(self._reader, CheckingReader) and self._reader.last_code == "A":
                self._text_offsets.add(self.end)
            self.words += words + [0] * (size - len(words))

    def word(self, offset: int) -> int:
        return self.words[offset]

    def _next_record(self) -> str:
        if self.next_card == len(self._cards):
            raise EndOfData
        self.next_card += 1
        return self._cards[self.next_card - 1].text

    def _remark(self, topic: str, message: str) -> None:
        self.doubts.setdefault(topic, (self._cards[self.next_card - 1].place, message))

"""Decoding a file by a listing, and the evidence of how that was done."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

from emulator.archive import formatted
from emulator.archive.hollerith import given_text_by_data, likely_text, variable_name, with_text
from emulator.archive.io_lists import TransferList, UnknownCount
from emulator.archive.sources import WordChoice, WordSource, file_evidence
from emulator.archive.tape_frame import frame_of
from emulator.archive.template import Decoding
from emulator.archive.unformatted import RecordChoice, lay_list, lay_over
from emulator.archive.variables import block_template, listed_template
from emulator.errors import DeclarationError, OdraError, OdraWarning
from emulator.fortran import tree
from emulator.fortran.formats.errors import FormatError
from emulator.fortran.formats.parsing import Format, parse_format
from emulator.fortran.messages import StatementError
from emulator.fortran.source import DeclaredProgram, Unit, as_typed, read_source
from emulator.media.compressed import read_host_bytes


@dataclass(frozen=True)
class ListingChoice:
    """Which part of a listing describes the records."""

    path: Path
    unit: str | None = None
    compress: bool = False
    common: str | None = None
    variables: Sequence[str] | None = None
    line: int | None = None
    counts: Mapping[str, int] = field(default_factory=dict)
    one_trip: bool | None = None
    text: Sequence[str] | None = None
    """The numbers to show as text. None leaves that to the listing's DATA statements."""


@dataclass(frozen=True)
class DecodedFile:
    """The records, where they came from, and the rest of their tape."""

    decoding: Decoding
    evidence: dict[str, Any]
    frame: dict[str, Any] | None
    listing_files: list[str]


def decode_file(listing: ListingChoice, words: WordChoice, wanted: RecordChoice) -> DecodedFile:
    """Lay declarations, or a READ or WRITE statement, over a file."""
    program = read_source(listing.path, compress=listing.compress)
    decoder = _Decoder(program, listing, words, wanted)
    try:
        decoding = decoder.by_statement(listing.line) if listing.line else decoder.by_declarations()
    except StatementError as error:
        raise DeclarationError(f"{error.message.spot}: {error.message.text}") from None
    except FormatError as error:
        raise DeclarationError(
            f"{listing.path}, line {listing.line}: in its FORMAT, {error}"
        ) from None
    except UnknownCount as name:
        raise OdraError(
            f"{listing.path}, line {listing.line}: the list needs {name}, which the record has not "
            f"given by then; give its value with --set {name}=VALUE"
        ) from None
    decoding = decoder.with_text_shown(decoding)
    source, frame = decoder.source, None
    if source and source.tape:
        frame = frame_of(source, decoding, is_cut=wanted.count is not None)
    evidence = {
        "decoded_by": f"odra1305 {version('odra1305')}",
        "source": decoder.source_evidence,
        "declarations": file_evidence(listing.path) | decoder.listing_evidence,
    }
    return DecodedFile(decoding, evidence, frame, program.files)


class _Decoder:
    """Decodes one file, and keeps the evidence of what was read and how."""

    def __init__(
        self,
        program: DeclaredProgram,
        listing: ListingChoice,
        words: WordChoice,
        wanted: RecordChoice,
    ) -> None:
        self._program, self._listing, self._words, self._wanted = program, listing, words, wanted
        self._text_by_data: set[str] = set()
        self.source: WordSource | None = None
        self.source_evidence: dict[str, Any] = {}
        self.listing_evidence: dict[str, Any] = {}

    def by_declarations(self) -> Decoding:
        program, listing = self._program, self._listing
        if listing.variables is None:
            unit, template = block_template(program, listing.unit, listing.common)
            self._describe(unit, common=template.members[0].block)
        else:
            found = listed_template(program, listing.unit, listing.variables)
            unit, template, self._text_by_data = found
            self._describe(unit, variables=list(listing.variables))
        return lay_over(template, self._read(), self._wanted)

    def by_statement(self, line: int) -> Decoding:
        listing = self._listing
        unit, statement, action = self._program.transfer_on(line)
        one_trip = unit.is_1900 if listing.one_trip is None else listing.one_trip
        transfer, counts = TransferList(unit, action, one_trip), listing.counts
        for name in counts:
            if name.partition("(")[0] not in transfer.counts:
                raise OdraError(f"{statement.start}: no count depends on {name}; leave out --set")
        if listing.one_trip is not None and not any(item.loops for item in transfer.items):
            option = "--one-trip" if listing.one_trip else "--zero-trip"
            raise OdraError(f"{statement.start}: has no implied DO; leave out {option}")
        self._describe(
            unit, line=line, statement=as_typed(statement), one_trip=one_trip, set=counts
        )
        if "FMT" in action.controls:
            decoding = self._by_format(transfer, action)
        else:
            self._text_by_data = given_text_by_data(unit)
            decoding = lay_list(transfer, counts, self._read(), self._wanted)
        if unused := counts.keys() - transfer.given_counts_used:
            raise OdraError(
                f"{statement.start}: the records or the listing already give {min(unused)}, or "
                "never need it; leave out that --set"
            )
        return decoding

    def _by_format(self, transfer: TransferList, action: tree.InputOutput) -> Decoding:
        format = _format_of(action.controls["FMT"], transfer.unit)
        self.listing_evidence["fortran_format"] = format.text if format else "*"
        was_written, name = action.keyword != "READ", str(self._words.path)
        counts, most = self._listing.counts, self._wanted.count
        return formatted.lay_format(
            transfer, counts, format, was_written, self._cards(), name, most
        )

    def with_text_shown(self, decoding: Decoding) -> Decoding:
        """Show as text what the user or a DATA statement says is text, and suggest the rest."""
        members = [member for group in decoding.groups for member in group.template.members]
        numbers = {variable_name(m) for m in members if not m.characters and not m.is_count}
        names, listing = self._listing.text, self._listing.path
        if names is None:
            names = sorted(self._text_by_data & numbers)
            for name in names:
                _warn(f"{listing}: DATA gives {name} text, so it is shown as text; see --no-text")
        known = {*map(variable_name, members), *(member.name for member in members)}
        if unknown := [name for name in names if name not in known]:
            raise OdraError(f"{listing}: the records have no {unknown[0]}; correct --text")
        decoding = with_text(decoding, names)
        if self._listing.text != [] and (likely := likely_text(decoding)):
            examples = ", ".join(f"{name} ({text!r})" for name, text in likely.items())
            _warn(
                f"{self._words.path}: the words look like text in {examples}; "
                f"to show them so, give --text {','.join([*names, *likely])}"
            )
        return decoding

    def _describe(self, unit: Unit, **choice: Any) -> None:
        self.listing_evidence = {"unit": unit.name, "compress": unit.layout.compress, **choice}
        self.listing_evidence |= {"statements": unit.declarations}

    def _read(self, data: bytes | None = None) -> WordSource:
        if self._wanted.are_cards:
            raise OdraError(
                f"{self._words.path}: only lines of text, under a FORMAT, are read as cards; "
                "leave out --cards"
            )
        self.source = source = self._words.read(data)
        if source.is_disk_image and self._words.hints.container is None:
            raise OdraError(
                f"{source.name}: is a disk image; choose a file with --name, or take the raw words "
                f"with --from {source.evidence['container']}"
            )
        self.source_evidence = source.evidence | {"control_words": self._wanted.control_words}
        return source

    def _cards(self) -> list[formatted.CardImage]:
        words, wanted = self._words, self._wanted
        data = None if words.disk_file else read_host_bytes(words.path)
        if data is None or words.hints.container or not formatted.is_card_file(data):
            return formatted.cards_in_words(self._read(data), wanted)
        if words != WordChoice(words.path) or wanted.offset or wanted.control_words:
            raise OdraError(
                f"{words.path}: is read as cards, a line each, so the options for words and tapes "
                "do not apply; leave them out, or name the file's container with --from"
            )
        self.source_evidence = file_evidence(words.path, data) | {"container": "cards"}
        return formatted.cards_in_text(data, str(words.path), wanted.are_cards)


def _format_of(written: tree.Expression, unit: Unit) -> Format | None:
    """A statement's FORMAT, or None if it is list-directed (`*`)."""
    if isinstance(written, tree.Star):
        return None
    if isinstance(written, tree.Text):
        return parse_format(written.text)
    if not isinstance(written, tree.LabelReference):
        raise StatementError(
            written.at, "this format is known only in a run; write it as a FORMAT statement"
        )
    for statement in unit.statements:
        if statement.label == written.number and isinstance(statement.action, tree.FormatText):
            return parse_format(statement.action.text)
    raise StatementError(
        written.at, f"{unit.name} has no FORMAT {written.number} that can be read; add or mend it"
    )


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)

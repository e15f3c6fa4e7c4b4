"""Laying a template, or an unformatted READ or WRITE, over a source's words."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from emulator.archive.findings import Misfits, RecordGatherer
from emulator.archive.io_lists import RecordMisfit, TransferList, UnknownCount
from emulator.archive.sources import WordSource
from emulator.archive.template import MAX_VALUES, Decoding, Records, Template
from emulator.errors import OdraError, OdraWarning
from emulator.fortran.types import Type
from emulator.host.text import counted
from emulator.words.word import Words


@dataclass(frozen=True)
class RecordChoice:
    """Which records to take from a dump, or from each tape record, starting at `offset`.

    That is one record, or with `repeat` as many as fit. `count` limits the total.
    """

    offset: int = 0
    repeat: bool = False
    count: int | None = None
    control_words: int = 0
    """The words before each record that are no part of its list."""
    are_cards: bool = False
    """Whether each line of the file is a card, even if it looks like octal words."""


def lay_over(template: Template, source: WordSource, wanted: RecordChoice) -> Decoding:
    """Decode records that all have one template."""
    template = Template(tuple(member.moved(wanted.control_words) for member in template.members))
    name, runs, size = source.name, source.runs, template.words
    offset, count = wanted.offset, wanted.count
    room = np.array([max(0, len(words) - offset) for words in runs.values()], np.int64)
    if size > int(room.max(initial=0)):
        where = "its longest record" if source.tape else "it"
        raise OdraError(
            f"{name}: the variables need {counted(size, 'word')}, and from word {offset:,} {where} "
            f"has {room.max(initial=0):,}; check --offset, the declarations and COMPRESS"
        )
    fits = room // size if wanted.repeat or count else np.minimum(room // size, 1)
    if count and count > int(fits.sum()):
        raise OdraError(f"{name}: holds {counted(int(fits.sum()), 'record')}; lower --count")
    if short := [number for number, fit in zip(runs, fits, strict=True) if not fit]:
        _warn(f"{name}: tape records too short to decode: {len(short):,}, first record {short[0]}")
    if count:  # take records from each run in turn, until there are enough
        fits = np.diff(np.minimum(fits.cumsum(), count), prepend=0)
    else:
        _report_leftovers(source, np.where(fits > 0, room - fits * size, 0).tolist(), size)
    if int(fits.sum()) * template.values > MAX_VALUES:
        raise OdraError(f"{name}: that is over {MAX_VALUES:,} values; take fewer with --count")
    parts = [
        words[offset : offset + fit * size] for words, fit in zip(runs.values(), fits, strict=True)
    ]
    order = np.arange(fits.sum())
    offsets = offset + size * (order - np.repeat(fits.cumsum() - fits, fits))
    rows = np.concatenate(parts).reshape(-1, size)
    return Decoding([Records(template, rows, offsets, np.repeat(list(runs), fits), order)])


def _report_leftovers(source: WordSource, leftovers: list[int], size: int) -> None:
    misfits = Misfits(source.name)
    for (number, words), left in zip(source.runs.items(), leftovers, strict=True):
        if left:
            why = f"too few for a record of {size:,}" if left < size else "and --repeat takes more"
            place = f"record {number}" if number else f"word {len(words) - left}"
            misfits.add("left", place, f"{counted(left, 'word')} left over, {why}")
    misfits.warn()


def lay_list(
    transfer: TransferList, given: Mapping[str, int], source: WordSource, wanted: RecordChoice
) -> Decoding:
    """Lay a list once over each tape record, or again and again over words that are no tape."""
    repeats = wanted.repeat or not source.tape
    shapes = _Shapes(transfer, given, wanted.control_words, may_infer=not repeats)
    if not source.tape and (fixed := shapes.fixed_template(source.runs[0][wanted.offset :])):
        return lay_over(fixed, source, RecordChoice(wanted.offset, True, wanted.count))
    found = RecordGatherer(source.name)
    for number, words in source.runs.items():
        at = wanted.offset
        while found.count != wanted.count and (at == wanted.offset or at < len(words)):
            place = f"record {number}" if number else f"word {at}"
            try:
                template = shapes.template(words[at:])
                if not template.words:
                    raise RecordMisfit("leaves the list with no items")
            except RecordMisfit as misfit:
                fate = "the words from there on are not decoded" if repeats else "it is not decoded"
                found.misfits.add("short", place, f"the record {misfit}, so {fate}")
                break
            found.add(template, words[at : at + template.words], at, number)
            at += template.words
            if not repeats and (extra := len(words) - at):
                found.remark(extra_words=extra)
                problem = f"the record is too long: the list leaves {counted(extra, 'word')} over"
                found.misfits.add("long", place, problem)
            if not repeats:
                break
    if shapes.inferred:
        _warn(
            f"{source.name}: {shapes.inferred} does not come before its use in the list, so it is "
            "worked out from each record's length; if it is fixed, give "
            f"--set {shapes.inferred}=VALUE"
        )
    return found.finish(wanted.count)


class _WordSupply:
    """A record's words. `consulted` has those that were read as counts, by their offsets."""

    def __init__(self, words: Words, start: int, limit: int) -> None:
        self._words, self._limit, self.end = words, limit, start
        self.consulted: dict[int, int] = {}

    def take(self, kind: Type, characters: int, size: int, count: int) -> None:
        self.end += size * count
        if self.end > self._limit:
            raise self.too_short()

    def word(self, offset: int) -> int:
        if offset >= len(self._words):
            raise self.too_short()
        return self.consulted.setdefault(offset, int(self._words[offset]))

    def too_short(self) -> RecordMisfit:
        has = counted(len(self._words), "word")
        return RecordMisfit(f"is too short: it has {has}, and the list needs at least {self.end:,}")


@dataclass
class _Choice:
    """A node in a decision tree of the templates found so far.

    A leaf has a template. Any other node has the offset of a count, and a branch for each value.
    """

    template: Template | None = None
    offset: int | None = None
    branches: dict[int, "_Choice"] = field(default_factory=dict)


class _Shapes:
    """Finds each record's template. Records with the same counts need only one walk."""

    def __init__(
        self, transfer: TransferList, given: Mapping[str, int], control_words: int, may_infer: bool
    ) -> None:
        self._transfer, self._given = transfer, dict(given)
        self._start, self._may_infer = control_words, may_infer
        self._trees: dict[int | None, _Choice] = {}  # one for each value of the inferred count
        self.inferred: str | None = None
        """The name of a count that is worked out from each record's length."""

    def fixed_template(self, words: Words) -> Template | None:
        """The template, if it depends on nothing in the record."""
        try:
            template = self.template(words)
        except RecordMisfit:
            return None
        return template if self._trees[None].template and template.words else None

    def template(self, words: Words) -> Template:
        if self.inferred is None:
            try:
                return self._template(words, None, len(words))
            except UnknownCount as unknown:
                if not self._may_infer:
                    raise
                self.inferred = str(unknown)
        # The lengths for counts of 1 and 2 tell how many words each further trip takes.
        no_limit = len(words) + (1 << 16)
        with_one = self._template(words, 1, no_limit).words
        per_trip = self._template(words, 2, no_limit).words - with_one
        if per_trip <= 0:
            raise UnknownCount(self.inferred)
        count = max(0, 1 + (len(words) - with_one) // per_trip)
        return self._template(words, count, len(words))

    def _template(self, words: Words, inferred: int | None, limit: int) -> Template:
        choice: _Choice | None = self._trees.setdefault(inferred, _Choice())
        while choice and choice.offset is not None and choice.offset < len(words):
            choice = choice.branches.get(int(words[choice.offset]))
        if choice and choice.template and choice.template.words <= limit:
            return choice.template
        given = self._given
        if self.inferred and inferred is not None:
            given = given | {self.inferred: inferred}
        supply = _WordSupply(words, self._start, limit)
        supply.take(Type.INTEGER, 0, 0, 0)  # the control words must be there
        template, choice = self._transfer.template(supply, given), self._trees[inferred]
        for offset, word in supply.consulted.items():
            choice.offset = offset
            choice = choice.branches.setdefault(word, _Choice())
        choice.template = template
        return template


def _warn(message: str) -> None:
    warnings.warn(message, OdraWarning, stacklevel=3)

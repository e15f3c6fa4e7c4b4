"""Text in numbers. Before CHARACTER, a program kept its text in REALs and INTEGERs."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from emulator.archive.template import Decoding, Member, Template, elements
from emulator.fortran import tree
from emulator.fortran.source import Unit
from emulator.fortran.types import Type
from emulator.words.characters import decode_text
from emulator.words.real import real_view
from emulator.words.word import Words

_SAMPLE_ELEMENTS = 200
_SAMPLE_GROUPS = 20
_SHARE_OF_TEXT = 0.8
_PLAIN_TEXT = re.compile(r"[A-Z0-9 .,/()'-]*")
_LETTERS = re.compile(r"[A-Z]{2}|[A-Z][0-9-]* ")
_LIKELY_SIZES = (1e-15, 1e15)  # of a REAL that is a measurement


def variable_name(member: Member) -> str:
    """`A`, for the items `A`, `A(3)` and `A #2`."""
    return re.split(r"[( ]", member.name)[0]


def given_text_by_data(unit: Unit) -> set[str]:
    """The numeric variables that a DATA statement gives nothing but text."""
    names: set[str] = set()
    for statement in unit.statements:
        action = statement.action
        groups: tuple[tree.DataGroup, ...] = ()
        if isinstance(action, tree.Data | tree.Declare):
            groups = action.groups if isinstance(action, tree.Data) else action.values
        for targets, values in groups:
            is_text = [isinstance(value, tree.Text) for _, value in values]
            if all(is_text):
                names.update(name for target in targets for name in _names_in(target))
            elif len(targets) == len(values) and not any(count for count, _ in values):
                given = (target for target, text in zip(targets, is_text, strict=True) if text)
                names.update(name for target in given for name in _names_in(target))
    return names


def with_text(decoding: Decoding, names: Collection[str]) -> Decoding:
    """The same records, with these variables shown as text."""

    def shown(member: Member) -> Member:
        is_named = member.name in names or variable_name(member) in names
        return member.as_text() if is_named else member

    groups = [
        replace(group, template=Template(tuple(map(shown, group.template.members))))
        for group in decoding.groups
    ]
    return replace(decoding, groups=groups)


def likely_text(decoding: Decoding) -> dict[str, str]:
    """The numeric variables whose words look like text, each with an example of it."""
    samples: dict[str, list[tuple[str, bool]]] = {}
    for group in decoding.groups[:_SAMPLE_GROUPS]:
        for member in group.template.members:
            if member.type is Type.TEXT or member.is_count or not member.elements:
                continue
            rows = group.words[: max(1, _SAMPLE_ELEMENTS // member.elements)]
            words = elements(member.as_text(), rows).reshape(-1, member.element_words)
            found = (_as_text(member.type, row) for row in words[:_SAMPLE_ELEMENTS] if row.any())
            samples.setdefault(variable_name(member), []).extend(s for s in found if s[0])
    examples = {}
    for name, sample in samples.items():
        texts = [text for text, is_text in sample if is_text]
        if texts and len(texts) >= _SHARE_OF_TEXT * len(sample):
            examples[name] = texts[0]
    return examples


def _as_text(kind: Type, words: Words) -> tuple[str, bool]:
    """One element's characters, and whether it is likelier to be text than a number."""
    text = decode_text(words)
    if not _PLAIN_TEXT.fullmatch(text) or not _LETTERS.search(text):
        return text.rstrip(), False
    if kind in (Type.INTEGER, Type.LOGICAL):
        return text.rstrip(), text[0] != "0"
    real = real_view(words[:2])
    is_likely = _LIKELY_SIZES[0] < np.abs(real.to_float()) < _LIKELY_SIZES[1]
    return text.rstrip(), bool(real.flagged or not real.normalised or not is_likely)


def _names_in(target: tree.Expression) -> Iterator[str]:
    if isinstance(target, tree.ImpliedDo):
        for item in target.items:
            yield from _names_in(item)
    elif isinstance(target, tree.Name | tree.Applied):
        yield target.name

"""Lines that assemble, but wrongly, because a name in column 1 was read as a label."""

import re
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from emulator.plan import hints
from emulator.plan.draft import NEVER_GO_ON, Draft, Item, Kind, SegmentDraft
from emulator.plan.errors import Fault
from emulator.plan.instructions import N_MASK
from emulator.plan.syntax import NAME
from emulator.processor.table import function_code

OrderWords: TypeAlias = Mapping[tuple[SegmentDraft, str, str], int]
"""The words of assembled orders, by their segment, their operation and the rest of their line."""

_STORING_CODES = {*range(0o010, 0o020), *range(0o030, 0o040), 0o131, 0o137}
_MAY_PRECEDE_DATA = (*NEVER_GO_ON, "CALL", "SUSWT", "SUSTY")


def misread_labels(draft: Draft, orders: OrderWords) -> list[Fault]:
    """An error for each such line. The draft's sections must have their addresses."""
    return [*_variables_without_words(draft, orders), *_foreign_orders(draft)]


def _variables_without_words(draft: Draft, orders: OrderWords) -> Iterator[Fault]:
    """Find each name that stands alone in column 1, has no word of its own, and is stored into."""
    if not draft.bare_labels:
        return
    # The places that a lone label may claim: words with no name, and the store after upper data.
    unnamed = {(item.section, item.offset) for item in draft.items if not item.name}
    unnamed.add((draft.upper, draft.upper.size))
    labels = (label for label in draft.labels if draft.cues.get(label.name) is not label)
    line_of_last_label = {(label.section, label.offset): label.line for label in labels}
    stored_into = {
        (segment, name, word & N_MASK)
        for (segment, _, text), word in orders.items()
        if function_code(word) in _STORING_CODES
        for name in re.findall(NAME, text)
    }
    for segment, label in draft.bare_labels:
        place = label.section, label.offset
        has_its_word = place in unnamed and line_of_last_label.get(place) == label.line
        if not has_its_word and (segment, label.name, label.value()) in stored_into:
            yield Fault(label.line, hints.label_without_word(label.name))


def _foreign_orders(draft: Draft) -> Iterator[Fault]:
    """Find lines such as `JMP LOOP`, which is read as the label JMP and the constant LOOP.

    It is an error only if the order before leads to it, and no line mentions the label.
    """
    before: Item | None = None
    for item in draft.items:
        if item.section.is_data:
            continue
        is_suspect = item.kind is Kind.CONSTANTS and hints.is_foreign_order(item.name)
        if is_suspect and _leads_to(before, item) and not _is_mentioned(draft, item.name):
            yield Fault(item.line, str(hints.unknown_order(item.name)))
        before = item


def _leads_to(before: Item | None, item: Item) -> bool:
    if before is None or before.segment is not item.segment or before.section is not item.section:
        return False
    is_named_order = before.kind is Kind.ORDER and not before.operation.isdigit()
    return is_named_order and before.operation not in _MAY_PRECEDE_DATA


def _is_mentioned(draft: Draft, name: str) -> bool:
    mention = re.compile(rf"[^\[]+\b{name}\b", re.IGNORECASE)  # not in column 1 or a comment
    return any(mention.match(text) for text in draft.texts if not text.startswith("# "))

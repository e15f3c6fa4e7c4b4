"""Going through a READ or WRITE list as the program did, to find one record's template.

Counts come from the record itself, so that `N, (M(I), I = 1, N)` gives each record its own shape.
"""

import math
import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from emulator.archive.list_items import ListItem, list_items, names_in, unbracketed, written
from emulator.archive.template import Member, Template
from emulator.errors import OdraError
from emulator.fortran import tree
from emulator.fortran.constants import whole_number
from emulator.fortran.messages import StatementError
from emulator.fortran.scope import Entity
from emulator.fortran.source import Unit
from emulator.fortran.types import Type, element_words
from emulator.words.word import quotient, signed

_MOST_EMPTY_TRIPS = 100_000
_ARITHMETIC: dict[str, Callable[..., int]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": quotient,
    "MIN": min,
    "MIN0": min,
    "MAX": max,
    "MAX0": max,
    "ABS": abs,
    "IABS": abs,
    "MOD": lambda a, b: a - quotient(a, b) * b,
    "**": lambda a, b: int(a ** min(b, 24)),
}


class RecordMisfit(OdraError):
    """A record cannot have come from this statement. The message is put after "the record"."""


class UnknownCount(OdraError):
    """The list needs a value that the record has not given. The message is its name."""


class Supply(Protocol):
    """The words of one record, as the list asks for them."""

    @property
    def end(self) -> int:
        """The offset after all that has been taken."""

    def take(self, kind: Type, characters: int, size: int, count: int) -> None:
        """Take `count` elements of `size` words each."""

    def word(self, offset: int) -> int:
        """A word that has been taken."""


class TransferList:
    """The list of one statement."""

    def __init__(self, unit: Unit, transfer: tree.InputOutput, one_trip: bool) -> None:
        self.unit, self.written_items, self.one_trip = unit, transfer.items, one_trip
        self.items = list_items(transfer.items, unit.scope)
        self.by_expression = {id(item.expression): item for item in self.items}
        self.counts = {name for item in self.items for name in _sizing_names(item)}
        """The names on which a record's shape depends."""
        for item in self.items:  # an element that is a count must be found by its subscripts
            if item.entity and item.entity.name in self.counts:
                self.counts.update(names_in(item.expression))
        self.given_counts_used: set[str] = set()
        """Those of the user's counts that some record has needed so far."""

    def template(self, supply: Supply, given: Mapping[str, int]) -> Template:
        """The template of the record in a supply. `given` has the counts that the user gave."""
        walk = _Walk(self, supply, given)
        walk.transfer(self.written_items)
        return Template(tuple(map(walk.member, self.items)))


def _sizing_names(item: ListItem) -> list[str]:
    names = [name for loop in item.loops for name in _bound_names(loop)]
    if item.entity and item.is_whole_array:
        names += names_in(*(bound for pair in item.entity.dimensions for bound in pair))
    if isinstance(item.expression, tree.Substring):
        names += names_in(item.expression.first, item.expression.last)
    return names


def _bound_names(loop: tree.ImpliedDo) -> list[str]:
    return names_in(loop.control.start, loop.control.limit, loop.control.step)


class _Walk:
    """One pass through a list, for one record. It notes the offsets that each item takes."""

    def __init__(self, whole: TransferList, supply: Supply, given: Mapping[str, int]) -> None:
        self._list, self._supply, self._given = whole, supply, given
        self._scope, self._compress = whole.unit.scope, whole.unit.layout.compress
        self._counters: dict[str, int] = {}
        # The offset of each count that has been passed, by its name and any subscripts.
        self._stored: dict[tuple[str, tuple[int, ...] | None], int] = {}
        self._used: set[str] = set()  # the names of the counts that were read from the record
        self._offsets: dict[ListItem, list[range]] = {item: [] for item in whole.items}
        self._lengths: dict[ListItem, int] = {}
        self._ranges: dict[int, range] = {}  # each loop's last, by its id
        self._empty_trips = 0

    def transfer(self, items: Sequence[tree.Expression]) -> None:
        for item in map(unbracketed, items):
            if isinstance(item, tree.ImpliedDo):
                self._loop(item)
            else:
                self._item(self._list.by_expression[id(item)])

    def member(self, item: ListItem) -> Member:
        """An item, with the places of all its elements."""
        characters = self._lengths.get(item, int(item.type is Type.TEXT))  # no loop may reach it
        size, runs = element_words(item.type, characters, self._compress), self._offsets[item]
        is_count = bool(item.entity and item.entity.name in self._used)
        offset = runs[0].start if runs else self._supply.end
        member = Member(item.key, item.type, (), characters, size, None, offset, is_count=is_count)
        if not item.loops:
            bounds = self._bounds(item.entity) if item.entity and item.is_whole_array else []
            firsts = tuple(bound.start for bound in bounds)
            return replace(member, dimensions=tuple(map(len, bounds)), lower_bounds=firsts)
        places = np.array([place for run in runs for place in run], np.int64)
        member = replace(member, dimensions=(len(places),), is_list=True)
        if axes := self._axes(item):  # put the elements in the order of storage, as for an array
            ranges = [self._ranges.get(id(loop), range(1, 1)) for loop in item.loops]
            places = places.reshape([len(r) for r in ranges]).transpose(axes[::-1]).ravel()
            member = replace(member, dimensions=tuple(len(ranges[axis]) for axis in axes))
            variables = ",".join(item.loops[axis].control.variable.name for axis in axes)
            if written(item.expression) == f"{item.key}({variables})":  # as in A(I,J), not A(2*I)
                firsts = tuple(ranges[axis].start for axis in axes)
                is_list = any(r.step != 1 for r in ranges)
                member = replace(member, lower_bounds=firsts, is_list=is_list)
        if np.array_equal(places, member.starts):
            return member
        return replace(member, places=tuple(places.tolist()))

    def _axes(self, item: ListItem) -> list[int] | None:
        """An item's loops in the order of its subscripts, if they always make a rectangle."""
        variables = [loop.control.variable.name for loop in item.loops]
        inside = [other for other in self._list.items if other.loops[:1] == item.loops[:1]]
        changing = {*variables, *(other.entity.name for other in inside if other.entity)}
        if item.is_whole_array or any(changing & {*_bound_names(each)} for each in item.loops[1:]):
            return None
        mentioned = names_in(item.expression)
        if not set(variables) <= set(mentioned):
            return None
        return sorted(range(len(variables)), key=lambda axis: mentioned.index(variables[axis]))

    def _loop(self, loop: tree.ImpliedDo) -> None:
        name, start, limit, step = loop.control
        first, last, by = self._value(start), self._value(limit), self._value(step) if step else 1
        if not by:
            raise RecordMisfit(f"gives the loop over {name.name} a step of 0")
        trips = range(first, last + (1 if by > 0 else -1), by)
        if not trips and self._list.one_trip:
            trips = range(first, first + 1)
        self._ranges[id(loop)] = trips
        for value in trips:
            self._counters[name.name], before = value, self._supply.end
            self.transfer(loop.items)
            self._empty_trips += self._supply.end == before
            if self._empty_trips > _MOST_EMPTY_TRIPS:
                raise RecordMisfit(f"gives the loop over {name.name} no end")
        self._counters.pop(name.name, None)

    def _item(self, item: ListItem) -> None:
        entity, count = item.entity, 1
        if entity and item.is_whole_array:
            count = math.prod(map(len, self._bounds(entity)))
        characters = self._characters(item.expression) if item.type is Type.TEXT else 0
        if self._lengths.setdefault(item, characters) != characters:
            raise StatementError(item.expression.at, "text of changing length cannot be decoded")
        size, offset = element_words(item.type, characters, self._compress), self._supply.end
        self._supply.take(item.type, characters, size, count)
        self._offsets[item].append(range(offset, offset + count * size, size))
        if entity and entity.name in self._list.counts and item.type is Type.INTEGER:
            subscripts = None
            if isinstance(item.expression, tree.Applied):
                subscripts = tuple(map(self._value, item.expression.arguments))
            self._stored[entity.name, subscripts] = offset

    def _bounds(self, entity: Entity) -> list[range]:
        if any(isinstance(upper, tree.Star) for _, upper in entity.dimensions):
            raise StatementError(entity.at, f"{entity.name} has no size; write its bound for the *")
        return [
            range(self._value(lower) if lower else 1, self._value(upper) + 1)
            for lower, upper in entity.dimensions
        ]

    def _characters(self, text: tree.Expression) -> int:
        match unbracketed(text):
            case tree.Text(_, characters):
                return max(1, len(characters))
            case tree.Binary(_, _, left, right):
                return self._characters(left) + self._characters(right)
            case tree.Substring(_, whole, first, last):
                end = self._value(last) if last else self._characters(whole)
                if (length := end - (self._value(first) if first else 1) + 1) < 1:
                    raise RecordMisfit(f"leaves {written(text)} no characters")
                return length
            case tree.Name(_, name) if name in self._scope.constants:
                return len(self._scope.constants[name].value)
            case tree.Name(at, name) | tree.Applied(at, name):
                if known := self._scope.length_of(self._scope.entity(name, at)):
                    return known
        raise StatementError(text.at, "this text's length is not known; write it for the (*)")

    def _value(self, expression: tree.Expression) -> int:
        """An INTEGER expression, from the loops, the record, or what the user has given."""
        match expression:
            case tree.Name(_, name) if name in self._counters:
                return self._counters[name]
            case tree.Name(_, name) if name not in self._scope.constants:
                return self._stored_value(name, name, self._stored.get((name, None)))
            case tree.Applied(at, name, arguments) if self._scope.entity(name, at).dimensions:
                subscripts = tuple(map(self._value, arguments))
                shown = f"{name}({','.join(map(str, subscripts))})"
                return self._stored_value(name, shown, self._element_offset(name, subscripts))
            case tree.Unary(_, sign, operand):
                return -self._value(operand) if sign == "-" else self._value(operand)
            case tree.Applied(_, name, arguments) if name in _ARITHMETIC:
                return self._computed(name, expression, arguments)
            case tree.Binary(_, sign, left, right) if sign in _ARITHMETIC:
                return self._computed(sign, expression, (left, right))
        return whole_number(expression, self._scope.constants)

    def _computed(self, name: str, at: tree.Expression, operands: Sequence[tree.Expression]) -> int:
        try:
            return _ARITHMETIC[name](*map(self._value, operands))
        except (ZeroDivisionError, TypeError):
            raise RecordMisfit(f"gives {written(at)} no value") from None

    def _element_offset(self, name: str, subscripts: tuple[int, ...]) -> int | None:
        if (name, subscripts) in self._stored or (name, None) not in self._stored:
            return self._stored.get((name, subscripts))
        bounds, index = self._bounds(self._scope.entities[name]), 0
        for subscript, bound in reversed(list(zip(subscripts, bounds, strict=False))):
            if subscript not in bound:
                raise RecordMisfit(f"asks for an element that {name} does not have")
            index = index * len(bound) + subscript - bound.start
        return self._stored[name, None] + index * element_words(Type.INTEGER, 0, self._compress)

    def _stored_value(self, name: str, shown: str, offset: int | None) -> int:
        if offset is not None:
            self._used.add(name)
            return int(signed(self._supply.word(offset)))
        if shown in self._given:
            self._list.given_counts_used.add(shown)
            return self._given[shown]
        raise UnknownCount(shown)

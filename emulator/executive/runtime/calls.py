"""The services of order 167, each of which takes its arguments from the accumulators.

The PLAN that loads them is in the compiler's library: io.plan, faults.plan and backing_store.plan.
X4 to X7 have the first four arguments, X3 a fifth, and X2 the length of a text argument.
"""

from collections.abc import Callable
from typing import NamedTuple

from emulator.errors import DiskError
from emulator.executive.changes import Changes
from emulator.executive.peripherals import Peripherals
from emulator.executive.printing import CONSOLE_COLUMNS
from emulator.executive.resources import Resources
from emulator.executive.runtime import backing_store, channels
from emulator.executive.runtime.channels import Purpose
from emulator.executive.runtime.context import OrderContext, fault
from emulator.executive.runtime.state import IoStatement
from emulator.executive.runtime.statements import Statements
from emulator.executive.served import Served
from emulator.executive.transfer import Refusal
from emulator.fortran.formats.output_fields import shortest_text
from emulator.processor.processor import Processor
from emulator.processor.stops import Reason
from emulator.words.characters import CHARACTERS_PER_WORD
from emulator.words.word import INTEGER_MAX, INTEGER_MIN, WORD_MASK, Words, signed

_READ, _WRITE, _ITEM, _END_IO = 1, 2, 3, 4
_TAKES_END, _TAKES_ERROR = 1, 2
# These four are most of what is served, so their replies are made once: without output, and with.
_STATEMENT_SERVICES = {
    number: (Served(name), Served(name, is_output=True))
    for number, name in {_READ: "READ", _WRITE: "WRITE", _ITEM: "ITEM", _END_IO: "END_IO"}.items()
}
_RESULT = 6  # the accumulator in which a function leaves an INTEGER
_LONGEST_TEXT = 400
_NAME_CHARACTERS = 12
_LIBRARY_REMEDY = "test the value before this statement"


class _Accumulators(NamedTuple):
    x2: int
    x3: int
    x4: int
    x5: int
    x6: int
    x7: int


class FortranServices:
    """Serves order 167 for one program."""

    def __init__(self, job: Resources, processor: Processor, peripherals: Peripherals) -> None:
        self._context = OrderContext(job, processor, peripherals)
        self._statements = Statements(self._context)

    def serve(self, number: int, changes: Changes) -> Served:
        """Do one service."""
        context = self._context
        context.start_order(changes)
        accumulators = context.store[2:8].tolist()
        try:
            if number in _STATEMENT_SERVICES:
                context.store[_RESULT] = self._serve_statement(number, accumulators) & WORD_MASK
                return _STATEMENT_SERVICES[number][context.is_output]
            if number not in _SERVICES:
                served_ones = f"1 to {max(_SERVICES)} are served"
                raise Refusal(f"FORT {number}; {served_ones}", Reason.NOT_EMULATED)
            name, service = _SERVICES[number]
            served = service(context, _Accumulators(*accumulators))
        except DiskError as error:
            raise fault(str(error)) from None
        return served or Served(name, is_output=context.is_output)

    def _serve_statement(self, number: int, accumulators: list[int]) -> int:
        """Do one step of a READ or a WRITE, and return its status so far."""
        x2, _, x4, x5, x6, x7 = accumulators
        if number == _ITEM:
            return self._statements.transfer(x4, x5, signed(x6), signed(x7))
        if number == _END_IO:
            return self._statements.end()
        takes_end, takes_error = bool(x7 & _TAKES_END), bool(x7 & _TAKES_ERROR)
        statement = IoStatement(signed(x4), number == _WRITE, takes_end, takes_error, x6)
        return self._statements.begin(statement, x5, signed(x2))


def _rewind(context: OrderContext, x: _Accumulators) -> None:
    channels.stream_for(context, signed(x.x4), Purpose.POSITIONING).rewind()


def _backspace(context: OrderContext, x: _Accumulators) -> None:
    channels.stream_for(context, signed(x.x4), Purpose.POSITIONING).backspace()


def _endfile(context: OrderContext, x: _Accumulators) -> None:
    channels.stream_for(context, signed(x.x4), Purpose.WRITING).endfile()


def _stop(context: OrderContext, x: _Accumulators) -> Served:
    message = _type(context, "DELETED", _text(context, x.x4, x.x2))
    return Served(f"STOP {message}".strip(), ending=Reason.DELETED, is_output=True)


def _pause(context: OrderContext, x: _Accumulators) -> Served:
    _type(context, "DISPLAY", f"PAUSE {_text(context, x.x4, x.x2)}".strip())
    return Served("PAUSE", is_output=True)


def _channel(context: OrderContext, x: _Accumulators) -> None:
    device, name = _text(context, x.x5, 2), _text(context, x.x7, x.x2)
    channels.describe(context, signed(x.x4), device, signed(x.x6), name, x.x3)


def _blanks_are_zeros(context: OrderContext, x: _Accumulators) -> None:
    context.changes.assign(context.state, "blanks_are_zeros", True)


def _fault(context: OrderContext, x: _Accumulators) -> None:
    raise _library_fault(context, x, "")


def _fault_real(context: OrderContext, x: _Accumulators) -> None:
    raise _library_fault(context, x, f" ({shortest_text([x.x5, x.x6])})")


def _fault_integer(context: OrderContext, x: _Accumulators) -> None:
    raise _library_fault(context, x, f" ({signed(x.x5)})")


def _overflow(context: OrderContext, x: _Accumulators) -> None:
    raise fault(
        f"overflow: an INTEGER runs from {INTEGER_MIN} to {INTEGER_MAX}, and other numbers end at "
        "about 5.79E76; work in REAL or scale the values, or let it pass with TRACE 0"
    )


def _real_overflow(context: OrderContext, x: _Accumulators) -> None:
    raise fault(
        "REAL overflow: a result is beyond about 5.79E76; scale the values, or let it pass with "
        "TRACE 0"
    )


def _overrun(context: OrderContext, x: _Accumulators) -> None:
    """The linker puts this order after a PLAN source that could run on into the next one."""
    raise fault("the program ran past its last order; end it with DEL, or a subroutine with EXIT")


def _zero_divisor(context: OrderContext, x: _Accumulators) -> None:
    raise fault("division by zero; test the divisor before this statement")


def _subscript(context: OrderContext, x: _Accumulators) -> None:
    low, high, subscript = signed(x.x4), signed(x.x5), signed(x.x6)
    if not low <= subscript <= high:
        raise fault(
            f"subscript {subscript} of {_text(context, x.x7, x.x2)} is outside its bounds, {low} "
            f"to {'*' if high == INTEGER_MAX else high}; correct it, make the array larger, "
            "or let it pass with TRACE 1"
        )


def _use_file(context: OrderContext, x: _Accumulators) -> None:
    length = backing_store.use_file(context, signed(x.x4), _file_name(context, x), signed(x.x6))
    _word(context, x.x7)[0] = length & WORD_MASK


def _create_file(context: OrderContext, x: _Accumulators) -> None:
    name = _file_name(context, x)
    backing_store.new_file(context, signed(x.x4), name, signed(x.x6), signed(x.x7))


def _get(context: OrderContext, x: _Accumulators) -> None:
    position, words = _word(context, x.x5), _part(context, x)
    position[0] = backing_store.get_words(context, signed(x.x4), signed(int(position[0])), words)


def _put(context: OrderContext, x: _Accumulators) -> None:
    position, words = _word(context, x.x5), _part(context, x)
    position[0] = backing_store.put_words(context, signed(x.x4), signed(int(position[0])), words)


def _part(context: OrderContext, x: _Accumulators) -> Words:
    """The words from the address in X6 to that in X7, and X3 words from there."""
    first, last, size = context.address_of(x.x6), context.address_of(x.x7), signed(x.x3)
    if last < first or size < 0:
        raise fault("the part's last element comes before its first; exchange them")
    if context.place_of(x.x6) % CHARACTERS_PER_WORD:
        raise fault("the backing store moves whole words; give it an array that starts a word")
    return context.words(first, last - first + size)


def _word(context: OrderContext, pointer: int) -> Words:
    return context.words(context.address_of(pointer), 1)


def _text(context: OrderContext, pointer: int, length: int) -> str:
    return context.text(context.place_of(pointer), min(signed(length), _LONGEST_TEXT)).strip(" ")


def _file_name(context: OrderContext, x: _Accumulators) -> str:
    """A name in a numeric array may be followed by anything, so only its first 12 count."""
    return _text(context, x.x5, min(x.x2, _NAME_CHARACTERS))


def _type(context: OrderContext, event: str, message: str) -> str:
    """Type a message on the console, in as many lines as it needs."""
    console, name = context.job.executive.console, context.job.name
    pieces = [message[at : at + CONSOLE_COLUMNS] for at in range(0, len(message), CONSOLE_COLUMNS)]
    for piece in pieces[:-1]:
        console.log(name, "DISPLAY", piece)
    console.log(name, event, pieces[-1] if pieces else "")
    return message


def _library_fault(context: OrderContext, x: _Accumulators, value: str) -> Refusal:
    reason, _, remedy = _text(context, x.x4, x.x2).lower().partition("; ")
    return fault(f"{reason}{value}; {remedy or _LIBRARY_REMEDY}")


_SERVICES: dict[int, tuple[str, Callable[[OrderContext, _Accumulators], Served | None]]] = {
    5: ("REWIND", _rewind),
    6: ("BACKSPACE", _backspace),
    7: ("ENDFILE", _endfile),
    8: ("STOP", _stop),
    9: ("PAUSE", _pause),
    10: ("CHANNEL", _channel),
    11: ("BLANKS_ARE_ZEROS", _blanks_are_zeros),
    12: ("FAULT", _fault),
    13: ("FAULT_REAL", _fault_real),
    14: ("FAULT_INTEGER", _fault_integer),
    15: ("OVERFLOW", _overflow),
    16: ("REAL_OVERFLOW", _real_overflow),
    17: ("ZERO_DIVISOR", _zero_divisor),
    18: ("SUBSCRIPT", _subscript),
    19: ("USEFILE", _use_file),
    20: ("CREATEFILE", _create_file),
    21: ("GET", _get),
    22: ("PUT", _put),
    23: ("OVERRUN", _overrun),
}

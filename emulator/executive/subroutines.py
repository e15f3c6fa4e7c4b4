"""Machine-code subroutines that a hosted program calls on its own FORTRAN storage.

The calling sequence follows ICL's as we recall it: the link is in X1, and after the call comes an
order for each argument that loads its address into X3. So a subroutine gets its first argument's
address with `OBEY 0(1)`, and one with two arguments ends with `EXIT 1 2`.
"""

from emulator.errors import CoreError
from emulator.executive.changes import Changes
from emulator.executive.resources import Resources
from emulator.executive.services import SWITCH_WORD, Services
from emulator.fortran.variable import Variable
from emulator.plan.assembler import assemble
from emulator.plan.errors import AssemblyError
from emulator.plan.instructions import N_MASK
from emulator.plan.symbols import undefined
from emulator.processor.processor import SLICE, State
from emulator.processor.registers import NARROW
from emulator.processor.stops import Reason
from emulator.words.word import FIRST_DATA_WORD

DEFAULT_LIMIT = 1_000_000_000

_ADDRESS_WORDS = range(SWITCH_WORD + 1, FIRST_DATA_WORD)  # the Executive's, and within reach of N
_LDX_3 = 3 << 21
_RETURN = 0o177 << 14  # any order that comes back to the Executive


class Subroutines:
    """PLAN, assembled into the free part of a job's core. `Job.load` makes one."""

    def __init__(self, job: Resources, source: str) -> None:
        self._services, origin = Services(job), job.core.used
        try:
            self._program = assemble(source, origin=origin)
        except AssemblyError:
            assemble(source)
            raise CoreError(
                f"from word {origin:,}, the subroutines' lower data would pass word {N_MASK}, or "
                "their code a branch's reach; load them before declaring large arrays"
            ) from None
        if min(self._program.words, default=origin) < origin:
            raise CoreError(f"the subroutines' #ORIGIN is below word {origin}; leave it out")
        job.core.reserve(max(self._program.end - origin, 0), "the machine code")
        self._sequence = job.core.reserve(len(_ADDRESS_WORDS) + 1, "the calling sequence")
        self._program.load(self._services.processor)

    def call(self, name: str, *arguments: Variable, limit: int = DEFAULT_LIMIT) -> int:
        """Call a cue or a label, and return the number of orders that it took."""
        processor, back = self._services.processor, self._prepare(name.upper(), arguments)
        while processor.pc != back:
            stop, _ = self._services.advance(min(SLICE, limit - processor.orders), Changes())
            if processor.pc != back and (stop.reason != Reason.LIMIT or processor.orders >= limit):
                raise CoreError(f"{name} did not return: {stop}")
        self._services.peripherals.files.commit(self._services.job)
        return processor.orders

    def _prepare(self, name: str, arguments: tuple[Variable, ...]) -> int:
        """Lay out the calling sequence, and return the address at which it ends."""
        program, processor = self._program, self._services.processor
        if name not in program.symbols:
            raise undefined(name, program.symbols)
        if len(arguments) > len(_ADDRESS_WORDS):
            raise CoreError(f"a subroutine can have up to {len(_ADDRESS_WORDS)} arguments")
        back, wide = self._sequence + len(arguments), program.extended_addressing
        for index, argument in enumerate(arguments):
            self._check(argument, wide)
            processor.store[_ADDRESS_WORDS[index]] = argument.address
            processor.store[self._sequence + index] = _LDX_3 | _ADDRESS_WORDS[index]
        processor.store[back], processor.store[1] = _RETURN, self._sequence
        processor.state = State(
            program.symbols[name],
            extended_addressing=wide,
            extended_branching=program.extended_branching,
        )
        return back

    def _check(self, argument: object, wide: bool) -> None:
        store = self._services.processor.store
        if not isinstance(argument, Variable) or argument.words.base is not store:
            raise CoreError(f"{argument!r} is not in this job's core; pass a declared variable")
        if not wide and argument.address + len(argument.words) - 1 > NARROW:
            raise CoreError(f"{argument.name} lies beyond 32K; use #PROGRAM NAME (22AM)")

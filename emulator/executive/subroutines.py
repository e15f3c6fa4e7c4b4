"""Machine-code subroutines that a hosted program calls on its own FORTRAN storage.

The calling sequence is ICL's (see docs/plan.md): the link is in X1, and after the call comes an
order for each argument that loads its address into X3. So a subroutine gets its first argument's
address with `OBEY 0(1)`, and one with two arguments ends with `EXIT 1 2`.
"""

from collections.abc import Sequence
from functools import partial

from emulator.errors import CoreError
from emulator.executive.changes import Changes
from emulator.executive.resources import Resources
from emulator.executive.services import SWITCH_WORD, Services
from emulator.executive.unread import unread_output
from emulator.fortran.variable import Variable
from emulator.plan.assembler import assemble
from emulator.plan.errors import AssemblyError
from emulator.plan.instructions import N_MASK
from emulator.plan.program import Program
from emulator.plan.symbols import undefined
from emulator.processor.processor import SLICE, State
from emulator.processor.registers import NARROW
from emulator.processor.stops import Reason, Stop
from emulator.words.word import FIRST_DATA_WORD

DEFAULT_LIMIT = 1_000_000_000

_ADDRESS_WORDS = range(SWITCH_WORD + 1, FIRST_DATA_WORD)  # the Executive's, and within reach of N
_LDX_3 = 3 << 21
_RETURN = 0o177 << 14  # any order that comes back to the Executive


class LoadedCode:
    """A program that was linked for the free part of a job's core, loaded there to be called.

    `address_words` are words of lower store, which will hold the arguments' addresses.
    """

    def __init__(self, job: Resources, program: Program, address_words: range) -> None:
        self.program, self._address_words = program, address_words
        self._start_services(job)
        words = max(program.end, address_words.stop, job.core.used) - job.core.used
        self._sequence = (
            job.core.reserve(words + len(address_words) + 1, "the machine code") + words
        )
        job.core.blocks |= program.blocks
        program.load(self.processor)

    def check(self, arguments: Sequence[object]) -> None:
        """Refuse arguments that the code could not reach."""
        if len(arguments) > len(self._address_words):
            raise CoreError(f"a subroutine can have up to {len(self._address_words)} arguments")
        for argument in arguments:
            if (
                not isinstance(argument, Variable)
                or argument.words.base is not self.processor.store
            ):
                raise CoreError(f"{argument!r} is not in this job's core; pass a declared variable")
            last = argument.address + len(argument.words) - 1
            if last > NARROW and not self.program.extended_addressing:
                raise CoreError(f"{argument.name} lies beyond 32K; use #PROGRAM NAME (22AM)")

    def run(self, address: int, arguments: Sequence[Variable], limit: int) -> Stop | None:
        """Call the code at an address. If it does not return, this tells why."""
        processor, back = self.processor, self._prepare(address, arguments)
        while True:
            stop, _ = self._services.run_to_output(min(SLICE, limit - processor.orders), Changes())
            if processor.pc == back:
                self._services.peripherals.files.commit(self._services.job)
                return None
            if stop.reason is not Reason.LIMIT or processor.orders >= limit:
                return stop

    def drop_peripherals(self) -> None:
        """Forget the open files, what was written to them, and any transfer that is under way."""
        self._start_services(self._services.job)

    def _start_services(self, job: Resources) -> None:
        """What earlier services punched, or left on scratch tapes, stays among the outputs."""
        self._services = Services(job)
        self.processor = self._services.processor
        job.output_sources.append(partial(unread_output, self._services.peripherals))

    def _prepare(self, address: int, arguments: Sequence[Variable]) -> int:
        """Lay out the calling sequence, and return the address at which it ends."""
        store, back = self.processor.store, self._sequence + len(arguments)
        for index, argument in enumerate(arguments):
            # A character pointer has the text's position in its top two bits.
            store[self._address_words[index]] = argument.placement.position << 22 | argument.address
            store[self._sequence + index] = _LDX_3 | self._address_words[index]
        store[back], store[1] = _RETURN, self._sequence
        self.processor.state = State(
            address,
            extended_addressing=self.program.extended_addressing,
            extended_branching=self.program.extended_branching,
        )
        return back


class Subroutines:
    """PLAN, assembled into the free part of a job's core. `Job.load` makes one."""

    def __init__(self, job: Resources, source: str) -> None:
        origin = job.core.used
        try:
            program = assemble(source, origin=origin, blocks=job.core.blocks)
        except AssemblyError as error:
            assemble(source)  # this raises any errors of the source itself
            if any("COMMON /" in fault.message for fault in error.faults):
                raise
            raise CoreError(
                f"from word {origin:,}, the subroutines' lower data would pass word {N_MASK}, or "
                "their code a branch's reach; load them before declaring large arrays"
            ) from None
        shared = [block for name, block in program.blocks.items() if name in job.core.blocks]
        if any(at < origin and not any(at in block for block in shared) for at in program.words):
            raise CoreError(f"the subroutines' #ORIGIN is below word {origin}; leave it out")
        self._code = LoadedCode(job, program, _ADDRESS_WORDS)

    def call(self, name: str, *arguments: Variable, limit: int = DEFAULT_LIMIT) -> int:
        """Call a cue or a label, and return the number of orders that it took."""
        symbols = self._code.program.symbols
        if name.upper() not in symbols:
            raise undefined(name.upper(), symbols)
        self._code.check(arguments)
        if stop := self._code.run(symbols[name.upper()], arguments, limit):
            raise CoreError(f"{name} did not return: {stop}")
        return self._code.processor.orders

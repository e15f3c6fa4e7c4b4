"""`odra run`."""

from __future__ import annotations

import sys
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from emulator.cli import machine_options as options
from emulator.errors import OdraError
from emulator.host.files import check_output, real_path
from emulator.host.terminal import AsJson, Date, Force, print_json
from emulator.host.text import counted
from emulator.processor.stops import ENDINGS, Reason, Stop

if TYPE_CHECKING:
    from emulator.monitor.attachments import Attachments
    from emulator.monitor.machine import Machine
    from emulator.monitor.outputs import Typist

commands = typer.Typer()


def _file(what: str) -> typer.models.OptionInfo:
    option: typer.models.OptionInfo = typer.Option(metavar="FILE", help=f"Write {what} here.")
    return option


@commands.command()
def run(
    program: options.ProgramArgument,
    more: options.MoreSources = None,
    trace: Annotated[bool, typer.Option("--trace", help="Show each order.")] = False,
    explain: Annotated[
        bool, typer.Option("--explain", help="Trace each order, and explain it.")
    ] = False,
    limit: Annotated[int | None, typer.Option(min=0, help="Stop after this many orders.")] = None,
    entry: options.Entry = None,
    start: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Start here.")] = None,
    switches: Annotated[str | None, typer.Option(metavar="WORD", help="Set word 30.")] = None,
    store: options.StoreSize = None,
    disk: options.DiskOption = None,
    cards: options.Cards = None,
    paper_tape: options.PaperTape = None,
    tape: options.Tapes = None,
    tracks: options.TapeTracks = None,
    write: options.Write = False,
    printer: Annotated[Path | None, _file("what is printed")] = None,
    punch_cards: Annotated[Path | None, _file("the punched cards")] = None,
    punch_tape: Annotated[Path | None, _file("the punched tape")] = None,
    date: Date = None,
    compress: options.Compress = False,
    checks: options.Checks = None,
    one_trip: options.OneTrip = None,
    report_extensions: options.ReportExtensions = False,
    allow_mismatch: options.AllowMismatch = False,
    force: Force = False,
    as_json: AsJson = False,
) -> None:
    """Compile, link and run a program. The status is 0 if the program ends normally."""
    from emulator.monitor.outputs import kept_message
    from emulator.monitor.sources import is_fortran, load_program, source_files

    if as_json and (trace or explain):
        raise typer.BadParameter("a trace is not JSON; choose one", param_hint="--json")
    sources = [program, *(more or [])]
    compiling = options.compiler_options(
        compress, checks, one_trip, report_extensions, allow_mismatch
    )
    if compiling and not any(map(is_fortran, sources)):
        raise typer.BadParameter(
            "--compress, --checks, --one-trip, --report-extensions and --allow-mismatch are for "
            "FORTRAN sources, and none is named"
        )
    wanted = {"printer": printer, "cards": punch_cards, "paper-tape": punch_tape}
    outputs = {kind: path for kind, path in wanted.items() if path}
    with options.attached(store, date, disk, cards, paper_tape, tape, write, tracks) as attachments:
        loaded = load_program(sources, compiling)
        inputs = [*sources, *source_files(loaded), *attachments.paths]
        _check_outputs(list(outputs.values()), force, inputs)
        machine = attachments.machine(loaded, entry, reversible=False)
        _prepare(machine, program, start, switches)
        typist = _typist(machine, quiet=as_json, printing=not printer, tracing=trace or explain)
        try:
            stop = _run(machine, typist, limit, trace, explain)
        finally:
            typist.finish()
        try:
            made = _keep(attachments, machine, stop, outputs, force, as_json)
        except OdraError as error:
            if machine.ending:
                raise
            print(f"error: {error}", file=sys.stderr)  # and then the program's own fault
            made = []
    for path in made:
        print(kept_message(path), file=sys.stderr)
    _report_fault(machine, program, stop)


def _keep(
    attachments: Attachments,
    machine: Machine,
    stop: Stop,
    outputs: dict[str, Path],
    force: bool,
    as_json: bool,
) -> list[Path]:
    """Write the run's files and its JSON, all or none."""
    from emulator.monitor.outputs import OUTPUTS, unnamed_outputs

    def report(made: list[Path]) -> None:
        if as_json:
            print_json(_facts(machine, stop, made))
            sys.stdout.flush()

    if stop.reason is Reason.OUTPUT_LIMIT:  # nothing is written, since the program did not finish
        return attachments.keep(machine, report=report)
    named = {path: OUTPUTS[kind](machine).encode() for kind, path in outputs.items()}
    with options.ctrl_c_calls(lambda: None):  # so that the writing is not cut in two
        return attachments.keep(machine, named, unnamed_outputs(machine, outputs), force, report)


def _check_outputs(outputs: list[Path], force: bool, inputs: list[Path]) -> None:
    taken = {real_path(path) for path in inputs}
    for path in outputs:
        check_output(path, force, *inputs)
        if real_path(path) in taken:
            raise OdraError(f"{path}: is named twice; give each output its own file")
        taken.add(real_path(path))


def _prepare(machine: Machine, program: Path, start: str | None, switches: str | None) -> None:
    from emulator.executive.services import SWITCH_WORD

    if start is not None:
        machine.set_registers(pc=options.address_option(start, "--start"))
    elif not machine.program.entries:
        raise OdraError(f"{program}: has no orders to start at; add some, or give --start")
    if switches is not None:
        machine.deposit(SWITCH_WORD, options.address_option(switches, "--switches"))


def _typist(machine: Machine, quiet: bool, printing: bool, tracing: bool) -> Typist:
    """The printer goes to standard output. So does PLAN's console, but not FORTRAN's."""
    from emulator.executive.printing import NEW_PAGE
    from emulator.monitor.outputs import Typist, fortran_message

    def ignore(output: object) -> None:
        pass

    def print_on_paper(line: str) -> None:
        print(line, end="" if line == NEW_PAGE else "\n", flush=True)

    def tell_operator(lines: list[str]) -> None:
        if message := fortran_message(machine, lines):
            print(message, file=sys.stderr, flush=True)

    if quiet:
        return Typist(machine, ignore, ignore)
    if machine.program.source_map is None:
        return Typist(machine, _say if printing else ignore, lambda lines: _say("\n".join(lines)))
    hold_last = not tracing and not sys.stdout.isatty()
    return Typist(machine, print_on_paper if printing else ignore, tell_operator, hold_last)


def _run(machine: Machine, typist: Typist, limit: int | None, trace: bool, explain: bool) -> Stop:
    from emulator.monitor import display

    with options.ctrl_c_calls(machine.interrupt):
        typist.catch_up()
        if not (trace or explain):
            return machine.run(limit, typist.catch_up)
        for step in machine.steps(limit):
            print(display.step_line(machine, step, explain))
            typist.catch_up()
            if step.stop:
                return step.stop
    return Stop(Reason.LIMIT, machine.processor.pc)


def _say(line: str) -> None:
    print(line, flush=True)


def _calls(machine: Machine) -> dict[str, object]:
    """For FORTRAN that did not end, the chain of calls in the user's source, innermost first."""
    if machine.program.source_map is None or machine.ending:
        return {}
    from emulator.executive.source_level.frames import chain_of_calls

    calls = [
        {"unit": frame.unit.name, "file": frame.unit.file, "line": frame.statement.line}
        for frame in chain_of_calls(machine.program.source_map, machine.processor)
        if frame.statement
    ]
    return {"calls": calls}


def _facts(machine: Machine, stop: Stop, made: list[Path]) -> dict[str, object]:
    return {
        **asdict(stop),
        **_calls(machine),
        "orders": machine.processor.orders,
        "registers": machine.registers(),
        "console": machine.console,
        "printer": machine.printer,
        "new_files": [str(path) for path in made],
        "clock": machine.executive.clock.totals(),
    }


def _report_fault(machine: Machine, program: Path, stop: Stop) -> None:
    from emulator.monitor import display

    orders = machine.processor.orders
    if stop.reason in ENDINGS:
        return
    if machine.program.source_map:
        from emulator.executive.source_level.report import fault_report

        message = fault_report(machine.program, machine.processor, stop)
    else:
        first = f"{program}: after {counted(orders, 'order')}, {display.stop_line(machine, stop)}"
        message = "\n".join([first, *display.registers(machine)])
    if stop.reason is not Reason.INTERRUPTED:
        raise OdraError(message)
    typer.echo(message, err=True)
    raise typer.Exit(options.INTERRUPTED_STATUS)

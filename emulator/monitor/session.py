"""A monitor session. It obeys command lines, and adds the commands that use the host's files."""

from __future__ import annotations

import inspect
import re
import shlex
import warnings
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from emulator.errors import OdraError, OdraWarning
from emulator.host.files import check_output, real_path, write_bytes
from emulator.host.text import read_text
from emulator.monitor import display, values
from emulator.monitor.attachments import Attachments, has_unkept_files, paper_tape_reader
from emulator.monitor.inspection import Inspector, UsageError, two_parts
from emulator.monitor.outputs import OUTPUTS, kept_message, unnamed_outputs
from emulator.monitor.snapshot import read_snapshot, save_snapshot
from emulator.monitor.source_commands import SourceInspector
from emulator.monitor.sources import load_program, source_files
from emulator.monitor.statements import SourceDebugger

if TYPE_CHECKING:
    from emulator.compiler.driver import Options

_SHORT = {
    "s": "step",
    "b": "back",
    "r": "run",
    "e": "examine",
    "d": "deposit",
    "p": "print",
    "?": "help",
}
_MAX_SCRIPT_BYTES = 16 * 1024 * 1024
_DEEPEST_SCRIPT = 10


class Session(SourceInspector):
    """The monitor. Give `execute` each line, until `finished`; then call `close`."""

    def __init__(
        self, attachments: Attachments, write: Callable[[str], None], options: Options | None = None
    ) -> None:
        super().__init__(attachments.machine(None), write)
        self._options = options
        self._inputs: set[Path] = set()  # the programs and scripts that have been read
        self._snapshots: set[Path] = set()  # those restored, which only `save` may replace
        self._exported: dict[str, str] = {}
        self._kept: dict[str, bytes] = {}
        self.attachments, self.finished, self._depth = attachments, False, 0

    @classmethod
    def commands(cls) -> dict[str, tuple[str, str]]:
        """Each command's usage and purpose."""
        members = {**vars(Inspector), **vars(Session), **vars(SourceInspector)}
        names = [name for name in members if name.startswith("do_")]
        helps = {name[3:]: inspect.getdoc(getattr(cls, name)) or "" for name in names}
        return {name: text.partition("  ")[::2] for name, text in helps.items()}

    def execute(self, line: str) -> None:
        """Obey one line. A blank one, or one that starts with `#` or `[`, is a comment."""
        word, *rest = line.split(maxsplit=1) or ["#"]
        if word[0] in "#[":
            return
        name = self._command(word.lower())
        try:
            getattr(self, f"do_{name}")("".join(rest).strip())
        except UsageError:
            raise OdraError(f"write it as: {self.commands()[name][0]}") from None

    def run_script(self, lines: Iterable[str], name: str) -> None:
        """Obey lines up to `quit`. The first error ends it, and is raised with its line."""
        for number, line in enumerate(lines, 1):
            try:
                self.execute(line)
            except OdraError as error:
                raise OdraError(f"{name}, line {number}: {error}") from None
            if self.finished:
                return

    def close(self) -> None:
        """If the program finished, keep its files and tapes, and what it never read back."""
        new = self._unkept_output()
        for path in self.attachments.keep(self.machine, unnamed=new):
            self.write(kept_message(path))
        self._kept |= new

    def abandon(self) -> None:
        """End after an error. Nothing is written to disk or tape."""
        if has_unkept_files(self.machine):
            message = "the commands did not finish, so no disk or tape was changed"
            warnings.warn(message, OdraWarning, stacklevel=2)

    def load(self, paths: Sequence[Path], entry: int | None = None) -> None:
        """Put a program in a fresh machine. FORTRAN is run up to its first statement."""
        program = load_program(paths, self._options)
        self.close()
        self.use(self.attachments.machine(program, entry))
        self._inputs |= {*paths, *source_files(program)}
        self.typist.catch_up()
        stop = SourceDebugger(self.machine).start() if self.is_fortran else None
        if stop:
            self._stopped(stop)
        else:
            self._orders_at_load = self.machine.processor.orders
            self.show_position()

    def restore(self, path: Path) -> None:
        """Go on from a snapshot. Its disk image is attached read-only, unless one is attached."""
        machine, image = read_snapshot(path)
        if image and not self.attachments.disk:
            if Path(image).is_file():
                self.attachments.attach_disk(Path(image))
            else:
                message = f"{path}: its disk {image} is not there; use `attach disk`"
                warnings.warn(message, OdraWarning, stacklevel=2)
        self.attachments.give_to_restored(machine, path)
        if self.machine.ending and (has_unkept_files(self.machine) or self._unkept_output()):
            message = (
                f"#{self.machine.program.name} had finished, but what it wrote is "
                f"dropped, since {path} takes its place; `quit` or `load` would have kept it"
            )
            warnings.warn(message, OdraWarning, stacklevel=2)
        self.use(machine)
        self._inputs |= set(source_files(machine.program))
        self._snapshots.add(path)
        self.typist.skip()
        self.show_position()

    def do_load(self, text: str) -> None:
        """load PROGRAM… [--entry N]  start afresh with FORTRAN, PLAN, a stored program or a dump"""
        path, _, entry = text.partition(" --entry ")
        self.load(_paths(path), values.count(entry.strip(), 0) if entry else None)

    def do_attach(self, text: str) -> None:
        """attach disk|cards|paper-tape|tape UNIT FILE [--write]  only a tape has a UNIT"""
        text, write = _flag(text, "--write")
        kind, rest = two_parts(text)
        attached, peripherals = self.attachments, self.machine.peripherals
        match kind.lower():
            case "disk":
                try:
                    attached.attach_disk(_path(rest), write)
                finally:
                    self.machine.executive.disk = attached.disk
            case "cards":
                peripherals.cards = attached.card_reader(_path(rest))
                attached.cards = _path(rest)
            case "paper-tape":
                peripherals.paper_tape = paper_tape_reader(_path(rest))
                attached.paper_tape = _path(rest)
            case "tape":
                number, file = two_parts(rest)
                unit = values.count(number, 0)
                if unit in peripherals.tapes and peripherals.tapes[unit].written:
                    self._keep_before_unloading(unit)
                peripherals.tapes[unit] = attached.attach_tape(unit, _path(file), write)
            case _:
                raise UsageError

    def do_export(self, text: str) -> None:
        """export printer|console|cards|paper-tape|store FILE [--force]  write output as text"""
        text, force = _flag(text, "--force")
        kind, file = two_parts(text)
        if kind.lower() not in OUTPUTS:
            raise UsageError
        check_output(_path(file), force, *self._inputs, *self._snapshots, *self.attachments.paths)
        output = OUTPUTS[kind.lower()](self.machine)
        write_bytes(_path(file), output.encode(), force)
        self._exported[kind.lower()] = output

    def do_save(self, text: str) -> None:
        """save FILE [--force]  write a snapshot of the whole machine"""
        file, force = _flag(text, "--force")
        image = self.attachments.image
        check_output(_path(file), force, *self._inputs, *self.attachments.paths)
        save_snapshot(self.machine, _path(file), force, str(real_path(image)) if image else "")

    def do_restore(self, text: str) -> None:
        """restore FILE  go on from a snapshot"""
        self.restore(_path(text))

    def do_script(self, text: str) -> None:
        """script FILE  obey the commands in a file"""
        self.script(_path(text))

    def script(self, path: Path) -> None:
        """Obey a file of commands."""
        if self._depth >= _DEEPEST_SCRIPT:
            raise OdraError("the scripts call each other without end; remove the loop")
        self._inputs.add(path)
        self._depth += 1
        try:
            self.run_script(read_text(path, _MAX_SCRIPT_BYTES).split("\n"), str(path))
        finally:
            self._depth -= 1

    def do_help(self, text: str) -> None:
        """help [COMMAND]  list the commands"""
        commands = self.commands()
        for name in [self._command(text.lower())] if text else commands:
            usage, purpose = commands[name]
            self.write(f"{usage:<32}  {purpose}")
        if not text:
            self.write(f"The forms are {', '.join(display.FORMS)}. Write octal as #100.")

    def do_quit(self, text: str) -> None:
        """quit  leave, writing to disk and tape if the program has finished"""
        self.finished = True

    def _unkept_output(self) -> dict[str, bytes]:
        """What a finished program never read back, unless it has been exported or kept."""
        machine = self.machine
        exported = [kind for kind, text in self._exported.items() if OUTPUTS[kind](machine) == text]
        unnamed = unnamed_outputs(machine, exported) if machine.ending else {}
        return {name: data for name, data in unnamed.items() if self._kept.get(name) != data}

    def _keep_before_unloading(self, unit: int) -> None:
        if not self.machine.ending:
            raise OdraError(
                f"what the program wrote to tape {unit} would be lost; run it to a halt first, "
                "or start afresh with `load`"
            )
        self.attachments.keep(self.machine)

    def _command(self, word: str) -> str:
        word = _SHORT.get(word, "quit" if word == "exit" else word)
        fitting = [name for name in self.commands() if name.startswith(word)]
        # The FORTRAN commands give way to the others, so that `l` is `load` and `w` is `watch`.
        general = [name for name in fitting if f"do_{name}" in vars(Inspector) | vars(Session)]
        fitting = general or fitting
        if len(fitting) != 1:
            remedy = f"it could be {' or '.join(fitting)}" if fitting else "`help` lists them"
            raise OdraError(f"{word[:40]!r} is not a command; {remedy}")
        return fitting[0]


def _flag(text: str, flag: str) -> tuple[str, bool]:
    rest, found = re.subn(rf"(^|\s+){flag}(?=\s|$)", "", text)
    return rest.strip(), bool(found)


def _paths(text: str) -> list[Path]:
    """One file's name, which may have spaces in it; or several, with quotes round any that do."""
    if _path(text).exists():
        return [_path(text)]
    try:
        paths = [_path(name) for name in shlex.split(text, posix=False)]
    except ValueError:
        return [_path(text)]
    return paths if any(path.exists() for path in paths) else [_path(text)]


def _path(text: str) -> Path:
    """The rest of a line is one file's name, with or without quotes."""
    name = text.strip().strip("\"'")
    if not name:
        raise UsageError
    return Path(name).expanduser() if name.startswith("~/") else Path(name)

"""A monitor session: it reads commands, and has those that deal with the host's files."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from emulator.errors import OdraError, OdraWarning
from emulator.host.files import check_output, write_bytes
from emulator.host.text import read_text
from emulator.monitor import display, values
from emulator.monitor.attachments import Attachments, card_reader, paper_tape_reader, tape_deck
from emulator.monitor.inspection import Inspector, UsageError, two_parts
from emulator.monitor.machine import Machine
from emulator.monitor.snapshot import read_snapshot, save_snapshot
from emulator.plan.loading import read_program
from emulator.plan.program import SAVED_PC_WORD, word_rows

_SHORT = {"s": "step", "b": "back", "r": "run", "e": "examine", "d": "deposit", "?": "help"}
_MAX_SCRIPT_BYTES = 16 * 1024 * 1024
_DEEPEST_SCRIPT = 10


def _dump(machine: Machine) -> str:
    """Word 8 says where to go on, as it does after a halt."""
    store = machine.processor.store
    words = {at: int(store[at]) for at in store.nonzero()[0].tolist()}
    return "".join(f"{row}\n" for row in word_rows({**words, SAVED_PC_WORD: machine.processor.pc}))


OUTPUTS: dict[str, Callable[[Machine], str]] = {
    "printer": lambda machine: str(machine.executive.printer),
    "console": lambda machine: str(machine.executive.console),
    "cards": lambda machine: machine.peripherals.card_punch.as_cards(),
    "paper-tape": lambda machine: machine.peripherals.tape_punch.as_paper_tape(),
    "store": _dump,
}
"""What a machine has made, as the text of a host file."""


class Session(Inspector):
    """The monitor. Give `execute` each line, until `finished`; then call `close`."""

    def __init__(self, attachments: Attachments, write: Callable[[str], None]) -> None:
        super().__init__(attachments.machine(None), write)
        self.attachments, self.finished, self._depth = attachments, False, 0

    @classmethod
    def commands(cls) -> dict[str, tuple[str, str]]:
        """Each command's usage and purpose."""
        members = {**vars(Inspector), **vars(Session)}
        helps = {n[3:]: inspect.getdoc(f) or "" for n, f in members.items() if n.startswith("do_")}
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
        """Keep what the program wrote to disk and tape, if it finished."""
        self.attachments.keep(self.machine)

    def load(self, path: Path, entry: int | None = None) -> None:
        """Put a program in a fresh machine."""
        program = read_program(path)
        self.close()
        self.use(self.attachments.machine(program, entry))
        self.typist.catch_up()
        self.write(display.next_order(self.machine))

    def restore(self, path: Path) -> None:
        """Take up a saved machine. Its image is attached read-only, unless one is attached."""
        machine, image = read_snapshot(path)
        if image and not self.attachments.disk:
            if Path(image).is_file():
                self.attachments.attach_disk(Path(image))
            else:
                message = f"{path}: its disk {image} is not there; use `attach disk`"
                warnings.warn(message, OdraWarning, stacklevel=2)
        machine.executive.disk = self.attachments.disk
        self.use(machine)
        self.typist.skip()
        self.write(display.next_order(machine))

    def do_load(self, text: str) -> None:
        """load PROGRAM [--entry N]  start afresh with PLAN, an assembled program or a dump"""
        path, _, entry = text.partition(" --entry ")
        self.load(_path(path), values.count(entry.strip(), 0) if entry else None)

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
                peripherals.cards, attached.cards = card_reader(_path(rest)), _path(rest)
            case "paper-tape":
                peripherals.paper_tape = paper_tape_reader(_path(rest))
                attached.paper_tape = _path(rest)
            case "tape":
                number, file = two_parts(rest)
                unit = values.count(number, 0)
                peripherals.tapes[unit] = tape_deck(unit, _path(file), write)
                attached.tapes[unit] = _path(file), write
            case _:
                raise UsageError

    def do_export(self, text: str) -> None:
        """export printer|console|cards|paper-tape|store FILE [--force]  write output as text"""
        text, force = _flag(text, "--force")
        kind, file = two_parts(text)
        if kind.lower() not in OUTPUTS:
            raise UsageError
        check_output(_path(file), force, *self.attachments.paths)
        write_bytes(_path(file), OUTPUTS[kind.lower()](self.machine).encode(), force)

    def do_save(self, text: str) -> None:
        """save FILE [--force]  write a snapshot of the whole machine"""
        file, force = _flag(text, "--force")
        image = self.attachments.image
        check_output(_path(file), force, *self.attachments.paths)
        save_snapshot(self.machine, _path(file), force, str(image.resolve()) if image else "")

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

    def _command(self, word: str) -> str:
        word = _SHORT.get(word, "quit" if word == "exit" else word)
        fitting = [name for name in self.commands() if name.startswith(word)]
        if len(fitting) != 1:
            remedy = f"it could be {' or '.join(fitting)}" if fitting else "`help` lists them"
            raise OdraError(f"{word[:40]!r} is not a command; {remedy}")
        return fitting[0]


def _flag(text: str, flag: str) -> tuple[str, bool]:
    rest, found = re.subn(rf"(^|\s+){flag}(?=\s|$)", "", text)
    return rest.strip(), bool(found)


def _path(text: str) -> Path:
    """The rest of a line is one file's name, with or without quotes."""
    name = text.strip().strip("\"'")
    if not name:
        raise UsageError
    return Path(name).expanduser() if name.startswith("~/") else Path(name)

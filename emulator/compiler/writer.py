"""Lines of PLAN, set out in its card columns."""

from emulator.compiler.operands import Operand
from emulator.plan.syntax import MNEMONICS

_LABEL_COLUMNS = 6
_COMMENT_COLUMN = 36


class PlanWriter:
    """Gathers the lines of a segment. A label waits for the next line that takes words."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self.orders = 0
        self._label = ""

    def comment(self, text: str = "") -> None:
        """A line of comment."""
        self.lines.append(f"# {text}".rstrip())

    def directive(self, name: str, operand: str | int = "") -> None:
        """A line such as `#LOWER`."""
        self._put_label()
        self.lines.append(f"{name:<15}{operand}".rstrip())

    def label(self, name: str) -> None:
        """Name the next word."""
        self._put_label()
        self._label = name
        if len(name) >= _LABEL_COLUMNS or name in MNEMONICS:
            self._put_label()

    def data(self, constants: str) -> None:
        """A list of constants."""
        self.lines.append(f"{self._label:<15}{constants}")
        self._label = ""

    def order(self, name: str, x: int | str, operand: Operand | str | int, note: str = "") -> None:
        """An order, after its SMO if it needs one. `x` is empty where it needs no accumulator."""
        if isinstance(operand, Operand):
            if operand.supplement:
                self.order("SMO", "", operand.supplement)
            operand = operand.text
        line = f"{self._label:<6}{name:<6}{x:<3}{operand}"
        self.lines.append(f"{line:<{_COMMENT_COLUMN}} [{note}" if note else line)
        self.orders += 1
        self._label = ""

    def _put_label(self) -> None:
        if self._label:
            self.lines.append(f"{self._label}:")
            self._label = ""

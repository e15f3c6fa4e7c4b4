"""The parser. It takes the cards of one statement, and gives its tree."""

import re
from collections.abc import Callable

from emulator.fortran import tree
from emulator.fortran.cards import CardGroup
from emulator.fortran.declaration_parser import TYPE_KEYWORDS, DeclarationParser
from emulator.fortran.habits import unknown_statement_remedy
from emulator.fortran.messages import Messages, StatementError, suggestion
from emulator.fortran.tokens import NAME, TEXT_MARK, Position, Scanner
from emulator.fortran.types import Type

_DIGIT = tuple("0123456789")
_CONTROL_NAME = re.compile(r"([A-Z]+)=(?!=)")
_CHANNEL_LINE = re.compile(
    r"(INPUT|OUTPUT|USE|CREATE)([0-9]{1,4}(?:,[0-9]{1,4})*)(?:,\(MONITOR\))?"
    r"=(CR|CP|TR|TP|LP|MT|ED)([0-9]{1,3})(?:/[A-Z0-9]+)*(\(.*\))?(?:/[A-Z0-9]+)*"
)
_PROGRAM_LINE = re.compile(r"PROGRAM\(([A-Z0-9]+)\)")
_LINE_WITH_NO_EFFECT = re.compile(
    r"(COMPACT(DATA|PROGRAM)?|DUMPON|EXTENDED(DATA|PROGRAM)?|LIBRARY|LIST|MAP|MIXEDSEGMENTS|"
    r"NOLIST|OVERLAY|READFROM|RUN|SENDTO|SHORTLIST)(\(.*\).*)?"
)
_END = re.compile(rf"END((PROGRAM|SUBROUTINE|FUNCTION|BLOCKDATA)({NAME.pattern})?)?")
_SEQUENTIAL_ONLY = "tie a channel to a device with INPUT, OUTPUT or USE in a program description"
_BLOCK_IF_INSTEAD = "use IF (…) THEN and ELSE IF"
_REFUSED = {
    "OPEN": _SEQUENTIAL_ONLY,
    "CLOSE": "remove it, since files are closed when the program ends",
    "INQUIRE": "use USEFILE to ask whether a disk file is there",
    "NAMELIST": "list the variables in the READ or WRITE",
    "ENCODE": "move characters with COPY",
    "DECODE": "move characters with COPY",
    "DEFINE FILE": "use GETPART and PUTPART to reach any part of a disk file",
    "DOUBLE COMPLEX": "use COMPLEX, or two DOUBLE PRECISION variables",
    "BYTE": "use INTEGER",
    "ACCEPT": "use READ",
    "TYPE": "use PRINT to print, and separate arrays in place of a record",
    "SELECT CASE": _BLOCK_IF_INSTEAD,
    "CASE": _BLOCK_IF_INSTEAD,
    "END SELECT": _BLOCK_IF_INSTEAD,
    "MODULE": "share variables in COMMON",
    "CONTAINS": "put END here, and the routines after it",
    "ALLOCATE": "declare the array with a fixed size",
    "RECURSIVE": "use a loop",
}
_REFUSED_KEYWORDS = {name.replace(" ", ""): name for name in _REFUSED}
# The keywords that FORTRAN 1900 lacked, and what a message calls each.
_LATER_KEYWORDS = {
    "ELSEIF": "ELSE IF",
    "ELSE": "ELSE",
    "ENDIF": "END IF",
    "ENDDO": "END DO",
    "EXIT": "EXIT",
    "CYCLE": "CYCLE",
    "PARAMETER": "PARAMETER",
    "SAVE": "SAVE",
    "INTRINSIC": "INTRINSIC",
    "INCLUDE": "INCLUDE",
    "PRINT": "PRINT; it used WRITE",
    "PUNCH": "PUNCH; it used WRITE",
}


def parse_statement(
    group: CardGroup, messages: Messages, between_units: bool
) -> tree.ParsedStatement:
    """One statement. If it has an error, that is recorded, and a stand-in takes its place.

    A FUNCTION statement and a line of a program description can stand only between units.
    """
    statement = tree.ParsedStatement(
        group.spot(), group.cards[-1].line, group.label, tree.UNREADABLE
    )
    with messages.catching(group):
        scanner = Scanner(group, messages)
        statement.at, statement.action = scanner.at, _stand_in(scanner)
        action = _StatementParser(scanner, between_units).statement()
        scanner.end()
        statement.action, statement.names = action, tuple(scanner.names)
    return statement


def _stand_in(scanner: Scanner) -> tree.Action:
    """An unreadable IF or DO still opens its block, so that the block's end is no second error."""
    if found := re.fullmatch(r"(ELSE)?IF\(.*THEN", scanner.text):
        return tree.BlockIf(None, bool(found[1]))
    if re.match(r"DO(WHILE\(|[A-Z][A-Z0-9_]*=.*,)", scanner.text):
        return tree.Do(None)
    return tree.UNREADABLE


class _StatementParser(DeclarationParser):
    def __init__(self, scanner: Scanner, between_units: bool) -> None:
        super().__init__(scanner)
        self._between_units = between_units

    def statement(self) -> tree.Action:
        scanner, at = self.scanner, self.scanner.at
        if self._between_units and (line := self._description_line()):
            scanner.offset = len(scanner.text)
            return line
        if self._is_assignment():
            target = self.reference()
            scanner.expect("=")
            return tree.Assignment(target, self.expression())
        if scanner.is_finished:
            raise StatementError(scanner.group, "a label needs a statement; add CONTINUE")
        if _END.fullmatch(scanner.rest):
            scanner.offset = len(scanner.text)
            return tree.Keyword("END")
        for keyword, name in _REFUSED_KEYWORDS.items():
            if scanner.peek(keyword):
                raise StatementError(at, f"this compiler does not have {name}; {_REFUSED[name]}")
        if scanner.peek(tuple(TYPE_KEYWORDS)):
            return self.type_statement(self._between_units)
        found = scanner.match(_KEYWORD)
        if not found:
            raise self._unknown(at)
        if found[0] in _LATER_KEYWORDS:
            scanner.messages.extension(at, _LATER_KEYWORDS[found[0]])
        return _READERS[found[0]](self, found[0])

    def _is_assignment(self) -> bool:
        """A name, any brackets, and `=`; with no comma after it, which would make it a DO."""
        scanner = self.scanner
        name = NAME.match(scanner.text, scanner.offset)
        if not name or "=" not in scanner.text:
            return False
        end = name.end()
        while scanner.text.startswith("(", end):
            end = scanner.after_brackets(end)
        if not scanner.text.startswith("=", end):
            return False
        return not scanner.peek("DO") or scanner.find_outside_brackets(",", end) is None

    def _unknown(self, at: Position) -> StatementError:
        word = re.match(r"\s*([A-Za-z]*)", self.scanner.typed)
        known = [*_READERS, *TYPE_KEYWORDS, "DOUBLE", "END"]
        remedy = "check its spelling and brackets, or put a C in column 1 if it is a comment"
        if habit := unknown_statement_remedy(self.scanner.rest):
            remedy = habit
        elif word and at.offset == 0:
            remedy = suggestion(word[1].upper(), known, remedy)
        return StatementError(at, f"this is no statement that we know; {remedy}")

    def _description_line(self) -> tree.Action | None:
        text = self.scanner.text
        if found := _CHANNEL_LINE.fullmatch(text):
            # A file's name may have blanks in it, so it is taken as it was typed.
            typed = self.scanner.typed.partition("=")[2]
            name = typed[typed.find("(") + 1 : typed.rfind(")")].strip().upper() if found[5] else ""
            channels = tuple(map(int, found[2].split(",")))
            return tree.ChannelLine(found[1], channels, found[3], int(found[4]), name)
        if found := _PROGRAM_LINE.fullmatch(text):
            return tree.Setting("PROGRAM", found[1])
        found = _LINE_WITH_NO_EFFECT.fullmatch(text)
        return tree.Setting(found[1]) if found and not self._is_assignment() else None

    def setting(self, keyword: str) -> tree.Setting:
        scanner, at = self.scanner, self.scanner.at
        if keyword == "COMPRESS":
            scanner.expect("INTEGER")
            scanner.take("ANDLOGICAL")
            return tree.Setting(keyword)
        if keyword == "INCLUDE":
            if not scanner.take(TEXT_MARK):
                raise scanner.missing("a file's name in quotes")
            return tree.Setting(keyword, re.split("['\"]", scanner.typed + "''")[1])
        level = 0 if keyword == "NOTRACE" else scanner.digits("0, 1 or 2")
        if level > 2:
            raise StatementError(at, "TRACE is 0 (no checks), 1 (overflow) or 2 (subscripts too)")
        return tree.Setting("TRACE", str(level))

    def assign(self) -> tree.AssignLabel:
        label = self.label()
        self.scanner.expect("TO")
        return tree.AssignLabel(label, self.name())

    def go_to(self) -> tree.Action:
        scanner = self.scanner
        if scanner.peek(_DIGIT):
            return tree.GoTo((self.label(),))
        if scanner.peek("("):
            labels = self.in_brackets(self.label)
            scanner.take(",")
            return tree.GoTo(labels, self.expression())
        variable = self.name()
        has_list = scanner.take(",") or scanner.peek("(")
        return tree.AssignedGoTo(variable, self.in_brackets(self.label) if has_list else ())

    def if_statement(self, keyword: str) -> tree.Action:
        scanner, value = self.scanner, self.bracketed()
        at = scanner.at
        if keyword == "ELSEIF" or scanner.rest == "THEN":
            scanner.expect("THEN")
            scanner.messages.extension(at, "the block IF")
            return tree.BlockIf(value, keyword == "ELSEIF")
        if scanner.peek(_DIGIT):
            labels = self.commas(self.label)
            if len(labels) != 3:
                raise StatementError(
                    at, "an arithmetic IF has three labels, as in IF (X) 10, 20, 30"
                )
            return tree.ArithmeticIf(value, labels)
        if scanner.is_finished:
            raise scanner.missing("THEN, or the statement to carry out")
        self._between_units = False
        action = self.statement()
        is_simple = isinstance(action, tree.Keyword) and action.word in _ALONE_AFTER_IF
        if not (is_simple or isinstance(action, _AFTER_IF)):
            raise StatementError(
                at, "this statement cannot follow IF (…); use IF (…) THEN and END IF"
            )
        return tree.LogicalIf(value, action)

    def do(self) -> tree.Do:
        scanner = self.scanner
        label = self.label() if scanner.peek(_DIGIT) else None
        scanner.take(",")
        if not scanner.is_finished and not scanner.peek("WHILE("):
            return tree.Do(label, control=self.loop_control())
        scanner.messages.extension(scanner.at, "DO WHILE, or a DO with no count")
        return tree.Do(label, condition=self.bracketed() if scanner.take("WHILE") else None)

    def call(self) -> tree.CallStatement:
        routine = self.reference()
        if isinstance(routine, tree.Substring):
            raise StatementError(routine.at, "write a call as CALL NAME(A, B)")
        if isinstance(routine, tree.Name):
            routine = tree.Applied(routine.at, routine.name, ())
        return tree.CallStatement(routine)

    def ending(self, keyword: str) -> tree.Ending:
        return tree.Ending(keyword, None if self.scanner.is_finished else self.expression())

    def transfer(self, keyword: str) -> tree.InputOutput:
        scanner = self.scanner
        after = scanner.after_brackets(scanner.offset)
        if keyword == "WRITE" or (keyword == "READ" and scanner.peek("(")):
            controls = self._controls(("UNIT", "FMT"), ("END", "ERR", "IOSTAT"))
            if "UNIT" not in controls:
                raise StatementError(
                    Position(scanner, after - 1), f"write {keyword} (CHANNEL, FORMAT)"
                )
            scanner.take(",")
        else:
            controls = {"UNIT": tree.Star(scanner.at), "FMT": self._control("FMT")}
            if not scanner.is_finished:
                scanner.expect(",")
        return tree.InputOutput(keyword, controls, () if scanner.is_finished else self._items())

    def positioning(self, keyword: str) -> tree.InputOutput:
        scanner, at = self.scanner, self.scanner.at
        if not scanner.peek("(") or scanner.after_brackets(scanner.offset) < len(scanner.text):
            return tree.InputOutput(keyword, {"UNIT": self.expression()})
        controls = self._controls(("UNIT",), ("ERR", "IOSTAT"))
        if "UNIT" not in controls:
            raise StatementError(at, f"name the channel, as in {keyword} 3")
        return tree.InputOutput(keyword, controls)

    def _items(self) -> tuple[tree.Expression, ...]:
        """An I/O list. FORTRAN 66 lets any part of it stand in brackets."""
        items: list[tree.Expression] = []

        def add_item() -> None:
            if self._is_list_in_brackets():
                self.in_brackets(add_item)
            else:
                items.append(self.list_item())

        self.commas(add_item)
        return tuple(items)

    def _is_list_in_brackets(self) -> bool:
        """Whether `(A, B)` comes next, and not an implied DO or a COMPLEX constant."""
        scanner, inside = self.scanner, self.scanner.offset + 1
        return (
            scanner.peek("(")
            and scanner.find_outside_brackets(",", inside) is not None
            and scanner.find_outside_brackets("=", inside) is None
            and not scanner.text.startswith((*_DIGIT, "+", "-", "."), inside)
        )

    def _controls(
        self, plain: tuple[str, ...], named: tuple[str, ...]
    ) -> dict[str, tree.Expression]:
        """The list in brackets after the keyword. The `plain` keys may be left out, in order."""
        scanner, controls = self.scanner, dict[str, tree.Expression]()

        def control() -> None:
            at, found = scanner.at, scanner.match(_CONTROL_NAME)
            next_plain = plain[len(controls)] if len(controls) < len(plain) else ""
            key = found[1] if found else next_plain
            if key == "REC":
                raise StatementError(
                    at, "this compiler does not have direct access; use GETPART and PUTPART"
                )
            if key not in plain + named or key in controls:
                raise StatementError(
                    at, f"this cannot stand here; give {', '.join(plain + named)} once"
                )
            if found and key not in ("END", "ERR"):
                scanner.messages.extension(at, f"{key}=")
            controls[key] = self._control(key)

        self.in_brackets(control)
        return controls

    def _control(self, key: str) -> tree.Expression:
        if key in ("END", "ERR"):
            return self.label()
        value = self.star_or_expression()
        if isinstance(value, tree.Star):
            what = "* as a channel" if key == "UNIT" else "* as a format; it read with I0 and F0.0"
            self.scanner.messages.extension(value.at, what)
        if key == "FMT" and isinstance(value, tree.Literal) and value.type is Type.INTEGER:
            return tree.LabelReference(value.at, int(value.text[:20]))
        return value


_ALONE_AFTER_IF = ("CONTINUE", "EXIT", "CYCLE")
_AFTER_IF = (
    tree.Assignment,
    tree.AssignLabel,
    tree.GoTo,
    tree.AssignedGoTo,
    tree.ArithmeticIf,
    tree.CallStatement,
    tree.Ending,
    tree.InputOutput,
)

_HEADINGS = ("PROGRAM", "MASTER", "SUBROUTINE", "FUNCTION", "BLOCKDATA", "ENTRY")
_ALONE = ("CONTINUE", "ELSE", "ENDIF", "ENDDO", "EXIT", "CYCLE", "FINISH")

# What reads the rest of a statement, by its keyword.
_READERS: dict[str, Callable[[_StatementParser, str], tree.Action]] = {
    **dict.fromkeys(_HEADINGS, _StatementParser.heading),
    **dict.fromkeys(_ALONE, lambda _, keyword: tree.Keyword(keyword)),
    **dict.fromkeys(("COMPRESS", "TRACE", "NOTRACE", "INCLUDE"), _StatementParser.setting),
    **dict.fromkeys(("EXTERNAL", "INTRINSIC"), _StatementParser.routines),
    **dict.fromkeys(("IF", "ELSEIF"), _StatementParser.if_statement),
    **dict.fromkeys(("RETURN", "STOP", "PAUSE"), _StatementParser.ending),
    **dict.fromkeys(("READ", "WRITE", "PRINT", "PUNCH"), _StatementParser.transfer),
    **dict.fromkeys(("REWIND", "BACKSPACE", "ENDFILE"), _StatementParser.positioning),
    "DIMENSION": lambda parser, _: parser.dimension(),
    "COMMON": lambda parser, _: parser.common(),
    "EQUIVALENCE": lambda parser, _: parser.equivalence(),
    "IMPLICIT": lambda parser, _: parser.implicit(),
    "PARAMETER": lambda parser, _: parser.parameter(),
    "SAVE": lambda parser, _: parser.save(),
    "DATA": lambda parser, _: parser.data(),
    "FORMAT": lambda parser, _: parser.format(),
    "ASSIGN": lambda parser, _: parser.assign(),
    "GOTO": lambda parser, _: parser.go_to(),
    "DO": lambda parser, _: parser.do(),
    "CALL": lambda parser, _: parser.call(),
}
# A DO has a label, a WHILE, a count or nothing; so a misspelt DOUBLE PRECISION is not one.
_KEYWORD = re.compile(
    "|".join(sorted(set(_READERS) - {"DO"}, key=len, reverse=True)) + r"|DO(?=[0-9]|WHILE\(|$|\w+=)"
)

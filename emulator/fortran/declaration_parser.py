"""The parser of declarations. Each method reads what follows one keyword, and gives its tree."""

import re

from emulator.fortran import tree
from emulator.fortran.expression_parser import ExpressionParser
from emulator.fortran.messages import StatementError
from emulator.fortran.tokens import NAME, TEXT_MARK, Position
from emulator.fortran.types import Type

TYPE_KEYWORDS = {
    "INTEGER": Type.INTEGER,
    "REAL": Type.REAL,
    "DOUBLEPRECISION": Type.DOUBLE_PRECISION,
    "COMPLEX": Type.COMPLEX,
    "LOGICAL": Type.LOGICAL,
    "CHARACTER": Type.TEXT,
}

_TYPE = re.compile("|".join(TYPE_KEYWORDS))
_FUNCTION = re.compile(rf"FUNCTION(?={NAME.pattern}(\*[0-9]+)?\((?![0-9]))")
_LETTERS = re.compile(r"([A-Z])(?:-([A-Z]))?")
_TIE = re.compile(r"TAPE[0-9]+=[A-Z][A-Z0-9]*")
_USUAL_TIES = ("TAPE1=INPUT", "TAPE5=INPUT", "TAPE2=OUTPUT", "TAPE6=OUTPUT")


class DeclarationParser(ExpressionParser):
    """Reads one declaration."""

    def heading(self, kind: str, type_name: tree.TypeName | None = None) -> tree.Heading:
        """The name and the dummy arguments of a unit or an ENTRY."""
        scanner = self.scanner
        if kind == "BLOCKDATA" and scanner.is_finished:
            return tree.Heading(kind, tree.Name(scanner.at, ""))
        name = self.name()
        if type_name and scanner.take("*"):
            type_name = type_name._replace(length=self._length())
        if kind == "PROGRAM":
            scanner.messages.extension(name.at, "PROGRAM NAME; its main program began with MASTER")
            if scanner.peek("("):
                self._pass_files()
        if kind in ("PROGRAM", "MASTER", "BLOCKDATA") or scanner.take("()") or scanner.is_finished:
            return tree.Heading(kind, name, (), type_name)
        return tree.Heading(kind, name, self.in_brackets(self._dummy), type_name)

    def type_statement(self, may_be_function: bool) -> tree.Declare | tree.Heading:
        """A statement that starts with a type."""
        scanner, type_name = self.scanner, self._type_name()
        if may_be_function and scanner.match(_FUNCTION):
            return self.heading("FUNCTION", type_name)
        if scanner.peek("(") or (scanner.peek(",") and "::" in scanner.text):
            raise StatementError(
                scanner.at,
                "kinds and attributes are Fortran 90; write plain declarations, such as "
                "CHARACTER*8 NAME, DIMENSION A(10) or PARAMETER (N = 10)",
            )
        if scanner.take("::"):
            scanner.messages.extension(scanner.at, ":: in a declaration")
        elif type_name.length:
            scanner.take(",")
        values: list[tree.DataGroup] = []
        items = self.commas(lambda: self._initialised(values))
        return tree.Declare(type_name, items, tuple(values))

    def dimension(self) -> tree.Declare:
        """DIMENSION."""
        items = self.commas(self._declarator)
        for item in items:
            if not item.dimensions:
                raise StatementError(
                    item.at, f"DIMENSION gives {item.name} no size; write it as {item.name}(10)"
                )
        return tree.Declare(None, items)

    def common(self) -> tree.Common:
        """COMMON."""
        scanner, blocks = self.scanner, list[tuple[str, tuple[tree.Declarator, ...]]]()
        while not blocks or scanner.peek("/"):
            block = self._block_name() if scanner.peek("/") else ""
            items = [self._declarator()]
            while scanner.take(",") and not scanner.peek("/"):
                items.append(self._declarator())
            blocks.append((block, tuple(items)))
        return tree.Common(tuple(blocks))

    def equivalence(self) -> tree.Equivalences:
        """EQUIVALENCE."""
        return tree.Equivalences(self.commas(lambda: self.in_brackets(self.reference)))

    def implicit(self) -> tree.Implicit:
        """IMPLICIT."""
        if self.scanner.take("NONE"):
            self.scanner.messages.extension(self.scanner.group, "IMPLICIT NONE")
            return tree.Implicit(())
        return tree.Implicit(
            self.commas(lambda: (self._type_name(), "".join(self.in_brackets(self._letters))))
        )

    def parameter(self) -> tree.Parameters:
        """PARAMETER."""

        def definition() -> tuple[tree.Name, tree.Expression]:
            name = self.name()
            self.scanner.expect("=")
            return name, self.expression()

        return tree.Parameters(self.in_brackets(definition))

    def routines(self, keyword: str) -> tree.Routines:
        """EXTERNAL or INTRINSIC."""
        return tree.Routines(keyword, self.commas(self.name))

    def save(self) -> tree.Keyword:
        """SAVE, which changes nothing: every variable keeps its value between calls."""
        if not self.scanner.is_finished:
            self.commas(lambda: self._block_name() if self.scanner.peek("/") else self.name().name)
        return tree.Keyword("SAVE")

    def data(self) -> tree.Data:
        """DATA."""
        groups = [self._data_group()]
        while self.scanner.take(",") or not self.scanner.is_finished:
            groups.append(self._data_group())
        return tree.Data(tuple(groups))

    def format(self) -> tree.FormatText:
        """FORMAT, as the text that the FORMAT engine reads."""
        scanner, text, offsets = self.scanner, "", list[int]()
        for offset in range(scanner.offset, len(scanner.text)):
            piece = scanner.text[offset]
            if piece == TEXT_MARK:
                token = scanner.texts[offset]
                quoted = token.text.replace("'", "''")
                piece = f"{len(token.text)}H{token.text}" if token.is_hollerith else f"'{quoted}'"
            text += piece
            offsets += [offset] * len(piece)
        scanner.offset = len(scanner.text)
        return tree.FormatText(text, tuple(offsets))

    def _pass_files(self) -> None:
        """CDC's list of files is passed over, if it ties channels only as they are tied anyway."""
        scanner = self.scanner
        for tie in _TIE.finditer(scanner.text):
            if tie[0] not in _USUAL_TIES:
                scanner.messages.error(
                    Position(scanner, tie.start()),
                    "a PROGRAM's list of files ties no channel here; remove the list, and use "
                    "a program description, with lines such as INPUT 4 = CR0 and OUTPUT 3 = LP0",
                )
        scanner.offset = scanner.after_brackets(scanner.offset)

    def _type_name(self) -> tree.TypeName:
        scanner, at = self.scanner, self.scanner.at
        found = scanner.match(_TYPE)
        if not found:
            raise scanner.missing("a type")
        kind = TYPE_KEYWORDS[found[0]]
        if kind is Type.TEXT:
            scanner.messages.extension(at, "CHARACTER; it kept text in numbers")
        return tree.TypeName(kind, self._length() if scanner.take("*") else None)

    def _length(self) -> tree.Expression:
        scanner = self.scanner
        if not scanner.take("("):
            # Only digits are read, since `REAL*8 D1` is not the number 8D1.
            return tree.Literal(scanner.at, Type.INTEGER, str(scanner.digits("a length")))
        length = self.star_or_expression()
        scanner.expect(")")
        return length

    def _declarator(self) -> tree.Declarator:
        scanner, name = self.scanner, self.name()
        length = self._length() if scanner.take("*") else None
        dimensions = self.in_brackets(self._bounds) if scanner.peek("(") else ()
        if length is None and scanner.take("*"):
            length = self._length()
        return tree.Declarator(name.at, name.name, dimensions, length)

    def _bounds(self) -> tuple[tree.Expression | None, tree.Expression]:
        bound = self.star_or_expression()
        if isinstance(bound, tree.Star):
            self.scanner.messages.extension(bound.at, "* as a bound")
        elif self.scanner.take(":"):
            self.scanner.messages.extension(bound.at, "lower bounds")
            return bound, self.star_or_expression()
        return None, bound

    def _initialised(self, values: list[tree.DataGroup]) -> tree.Declarator:
        """A declarator. Any starting value that follows it is added to `values`."""
        scanner, item = self.scanner, self._declarator()
        target = (tree.Name(item.at, item.name),)
        if scanner.peek(("/", "=")):
            scanner.messages.extension(scanner.at, "values in a type statement; it used DATA")
        if scanner.peek("/"):
            values.append(tree.DataGroup(target, self._data_values()))
        elif scanner.take("="):
            values.append(tree.DataGroup(target, ((None, self.expression()),)))
        return item

    def _dummy(self) -> tree.Name | tree.Star:
        at = self.scanner.at
        return tree.Star(at) if self.scanner.take("*") else self.name()

    def _block_name(self) -> str:
        scanner = self.scanner
        scanner.expect("/")
        found = scanner.match(NAME)
        if not scanner.take("/"):
            raise StatementError(
                scanner.at, "a block's name stands between two slashes, as in COMMON /MAP/ A, B"
            )
        return found[0] if found else ""

    def _letters(self) -> str:
        at, found = self.scanner.at, self.scanner.match(_LETTERS)
        if not found:
            raise self.scanner.missing("a letter, or a range such as A-H,")
        first, last = ord(found[1]), ord(found[2] or found[1])
        if last < first:
            raise StatementError(at, f"{found[0]} runs backwards; write {found[2]}-{found[1]}")
        return "".join(map(chr, range(first, last + 1)))

    def _data_group(self) -> tree.DataGroup:
        scanner = self.scanner
        targets = self.commas(lambda: self.list_item() if scanner.peek("(") else self.reference())
        return tree.DataGroup(targets, self._data_values())

    def _data_values(self) -> tuple[tuple[tree.Expression | None, tree.Expression], ...]:
        def repeated() -> tuple[tree.Expression | None, tree.Expression]:
            first = self.constant()
            return (first, self.constant()) if self.scanner.take("*") else (None, first)

        self.scanner.expect("/")
        values = self.commas(repeated)
        self.scanner.expect("/")
        return values

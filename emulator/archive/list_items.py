"""The items of a READ or WRITE list: what each is called, its type, and the loops round it."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

from emulator.fortran import tree
from emulator.fortran.constants import NUMERIC, wider
from emulator.fortran.expression_parser import RELATIONS
from emulator.fortran.messages import StatementError
from emulator.fortran.scope import Entity, Role, UnitScope
from emulator.fortran.types import Type

_LOGICAL_OPERATORS = {*RELATIONS, "NOT", "AND", "OR", "EQV", "NEQV", "XOR"}
_TYPES_OF_FUNCTIONS = {
    "CMPLX": Type.COMPLEX,
    **dict.fromkeys(("DBLE", "DFLOAT", "DPROD"), Type.DOUBLE_PRECISION),
    **dict.fromkeys(("LGE", "LGT", "LLE", "LLT"), Type.LOGICAL),
    **dict.fromkeys(
        ("REAL", "FLOAT", "SNGL", "AIMAG", "IMAG", "CABS", "AMAX0", "AMIN0"), Type.REAL
    ),
}
# These give the type of their arguments. Any other function's type goes by its first letter.
_GENERIC = re.compile(
    r"[DC]?(ABS|SQRT|EXP|LOG|LOG10|A?SIN|A?COS|A?TAN|ATAN2|SINH|COSH|TANH|MOD|SIGN|DIM)|"
    r"MAX|MIN|DMAX1|DMIN1|[AD]N?INT|CONJG"
)


@dataclass(frozen=True, eq=False)
class ListItem:
    """A variable, an element, a whole array or an expression."""

    key: str
    expression: tree.Expression
    type: Type
    entity: Entity | None
    """The variable that it is, or that it is a part of."""
    loops: tuple[tree.ImpliedDo, ...]
    """The implied DOs that it is in, the outermost first."""

    @property
    def is_whole_array(self) -> bool:
        """Whether it is an array's name by itself."""
        return isinstance(self.expression, tree.Name) and bool(
            self.entity and self.entity.dimensions
        )


def list_items(items: Sequence[tree.Expression], scope: UnitScope) -> list[ListItem]:
    """Every item of a list, in order. An array that is mentioned once goes by its name alone."""
    leaves = [(leaf, loops, _variable(leaf, scope)) for leaf, loops in _leaves(items, ())]
    mentions = Counter(entity.name for _, _, entity in leaves if entity)
    found, keys = [], Counter[str]()
    for leaf, loops, entity in leaves:
        is_only_mention = entity and loops and mentions[entity.name] == 1
        key = entity.name if entity and is_only_mention else written(leaf)
        keys[key] += 1
        key = key if keys[key] == 1 else f"{key} #{keys[key]}"
        found.append(ListItem(key, leaf, _type_of(leaf, scope), entity, loops))
    return found


def unbracketed(item: tree.Expression) -> tree.Expression:
    """An item without any brackets round it."""
    while isinstance(item, tree.Unary) and item.operator == "()":
        item = item.operand
    return item


def names_in(*expressions: tree.Expression | None) -> list[str]:
    """The names in some expressions, in order."""
    names: list[str] = []
    for expression in expressions:
        match expression:
            case tree.Name(_, name):
                names.append(name)
            case tree.Applied(_, name, arguments):
                names += [name, *names_in(*arguments)]
            case tree.Substring(_, whole, first, last):
                names += names_in(whole, first, last)
            case tree.Unary(_, _, operand):
                names += names_in(operand)
            case tree.Binary(_, _, left, right):
                names += names_in(left, right)
    return names


def written(expression: tree.Expression | None) -> str:
    """An expression as FORTRAN, with no blanks."""
    match expression:
        case tree.Literal(_, kind, text):
            return f".{text}." if kind is Type.LOGICAL else text
        case tree.Text(_, text):
            return f"'{text}'"
        case tree.Name(_, name):
            return name
        case tree.Applied(_, name, arguments):
            return f"{name}({','.join(map(written, arguments))})"
        case tree.Substring(_, whole, first, last):
            return f"{written(whole)}({written(first)}:{written(last)})"
        case tree.Unary(_, "()", operand):
            return f"({written(operand)})"
        case tree.Unary(_, sign, operand):
            return _with_dots(sign) + written(operand)
        case tree.Binary(_, ",", left, right):
            return f"({written(left)},{written(right)})"
        case tree.Binary(_, sign, left, right):
            return written(left) + _with_dots(sign) + written(right)
    return ""


def _with_dots(operator: str) -> str:
    return f".{operator}." if operator.isalpha() else operator


def _leaves(
    items: Sequence[tree.Expression], loops: tuple[tree.ImpliedDo, ...]
) -> Iterator[tuple[tree.Expression, tuple[tree.ImpliedDo, ...]]]:
    for item in map(unbracketed, items):
        if isinstance(item, tree.ImpliedDo):
            yield from _leaves(item.items, (*loops, item))
        else:
            yield item, loops


def _variable(item: tree.Expression, scope: UnitScope) -> Entity | None:
    whole = item.whole if isinstance(item, tree.Substring) else item
    if not isinstance(whole, tree.Name | tree.Applied):
        return None
    entity = scope.entity(whole.name, whole.at)
    is_function = isinstance(whole, tree.Applied) and not entity.dimensions
    return None if is_function or entity.role is Role.CONSTANT else entity


def _type_of(item: tree.Expression, scope: UnitScope) -> Type:
    match item:
        case tree.Literal(_, kind):
            return kind
        case tree.Text() | tree.Substring() | tree.Binary(_, "//"):
            return Type.TEXT
        case tree.Applied(at, name, arguments) if not scope.entity(name, at).dimensions:
            if not scope.entities[name].declared_type:
                if name in _TYPES_OF_FUNCTIONS:
                    return _TYPES_OF_FUNCTIONS[name]
                if _GENERIC.fullmatch(name) and arguments:
                    kind = _widest(arguments, scope)
                    return Type.REAL if (name, kind) == ("ABS", Type.COMPLEX) else kind
            return scope.type_of(scope.entities[name])
        case tree.Name(at, name) | tree.Applied(at, name):
            return scope.type_of(scope.entity(name, at))
        case tree.Unary(_, sign) | tree.Binary(_, sign) if sign in _LOGICAL_OPERATORS:
            return Type.LOGICAL
        case tree.Unary(_, _, operand):
            return _type_of(operand, scope)
        case tree.Binary(_, sign, left, right):
            return Type.COMPLEX if sign == "," else _widest((left, right), scope)
    raise StatementError(item.at, "this cannot stand in a READ or WRITE list; correct it")


def _widest(operands: Sequence[tree.Expression], scope: UnitScope) -> Type:
    kinds = [_type_of(operand, scope) for operand in operands]
    if not set(kinds) <= set(NUMERIC):
        raise StatementError(operands[0].at, "arithmetic needs numbers; check the declarations")
    return reduce(wider, kinds)

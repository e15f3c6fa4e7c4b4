"""Finding all that goes into a loop: the functions that it calls, and the constants they name."""

from collections.abc import Callable, Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

_OUR_PACKAGES = ("emulator", "sigma1")


def functions_reached(roots: Iterable[Callable[..., Any]]) -> list[Any]:
    """These functions, and each of ours or of their own modules that they name, at any depth."""
    found: list[Any] = list(dict.fromkeys(roots))
    for function in found:  # the list grows as we go
        for _, value in named_values(function):
            if isinstance(value, FunctionType) and value not in found:
                module = value.__module__
                if module == function.__module__ or module.startswith(_OUR_PACKAGES):
                    found.append(value)
    return found


def named_values(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """The globals that a function names, directly or as attributes of one of our modules."""
    names = list(dict.fromkeys(_names(function.__code__)))
    for name in names:
        value = function.__globals__.get(name)
        if not isinstance(value, ModuleType):
            yield name, value
        elif value.__name__.startswith(_OUR_PACKAGES):
            yield from ((attribute, vars(value).get(attribute)) for attribute in names)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)

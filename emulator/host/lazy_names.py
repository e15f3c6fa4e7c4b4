"""Loading a package's public names only when one is used, so that its commands start quickly."""

from collections.abc import Callable
from importlib import import_module
from typing import Any


def on_first_use(
    package: str, *subpackages: str
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, for its `public` module and these subpackages."""

    def attribute(name: str) -> Any:
        if name in subpackages:
            return import_module(f"{package}.{name}")
        public = import_module(f"{package}.public")
        if name == "__all__" or name in public.__all__:
            return getattr(public, name)
        raise AttributeError(f"module {package!r} has no attribute {name!r}")

    return attribute, lambda: [*attribute("__all__"), *subpackages]

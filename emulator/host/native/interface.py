"""What the caller of a native loop and its compiler agree on."""

from typing import Any, NamedTuple, TypeAlias

ENTRY = "entry"
"""The one symbol of the object code: `int entry(int64 *results, ...)`, which returns 0 if all is
well. The other arguments are the loop's, with tuples spread out: an int64, a double, or a pointer
to a numpy array object."""

MOST_RESULTS = 8

Kind: TypeAlias = tuple[Any, ...]
"""An argument's type: `(int,)`, `(float,)`, `(bool,)`, `(ndarray, dtype, ndim, is_contiguous)`,
or a tuple's class followed by the kinds of its items."""


class ObjectCode(NamedTuple):
    """A compiled loop. `returns` is the `struct` format of its results; empty if it has none."""

    data: bytes
    returns: str

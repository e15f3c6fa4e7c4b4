"""Unpacked tiles and open files that are kept for reuse, and shared between threads."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

_ROOM_BYTES = 192 << 20
_MOST_ITEMS = 36
"""Each may be an open file. This holds three rows of one-degree tiles across Poland."""


@dataclass
class _Kept:
    cost: int
    item: Any = None
    users: int = 0
    turn: threading.Lock = field(default_factory=threading.Lock)


class TileCache:
    """It holds items up to a total cost in bytes. The least recently used make way."""

    def __init__(self) -> None:
        self._room = _ROOM_BYTES
        self._kept: OrderedDict[Hashable, _Kept] = OrderedDict()
        self._turn = threading.Lock()

    @contextmanager
    def using(self, key: Hashable, fetch: Callable[[], Any], cost: int = 0) -> Iterator[Any]:
        """An item, fetched if it is not here. Only one thread uses it at a time."""
        with self._turn:
            if key not in self._kept:
                cost = max(cost, _ROOM_BYTES // _MOST_ITEMS)
                self._make_room(cost)
                self._kept[key] = _Kept(cost)
                self._room -= cost
            self._kept.move_to_end(key)
            kept = self._kept[key]
            kept.users += 1
        try:
            with kept.turn:
                if kept.item is None:
                    kept.item = fetch()
                yield kept.item
        finally:
            with self._turn:
                kept.users -= 1

    def close(self) -> None:
        """Let go of everything."""
        with self._turn:
            self._make_room(_ROOM_BYTES)

    def _make_room(self, cost: int) -> None:
        for key, kept in list(self._kept.items()):
            if self._room < cost and not kept.users:
                del self._kept[key]
                self._room += kept.cost
                if hasattr(kept.item, "close"):
                    kept.item.close()

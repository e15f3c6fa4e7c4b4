"""A whole source's storage, as one table of names."""

from collections.abc import Sequence
from typing import Any

from emulator.fortran.source import Unit


def storage_map(units: Sequence[Unit]) -> dict[str, dict[str, Any]]:
    """Each name's place. Where a later unit uses a name otherwise, that one is `UNIT.NAME`."""
    table: dict[str, dict[str, Any]] = {}
    for unit in units:
        for area in unit.layout.areas:
            for member in area.members:
                place = {
                    "block": member.block,
                    "offset": member.offset,
                    "words": member.words,
                    "type": member.type,
                    "dimensions": list(member.dimensions),
                    "offset_from": area.members[0].name,
                }
                if member.is_packed:
                    place |= {"characters": member.characters, "position": member.position}
                if table.setdefault(member.name, place) != place:
                    table[f"{unit.name}.{member.name}"] = place
    return table

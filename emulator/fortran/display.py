"""A storage map as a notebook shows it: a bar for each variable, so that overlays line up."""

from emulator.fortran.layout import Area, Layout, Placement
from emulator.words.display import TINTS, Html, html_table


def storage_map_html(layout: Layout) -> str:
    """Every area's variables, with their offsets and lengths in words."""
    rows = [
        (
            "" if area.block is None else f"/{area.block}/",
            member.declared,
            member.type,
            member.offset,
            member.words,
            _bar(member, area, TINTS[number % len(TINTS)]),
        )
        for number, area in enumerate(layout.areas)
        for member in area.members
    ]
    caption = f"{'With' if layout.compress else 'Without'} COMPRESS INTEGER AND LOGICAL"
    return html_table(caption, ("COMMON", "name", "type", "offset", "words", "in its area"), rows)


def _bar(member: Placement, area: Area, tint: str) -> Html:
    left, width = (100 * words / area.words for words in (member.offset, member.words))
    return Html(
        f'<div style="width:20em"><div style="margin-left:{left:.4g}%;width:{width:.4g}%;'
        f'min-width:2px;height:1.1em;background:{tint};outline:1px solid #888"></div></div>'
    )

"""The units in which files declare their heights."""

import re
from typing import NamedTuple

from sigma1.errors import SourceError
from sigma1.sources.plain_words import plain_words


class HeightUnit(NamedTuple):
    """A unit's name, and its length. That is below 0 where the numbers are depths."""

    name: str
    metres: float


METRE = HeightUnit("metres", 1.0)

_FOOT = "ft|foot|feet|stop[ay]?"
_METRE = "meters?|metres?|metr(y|ow|ach)?"
_UNITS = {
    METRE: f"m|{_METRE}",
    HeightUnit("US survey feet", 1200 / 3937): (
        f"(us|u s|survey|us survey) ?({_FOOT})|({_FOOT}) ?(us|survey|us survey)"
    ),
    HeightUnit("feet", 0.3048): f"(international |intl )?({_FOOT})( ?intl| international)?",
    HeightUnit("decimetres", 0.1): f"dm|dec[iy]({_METRE})",
    HeightUnit("centimetres", 0.01): f"cm|cent[iy]({_METRE})",
    HeightUnit("millimetres", 0.001): f"mm|mill?i({_METRE})",
    HeightUnit("kilometres", 1000.0): f"km|kilo({_METRE})",
    HeightUnit("yards", 0.9144): "yd|yards?",
    HeightUnit("inches", 0.0254): "inch(es)?",
}
_DATUM = re.compile(
    r" ?(\babove\b.*|\bnad\b.*|n ?p ?m|a ?(m ?)?s ?l|\bmsl|\b(egm|wgs|navd|ngvd|pl|evrf|kron)\b.*)$"
)
"""What may follow a unit, to say where the heights are measured from: `m n.p.m.`, `ft AMSL`."""
_GIVE_IT = "give the unit with --unit"
_NO_UNIT = ("", "unknown", "unspecified", "undefined", "none", "no")
_NOT_LENGTHS = re.compile(r"deg(rees?)?|rad(ians?)?|percent(age)?|stopni?e?|procent\w*")


def known_unit(text: str) -> HeightUnit | None:
    """The unit that some text names, such as `Foot_US` or `m n.p.m.`, if it is one that we know."""
    name = _bare(text)
    return next((unit for unit, names in _UNITS.items() if re.fullmatch(names, name)), None)


def declared_unit(text: str | None, place: str, remedy: str = _GIVE_IT) -> HeightUnit | None:
    """The unit that a file declares, or None if it declares none. An unknown one is an error."""
    if not text or (_bare(text) in _NO_UNIT and not re.search(r"[%°]|^[\d.\s]+$", text)):
        return None
    if unit := known_unit(text):
        return unit
    raise SourceError(
        f"{place}: its heights are in {text.strip()[:40]!r}, which is not a unit that we know; "
        f"{remedy}, such as m, cm, ft or us-ft"
    )


def is_angle_or_share(text: str) -> bool:
    """Whether a unit is that of a slope or an aspect."""
    return text.strip() in ("%", "°") or bool(_NOT_LENGTHS.fullmatch(_bare(text)))


def unit_in_heading(heading: str) -> str | None:
    """The part of a column's heading that gives its unit: `ft` in `height [ft]` or `elev_ft`."""
    for opening, inside in re.findall(r"([\[(])([^\])]*)", heading):
        # Round brackets hold other remarks too, such as (GPS), but hardly one plain word.
        is_unit = opening == "[" or known_unit(inside) or re.fullmatch(r"[a-z]+", inside)
        if is_unit and _bare(inside) not in _NO_UNIT:
            return str(inside)
    words = plain_words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))
    endings = (" ".join(words[start:]) for start in range(1, len(words)))
    return next(filter(known_unit, endings), None)


def _bare(text: str) -> str:
    return _DATUM.sub("", " ".join(plain_words(text)))

"""Parsing users' XML safely, and finding its elements whatever their namespace."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from emulator.host.text import decode
from sigma1.errors import SourceError

_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")
# Google Earth writes this attribute without declaring its prefix, which XML parsers refuse.
_SCHEMA_LOCATION = re.compile(r'\sxsi:schemaLocation="[^"<]*"')
_ENCODING = re.compile(rb"""^\s*<\?xml[^>]*encoding=["'](iso-8859-\d+|windows-125\d)""", re.I)


def parse_xml(data: bytes, name: str) -> Element:
    """The root element. We detect the encoding, since an editor may not update its declaration."""
    declared = _ENCODING.match(data)
    try:
        try:
            text = data.decode("utf-8" if declared else "ascii")
        except UnicodeDecodeError:
            text = data.decode(declared[1].decode(), "replace") if declared else decode(data, name)
        if "\0" in text:
            text = decode(data, name)
        text = _SCHEMA_LOCATION.sub("", _DECLARATION.sub("", text))
        root: Element = ElementTree.fromstring(text.rstrip("\0\x1a"))
    except DefusedXmlException:
        raise SourceError(
            f"{name}: declares XML entities, which can expand without end; export it again without"
        ) from None
    except (ParseError, LookupError) as error:
        raise SourceError(f"{name}: is not valid XML ({error}); export it again") from None
    return root


def tag_of(element: Element) -> str:
    """Its name without the namespace, which differs between versions."""
    return element.tag.rpartition("}")[2]


def child_texts(element: Element) -> dict[str, str]:
    """The text of each child, by the child's name."""
    return {tag_of(child): (child.text or "").strip() for child in element}


def descendants(element: Element, *tags: str) -> Iterator[Element]:
    """The element and all within it that have one of these names, in the file's order."""
    return (inner for inner in element.iter() if tag_of(inner) in tags)

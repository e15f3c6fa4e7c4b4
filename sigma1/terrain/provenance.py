"""Where a map's heights came from, and the words in which we say so."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import StrEnum


class Origin(StrEnum):
    """Where a map file's heights came from. It is kept as the file's remark in the catalogue."""

    RECREATED = "RECREATED"
    COPERNICUS = "COPERNICUS"
    SYNTHETIC = "SYNTHETIC"


COPERNICUS_CREDIT = (
    "produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
"""The notice that the licence asks for on everything made from that data."""
DESCRIPTION_TAG = "TIFFTAG_IMAGEDESCRIPTION"
"""GDAL's name for the text in which our rasters carry their provenance."""
RESULT_TAG = "SIGMA1_RESULT"
"""It names what a raster of ours holds, where that is not the ground's height."""
_RECREATED = "recreated from modern terrain data, not the heights of 1986"
_PROVENANCE = {
    Origin.RECREATED: _RECREATED,
    Origin.COPERNICUS: f"{_RECREATED}; {COPERNICUS_CREDIT}",
    Origin.SYNTHETIC: "synthetic terrain, not the real relief",
}


def provenance_of(remarks: Iterable[str]) -> str:
    """What files' remarks say of where their heights came from."""
    known: dict[str, str] = {origin.value: text for origin, text in _PROVENANCE.items()}
    texts = (known.get(remark, "origin not recorded on the disk") for remark in remarks)
    return "; in part ".join(dict.fromkeys(texts))


def origin_described(description: str) -> Origin:
    """The origin that a file's description tells, so that a map built from an export keeps it."""
    if re.search(r"synthetic(?!.aperture)", description, re.IGNORECASE):  # but not the radar
        return Origin.SYNTHETIC
    return Origin.COPERNICUS if COPERNICUS_CREDIT in description else Origin.RECREATED


def mixed_origin(remarks: Iterable[str]) -> str:
    """The remark for heights from several places: a warning or a credit goes before the rest."""

    def rank(remark: str) -> tuple[bool, bool, bool, str]:
        ours = remark in list(Origin)
        return remark == Origin.SYNTHETIC, ours, remark != Origin.RECREATED, remark

    return max(remarks, key=rank, default="")

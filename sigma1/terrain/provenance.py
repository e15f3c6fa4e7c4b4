"""Where a map's heights came from, and the words in which we say so."""

from __future__ import annotations

import re
from collections.abc import Iterable
from enum import StrEnum


class Origin(StrEnum):
    """Where a map file's heights came from.

    It is kept as the file's remark in the catalogue, which has room for 12 characters.
    """

    RECREATED = "RECREATED"
    COPERNICUS = "COPERNICUS"
    """The 90 m product, GLO-90."""
    COPERNICUS_30 = "COPERNICUS30"
    COPERNICUS_BOTH = "COPERNIC3090"
    SYNTHETIC = "SYNTHETIC"


DESCRIPTION_TAG = "TIFFTAG_IMAGEDESCRIPTION"
"""GDAL's name for the text in which our rasters carry their provenance."""
RESULT_TAG = "SIGMA1_RESULT"
"""It names what a raster of ours holds, where that is not the ground's height."""

_PRODUCTS: dict[str, frozenset[str]] = {
    Origin.COPERNICUS: frozenset(["WorldDEM-90"]),
    Origin.COPERNICUS_30: frozenset(["WorldDEM-30"]),
    Origin.COPERNICUS_BOTH: frozenset(["WorldDEM-30", "WorldDEM-90"]),
}
_NOTICES = (
    "produced using Copernicus {product} © DLR e.V. 2010-2014 and © Airbus Defence and Space "
    "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved. "
    "The organisations in charge of the Copernicus programme by law or by delegation do not incur "
    "any liability for any use of the Copernicus {product}"
)
_CREDITED_PRODUCT = re.compile(r"produced using Copernicus (WorldDEM-[39]0)", re.IGNORECASE)
_RECREATED = "recreated from modern terrain data, not the heights of 1986"


def licence_notices(remarks: Iterable[str]) -> str | None:
    """The notices that the terrain's licence asks for on all that is made from it, if any."""
    products = sorted(_products_in(remarks))
    return "; ".join(_NOTICES.format(product=product) for product in products) or None


def split_notices(provenance: str) -> tuple[str, str]:
    """A provenance without its licence's notices, and those notices, if it has any."""
    for origin in (Origin.COPERNICUS_BOTH, Origin.COPERNICUS_30, Origin.COPERNICUS):
        if (notices := licence_notices([origin])) and notices in provenance:
            return provenance.replace(f"; {notices}", ""), notices
    return provenance, ""


def is_recreated(remark: str) -> bool:
    """Whether a file's remark says that its heights are from modern terrain."""
    return remark == Origin.RECREATED or remark in _PRODUCTS


def provenance_of(remarks: Iterable[str]) -> str:
    """What files' remarks say of where their heights came from, with any licence's notices."""
    distinct = list(dict.fromkeys(remarks))
    recreated = "; ".join(filter(None, [_RECREATED, licence_notices(distinct)]))

    def described(remark: str) -> str:
        if remark == Origin.SYNTHETIC:
            return "synthetic terrain, not the real relief"
        return recreated if is_recreated(remark) else "origin not recorded on the disk"

    return "; in part ".join(dict.fromkeys(map(described, distinct)))


def origin_described(description: str) -> Origin:
    """The origin that a file's description tells, so that a map built from an export keeps it."""
    if re.search(r"synthetic(?!.aperture)", description, re.IGNORECASE):  # but not the radar
        return Origin.SYNTHETIC
    return _origin_of({f"WorldDEM{name[-3:]}" for name in _CREDITED_PRODUCT.findall(description)})


def mixed_origin(remarks: Iterable[str]) -> str:
    """The remark for heights from several places: a warning or a credit goes before the rest."""
    distinct = set(remarks)
    if Origin.SYNTHETIC in distinct:
        return Origin.SYNTHETIC
    if any(map(is_recreated, distinct)):
        return _origin_of(_products_in(distinct))
    return max(distinct, default="")


def _products_in(remarks: Iterable[str]) -> set[str]:
    return {product for remark in remarks for product in _PRODUCTS.get(remark, ())}


def _origin_of(products: set[str]) -> Origin:
    found = (Origin(origin) for origin, its in _PRODUCTS.items() if its == products)
    return next(found, Origin.RECREATED)

"""What the views' requests and answers share."""

import base64
import io
import math
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from matplotlib.image import imsave
from numpy.typing import NDArray
from pydantic import Field

from emulator.archive.readings import pair_readings
from emulator.monitor.facts import real_text
from emulator.words.word import Words
from sigma1.terrain.rasters import Raster

MOST_SOURCE_CHARACTERS = 20_000

Answer: TypeAlias = dict[str, Any]
Language: TypeAlias = Literal["en", "pl"]
Count: TypeAlias = Annotated[int, Field(ge=0, le=1 << 31)]
Counts: TypeAlias = Annotated[list[Count], Field(max_length=500)]
SourceText: TypeAlias = Annotated[str, Field(max_length=MOST_SOURCE_CHARACTERS)]


def known(value: float) -> float | None:
    """A number for JSON: null where it is unknown."""
    return float(value) if math.isfinite(value) else None


def real_reading(words: Words) -> Answer:
    """Two words as one REAL, with its value to the digits that it holds."""
    return {**pair_readings(words)[0], "real": real_text(*words.tolist())}


def picture(raster: Raster, colours: NDArray[np.uint8], kind: Literal["png", "jpeg"]) -> Answer:
    """A colour for each node, as a data URL, and the area that the picture covers."""
    stream, options = io.BytesIO(), {"quality": 90} if kind == "jpeg" else {}
    imsave(stream, np.ascontiguousarray(colours[::-1]), format=kind, pil_kwargs=options)
    url = f"data:image/{kind};base64,{base64.b64encode(stream.getvalue()).decode()}"
    return {"url": url, "bounds": raster.pixel_bounds._asdict()}

"""Fetching Copernicus tiles into a cache. Only a tile that reads to its end is kept."""

import re
import time
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import cast

import pooch
import requests

from emulator.errors import OdraWarning
from emulator.host.files import PathLike, atomic_output, host_errors, write_bytes
from emulator.host.progress import Progress
from sigma1.errors import SourceError
from sigma1.sources.copernicus import Square
from sigma1.sources.gdal import whole_geotiff_centre

WAITS = (0.5, 2.0, 5.0)
"""The seconds before each new try."""
TIMEOUT = 30.0

_WORTH_RETRYING = (408, 429, *range(500, 600))
_MOST_NAMED = 8


class _TryAgainError(Exception):
    """A fault that may pass."""


class _NoTileError(Exception):
    """The server has no such tile."""


def fetch_tiles(
    squares: Collection[Square], base_url: str, cache: PathLike | None, progress: Progress
) -> list[Path]:
    """The files of these tiles, but for those that the server does not have."""
    if not re.match(r"https?://[^/]", base_url, re.IGNORECASE):
        raise SourceError(f"{base_url!r} is not a web address; start it with https:// or http://")
    folder = Path(cache or pooch.os_cache("odra1305") / "copernicus-glo-90")
    with host_errors(folder):
        if folder.is_file():
            raise SourceError(f"{folder}: is a file; name a folder for the cache")
        folder.mkdir(parents=True, exist_ok=True)
    found, absent = [], []
    for done, square in enumerate(sorted(squares)):
        progress(done, len(squares))
        tile = _Download(square, base_url, folder)
        if tile.is_cached() or (not tile.is_known_absent() and tile.fetch()):
            found.append(tile.path)
        else:
            absent.append(tile)
    progress(len(squares), len(squares))
    if found:  # where a server has none at all, its address is more likely wrong
        for tile in absent:
            tile.note_absent()
    if absent:
        _warn_absent(absent, len(squares), base_url)
    return found


def _warn_absent(absent: list["_Download"], wanted: int, base_url: str) -> None:
    names = ["".join(tile.path.stem.split("_")[4:7:2]) for tile in absent]
    if len(names) > _MOST_NAMED:
        names = [*names[:_MOST_NAMED], "…"]
    warnings.warn(
        f"{base_url} lacks {len(absent)} of {wanted} tiles, as it does for open sea, so heights "
        f"there are unknown: {', '.join(names)}",
        OdraWarning,
        stacklevel=3,
    )


class _Download:
    def __init__(self, square: Square, base_url: str, folder: Path) -> None:
        self._square = square
        self._url = f"{base_url.rstrip('/')}/{square.name}/{square.name}.tif"
        self.path = folder / f"{square.name}.tif"
        self._note = self.path.with_suffix(".absent")

    def is_cached(self) -> bool:
        return self.path.is_file() and self._is_sound(self.path)

    def is_known_absent(self) -> bool:
        """A note holds the address that was asked, so that a partial mirror hides nothing."""
        with host_errors(self._note):
            return self._note.is_file() and self._note.read_bytes() == self._url.encode()

    def note_absent(self) -> None:
        if not self.is_known_absent():
            write_bytes(self._note, self._url.encode(), force=True)

    def fetch(self) -> bool:
        """False if the server has no such tile."""
        waits = list(WAITS)
        while True:
            try:
                with atomic_output(self.path, force=True) as scratch:
                    self._download(scratch)
                return True
            except _NoTileError:
                return False
            except _TryAgainError as fault:
                if not waits:
                    raise SourceError(
                        f"{self._url}: {fault}, in {len(WAITS) + 1} tries; check the connection "
                        "and run this again, as the tiles already fetched are kept"
                    ) from None
                time.sleep(waits.pop(0))

    def _download(self, scratch: Path) -> None:
        try:
            pooch.HTTPDownloader(chunk_size=1 << 16, timeout=TIMEOUT)(self._url, scratch, None)
        except requests.HTTPError as error:
            raise self._refusal(cast(requests.Response, error.response)) from None
        except requests.exceptions.SSLError:
            raise _TryAgainError("a secure connection could not be made") from None
        except requests.exceptions.ChunkedEncodingError:
            raise _TryAgainError("the reply was cut off") from None
        except (requests.ConnectionError, requests.Timeout):
            raise _TryAgainError("the server did not answer") from None
        except (requests.RequestException, ValueError) as error:
            raise SourceError(f"{self._url}: {error}; check --base-url") from None
        if not self._is_sound(scratch):
            raise _TryAgainError("the reply was cut off, or was not that tile")

    def _refusal(self, reply: requests.Response) -> Exception:
        if reply.status_code == 404:
            return _NoTileError()
        what = f"the server answered {reply.status_code} {reply.reason}"
        if reply.status_code in _WORTH_RETRYING:
            return _TryAgainError(what)
        return SourceError(f"{self._url}: {what}; check --base-url, and any proxy")

    def _is_sound(self, path: Path) -> bool:
        centre = whole_geotiff_centre(path)
        return centre is not None and (centre[0] // 1, centre[1] // 1) == self._square

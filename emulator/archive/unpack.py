"""Taking an image apart into host files, with nothing left out.

The label, the live catalogue and the files are laid out as `pack` will lay them. Whatever then
differs from the image is stray, and is kept as raw bytes. So any image comes back the same.
"""

import datetime
import hashlib
import re
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from emulator.archive.check import check_disk, is_sound
from emulator.archive.manifest import FORMAT, MANIFEST, HostFile, Manifest, Stray, StrayPlace
from emulator.archive.pack import render
from emulator.archive.survey import Survey, block_rows, slack_runs, true_runs
from emulator.errors import OdraError
from emulator.host.files import host_errors, real_path
from emulator.host.text import read_text
from emulator.media.catalogue import Entry, day_of
from emulator.media.geometry import BLOCK_BYTES
from emulator.media.image import MAX_IMAGE_BYTES
from emulator.words.packing import Packing, pack_words, widen

_FILES, _STRAY = "files", "stray"
_LAST_DAY = day_of(datetime.date.max)


def unpack(
    survey: Survey, folder: Path, packing: Packing = Packing.BE24, force: bool = False
) -> Manifest:
    """Write a host file for each generation, the stray bytes and the manifest."""
    with host_errors(folder):
        _check_folder(folder, force, Path(survey.name))
    volume, live = survey.volume, survey.volume.live
    host_files = list(_host_files(survey, packing))
    files = tuple(file for file, _ in host_files)
    contents = [content for _, content in host_files]
    manifest = Manifest(
        hashlib.sha256(survey.data).hexdigest(),
        len(survey.data),
        not is_sound(check_disk(survey)),
        survey.geometry,
        volume.label if survey.label_intact else None,
        None if live.entries is None else (live.block, live.state or 0),
        packing,
        files,
        strays=(),
    )
    strays = dict(_strays(survey, render(manifest, contents, {})))
    manifest = replace(manifest, strays=tuple(strays))
    outputs = {stray.path: data for stray, data in strays.items()}
    for file, content in host_files:
        if file.path:
            outputs[file.path] = pack_words(widen(content), packing)
    with host_errors(folder):
        _publish(folder, outputs | {MANIFEST: manifest.text().encode()})
    return manifest


def _host_files(survey: Survey, packing: Packing) -> Iterator[tuple[HostFile, bytes]]:
    """Each entry and its words.

    An entry whose blocks are impossible gets no host file. What they hold is kept as stray bytes,
    and so is a damaged record table.
    """
    placed, used = set(map(id, survey.placed)), Counter[str]()
    for listed in survey.volume.entries:
        entry = replace(listed, day=min(listed.day, _LAST_DAY))  # later days have no date
        if id(listed) not in placed:
            yield HostFile(entry, None, None), b""
            continue
        stem, content = _stem(entry), survey.content(entry)
        used[stem] += 1
        suffix = f"~{used[stem]}" if used[stem] > 1 else ""
        path = f"{_FILES}/{stem}{suffix}.{packing}"
        sha256 = hashlib.sha256(content).hexdigest()
        yield HostFile(entry, path, sha256, survey.records(entry) or ()), content


def _stem(entry: Entry) -> str:
    """A file name that is safe on any host. The generation keeps `CON` from being a device."""
    return f"{re.sub(r'[^A-Z0-9]', '_', entry.name) or '_'}-{entry.generation:04}"


def _strays(survey: Survey, rendered: bytearray) -> Iterator[tuple[Stray, bytes]]:
    """The pieces of the image that `rendered` lacks. This adds the files' slack to `rendered`."""
    data, geometry = survey.data, survey.geometry
    for entry in survey.placed:
        for offset, length in slack_runs(entry):
            if slack := data[offset : offset + length].rstrip(b"\0"):
                rendered[offset : offset + len(slack)] = slack
                yield _stray(StrayPlace.SLACK, offset), slack
    differing = (block_rows(data, geometry.blocks) != block_rows(rendered, geometry.blocks)).any(1)
    regions = [
        (StrayPlace.LABEL, 0, 1),
        (StrayPlace.FREE, geometry.first_data_block, geometry.blocks),
    ]
    for copy, place in (
        (survey.volume.live, StrayPlace.LIVE),
        (survey.volume.spare, StrayPlace.OLDER),
    ):
        kind = StrayPlace.OLDER if copy.entries is None else place
        regions.append((kind, copy.block, copy.block + geometry.catalogue_blocks))
    for place, first, end in regions:
        for run in true_runs(differing[first:end]):
            start, stop = (first + run.start) * BLOCK_BYTES, (first + run.stop) * BLOCK_BYTES
            yield _stray(place, start), data[start:stop]
    if trailer := data[geometry.image_bytes :]:
        yield _stray(StrayPlace.TRAILER, geometry.image_bytes), trailer


def _stray(place: StrayPlace, offset: int) -> Stray:
    name = f"block-{offset // BLOCK_BYTES:06}-{place.replace(' ', '-')}"
    return Stray(place, offset, f"{_STRAY}/{name}.be24")


def _check_folder(folder: Path, force: bool, image: Path) -> None:
    if not folder.exists():
        if not folder.absolute().parent.is_dir():
            raise OdraError(f"{folder}: the folder {folder.parent} does not exist; make it first")
        return
    if not folder.is_dir():
        raise OdraError(f"{folder}: is a file; name a new folder")
    ours = [folder / name for name in (_FILES, _STRAY, MANIFEST)]
    if any(real_path(image).is_relative_to(real_path(path)) for path in ours):
        raise OdraError(f"{folder}: holds the image itself; name a new folder")
    # Even --force replaces only what an earlier unpacking made.
    manifest = folder / MANIFEST
    was_unpacked = manifest.is_file() and FORMAT in read_text(manifest, MAX_IMAGE_BYTES)
    if (taken := [path.name for path in ours if path.exists()]) and not was_unpacked:
        raise OdraError(f"{folder}: has a {taken[0]!r} of its own; name a new folder")
    if any(folder.iterdir()) and not force:
        raise OdraError(f"{folder}: is not empty; name a new folder, or unpack there with --force")


def _publish(folder: Path, outputs: dict[str, bytes]) -> None:
    """Everything is written aside first, and the manifest takes its place last."""
    made = not folder.exists()
    folder.mkdir(exist_ok=True)
    try:
        with tempfile.TemporaryDirectory(prefix=".part-", dir=folder) as name:
            scratch = Path(name)
            for part in (_FILES, _STRAY):
                (scratch / part).mkdir()
            for path, data in outputs.items():
                (scratch / path).write_bytes(data)
            for part in (MANIFEST, _FILES, _STRAY):
                if (folder / part).exists():
                    (folder / part).rename(scratch / f"old-{part}")
            for part in (_FILES, _STRAY, MANIFEST):
                (scratch / part).rename(folder / part)
    except BaseException:
        if made:
            shutil.rmtree(folder, ignore_errors=True)
        raise

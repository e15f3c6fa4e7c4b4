"""Putting an unpacked disk together again. An edited file changes only its blocks and its entry."""

import hashlib
import warnings
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from emulator.archive.check import check_disk
from emulator.archive.manifest import MANIFEST, HostFile, Manifest, Stray, StrayPlace, read_manifest
from emulator.archive.survey import survey_bytes
from emulator.errors import OdraError, OdraWarning
from emulator.host.files import PathLike, check_output, read_bytes, real_path
from emulator.media import catalogue
from emulator.media.allocation import AllocationMap
from emulator.media.catalogue import Entry, Extent
from emulator.media.compressed import MAX_DUMP_BYTES
from emulator.media.dumps import Hints, words_in
from emulator.media.geometry import BLOCK_BYTES, BUCKET_SIZES
from emulator.media.image import MAX_IMAGE_BYTES, new_image
from emulator.media.octal_columns import FirstColumn, Numbers
from emulator.media.record_table import build_table, words_in_runs
from emulator.media.volume import Severity, listing_findings
from emulator.words.packing import pack_words
from emulator.words.word import WORD_BYTES

# `unpack` writes octal text with no addresses or characters, so there is nothing to guess.
_ONLY_WORDS = Hints(first_column=FirstColumn.WORDS, numbers=Numbers.WORDS)


@dataclass(frozen=True)
class Packed:
    """The new image's SHA-256, whether the old one had the same, and the files that were edited."""

    sha256: str
    identical: bool
    edited: list[Entry]


def pack(folder: Path, path: PathLike, force: bool = False) -> Packed:
    """Write the image that a folder describes."""
    manifest = read_manifest(folder)
    listed = [file.path for file in manifest.files if file.path]
    inputs = {_inside(folder, name) for name in listed + [s.path for s in manifest.strays]}
    check_output(path, force, folder / MANIFEST, *inputs)
    _warn_of_unlisted(folder, inputs)
    contents, strays = _read_all(folder, manifest)
    edited = [n for n, file in enumerate(manifest.files) if _is_edited(file, contents[n])]
    if edited:
        manifest = _with_edits(folder, manifest, {n: contents[n] for n in edited}, strays)
        # The catalogue is rebuilt, so drop any stray bytes that lay within the old one.
        strays = {
            stray: data for stray, data in strays.items() if stray.place is not StrayPlace.LIVE
        }
    _check_placement(folder, manifest)
    data = bytes(render(manifest, contents, strays))
    sha256 = hashlib.sha256(data).hexdigest()
    if sha256 != manifest.sha256 and not manifest.damaged:
        _check_sound(data, folder / MANIFEST)
    with new_image(path, force) as image:
        image.write(0, data)
    return Packed(sha256, sha256 == manifest.sha256, [manifest.files[n].entry for n in edited])


def render(
    manifest: Manifest, contents: Sequence[bytes], strays: Mapping[Stray, bytes]
) -> bytearray:
    """The image: its label and live catalogue, then the strays over them, then the files."""
    geometry = manifest.geometry
    image = bytearray(max(manifest.size, geometry.image_bytes))

    def put(offset: int, data: bytes) -> None:
        data = data[: max(0, len(image) - offset)]
        image[offset : offset + len(data)] = data

    def put_in_runs(runs: list[tuple[int, int]], data: bytes) -> None:
        start = 0
        for offset, length in runs:
            put(offset, data[start : start + length])
            start += length

    if manifest.label:
        put(0, manifest.label.build())
    if manifest.live:
        block, state = manifest.live
        entries = [file.entry for file in manifest.files]
        put(block * BLOCK_BYTES, b"".join(catalogue.build_copy(geometry, state, entries)))
    for stray, data in strays.items():
        put(stray.offset, data)
    for file, content in zip(manifest.files, contents, strict=True):
        put_in_runs(file.entry.byte_runs(), content)
        put_in_runs(file.entry.table_runs(), build_table(file.records))
    del image[manifest.size :]
    return image


def _inside(folder: Path, name: str) -> Path:
    """The path of a listed file. A manifest may come from anyone, so it must be in the folder."""
    try:
        path = real_path(folder / name)
        if not path.is_relative_to(real_path(folder)):
            problem = "is outside the folder; move it in"
        elif path.is_file():
            return path
        else:
            problem = "is missing; restore it, or take its line out of the manifest"
    except (ValueError, OSError, RuntimeError):
        problem = "is not a valid path; correct it"
    raise OdraError(f"{folder / MANIFEST}: {name[:80]!r} {problem}")


def _warn_of_unlisted(folder: Path, listed: set[Path]) -> None:
    found = sorted(p for p in folder.glob("files/[!.]*") if real_path(p) not in listed)
    if found:
        more = f" and {len(found) - 1:,} more" if len(found) > 1 else ""
        message = f"{found[0]}{more}: not in the manifest, so not packed"
        warnings.warn(message, OdraWarning, stacklevel=3)


def _check_sound(data: bytes, where: Path) -> None:
    """An edit to the manifest can damage the image, as by listing one generation twice."""
    try:
        findings = check_disk(survey_bytes(data, "the image"))
        problems = [str(found) for found in findings if found.severity is not Severity.NOTE]
    except OdraError as error:  # it has neither a label nor a catalogue
        problems = [str(error).partition(";")[0]]
    if problems:
        raise OdraError(
            f"{where}: would give a damaged image ({problems[0]}); correct it, or set "
            '"damaged": true in it if that is what you want'
        )


def _read_all(folder: Path, manifest: Manifest) -> tuple[list[bytes], dict[Stray, bytes]]:
    left = 2 * MAX_IMAGE_BYTES

    def within_limit(data: bytes) -> bytes:
        nonlocal left
        if (left := left - len(data)) < 0:
            raise OdraError(f"{folder}: its files are far more than a disk holds; remove some")
        return data

    def content(path: Path) -> bytes:
        data = read_bytes(path, MAX_DUMP_BYTES)  # not gunzipped: a file's words may be gzip's bytes
        return pack_words(words_in(data, manifest.packing, path, "correct the file", _ONLY_WORDS))

    contents = [within_limit(content(folder / f.path)) if f.path else b"" for f in manifest.files]
    return contents, {
        stray: within_limit(read_bytes(folder / stray.path, MAX_IMAGE_BYTES))
        for stray in manifest.strays
    }


def _is_edited(file: HostFile, content: bytes) -> bool:
    return bool(file.path) and hashlib.sha256(content).hexdigest() != file.sha256


def _with_edits(
    folder: Path, manifest: Manifest, edits: dict[int, bytes], strays: Mapping[Stray, bytes]
) -> Manifest:
    """The manifest with these files' new contents.

    An edited file keeps its blocks. If it needs more, it takes free blocks that are all zeros,
    and takes free blocks with old data in them only if there are too few of those.
    """
    geometry, files = manifest.geometry, list(manifest.files)
    for index, content in edits.items():
        words, checksum = len(content) // WORD_BYTES, zlib.crc32(content)
        entry = replace(files[index].entry, words=words, checksum=checksum)
        if not manifest.live or entry.bucket_blocks not in BUCKET_SIZES:
            raise OdraError(
                f"{folder / MANIFEST}: {entry} has no sound entry; restore the manifest"
            )
        records = files[index].records
        if records and words not in (files[index].entry.words, words_in_runs(records)):
            raise OdraError(
                f'{folder / MANIFEST}: {entry} now has {words:,} words, and its "records" have '
                f"{words_in_runs(records):,}; correct them, or remove them"
            )
        files[index] = replace(files[index], entry=_trimmed(entry))
    space = AllocationMap(geometry, (file.entry for file in files))
    empty = AllocationMap(geometry, (file.entry for file in files))
    for stray, data in strays.items():
        empty.used[stray.offset // BLOCK_BYTES : -(-(stray.offset + len(data)) // BLOCK_BYTES)] = 1
    size = manifest.size
    for index in edits:
        entry = files[index].entry
        lacking = entry.blocks - sum(extent.blocks for extent in entry.extents)
        if lacking > space.free_blocks:
            raise OdraError(f"{folder}: the disk has no room for {entry} as edited; shorten it")
        more = (empty if lacking <= empty.free_blocks else space).take(lacking) if lacking else ()
        for extent in more:
            space.used[extent.first : extent.end] = empty.used[extent.first : extent.end] = 1
        entry = replace(entry, extents=_joined(entry.extents, more))
        files[index] = replace(files[index], entry=entry)
        size = max([size, *(extent.end * BLOCK_BYTES for extent in entry.extents)])
    return replace(manifest, files=tuple(files), size=min(size, MAX_IMAGE_BYTES))


def _trimmed(entry: Entry) -> Entry:
    """The entry without the blocks that its file no longer needs."""
    extents, left = [], entry.blocks
    for extent in entry.extents:
        if blocks := min(left, extent.blocks):
            extents.append(Extent(extent.first, blocks))
        left -= blocks
    return replace(entry, extents=tuple(extents))


def _joined(old: tuple[Extent, ...], more: tuple[Extent, ...]) -> tuple[Extent, ...]:
    if old and more and old[-1].end == more[0].first:
        return (*old[:-1], Extent(old[-1].first, old[-1].blocks + more[0].blocks), *more[1:])
    return old + more


def _check_placement(folder: Path, manifest: Manifest) -> None:
    """Check the files' blocks. An entry with no host file was damaged already, and is skipped."""
    geometry, where = manifest.geometry, folder / MANIFEST
    extents = sum(len(file.entry.extents) for file in manifest.files)
    if not catalogue.fits(geometry, len(manifest.files), extents):
        raise OdraError(f"{where}: the catalogue has no room for so many files; remove some")
    entries = tuple(file.entry for file in manifest.files if file.path)
    for finding in listing_findings(geometry, entries, 0):
        if finding.severity is Severity.FATAL:
            raise OdraError(f"{where}: {finding}; correct its extents")

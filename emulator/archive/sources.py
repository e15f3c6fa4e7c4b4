"""The words that a command looks at: those of a dump, a disk's file, or a tape's records."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from emulator.archive.tapes import chosen_records
from emulator.errors import OdraError
from emulator.host.files import PathLike, host_errors
from emulator.media.compressed import read_host_bytes
from emulator.media.disk import Disk
from emulator.media.dumps import NO_HINTS, Hints, dump_in
from emulator.media.schemas import LABEL_MARK
from emulator.media.tape import Tape
from emulator.words.characters import decode_text
from emulator.words.packing import pack_words
from emulator.words.word import Words


@dataclass(frozen=True)
class WordSource:
    """The words of a file. `runs` has each tape record's by its number, or a dump's under 0."""

    name: str
    runs: dict[int, Words]
    evidence: dict[str, Any]
    """What the words were read from, and how, as decoded JSON records it."""
    tape: Tape | None = None
    is_whole: bool = True
    spare_bytes: bytes = b""

    @property
    def is_disk_image(self) -> bool:
        """Whether these are the raw words of one of our disks."""
        is_file = "disk_file" in self.evidence
        return not self.tape and not is_file and decode_text(self.runs[0][:2]) == LABEL_MARK

    @property
    def description(self) -> str:
        """The container, in a few words."""
        if self.tape:
            return f"{self.tape.format}, {self.tape.recording}"
        if file := self.evidence.get("disk_file"):
            return f"disk file {file['name']}({file['generation']})"
        return str(self.evidence["container"])


@dataclass(frozen=True)
class WordChoice:
    """Which words of a host file to take."""

    path: Path
    hints: Hints = NO_HINTS
    disk_file: str | None = None
    generation: int | None = None
    tape_file: int | None = None
    record: int | None = None

    def read(self, data: bytes | None = None) -> WordSource:
        """Read them. `data` is the file's bytes, if they are already read."""
        if self.disk_file is not None:
            return disk_source(self.path, self.disk_file, self.generation)
        return dump_source(self.path, self.hints, self.tape_file, self.record, data)


def file_evidence(path: PathLike, content: bytes | None = None) -> dict[str, Any]:
    """A host file's name and its SHA-256; and that of its `content`, if it was gzipped."""
    inner = None if content is None else hashlib.sha256(content).hexdigest()
    outer = inner
    if Path(path).is_file():  # a pipe can be read only once
        with host_errors(path), Path(path).open("rb") as file:
            outer = hashlib.file_digest(file, "sha256").hexdigest()
    evidence = {"name": Path(path).name, "sha256": outer}
    return evidence if inner in (None, outer) else evidence | {"content_sha256": inner}


def disk_source(image: PathLike, name: str, generation: int | None) -> WordSource:
    """A file on a disk image."""
    with Disk(image) as disk:
        entry = disk.find(name, generation)
        words = disk.read(*entry.key)
    evidence = file_evidence(image) | {
        "container": "disk",
        "disk_file": {"name": entry.name, "generation": entry.generation},
        "content_sha256": hashlib.sha256(pack_words(words)).hexdigest(),
    }
    return WordSource(str(image), {0: words}, evidence)


def dump_source(
    path: PathLike,
    hints: Hints = NO_HINTS,
    file: int | None = None,
    record: int | None = None,
    data: bytes | None = None,
) -> WordSource:
    """A dump; or a tape, or one of its files or records. `data` is its bytes, if they are read."""
    data = read_host_bytes(path) if data is None else data
    dump = dump_in(data, path, hints, cut_ok=True)
    evidence = file_evidence(path, data) | {"container": dump.container}
    given = {
        "first_column": hints.first_column,
        "gaps": hints.gaps,
        "numbers": hints.numbers,
        "file": file,
        "record": record,
    }
    evidence |= {key: value for key, value in given.items() if value}
    if isinstance(tape := dump.content, Tape):
        chosen = chosen_records(tape, path, file, record)
        runs = {number: found.whole_words for number, found in chosen.items()}
        evidence |= {"tracks": int(tape.recording.tracks), "parity": tape.recording.parity}
        return WordSource(str(path), runs, evidence, tape, is_whole=not (file or record))
    if file or record:
        raise OdraError(f"{path}: is {dump.container}, not a tape; leave out --file and --record")
    return WordSource(str(path), {0: tape}, evidence, spare_bytes=dump.spare_bytes)

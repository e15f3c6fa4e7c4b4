"""The Executive: one machine, with at most one disk, running one program at a time."""

from __future__ import annotations

import datetime
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from emulator.errors import NotAnImageError
from emulator.executive.job import Job
from emulator.executive.resources import Installation
from emulator.host.files import PathLike, unused_name
from emulator.media.catalogue import DEFAULT_DATE
from emulator.media.disk import Disk, new_disk
from emulator.words.characters import printable
from emulator.words.word import DEFAULT_STORE_WORDS

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Executive(Installation):
    """Hosts programs. The image is attached read-only unless `write` is true.

    `console`, `printer`, `outputs` and `clock` gather what all its programs did.
    """

    def __init__(
        self,
        image: PathLike | Disk | None = None,
        *,
        write: bool = False,
        store_words: int = DEFAULT_STORE_WORDS,
        date: datetime.date = DEFAULT_DATE,
    ) -> None:
        self._owns_disk = isinstance(image, str | os.PathLike)
        disk = image if image is None or isinstance(image, Disk) else Disk(image, write=write)
        super().__init__(disk, store_words, date)
        self._turn = threading.RLock()

    def __enter__(self) -> Executive:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Detach the disk."""
        if self.disk and self._owns_disk:
            self.disk.close()

    def run(
        self,
        program: Callable[Concatenate[Job, _Arguments], _Result],
        /,
        *args: _Arguments.args,
        **kwargs: _Arguments.kwargs,
    ) -> _Result:
        """Call `program(job, ...)` in a fresh core, and return its result.

        Its changes to the disk are made together when it ends, and not at all if it fails.
        """
        with self.job(getattr(program, "__name__", "PROGRAM")) as job:
            return program(job, *args, **kwargs)

    @contextmanager
    def job(self, name: str) -> Iterator[Job]:
        """As `run`, for a program that is the body of a `with` block."""
        with self._turn:
            job = Job(self, printable(name.strip("<>_").replace("_", "-")))
            self.console.log(job.name, "LOADED", f"CORE {self.store_words}")
            try:
                with self.disk.transaction() if self.disk else nullcontext():
                    yield job
                    job.close_files()
            except BaseException as error:
                self.console.log(job.name, "FAILED", type(error).__name__)
                raise
            self._count_write_seeks(job)
            for source in job.output_sources:
                for file_name, data in source().items():
                    self.outputs[unused_name(file_name, self.outputs.__contains__)] = data
            self.console.log(job.name, "DELETED", "OK")

    def _count_write_seeks(self, job: Job) -> None:
        """New files get their blocks only when the program ends, so their seeks count then."""
        if self.disk and job.written:
            entries = {entry.key: entry for entry in self.disk.entries}
            for entry in (entries[key] for key in job.written if key in entries):
                self.clock.move_heads(self.disk.label.geometry, entry, range(entry.buckets))


@contextmanager
def executive_for_writing(
    image: PathLike, *, date: datetime.date = DEFAULT_DATE, force: bool = False, fresh: bool = False
) -> Iterator[Executive]:
    """An Executive on an existing image, or else on a new EDS 60 that appears only on success.

    `fresh` always asks for a new disk, and only then can `force` replace a file.
    """
    with ExitStack() as stack:
        if fresh or not Path(image).exists():
            disk = stack.enter_context(new_disk(image, date=date, force=force and fresh))
        else:
            try:
                disk = stack.enter_context(Disk(image, write=True))
            except NotAnImageError:
                raise NotAnImageError(
                    f"{image}: already exists, and is not a disk image; give the image's name "
                    "first, or choose another name"
                ) from None
        yield Executive(disk, date=date)

"""Programs that are installed with a package, as files beside its modules."""

from functools import cached_property
from importlib import import_module
from pathlib import Path

from emulator.host.files import PathLike, write_bytes
from emulator.host.terminal import print_json, print_table
from emulator.plan.errors import PlanError


class Shelf:
    """The programs of some packages. The first line of each is a comment that says what it does.

    A package may be followed by a folder in it, as in `emulator.compiler/examples`.
    A program's name is its file's without the suffix; or with it, if an earlier one has that name.
    """

    def __init__(self, *packages: str, suffixes: tuple[str, ...] = (".plan",)) -> None:
        self._packages, self._suffixes = packages, suffixes

    @cached_property
    def _files(self) -> dict[str, Path]:
        files: dict[str, Path] = {}
        for place in self._packages:
            package, _, inner = place.partition("/")
            folder = Path(next(iter(import_module(package).__path__)), inner)
            for suffix in self._suffixes:
                for file in folder.glob(f"*{suffix}"):
                    files[file.name if file.stem in files else file.stem] = file
        return files

    @property
    def names(self) -> list[str]:
        """Their names, in order."""
        return sorted(self._files)

    def stands_in_for(self, path: PathLike) -> bool:
        """Whether a path is no file, but the name of one of these programs."""
        return not Path(path).is_file() and str(path).lower() in self._files

    def file_name(self, name: str) -> str:
        """One program's name, with the suffix that tells its language."""
        return self._file(name).name

    def source(self, name: str) -> str:
        """One program's text."""
        return self._file(name).read_text("utf-8")

    def summaries(self) -> dict[str, str]:
        """What each does, by name."""
        return {name: self.source(name).partition("\n")[0][1:].strip() for name in self.names}

    def show(self, name: str | None, output: Path | None, force: bool, as_json: bool) -> None:
        """What both `programs` commands do: list them all, or print or write one's source."""
        if output:
            write_bytes(output, self.source(name or "").encode(), force)
        elif name and as_json:
            print_json({"name": name, "source": self.source(name)})
        elif name:
            print(self.source(name), end="")
        else:
            rows = [(key, self._language(key), text) for key, text in self.summaries().items()]
            if as_json:
                keys = ("name", "language", "summary")
                print_json([dict(zip(keys, row, strict=True)) for row in rows])
            else:
                print_table(["NAME", "LANGUAGE", "WHAT IT DOES"], rows)

    def _language(self, name: str) -> str:
        return "PLAN" if self._file(name).suffix == ".plan" else "FORTRAN"

    def _file(self, name: str) -> Path:
        if name.lower() not in self._files:
            raise PlanError(f"no program named {name!r} ships; choose {', '.join(self.names)}")
        return self._files[name.lower()]


MACHINE_PROGRAMS = Shelf("emulator.plan")

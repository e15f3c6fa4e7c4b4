"""PLAN programs that are installed with a package, as `NAME.plan` beside its modules."""

from dataclasses import dataclass
from importlib import resources
from pathlib import Path

from emulator.host.files import write_bytes
from emulator.host.terminal import print_json, print_table
from emulator.plan.errors import PlanError

_SUFFIX = ".plan"


@dataclass(frozen=True)
class Shelf:
    """One package's programs. The first line of each says what it does."""

    package: str

    @property
    def names(self) -> list[str]:
        """Their names, in order."""
        files = (file.name for file in resources.files(self.package).iterdir())
        return sorted(name.removesuffix(_SUFFIX) for name in files if name.endswith(_SUFFIX))

    def source(self, name: str) -> str:
        """One program's text."""
        if name.lower() not in self.names:
            raise PlanError(f"no program named {name!r} ships; choose {', '.join(self.names)}")
        return (resources.files(self.package) / f"{name.lower()}{_SUFFIX}").read_text("utf-8")

    def summaries(self) -> dict[str, str]:
        """What each does, by name."""
        return {name: self.source(name).partition("\n")[0].lstrip("# ") for name in self.names}

    def show(self, name: str | None, output: Path | None, force: bool, as_json: bool) -> None:
        """What both `programs` commands do: list them all, or print or write one's source."""
        if output:
            write_bytes(output, self.source(name or "").encode(), force)
        elif as_json:
            rows = [{"name": key, "summary": text} for key, text in self.summaries().items()]
            print_json({"name": name, "source": self.source(name)} if name else rows)
        elif name:
            print(self.source(name), end="")
        else:
            print_table(["NAME", "WHAT IT DOES"], self.summaries().items())


MACHINE_PROGRAMS = Shelf("emulator.plan")

"""Fixtures for all the tests."""

import json
import signal
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

import emulator.cli
import sigma1.cli
from emulator import create_disk
from sigma1.maps.build import build_demo
from tests.support import SHARED

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

# A shell starts a background job with Ctrl-C ignored, and the job's children inherit that.
# The tests that interrupt an endless loop would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def ok(self):
        assert self.status == 0, self.err
        return self

    def refused(self, *phrases):
        """It failed as bad input should: status 1, and a message with these phrases."""
        assert self.status == 1, (self.out, self.err)
        for phrase in phrases:
            assert phrase in self.err
        return self


def _command(main, capsys):
    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as end:
            main([str(argument) for argument in arguments])
        return Outcome(end.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def odra(capsys):
    """Runs `odra` in this process."""
    return _command(emulator.cli.main, capsys)


@pytest.fixture(name="sigma1")
def sigma1_command(capsys):
    """Runs `sigma1` in this process."""
    return _command(sigma1.cli.main, capsys)


@pytest.fixture
def image(tmp_path):
    """An empty EDS 8."""
    create_disk(tmp_path / "disk.img", "eds8")
    return tmp_path / "disk.img"


@pytest.fixture(scope="session")
def demo_image(tmp_path_factory):
    """The demo's disk. Copy it before changing it."""
    path = tmp_path_factory.mktemp("demo") / "demo.img"
    build_demo(path)
    return path


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data, which is not part of the project."""
    if not SHARED.is_dir():
        pytest.skip("the reference data (real terrain, test vectors) is not beside the project")
    return SHARED


@pytest.fixture(scope="session")
def real_south(shared, tmp_path_factory):
    """The whole southern map from real terrain. Copy it before changing it."""
    path = tmp_path_factory.mktemp("real") / "south.img"
    sigma1.build_map(path, shared / "terrain" / "poland")
    return path

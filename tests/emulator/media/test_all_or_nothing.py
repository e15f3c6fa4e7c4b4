"""A write leaves the old state or the new, whatever stops it."""

import errno
import itertools
import os
import random
import subprocess
import sys
from contextlib import suppress

import pytest

from emulator import Disk, OdraError
from emulator.archive.check import check_disk, is_sound
from emulator.archive.survey import survey_image
from tests.crashes import CHANGES, intercept
from tests.disks import contents, noise, with_history
from tests.support import ROOT, overwrite

pytestmark = pytest.mark.filterwarnings("ignore:.*older catalogue copy is incomplete")


def states(path, change):
    """The image's bytes before a change, and its files before and after."""
    old = with_history(path)
    start = path.read_bytes()
    change(path)
    new = contents(path)
    assert new != old
    return start, old, new


def settled(path, old, new):
    """Which state the image is in. It must be sound, and take the next write."""
    found = contents(path)
    assert found in (old, new)
    assert is_sound(check_disk(survey_image(path)))
    with Disk(path, write=True) as disk:
        disk.put("AFTER", [7])
    assert contents(path) == found | {("AFTER", 1): [7]}
    return "old" if found == old else "new"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this host cannot fork a writer to kill it")
@pytest.mark.parametrize("name", CHANGES)
def test_a_writer_killed_at_every_step(name, tiny, tmp_path):
    _, old, new = states(tiny, CHANGES[name])
    subprocess.run([sys.executable, "-m", "tests.crashes", name, tmp_path], cwd=ROOT, check=True)
    images = sorted(tmp_path.glob("*/disk.img"), key=lambda path: int(path.parent.name))
    outcomes = [settled(path, old, new) for path in images]
    assert len(outcomes) > 6
    assert [state for state, _ in itertools.groupby(outcomes)] == ["old", "new"]


@pytest.mark.parametrize("name", CHANGES)
def test_a_host_that_fails_at_every_step(name, tiny):
    start, old, new = states(tiny, CHANGES[name])
    seen = []
    for failing in itertools.count():
        tiny.write_bytes(start)
        calls = []

        def step(what, *_, calls=calls, failing=failing):
            calls.append(what)
            if len(calls) > failing:
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

        succeeded = False
        with pytest.MonkeyPatch.context() as patch, suppress(OdraError):
            intercept(patch, step)
            CHANGES[name](tiny)
            succeeded = True
        seen.append(settled(tiny, old, new))
        assert seen[-1] == "new" or not succeeded
        assert list(tiny.parent.iterdir()) == [tiny]
        if len(calls) <= failing:
            break
    assert (seen[0], seen[-1]) == ("old", "new")
    assert ("copyfile" in calls) == (name == "outgrow")


@pytest.mark.parametrize("name", ["add", "remove", "several"])
def test_a_power_cut_that_keeps_any_of_the_unsynced_writes(name, tiny):
    start, old, new = states(tiny, CHANGES[name])
    tiny.write_bytes(start)
    log = []
    with pytest.MonkeyPatch.context() as patch:
        intercept(patch, lambda *call: log.append(call))
        CHANGES[name](tiny)
    assert log[-1] == ("fsync",)
    synced, pending, chance = [], [], random.Random(1)
    for what, *write in log:
        if what == "write":
            pending.append(write)
            continue
        subsets = [[one] for one in pending]
        subsets += [[one for one in pending if chance.random() < 0.5] for _ in range(4)]
        for kept in subsets:
            tiny.write_bytes(start)
            for offset, data in synced + kept:
                overwrite(tiny, offset, data)
            settled(tiny, old, new)
        synced, pending = synced + pending, []


def test_the_lock_is_kept_when_the_image_is_replaced(tiny):
    with_history(tiny)
    with Disk(tiny, write=True) as disk:
        disk.put("B", noise(2500), 1, force=True)
        with pytest.raises(OdraError, match="another program"):
            Disk(tiny, write=True)
        disk.remove("A")
    assert sorted(contents(tiny)) == [("B", 1), ("C", 1), ("SPLIT", 1)]


WRITER = """
import sys
from emulator import Disk, OdraError
path, name = sys.argv[1:]
print("ready", flush=True)
sys.stdin.readline()
done = 0
while done < 25:
    try:
        with Disk(path, write=True) as disk:
            disk.put(name, [ord(name), done] * 200)
        done += 1
    except OdraError as error:
        assert "another program is writing" in str(error), error
"""


def test_two_writers_at_once_lose_nothing(image):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": ROOT}
    writers = [subprocess.Popen([sys.executable, "-c", WRITER, image, n], **pipes) for n in "AB"]
    assert [writer.stdout.readline() for writer in writers] == ["ready\n"] * 2
    for writer in writers:
        print(file=writer.stdin, flush=True)
    for writer in writers:
        writer.communicate(timeout=60)
    assert [writer.returncode for writer in writers] == [0, 0]
    assert contents(image) == {(n, g + 1): [ord(n), g] * 200 for n in "AB" for g in range(25)}
    assert check_disk(survey_image(image)) == []


@pytest.mark.parametrize("seed", range(6))
def test_the_disk_against_a_dictionary(seed, tiny, tmp_path, odra):
    chance, model, refusals = random.Random(seed), {}, 0
    for turn in range(60):
        trial, fits = dict(model), True
        try:
            with Disk(tiny, write=True) as disk, disk.transaction():
                for _ in range(chance.choice([1, 1, 3])):
                    key = chance.choice("ABC"), chance.randrange(3)
                    if chance.random() < 0.3:
                        fits = trial.pop(key, None) is not None
                        disk.remove(*key)
                    else:
                        trial[key] = noise(chance.choice([0, 1, 128, 129, 900, 2500]), turn)
                        fits = sum(-(-len(words) // 128) for words in trial.values()) <= 55
                        disk.put(key[0], trial[key], key[1], force=True)
                    assert fits
            model = trial
        except OdraError:
            assert not fits
            refusals += 1
        assert contents(tiny) == model
    assert 0 < refusals < 45
    assert odra("disk", "check", tiny, "--json").json["findings"] == []
    odra("disk", "unpack", tiny, tmp_path / "parts").ok()
    odra("disk", "pack", tmp_path / "parts", tmp_path / "again.img").ok()
    assert (tmp_path / "again.img").read_bytes() == tiny.read_bytes()

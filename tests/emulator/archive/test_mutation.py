"""Every parser, given mutated input, gives a result or our own error."""

import copy
import io
import json
import random
import shutil
import zlib
from collections import Counter

import pytest

from emulator import Disk, OdraError
from emulator.archive import tapes
from emulator.archive.annotate import write_sections
from emulator.archive.check import check_disk
from emulator.archive.diff import compare
from emulator.archive.dump import dump_blocks, dump_disk
from emulator.archive.encoding import read_records, save_words
from emulator.archive.pack import pack
from emulator.archive.salvage import salvage
from emulator.archive.survey import survey_image
from emulator.archive.unpack import unpack
from emulator.fortran.source import read_units
from emulator.media import schemas
from emulator.media.containers import Container
from emulator.media.dumps import Hints, convert
from emulator.media.tape import read_tape
from tests.disks import BLOCK, with_history
from tests.emulator.fortran.test_source import LISTING
from tests.emulator.media.test_containers import FORMS
from tests.mutation import ROUNDS, mutated
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::emulator.errors.OdraWarning")

ODD = [
    None,
    True,
    -1,
    0,
    1,
    3,
    2**24 - 1,
    2**70,
    0.5,
    1e308,
    "",
    "x\0",
    "\ud800",
    "..",
    [],
    [[]],
    {},
]


def survives(work, *arguments):
    try:
        work(*arguments)
    except OdraError as error:
        assert "\n" not in str(error)  # noqa: PT017
        return False
    return True


def mutated_json(document, chance):
    """One value, at any depth, becomes an odd one."""
    places, document = [], copy.deepcopy(document)
    holders = [document]
    for holder in holders:
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            places.append((holder, key))
            if isinstance(holder[key], dict | list):
                holders.append(holder[key])
    holder, key = chance.choice(places)
    holder[key] = chance.choice(ODD)
    return json.dumps(document).encode()


def encode_to_tape(path):
    save_words(read_records(path), path.with_name("out"), Container.TAP, force=True)


def test_fortran(tmp_path):
    chance, outcomes = random.Random(1), Counter()
    source = LISTING.replace("      LOGICAL", "      PARAMETER (N=2*(3+1))\n      LOGICAL")
    source = source.replace("      COMPLEX", "      IMPLICIT CHARACTER*(N) (A-C)\n      COMPLEX")
    for _ in range(10 * ROUNDS):
        (tmp_path / "in").write_bytes(mutated(source.encode(), chance, b"(),/*'H09 \n\t=&:"))
        outcomes[survives(read_units, tmp_path / "in")] += 1
    assert len(outcomes) == 2


@pytest.mark.parametrize("form", FORMS)
def test_containers(form, tmp_path):
    chance, outcomes, path = random.Random(form), Counter(), tmp_path / "in"
    for _ in range(ROUNDS):
        path.write_bytes(mutated(FORMS[form], chance))
        to, given = chance.choice(["be24", "tap", "icl"]), chance.choice([None, Container(form)])
        outcomes[
            survives(
                lambda t=to, g=given: convert(
                    path, tmp_path / "o", Container(t), Hints(g), force=True
                )
            )
        ] += 1
        survives(lambda: tapes.listing(read_tape(path)))
    assert outcomes[True]


@pytest.mark.parametrize("sealed", [False, True], ids=["as found", "with good checksums"])
def test_images(sealed, tiny, tmp_path):
    with_history(tiny)
    chance, sound, outcomes = random.Random(2), survey_image(tiny), Counter()

    def read_all():
        with Disk(tiny) as disk:
            return [disk.read(*entry.key) for entry in disk.entries]

    for _ in range(ROUNDS):
        data = bytearray(sound.data)
        if sealed:
            body = data[2 * BLOCK : 5 * BLOCK]
            for _ in range(chance.randint(1, 3)):
                body[chance.randrange(190)] = chance.choice([0, 1, 9, 255])
            head = dict(schemas.CATALOGUE_HEAD.parse(data[BLOCK:]), body_checksum=zlib.crc32(body))
            head[chance.choice(["file_count", "extent_count"])] += chance.choice([0, 0, -1, 1, 999])
            data[BLOCK : 5 * BLOCK] = schemas.build_sealed(schemas.CATALOGUE_HEAD, head) + body
        else:
            data[: 7 * BLOCK] = mutated(bytes(data[: 7 * BLOCK]), chance)
        tiny.write_bytes(data)
        outcomes[survives(read_all)] += 1
        if not survives(survey_image, tiny):
            continue
        survey = survey_image(tiny)
        check_disk(survey)
        compare(sound, survey, 5)
        write_sections([*dump_disk(survey), *dump_blocks(survey, 8, 2)], io.StringIO())
        salvage(survey, tmp_path / "new", force=True)
        assert check_disk(survey_image(tmp_path / "new")) == []
        unpack(survey, tmp_path / "parts", force=True)
        pack(tmp_path / "parts", tmp_path / "new", force=True)
        assert (tmp_path / "new").read_bytes() == data
    assert len(outcomes) == 2


@pytest.mark.parametrize("kind", ["manifest", "decoded-1", "decoded-2"])
def test_json(kind, tiny, tmp_path):
    path = tmp_path / "parts" / "manifest.json"
    with_history(tiny)
    unpack(survey_image(tiny), path.parent)
    (path.parent / "files" / "B-0001.be24").write_bytes(bytes(4200))
    if kind != "manifest":
        shutil.copy(ROOT / "tests" / "formats" / f"{kind}.json", path)
    data, chance, outcomes = path.read_bytes(), random.Random(3), Counter()
    for turn in range(5 * ROUNDS):
        path.write_bytes(
            mutated_json(json.loads(data), chance) if turn % 5 else mutated(data, chance)
        )
        if kind != "manifest":
            outcomes[survives(encode_to_tape, path)] += 1
        else:
            outcomes[survives(pack, path.parent, tmp_path / "new", True)] += 1
    assert len(outcomes) == 2
    path.write_text("[" * 100_000)
    assert not survives(read_records, path)

"""Sheets, word for word. Expected words are put together here by hand."""

import math

import numpy as np
import pytest

from emulator import Disk, Executive, OdraError, Real, signed
from sigma1.grid.frames import POLAND, SOUTH
from sigma1.grid.sheet import Sheet
from sigma1.programs.four_heights import integers_in, pack_four
from sigma1.programs.sheets import SheetCoder
from sigma1.terrain.rasters import Summits
from tests.support import octals

HEADER_22 = octals(
    "26116676 07214377 26335662 24425377 33273620 24217400"
    " 33403212 32723400 37613513 23657362 24467771 26305362"
)
PEAK = Summits(np.array([49.1]), np.array([19.9]), np.array([2650.0]))


def some_heights(frame):
    heights = np.random.default_rng(1).integers(0, 2700, (112, frame.columns))
    heights[0, :4] = 900, 1050, 1000, 960
    heights[5, 7] = heights[111, -1] = -1
    return heights


def packed_rows(heights):
    words = []
    for row in heights.tolist():
        m = [2700 if height == -1 else height for height in row] + [0]
        words += [3000 * m[i] + m[i + 1] for i in range(0, 74, 2)] + [0]
    return words


def reals(*values):
    return Real(values).words.ravel().tolist()


def write(image, sheet, **options):
    with Executive(image, write=True) as executive:
        executive.run(lambda job: SheetCoder(job, sheet.frame, **options).write(sheet))
    with Disk(image) as disk:
        return disk.read(sheet.frame.file_name, sheet.generation).tolist()


def read(image, frame, generation, **options):
    def program(job):
        coder = SheetCoder(job, frame, **options)
        sheet = coder.read(generation)
        return sheet, coder.encode(sheet).tolist()

    with Executive(image) as executive:
        return executive.run(program)


def test_a_southern_sheet(image):
    heights = some_heights(SOUTH)
    words = write(image, Sheet.new(SOUTH, 22, heights, PEAK))
    assert words[:14] == [*HEADER_22, 8176, 1]
    assert words[14:16] == [0o12233372, 0o13345200]
    assert words[14:4270] == packed_rows(heights)
    assert words[4270:] == [1, 2650, *reals(math.radians(19.9), math.radians(49.1))]
    assert np.array_equal(read(image, SOUTH, 22)[0].heights, heights)


def test_a_whole_country_sheet(image):
    heights = some_heights(POLAND)
    heights[1, 0] = -2
    words = write(image, Sheet.new(POLAND, 13, heights, PEAK))
    assert words[:2] + words[4:12] == HEADER_22[:2] + HEADER_22[4:]
    assert words[2:4] == reals(math.radians(20 + 20 / 60))
    assert words[12:14] == [16240, 1]
    assert [signed(word) for word in words[14:-6]] == [h for row in heights for h in (*row, 0)]
    assert np.array_equal(read(image, POLAND, 13)[0].heights, heights)


@pytest.mark.parametrize("variant", ["2128 nodes", "reals", "angles off", "spare bits", "padded"])
def test_what_an_original_may_look_like_reads_and_encodes_the_same(image, variant):
    heights = some_heights(SOUTH)
    header, counts, rows = list(HEADER_22), [8176, 1], packed_rows(heights)
    peak = [1, 2650, *reals(math.radians(19.9), math.radians(49.1))]
    if variant == "2128 nodes":
        counts[0] = 2128
    elif variant == "reals":
        counts, peak[:2] = reals(8176, 1), reals(1, 2650)
    elif variant == "angles off":
        header[1::2] = [word + (3 << 9) for word in header[1::2]]
    elif variant == "spare bits":
        rows[36], rows[37], rows[75] = rows[36] + 2999, 0o77777777, 0o40000000
        rows[74] += 2700
    else:
        peak += [0] * 76
    words = header + counts + rows + peak
    with Disk(image, write=True) as disk:
        disk.put("SOUTH POLAND", words, 22)
    sheet, encoded = read(image, SOUTH, 22)
    assert np.array_equal(sheet.heights, heights)
    assert np.ravel(sheet.summits) == pytest.approx([49.1, 19.9, 2650], abs=1e-9)
    assert sheet.header_faults() == []
    assert encoded == words


def test_without_compress_half_the_heights_are_lost(image):
    heights = some_heights(SOUTH)
    words = write(image, Sheet.new(SOUTH, 22, heights, PEAK), compress=False)
    assert words[14:18] == [2701050, 0, 3000960, 0]
    back = read(image, SOUTH, 22, compress=False)[0].heights
    assert np.array_equal(back[:56], heights[:56])
    assert not back[56:].any()


def test_without_compress_a_whole_country_sheet_does_not_fit_the_core(image):
    with pytest.raises(OdraError, match="out of core"):
        write(image, Sheet.new(POLAND, 13, some_heights(POLAND), PEAK), compress=False)


def test_the_reports_example():
    integers, real = Executive().run(pack_four, (900, 1050, 1000, 960))
    assert integers == [2701050, 3000960]
    assert real.words.tolist() == [0o12233372, 0o13345200]
    assert Executive().run(integers_in, real.words) == [2701050, 3000960]


def test_without_compress_the_reports_example_loses_its_second_pair():
    _, real = Executive().run(pack_four, (900, 1050, 1000, 960), False)
    assert Executive().run(integers_in, real.words, False) == [2701050, 0]

"""The one reader and writer of users' tables."""

import gzip
import io

import pytest

from emulator.errors import OdraError
from emulator.host.tables import Table, open_table, parse_number, write_rows, write_table


def rows_of(tmp_path, data):
    path = tmp_path / "table.csv"
    path.write_bytes(data)
    with open_table(path) as table:
        return list(table)


@pytest.mark.parametrize(
    "text",
    [
        "52.25,21.5,110.5",
        "52.25, 21.5, 110.5\n",
        '"52,25","21,5","110,5"\n',
        "52,25;21,5;110,5\n",
        "52,25\t21,5\t110,5\n",
        "  52,25   21,5  110,5  \n",
        "52.25|21.5|110.5\n",
        "sep=;\n52,25;21,5;110,5\n",
        "Survey, 2024, 6, 12\n\n52,25;21,5;110,5\n;;\n",
        "Survey 2024 06 12 13 14\n52.25,21.5,110.5\n",
    ],
)
def test_every_delimiter_gives_the_same_numbers(text):
    *_, last = Table(io.StringIO(text), "t")
    assert [parse_number(cell) for cell in last.cells] == [52.25, 21.5, 110.5]


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("Site 12 13 14,49.2,19.9", ["Site 12 13 14", "49.2", "19.9"]),
        ("49 13 55;19 58 54", ["49 13 55", "19 58 54"]),
        ("49°13'55\"N,19°58'54\"E", ["49°13'55\"N", "19°58'54\"E"]),
        ('"Rysy, top" 49.2 20.1', ["Rysy, top", "49.2", "20.1"]),
        ("a;b,49.2,20.1", ["a;b", "49.2", "20.1"]),
        ("1\t\t3", ["1", "", "3"]),
    ],
)
def test_text_in_cells_does_not_mislead(text, cells):
    assert [row.cells for row in Table([text], "t")] == [cells]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1250"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
def test_encodings_and_line_numbers(tmp_path, encoding, end, wrap):
    text = 'name;h\n\n"Śnieżka\ntop";1603\nŁysica;614\n\x1a'.replace("\n", end)
    assert rows_of(tmp_path, wrap(text.encode(encoding))) == [
        (1, ["name", "h"]),
        (3, ["Śnieżka\ntop", "1603"]),
        (5, ["Łysica", "614"]),
    ]


def test_a_windows_letter_far_down_a_file(tmp_path):
    data = b"a,1\n" * 20_000 + "Łysica,2\n".encode("cp1250")
    assert rows_of(tmp_path, data)[-1] == (20_001, ["Łysica", "2"])


def test_titles_are_passed_over_and_rows_come_lazily():
    def lines():
        yield from ["My points\n", "lat,lon\n"]
        while True:
            yield "1,2\n"

    table = Table(lines(), "t")
    assert table.find(lambda row: "lat" in row.cells).line == 2
    assert table.titles == [(1, ["My points"])]
    assert next(iter(table)) == (3, ["1", "2"])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b'a,1\n"b,2\nc,3\n', "line 2: a cell never ends"),
        (b"a,1\n\x01\x00\x02\x03\x04\x05\x06\x07", "line 2: this is not a text file"),
        (b"PK\x03\x04rest", "save the table as CSV"),
        (gzip.compress(b"a,1\n" * 99, mtime=0)[:-9], "cut short"),
    ],
)
def test_bad_files_are_named(tmp_path, data, message):
    with pytest.raises(OdraError, match=message):
        rows_of(tmp_path, data)


def test_numbers():
    good = {"1 250,5": 1250.5, "1\xa0250": 1250, "1,250.5": 1250.5, "1.250,5": 1250.5, "−1": -1}
    assert {text: parse_number(text) for text in good} == good
    for text in ["", "nan", "inf", "1e999", "1_0", "12 5", "1,2,3", "3/1"]:
        assert parse_number(text) is None


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    row = ["=1+1", "@x", "-x", "+48 22", " =A1", "-1", "-1,5", -2.5, None, "a,b"]
    stream = io.StringIO()
    write_rows(stream, [row])
    assert stream.getvalue() == "'=1+1,'@x,'-x,'+48 22,' =A1,-1,\"-1,5\",-2.5,,\"a,b\"\n"
    write_table(tmp_path / "out.csv", [["Ł", 1]], delimiter=";", mark=True)
    assert (tmp_path / "out.csv").read_bytes() == b"\xef\xbb\xbf\xc5\x81;1\n"


def test_thousands_grouped_with_spaces_do_not_hide_the_semicolons():
    _, row = Table(io.StringIO("x;y\n570 000,0;146\xa0000,5\n"), "t")
    assert [parse_number(cell) for cell in row.cells] == [570_000, 146_000.5]

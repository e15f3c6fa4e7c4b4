"""What a notebook shows. IPython calls `_repr_html_`, which must give well-formed markup."""

import base64
import io
from xml.etree import ElementTree

from matplotlib.image import imread

from emulator import Declarations, Executive, Real, encode_text, show_words
from sigma1 import open_map


def shown(value):
    html = value._repr_html_().replace('"><div><p>', '"/><div><p>')  # XML closes its <img>
    return ElementTree.fromstring(f"<div>{html}</div>")


def rows(value):
    return [["".join(cell.itertext()) for cell in row] for row in shown(value).iter("tr")]


def test_words():
    words = show_words([*encode_text("<B>&"), 0o77777777, *[0] * 20])
    assert rows(words)[1][-1] == "<B>&"
    assert rows(words)[2] == ["1", "#77777777", "1" * 24, "-1", "←←←←"]
    assert repr(words).splitlines()[-1] == "... and 6 more"


def test_a_real_shows_its_parts():
    parts = [span.text for span in shown(Real(10)).iter("span")][5:]
    assert parts == ["0", "101" + "0" * 20, "0", "0" * 14, "100000100"]
    assert "unnormalised" in rows(Real.from_words([0o12233372, 0o13345200]))[1][0]


def test_a_storage_map_and_its_variables():
    unit = Declarations(compress=True).integer("K", 4).equivalence(("K", 3), "R")
    assert [row[1:5] for row in rows(unit)[1:]] == [
        ["K(4)", "INTEGER", "0", "4"],
        ["R", "REAL", "2", "2"],
    ]
    assert "margin-left:50%;width:50%" in unit._repr_html_()
    variables = Executive().run(lambda job: job.declare(unit))
    variables["R"].value = 10
    assert rows(variables["K"])[3][1] == "#24000000"


def test_a_sheet(demo_image):
    with open_map(demo_image) as terrain:
        sheet = terrain.sheet(23)
    table = dict(rows(sheet))
    assert (table["peaks"], table["words"]) == ("2", "4,282")
    assert "synthetic" in table["terrain"]
    first, second = sheet.words[14:16].tolist()
    heights = " ".join(map(str, (*divmod(first, 3000), *divmod(second, 3000))))
    assert table[f"#{first:08o} #{second:08o}"] == heights
    png = base64.b64decode(next(shown(sheet).iter("img")).get("src").partition(",")[2])
    picture = imread(io.BytesIO(png))
    height, width = picture.shape[:2]
    mountain, plain = picture[[height // 4, 7 * height // 10], width // 3, 1]
    assert mountain < plain - 0.1  # the Tatras are in the north, and darker

"""The README's and the docs' examples run, and print what the pages say.

Each page runs from the top in a folder of its own, which starts with the demo's `demo/demo.img`
and one made-up tile in `tiles/`.

`sh` blocks run their `odra`, `sigma1` and `python` lines; `python` blocks share one namespace.
A comment on the line before a block changes that:

    <!-- file: NAME -->   the block is saved as that file
    <!-- output -->       the block's lines, but for `...`, were printed by the one before
    <!-- fails -->        its commands end with status 1
    <!-- skip: REASON --> it is not run
"""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

from tests.support import ROOT, write_hgt

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md"), *ROOT.glob("disk_images/*.md")])
BLOCK = re.compile(r"^(?:<!-- (\w+)(?:: ([^\n]*?))? -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)
# The Polish lessons have the English ones' blocks, which test_explorer_lessons.py checks.
WITH_EXAMPLES = [p for p in PAGES if "```" in p.read_text("utf-8") and p.parent.name != "pl"]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.filterwarnings("default::emulator.errors.OdraWarning")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=name_of)
def test_examples(page, demo_image, tmp_path, monkeypatch, odra, sigma1, capsys):
    monkeypatch.chdir(tmp_path)
    Path("demo").mkdir()
    shutil.copy(demo_image, "demo/demo.img")
    Path("tiles").mkdir()
    write_hgt(Path("tiles/N49E020.hgt"), 500)
    programs, namespace, printed = {"odra": odra, "sigma1": sigma1}, {}, ""
    for mark, value, language, text in BLOCK.findall(page.read_text("utf-8")):
        if mark == "file":
            Path(value).write_text(text, "utf-8")
        elif mark == "output":
            assert_printed(text, printed)
        elif mark != "skip" and language == "python":
            exec(compile(text, name_of(page), "exec"), namespace)
            printed = capsys.readouterr().out
        elif mark != "skip" and language == "sh":
            lines = text.replace("\\\n", " ").splitlines()
            printed = "".join(run_line(line, programs, mark == "fails", capsys) for line in lines)


def run_line(line, programs, fails, capsys):
    program, *arguments = shlex.split(line, comments=True) or [""]
    if program == "python" and arguments[0].endswith(".py"):
        runpy.run_path(arguments[0], run_name="__main__")
        return capsys.readouterr().out
    if program not in programs:
        return ""
    outcome = programs[program](*arguments)
    assert outcome.status == int(fails), f"{line}\n{outcome.err}"
    return outcome.out + outcome.err


def assert_printed(expected, printed):
    lines = (" ".join(line.split()) for line in printed.replace("\f", "").splitlines())
    for line in (" ".join(line.split()) for line in expected.splitlines()):
        assert line in ("", "...") or line in lines, f"{line!r} is not, in order, in:\n{printed}"


def prose_of(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors_of(page):
    """The anchor that GitHub gives each heading: small letters, hyphens and no punctuation."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def leads_somewhere(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)]+)", prose_of(page))
    assert [link for link in links if not leads_somewhere(link, page)] == []

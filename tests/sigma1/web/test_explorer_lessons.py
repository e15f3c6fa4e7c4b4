"""The lessons: their answers are right, and the page, the manual and both languages agree.

tests/test_docs.py runs the lessons' blocks, so a number in an output block has been checked.
"""

import re
import tomllib

import pytest

from sigma1.web.lesson_text import elements, plain_text
from sigma1.web.lessons import lesson_files, read_lesson
from tests.support import ROOT
from tests.test_docs import BLOCK, assert_printed

NUMBERS = list(lesson_files("en"))
each_lesson = pytest.mark.parametrize("number", NUMBERS)
each_language = pytest.mark.parametrize("language", ["en", "pl"])


def numbers_in(text, language=None):
    """With no language, the text is a program's output."""
    text = text.replace("SIGMA-1", "")
    if language == "en":
        text = re.sub(r"(?<=\d),(?=\d{3})", "", text)
    elif language == "pl":
        text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", text)
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    return [float(found) for found in re.findall(r"-?\d+(?:\.\d+)?", text.replace("−", "-"))]


def listings(nodes):
    return [node for node in elements(nodes) if node["tag"] == "listing"]


def examples(lesson):
    return [node["example"] for node in elements(lesson["body"]) if "example" in node]


def printer(site, program):
    ((language, source),) = ((key, text) for key, text in program.items() if key != "cards")
    ran = site.post("console", source=source, language=language, cards=program["cards"], run=True)
    return "\n".join(ran["printer"]["lines"])


def test_both_languages_have_all_eight_lessons(sites):
    for language, first in ("en", "Lesson 1: Words"), ("pl", "Lekcja 1: Słowa"):
        listed = sites("empty").get("lessons", lang=language)["lessons"]
        assert [lesson["number"] for lesson in listed] == [1, 2, 3, 4, 5, 6, 7, 8]
        assert listed[0]["title"].startswith(first)
    refused = sites("empty").ask("api/lesson", params={"number": 9})
    assert refused.json() == {"error": "there is no lesson 9; they run from 1 to 8"}


@each_language
@each_lesson
def test_every_number_in_an_answer_is_given_or_worked_out(number, language):
    lesson = read_lesson(number, language)
    working = listings(lesson["working"])
    printed = {n for one in working if one["kind"] == "output" for n in numbers_in(one["text"])}
    texts = [one["text"] for one in [*listings(lesson["body"]), *working]]
    given = {*numbers_in(" ".join(texts)), *numbers_in(plain_text(lesson["body"]), language)}
    for exercise in lesson["exercises"]:
        asked = numbers_in(plain_text(exercise["question"]), language)
        assert set(numbers_in(plain_text(exercise["answer"]), language)) <= {*given, *asked}
        if exercise["kind"] == "numbers":
            checked = [numbers_in(bold, language) for bold in exercise["right"]]
            assert checked
            assert {value for (value,) in checked} <= printed


@each_lesson
def test_the_languages_have_the_same_blocks_examples_and_answers(number):
    def substance(language):
        lesson = read_lesson(number, language)
        return {
            "blocks": BLOCK.findall(lesson_files(language)[number].read_text("utf-8")),
            "examples": [(one["view"], one["params"] | {"lang": ""}) for one in examples(lesson)],
            "numbers": sorted(numbers_in(plain_text(lesson["body"]), language)),
            "exercises": [
                (
                    one["kind"],
                    one["right"] if one["kind"] == "choice" else one.get("solution"),
                    sorted(numbers_in(plain_text(one["question"]), language)),
                    numbers_in(plain_text(one["answer"]), language),
                )
                for one in lesson["exercises"]
            ],
        }

    assert substance("pl") == substance("en")


@pytest.mark.parametrize("number", [5, 6, 7])
def test_programs_print_in_the_page_what_the_lesson_shows(sites, number):
    lesson = read_lesson(number, "en")
    blocks = listings([*lesson["body"], *lesson["working"]])
    programs = [(at, block) for at, block in enumerate(blocks) if "example" in block]
    assert len(programs) >= 2
    for at, block in programs:
        shown = next(later["text"] for later in blocks[at:] if later["kind"] == "output")
        assert_printed(shown, printer(sites("empty"), block["example"]["params"]))


def test_the_wheel_has_the_lessons_and_their_pictures():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    included = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    files = [*lesson_files("en").values(), *lesson_files("pl").values()]
    text = "".join(file.read_text("utf-8") for file in files)
    needed = {"docs/lessons", *(f"docs/{p}" for p in re.findall(r"\.\./(images/[\w.-]+)", text))}
    assert included == {path: f"sigma1/web/{path}" for path in needed}

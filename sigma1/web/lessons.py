"""The lessons, read from the same Markdown that the manual has.

A lesson's exercises are its last numbered list before `<details>`, and their answers are the
numbered list inside it. What is bold in an answer is what the page checks.
"""

from functools import cache
from pathlib import Path

from fastapi import APIRouter

from emulator.errors import OdraError
from sigma1.web.answers import Answer, Language
from sigma1.web.lesson_text import LessonText, Node, elements, lesson_number, plain_text

_INSTALLED = Path(__file__).with_name("docs")  # pyproject.toml puts them here in a wheel
_DOCS = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[2] / "docs"
_FOLDERS: dict[Language, Path] = {"en": _DOCS / "lessons", "pl": _DOCS / "lessons" / "pl"}
_CHOICES = "abcde"


def lesson_files(language: Language) -> dict[int, Path]:
    """Each lesson's Markdown, by its number."""
    numbered = ((lesson_number(file.name), file) for file in _FOLDERS[language].glob("*.md"))
    return dict(sorted((number, file) for number, file in numbered if number))


@cache
def read_lesson(number: int, language: Language) -> Answer:
    """A lesson's text, its exercises, and the example that it opens with."""
    files = lesson_files(language)
    if number not in files:
        raise OdraError(f"there is no lesson {number}; they run from 1 to {len(files)}")
    text = LessonText(files[number])
    blocks = text.blocks

    def place_of(tag: str) -> int:
        return next(at for at, block in enumerate(blocks) if block.content.startswith(tag))

    opens, closes = place_of("<details>"), place_of("</details>")
    questions, answers = blocks[opens - 1].children, blocks[opens + 1].children
    body = text.nodes(blocks[1 : opens - 1])
    return {
        "number": number,
        "title": plain_text(text.nodes(blocks[:1])),
        "summary": plain_text(body[:1]),
        "example": next(node["example"] for node in elements(body) if "example" in node),
        "body": body,
        "exercises": [
            _exercise(text, text.nodes(question.children), text.nodes(answer.children))
            for question, answer in zip(questions, answers, strict=True)
        ],
        "working": text.nodes(blocks[opens + 2 : closes]),
        "ending": text.nodes(blocks[closes + 1 :]),
    }


def lesson_routes() -> APIRouter:
    """The list of lessons, and each one."""
    routes = APIRouter()

    @routes.get("/lessons")
    def contents(lang: Language = "en") -> Answer:
        lessons = (read_lesson(number, lang) for number in lesson_files(lang))
        listed = "number", "title", "summary", "example"
        return {"lessons": [{key: lesson[key] for key in listed} for lesson in lessons]}

    @routes.get("/lesson")
    def lesson(number: int, lang: Language = "en") -> Answer:
        return read_lesson(number, lang)

    return routes


def _exercise(text: LessonText, question: list[Node], answer: list[Node]) -> Answer:
    """The bold part of an answer is a choice's letter, a program's name, or some numbers."""
    bold = [plain_text([node]) for node in elements(answer) if node["tag"] == "strong"]
    exercise = {"question": question, "answer": answer}
    last = question[-1]
    if not isinstance(last, str) and last["tag"] == "ul":
        return exercise | {
            "kind": "choice",
            "question": question[:-1],
            "choices": [item["children"] for item in last["children"]],
            "right": _CHOICES.index(bold[0]),
        }
    if program := text.program(bold[0]):
        return exercise | {"kind": "program", "solution": program}
    return exercise | {"kind": "numbers", "right": bold}

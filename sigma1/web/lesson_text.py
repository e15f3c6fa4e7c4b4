"""Turning a lesson's Markdown into a tree that the page builds its elements from.

The tree holds text, never markup. A node is a string, or has a `tag` and `children`.
"""

import base64
import re
import shlex
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TypeAlias
from urllib.parse import parse_qsl

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from sigma1.web.answers import Answer

Node: TypeAlias = str | Answer

EXPLORER = "http://127.0.0.1:1305/#/"
"""How a link to an example starts, so that it also works from the Markdown."""

_MARK = re.compile(r"<!-- (\w+)(?:: (.*?))? -->")
_LESSON_FILE = re.compile(r"(\d+)-[\w-]+\.md")
_LANGUAGE_OF = {".f": "fortran", ".plan": "plan"}
_PICTURE_TYPES = {".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg"}


class LessonText:
    """One lesson's blocks, and the files that they give to the docs' tests."""

    def __init__(self, path: Path) -> None:
        self._folder = path.parent
        tokens = MarkdownIt("commonmark").enable("table").parse(path.read_text("utf-8"))
        self.blocks = SyntaxTreeNode(tokens).children
        fences = [block for block in self.blocks if block.type == "fence"]
        self._files = {_mark(f)[1]: f.content for f in fences if _mark(f)[0] == "file"}
        self._commands = [
            shlex.split(line)
            for fence in fences
            if fence.info == "sh"
            for line in fence.content.splitlines()
        ]

    def program(self, name: str) -> Answer | None:
        """A file as the console takes it, with the cards that the lesson first runs it on."""
        language = _LANGUAGE_OF.get(Path(name).suffix)
        if not language or name not in self._files:
            return None
        for words in self._commands:
            if words[:3] == ["odra", "run", name]:
                cards = self._files[words[words.index("--cards") + 1]] if "--cards" in words else ""
                return {language: self._files[name], "cards": cards}
        return None

    def nodes(self, parts: Iterable[SyntaxTreeNode]) -> list[Node]:
        """Some of the Markdown, without its comments."""
        return [node for part in parts for node in self._nodes_of(part)]

    def _nodes_of(self, part: SyntaxTreeNode) -> list[Node]:
        match part.type:
            case "text":
                return [part.content] if part.content else []
            case "softbreak":
                return [" "]
            case "html_block" | "html_inline":
                return []
            case "code_inline":
                return [{"tag": "code", "children": [part.content]}]
            case "fence":
                return [self._listing(part)]
            case "image":
                return [self._picture(part)]
        children = self.nodes(part.children)
        if part.type == "inline" or part.hidden:
            return children
        if part.type == "link":
            return [{**_link(str(part.attrs["href"])), "children": children}]
        # A lesson's title is the page's second level of heading.
        tag = f"h{int(part.tag[1]) + 1}" if part.type == "heading" else part.tag
        return [{"tag": tag, "children": children}]

    def _listing(self, fence: SyntaxTreeNode) -> Answer:
        mark, name = _mark(fence)
        listing: Answer = {"tag": "listing", "text": fence.content, "kind": fence.info}
        if mark == "output":
            listing["kind"] = "output"
        elif mark == "file":
            listing |= {"kind": "file", "name": name}
            if program := self.program(name):
                listing["example"] = {"view": "console", "params": program}
        return listing

    def _picture(self, image: SyntaxTreeNode) -> Answer:
        file = self._folder / str(image.attrs["src"])
        data = base64.b64encode(file.read_bytes()).decode()
        url = f"data:{_PICTURE_TYPES[file.suffix]};base64,{data}"
        return {"tag": "picture", "url": url, "description": image.content}


def lesson_number(file_name: str) -> int | None:
    """The 5 of `5-first-fortran.md`."""
    found = _LESSON_FILE.fullmatch(file_name)
    return int(found[1]) if found else None


def elements(nodes: Iterable[Node]) -> Iterator[Answer]:
    """Every node but the text, in reading order."""
    for node in nodes:
        if not isinstance(node, str):
            yield node
            yield from elements(node.get("children", ()))


def plain_text(nodes: Iterable[Node]) -> str:
    """The words alone."""
    return "".join(n if isinstance(n, str) else plain_text(n.get("children", ())) for n in nodes)


def _mark(fence: SyntaxTreeNode) -> tuple[str, str]:
    """What the comment before a block says that it is, and the name that it gives."""
    before = fence.previous_sibling
    found = before and before.type == "html_block" and _MARK.fullmatch(before.content.strip())
    return (found[1], found[2] or "") if found else ("", "")


def _link(target: str) -> Answer:
    if target.startswith(EXPLORER):
        view, _, query = target.removeprefix(EXPLORER).partition("?")
        return {"tag": "example", "example": {"view": view, "params": dict(parse_qsl(query))}}
    if number := lesson_number(target):
        return {"tag": "lesson", "number": number}
    # The page has no other part of the manual, so it can only name the file.
    return {"tag": "manual", "file": "docs/" + target.lstrip("./").partition("#")[0]}

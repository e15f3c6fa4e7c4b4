"""The page's own files. They hold no data, so they need no key."""

import json
from pathlib import Path
from typing import get_args

from fastapi import APIRouter
from fastapi.responses import JSONResponse, Response

from sigma1.web.answers import Language

STATIC = Path(__file__).with_name("static")

# Our own table, since the Windows registry may call a script plain text.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".json": "application/json",
    ".svg": "image/svg+xml",
}


def string_files(language: str) -> list[Path]:
    """The words that all views share, in `en.json`; then each view's own, in `VIEW.en.json`."""
    return [STATIC / f"{language}.json", *sorted(STATIC.glob(f"*.{language}.json"))]


def page_strings(language: str) -> dict[str, str]:
    """All the page's words in one language."""
    tables = (json.loads(file.read_text("utf-8")) for file in string_files(language))
    return {key: text for table in tables for key, text in table.items()}


def page_routes() -> APIRouter:
    """Serves the files of `static/`, and no others."""
    routes = APIRouter()
    files = {file.name: file for file in STATIC.iterdir() if file.suffix in _MEDIA_TYPES}
    languages = {f"{language}.json": language for language in get_args(Language)}

    @routes.get("/")
    @routes.get("/{name}")
    def static(name: str = "index.html") -> Response:
        if name in languages:
            return JSONResponse(page_strings(languages[name]))
        if name not in files:
            return JSONResponse({"error": "there is no such page; start from /"}, 404)
        return Response(files[name].read_bytes(), media_type=_MEDIA_TYPES[files[name].suffix])

    return routes

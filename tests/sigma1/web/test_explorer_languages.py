"""English and Polish say the same things."""

import json
import re

from emulator.monitor.wording import ENGLISH
from emulator.processor.stops import Reason
from emulator.processor.table import ORDERS
from sigma1.web import polish, polish_orders
from sigma1.web.disk import MEANINGS
from sigma1.web.pages import STATIC, page_strings, string_files
from sigma1.web.practice import shipped_sources


def fields(texts):
    return {key: set(re.findall(r"\{(\w+)\}", text)) for key, text in texts.items()}


def scripts():
    return "".join(path.read_text("utf-8") for path in STATIC.glob("*.js"))


def test_the_page_has_the_same_keys_and_fields():
    assert fields(page_strings("pl")) == fields(page_strings("en"))


def test_no_two_files_have_the_same_key():
    keys = [key for file in string_files("en") for key in json.loads(file.read_text("utf-8"))]
    assert sorted(keys) == sorted(set(keys))


def test_the_orders_have_the_same_keys_and_fields():
    assert fields(polish_orders.ORDERS) == fields(ENGLISH)


def test_every_field_on_the_disk_has_a_polish_meaning():
    assert {name: set(found) for name, found in polish.FIELDS.items()} == {
        name: set(found) for name, found in MEANINGS.items()
    }


def test_every_key_that_is_asked_for_is_there():
    stops = {f"stop.{r}" for r in Reason if r not in (Reason.EXECUTIVE, Reason.WATCHPOINT)}
    named = set(re.findall(r'\b(?:t|lead)\(\s*"([^"]+)"', scripts()))
    assert len(named) > 100
    assert (named | stops) - set(page_strings("en")) == set()


def test_every_example_and_every_kind_of_statement_has_its_words():
    statements = (STATIC / "syntax.js").read_text("utf-8")
    helps = {f"help.{name}" for name in re.findall(r"^  (\w+): /\^", statements, re.MULTILINE)}
    examples = {f"program.{name}" for name in shipped_sources()}
    assert len(helps) > 30
    assert (helps | examples) - set(page_strings("en")) == set()


def test_every_orders_effect_is_in_polish():
    def words(texts):
        return set(re.findall(r"\b[a-z]{2,}\b", " ".join(texts)))

    in_both = {"bit", "plus", "same", "to"}
    english = [order.effect for order in ORDERS]
    assert words(english) & words(map(polish_orders.effect, english)) == in_both


def test_no_script_parses_markup():
    assert (
        re.findall(r"innerHTML|outerHTML|insertAdjacentHTML|DOMParser|document\.write", scripts())
        == []
    )


def test_the_orders_name_fortran_in_the_same_places():
    def naming(wording):
        return {key for key, text in wording.items() if "FORTRAN" in text}

    assert naming(polish_orders.ORDERS) == naming(ENGLISH)

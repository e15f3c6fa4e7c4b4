"""The order table is complete, and the tables in the docs are those in the code."""

import pytest

from emulator.processor.table import ORDERS, function_code
from tests.support import ROOT
from tests.table_reference import PAGES


def test_every_code_below_140_has_a_name():
    codes = {function_code(field << 14) for field in range(0o140)}
    assert codes == {order.code for order in ORDERS if order.code < 0o140}


@pytest.mark.parametrize("name", PAGES)
def test_the_docs_have_the_current_tables(name):
    written = (ROOT / "docs" / name).read_text("utf-8")
    assert written == PAGES[name](), "run `python -m tests.table_reference`"

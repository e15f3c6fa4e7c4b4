"""`python -m tests.table_reference` writes the pages of orders and of the monitor's commands."""

from emulator.monitor.session import Session
from emulator.processor.table import FAMILIES
from tests.support import ROOT

ORDERS_INTRODUCTION = """\
# The orders

`python -m tests.table_reference` writes this page from the processor's own table.

X, F and N are [the parts of an order](processor.md#the-parts-of-an-order). X∗ is the accumulator
after X, and n is the word at address N. C is the carry, V the overflow, Z zero suppression and A
the floating accumulator. A code such as 074/1 means F = 074 with X = 1.
"""

COMMANDS_INTRODUCTION = """\
# The monitor's commands

`python -m tests.table_reference` writes this page from the monitor's own table.
[The reference](monitor-reference.md) explains ADDRESS, VALUE and FORM.

| Command | Purpose |
|---|---|
"""


def orders_page():
    page = ORDERS_INTRODUCTION
    for family, orders in FAMILIES.items():
        page += f"\n## {family}\n\n| F | Name | Effect |\n|---|---|---|\n"
        for order in orders:
            code = f"{order.code:03o}" + ("" if order.x is None else f"/{order.x}")
            page += f"| {code} | `{order.name}` | {order.effect.replace('*', '∗')} |\n"
    return page


def commands_page():
    page = COMMANDS_INTRODUCTION
    for usage, purpose in Session.commands().values():
        escaped = usage.replace("|", "\\|")
        page += f"| `{escaped}` | {purpose} |\n"
    return page


PAGES = {"orders.md": orders_page, "monitor-commands.md": commands_page}

if __name__ == "__main__":
    for name, page in PAGES.items():
        (ROOT / "docs" / name).write_text(page(), "utf-8", newline="\n")

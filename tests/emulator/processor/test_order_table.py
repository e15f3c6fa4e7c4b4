"""The tables in the docs are those in the code. Run this module to print them afresh."""

from emulator.monitor.session import Session
from emulator.processor.table import FAMILIES, ORDERS, function_code
from tests.support import ROOT


def order_table():
    lines = []
    for family, orders in FAMILIES.items():
        lines += [f"### {family}", "", "| F | Name | Effect |", "|---|---|---|"]
        for order in orders:
            code = f"{order.code:03o}" + ("" if order.x is None else f"/{order.x}")
            lines.append(f"| {code} | `{order.name}` | {order.effect.replace('*', '∗')} |")
        lines.append("")
    return "\n".join(lines)


def command_table():
    rows = [(usage.replace("|", "\\|"), purpose) for usage, purpose in Session.commands().values()]
    return "".join(f"| `{usage}` | {purpose} |\n" for usage, purpose in rows)


def test_every_code_below_140_has_a_name():
    codes = {function_code(field << 14) for field in range(0o140)}
    assert codes == {order.code for order in ORDERS if order.code < 0o140}


def test_the_docs_have_the_current_tables():
    assert order_table() in (ROOT / "docs" / "processor.md").read_text("utf-8")
    assert command_table() in (ROOT / "docs" / "monitor.md").read_text("utf-8")


if __name__ == "__main__":
    print(order_table(), command_table(), sep="\n")

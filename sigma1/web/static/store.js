// The store by name and type. What the last move changed is marked, with what it was before.

import { html } from "./dom.js";
import { button } from "./parts.js";
import { number, octal, t } from "./text.js";

const ELEMENTS_SHOWN = 20;

/** `inOctal` shows words in place of values. `onPage(key, first)` asks for other elements. */
export function storeOf(units, options) {
  return units.map((unit, depth) =>
    html(
      "section.unit",
      html("h3", html("code", unit.name), depth > 0 && html("small", ` ${t("store.caller")}`)),
      unit.shared.map(sharedWords),
      unit.variables.length === 0 && html("p.hint", t("store.empty")),
      unit.variables.map((one) => variable(one, options)),
      unit.not_shown > 0 && html("p.hint", t("store.more", { count: unit.not_shown })),
    ),
  );
}

function value(cell, inOctal) {
  const content = html(
    "code",
    { title: `${octal(cell.address)}: ${cell.octal.join(" ")}` },
    inOctal ? cell.octal.join(" ") : cell.text,
  );
  const was = cell.was == null || inOctal ? t("store.changed") : t("store.was", { was: cell.was });
  return [
    cell.changed ? html("mark", content) : content,
    cell.note !== "" && html("small", ` (${cell.note})`),
    cell.changed && html("small", ` ${was}`),
  ];
}

function variable(one, { inOctal, onPage }) {
  const remarks = [
    one.block != null && `COMMON /${one.block}/`,
    one.stands_for && t("store.stands_for", { name: one.stands_for }),
  ];
  const heading = html(
    "span.declared",
    html("b", one.declared ?? one.name),
    html("small", ` ${[one.type, ...remarks].filter(Boolean).join(" · ")}`),
  );
  const attributes = { class: one.changed && "changed", "data-variable": one.name };
  if (!one.cells) return html("div.variable", attributes, heading, html("small", t("store.unset")));
  if (!one.is_array)
    return html("div.variable", attributes, heading, html("span", value(one.cells[0], inOctal)));
  const element = (cell) =>
    html("li", html("small.subscript", cell.name.match(/\((.*)\)/)[1]), value(cell, inOctal));
  return html(
    "div.variable",
    attributes,
    heading,
    one.count > one.cells.length && pager(one, onPage),
    html("ol.elements", one.cells.map(element)),
  );
}

function pager({ key, name, first, cells, count }, onPage) {
  const turn = (way, sign, to) =>
    button(`${way}-${key}`, sign, () => to >= 0 && to < count && onPage(key, to), {
      "aria-label": t(`store.${way}`, { name }),
      "aria-disabled": to < 0 || to >= count,
    });
  const shown = { first: number(first + 1), last: number(first + cells.length) };
  return html(
    "span.pager",
    turn("earlier", "‹", first - ELEMENTS_SHOWN),
    html("small", t("store.window", { ...shown, count: number(count) })),
    turn("later", "›", first + ELEMENTS_SHOWN),
  );
}

/** A row for each word, and a column for each of the variables that lie on those words. */
function sharedWords({ words, columns, count }) {
  const [first, stop] = [words[0].address, words.at(-1).address + 1];
  const cellsAt = (address, { cells }) => {
    const block = blocksOf(cells, first, stop).find((b) => b.start <= address && address < b.stop);
    if (!block) return html("td");
    if (block.start < address) return null;
    return html(
      "td.lies",
      { rowspan: block.stop - block.start },
      block.cells.map((cell) => html("div", html("b", cell.name), " ", value(cell, false))),
    );
  };
  const row = ({ address, octal: word, changed }) =>
    html(
      "tr",
      html(
        "th",
        { scope: "row" },
        html("small", octal(address)),
        " ",
        html(changed ? "mark" : "span", html("code", word)),
      ),
      columns.map((column) => cellsAt(address, column)),
    );
  const names = columns.map(({ name }) => name).join(", ");
  return html(
    "table.shared",
    html(
      "caption",
      t("store.shared", { names }),
      count > words.length && ` ${t("store.shown", { shown: words.length, count: number(count) })}`,
    ),
    html("tbody", words.map(row)),
  );
}

/** Elements by the rows that they cover. Short texts can have a word in common. */
function blocksOf(cells, first, stop) {
  const blocks = [];
  for (const cell of cells) {
    const start = Math.max(cell.address, first);
    if (!blocks.length || start >= blocks.at(-1).stop) blocks.push({ start, cells: [] });
    blocks.at(-1).stop = Math.min(cell.address + cell.words, stop);
    blocks.at(-1).cells.push(cell);
  }
  return blocks;
}

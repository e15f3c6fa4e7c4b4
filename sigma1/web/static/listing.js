// The program's PLAN, with each order in the colour of the statement that it came from.

import { fill, html } from "./dom.js";
import { coloured, revealRow } from "./editor.js";
import { t } from "./text.js";

const HUES = 6;

/** What makes a line the same line in another compilation of the same source. */
const identity = ({ source_line, text }) => `${source_line} ${text}`;

export class Listing {
  /** `on` has `point(line)` and `choose(line)`, for lines of the source. */
  constructor(on) {
    this.lines = [];
    const lineOf = ({ target }) => Number(target.closest("[data-source]")?.dataset.source) || null;
    this.element = html("div.listing", {
      role: "region",
      tabindex: 0,
      "aria-label": t("console.listing"),
      onmouseover: (event) => on.point(lineOf(event)),
      onclick: (event) => lineOf(event) && getSelection().isCollapsed && on.choose(lineOf(event)),
    });
  }

  /** With `compare`, the lines that the last listing lacked are marked. */
  show(lines, syntax, { isCompiled, compare }) {
    const known = new Set(this.lines.map(identity));
    const sourceLines = [...new Set(lines.map((line) => line.source_line).filter(Boolean))];
    sourceLines.sort((a, b) => a - b);
    this.hues = new Map(isCompiled ? sourceLines.map((line, at) => [line, at % HUES]) : []);
    // A PLAN program's comments are in the editor already.
    this.lines = lines.filter(({ address }) => isCompiled || address != null);
    const row = (line) =>
      html(
        "div",
        {
          class: [
            this.hues.has(line.source_line) && `hue-${this.hues.get(line.source_line)}`,
            compare && !known.has(identity(line)) && !line.text.startsWith("# ") && "differs",
          ],
          "data-source": line.source_line,
          "data-address": line.octal && line.address,
        },
        html("span.address", line.address?.toString(8)),
        html("span.octal-word", line.octal),
        coloured(syntax, line.text),
      );
    const { scrollTop } = this.element;
    fill(this.element, html("div", { class: isCompiled && "compiled" }, this.lines.map(row)));
    this.element.scrollTop = scrollTop;
  }

  clear() {
    this.hues = new Map();
    fill(this.element);
  }

  /** Mark the order that is next, and scroll to it; but first, once, to a line that differs. */
  markNext(address) {
    const [next] = this.only("next", `[data-address="${address}"]`);
    const differing = this.element.querySelector(".differs");
    const isNewDifference = differing && differing !== this.shownDifference;
    // A finished program has no next order. Its own orders matter more than the data above them.
    const firstOwn = this.element.scrollTop === 0 && this.element.querySelector("[data-source]");
    revealRow(this.element, isNewDifference ? differing : (next ?? firstOwn));
    this.shownDifference = differing;
  }

  /** Mark a source line's orders. */
  link(line, { scroll }) {
    const [first] = this.only("linked", `[data-source="${line}"]`);
    if (scroll) revealRow(this.element, first);
  }

  only(kind, selector) {
    for (const row of this.element.querySelectorAll(`.${kind}`)) row.classList.remove(kind);
    const rows = [...this.element.querySelectorAll(selector)];
    for (const row of rows) row.classList.add(kind);
    return rows;
  }
}

// An editor for punched cards. It is a plain text box, so selection, undo and screen readers work
// as anywhere else. Its own letters are invisible, and a coloured copy lies under them.

import { fill, html, range } from "./dom.js";
import { button } from "./parts.js";
import { t } from "./text.js";

const CARD_COLUMNS = 80;

/** One line's text in its colours. */
export const coloured = (syntax, line) =>
  syntax.tokens(line).map(([text, kind]) => (kind ? html("span", { class: `t-${kind}` }, text) : text));

/** Scroll a box so that a row, and the two after it, are in sight. */
export function revealRow(box, row) {
  if (!row) return;
  const isAbove = row.offsetTop < box.scrollTop;
  const isBelow = row.offsetTop + 3 * row.offsetHeight > box.scrollTop + box.clientHeight;
  if (isAbove || isBelow) box.scrollTop = row.offsetTop - box.clientHeight / 3;
}

export class Editor {
  /** `on` has `edit()`, `leave()`, `run()`, `point(line)` and `toggleBreak(line)`. */
  constructor(on) {
    this.on = on;
    this.lines = [];
    this.marks = {};
    this.box = html("textarea", {
      "data-key": "source",
      spellcheck: "false",
      autocapitalize: "characters",
      autocomplete: "off",
      wrap: "off",
      "aria-label": t("editor.source"),
      "aria-describedby": "editor-keys editor-help",
      oninput: () => this.edited(),
      onkeydown: (event) => this.pressed(event),
      onkeyup: () => this.caretMoved(),
      onclick: () => this.caretMoved(),
      onpointerdown: () => (this.takesTab = true),
      onblur: () => {
        this.takesTab = false;
        on.leave();
      },
    });
    this.copy = html("div.copy", { "aria-hidden": true });
    this.gutter = html("div.gutter", {
      "aria-hidden": true,
      onclick: ({ target }) => target.dataset.line && on.toggleBreak(Number(target.dataset.line)),
    });
    this.ruler = html("div.columns", { "aria-hidden": true });
    this.rules = html("div.rules");
    this.sheet = html(
      "div.sheet",
      html("div.corner"),
      this.ruler,
      this.gutter,
      html("div.page", this.copy, this.rules, this.box),
    );
    this.place = html("span.caret-place");
    this.breakKey = button("break", t("editor.break"), () => on.toggleBreak(this.caret().line));
    this.help = html("p.editor-help", { id: "editor-help" });
    this.element = html(
      "div.editor",
      this.sheet,
      html(
        "p.editor-status",
        this.place,
        html("span", { id: "editor-keys" }, t("editor.keys")),
        this.breakKey,
      ),
      this.help,
    );
  }

  get text() {
    return this.box.value;
  }

  show(text, syntax) {
    if (syntax !== this.syntax) {
      this.syntax = syntax;
      this.lines = [];
      this.drawFields();
    }
    if (text !== this.text) {
      this.box.value = text;
      this.box.setSelectionRange(0, 0);
    }
    this.drawLines();
  }

  /** `marks` may have `hues` (a Map by line), `next`, `linked`, `breakpoints` and `messages`. */
  mark(marks) {
    const { hues, next, linked, breakpoints = [], messages = [] } = Object.assign(this.marks, marks);
    const byLine = new Map(messages.toReversed().map((message) => [message.line, message]));
    let statement;
    this.lines.forEach((text, index) => {
      const [line, message] = [index + 1, byLine.get(index + 1)];
      if (!this.syntax.isContinuation(text)) statement = line;
      const kinds = [
        hues?.has(statement) && `hue-${hues.get(statement)}`,
        statement === next && "next",
        statement === linked && hues?.has(statement) && "linked",
        breakpoints.includes(line) && "break",
        message?.kind,
      ];
      const row = this.copy.children[index];
      const classes = kinds.filter(Boolean).join(" ");
      if (row.className !== classes || this.gutter.children[index].className !== classes)
        row.className = this.gutter.children[index].className = classes;
      if (message) underline(row, text, message.column);
    });
    this.showHelp();
  }

  /** Scroll a line into sight. */
  reveal(line) {
    revealRow(this.sheet, this.copy.children[line - 1]);
  }

  /** Put the cursor at a line and a column, both counted from 1. */
  goTo(line, column = 1) {
    const start = this.lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const at = start + Math.min(column - 1, this.lines[line - 1]?.length ?? 0);
    this.box.focus({ preventScroll: true });
    this.box.setSelectionRange(at, at);
    this.reveal(line);
    this.caretMoved();
  }

  /** The first line of the statement that a line belongs to. */
  statementAt(line) {
    while (line > 1 && this.syntax.isContinuation(this.lines[line - 1] ?? "")) line--;
    return line;
  }

  caret() {
    const before = this.text.slice(0, this.box.selectionStart).split("\n");
    return { line: before.length, column: before.at(-1).length };
  }

  edited() {
    this.takesTab = true;
    const { breakpoints = [] } = this.marks;
    this.marks = { breakpoints: linesAfterEdit(breakpoints, this.lines, this.text.split("\n")) };
    this.drawLines();
    this.box.scrollTo(0, 0); // the sheet scrolls, never the box
    this.on.edit();
  }

  caretMoved() {
    this.showHelp();
    this.on.point(this.statementAt(this.caret().line));
  }

  /** Tab passes through until the box is used, and again after Escape, so it is never a trap. */
  pressed(event) {
    const hasModifier = event.ctrlKey || event.metaKey || event.altKey || event.shiftKey;
    if (event.key === "Tab" && this.takesTab && !hasModifier) this.toNextField();
    else if (event.key === "F9") this.on.toggleBreak(this.caret().line);
    else if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) this.on.run();
    else {
      if (event.key === "Escape") this.takesTab = false;
      else if (event.key !== "Tab" && !hasModifier) this.takesTab = true;
      return;
    }
    event.preventDefault();
  }

  /** Move over a field that is already filled in; otherwise add blanks up to the next one. */
  toNextField() {
    const { line, column } = this.caret();
    const start = this.box.selectionStart;
    const width = this.syntax.nextStop(column) - column;
    const ahead = this.lines[line - 1].slice(column, column + width);
    const moves = ahead.length === width && this.syntax.isField(ahead);
    const at = moves ? start + width : start;
    this.box.setSelectionRange(at, at);
    // Unlike setting the value, this keeps the browser's history of edits.
    if (!moves) document.execCommand("insertText", false, " ".repeat(width));
    this.caretMoved();
  }

  drawFields() {
    const starts = this.syntax.fields.map(([column]) => column).slice(1);
    const scale = range(CARD_COLUMNS / 10).map((ten) => `${10 * (ten + 1)}`.padStart(10, "·"));
    fill(this.ruler, `1${scale.join("").slice(1)}`);
    fill(
      this.rules,
      starts.map((column) => html("span", { "--column": column })),
    );
  }

  /** Only the lines that have changed are coloured again. */
  drawLines() {
    const lines = this.text.split("\n");
    const rows = new Map(this.lines.map((text, index) => [text, this.copy.children[index]]));
    const rowFor = (text) => {
      const row = rows.get(text) ?? html("div", coloured(this.syntax, text));
      rows.delete(text);
      return row;
    };
    fill(this.copy, lines.map(rowFor));
    if (lines.length !== this.gutter.children.length)
      fill(
        this.gutter,
        lines.map((_, index) => html("div", { "data-line": index + 1 }, index + 1)),
      );
    this.lines = lines;
    this.mark({});
  }

  showHelp() {
    const { line, column } = this.caret();
    const [, field] = this.syntax.fields.findLast(([start]) => start <= column);
    const place = t("editor.place", { line, column: column + 1, field: t(`editor.${field}`) });
    fill(this.place, place);
    const stops = Boolean(this.marks.breakpoints?.includes(this.statementAt(line)));
    this.breakKey.setAttribute("aria-pressed", stops);
    fill(this.help, this.syntax.help(this.lines, line - 1));
  }
}

/** The new numbers of some lines, after an edit in one place. Deleted lines are left out. */
function linesAfterEdit(numbers, before, after) {
  const added = after.length - before.length;
  const shorter = Math.min(before.length, after.length);
  let sameAtEnd = 0;
  while (sameAtEnd < shorter && before.at(-1 - sameAtEnd) === after.at(-1 - sameAtEnd)) sameAtEnd++;
  return numbers.flatMap((line) => {
    if (line > before.length - sameAtEnd) return [line + added];
    return line <= after.length - sameAtEnd ? [line] : [];
  });
}

/** Mark the word at a column; with no column, the whole line. */
function underline(row, text, column) {
  const start = column ? column - 1 : Math.max(text.search(/\S/), 0);
  const word = column ? text.slice(start).match(/^\w*/)[0] : text.trim();
  row.style.setProperty("--from", start);
  row.style.setProperty("--width", Math.max(word.length, 1));
}

// The operator's console. The address holds the program and how many orders it has obeyed.

import { current, go, toggled, whole, wholes } from "./address.js";
import { post, settled } from "./api.js";
import { fill, html, keyed, reveal, roving } from "./dom.js";
import { lamps, papers, story } from "./panel.js";
import { button, field, menu, problem } from "./parts.js";
import { language, t } from "./text.js";

const FIRST_PROGRAM = "primes";
const SLOW_MS = 900;
const AT_START = { at: null, run: null };

export function mount(root, image) {
  const view = new ConsoleView(root, image.programs);
  return (params, signal) => view.update(params, signal);
}

class ConsoleView {
  constructor(root, programs) {
    this.programs = programs;
    this.orders = 0;
    const onchange = () => this.editing && this.keepText({ replace: true, quiet: true });
    const oninput = () => {
      clearTimeout(this.typing);
      this.typing = setTimeout(onchange, 400);
    };
    const onkeydown = (event) =>
      event.key === "Enter" && (event.ctrlKey || event.metaKey) && this.assemble();
    this.editor = html("textarea.coding", {
      spellcheck: "false",
      wrap: "off",
      maxlength: 20000,
      "aria-label": t("console.source"),
      oninput,
      onchange,
      onkeydown,
    });
    this.listing = html("div.listing.coding", {
      role: "group",
      "aria-label": t("console.listing"),
    });
    this.parts = Object.fromEntries(
      ["tools", "faults", "keys", "lamps", "story", "papers"].map((name) => [
        name,
        html("div", { class: name }),
      ]),
    );
    const { tools, faults, keys, lamps, story, papers } = this.parts;
    story.setAttribute("aria-live", "polite");
    this.showKeys();
    fill(
      root,
      html("section.card.program", tools, faults, this.editor, this.listing),
      html("section.panel", keys, lamps, story),
      papers,
    );
  }

  get editing() {
    return this.editor.isConnected && !this.editor.hidden;
  }

  keepText(how, changes = { edit: 1 }) {
    clearTimeout(this.typing);
    const plan = this.editor.value === this.programs[this.name] ? null : this.editor.value;
    go({ plan, breaks: null, ...AT_START, ...changes }, how);
  }

  assemble() {
    this.keepText({}, { edit: null });
  }

  /** Keep an edit that is in hand, then move on. Single steps do not fill the history. */
  act(changes, replace = false) {
    if (this.editing) this.keepText({ replace, quiet: true }, { edit: null });
    go(changes, { replace });
  }

  stepBy(count) {
    this.orders = Math.max(0, this.orders + count);
    this.act({ at: this.orders || null, run: null }, true);
  }

  async update(params, signal) {
    this.name = Object.hasOwn(this.programs, params.program) ? params.program : FIRST_PROGRAM;
    const source = params.plan ?? this.programs[this.name];
    const breakpoints = wholes(params.breaks);
    const asked = {
      source,
      orders: whole(params.at),
      run: "run" in params,
      breakpoints,
      lang: language,
    };
    if (this.editor.value !== source) this.editor.value = source;
    const patience = setTimeout(
      () => signal.aborted || fill(this.parts.story, html("p.told", t("console.waiting"))),
      1500,
    );
    const [machine, refusal] = await settled(post("console", asked, signal)).finally(() =>
      clearTimeout(patience),
    );
    const ready = Boolean(machine?.listing);
    this.orders = ready ? machine.orders : 0;
    this.slow &&= ready && !machine.stop && !("edit" in params);
    this.showProgram(machine, refusal, "edit" in params || !ready, breakpoints, "plan" in params);
    keyed(this.parts.keys, "slow").setAttribute("aria-pressed", Boolean(this.slow));
    fill(this.parts.lamps, lamps(ready ? machine : null));
    fill(this.parts.story, ready ? story(machine) : html("p.told", t("console.not_ready")));
    fill(this.parts.papers, ready && papers(machine));
    for (const paper of this.parts.papers.querySelectorAll("pre"))
      paper.scrollTop = paper.scrollHeight;
    if (this.slow) setTimeout(() => this.slow && !signal.aborted && this.stepBy(1), SLOW_MS);
  }

  showProgram(machine, refusal, editing, breakpoints, edited) {
    const names = Object.keys(this.programs).map((name) => [
      name,
      `${name}: ${t(`program.${name}`)}`,
    ]);
    const choose = (program) => go({ program, plan: null, edit: null, breaks: null, ...AT_START });
    fill(
      this.parts.tools,
      field(
        t("console.program"),
        menu(
          "program",
          edited ? [["", t("console.yours")], ...names] : names,
          edited ? "" : this.name,
          choose,
        ),
      ),
      editing
        ? button("edit", t("console.assemble"), () => this.assemble(), { class: "primary" })
        : button("edit", t("console.edit"), () => go({ edit: 1, ...AT_START })),
    );
    const fault = ({ line, message }) =>
      html(
        "li",
        button(`fault-${line}`, t("console.line", { line }), () => this.select(line)),
        " ",
        html("span", { lang: "en" }, message),
      );
    fill(
      this.parts.faults,
      refusal
        ? problem(t("error.console"), refusal)
        : machine.faults.length > 0 &&
            html(
              "div.problem",
              { role: "alert" },
              html("strong", t("console.faults")),
              html("ul", machine.faults.map(fault)),
            ),
    );
    [this.editor.hidden, this.listing.hidden] = [!editing, editing];
    if (editing) return;
    const onBreak = (line) =>
      go(
        {
          breaks: toggled(wholes(current().params.breaks), line),
          at: this.orders || null,
          run: null,
        },
        { replace: true },
      );
    fill(
      this.listing,
      roving(
        html(
          "div",
          machine.listing.map((line) => listed(line, machine, breakpoints, onBreak)),
        ),
        "button",
      ),
    );
    if (!this.listing.contains(document.activeElement))
      reveal(this.listing, this.listing.querySelector(".next button"));
  }

  select(line) {
    const lines = this.editor.value.split("\n");
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    this.editor.focus();
    this.editor.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    this.editor.scrollTop = (this.editor.scrollHeight * (line - 4)) / lines.length;
  }

  showKeys() {
    const key = (name, act, attributes) =>
      button(
        name,
        t(`console.${name}`),
        () => {
          this.slow = name === "slow" && !this.slow;
          act();
        },
        attributes,
      );
    fill(
      this.parts.keys,
      key("reset", () => this.act(AT_START)),
      key("back", () => this.stepBy(-1)),
      key("step", () => this.stepBy(1), { class: "primary" }),
      key("slow", () => this.stepBy(this.slow ? 1 : 0)),
      key("run", () => this.act({ at: this.orders || null, run: 1 })),
    );
  }
}

function listed({ line, text, address, octal: word }, { pc, stop }, breakpoints, onBreak) {
  const next = word != null && address === pc && stop?.reason !== "deleted";
  const attributes = {
    "aria-pressed": breakpoints.includes(line),
    "aria-label": t("console.break", { line }),
    title: t("console.break", { line }),
    "aria-current": next || null,
  };
  if (/^#(?![A-Za-z])/.test(text)) return html("i.comment", text);
  const [code, ...remark] = text.split(/(?= \[)/);
  return html(
    "div.line",
    { class: next && "next" },
    word == null
      ? html("span")
      : button(`line-${line}`, address.toString(8), () => onBreak(line), attributes),
    html("span.octal", word),
    html("span.source", code.trimEnd()),
    html("i", remark),
  );
}

// The operator's console. The address holds the program, its cards, and the orders it has obeyed.

import { current, go, toggled, whole, wholes } from "./address.js";
import { get, post, settled } from "./api.js";
import { fill, html, reveal } from "./dom.js";
import { Editor } from "./editor.js";
import { Keys } from "./keys.js";
import { Listing } from "./listing.js";
import { Messages } from "./messages.js";
import { lamps, papers, sizes, story } from "./panel.js";
import { button } from "./parts.js";
import { SEAT, examples, programIn } from "./practice.js";
import { storeOf } from "./store.js";
import { fortran, plan } from "./syntax.js";
import { language, t } from "./text.js";
import { Tools, withCompress } from "./tools.js";
import { keep } from "./work.js";

const WELCOME = "overlay.f";
const OWN_PARAMS = ["program", "fortran", "plan", "at", "run", "breaks", "edit"];
const SLOW_MS = 900;
const TYPING_MS = 500;
const PATIENCE_MS = 400;
const AT_START = { at: null, run: null, edit: null };
// These stops come after an order that was obeyed. Any other comes from an order that failed and
// was not counted, so the address has to ask for one more order to show that stop again.
const OBEYED = [undefined, "halted", "deleted", "breakpoint", "limit", "interrupted"];

export function mount(root) {
  const view = new ConsoleView(root);
  return (params, signal) => view.update(params, signal);
}

class ConsoleView {
  constructor(root) {
    this.editor = new Editor({
      edit: () => this.typed(),
      leave: () => this.keepTyping(),
      run: () => this.moveByKey("run"),
      point: (line) => this.point(line, true),
      toggleBreak: (line) => this.toggleBreak(this.editor.statementAt(line)),
    });
    this.listing = new Listing({
      point: (line) => this.point(line, false),
      choose: (line) => this.editor.goTo(line, 7),
    });
    this.tools = new Tools({
      choose: (changes) => this.change(changes),
      compress: (wanted) => this.change(withCompress(this.editor.text, wanted), { compare: true }),
    });
    this.keys = new Keys({
      reset: () => this.change({}),
      runSlowly: () => this.runSlowly(),
      move: (move) => this.moveByKey(move),
    });
    this.messages = new Messages(({ line, column }) => this.editor.goTo(line, column));
    this.cards = html("textarea.cards", {
      "data-key": "cards",
      spellcheck: "false",
      wrap: "off",
      "aria-label": t("console.cards"),
      oninput: () => this.typed(),
      onblur: () => this.keepTyping(),
    });
    this.inOctal = html("input", { type: "checkbox", onchange: () => this.showStore() });
    const part = (name, attributes) => html("div", { class: name, ...attributes });
    this.parts = {
      story: part("story", { "aria-live": "polite" }),
      store: part("store", { role: "region", tabindex: 0, "aria-label": t("store.title") }),
      lamps: part("lamps"),
      papers: part("contents"),
      sizes: html("small.sizes"),
      cardsRead: html("small"),
    };
    const { story, store, lamps, papers, sizes, cardsRead } = this.parts;
    const octalSwitch = html("label.in-octal", this.inOctal, t("store.octal"));
    this.desk = html(
      "div.desk",
      this.tools.element,
      html("section.panel.controls", this.keys.element, story),
      html("section.pane.source-pane", this.editor.element, this.messages.element),
      html("section.pane.plan-pane", html("h2", "PLAN ", sizes), this.listing.element),
      html("section.pane.store-pane", html("h2", t("store.title"), octalSwitch), store),
      html(
        "div.papers",
        html("section.paper.reader", html("h2", t("console.cards"), " ", cardsRead), this.cards),
        papers,
      ),
      html("section.panel.registers", lamps),
    );
    fill(root, html("div.desk-frame", this.desk));
  }

  async update(params, signal) {
    signal.addEventListener("abort", () => this.abandon());
    if (!this.syntaxes) {
      const asked = Promise.all([examples(signal), get("orders", { lang: language }, signal)]);
      const [found, refusal] = await settled(asked);
      if (refusal) return this.messages.show(null, refusal);
      this.examples = found[0];
      this.syntaxes = { fortran, plan: plan(found[1]) };
    }
    if (!OWN_PARAMS.some((name) => name in params))
      go({ program: WELCOME }, { replace: true, quiet: true });
    await this.load();
  }

  /** Drop the request in hand, and the moves that wait behind it. */
  abandon() {
    this.requests?.abort();
    this.setSlow(null);
    clearTimeout(this.typing);
    this.typing = null;
  }

  /** Show the program that the address names. `how` is as for `ask`. */
  load(how = {}) {
    this.abandon();
    this.requests = new AbortController();
    const { params } = current();
    this.program = programIn(params, this.examples);
    const { language, source, cards } = this.program.asked;
    this.windows = {};
    this.tools.show(this.program, this.examples);
    this.editor.show(source, this.syntaxes[language]);
    this.editor.mark({ breakpoints: wholes(params.breaks) });
    if (this.cards.value !== (cards ?? "")) this.cards.value = cards ?? "";
    this.cards.placeholder = t(`console.no_cards.${language}`);
    this.keys.show(language);
    this.queue = Promise.resolve();
    const move = "run" in params ? "run" : null;
    return this.enqueue(() => ({ orders: whole(params.at), move, listing: true }), how);
  }

  change(changes, { replace = false, compare = false } = {}) {
    go({ ...AT_START, ...changes }, { replace, quiet: true });
    this.load({ compare });
  }

  typed() {
    this.setSlow(null);
    clearTimeout(this.typing);
    this.typing = setTimeout(() => this.keepTyping(), TYPING_MS);
  }

  /** Put an edit in the address. Back passes over all but the first edit of an example. */
  keepTyping() {
    if (!this.typing) return;
    const { asked, edited, name } = this.program;
    const changes = {};
    if (this.editor.text !== asked.source) {
      changes[asked.language] = this.editor.text;
      changes.breaks = this.editor.marks.breakpoints.join(",") || null;
    }
    if (this.cards.value !== (asked.cards ?? ""))
      changes.cards = this.cards.value || (this.examples[name].cards ? "" : null);
    go({ ...AT_START, ...changes }, { replace: edited, quiet: true });
    const { program, cards, compress } = current().params;
    if (edited || asked.language in changes)
      keep(asked.language, { program, cards, compress, [asked.language]: this.editor.text });
    this.load({ follow: false });
  }

  toggleBreak(line) {
    this.keepTyping();
    const breaks = toggled(wholes(current().params.breaks), line);
    go({ breaks }, { replace: true, quiet: true });
    this.editor.mark({ breakpoints: wholes(breaks) });
  }

  point(line, fromEditor) {
    this.editor.mark({ linked: line });
    this.listing.link(line, { scroll: fromEditor });
  }

  /** Each move starts from where the last one ended, however fast the keys are pressed. */
  move(move) {
    this.keepTyping();
    const listing = this.program.asked.language === "plan"; // it may change its own words
    return this.enqueue(() => this.machine && { orders: this.machine.orders, move, listing });
  }

  moveByKey(move) {
    this.setSlow(null);
    this.move(move);
  }

  /** Each slow run has its own token, so that a stopped one cannot go on beside the next. */
  setSlow(token) {
    this.slow = token;
    this.keys.showSlow(token !== null);
  }

  async runSlowly() {
    this.keepTyping();
    if (this.slow) return this.setSlow(null);
    const token = Symbol("slow run");
    this.setSlow(token);
    while (this.slow === token) {
      await this.move("statement");
      if (this.slow === token && (!this.machine || this.machine.stop)) this.setSlow(null);
      await new Promise((done) => setTimeout(done, SLOW_MS));
    }
  }

  enqueue(request, how = {}) {
    const { signal } = this.requests;
    this.desk.setAttribute("aria-busy", true);
    const queue = this.queue.then(async () => {
      try {
        const asked = !signal.aborted && request();
        if (asked) await this.ask(asked, signal, how);
      } catch (error) {
        if (error.name !== "AbortError") reportError(error);
      }
      if (queue === this.queue) this.desk.setAttribute("aria-busy", false);
    });
    this.queue = queue;
    return queue;
  }

  /** `follow` scrolls to where the program stands; `compare` marks how its PLAN has changed. */
  async ask(request, signal, { follow = true, compare = false }) {
    const breakpoints = wholes(current().params.breaks);
    const asked = { ...this.program.asked, ...request, breakpoints, windows: this.windows };
    const patience = setTimeout(() => {
      if (!signal.aborted) this.showWaiting();
    }, PATIENCE_MS);
    const [answer, refusal] = await settled(
      post("console", { ...asked, seat: SEAT, history: 2, lang: language }, signal),
    ).finally(() => clearTimeout(patience));
    const machine = answer?.store ? answer : null;
    // A move that could not be sent leaves the machine as it was, to be tried again.
    if (machine || !request.move || "run" in current().params) this.machine = machine;
    if (machine && request.move) {
      const at = machine.orders + (OBEYED.includes(machine.stop?.reason) ? 0 : 1);
      go({ at: at || null, run: null }, { replace: true, quiet: true });
    }
    this.editor.mark({ messages: this.messages.show(answer, refusal) });
    if (machine?.listing) this.showListing(machine, compare);
    this.showMachine({ follow });
  }

  showWaiting() {
    const stop = button("stop", t("console.stop"), () => this.stopWaiting());
    fill(this.parts.story, html("p.told", t("console.waiting")), stop);
  }

  /** Go back to where the machine last stood. If it never got there, go back to the start. */
  stopWaiting() {
    const at = whole(current().params.at);
    this.change({ at: at === this.machine?.orders ? at : null }, { replace: true });
    this.keys.focusRun();
  }

  showListing(machine, compare) {
    const isCompiled = this.program.asked.language === "fortran";
    this.listing.show(machine.listing, this.syntaxes.plan, { isCompiled, compare });
    this.tools.compress.box.checked = machine.compress;
    fill(this.parts.sizes, sizes(machine, compare && this.listed));
    this.listed = machine;
  }

  showMachine({ follow }) {
    const { machine, parts } = this;
    const running = machine && machine.stop?.reason !== "deleted";
    const next = running ? machine.calls.find((call) => call.line)?.line : null;
    if (!machine) {
      this.listing.clear();
      fill(parts.sizes);
    }
    this.editor.mark({ hues: this.listing.hues, next });
    const isFortran = this.program.asked.language === "fortran";
    fill(parts.story, machine ? story(machine, isFortran) : html("p.told", t("console.not_ready")));
    fill(parts.lamps, lamps(machine));
    fill(parts.papers, papers(machine));
    fill(parts.cardsRead, machine?.cards_read > 0 && t("console.read", { count: machine.cards_read }));
    for (const paper of parts.papers.querySelectorAll("pre")) paper.scrollTop = paper.scrollHeight;
    this.showStore();
    // Scrolling comes last, because filling the panels changes the heights of the panes.
    this.listing.markNext(running ? machine.pc : null);
    if (!follow) return;
    this.editor.reveal(next);
    reveal(parts.store, parts.store.querySelector("mark"));
  }

  showStore() {
    const units = this.machine?.store ?? [];
    for (const { key, first, is_array } of units.flatMap((unit) => unit.variables))
      if (is_array) this.windows[key] = first;
    const onPage = (key, first) => {
      const request = () => {
        this.windows[key] = first;
        return { orders: whole(current().params.at), listing: false };
      };
      this.enqueue(request, { follow: false });
    };
    fill(this.parts.store, storeOf(units, { inOctal: this.inOctal.checked, onPage }));
  }
}

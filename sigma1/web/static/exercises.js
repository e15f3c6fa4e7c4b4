// A lesson's exercises, and checking what a student answers.

import { addressEvents, remembered } from "./address.js";
import { settled } from "./api.js";
import { fill, html } from "./dom.js";
import { prose } from "./lesson-text.js";
import { readNumber } from "./numbers.js";
import { field, notice, problem } from "./parts.js";
import { runToEnd } from "./practice.js";
import { language, octal, t } from "./text.js";

// Each kind gives its `controls`, and a `check(signal)` that says how the student did.
const KINDS = { numbers: numbersExercise, choice: choiceExercise, program: programExercise };

export function exercise(asked, lessons) {
  const { controls, check } = KINDS[asked.kind](asked, lessons);
  const outcome = html("div.stack", { role: "status" });
  let checking;
  // A slow check is dropped at the next, or its verdict would replace the newer one.
  const onsubmit = async (event) => {
    event.preventDefault();
    checking?.abort();
    checking = new AbortController();
    fill(outcome, html("p.hint", t("exercise.checking")));
    try {
      fill(outcome, await check(checking.signal));
    } catch (error) {
      if (error.name !== "AbortError") throw error;
    }
  };
  const label = t(asked.kind === "program" ? "exercise.check_program" : "exercise.check");
  return html(
    "li",
    html(
      "form.exercise",
      { onsubmit, oninput: () => fill(outcome) },
      html("div", prose(asked.question, lessons)),
      html("div.row", controls, html("button", label)),
      outcome,
      html("details", html("summary", t("exercise.answer")), prose(asked.answer, lessons)),
    ),
  );
}

const right = () => html("p.verdict.clear", html("strong", t("exercise.right")));
const wrong = (why) => html("p.verdict.blocked", html("strong", t("exercise.wrong")), " ", why);

/** Whether a value rounds to the expected one, which is shown to so many decimal places. */
const roundsTo = (value, expected, places) => Math.abs(value - expected) < 0.5 * 10 ** -places;

const decimals = (text, point) => text.split(point)[1]?.length ?? 0;

function numbersExercise({ right: printed }) {
  const boxes = printed.map(() => html("input.number", { maxlength: 20, autocomplete: "off" }));
  const label = (at) =>
    boxes.length > 1 ? t("exercise.part", { part: at + 1 }) : t("exercise.yours");
  const read = (text) => readNumber(text.trim().replace(/^#/, "")); // an octal word may have its #
  const check = () => {
    const unread = boxes.find((box) => Number.isNaN(read(box.value)));
    if (unread) return html("p.verdict", t("exercise.no_number"));
    const missed = printed.flatMap((text, at) => {
      const places = decimals(text, language === "pl" ? "," : ".");
      return roundsTo(read(boxes[at].value), read(text), places) ? [] : [at + 1];
    });
    if (!missed.length) return right();
    return wrong(boxes.length > 1 && t("exercise.parts_wrong", { parts: missed.join(", ") }));
  };
  return { controls: boxes.map((box, at) => field(label(at), box)), check };
}

function choiceExercise({ choices, right: rightChoice }, lessons) {
  const buttons = choices.map(() => html("input", { type: "radio", name: "choice" }));
  const check = () => {
    if (!buttons.some((one) => one.checked)) return html("p.verdict", t("exercise.no_choice"));
    return buttons[rightChoice].checked ? right() : wrong();
  };
  const choice = (text, at) => html("label", buttons[at], html("span", prose(text, lessons)));
  const group = { role: "radiogroup", "aria-label": t("exercise.yours") };
  return { controls: html("div.choices", group, choices.map(choice)), check };
}

/** The student's program and the model answer are both run, on the model answer's cards. */
function programExercise({ solution }) {
  const check = async (signal) => {
    if (!remembered.console) return html("p.verdict", t("exercise.no_program"));
    return [changeNotice(signal), await verdict(signal)];
  };
  const verdict = async (signal) => {
    const programs = [{ ...remembered.console, cards: solution.cards }, solution];
    const running = programs.map((program) => runToEnd(program, signal));
    const [runs, refusal] = await settled(Promise.all(running));
    if (refusal) return problem(t("error.exercise"), refusal);
    const [theirs, model] = runs;
    if (theirs.faults.length) return wrong(t("exercise.faults", { line: theirs.faults[0].line }));
    const cards = solution.cards && shown(t("exercise.cards"), solution.cards);
    const { reason, address, detail } = theirs.stop;
    if (reason !== "deleted") {
      const why = t(`stop.${reason}`, { address: octal(address) });
      return [wrong([why, " ", html("span", { lang: "en" }, detail)]), cards];
    }
    const [printed, expected] = runs.map((run) => run.printer.lines.filter((line) => line.trim()));
    if (printed.length === expected.length && expected.every((line, at) => says(printed[at], line)))
      return right();
    return [
      wrong(t("exercise.differs")),
      cards,
      shown(t("exercise.printed"), printed.slice(0, expected.length + 3).join("\n")),
      shown(t("exercise.expected"), model.printer.lines.join("\n")),
    ];
  };
  return { check };
}

/** An element that is empty for as long as the editor holds the program that it holds now. */
function changeNotice(signal) {
  const inEditor = () => {
    const { program, fortran, plan, compress } = remembered.console;
    return JSON.stringify([program, fortran, plan, compress]);
  };
  const checked = inEditor();
  const element = html("div.stack");
  const update = () => fill(element, inEditor() !== checked && notice(t("exercise.changed")));
  addressEvents.addEventListener("change", update, { signal });
  return element;
}

/** Whether a printed line has the expected words and numbers, however they are spaced. */
function says(printed, expected) {
  const [words, wanted] = [printed, expected].map((line) => line.trim().split(/\s+/));
  const same = (word, at) =>
    word === words[at] || roundsTo(Number(words[at]), Number(word), decimals(word, "."));
  return words.length === wanted.length && wanted.every(same);
}

const shown = (label, text) =>
  html(
    "figure.lesson-listing",
    html("figcaption", label),
    html("pre.coding", { tabindex: 0 }, text.trimEnd() || " "),
  );

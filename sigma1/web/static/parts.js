// Pieces that several views show.

import { html, range, roving } from "./dom.js";
import { t } from "./text.js";

export const badge = (evidence) =>
  html(
    "span.badge",
    { class: evidence, title: t(`evidence.${evidence}.long`) },
    t(`evidence.${evidence}`),
  );

/** A statement about the past, with how we know it. */
export const claim = (evidence, text) => html("p.claim", badge(evidence), html("span", text));

export const lead = (key, fields) => html("p.lead", t(key, fields));
export const working = (...lines) =>
  html(
    "div.working",
    lines.map((line) => html("p", line)),
  );
export const result = (value, kind) => html("mark", { class: kind }, String(value));
export const notice = (text) => html("p.notice", text);

/** What failed, in the page's language; then the emulator's own message, which is English. */
export function problem(what, refusal) {
  const why = refusal.message ? html("span", { lang: "en" }, refusal.message) : t("error.offline");
  return html("p.problem", { role: "alert" }, html("strong", what), " ", why);
}

/** Large figures, each `[label, value, class]`. */
export const figures = (...items) =>
  html(
    "dl.figures",
    items
      .filter(Boolean)
      .map(([label, value, kind]) =>
        html("div", { class: kind }, html("dt", label), html("dd", String(value))),
      ),
  );

/** A heading that starts with `>` has its column on the right. */
export function table(headings, rows, attributes = {}) {
  const side = (column) => ({ class: headings[column].startsWith(">") && "right" });
  const head = headings.map((text, at) =>
    html("th", { scope: "col", ...side(at) }, text.replace(/^>/, "")),
  );
  const body = rows.map(({ cells, ...row }) =>
    html(
      "tr",
      row,
      cells.map((cell, at) => html("td", side(at), cell)),
    ),
  );
  return html("table", attributes, html("thead", html("tr", head)), html("tbody", body));
}

export const field = (label, control) => html("label.field", html("span", label), control);

export const button = (key, label, onclick, attributes = {}) =>
  html("button", { type: "button", "data-key": key, onclick, ...attributes }, label);

export const link = (key, label, attributes) =>
  html("a.button", { "data-key": key, ...attributes }, label);

/** A menu of `[value, label]` pairs. */
export const menu = (key, choices, chosen, onChoice) =>
  html(
    "select",
    { "data-key": key, onchange: (event) => onChoice(event.target.value) },
    choices.map(([value, label]) => html("option", { value, selected: value === chosen }, label)),
  );

/** Set what a box shows, without moving the caret of one that already shows it. */
export function show(box, value) {
  if (box.value !== String(value)) box.value = value;
}

export function toggle(label, onchange) {
  const box = html("input", {
    type: "checkbox",
    role: "switch",
    onchange: () => onchange(box.checked),
  });
  return { box, element: html("label.switch", box, html("code", label)) };
}

/** What a bit means in a REAL's first word (`half` is 0) or its second. */
function roleInReal(half, bit) {
  if (half === 0) return bit === 0 ? "sign" : "fraction";
  if (bit === 0) return "flag";
  return bit < 15 ? "fraction" : "exponent";
}

export const realKey = () =>
  html(
    "p.key",
    ["sign", "fraction", "flag", "exponent"].map((role) =>
      html("span", { class: role }, t(`bits.${role}`)),
    ),
  );

/**
 * A word's 24 bits in threes, over their octal digits. `half` is 0 or 1 in a REAL. With `onFlip`
 * each bit is a button, numbered on from `first`.
 */
export function bits(word, { half, first = 0, flips = [], onFlip } = {}) {
  const one = (at) => {
    const [value, number] = [word.bits[at], first + at];
    const kinds = ["bit", value === "1" && "on", half !== undefined && roleInReal(half, at)];
    if (!onFlip) return html("span", { class: kinds }, value);
    const label = t("bits.bit", { bit: at, value });
    const attributes = {
      class: kinds,
      "aria-label": label,
      "aria-pressed": flips.includes(number),
    };
    return button(`bit-${number}`, value, () => onFlip(number), attributes);
  };
  const triads = range(8).map((n) =>
    html(
      "span.triad",
      range(3).map((at) => one(3 * n + at)),
      html("span.digit", word.octal[n]),
    ),
  );
  return roving(
    html("div.bits", { role: "group", "aria-label": `#${word.octal}` }, triads),
    "button",
  );
}

/** A REAL's value, and what is odd about its form. */
export function realValue({ real, normalised, flagged }) {
  const odd = [!normalised && t("real.unnormalised"), flagged && t("real.flagged")].filter(Boolean);
  return [html("code", real), odd.length > 0 && html("small", ` (${odd.join(", ")})`)];
}

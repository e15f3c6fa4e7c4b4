// Reading the numbers that people type. A browser's own number box drops the comma from `12,5`.

import { go } from "./address.js";
import { html } from "./dom.js";
import { language, number, t } from "./text.js";

const PLAIN = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const SPACED_THOUSANDS = /^[-+]?\d{1,3}(\s\d{3})+([.,]\d*)?$/;
const ENGLISH_THOUSANDS = /^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/;

/** NaN for what is not a number. A comma is a decimal point, except in the English `1,250`. */
export function readNumber(typed) {
  let text = String(typed).trim().replace("−", "-");
  if (SPACED_THOUSANDS.test(text)) text = text.replace(/\s/g, "");
  else if (language === "en" && ENGLISH_THOUSANDS.test(text)) text = text.replaceAll(",", "");
  text = text.replace(",", ".");
  return PLAIN.test(text) ? Number(text) : NaN;
}

/** The same, but NaN too outside `min` and `max`, or for a fraction where `whole` is set. */
export function readWithin(typed, { min, max, whole }) {
  const value = readNumber(typed);
  return value >= min && value <= max && (!whole || Number.isInteger(value)) ? value : NaN;
}

const written = (value) => String(value).replace(".", language === "pl" ? "," : ".");

/** What a box gives to the address: its number, or else its text, for the view to refuse. */
export function typedIn(box) {
  const value = readNumber(box.value);
  return Number.isNaN(value) ? box.value.trim() : String(value);
}

/** A box for a number. By default, a change goes into the address under `name`. */
export function numberBox(name, { min }, attributes = {}) {
  const box = html("input.number", {
    name,
    inputmode: min < 0 ? null : "decimal", // a phone's number pad may have no minus
    maxlength: 20,
    autocomplete: "off",
    onchange: () => go({ [name]: typedIn(box) || null }),
    ...attributes,
  });
  // Show the number as it was understood.
  box.addEventListener("change", () => {
    if (!Number.isNaN(readNumber(box.value))) box.value = written(readNumber(box.value));
  });
  return box;
}

/** Put the address's text in a box, unless the box already means that. */
export function showNumber(box, text, limits) {
  const value = readNumber(text);
  if (readNumber(box.value) !== value) box.value = Number.isNaN(value) ? text : written(value);
  box.setAttribute("aria-invalid", Number.isNaN(readWithin(text, limits)));
}

export function wrongNumber(label, typed, { min, max, whole }) {
  const fields = { label, typed, min: number(min), max: number(max) };
  return html("p.problem", { role: "alert" }, t(whole ? "error.whole" : "error.number", fields));
}

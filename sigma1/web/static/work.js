// A student's own program: kept in the browser, saved to a file, and opened from one.

import { html } from "./dom.js";
import { t } from "./text.js";

const MOST_CHARACTERS = 20000;
const SUFFIXES = { fortran: /\.(f|for|ftn|f66|f77)$/i, plan: /\.(plan|pln)$/i };

export const BLANK = {
  fortran: "      PRINT *, 2 + 2\n      END\n",
  plan: `#LOWER
               TOTAL
#PROGRAM
      LDN   1  2
      ADN   1  2
      STO   1  TOTAL
      DEL      2HOK
`,
};

// A browser may forbid storage. The work is in the address too, so nothing more need be done.
export function keep(language, params) {
  try {
    localStorage.setItem(`sigma1.${language}`, JSON.stringify(params));
  } catch {}
}

/** The parameters of the program last edited in a language, if there is one. */
export function kept(language) {
  try {
    return JSON.parse(localStorage.getItem(`sigma1.${language}`));
  } catch {
    return null;
  }
}

export function save(text, name) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

/** A file's `text` and, if its name tells, its `language`; or else a `complaint`. */
export async function opened(file) {
  const tooLong = { complaint: t("work.too_long", { name: file.name }) };
  if (file.size > 4 * MOST_CHARACTERS) return tooLong;
  const text = decoded(new Uint8Array(await file.arrayBuffer()))
    .replace(/\r\n?/g, "\n")
    .replace(/\x1a$/, ""); // the end-of-file mark of DOS
  if (text.includes("\0")) return { complaint: t("work.not_text", { name: file.name }) };
  if (text.length > MOST_CHARACTERS) return tooLong;
  return { text, language: Object.keys(SUFFIXES).find((key) => SUFFIXES[key].test(file.name)) };
}

/** UTF-16 if it is marked so, UTF-8 if it can be, and otherwise Polish Windows. */
function decoded(bytes) {
  const marked = { "255,254": "utf-16le", "254,255": "utf-16be" }[bytes.slice(0, 2).join()];
  try {
    return new TextDecoder(marked ?? "utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1250").decode(bytes);
  }
}

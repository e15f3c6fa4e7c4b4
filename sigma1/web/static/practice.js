// From an address's parameters to a program, and running it on the practice disk.

import { get, post } from "./api.js";

const FIRST_PROGRAM = "primes";

/** The server keeps one machine for each seat, so that a step need not run the program again. */
export const SEAT = crypto.getRandomValues(new Uint32Array(2)).join("-");

let shipped;

/** The programs that ship, by name. */
export const examples = async (signal) => (shipped ??= await get("examples", {}, signal));

/** The text in `fortran` or `plan`, or else the example in `program`; with its cards. */
export function programIn(params, programs) {
  const name = Object.hasOwn(programs, params.program) ? params.program : FIRST_PROGRAM;
  const example = programs[name];
  const own = ["fortran", "plan"].find((language) => params[language] != null);
  const language = own ?? example.language;
  return {
    name,
    edited: Boolean(own),
    asked: {
      language,
      source: own ? params[own].replace(/\r\n?/g, "\n") : example.source,
      cards: (params.cards ?? example.cards) || null,
      compress: language === "fortran" && String(params.compress) === "1",
    },
  };
}

/** The machine after a run from the start; or only `faults`, if the program has any. */
export async function runToEnd(params, signal) {
  const { asked } = programIn(params, await examples(signal));
  return post("console", { ...asked, move: "run", listing: false }, signal);
}

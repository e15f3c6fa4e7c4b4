// The bench for a user's own FORTRAN declarations.

import { current, go, linkTo, toggled, whole, wholes } from "./address.js";
import { post, settled } from "./api.js";
import { fill, html } from "./dom.js";
import { Overlay } from "./overlay.js";
import { bits, button, field, menu, notice, problem, show, toggle } from "./parts.js";
import { counted, t } from "./text.js";

const COMPRESS = "COMPRESS INTEGER AND LOGICAL";
const COMPRESS_LINES = /^[ \t]*COMPRESS *INTEGER.*\n?/gim;
const cards = (...lines) => lines.map((line) => `      ${line}\n`).join("");
const EXAMPLES = {
  pair: cards(
    COMPRESS,
    "INTEGER K(4)",
    "REAL R(2)",
    "EQUIVALENCE (K,R)",
    "K(1) = 2701050",
    "K(2) = 3000960",
    "R(2) = 1.5",
  ),
  sheet: cards(
    COMPRESS,
    "REAL R(19,112)",
    "INTEGER K(38,112), M(76,112)",
    "EQUIVALENCE (R,K)",
    "K(1,1) = 2701050",
  ),
  common: cards(
    "LOGICAL OK",
    "CHARACTER*8 NAME",
    "COMMON /PEAK/ N, OK, HEIGHT",
    "EQUIVALENCE (HEIGHT,NAME)",
    "N = 23",
    "OK = .TRUE.",
    "HEIGHT = 2499.0",
  ),
};
const MOST_NOTES = 8;
const AFRESH = { flips: null, first: null };

export function declarationsBench(root) {
  const onchange = () => {
    clearTimeout(typing);
    const changed =
      editor.isConnected && editor.value !== (current().params.fortran ?? EXAMPLES.pair);
    if (changed) go({ fortran: editor.value, ...AFRESH }, { replace: true });
  };
  const oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(onchange, 300);
  };
  const editor = html("textarea.coding", {
    rows: 11,
    spellcheck: "false",
    wrap: "off",
    maxlength: 20000,
    "aria-label": t("fortran.source"),
    oninput,
    onchange,
  });
  const edit = (fortran, changes) => go({ fortran, ...AFRESH, ...changes });
  const compress = toggle(COMPRESS, (on) =>
    edit((on ? cards(COMPRESS) : "") + editor.value.replace(COMPRESS_LINES, "")),
  );
  const choices = [
    ["", "…"],
    ...Object.keys(EXAMPLES).map((name) => [name, t(`fortran.example.${name}`)]),
  ];
  const examples = menu(
    "examples",
    choices,
    "",
    (name) => name && edit(EXAMPLES[name], { area: null }),
  );
  const [notes, areas, words] = [html("div.stack"), html("div.stack"), html("div.stack")];
  let drawn = [];
  let typing;
  fill(
    root,
    html(
      "div.column.lesser",
      html(
        "section.card",
        html("h2", t("fortran.source")),
        field(t("fortran.examples"), examples),
        editor,
        compress.element,
        notes,
        html("p.hint", t("fortran.help")),
      ),
    ),
    html(
      "div.column",
      html("section.card", html("h2", t("fortran.map")), areas),
      html("section.card", html("h2", t("fortran.words")), words),
    ),
  );

  return async (params, signal) => {
    const [source, flips] = [params.fortran ?? EXAMPLES.pair, wholes(params.flips)];
    show(editor, source);
    examples.value = Object.keys(EXAMPLES).find((name) => EXAMPLES[name] === source) ?? "";
    compress.box.checked = source.search(COMPRESS_LINES) >= 0;
    const [laid, refusal] = await settled(
      post(
        "storage",
        { source, area: whole(params.area), first: whole(params.first), flips },
        signal,
      ),
    );
    fill(notes, refusal ? problem(t("error.fortran"), refusal) : noteList(laid.notes));
    const found = laid?.areas ?? [];
    // Only what changed is replaced, so that the bars of the other areas can slide.
    if (found.length !== drawn.length || !found.length) {
      drawn = found.map(() => ({ heading: html("h3"), overlay: new Overlay() }));
      fill(
        areas,
        found.length
          ? drawn.map(({ heading, overlay }) => html("div", heading, overlay.element))
          : notice(t("fortran.nothing")),
      );
    }
    found.forEach((area, at) => {
      fill(drawn[at].heading, areaName(area, at, found.length > 1, laid.window?.area === at));
      drawn[at].overlay.show(area);
    });
    fill(
      words,
      laid?.window
        ? someWords(laid.window, found[laid.window.area], flips)
        : found.length > 0 && notice(t("fortran.too_large")),
    );
  };
}

function noteList(notes) {
  const more = notes.length - MOST_NOTES;
  return [
    notes.slice(0, MOST_NOTES).map((message) => problem(t("fortran.note"), { message })),
    more > 0 && notice(t("fortran.more_notes", { count: more })),
  ];
}

function areaName(area, at, several, chosen) {
  const name =
    area.block == null
      ? area.members.map((member) => member.name).join(", ")
      : `COMMON /${area.block}/`;
  const to = {
    ...linkTo({ area: at, ...AFRESH }),
    "data-key": `area-${at}`,
    "aria-current": chosen || null,
  };
  return [
    several ? html("a", to, name) : name,
    " ",
    html("small", `· ${counted(area.words, "word")}`),
  ];
}

function someWords({ first, step, words }, area, flips) {
  const onFlip = (bit) => go({ flips: toggled(wholes(current().params.flips), bit) });
  const row = (word) =>
    html(
      "div.stored",
      html("b", word.offset),
      bits(word, { first: 24 * word.offset, flips, onFlip }),
      html(
        "p",
        word.readings.map(({ name, value }) => html("code", `${name} = ${value}`)),
      ),
    );
  const turn = (key, to) => {
    const open = to >= 0 && to < area.words;
    return button(key, t(key), () => open && go({ first: to }), { "aria-disabled": !open });
  };
  return [
    words.map(row),
    area.words > step &&
      html(
        "p.row",
        turn("previous", first ? Math.max(first - step, 0) : -1),
        turn("next", first + step),
      ),
  ];
}

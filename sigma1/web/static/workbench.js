// The storage workbench, and its first bench: four heights in one REAL.

import { current, go, linkTo, toggled, wholes } from "./address.js";
import { post, settled } from "./api.js";
import { declarationsBench } from "./declarations.js";
import { fill, html, range } from "./dom.js";
import { limitsBench } from "./limits.js";
import { numberBox, readWithin, showNumber, typedIn, wrongNumber } from "./numbers.js";
import { Overlay } from "./overlay.js";
import { bits, button, claim, field, problem, realKey, realValue, toggle } from "./parts.js";
import { t } from "./text.js";

const REPORT_HEIGHTS = "900,1050,1000,960";
const HEIGHT = { min: -9999, max: 9999, whole: true };
const BENCHES = { heights: heightsBench, declarations: declarationsBench, limits: limitsBench };

export function mount(root) {
  const tabs = html("nav.tabs", { "aria-label": t("view.workbench") });
  const bench = html("div.bench");
  let shown, update;
  fill(root, tabs, bench);
  return (params, signal) => {
    const name = Object.hasOwn(BENCHES, params.bench) ? params.bench : "heights";
    const tab = (to) =>
      html(
        "a",
        {
          ...linkTo({ bench: to, flips: null }),
          "data-key": to,
          "aria-current": to === name || null,
        },
        t(`bench.${to}`),
      );
    fill(tabs, Object.keys(BENCHES).map(tab));
    if (name !== shown) {
      shown = name;
      update = BENCHES[name](bench);
    }
    return update(params, signal);
  };
}

const stage = (count, key, ...content) =>
  html(
    "section.card",
    { class: `stage-${key}` },
    html("h2", html("span.count", count), t(`bench.${key}`)),
    content,
  );

function heightsBench(root) {
  const onchange = () => {
    // Commas separate the heights in the address, so a height must not contain one.
    const heights = boxes.map((box) => typedIn(box).replaceAll(",", ";")).join(",");
    if (heights !== current().params.heights) go({ heights, flips: null }, { replace: true });
  };
  const isHeight = (box) => !Number.isNaN(readWithin(box.value, HEIGHT));
  const oninput = () => boxes.every(isHeight) && onchange();
  const boxes = range(4).map((at) =>
    numberBox(`m${at + 1}`, HEIGHT, { class: at < 2 ? "k1" : "k2", oninput, onchange }),
  );
  const compress = toggle("COMPRESS INTEGER AND LOGICAL", (on) =>
    go({ compress: on ? null : "off" }),
  );
  const overlay = new Overlay();
  const [sums, why, words, decoded] = range(4).map(() => html("div.stack"));
  decoded.setAttribute("aria-live", "polite");
  const example = button("example", t("bench.example"), () =>
    go({ heights: null, flips: null, compress: null }),
  );
  fill(
    root,
    html(
      "div.column",
      stage(
        1,
        "pack",
        html(
          "div.row",
          boxes.map((box) => field(box.name, box)),
          example,
        ),
        sums,
      ),
      stage(2, "overlay", compress.element, overlay.element, why),
    ),
    html("div.column", stage(3, "bits", words), stage(4, "decode", decoded)),
  );

  function showProblem(message) {
    overlay.element.hidden = true;
    fill(why);
    fill(sums, message);
    for (const part of [words, decoded]) fill(part, html("p.hint", t("error.heights")));
  }

  return async (params, signal) => {
    const heights = (params.heights ?? REPORT_HEIGHTS).split(",");
    const on = params.compress !== "off";
    const flips = wholes(params.flips);
    boxes.forEach((box, at) => showNumber(box, heights[at] ?? "", HEIGHT));
    compress.box.checked = on;
    const wrong = boxes.find((box) => !isHeight(box));
    if (wrong) return showProblem(wrongNumber(wrong.name, wrong.value, HEIGHT));
    const [trip, refusal] = await settled(
      post("packing", { heights, compress: on, flips }, signal),
    );
    if (refusal) return showProblem(problem(t("error.heights"), refusal));
    overlay.element.hidden = false;
    overlay.show(trip.area, 4);
    fill(
      sums,
      html(
        "div.working",
        trip.pairs.map((pair, at) => packed(pair, at, trip.multiplier)),
      ),
    );
    fill(
      why,
      claim("report", t(on ? "bench.compressed" : "bench.uncompressed")),
      !on && claim("reconstructed", t("bench.first_word")),
    );
    fill(words, storedWords(trip, flips));
    fill(decoded, trip.pairs.map(unpacked));
  };
}

function packed({ codes, sum, written }, at, multiplier) {
  return html(
    "p",
    `K(${at + 1}) = ${multiplier}·${codes[0]} + ${codes[1]} = `,
    sum !== written && [html("s", sum), " → "],
    html("mark", { class: `k${at + 1}` }, written),
  );
}

function storedWords({ words, real }, flips) {
  const onFlip = (bit) => go({ flips: toggled(wholes(current().params.flips), bit) });
  const reading = (name, value) =>
    html("span", html("small", name), " ", html("code", String(value)));
  return [
    words.map((word, half) =>
      html(
        "div.word",
        bits(word, { half, first: 24 * half, flips, onFlip }),
        html(
          "p.readings",
          reading("INTEGER", word.integer),
          reading(t("bench.characters"), word.characters),
          reading(t("bench.order"), word.order),
        ),
      ),
    ),
    html("p.readings", html("span", html("small", "REAL R"), " ", realValue(real))),
    html(
      "div.row.apart",
      realKey(),
      button("unflip", t("bench.unflip"), () => go({ flips: null }), {
        "aria-disabled": !flips.length,
      }),
    ),
  ];
}

function unpacked({ heights, decoded, read, outcome }, at) {
  const tile = (height, n) =>
    html(
      "b",
      { class: height !== heights[n] && "wrong" },
      html("small", `m${2 * at + n + 1}`),
      height === -1 && outcome !== "negative" ? t("no_data") : height,
    );
  return html(
    "div.decoded",
    { class: [`k${at + 1}`, outcome] },
    decoded.map(tile),
    html("p", html("code", `K(${at + 1}) = ${read}`), html("span", t(`outcome.${outcome}`))),
  );
}

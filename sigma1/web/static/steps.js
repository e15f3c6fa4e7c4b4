// Each step from a point to its height: what it needs, its few words on the trail, and its body.

import { hrefOf, linkTo } from "./address.js";
import { html, range } from "./dom.js";
import { height, search } from "./height.js";
import {
  bits,
  claim,
  figures,
  lead,
  link,
  notice,
  realKey,
  realValue,
  result,
  working,
} from "./parts.js";
import { packPicture, rowsPicture, sheetsPicture } from "./pictures.js";
import { angle, counted, fileName, metres, number, position, t } from "./text.js";

const onward = (...links) => html("p.row", links);
const stored = (point) => Boolean(point.file);

const onDisk = (label, block, word) =>
  link("disk", label, { href: hrefOf("disk", { block, word }) });

function atBench({ heights, multiplier }) {
  const typed = heights.map(({ code }) => code).join(",");
  return (
    multiplier &&
    onward(link("bench", t("step.to_bench"), { href: hrefOf("workbench", { heights: typed }) }))
  );
}

/** A row of like things, with one of them picked out. */
const strip = (count, chosen, labelled) =>
  html(
    "div.strip",
    { "aria-hidden": true },
    range(count).map((at) =>
      html("span", { class: at === chosen && "chosen" }, (labelled || at === chosen) && at + 1),
    ),
  );

/** The way ahead: each thing lies inside the one before. */
function nesting({ file, bucket, words }, volume) {
  const sizes = { pack: volume.words, file: file.words, bucket: bucket.words, real: words.length };
  const within = (inner, [step, size]) =>
    html(
      "div.nesting",
      html("a", linkTo({ step }), t(`step.${step}`), html("small", counted(size, "word"))),
      inner,
    );
  return Object.entries(sizes).reduceRight(within, null);
}

const point = {
  needs: () => true,
  short: ({ lat, lon, place }) => place ?? `${number(lat, 2)}° ${number(lon, 2)}°`,
  body: (found, { map, volume }) => [
    lead(map.map === "contours" ? "point.lead.contours" : "point.lead"),
    figures(
      [[t("point.position"), found.place].filter(Boolean).join(": "), position(found), "wide"],
      [t("point.height"), metres(found.height, 1), "accent"],
    ),
    found.height == null && notice(t("point.unknown")),
    stored(found) && nesting(found, volume),
    map.map === "contours" && notice(t("point.contours")),
    claim("report", t("point.story")),
  ],
};

const generation = {
  needs: ({ sheet }) => Boolean(sheet),
  short: ({ sheet }) => `NRG ${sheet.generation}`,
  body: ({ lat, lon, sheet, file }, { map }) => [
    lead("generation.lead", sheet),
    working(
      [
        `LW  = ⌊(${angle(lat)} − ${angle(sheet.south)}) / ${sheet.depth_minutes}′⌋ = `,
        result(sheet.lw),
      ],
      [
        `LK  = ⌊(${angle(lon)} − ${angle(sheet.west)}) / ${sheet.width_minutes}′⌋ + 1 = `,
        result(sheet.lk),
      ],
      [
        `NRG = ${sheet.across}·LW + LK = ${sheet.across}·${sheet.lw} + ${sheet.lk} = `,
        result(sheet.generation, "accent"),
      ],
    ),
    sheet.on_edge && notice(t("generation.edge")),
    sheetsPicture(sheet, map.sheets),
    !file && notice(t("step.no_sheet", sheet)),
    map.map === "south"
      ? claim("report", t("generation.report"))
      : claim("reconstructed", t("generation.ours")),
  ],
};

const file = {
  needs: stored,
  short: (found) => counted(found.file.words, "word"),
  body({ file: entry, sheet }) {
    const parts = Object.entries(entry.parts);
    return [
      lead("file.lead", sheet),
      html("p.nameplate", fileName(entry)),
      figures(
        [t("file.words"), entry.words],
        [t("file.blocks"), entry.blocks],
        [t("file.word"), entry.word, "accent"],
      ),
      html(
        "div.layout",
        { "aria-hidden": true, "--at": entry.word / entry.words },
        parts.map(([name, words]) => html("span", { class: `part-${name}`, "--words": words })),
      ),
      html(
        "p.key",
        parts.map(([name, words]) =>
          html(
            "span",
            { class: `part-${name}` },
            t(`file.part.${name}`, { words: counted(words, "word") }),
          ),
        ),
      ),
      claim("report", t("file.report")),
      claim("reconstructed", t("file.ours")),
      onward(onDisk(t("file.to_disk"), entry.extents[0].first)),
    ];
  },
};

const pack = {
  needs: stored,
  short: ({ pack: { address } }) => Object.values(address).join(" · "),
  body: ({ pack: { block, address }, file: entry }, { volume }) => [
    lead("pack.lead", { block, pack: volume.pack }),
    packPicture(volume, address),
    claim(volume.evidence, t("pack.shape", volume)),
    onward(onDisk(t("pack.to_disk"), block, entry.word)),
  ],
};

const bucket = {
  needs: stored,
  short: (found) => t("bucket.short", found.bucket),
  body({ bucket: held, file: entry }) {
    const reals = held.block_words / 2;
    const blocks = range(held.words / held.block_words).map((block) =>
      html(
        "div.block",
        range(reals).map((at) =>
          html("span", { class: 2 * (block * reals + at) === held.offset && "chosen" }),
        ),
      ),
    );
    return [
      lead("bucket.lead", { words: counted(held.words, "word") }),
      working([
        `${entry.word} = ${held.number - 1}·${held.words} + `,
        result(held.offset),
        `  →  ${t("step.bucket").toLowerCase()} `,
        result(held.number, "accent"),
      ]),
      strip(held.count, held.number - 1, held.count <= 20),
      html(
        "figure",
        html("div.blocks", { "aria-hidden": true }, blocks),
        html("figcaption", t("bucket.caption", held)),
      ),
      claim("reconstructed", t("bucket.ours")),
    ];
  },
};

const real = {
  needs: stored,
  short: (found) => `R(${found.real.number},${found.real.row})`,
  body: ({ real: value, sheet, heights }) => [
    lead("real.lead", { ...sheet, ...value, each: heights.length }),
    html("figure", rowsPicture(sheet, value), html("figcaption", t("real.caption", value))),
    html("p.nameplate", `R(${value.number},${value.row}) = `, realValue(value)),
    html("p", t("real.container")),
    claim("report", t("real.report")),
  ],
};

const words = {
  needs: stored,
  short: (found) => `#${found.words[0].octal}`,
  body: (found) => [
    lead("words.lead"),
    found.words.map((word, half) =>
      html(
        "div.word",
        { class: `k${half + 1}` },
        html("h3", t(`words.${half}`), " ", html("code", `#${word.octal}`)),
        bits(word, { half }),
      ),
    ),
    realKey(),
    claim("sourced", t("words.sourced")),
    atBench(found),
  ],
};

const integers = {
  needs: stored,
  short(found) {
    const followed = found.heights.findIndex((place) => place.followed);
    const heightsInEach = found.heights.length / 2;
    return String(found.integers[Math.floor(followed / heightsInEach)]);
  },
  body: (found) => [
    lead("integers.lead"),
    html("pre.coding", `COMPRESS INTEGER AND LOGICAL\nINTEGER K(2)\nEQUIVALENCE (K,R)`),
    html(
      "div.nest",
      { "--columns": 2 },
      html("div.whole", "REAL R"),
      found.words.map((word, at) =>
        html(
          "div",
          { class: `k${at + 1}` },
          html("small", `#${word.octal}`),
          `K(${at + 1}) = `,
          html("b", found.integers[at]),
        ),
      ),
    ),
    claim("report", t("integers.report")),
    atBench(found),
  ],
};

const heights = {
  needs: stored,
  short: (found) => metres(found.heights.find((h) => h.followed).height),
  body(found) {
    const { multiplier: a, heights: places, integers: ks } = found;
    const each = places.length / 2;
    const content = (place) => {
      if (place.spare) return "—";
      return place.height == null ? t("no_data") : metres(place.height);
    };
    const tile = (place, at) =>
      html(
        "div",
        { class: [`k${Math.floor(at / each) + 1}`, place.followed && "chosen"] },
        html("small", place.spare ? t("heights.spare") : t("heights.column", place)),
        html("b", content(place)),
      );
    const sums = (k, at) => {
      const [high, low] = [places[2 * at].code, places[2 * at + 1].code];
      return [
        [`m${2 * at + 1} = ⌊${k} / ${a}⌋ = `, result(high, `k${at + 1}`)],
        [`m${2 * at + 2} = ${k} − ${a}·${high} = `, result(low, `k${at + 1}`)],
      ];
    };
    return [
      lead(a ? "heights.lead" : "heights.lead.plain", { a }),
      a && working(...ks.flatMap(sums)),
      html("div.nest", { "--columns": places.length }, places.map(tile)),
      claim("report", t(a ? "heights.report" : "heights.report.plain")),
      atBench(found),
    ];
  },
};

export const STEPS = {
  point,
  generation,
  file,
  pack,
  bucket,
  real,
  words,
  integers,
  heights,
  search,
  height,
};

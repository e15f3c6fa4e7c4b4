// What tells where one is on the map: names, peaks, sheet numbers, the scale bar and the legend.

import { fill, html, svg } from "./dom.js";
import { measure, metres, number, t } from "./text.js";

const KM_PER_DEGREE = 111.195;
const ROOM = { 1: 1.1, 2: 2.8, 3: 3.4 }; // rems between a place of each rank and any other
const MINOR_PLACES_SCALE = 400; // pixels to a degree of latitude
const HEIGHTS_APART = 5; // rems
const SUMMIT = "M0-5.5 5.5 4h-11z";

const apart = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const square = ([x, y], half) => ({ x, y, across: half, up: half });

/** Lays out one drawing of the map. `pixel` places a position, and `rem` is in pixels. */
export class Scenery {
  constructor(lettering, pixel, rem) {
    Object.assign(this, { lettering, pixel, rem, named: [], symbols: [] });
  }

  /** Name the towns and summits of some ranks, as far as the scale leaves room. */
  places(map, ranks, scale) {
    const { lettering, rem } = this;
    const chosen = [];
    for (const rank of ranks.filter((rank) => rank < 3 || scale > MINOR_PLACES_SCALE))
      for (const place of [...map.towns, ...map.places].filter((place) => place.rank === rank)) {
        const box = square(this.pixel(place), place.height ? 5.5 : 5.5 - rank * 0.8);
        const alone = [...this.named, ...chosen].every((o) => apart(box, o.box) > ROOM[rank] * rem);
        if (alone && lettering.inSight(box) && !lettering.isLabelled(box))
          chosen.push({ place, box });
      }
    for (const { box } of chosen) lettering.take(box);
    for (const { place, box } of chosen) {
      // A synthetic relief does not have the real heights, so they would mislead.
      const text = place.height && !map.synthetic ? `${place.name} ${place.height}` : place.name;
      const type = place.height
        ? { kind: "summit", size: 0.78 * rem, style: "italic", weight: 600 }
        : { kind: "town", size: (place.rank > 1 ? 0.78 : 0.85) * rem };
      if (!place.height && place.rank === 1) type.weight = 700;
      if (!lettering.label(box, text, type, [1, 0.6 * rem])) continue;
      this.named.push({ place, box });
      this.symbols.push(
        place.height
          ? svg("path.summit", { d: SUMMIT, transform: `translate(${box.x} ${box.y})` })
          : svg("circle.town", { cx: box.x, cy: box.y, r: box.across - 0.7 }),
      );
    }
  }

  /** Write a sheet's number without fail: in its middle, and smaller if need be. */
  everySheetNumber(generation, area, chosen) {
    const size = Math.min(0.75 * this.rem, area.width / 2.2);
    const type = { kind: chosen ? "chosen" : "sheet", size, weight: 600 };
    const { width, height } = this.lettering;
    const middle = (from, length, end) => (Math.max(from, 0) + Math.min(from + length, end)) / 2;
    const [x, y] = [middle(area.x, area.width, width), middle(area.y, area.height, height)];
    const { across, up } = this.lettering.measure(generation, type);
    this.lettering.put({ x, y, across: Math.min(across, area.width / 2), up }, generation, type);
  }

  /** Write a sheet's number in the north-west corner of the part in sight, or near it. */
  sheetNumber(generation, area, chosen) {
    const { lettering } = this;
    const type = { kind: chosen ? "chosen" : "sheet", size: 0.75 * this.rem, weight: 600 };
    const { across, up } = lettering.measure(generation, type);
    const [left, top] = [Math.max(area.x, 0) + across + 2, Math.max(area.y, 0) + up + 2];
    const [right, bottom] = [area.x + area.width - across - 2, area.y + area.height - up - 2];
    const boxes = [0, 1, 2, 3]
      .flatMap((row) => [0, 1].map((column) => [left + column * across, top + 1.5 * row * up]))
      .map(([x, y]) => ({ x, y, across, up }))
      .filter(({ x, y }) => left <= x && x <= right && top <= y && y <= bottom);
    if (boxes.some((box) => lettering.place([box], generation, type)) || !chosen) return;
    const [x, y] = [area.x + area.width / 2, area.y + area.height / 2];
    const sheet = { x, y, across: area.width / 2, up: area.height / 2 };
    lettering.label(sheet, generation, type, [3]);
  }

  /** Mark the stored peaks that have room, the highest first. Returns how many are marked. */
  peaks(peaks) {
    const { lettering, rem } = this;
    const [marked, labelled] = [[], []];
    let underName = 0;
    for (const peak of peaks) {
      const box = square(this.pixel(peak), 2.5);
      if (this.named.some((named) => named.place.height && apart(box, named.box) < 7)) underName++;
      else if (lettering.isFree(box)) {
        lettering.take(box);
        marked.push({ peak, box });
        this.symbols.push(svg("circle.peak", { cx: box.x, cy: box.y, r: 2 }));
      }
    }
    const type = { kind: "height", size: 0.68 * rem };
    for (const { peak, box } of marked) {
      const alone = labelled.every((other) => apart(box, other) > HEIGHTS_APART * rem);
      if (alone && lettering.label(box, number(peak.height), type)) labelled.push(box);
    }
    return marked.length + underName;
  }
}

/** Make `bar` a round length, on a map of `scale` pixels to a degree of latitude. */
export function showScale(bar, scale, rem) {
  const longest = (7 * rem * KM_PER_DEGREE) / scale;
  const decade = 10 ** Math.floor(Math.log10(longest));
  const km = decade * [5, 2, 1].find((digit) => digit * decade <= longest);
  bar.style.setProperty("--length", `${(km / KM_PER_DEGREE) * scale}px`);
  bar.textContent = km < 1 ? metres(1000 * km) : measure(km, "km");
}

/** `peaks` counts those in sight and those marked; `interval` is the contours', if any. */
export function showLegend(legend, map, { peaks, interval }) {
  const symbol = (shape) =>
    svg("svg", { viewBox: "-8 -7 16 14", "aria-hidden": true, focusable: false }, shape);
  const entry = (shape, text, kind) => html("li", { class: kind }, symbol(shape), text);
  const line = (kind) => svg("path", { class: kind, d: "M-8 0H8" });
  const area = (name) =>
    entry(
      svg("rect", { x: -7, y: -5, width: 14, height: 10, fill: map.colours[name] }),
      t(`legend.${name}`),
    );
  const stops = map.tints.map(({ colour }) => colour).join();
  const peakCount = ({ shown, total }) =>
    shown
      ? t("legend.peaks", { shown: number(shown), total: number(total) })
      : t("legend.peaks.none", { total: number(total) });
  fill(
    legend,
    html(
      "li.tints",
      { "--tints": `linear-gradient(to right, ${stops})` },
      map.tints.map(({ height }, at) =>
        html("span", at === map.tints.length - 1 ? metres(height) : number(height)),
      ),
    ),
    map.coast.length > 0 && [area("sea"), area("low")],
    area("unknown"),
    map.border.length > 0 && entry(line("border"), t("legend.border")),
    map.towns.length > 0 && entry(svg("circle.town", { r: 3.5 }), t("legend.town")),
    map.places.length > 0 && entry(svg("path.summit", { d: SUMMIT }), t("legend.summit")),
    map.sheets.length > 0 && entry(line("sheet-edge"), t("legend.sheet")),
    interval && entry(line("contours"), t("legend.contour", { interval: metres(interval) })),
    peaks?.total > 0 && entry(svg("circle.peak", { r: 2 }), peakCount(peaks), "peaks"),
    html("li.credit", t("legend.credit")),
  );
}

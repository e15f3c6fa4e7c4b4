// Drawing the map: its pictures, then its lines, symbols, labels and pins.

import { fill, html, svg } from "./dom.js";
import { Lettering } from "./lettering.js";
import { Scenery, showLegend, showScale } from "./scenery.js";
import { t } from "./text.js";

const PIN = "M0 0C-4-9-12-14-12-23a12 12 0 0 1 24 0C12-14 4-9 0 0z";
const BORDER_SCALE = 300; // pixels to a degree; any closer, and places would be on its wrong side
const READABLE_SHEET = 2.75; // rems across

export class Layers {
  constructor() {
    this.pictures = { relief: svg("image"), closeUp: svg("image.close-up") };
    this.pictures.shade = svg("image.shade");
    this.lines = Object.fromEntries(
      ["contours", "coast", "border"].map((kind) => [kind, svg("path", { class: kind })]),
    );
    this.inDegrees = svg("g", Object.values(this.lines));
    this.inPixels = svg("g");
    this.gaps = svg("path", { "clip-rule": "evenodd" });
    this.above = svg("g");
    this.elements = [
      svg("clipPath", { id: "outside-labels" }, this.gaps),
      Object.values(this.pictures),
      svg("g.lines", { "clip-path": "url(#outside-labels)" }, this.inDegrees, this.inPixels),
      this.above,
    ];
    this.scaleBar = html("span.scale-bar");
    this.legend = html("ul.map-legend", { "aria-label": t("legend.label") });
  }

  show(map) {
    Object.assign(this, { map, closeUp: null, traced: null });
  }

  /** Take the server's close-up of the part in sight. */
  sharpen(closeUp) {
    this.closeUp = closeUp;
  }

  /** `pixel` places a position; `covers` are the elements that lie over the map. */
  draw({ size, scale, narrowing, pixel, marks, cursor, covers, allNumbers }) {
    const { map, closeUp } = this;
    const rem = parseFloat(getComputedStyle(document.documentElement).fontSize);
    const box = ({ south, west, north, east }) => {
      const [x, y] = pixel({ lat: north, lon: west });
      const [right, bottom] = pixel({ lat: south, lon: east });
      return { x, y, width: right - x, height: bottom - y };
    };
    this.placePictures({ relief: map.relief, closeUp: closeUp?.relief, shade: marks.shade }, box);
    const traced = this.trace(closeUp?.relief ? closeUp : map);
    const { x, y } = box(map.bounds);
    const transform = `translate(${x} ${y}) scale(${scale * narrowing} ${scale})`;
    this.inDegrees.setAttribute("transform", transform);
    showScale(this.scaleBar, scale, rem);

    const lettering = new Lettering(size, getComputedStyle(this.above).fontFamily);
    const border = scale <= BORDER_SCALE ? map.border : [];
    this.lines.border.setAttribute("visibility", border.length ? "visible" : "hidden");
    for (const line of [...border, ...traced.coast])
      lettering.avoid(line.map(([lon, lat]) => pixel({ lat, lon })));
    for (const { left, top, width, height } of covers.map((c) => c.getBoundingClientRect())) {
      const [across, up] = [width / 2, height / 2];
      lettering.take({ x: left - size.left + across, y: top - size.top + up, across, up });
    }
    const ends = [marks.start, marks.end].filter(Boolean).map(pixel);
    const relays = (marks.relays ?? []).map(pixel);
    const path = marks.joined ? [ends[0], ...relays, ends[1]] : [];
    lettering.avoid(path);
    for (const [x, y] of relays) lettering.take({ x, y, across: 0.7 * rem, up: 0.7 * rem });
    for (const [x, y] of ends)
      lettering.take({ x, y: y - 1.35 * rem, across: 0.8 * rem, up: 0.95 * rem });

    const sheets = map.sheets
      .map((sheet) => ({ ...sheet, area: box(sheet), chosen: sheet.generation === marks.generation }))
      .filter(({ area, chosen }) => chosen || allNumbers || area.width > READABLE_SHEET * rem)
      .filter(({ area: a }) => a.x < size.width && a.y < size.height)
      .filter(({ area: a }) => a.x + a.width > 0 && a.y + a.height > 0);
    const scenery = new Scenery(lettering, pixel, rem);
    const number = ({ generation, area, chosen }) => scenery.sheetNumber(generation, area, chosen);
    if (allNumbers)
      for (const { generation, area, chosen } of sheets)
        scenery.everySheetNumber(generation, area, chosen);
    const unnumbered = allNumbers ? [] : sheets;
    scenery.places(map, [1], scale);
    unnumbered.filter(({ chosen }) => chosen).forEach(number);
    scenery.places(map, [2, 3], scale);
    unnumbered.filter(({ chosen }) => !chosen).forEach(number);
    const peaks = closeUp && { shown: scenery.peaks(closeUp.peaks), total: closeUp.peak_count };

    this.gaps.setAttribute("d", lettering.outsideLabels);
    fill(
      this.inPixels,
      sheets.map(({ area, chosen }) => svg("rect.sheet-edge", { ...area, class: chosen && "chosen" })),
      path.length > 0 && svg("polyline.path", { points: path.join(" ") }),
      marks.gap && gapMark(marks.gap.map(pixel), rem),
    );
    fill(
      this.above,
      scenery.symbols,
      lettering.labels,
      pins(ends, relays, cursor && pixel(cursor), rem),
    );
    showLegend(this.legend, { ...map, border }, { peaks, interval: closeUp?.interval_m });
  }

  placePictures(pictures, box) {
    for (const [name, picture] of Object.entries(pictures)) {
      const image = this.pictures[name];
      if (picture && picture.url !== image.shown) image.setAttribute("href", picture.url);
      image.shown = picture?.url;
      const area = picture ? box(picture.bounds) : { width: 0, height: 0 };
      for (const pair of Object.entries({ preserveAspectRatio: "none", ...area }))
        image.setAttribute(...pair);
    }
  }

  /** Take the contours and the coast from the whole map, or from its close-up. */
  trace(source) {
    if (source === this.traced) return source;
    const { west, north } = this.map.bounds;
    const path = (points) => `M${points.map(([lon, lat]) => [lon - west, north - lat]).join("L")}`;
    const lines = { contours: source.lines, coast: source.coast, border: this.map.border };
    for (const [kind, parts] of Object.entries(lines))
      this.lines[kind].setAttribute("d", parts.map(path).join(""));
    this.traced = source;
    return source;
  }
}

/** Where a route breaks. The ring shows a gap that is too short to be seen at this scale. */
function gapMark([[x0, y0], [x1, y1]], rem) {
  const r = Math.hypot(x1 - x0, y1 - y0) / 2 + 1.2 * rem;
  return [
    svg("polyline.path.gap", { points: `${x0},${y0} ${x1},${y1}` }),
    svg("circle.path.gap", { cx: (x0 + x1) / 2, cy: (y0 + y1) / 2, r }),
  ];
}

function pins([start, end], relays, cursor, rem) {
  const at = (point, size = 1) => ({ transform: `translate(${point}) scale(${size})` });
  const pin = (point, letter) =>
    svg("g.pin", at(point, rem / 16), svg("path", { d: PIN }), svg("text", { y: -22 }, letter));
  const relay = (point, index) =>
    svg("g.pin.relay", at(point, rem / 20), svg("circle", { r: 12 }), svg("text", index + 1));
  return [
    relays.map(relay),
    end && pin(end, "B"),
    start && pin(start, "A"),
    cursor && svg("path.cursor", { ...at(cursor), d: "M-20 0H-5M5 0H20M0-20V-5M0 5V20" }),
  ];
}

// Placing labels on the map. None overlaps another or a symbol, and lines are broken round them.

import { svg } from "./dom.js";

const CELL = 4; // pixels
const SIDES = [
  [1, -0.6],
  [1, 0.6],
  [-1, -0.6],
  [-1, 0.6],
  [1, 0],
  [-1, 0],
  [0, -1],
  [0, 1],
];
const ruler = document.createElement("canvas").getContext("2d");

const overlap = (a, b) =>
  Math.abs(a.x - b.x) < a.across + b.across && Math.abs(a.y - b.y) < a.up + b.up;
const cell = (x, y) => Math.floor(x / CELL) * 65536 + Math.floor(y / CELL);

/** A box is its centre, `x` and `y`, and half its sides, `across` and `up`. */
export class Lettering {
  constructor({ width, height }, family) {
    Object.assign(this, { width, height, family, taken: [], gaps: [], labels: [] });
    this.lined = new Set();
  }

  /** Keep labels off a line of pixels, where there is a choice. */
  avoid(points) {
    for (let at = 1; at < points.length; at++) {
      const [[x0, y0], [x1, y1]] = [points[at - 1], points[at]];
      if (Math.max(x0, x1) < 0 || Math.min(x0, x1) > this.width) continue;
      if (Math.max(y0, y1) < 0 || Math.min(y0, y1) > this.height) continue;
      const steps = Math.ceil(Math.hypot(x1 - x0, y1 - y0) / CELL);
      for (let step = 0; step < steps; step++)
        this.lined.add(cell(x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps));
    }
  }

  inSight({ x, y, across, up }) {
    return x >= across && x <= this.width - across && y >= up && y <= this.height - up;
  }

  isFree(box) {
    return this.inSight(box) && !this.taken.some((other) => overlap(box, other));
  }

  isLabelled(box) {
    return this.gaps.some((other) => overlap(box, other));
  }

  take(box) {
    this.taken.push(box);
  }

  /** Half the sides of a label in a `type`: its `size` in pixels, `weight` and `style`. */
  measure(text, { size, weight = 400, style = "normal" }) {
    ruler.font = `${style} ${weight} ${size}px ${this.family}`;
    return { across: ruler.measureText(text).width / 2 + 2, up: 0.62 * size };
  }

  /** Label a symbol on its clearest side, if any has room. */
  label(symbol, text, type, gaps = [1]) {
    const { across, up } = this.measure(text, type);
    const beside = (gap) =>
      SIDES.map(([right, down]) => ({
        x: symbol.x + right * (symbol.across + gap + across),
        y: symbol.y + down * (Math.abs(down) === 1 ? symbol.up + gap + up : up),
        across,
        up,
      }));
    return gaps.some((gap) => this.place(beside(gap), text, type));
  }

  /** Write in the first free box of those that lines cross least. */
  place(choices, text, type) {
    const free = choices.filter((box) => this.isFree(box));
    if (!free.length) return false;
    const crossings = free.map((box) => this.crossings(box));
    this.put(free[crossings.indexOf(Math.min(...crossings))], text, type);
    return true;
  }

  /** Write in a box, whatever lies there. */
  put(box, text, type) {
    this.taken.push(box);
    this.gaps.push(box);
    const font = { "font-size": type.size, "font-weight": type.weight, "font-style": type.style };
    this.labels.push(svg("text.label", { x: box.x, y: box.y, class: type.kind, ...font }, text));
  }

  crossings({ x, y, across, up }) {
    let count = 0;
    for (let column = x - across; column < x + across; column += CELL)
      for (let row = y - up; row < y + up + CELL; row += CELL)
        count += this.lined.has(cell(column, row));
    return count;
  }

  /** A path that, by the even-odd rule, holds the whole map but its labels. */
  get outsideLabels() {
    const ring = ({ x, y, across, up }) =>
      `M${x - across} ${y - up}h${2 * across}v${2 * up}h${-2 * across}z`;
    return `M0 0H${this.width}V${this.height}H0z${this.gaps.map(ring).join("")}`;
  }
}

// The relief map: pan, zoom and pick, by pointer or by keyboard.

import { get, settled } from "./api.js";
import { clamp, html, svg } from "./dom.js";
import { Layers } from "./layers.js";
import { button } from "./parts.js";
import { position, t } from "./text.js";

const CLOSEST = 9000; // pixels to a degree of latitude: some 20 to a node
const FIRST_SCALE = 330; // at which some forty sheets are in sight
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STRIDE = 16; // pixels that an arrow key moves the cursor
const DRAG = 5; // pixels that the pointer must move before a press is a drag
const HEADROOM = 48; // pixels above a framed area, for a pin and the label "Synthetic terrain"
const REST = 200; // milliseconds
const MOST_PIXELS = 2400; // along a side of a close-up

export class Relief {
  /**
   * `onPick(point, second)`; `onLook(text)` gives what `look` takes to show the same area again;
   * `onNumbers(all)` asks for every sheet's number, or no longer.
   */
  constructor({ onPick, onLook, onNumbers }) {
    Object.assign(this, { onPick, onLook, marks: {} });
    this.layers = new Layers();
    const attributes = {
      tabindex: 0,
      role: "application",
      "aria-label": t("map.label"),
      "aria-describedby": "map-help",
    };
    this.canvas = svg("svg.relief", attributes, this.layers.elements);
    this.readout = html("output.readout", { "aria-live": "off" });
    const tool = (key, sign, act) =>
      button(key, sign, act, { "aria-label": t(`map.${key}`), title: t(`map.${key}`) });
    this.numbers = tool("numbers", "#", () => onNumbers(!this.allNumbers));
    const tools = html(
      "div.zoom",
      tool("in", "+", () => this.zoom(2, this.marks.start)),
      tool("out", "−", () => this.zoom(0.5)),
      tool("all", "□", () => this.zoom(0)),
      this.numbers,
    );
    this.element = html("div.map-frame", this.canvas, tools, this.layers.scaleBar, this.readout);
    this.legend = this.layers.legend;
    this.listen();
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  show(map) {
    if (map === this.map) return;
    this.map = map;
    this.marks = {};
    this.narrowing = Math.cos(((map.bounds.south + map.bounds.north) / 360) * Math.PI);
    this.centre = this.cursor = this.scale = null;
    this.asked = null;
    this.closeUpRequest?.abort();
    this.layers.show(map);
  }

  numberSheets(all) {
    this.allNumbers = all;
    this.numbers.hidden = !this.map.sheets.length;
    this.numbers.setAttribute("aria-pressed", all);
  }

  look(text) {
    const [lat, lon, scale] = (text ?? "").split(",").map(Number);
    if ([lat, lon, scale].every(Number.isFinite) && scale > 0)
      [this.centre, this.scale] = [{ lat, lon }, scale];
  }

  /**
   * `start` and `end` are points, which may be `joined` by a line through any `relays`;
   * `generation` is the sheet to outline, and `shade` a picture.
   */
  mark(marks) {
    const first = !this.marks.start;
    const moved = marks.start && (first || position(marks.start) !== position(this.marks.start));
    this.marks = marks;
    if (moved) this.cursor = marks.start;
    if (moved && !first && this.centre && !this.inSight(marks.start)) this.centre = marks.start;
    this.draw();
  }

  /** Fill the frame with an area. */
  frame({ south, west, north, east }) {
    const { width, height } = this.size;
    this.centre = { lat: (south + north) / 2, lon: (west + east) / 2 };
    const scaleUp = (height - HEADROOM) / (north - south);
    const scaleAcross = width / (east - west) / this.narrowing;
    this.scale = 0.9 * Math.min(scaleUp, scaleAcross);
    this.pan(0, -HEADROOM / 2);
  }

  get size() {
    return this.canvas.getBoundingClientRect();
  }

  pixel({ lat, lon }, { width, height } = this.size) {
    const { centre, scale } = this;
    return [
      width / 2 + (lon - centre.lon) * scale * this.narrowing,
      height / 2 - (lat - centre.lat) * scale,
    ];
  }

  place(x, y) {
    const { width, height } = this.size;
    const { centre, scale } = this;
    return {
      lat: centre.lat - (y - height / 2) / scale,
      lon: centre.lon + (x - width / 2) / scale / this.narrowing,
    };
  }

  inSight(point) {
    const [x, y] = this.pixel(point);
    return x >= 0 && y >= 0 && x <= this.size.width && y <= this.size.height;
  }

  /** Keep the scale within its limits, and the map within the frame. */
  settle({ width, height }) {
    const { south, west, north, east } = this.map.bounds;
    const fits = [height / (north - south), width / (east - west) / this.narrowing];
    this.scale = clamp(
      this.scale ?? Math.max(...fits, FIRST_SCALE),
      Math.min(...fits),
      Math.max(CLOSEST, 4 * fits[0]),
    );
    const within = (value, low, high, half) =>
      2 * half < high - low ? clamp(value, low + half, high - half) : (low + high) / 2;
    const { lat, lon } = this.centre ?? this.marks.start ?? this.map.start;
    this.centre = {
      lat: within(lat, south, north, height / 2 / this.scale),
      lon: within(lon, west, east, width / 2 / this.scale / this.narrowing),
    };
  }

  zoom(factor, about) {
    if (!this.centre) return;
    const held = about && this.inSight(about) ? about : this.centre;
    const [x, y] = this.pixel(held);
    this.scale *= factor;
    this.settle(this.size);
    const [toX, toY] = this.pixel(held);
    this.pan(toX - x, toY - y);
  }

  pan(dx, dy) {
    this.centre = this.place(this.size.width / 2 + dx, this.size.height / 2 + dy);
    this.draw();
    clearTimeout(this.resting);
    const { centre, scale } = this;
    const tell = () =>
      this.element.isConnected &&
      this.onLook(`${centre.lat.toFixed(4)},${centre.lon.toFixed(4)},${Math.round(scale)}`);
    this.resting = setTimeout(tell, REST);
  }

  listen() {
    const at = (event) => this.place(event.clientX - this.size.left, event.clientY - this.size.top);
    const on = (name, act) =>
      this.canvas.addEventListener(name, (event) => this.centre && act(event), { passive: false });
    let held;
    on("pointerdown", (event) => {
      if (event.button) return;
      held = { x: event.clientX, y: event.clientY, dragged: false };
      this.canvas.setPointerCapture(event.pointerId);
    });
    on("pointermove", (event) => {
      this.readout.textContent = position(at(event));
      if (!held) return;
      const dx = held.x - event.clientX;
      const dy = held.y - event.clientY;
      if (!held.dragged && Math.hypot(dx, dy) <= DRAG) return;
      this.pan(dx, dy);
      held = { x: event.clientX, y: event.clientY, dragged: true };
    });
    on("pointerup", (event) => {
      if (held && !held.dragged) this.onPick(at(event), event.shiftKey);
      held = null;
    });
    on("pointercancel", () => (held = null));
    on("wheel", (event) => {
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 1.25 : 0.8, at(event));
    });
    on("keydown", (event) => this.key(event));
  }

  key(event) {
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (!this.cursor || !this.inSight(this.cursor)) this.cursor = this.centre;
    if (event.key in ARROWS)
      this.move(...ARROWS[event.key].map((way) => way * (event.shiftKey ? 2 : STRIDE)));
    else if (event.key === "Enter" || event.key === " ") this.onPick(this.cursor, event.shiftKey);
    else if (event.key === "+" || event.key === "=") this.zoom(2, this.cursor);
    else if (event.key === "-") this.zoom(0.5, this.cursor);
    else return;
    event.preventDefault();
  }

  move(dx, dy) {
    const [x, y] = this.pixel(this.cursor);
    const { south, west, north, east } = this.map.bounds;
    const { lat, lon } = this.place(x + dx, y + dy);
    this.cursor = { lat: clamp(lat, south, north), lon: clamp(lon, west, east) };
    if (!this.inSight(this.place(x + 3 * dx, y + 3 * dy))) this.pan(dx, dy);
    this.readout.textContent = position(this.cursor);
    this.draw();
  }

  draw() {
    const size = this.size;
    if (!this.map || !size.width) return;
    this.settle(size);
    const covers = [...this.element.querySelectorAll(".zoom, .synthetic, .scale-bar")];
    this.layers.draw({
      size,
      scale: this.scale,
      narrowing: this.narrowing,
      pixel: (point) => this.pixel(point, size),
      marks: this.marks,
      cursor: this.cursor,
      covers,
      allNumbers: this.allNumbers,
    });
    this.sharpenSoon(size);
  }

  /** Once the map rests, ask for the part in sight at the screen's own pixels. */
  sharpenSoon({ width, height }) {
    const { lat: north, lon: west } = this.place(0, 0);
    const { lat: south, lon: east } = this.place(width, height);
    const fine = Math.min(devicePixelRatio, MOST_PIXELS / Math.max(width, height));
    const asked = { map: this.map.map, south, west, north, east };
    Object.assign(asked, { width: Math.ceil(width * fine - 1), height: Math.ceil(height * fine - 1) });
    if (!this.map.relief || JSON.stringify(asked) === this.asked) return;
    this.asked = JSON.stringify(asked);
    // A class shares one queue for the map, so a close-up that is no longer wanted leaves it.
    clearTimeout(this.sharpening);
    this.closeUpRequest?.abort();
    this.closeUpRequest = new AbortController();
    const { signal } = this.closeUpRequest;
    this.sharpening = setTimeout(async () => {
      try {
        // If it is refused there is no close-up, and the whole map's picture shows instead.
        const [closeUp] = await settled(get("close-up", asked, signal));
        this.layers.sharpen(closeUp);
        this.draw();
      } catch (error) {
        if (error.name !== "AbortError") throw error;
      }
    }, REST);
  }
}

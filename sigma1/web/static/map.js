// From a mountain to its bits: the map, the trail of steps, and the step in hand.

import { current, go, hrefOf, linkTo } from "./address.js";
import { get, settled } from "./api.js";
import { clamp, fill, html, reveal } from "./dom.js";
import { field, link, menu, notice, problem, show } from "./parts.js";
import { Radio } from "./radio.js";
import { Relief } from "./relief.js";
import { STEPS } from "./steps.js";
import { t } from "./text.js";

const GRID = [
  "point",
  "generation",
  "file",
  "pack",
  "bucket",
  "real",
  "words",
  "integers",
  "heights",
  "height",
];
const CONTOURS = ["point", "search", "height"];
const RADIO = ["link", "viewshed", "route"];

const maps = new Map();

export function mount(root, image) {
  if (!image.maps.length) {
    const onward = ["disk", "workbench"].map((view) =>
      link(view, t(`view.${view}`), { href: hrefOf(view) }),
    );
    fill(
      root,
      html(
        "section.card.alone",
        html("h2", t("map.none")),
        html("p", t("map.none.why")),
        html("p.row", onward),
      ),
    );
    return () => {};
  }
  const view = new MapView(root, image);
  return (params, signal) => view.update(params, signal);
}

const rounded = (degrees) => degrees.toFixed(5);

function pick({ lat, lon }, second) {
  const routing = current().params.step === "route";
  const step = routing ? "route" : "link";
  if (second) go({ to_lat: rounded(lat), to_lon: rounded(lon), to: null, awaiting: null, step });
  else moveStart({ lat: rounded(lat), lon: rounded(lon), awaiting: routing ? "B" : null });
}

const moveStart = (changes) => go({ lat: null, lon: null, place: null, node: null, ...changes });

/** A and B. The address may give each by name or by position, or leave it to the map. */
async function endsOf(params, map, signal) {
  const end = async (name, lat, lon, otherwise) =>
    name
      ? get("place", { name, map: map.map }, signal)
      : { lat: lat ?? otherwise.lat, lon: lon ?? otherwise.lon };
  return Promise.all([
    end(params.place, params.lat, params.lon, map.start),
    end(params.to, params.to_lat, params.to_lon, map.end),
  ]);
}

class MapView {
  constructor(root, image) {
    this.image = image;
    this.radio = new Radio();
    this.relief = new Relief({
      onPick: (point, shifted) => pick(point, shifted || this.radio.movesEnd(current().params)),
      onLook: (look) => {
        this.look = look;
        go({ look }, { replace: true, quiet: true });
      },
      onNumbers: (all) => go({ numbers: all ? "all" : null }),
    });
    const onKey = (event) =>
      root.isConnected ? this.obeyClicker(event) : removeEventListener("keydown", onKey);
    addEventListener("keydown", onKey);
    this.boxes = ["lat", "lon"].map((name) =>
      html("input", { name, size: 9, maxlength: 40, required: true, autocomplete: "off" }),
    );
    const onsubmit = (event) => {
      event.preventDefault();
      moveStart({ lat: this.boxes[0].value, lon: this.boxes[1].value });
    };
    this.choices = html("span.contents");
    this.label = html("p.synthetic", { hidden: true }, t("origin.synthetic"));
    this.relief.element.append(this.label);
    this.trail = html("nav.trail", { "aria-label": t("map.trail") });
    this.heading = html("header.step-heading");
    this.remarks = html("div.contents");
    this.body = html("div.step-body", { "aria-live": "polite" });
    fill(
      root,
      this.trail,
      html(
        "section.map-side",
        this.relief.element,
        this.relief.legend,
        this.remarks,
        html(
          "form.row",
          { onsubmit },
          this.boxes.map((box) => field(t(`map.${box.name}`), box)),
          html("button", t("map.go")),
          this.choices,
        ),
        html("p.hint", { id: "map-help" }, t("map.help")),
      ),
      html("section.card.step", this.heading, this.radio.form, this.body),
    );
  }

  /** The map, the steps and the step that an address asks for. */
  chosenBy(params) {
    const name = this.image.maps.includes(params.map) ? params.map : this.image.maps[0];
    const steps = [...(name === "contours" ? CONTOURS : GRID), ...RADIO];
    return { name, steps, step: steps.includes(params.step) ? params.step : steps[0] };
  }

  /** A presenter's clicker sends PageDown and PageUp. Inside a lesson they scroll its text. */
  obeyClicker(event) {
    const way = { PageDown: 1, PageUp: -1 }[event.key];
    const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
    if (!way || modified || event.target.closest(".lesson")) return;
    event.preventDefault();
    if (event.target.matches("input")) event.target.blur(); // so that an edit in hand is kept
    const { steps, step } = this.chosenBy(current().params);
    go({ step: steps[clamp(steps.indexOf(step) + way, 0, steps.length - 1)] });
  }

  async update(params, signal) {
    const { name, steps, step } = this.chosenBy(params);
    if (!maps.has(name)) {
      fill(this.body, html("p.hint", t("map.drawing")));
      const [map, refusal] = await settled(get("map", { map: name }, signal));
      if (refusal) return fill(this.body, problem(t("error.map"), refusal));
      maps.set(name, map);
    }
    const map = maps.get(name);
    const [ends, unnamed] = await settled(endsOf(params, map, signal));
    const [start, far] = ends ?? [map.start, map.end];
    const where = { map: name, lat: start.lat, lon: start.lon };
    const method = map.methods.includes(params.method) ? params.method : map.methods[0];
    const [point, refusal] = unnamed
      ? [null, unnamed]
      : await settled(get("point", { ...where, method, node: params.node }, signal));
    const marks = { start: point, generation: point?.sheet?.generation };
    // Within a radio step, the old path or shading stays until the new one comes.
    const oldMarks = point && step === this.step ? this.relief.marks : {};
    this.showMap(map, where, params, { ...oldMarks, ...marks });
    this.showTrail(steps, step, point);
    this.radio.showForm(step, params);
    if (refusal) return fill(this.body, problem(t("error.point"), refusal));
    if (!RADIO.includes(step))
      return fill(
        this.body,
        this.stepBody(step, point, { map, method, volume: this.image.volume }),
      );
    if (step !== this.step || step === "route") fill(this.body, html("p.hint", t("radio.working")));
    const { body, area, ...found } = await this.radio.answer(step, where, far, params, signal);
    this.relief.mark({ ...marks, ...found });
    if (area && this.needsFraming(step, found.end, params)) this.relief.frame(area);
    this.step = step;
    fill(this.body, body);
  }

  /** Whether to move the map to a radio step's area. Within a step, the user's own view is kept. */
  needsFraming(step, end, params) {
    const arrived = step !== this.step && Boolean(this.step || !params.look);
    const endHidden = Boolean(end) && !this.relief.inSight(end);
    if (endHidden && (arrived || !params.look)) return true;
    return arrived && step !== "link"; // a Shift-click arrives at the link, with both ends in sight
  }

  stepBody(step, point, context) {
    this.step = step;
    if (STEPS[step].needs(point)) return STEPS[step].body(point, context);
    return notice(point.sheet ? t("step.no_sheet", point.sheet) : t("step.outside"));
  }

  showMap(map, where, params, marks) {
    const fresh = map !== this.relief.map;
    this.relief.show(map);
    if (fresh || params.look !== this.look) {
      this.look = params.look;
      this.relief.look(params.look);
    }
    this.relief.numberSheets(params.numbers === "all");
    this.label.hidden = !map.synthetic;
    this.relief.mark(marks);
    for (const box of this.boxes) show(box, where[box.name]);
    fill(
      this.remarks,
      Boolean(params.map) && params.map !== map.map && notice(t("map.other", { name: params.map })),
      map.problem && problem(t("error.relief"), { message: map.problem }),
    );
    const named = [...map.places, ...map.towns].sort((a, b) => a.name.localeCompare(b.name, "pl"));
    const places = [["", "…"], ...named.map(({ name }) => [name, name])];
    const names = this.image.maps.map((name) => [name, t(`map.name.${name}`)]);
    const other = (name) =>
      moveStart({ map: name, to: null, to_lat: null, to_lon: null, look: null });
    fill(
      this.choices,
      named.length > 0 &&
        field(
          t("map.place"),
          menu("place", places, marks.start?.place, (place) => place && moveStart({ place })),
        ),
      names.length > 1 && field(t("map.which"), menu("map", names, map.map, other)),
    );
  }

  showTrail(steps, step, point) {
    const to = (name) => linkTo({ step: name });
    const caption = (name) => {
      if (RADIO.includes(name)) return t(`step.${name}.short`);
      return point && STEPS[name].needs(point) ? STEPS[name].short(point) : "—";
    };
    const stop = (name) =>
      html(
        "li",
        { class: RADIO.includes(name) && "use" },
        html(
          "a",
          { ...to(name), "data-key": name, "aria-current": name === step ? "step" : null },
          html("span", t(`step.${name}`)),
          html("b", caption(name)),
        ),
      );
    fill(this.trail, html("ol", steps.map(stop)));
    reveal(this.trail, this.trail.querySelector("[aria-current]"));
    const at = steps.indexOf(step);
    const [back, next] = [steps.at(at - 1), steps[(at + 1) % steps.length]];
    fill(
      this.heading,
      html("h2", html("span.count", at + 1), t(`step.${step}.title`)),
      html(
        "p.row",
        link("back", `← ${t("step.back")}`, { ...to(back), title: t(`step.${back}`) }),
        link("next", `${t("step.next")} →`, {
          ...to(next),
          title: t(`step.${next}`),
          class: "primary",
        }),
      ),
    );
  }
}

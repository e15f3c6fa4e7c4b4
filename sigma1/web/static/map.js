// From a mountain to its bits: the map, the trail of steps, and the step in hand.

import { current, go, hrefOf, linkTo } from "./address.js";
import { get, settled } from "./api.js";
import { fill, html, reveal } from "./dom.js";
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
const RADIO = ["link", "viewshed"];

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
  if (second) go({ to_lat: rounded(lat), to_lon: rounded(lon), step: "link" });
  else go({ lat: rounded(lat), lon: rounded(lon), node: null });
}

class MapView {
  constructor(root, image) {
    this.image = image;
    this.radio = new Radio();
    this.relief = new Relief(
      (point, shifted) =>
        pick(point, shifted || (current().params.step === "link" && this.radio.movesEnd)),
      (look) => go({ look: (this.look = look) }, { replace: true, quiet: true }),
    );
    this.boxes = ["lat", "lon"].map((name) =>
      html("input", { name, size: 9, maxlength: 40, required: true, autocomplete: "off" }),
    );
    const onsubmit = (event) => {
      event.preventDefault();
      go({ lat: this.boxes[0].value, lon: this.boxes[1].value, node: null });
    };
    this.choices = html("span.contents");
    this.label = html("p.synthetic", { hidden: true }, t("origin.synthetic"));
    this.relief.element.append(this.label);
    this.trail = html("nav.trail", { "aria-label": t("map.trail") });
    this.heading = html("header.step-heading");
    this.damage = html("div.contents");
    this.body = html("div.step-body", { "aria-live": "polite" });
    fill(
      root,
      this.trail,
      html(
        "section.map-side",
        this.relief.element,
        this.relief.legend,
        this.damage,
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

  async update(params, signal) {
    const name = this.image.maps.includes(params.map) ? params.map : this.image.maps[0];
    if (!maps.has(name)) {
      fill(this.body, html("p.hint", t("map.drawing")));
      const [map, refusal] = await settled(get("map", { map: name }, signal));
      if (refusal) return fill(this.body, problem(t("error.map"), refusal));
      maps.set(name, map);
    }
    const map = maps.get(name);
    const steps = [...(name === "contours" ? CONTOURS : GRID), ...RADIO];
    const step = steps.includes(params.step) ? params.step : steps[0];
    const where = { map: name, lat: params.lat ?? map.start.lat, lon: params.lon ?? map.start.lon };
    const method = map.methods.includes(params.method) ? params.method : map.methods[0];
    const [point, refusal] = await settled(
      get("point", { ...where, method, node: params.node }, signal),
    );
    const marks = { start: point, generation: point?.sheet?.generation };
    this.showMap(
      map,
      where,
      params,
      point && step === this.step ? { ...this.relief.marks, ...marks } : marks,
    );
    this.showTrail(steps, step, point);
    this.radio.showForm(step, params);
    if (refusal) return fill(this.body, problem(t("error.point"), refusal));
    if (!RADIO.includes(step))
      return fill(
        this.body,
        this.stepBody(step, point, { map, method, volume: this.image.volume }),
      );
    if (step !== this.step) fill(this.body, html("p.hint", t("radio.working")));
    const { body, end, shade, area } = await this.radio[step](where, params, map, signal);
    this.relief.mark({ ...marks, end, shade });
    if (area && step !== this.step && (this.step || !params.look)) this.relief.frame(area);
    this.step = step;
    fill(this.body, body);
  }

  stepBody(step, point, context) {
    this.step = step;
    if (STEPS[step].needs(point)) return STEPS[step].body(point, context);
    return notice(point.sheet ? t("step.no_sheet", point.sheet) : t("step.outside"));
  }

  showMap(map, where, params, marks) {
    const fresh = map !== this.relief.map;
    this.relief.show(map);
    if (fresh || params.look !== this.look) this.relief.look((this.look = params.look));
    this.label.hidden = !map.synthetic;
    this.relief.mark(marks);
    for (const box of this.boxes) show(box, where[box.name]);
    fill(this.damage, map.problem && problem(t("error.relief"), { message: map.problem }));
    const named = [...map.places, ...map.towns].sort((a, b) => a.name.localeCompare(b.name, "pl"));
    const places = [["", "…"], ...named.map(({ name }, index) => [String(index), name])];
    const here = named.findIndex(
      ({ lat, lon }) => lat === marks.start?.lat && lon === marks.start?.lon,
    );
    const names = this.image.maps.map((name) => [name, t(`map.name.${name}`)]);
    const other = (name) =>
      go({ map: name, lat: null, lon: null, to_lat: null, to_lon: null, node: null, look: null });
    fill(
      this.choices,
      named.length > 0 &&
        field(
          t("map.place"),
          menu("place", places, String(here), (at) => at && pick(named[at])),
        ),
      names.length > 1 && field(t("map.which"), menu("map", names, map.map, other)),
    );
  }

  showTrail(steps, step, point) {
    const to = (name) => linkTo({ step: name });
    const stop = (name) => {
      const value = RADIO.includes(name)
        ? t(`step.${name}.short`)
        : point && STEPS[name].needs(point)
          ? STEPS[name].short(point)
          : "—";
      return html(
        "li",
        { class: RADIO.includes(name) && "use" },
        html(
          "a",
          { ...to(name), "data-key": name, "aria-current": name === step ? "step" : null },
          html("span", t(`step.${name}`)),
          html("b", value),
        ),
      );
    };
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

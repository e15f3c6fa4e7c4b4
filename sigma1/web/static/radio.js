// What the map was for: the link from A to B, the view from A, and a route of relays.

import { get, settled } from "./api.js";
import { fill, html } from "./dom.js";
import { numberBox, readWithin, showNumber, wrongNumber } from "./numbers.js";
import { claim, field, figures, notice, problem } from "./parts.js";
import { profilePicture } from "./pictures.js";
import { around, routeAnswer } from "./route.js";
import { measure, metres, t } from "./text.js";

const SETTINGS = {
  mast_m: { value: 20, min: 0, max: 20000 },
  target_m: { value: 10, min: 0, max: 20000 },
  frequency_mhz: { value: 150, min: 10, max: 100000 },
  radius_km: { value: 40, min: 1, max: 100 },
  min_mast_m: { value: 10, min: 0, max: 20000 },
  max_mast_m: { value: 30, min: 0, max: 20000 },
  max_hop_km: { value: 50, min: 1, max: 150 },
};
const ASKED = {
  link: ["mast_m", "target_m", "frequency_mhz"],
  viewshed: ["mast_m", "target_m", "radius_km"],
  route: ["min_mast_m", "max_mast_m", "max_hop_km", "frequency_mhz"],
};

const typed = (name, params) => params[name] ?? SETTINGS[name].value;
const key = (names, fields) =>
  html(
    "p.key",
    names.map((name) => html("span", { class: name }, t(`radio.key.${name}`, fields))),
  );

export class Radio {
  constructor() {
    this.form = html("div.row.settings", { hidden: true });
    this.boxes = Object.fromEntries(
      Object.entries(SETTINGS).map(([name, limits]) => [name, numberBox(name, limits)]),
    );
    // A touch screen has no Shift key.
    this.mover = html(
      "select",
      html("option", { value: "start" }, "A"),
      html("option", { value: "end" }, "B"),
    );
  }

  /** Whether a plain click on the map chooses B. */
  movesEnd({ step, awaiting }) {
    return step === "route" ? awaiting === "B" : step === "link" && this.mover.value === "end";
  }

  showForm(step, params) {
    this.form.hidden = !(step in ASKED);
    if (this.form.hidden) return;
    if (step !== this.step) {
      const fields = ASKED[step].map((name) => field(t(`radio.${name}`), this.boxes[name]));
      fill(this.form, fields, step === "link" && field(t("radio.mover"), this.mover));
    }
    this.step = step;
    for (const name of ASKED[step])
      showNumber(this.boxes[name], typed(name, params), SETTINGS[name]);
  }

  /** A step's `body`, the `area` that it concerns, and its marks for the map. */
  async answer(step, where, far, params, signal) {
    const asked = { ...where };
    for (const name of ASKED[step]) {
      asked[name] = readWithin(typed(name, params), SETTINGS[name]);
      if (Number.isNaN(asked[name]))
        return { body: wrongNumber(t(`radio.${name}`), params[name], SETTINGS[name]) };
    }
    if (step === "viewshed") return this.viewshed(asked, signal);
    Object.assign(asked, { to_lat: far.lat, to_lon: far.lon });
    return step === "route" ? routeAnswer(asked, params, signal) : this.link(asked, signal);
  }

  async link(asked, signal) {
    const [link, refusal] = await settled(get("link", asked, signal));
    if (refusal) return { body: problem(t("error.link"), refusal) };
    const remedy =
      link.sensible_masts_m == null
        ? t("link.no_remedy")
        : t("link.remedy", { height: measure(Math.ceil(link.sensible_masts_m), "m") });
    const marks = ["ground", "sight", "fresnel"];
    if (link.obstacle) marks.push("worst");
    const body = [
      html(
        "p.verdict",
        { class: link.verdict },
        html("strong", t(`link.${link.verdict}`)),
        " ",
        t(`link.${link.verdict}.why`),
        ["marginal", "blocked"].includes(link.verdict) && ` ${remedy}`,
      ),
      ["A", "B"].map((end, at) => link.shaded_ends[at] && notice(t("link.shaded", { end }))),
      html(
        "figure",
        profilePicture(link),
        key(marks, { radius: metres(link.obstacle?.fresnel_radius_m, 1) }),
      ),
      figures(
        [t("link.distance"), measure(link.distance_km, "km", 1)],
        [t("link.free_space"), measure(link.free_space_loss_db, "dB", 1)],
        [t("link.diffraction"), measure(link.diffraction_loss_db, "dB", 1)],
        [t("link.total"), measure(link.total_loss_db, "dB", 1), "accent"],
      ),
      html("p.hint", t(`link.model.${link.loss_model}`)),
      claim("reconstructed", t("link.ours")),
    ];
    return { body, area: around([link.start, link.end]), end: link.end, joined: true };
  }

  async viewshed(asked, signal) {
    const [found, refusal] = await settled(get("viewshed", asked, signal));
    if (refusal) return { body: problem(t("error.viewshed"), refusal) };
    const area = (name, kind) => [
      t(`viewshed.${name}`),
      measure(found[`${name}_km2`], "km²"),
      kind,
    ];
    const body = [
      html("p.lead", t("viewshed.lead")),
      key(["seen", "unseen-area"]),
      figures(area("visible", "accent"), area("hidden"), area("unknown")),
      found.shaded && notice(t("link.shaded", { end: "A" })),
      html("p", t("viewshed.unknown.why")),
      claim("reconstructed", t("viewshed.ours")),
    ];
    return { body, shade: found.picture, area: found.picture.bounds };
  }
}

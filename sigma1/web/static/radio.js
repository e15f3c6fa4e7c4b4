// What the map was for: the link from A to B, and the view from A.

import { get, settled } from "./api.js";
import { fill, html } from "./dom.js";
import { claim, field, figures, numberBox, problem, show } from "./parts.js";
import { profilePicture } from "./pictures.js";
import { measure, t } from "./text.js";

const SETTINGS = {
  mast_m: { value: 20, min: 0, max: 20000 },
  target_m: { value: 10, min: 0, max: 20000 },
  frequency_mhz: { value: 150, min: 10, max: 100000 },
  radius_km: { value: 40, min: 1, max: 100 },
};
const ASKED = {
  link: ["mast_m", "target_m", "frequency_mhz"],
  viewshed: ["mast_m", "target_m", "radius_km"],
};

const settings = (step, params) =>
  Object.fromEntries(ASKED[step].map((name) => [name, params[name] ?? SETTINGS[name].value]));
const key = (...names) =>
  html(
    "p.key",
    names.map((name) => html("span", { class: name }, t(`radio.key.${name}`))),
  );

export class Radio {
  constructor() {
    this.form = html("div.row.settings", { hidden: true });
    this.boxes = Object.fromEntries(
      Object.entries(SETTINGS).map(([name, limits]) => [
        name,
        numberBox(name, { ...limits, step: "any" }),
      ]),
    );
    // A touch screen has no Shift key.
    this.mover = html(
      "select",
      html("option", { value: "start" }, "A"),
      html("option", { value: "end" }, "B"),
    );
  }

  get movesEnd() {
    return this.mover.value === "end";
  }

  showForm(step, params) {
    this.form.hidden = !(step in ASKED);
    if (this.form.hidden) return;
    if (step !== this.step) {
      const fields = ASKED[step].map((name) => field(t(`radio.${name}`), this.boxes[name]));
      fill(this.form, fields, step === "link" && field(t("radio.mover"), this.mover));
    }
    this.step = step;
    for (const [name, value] of Object.entries(settings(step, params)))
      show(this.boxes[name], value);
  }

  async link(where, params, map, signal) {
    const far = { to_lat: params.to_lat ?? map.end.lat, to_lon: params.to_lon ?? map.end.lon };
    const [link, refusal] = await settled(
      get("link", { ...where, ...far, ...settings("link", params) }, signal),
    );
    if (refusal) return { body: problem(t("error.link"), refusal) };
    const remedy = link.verdict !== "clear" && link.clear_masts_m != null;
    const body = [
      html(
        "p.verdict",
        { class: link.verdict },
        html("strong", t(`link.${link.verdict}`)),
        " ",
        t(`link.${link.verdict}.why`),
        remedy && ` ${t("link.remedy", { height: measure(Math.ceil(link.clear_masts_m), "m") })}`,
      ),
      html("figure", profilePicture(link), key("ground", "sight", "fresnel", "worst")),
      figures(
        [t("link.distance"), measure(link.distance_km, "km", 1)],
        [t("link.free_space"), measure(link.free_space_loss_db, "dB", 1)],
        [t("link.diffraction"), measure(link.diffraction_loss_db, "dB", 1)],
        [t("link.total"), measure(link.total_loss_db, "dB", 1), "accent"],
      ),
      claim("reconstructed", t("link.ours")),
    ];
    return { body, end: link.end };
  }

  async viewshed(where, params, map, signal) {
    const [found, refusal] = await settled(
      get("viewshed", { ...where, ...settings("viewshed", params) }, signal),
    );
    if (refusal) return { body: problem(t("error.viewshed"), refusal) };
    const area = (name, kind) => [
      t(`viewshed.${name}`),
      measure(found[`${name}_km2`], "km²"),
      kind,
    ];
    const body = [
      html("p.lead", t("viewshed.lead")),
      key("seen", "unseen-area"),
      figures(area("visible", "accent"), area("hidden"), area("unknown")),
      html("p", t("viewshed.unknown.why")),
      claim("reconstructed", t("viewshed.ours")),
    ];
    return { body, shade: found.picture, area: found.picture.bounds };
  }
}

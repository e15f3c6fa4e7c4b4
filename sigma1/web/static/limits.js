// Why 3000 and 2700, and where 24 bits run out.

import { go, linkTo, whole } from "./address.js";
import { post, settled } from "./api.js";
import { clamp, fill, html } from "./dom.js";
import { button, claim, field, problem, table } from "./parts.js";
import { number, t } from "./text.js";

const LEAST = 2000; // the range of the multiplier
const MOST = 4096;

export function limitsBench(root) {
  const onchange = () => go({ multiplier: slider.value }, { replace: true });
  const slider = html("input", {
    type: "range",
    min: LEAST,
    max: MOST,
    oninput: () => ask(slider.value),
    onchange,
  });
  const value = html("output");
  const presets = html("p.row");
  const room = html("div.stack");
  const reasons = html("div.stack");
  const edges = html("div.scroll");
  let asking;
  fill(
    root,
    html(
      "div.column",
      html(
        "section.card",
        html("h2", t("limits.room")),
        html("p", t("limits.lead")),
        html("div.row.slider", field(t("limits.multiplier"), slider), value),
        presets,
        room,
      ),
    ),
    html(
      "div.column",
      html("section.card", html("h2", t("limits.why")), reasons),
      html("section.card", html("h2", t("limits.edge")), edges),
    ),
  );

  /** Drop the request in hand, so that a late answer cannot move the slider back. */
  function nextSignal() {
    asking?.abort();
    asking = new AbortController();
    return asking.signal;
  }

  // While the slider moves, the address is left alone: browsers limit how often it may change.
  function ask(multiplier) {
    draw(multiplier, nextSignal()).catch((error) => {
      if (error.name !== "AbortError") throw error;
    });
  }

  async function draw(multiplier, signal) {
    const [answer, refusal] = await settled(
      post("packing", { heights: [0, 0, 0, 0], multiplier }, signal),
    );
    if (refusal) return fill(room, problem(t("error.limits"), refusal));
    const { limits } = answer;
    const fields = { ...limits, ...limits.summit, integer_max: number(limits.integer_max) };
    value.textContent = `a = ${limits.multiplier}`;
    fill(
      presets,
      [2048, limits.best_multiplier, limits.report_multiplier, MOST].map((a) =>
        button(`a-${a}`, a, () => go({ multiplier: a }), {
          "aria-pressed": a === limits.multiplier,
        }),
      ),
    );
    fill(
      room,
      gauges(limits),
      html(
        "p.verdict",
        { class: limits.enough ? "clear" : "blocked" },
        t(limits.enough ? "limits.enough" : "limits.short", fields),
      ),
      html("p", t("limits.best", fields)),
    );
    fill(
      reasons,
      claim("report", t("limits.3000", fields)),
      claim("report", t("limits.2700", fields)),
      html("p", t("limits.ours", fields)),
    );
    fill(edges, table([">m1", ">m2", ">k", t("limits.back")], limits.edges.map(edge)));
    return limits;
  }

  return async (params, signal) => {
    signal.addEventListener("abort", () => asking.abort());
    const multiplier = params.multiplier ? clamp(whole(params.multiplier), LEAST, MOST) : undefined;
    const limits = await draw(multiplier, nextSignal());
    if (limits) slider.value = limits.multiplier;
  };
}

function gauges({ highest_m1, highest_m2, no_data_code, summit }) {
  const share = (height) => height / (MOST + 100);
  const gauge = (name, highest) =>
    html(
      "div.gauge",
      html(
        "span",
        { class: [name, highest < no_data_code && "short"], "--size": share(highest) },
        t(`limits.${name}`, { highest }),
      ),
    );
  return html(
    "div.gauges",
    { "--summit": share(summit.height), "--code": share(no_data_code) },
    html("p.summit", `${summit.name} ${summit.height}`),
    gauge("m1", highest_m1),
    gauge("m2", highest_m2),
    html("p.code", `${no_data_code}: ${t("no_data")}`),
  );
}

function edge({ heights, written, decoded, outcome }) {
  const to = linkTo({
    bench: null,
    heights: [...heights, 1000, 960].join(","),
    compress: null,
    flips: null,
  });
  const back = html("a", { ...to, title: t("limits.try") }, decoded.join(", "));
  return {
    class: outcome !== "intact" && "wrong",
    cells: [...heights, written, [back, " ", html("small", t(`outcome.${outcome}.short`))]],
  };
}

// The steps that end in a height: between a grid's nodes, or between contours.

import { go, linkTo } from "./address.js";
import { html } from "./dom.js";
import { claim, field, lead, menu, notice, result, table, working } from "./parts.js";
import { cellPicture } from "./pictures.js";
import { counted, metres, number, t } from "./text.js";

export const search = {
  needs: () => true,
  short: ({ walk }) => counted(walk.length, "test"),
  body: ({ walk }) => [
    lead("search.lead"),
    html(
      "ol.walk",
      { tabindex: 0, "aria-label": t("step.search") },
      walk.map(({ node, height, inside }) =>
        inside
          ? html(
              "li.inside",
              `${t("yes")}: `,
              html("b", node),
              height != null && `, ${metres(height)}`,
            )
          : html("li", { title: metres(height) }, `${t("no")}: ${node}`),
      ),
    ),
    claim("report", t("search.report")),
  ],
};

function fromContours({ height, neighbours }) {
  const rows = neighbours.map((near) => ({
    cells: [near.contour, metres(near.height), metres(near.distance, 1)],
  }));
  return [
    lead("height.lead.contours"),
    height == null
      ? notice(t("point.unknown"))
      : working(["H = Σ(H/d) / Σ(1/d) = ", result(metres(height, 1), "accent")]),
    rows.length > 0 && table([t("height.contour"), ">H", ">d"], rows),
    claim("report", t("height.report.contours")),
  ];
}

const FORMULAS = {
  idw: "H = Σ(h/d) / Σ(1/d)",
  bilinear: "H = Σ h·(1−|Δx|)·(1−|Δy|)",
  idw2: "H = Σ(h/d²) / Σ(1/d²)",
  "nearest-blend": "H = (h₀ + Σ(h/d²) / Σ(1/d²)) / 2",
};

function fromNodes({ height, cell }, { map, method }) {
  const rows = cell.samples.map(({ name, height: h, distance_m, share }) => {
    const label = t(`node.${name}`);
    const follow =
      name === "peak"
        ? label
        : html(
            "a",
            { ...linkTo({ node: name, step: "heights" }), title: t("height.follow") },
            label,
          );
    return {
      class: name === cell.corner && "chosen",
      cells: [
        follow,
        h == null ? t("no_data") : metres(h),
        metres(distance_m),
        `${number(100 * share, 1)}%`,
      ],
    };
  });
  const methods = map.methods.map((name) => [name, t(`method.${name}`)]);
  return [
    lead("height.lead"),
    html(
      "div.beside",
      cellPicture(cell),
      table([t("height.sample"), ">h", ">d", `>${t("height.share")}`], rows),
    ),
    working([`${FORMULAS[method]} = `, result(metres(height, 1), "accent")]),
    height == null && notice(t("height.void")),
    html(
      "div.row.apart",
      field(
        t("height.method"),
        menu("method", methods, method, (name) => go({ method: name })),
      ),
      claim("report", t("height.report", cell)),
    ),
  ];
}

export const height = {
  needs: (found) => Boolean(found.cell ?? found.neighbours),
  short: (found) => metres(found.height, 1),
  body: (found, context) => (found.cell ? fromNodes(found, context) : fromContours(found)),
};

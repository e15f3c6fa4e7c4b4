// The map's last step: a chain of relays from A to B.

import { linkTo } from "./address.js";
import { get, settled } from "./api.js";
import { html } from "./dom.js";
import { claim, figures, notice, problem, table } from "./parts.js";
import { counted, measure, metres, number, position, t } from "./text.js";

const MARGIN = 0.15; // of the route's extent, on each side
const LEAST_MARGIN = 0.02; // degrees

let last; // a search takes seconds, so a redraw does not repeat it

async function search(asked, signal) {
  const question = JSON.stringify(asked);
  if (last?.question !== question) last = { question, found: await get("route", asked, signal) };
  return last.found;
}

/** As `Radio.answer`. Between the two clicks, there is nothing to search for yet. */
export async function routeAnswer(asked, params, signal) {
  if (params.awaiting === "B") return { body: notice(t("route.click_b")) };
  const [found, refusal] = await settled(search(asked, signal));
  const lead = html("p.hint", t("route.lead"));
  if (refusal) return { body: [lead, problem(t("error.route"), refusal)] };
  const { sites, hops_km, gap, end } = found;
  const body = [
    lead,
    gap ? broken(gap) : [summary(sites, hops_km), siteTable(sites, hops_km)],
    found.warnings.map(warning),
    claim("reconstructed", t("route.ours")),
  ];
  const area = around([found.start, end, ...sites, ...(gap?.ends ?? [])]);
  return { body, area, end, joined: !gap, relays: sites.slice(1, -1), gap: gap?.ends };
}

const warning = (message) =>
  notice([html("strong", t("console.warning")), " ", html("span", { lang: "en" }, message)]);

function summary(sites, hops) {
  const sum = (values) => values.reduce((a, b) => a + b);
  return figures(
    [t("route.hops"), hops.length, "accent"],
    [t("route.relays"), sites.length - 2],
    [t("route.length"), measure(sum(hops), "km", 1)],
    [t("route.tallest"), metres(Math.max(...sites.map((site) => site.mast_m)), 1)],
  );
}

function siteTable(sites, hops) {
  const row = (site, at) => {
    const next = sites[at + 1];
    const asLink = next && {
      step: "link",
      place: null,
      lat: site.lat,
      lon: site.lon,
      mast_m: site.mast_m,
      to: null,
      to_lat: next.lat,
      to_lon: next.lon,
      target_m: next.mast_m,
    };
    const hop =
      next &&
      html("a", { ...linkTo(asLink), title: t("route.profile") }, measure(hops[at], "km", 1));
    const name = html("b", site.name);
    return { cells: [name, position(site), number(site.ground_m), number(site.mast_m, 1), hop] };
  };
  const headings = [t("route.site"), t("route.position")];
  headings.push(...[t("route.ground"), t("route.mast"), t("route.hop")].map((text) => `>${text}`));
  return html("div.scroll.route-sites", table(headings, sites.map(row)));
}

function broken({ length_km, unknown, remedies }) {
  const remedy = ({ limit, value, hops }) => {
    const setting = limit === "mast_m" ? "max_mast_m" : limit;
    const text = t(`route.remedy.${limit}`, { value: number(value), hops: counted(hops, "hop") });
    return html("li", html("a", linkTo({ [setting]: value }), text));
  };
  return [
    html(
      "p.verdict.blocked",
      html("strong", t("route.none")),
      " ",
      t(unknown ? "route.gap.unknown" : "route.gap", { length: measure(length_km, "km", 1) }),
    ),
    remedies.length ? html("ul.remedies", remedies.map(remedy)) : html("p", t("route.no_remedy")),
  ];
}

/** The area that holds some points, with a margin. */
export function around(points) {
  const span = (values) => {
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const margin = Math.max(MARGIN * (high - low), LEAST_MARGIN);
    return [low - margin, high + margin];
  };
  const [south, north] = span(points.map(({ lat }) => lat));
  const [west, east] = span(points.map(({ lon }) => lon));
  return { south, west, north, east };
}

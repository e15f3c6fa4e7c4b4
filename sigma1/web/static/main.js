// The masthead, and the choice of view.

import { current, hrefOf, lateLink, linkTo, remembered, watch } from "./address.js";
import { get, settled } from "./api.js";
import * as operator from "./console.js";
import * as disk from "./disk.js";
import { fill, html } from "./dom.js";
import * as lessons from "./lessons.js";
import * as map from "./map.js";
import { badge, problem } from "./parts.js";
import { LANGUAGES, language, loadStrings, speak, t } from "./text.js";
import * as workbench from "./workbench.js";

// A view's `mount(root, image)` returns `update(params, signal)`. The signal aborts at the next one.
const VIEWS = { map, workbench, console: operator, disk, lessons };

const main = document.querySelector("main");
const icon = html("img", { src: "icon.svg", alt: "" });
const title = html("h1.unseen");
const stage = html("div.stage");
let image, lessonPanel, mounted, update, running;

function masthead(shown) {
  const tab = (name, index) => {
    const to = lateLink(() => {
      const { lang, lesson } = current().params;
      return hrefOf(name, { ...remembered[name], lang, lesson });
    });
    return html(
      "a",
      { ...to, "data-key": name, "aria-current": name === shown ? "page" : null },
      html("b", { "aria-hidden": true }, index + 1),
      t(`view.${name}`),
    );
  };
  const languageLink = ([lang, name]) => {
    const attributes = {
      lang,
      "data-key": lang,
      "aria-label": `${lang.toUpperCase()}, ${name}`,
      "aria-current": lang === language || null,
    };
    return html("a", { ...linkTo({ lang }), ...attributes }, lang.toUpperCase());
  };
  return [
    html("button.skip", { type: "button", onclick: () => main.focus() }, t("skip")),
    html("p.brand", icon, html("span", html("b", "SIGMA-1"), html("small", "ODRA 1305"))),
    html("nav.views", { "aria-label": t("views") }, Object.keys(VIEWS).map(tab)),
    image.synthetic && html("p.synthetic", t("origin.synthetic")),
    html(
      "nav.languages",
      { "aria-label": t("language") },
      Object.entries(LANGUAGES).map(languageLink),
    ),
  ];
}

function footer() {
  const origins = ["synthetic", "recreated"].filter((origin) => image[origin]);
  const said = origins.map((origin) => t(`origin.${origin}.long`));
  if (image.maps.length && !origins.length) said.push(t("origin.unrecorded"));
  return [
    html(
      "p",
      html("code", image.name),
      ` · ${t("read_only")} ${said.join(" ")} `,
      image.credit && html("span", { lang: "en" }, `(${image.credit})`),
    ),
    html(
      "p.evidence",
      ["report", "sourced", "reconstructed"].map((kind) =>
        html("span", badge(kind), " ", t(`evidence.${kind}.long`)),
      ),
    ),
  ];
}

async function draw() {
  const { view, params } = current();
  const name = Object.hasOwn(VIEWS, view) ? view : "map";
  running?.abort();
  running = new AbortController();
  const { signal } = running;
  speak(params.lang);
  main.setAttribute("aria-busy", true);
  fill(document.querySelector("#masthead"), masthead(name));
  if (mounted !== `${name} ${language}`) {
    const followed = stage.contains(document.activeElement);
    mounted = `${name} ${language}`;
    document.title = `${t(`view.${name}`)} · SIGMA-1`;
    const root = html("div.view", { class: `${name}-view` });
    fill(title, t(`view.${name}`));
    fill(stage, root);
    fill(document.querySelector("footer"), footer());
    update = VIEWS[name].mount(root, image);
    if (followed) main.focus({ preventScroll: true });
    if (!lessonPanel.element.contains(document.activeElement)) scrollTo(0, 0);
  }
  try {
    await Promise.all([lessonPanel.update(params, signal), update(params, signal)]);
  } catch (error) {
    if (error.name !== "AbortError") throw error;
  } finally {
    if (!signal.aborted) main.setAttribute("aria-busy", false);
  }
}

const [[found, refusal]] = await Promise.all([settled(get("image")), loadStrings()]);
if (refusal) {
  speak(current().params.lang);
  fill(main, problem(t("error.image"), refusal));
  main.setAttribute("aria-busy", false);
} else {
  image = found;
  lessonPanel = new lessons.LessonPanel(image);
  fill(main, title, lessonPanel.element, stage);
  watch(draw);
  draw();
}

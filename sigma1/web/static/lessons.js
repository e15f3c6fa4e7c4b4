// The list of lessons, and the lesson in hand, which stays beside whichever view is shown.

import { linkTo, whole } from "./address.js";
import { get, settled } from "./api.js";
import { fill, html } from "./dom.js";
import { exercise } from "./exercises.js";
import { lessonHref, prose } from "./lesson-text.js";
import { link, notice, problem } from "./parts.js";
import { language, t } from "./text.js";

const contents = (signal) => get("lessons", { lang: language }, signal);

export function mount(root) {
  const entry = (lesson) =>
    html(
      "li.card",
      html("h2", html("a", { href: lessonHref(lesson) }, lesson.title)),
      html("p", lesson.summary),
    );
  return async (params, signal) => {
    const [found, refusal] = await settled(contents(signal));
    if (refusal) return fill(root, problem(t("error.lesson"), refusal));
    fill(
      root,
      html("p.lead", t("lessons.lead")),
      html("ol.lesson-list", found.lessons.map(entry)),
      html("p.hint", t("lessons.polish")),
    );
  };
}

export class LessonPanel {
  constructor(image) {
    this.isDemo = image.synthetic;
    const attributes = { hidden: true, tabindex: 0, "aria-labelledby": "lesson-title" };
    this.element = html("section.card.lesson", attributes);
  }

  /** It is drawn again only for another lesson or language, so it keeps answers and scrolling. */
  async update(params, signal) {
    this.element.hidden = !params.lesson;
    const wanted = `${params.lesson} ${language}`;
    if (!params.lesson || wanted === this.shown) return;
    const asked = get("lesson", { number: whole(params.lesson), lang: language }, signal);
    const [found, refusal] = await settled(Promise.all([asked, contents(signal)]));
    this.shown = refusal ? null : wanted;
    if (refusal)
      return fill(this.element, heading(t("view.lessons")), problem(t("error.lesson"), refusal));
    const [lesson, { lessons }] = found;
    const followed = this.element.contains(document.activeElement);
    fill(
      this.element,
      heading(lesson.title),
      lesson.example.view === "map" && !this.isDemo && notice(t("lesson.not_demo")),
      prose(lesson.body, lessons),
      html(
        "ol.exercises",
        lesson.exercises.map((one) => exercise(one, lessons)),
      ),
      html("details", html("summary", t("lesson.working")), prose(lesson.working, lessons)),
      prose(lesson.ending, lessons),
    );
    this.element.scrollTop = 0;
    if (followed) this.element.focus({ preventScroll: true });
  }
}

const heading = (title) =>
  html(
    "header",
    html("h2", { id: "lesson-title" }, title),
    link("close-lesson", t("lesson.close"), linkTo({ lesson: null })),
  );

// Building a lesson's elements from the tree that the server makes of its Markdown.

import { hrefOf } from "./address.js";
import { html } from "./dom.js";
import { t } from "./text.js";

/** A lesson opens beside its own example. */
export const lessonHref = ({ number, example }) =>
  hrefOf(example.view, { ...example.params, lesson: number });

/** `lessons` is the list of them all, for the links from one to another. */
export function prose(nodes, lessons) {
  const build = (node) => {
    if (typeof node === "string") return node;
    const children = prose(node.children ?? [], lessons);
    switch (node.tag) {
      case "listing":
        return listing(node);
      case "picture":
        return html("img", { src: node.url, alt: node.description });
      case "example":
        return html("a.example", exampleLink(node.example), children);
      case "lesson":
        return html("a", { href: lessonHref(lessons[node.number - 1]) }, children);
      case "manual":
        return [children, " (", html("code", node.file), ")"];
      default:
        return html(node.tag, children);
    }
  };
  return nodes.map(build);
}

function exampleLink({ view, params }) {
  // On a narrow screen the example lies below the lesson, out of sight.
  const onclick = () => document.querySelector(".stage").scrollIntoView({ block: "nearest" });
  return { href: hrefOf(view, params), onclick };
}

/** A long command is wrapped, but never within a word: `--mast` must not lose its hyphens. */
const wholeWords = (command) =>
  command
    .trimEnd()
    .split(/(\s+)/)
    .map((part) => (part.trim() ? html("span", part) : part));

function listing({ kind, name, text, example }) {
  const label = kind === "file" ? name : t(`lesson.listing.${kind}`);
  const open = example && html("a.example", exampleLink(example), t("lesson.open", { name }));
  return html(
    "figure.lesson-listing",
    { class: `is-${kind}` },
    html("figcaption", html("span", label), open),
    html("pre.coding", { tabindex: 0 }, kind === "sh" ? wholeWords(text) : text.trimEnd()),
  );
}

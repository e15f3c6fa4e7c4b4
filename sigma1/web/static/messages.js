// What is wrong with the program in the editor, or why the server refused it.

import { fill, html } from "./dom.js";
import { button, problem } from "./parts.js";
import { t } from "./text.js";

export class Messages {
  /** `onChoice(message)` goes to a message's place in the source. */
  constructor(onChoice) {
    this.onChoice = onChoice;
    this.element = html("div.faults", { role: "status" });
  }

  /** Show an answer's faults and warnings, or a refusal. Returns the faults and warnings. */
  show(answer, refusal) {
    const tagged = (messages = [], kind) => messages.map((message) => ({ ...message, kind }));
    const messages = [...tagged(answer?.faults, "fault"), ...tagged(answer?.warnings, "warning")];
    // The same messages are not drawn again, or a screen reader would say them at each step.
    const shown = JSON.stringify([messages, refusal?.message]);
    if (shown !== this.shown)
      fill(
        this.element,
        refusal ? problem(t("error.console"), refusal) : messageList(messages, this.onChoice),
      );
    this.shown = shown;
    return messages;
  }
}

/** Faults and warnings, each with a button that goes to its place. */
function messageList(messages, onChoice) {
  if (!messages.length) return null;
  const hasFaults = messages.some(({ kind }) => kind === "fault");
  const item = (one, index) =>
    html(
      "li",
      button(`fault-${index}`, t("console.line", { line: one.line }), () => onChoice(one)),
      " ",
      hasFaults && one.kind === "warning" && `${t("console.warning")} `,
      html("span", { lang: "en" }, one.message),
    );
  return html(
    hasFaults ? "div.problem" : "div.notice",
    html("strong", t(hasFaults ? "console.faults" : "console.warnings")),
    html("ul", messages.map(item)),
  );
}

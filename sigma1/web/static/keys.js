// The console's keys, which differ between FORTRAN and PLAN.

import { fill, html, keyed } from "./dom.js";
import { button } from "./parts.js";
import { t } from "./text.js";

export class Keys {
  /** `on` has `reset()`, `runSlowly()` and `move(name)`, where the name is the server's. */
  constructor(on) {
    this.on = on;
    this.element = html("div.keys");
  }

  show(language) {
    if (language === this.language) return;
    this.language = language;
    const { on } = this;
    const key = (name, label, move, attributes) =>
      button(name, t(`console.${label}`), () => on.move(move), attributes);
    const primary = { class: "primary" };
    const steps =
      language === "fortran"
        ? [
            key("previous", "previous", "statement_back"),
            key("next", "next", "statement", primary),
            key("back", "order_back", "order_back"),
            key("step", "order", "order"),
          ]
        : [key("back", "back", "order_back"), key("step", "step", "order", primary)];
    fill(
      this.element,
      button("reset", t("console.reset"), on.reset),
      button("slow", t("console.slow"), on.runSlowly, { "aria-pressed": false }),
      key("run", "run", "run"),
      steps,
    );
  }

  showSlow(isRunning) {
    keyed(this.element, "slow")?.setAttribute("aria-pressed", isRunning);
  }

  focusRun() {
    keyed(this.element, "run").focus();
  }
}

// The machine's lamps, the explanation of its last order, and its paper.

import { html, range } from "./dom.js";
import { realValue } from "./parts.js";
import { measure, number, octal, t } from "./text.js";

const lamp = (on) => html("span.lamp", { class: on && "on" });

export function lamps(machine) {
  const register = (x) => {
    const word = machine?.accumulators[x];
    const triads = range(8).map((n) =>
      html(
        "span",
        range(3).map((at) => lamp(word?.bits[3 * n + at] === "1")),
      ),
    );
    return html(
      "div.register",
      { class: machine?.changed.includes(x) && "changed", "data-register": x },
      html("b", `X${x}`),
      html("span.row-of-lamps", { "aria-hidden": true }, triads),
      html("code.octal", word?.octal),
      html("code.value", word?.integer),
    );
  };
  const flag = (letter, name) =>
    html(
      "span.flag-lamp",
      {
        "data-flag": name,
        role: "img",
        title: t(`console.${name}`),
        "aria-label": `${letter}, ${t(`console.${name}`)}: ${Number(Boolean(machine?.[name]))}`,
      },
      html("b", letter),
      lamp(machine?.[name]),
    );
  const dial = (label, value) => html("span.dial", html("b", label), " ", value);
  return [
    range(8).map(register),
    html(
      "div.flags",
      flag("C", "carry"),
      flag("V", "overflow"),
      machine && [
        dial("A", realValue(machine.floating)),
        dial(
          t("console.orders"),
          html("code", { "data-orders": machine.orders }, number(machine.orders)),
        ),
        dial(
          t("console.time"),
          html(
            "code",
            { title: t("console.time.long") },
            `≈ ${measure(machine.seconds_1986, "s", 3)}`,
          ),
        ),
      ],
    ),
  ];
}

export function story({ steps, stop }) {
  const last = steps.at(-1);
  const [fine, own] = [
    ["halted", "deleted", "breakpoint"].includes(stop?.reason),
    ["halted", "deleted"].includes(stop?.reason),
  ];
  return [
    last
      ? html(
          "p.told",
          html("code", `${octal(last.address)}  ${last.order}`),
          html("span", last.explanation),
        )
      : html("p.told", t("console.loaded")),
    stop &&
      html(
        "p.stop",
        { class: !fine && "fault" },
        html("strong", t(`stop.${stop.reason}`, { address: octal(stop.address) })),
        " ",
        html("span", { lang: own ? null : "en" }, stop.detail),
      ),
    html(
      "ol.earlier",
      steps
        .slice(stop ? -2 : -3, -1)
        .reverse()
        .map((step) => html("li", html("code", step.order), " ", step.explanation)),
    ),
  ];
}

export function papers(machine) {
  const paper = (name) => {
    const { count, lines } = machine[name];
    const cut =
      count > lines.length &&
      html("small", t("console.last", { shown: lines.length, count: number(count) }));
    return html(
      "section.paper",
      { class: name },
      html("h2", t(`console.${name}`), " ", cut),
      html(
        "pre",
        { tabindex: 0, "data-key": name, "aria-label": t(`console.${name}`) },
        lines.join("\n").replaceAll("\f", "╌".repeat(60)),
      ),
    );
  };
  const synthetic = machine.punch.count > 0 || machine.used_disk;
  return [
    paper("console"),
    paper(machine.punch.count && !machine.printer.count ? "punch" : "printer"),
    machine.punch.count > 0 && machine.printer.count > 0 && paper("punch"),
    synthetic && html("p.hint", t("console.practice")),
  ];
}

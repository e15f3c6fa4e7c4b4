// The machine's lamps, the explanation of its last order, and its paper.

import { html, range } from "./dom.js";
import { realValue } from "./parts.js";
import { counted, measure, number, octal, t } from "./text.js";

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

/** Where a FORTRAN program stands: its next statement, or how far it is within one. */
function position(calls) {
  const own = calls.find((call) => call.line);
  if (!own) return null;
  let key = own.at_start ? "before" : "within";
  if (own !== calls[0]) key = "in_library";
  return t(`console.${key}`, { line: own.line, unit: own.unit, routine: calls[0].unit });
}

export function story({ steps, stop, calls }, isFortran) {
  const last = steps.at(-1);
  const ended = ["halted", "deleted"].includes(stop?.reason);
  const where = isFortran && stop?.reason !== "deleted" && position(calls);
  const earlier = steps.slice(-2, -1).filter(() => !stop && !where);
  return [
    last
      ? html(
          "p.told",
          html("code", `${octal(last.address)}  ${last.order}`),
          " ",
          html("span", last.explanation),
        )
      : html("p.told", t(isFortran ? "console.compiled" : "console.loaded")),
    stop
      ? html(
          "p.stop",
          { class: !ended && stop.reason !== "breakpoint" && "fault" },
          html("strong", t(`stop.${stop.reason}`, { address: octal(stop.address) })),
          " ",
          html("span", { lang: ended ? null : "en" }, stop.detail),
          where && [stop.detail ? ". " : "", html("i", where)],
        )
      : where && html("p.where", where),
    earlier.map((step) => html("p.earlier", html("code", step.order), " ", step.explanation)),
  ];
}

/** The words that the code and the variables take; beside them, any that they took `before`. */
export function sizes(machine, before) {
  const size = (name) => {
    if (machine[name] == null) return null;
    const text = t(`console.${name}`, { words: counted(machine[name], "word") });
    if (!before || before[name] === machine[name]) return text;
    return html("mark", `${text} (${t("store.was", { was: number(before[name]) })})`);
  };
  const code = size("code_words");
  return [code, code && " · ", size("variable_words")];
}

export function papers(machine) {
  const paper = (name, remark, output = machine?.[name]) => {
    const { count, lines, channel } = output ?? { count: 0, lines: [] };
    const cut =
      count > lines.length && t("console.last", { shown: lines.length, count: number(count) });
    const label = t(`console.${name}`, { channel });
    return html(
      "section.paper",
      { class: name },
      html("h2", label, " ", html("small", [cut, remark].filter(Boolean).join(" · "))),
      html(
        "pre",
        { role: "region", tabindex: 0, "data-key": name + (channel ?? ""), "aria-label": label },
        lines.join("\n").replaceAll("\f", "╌".repeat(60)),
      ),
    );
  };
  const punched = machine?.punch.count > 0;
  const practice = (punched || machine?.used_disk) && t("console.practice");
  return [
    paper("console"),
    html(
      "div.output",
      (!punched || machine.printer.count > 0) && paper("printer", practice),
      punched && paper("punch", practice),
      ...(machine?.unread ?? []).map((output) => paper("unread", practice, output)),
    ),
  ];
}

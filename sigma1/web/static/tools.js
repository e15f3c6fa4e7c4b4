// The console's toolbar: choosing a program, COMPRESS, and opening, saving and passing it on.

import { addressEvents, current } from "./address.js";
import { fill, html } from "./dom.js";
import { button, toggle } from "./parts.js";
import { t } from "./text.js";
import { BLANK, kept, opened, save } from "./work.js";

const LANGUAGES = ["fortran", "plan"];
const NO_PROGRAM = {
  program: null,
  fortran: null,
  plan: null,
  cards: null,
  compress: null,
  breaks: null,
};
const COMPRESS_LINE = /^[ \t]*COMPRESS *INTEGER *AND *LOGICAL/gim;
const COMPRESS_COMMENT = /^C {5}(?=COMPRESS INTEGER AND LOGICAL *$)/gm;

/** The changes that switch COMPRESS. A source's own line is made a comment, or brought back. */
export function withCompress(source, wanted) {
  const text = wanted
    ? source.replace(COMPRESS_COMMENT, "      ")
    : source.replace(COMPRESS_LINE, "C     COMPRESS INTEGER AND LOGICAL");
  if (text !== source) return { fortran: text, compress: null };
  return { compress: wanted ? 1 : null };
}

export class Tools {
  /** `on` has `choose(changes)` and `compress(wanted)`. */
  constructor(on) {
    this.on = on;
    this.menu = html("select", {
      "data-key": "program",
      "aria-label": t("console.program"),
      onchange: () => on.choose({ ...NO_PROGRAM, ...this.choices.get(this.menu.value) }),
    });
    this.compress = toggle("COMPRESS", on.compress);
    this.picker = html("input", { type: "file", hidden: true, onchange: () => this.open() });
    this.said = html("div.said", { role: "status" });
    this.element = html(
      "div.tools",
      this.menu,
      this.compress.element,
      html(
        "span.file-keys",
        button("open", t("work.open"), () => this.picker.click()),
        button("save", t("work.save"), () => this.save()),
        button("link", t("work.link"), () => this.share()),
      ),
      this.picker,
      this.said,
    );
  }

  show(program, examples) {
    this.program = program;
    this.choices = new Map();
    const option = (value, label, changes) => {
      this.choices.set(value, changes);
      return html("option", { value }, label);
    };
    const group = (language) => {
      const own = kept(language);
      const names = Object.keys(examples).filter((name) => examples[name].language === language);
      return html(
        "optgroup",
        { label: language.toUpperCase() },
        own && option(`own-${language}`, t(`work.own.${language}`), own),
        option(`new-${language}`, t(`work.new.${language}`), { [language]: BLANK[language] }),
        names.map((name) => option(name, `${name}: ${t(`program.${name}`)}`, { program: name })),
      );
    };
    const { language, source, compress } = program.asked;
    const present = t("console.yours", { language: language.toUpperCase() });
    fill(this.menu, program.edited && html("option", { value: "" }, present), LANGUAGES.map(group));
    this.menu.value = program.edited ? "" : program.name;
    this.compress.element.hidden = language !== "fortran";
    this.compress.box.checked = compress || source.search(COMPRESS_LINE) >= 0;
    fill(this.said);
  }

  async open() {
    const [file] = this.picker.files;
    if (!file) return;
    const { text, language = this.program.asked.language, complaint } = await opened(file);
    this.picker.value = "";
    if (complaint) fill(this.said, html("p.problem", complaint));
    else this.on.choose({ ...NO_PROGRAM, [language]: text });
  }

  save() {
    const { language, source } = this.program.asked;
    const stem = current().params.program ? this.program.name.replace(/\.f$/, "") : "program";
    save(source, `${stem}.${language === "fortran" ? "f" : "plan"}`);
  }

  /** A class's page is not served securely, so it has no clipboard; it can copy a selection. */
  share() {
    const box = html("input", { readonly: true, value: location.href, "aria-label": t("work.link") });
    fill(this.said, box);
    box.select();
    this.said.append(html("small", t(document.execCommand("copy") ? "work.copied" : "work.copy")));
    // After the next step or breakpoint, the link would no longer hold what the page shows.
    addressEvents.addEventListener("change", () => box.isConnected && fill(this.said), {
      once: true,
    });
  }
}

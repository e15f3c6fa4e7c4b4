// Variables lying over words. The bars are kept from one drawing to the next, so that they slide.

import { fill, html, range } from "./dom.js";
import { number } from "./text.js";

const MOST_MARKS = 16;
const MOST_NAMED = 8; // past so many words, only an element's subscripts fit

export class Overlay {
  constructor() {
    this.lanes = new Map();
    this.ruler = html("div.ruler", { "aria-hidden": true });
    this.element = html("div.overlay", this.ruler);
  }

  /** `span` is the words that the full width stands for. */
  show(area, span = area.words) {
    const marks = span <= MOST_MARKS ? range(span) : [0, `… ${number(span - 1)}`];
    this.ruler.classList.toggle("ends", span > MOST_MARKS);
    fill(
      this.ruler,
      marks.map((mark) => html("span", mark)),
    );
    const names = area.members.map(({ name }) => name);
    if (names.join() !== [...this.lanes.keys()].join()) {
      this.lanes = new Map(
        names.map((name) => [
          name,
          html("div.lane", html("code"), html("div.rail", html("div.bar"))),
        ]),
      );
      fill(this.element, this.ruler, [...this.lanes.values()]);
    }
    area.members.forEach((member, at) => this.place(member, span, at));
  }

  place(member, span, at) {
    const lane = this.lanes.get(member.name);
    const bar = lane.querySelector(".bar");
    lane.firstChild.textContent = `${member.type} ${member.declared}`;
    bar.className = `bar tint-${at % 4}`;
    bar.style.setProperty("--from", member.start / span);
    bar.style.setProperty("--size", member.size / span);
    const whole = member.elements.length === member.count && span <= MOST_MARKS;
    const inRange = `${number(member.offset)}–${number(member.offset + member.words - 1)}`;
    const label = (name) => (span > MOST_NAMED ? (name.match(/\((.*)\)/)?.[1] ?? name) : name);
    fill(
      bar,
      whole
        ? member.elements.map((name) =>
            html("span", { class: member.spare && "spare" }, label(name)),
          )
        : html("span", inRange),
    );
  }
}

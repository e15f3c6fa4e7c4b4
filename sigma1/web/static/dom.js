// Making elements. Strings become text nodes, so nothing is ever parsed as markup.

function built(element, classes, attributes, children) {
  if (classes.length) element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) element.style.setProperty(name, value);
    else if (name === "class") element.classList.add(...[value].flat().filter(Boolean));
    else if (name.startsWith("aria-") && value != null) element.setAttribute(name, value);
    else if (value != null && value !== false)
      element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...present(children));
  return element;
}

const present = (children) => children.flat(Infinity).filter((c) => c != null && c !== false);

const maker =
  (create) =>
  (selector, ...rest) => {
    const [tag, ...classes] = selector.split(".");
    const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
    return built(create(tag), classes, attributes, rest);
  };

/** `html("p.note", {title: "…"}, "text", child)`. The attributes may be left out. */
export const html = maker((tag) => document.createElement(tag));
export const svg = maker((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));

/** Replace an element's children. Focus moves to the new element with the same `data-key`. */
export function fill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...present(children));
  if (focused) keyed(element, focused)?.focus({ preventScroll: true });
}

export const keyed = (root, key) => root.querySelector(`[data-key="${CSS.escape(key)}"]`);

/** Scroll a box, and not the page, so that one of its descendants is in sight. */
export function reveal(box, element) {
  if (!element) return;
  const outer = box.getBoundingClientRect();
  const inner = element.getBoundingClientRect();
  if (inner.top < outer.top + 2 * inner.height || inner.bottom > outer.bottom - inner.height) {
    box.scrollTop += inner.top - outer.top - (outer.height - inner.height) / 2;
  }
  if (inner.left < outer.left || inner.right > outer.right) {
    box.scrollLeft += inner.left - outer.left - (outer.width - inner.width) / 2;
  }
}

/** Make a group of controls one stop for Tab, with the arrow keys moving inside it. */
export function roving(group, selector) {
  const items = [...group.querySelectorAll(selector)];
  const enter = (chosen) => items.forEach((item) => (item.tabIndex = item === chosen ? 0 : -1));
  enter(items.find((item) => item.matches("[aria-current]")) ?? items[0]);
  group.addEventListener("focusin", ({ target }) => items.includes(target) && enter(target));
  group.addEventListener("keydown", (event) => {
    const at = items.indexOf(event.target);
    const moves = { ArrowLeft: at - 1, ArrowUp: at - 1, ArrowRight: at + 1, ArrowDown: at + 1 };
    const to = { ...moves, Home: 0, End: items.length - 1 }[event.key];
    if (at < 0 || to === undefined || event.altKey) return;
    event.preventDefault();
    items[to]?.focus();
  });
  return group;
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

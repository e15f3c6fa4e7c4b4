// The URL is the page's only state: `#/view?name=value&…`. It is a fragment, so it is never sent.
// The slash may be left out. It tells assistive tools that a link is not a jump within the page.

/** Each view's parameters when it was last shown. */
export const remembered = {};

/** Sends `change` at every change of the address, even one that draws nothing again. */
export const addressEvents = new EventTarget();

let listener;
let pressed = false; // the mouse is down on a link or a button
let owed = false; // a redraw is waiting for its release

export function current() {
  const [, view, query] = location.hash.match(/^#?\/?([^?]*)\??(.*)$/s);
  return { view, params: Object.fromEntries(new URLSearchParams(query)) };
}

/** The address of another view, in the same language and beside the same lesson. */
export function hrefOf(view, params = {}) {
  const { lang, lesson } = current().params;
  const all = Object.entries({ lang, lesson, ...params });
  const query = String(new URLSearchParams(all.filter(([, value]) => value != null)));
  return `#/${view}${query && "?"}${query.replaceAll("%2C", ",")}`;
}

/** The present address with some changes. A null takes a name away. */
function href(changes) {
  const { view, params } = current();
  return hrefOf(view, { ...params, ...changes });
}

/** The attributes of a link to the present address with some changes. */
export const linkTo = (changes) => lateLink(() => href(changes));

/** The address can change with no redraw, so this link calls `address` again when it is clicked. */
export const lateLink = (address) => ({
  href: address(),
  onclick: ({ currentTarget }) => (currentTarget.href = address()),
});

/** Change the address. `replace` adds no entry to the history, and `quiet` draws nothing again. */
export function go(changes, { replace = false, quiet = false } = {}) {
  const target = href(changes);
  history[replace || target === location.hash ? "replaceState" : "pushState"](null, "", target);
  remember();
  if (quiet) return;
  if (pressed) owed = true;
  else listener();
}

function remember() {
  const { view, params } = current();
  remembered[view || "map"] = params;
  addressEvents.dispatchEvent(new Event("change"));
}

export function watch(onChange) {
  listener = onChange;
  addEventListener("hashchange", remember);
  addEventListener("hashchange", onChange);
  remember();
  // Pressing a link ends an edit in a box. A redraw before its release would swallow the click.
  addEventListener(
    "mousedown",
    ({ target }) => (pressed = Boolean(target.closest("a, button"))),
    true,
  );
  const release = () => {
    if (owed) setTimeout(listener);
    pressed = owed = false;
  };
  for (const name of ["mouseup", "dragend", "keydown"]) addEventListener(name, release, true);
}

/** A parameter that is a whole number. */
export const whole = (text, otherwise = 0) => (/^\d{1,9}$/.test(text) ? Number(text) : otherwise);

/** A parameter that lists whole numbers. */
export const wholes = (text) =>
  (text ?? "")
    .split(",")
    .map((n) => whole(n, -1))
    .filter((n) => n >= 0);

/** Such a list, with one number put in or taken out. */
export function toggled(list, number) {
  const others = list.filter((other) => other !== number);
  return (others.length < list.length ? others : [...list, number]).join(",") || null;
}

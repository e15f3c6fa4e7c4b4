// The page's words, and numbers as its language writes them.

export const LANGUAGES = { en: "English", pl: "Polski" };
export let language;

const strings = {};
// In Polish, a number that is read with "stu" first takes "ze": ze 145, but z 1450.
const BEFORE_A_HUNDRED = /(?<=^|\s)z(?= 1\d\d(\d{3})*(?!\d))/g;

export async function loadStrings() {
  const load = async (code) => (strings[code] = await (await fetch(`${code}.json`)).json());
  await Promise.all(Object.keys(LANGUAGES).map(load));
}

/** Speak the language named, or else the browser's. */
export function speak(code) {
  const preferred = navigator.language.startsWith("pl") ? "pl" : "en";
  language = document.documentElement.lang = Object.hasOwn(LANGUAGES, code) ? code : preferred;
}

export function t(key, fields = {}) {
  const text = strings[language][key];
  if (text === undefined) throw new Error(`there is no string ${key}`);
  const filled = text.replace(/\{(\w+)\}/g, (_, name) => fields[name]);
  return language === "pl" ? filled.replace(BEFORE_A_HUNDRED, "ze") : filled;
}

/** Four digits, as heights have, read best with no separator. */
export function number(value, places = 0) {
  const digits = {
    minimumFractionDigits: places,
    maximumFractionDigits: places,
    useGrouping: Math.abs(value) >= 1e4,
  };
  return value.toLocaleString(language, digits).replace("-", "−");
}

/** A quantity, which may be unknown. */
export const measure = (value, unit, places = 0) =>
  value == null ? t("unknown") : `${number(value, places)}\u00a0${unit}`;

export const metres = (height, places = 0) => measure(height, "m", places);

/** `2 words`. Polish has three forms. */
export function counted(count, noun) {
  const form = new Intl.PluralRules(language).select(count);
  return `${number(count)}\u00a0${t(`${noun}.${form === "other" ? "many" : form}`)}`;
}

/** `49°10′44″`, with the seconds only where there are any. */
export function angle(degrees) {
  const total = Math.round(Math.abs(degrees) * 3600);
  const two = (part) => String(Math.floor(part)).padStart(2, "0");
  const seconds = total % 60 ? `${two(total % 60)}″` : "";
  return `${degrees < 0 ? "−" : ""}${Math.floor(total / 3600)}°${two((total / 60) % 60)}′${seconds}`;
}

export function position({ lat, lon }) {
  return `${angle(Math.abs(lat))}\u00a0${lat < 0 ? "S" : "N"}, ${angle(Math.abs(lon))}\u00a0${lon < 0 ? "W" : "E"}`;
}

export const octal = (address) => `#${address.toString(8)}`;
export const fileName = ({ name, generation }) => `${name}(${generation})`;

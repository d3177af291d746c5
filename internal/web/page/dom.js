// Making elements and writing numbers. Strings only ever become text nodes and attribute values, never markup.

/** @typedef {Node | string | false | null | undefined} Child */

/**
 * Makes an element. A function listens for the event of its name, a name that starts with -- is a CSS property,
 * and anything else is an attribute.
 * @param {string} selector a tag and its classes, as in "li.hit.card"
 * @param {Record<string, string | number | boolean | ((event: any) => unknown)>} properties
 * @param {...(Child | Child[])} children
 * @returns {HTMLElement}
 */
export function make(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  for (const [name, value] of Object.entries(properties)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (name.startsWith("--")) element.style.setProperty(name, String(value));
    else element.setAttribute(name, String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * Replaces an element's children, leaving out those that are false or absent.
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat()) if (child) element.append(child);
}

/** @type {(id: string) => HTMLElement} */
export const byID = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/**
 * Shows a fault, unless it is only a request that a newer one replaced.
 * @param {Error} error
 */
export function complain(error) {
  if (error.name === "AbortError") return;
  byID("problem").textContent = error.message;
  byID("problem").hidden = false;
}

/** @type {Record<string, number>} */
const hues = { PER: 340, PERSON: 340, LOC: 145, PLACE: 145, GPE: 145, ORG: 212, NORP: 275, DATE: 28, WHEN: 28, MONEY: 182, PERCENT: 75 };

/**
 * @param {string} type
 * @returns {number} its place in a list of types: people first
 */
export const typeRank = (type) => [...Object.keys(hues), type].indexOf(type);

/**
 * Colours words as an entity. Its type is written too, so that colour is never the only sign.
 * @param {string} type
 * @param {...(Child | Child[])} words
 * @returns {HTMLElement}
 */
export function entity(type, ...words) {
  const hue = Object.hasOwn(hues, type) ? hues[type] : [...type].reduce((sum, c) => (sum * 31 + c.charCodeAt(0)) % 360, 0);
  return make("span.entity", { "--hue": hue }, ...words, make("small", {}, type));
}

/** @type {(share: number) => string} */
export const percent = (share) => (share < 0.005 ? "<1%" : `${Math.round(share * 100)}%`);

/** @type {(n: number, unit: string) => string} */
export const count = (n, unit) => `${n.toLocaleString("en-GB")} ${unit}${n === 1 ? "" : "s"}`;

/**
 * @param {number} seconds
 * @returns {string} such as 4:07 or 1:04:07
 */
export function clock(seconds) {
  const [h, m, s] = [seconds / 3600, (seconds / 60) % 60, seconds % 60].map(Math.floor);
  const padded = (/** @type {number} */ n) => String(n).padStart(2, "0");
  return h ? `${h}:${padded(m)}:${padded(s)}` : `${m}:${padded(s)}`;
}

/** @type {(seconds: number) => string} */
export const duration = (seconds) =>
  seconds >= 3600 ? `${Math.floor(seconds / 3600)} h ${Math.floor(seconds / 60) % 60} min`
  : seconds >= 90 ? `${Math.round(seconds / 60)} min`
  : `${Math.round(seconds)} s`;

/**
 * @param {string} date as 2008, 2008-03 or 2008-03-14
 * @returns {string} as people write it
 */
export function writtenDate(date) {
  const parsed = new Date(date);
  if (date.length < 7 || date.length > 10 || isNaN(parsed.getTime())) return date;
  return parsed.toLocaleDateString("en-GB", { timeZone: "UTC", year: "numeric", month: "short", day: date.length > 7 ? "numeric" : undefined });
}

/**
 * Lets two keys move the focus among some of an element's descendants.
 * @param {HTMLElement} parent
 * @param {string} selector
 * @param {string} back
 * @param {string} forward
 */
export function rove(parent, selector, back, forward) {
  parent.addEventListener("keydown", (event) => {
    if ((event.key !== back && event.key !== forward) || event.altKey || event.metaKey) return;
    const all = /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);
    const at = all.findIndex((element) => element === event.target);
    if (at < 0) return;
    event.preventDefault();
    all[at + (event.key === back ? -1 : 1)]?.focus();
  });
}

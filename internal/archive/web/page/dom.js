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
  byID("notice").hidden = true;
  byID("problem").textContent = error.message;
  byID("problem").hidden = false;
}

let noticeTimer = 0;

/** @param {...Child} children what has been done, shown for a while */
export function announce(...children) {
  fill(byID("notice"), ...children);
  byID("notice").hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => (byID("notice").hidden = true), 12_000);
}

/**
 * Joins texts by dots, each in its own direction, so that a Hebrew title cannot turn a date round.
 * @param {(string | false | undefined)[]} texts
 * @returns {Child[]}
 */
export const dotted = (texts) => texts.filter(Boolean).flatMap((text, i) => [i > 0 && " · ", make("bdi", {}, text)]);

/** @type {Record<string, number>} */
const hues = { PER: 340, PERSON: 340, LOC: 145, PLACE: 145, GPE: 145, ORG: 212, NORP: 275, DATE: 28, WHEN: 28, MONEY: 182, PERCENT: 75 };

/**
 * @param {string} type
 * @returns {number} its place in a list of types: people first
 */
export const typeRank = (type) => [...Object.keys(hues), type].indexOf(type);

/** @type {Record<string, string>} */
const typeTitles = { PER: "People", LOC: "Places", ORG: "Organisations", NORP: "Peoples, groups", DATE: "Dates", MONEY: "Money", PERCENT: "Percentages" };

/** @type {(type: string) => string} in words that a reader knows, if it is one of the built-in model's */
export const typeTitle = (type) => (Object.hasOwn(typeTitles, type) ? typeTitles[type] : type);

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

/**
 * Goes by most of the letters, since a browser goes by the first, which may be that of a foreign name.
 * @param {string} text
 * @returns {"ltr" | "rtl"}
 */
export function direction(text) {
  const letters = (/** @type {RegExp} */ pattern) => text.match(pattern)?.length ?? 0;
  return 5 * letters(/[\p{sc=Hebrew}\p{sc=Arabic}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}]/gu) > 2 * letters(/\p{L}/gu) ? "rtl" : "ltr";
}

/** @type {(share: number) => string} */
export const percent = (share) => (share < 0.005 ? "<1%" : share > 0.994 ? ">99%" : `${Math.round(share * 100)}%`);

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
 * @param {(step: 1 | -1) => Promise<unknown>} [extend] is asked for more when the keys run past an end
 */
export function rove(parent, selector, back, forward, extend) {
  parent.addEventListener("keydown", async (event) => {
    if ((event.key !== back && event.key !== forward) || event.altKey || event.metaKey) return;
    const from = document.activeElement;
    if (!(from instanceof HTMLElement && from.matches(selector))) return;
    event.preventDefault();
    const step = event.key === back ? -1 : 1;
    const next = () => {
      const all = /** @type {HTMLElement[]} */ ([...parent.querySelectorAll(selector)]);
      return all[all.indexOf(from) + step];
    };
    if (!next()) await extend?.(step).catch(complain);
    next()?.focus();
  });
}

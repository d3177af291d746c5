// All that the page shows follows from its address, so any view can be bookmarked, and Back works.
import { encode } from "./api.js";
import { make } from "./dom.js";

/** @typedef {import("./api.js").Parameters} Parameters */
/** @typedef {import("./dom.js").Child} Child */

/** The parameters that say which transcript is open, and where. The rest are the search. */
export const closed = { open: "", at: "", word: "", words: "" };

/** @type {() => Record<string, string>} */
export const current = () => Object.fromEntries(new URLSearchParams(location.search));

/** @param {Parameters} parameters the whole of the new address */
export function go(parameters) {
  const search = encode(parameters);
  if (search !== (location.search || "?")) history.pushState(null, "", search);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** @type {(changes: Parameters) => void} */
export const change = (changes) => go({ ...current(), ...changes });

/**
 * Makes a link to this page with some parameters changed.
 * @param {string} selector
 * @param {Parameters} changes
 * @param {...(Child | Child[])} children
 * @returns {HTMLElement}
 */
export function link(selector, changes, ...children) {
  /** @param {MouseEvent} event */
  const click = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    change(changes);
  };
  return make(selector, { href: encode({ ...current(), ...changes }), click }, ...children);
}

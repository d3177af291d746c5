// All that the page shows follows from its address, so any view can be bookmarked, and Back works.
import { encode } from "./api.js";
import { make } from "./dom.js";

/** @typedef {import("./api.js").Parameters} Parameters */
/** @typedef {import("./dom.js").Child} Child */

/** The parameters that say which transcript is open, and where. The rest are the search. */
export const closed = { open: "", at: "", word: "", words: "", t: "" };

/** Those that say what is listed. */
export const unlisted = { q: "", expression: "", name: "", of: "", view: "", period: "" };

/** @type {() => Record<string, string>} */
export const current = () => Object.fromEntries(new URLSearchParams(location.search));

/** @param {Parameters} parameters the whole of the new address */
export function go(parameters) {
  const search = encode(parameters);
  if (search !== (location.search || "?")) {
    dispatchEvent(new Event("leave"));
    const isSameList = encode({ ...current(), ...closed }) === encode({ ...parameters, ...closed });
    history.pushState(isSameList ? { shown: history.state?.shown } : {}, "", search);
  }
  dispatchEvent(new PopStateEvent("popstate"));
}

/**
 * Notes where the reader is, for Reload and Back, without making a new step in the history.
 * @param {Parameters} changes to the address
 * @param {object} state what a bookmark need not have
 */
export function remember(changes, state = {}) {
  history.replaceState({ ...history.state, ...state }, "", encode({ ...current(), ...changes }));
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

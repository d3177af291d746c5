// Menus of files to save.
import { encode, request } from "./api.js";
import { complain, make } from "./dom.js";

/**
 * Fetches the file first, so that a fault is shown in the page and not saved.
 * @param {string} address
 */
async function save(address) {
  const response = await request(address);
  const disposition = response.headers.get("Content-Disposition") ?? "";
  const [, encoded, plain] = disposition.match(/filename\*=utf-8''(.*)|filename="?([^"]*)/) ?? [];
  const href = URL.createObjectURL(await response.blob());
  make("a", { href, download: encoded ? decodeURIComponent(encoded) : plain }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * @param {string} label
 * @param {"hits" | "recording" | "corrections"} what
 * @param {import("./api.js").Parameters} parameters
 * @param {Record<string, string>} formats with their labels
 * @returns {HTMLElement}
 */
export function exportMenu(label, what, parameters, formats = { csv: "Spreadsheet (CSV)", json: "JSON" }) {
  const links = Object.entries(formats).map(([format, text]) => {
    const href = `export/${what}${encode({ ...parameters, format })}`;
    const click = (/** @type {Event} */ event) => {
      event.preventDefault();
      menu.removeAttribute("open");
      menu.querySelector("summary")?.focus();
      save(href).catch(complain);
    };
    return make("a", { href, click }, text);
  });
  const focusout = (/** @type {FocusEvent} */ event) => menu.contains(/** @type {Node} */ (event.relatedTarget)) || menu.removeAttribute("open");
  const menu = make("details.menu", { focusout }, make("summary.quiet", {}, label), make("div", {}, links));
  return menu;
}

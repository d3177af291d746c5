// Starts the page, and keeps the form, the results and the transcript in step with its address.
import { encode, get } from "./api.js";
import { byID, complain, count, make, writtenDate } from "./dom.js";
import { enablePlayer } from "./player.js";
import { markOpenHit, showResults } from "./results.js";
import { change, closed, current, go } from "./route.js";
import { offerSuggestions } from "./suggest.js";
import { showTranscript } from "./transcript.js";

/** @typedef {import("./api.js").Archive} Archive */

const form = /** @type {HTMLFormElement} */ (byID("search"));
const box = /** @type {HTMLInputElement} */ (byID("q"));

/** @type {() => (HTMLInputElement | HTMLSelectElement)[]} */
const controls = () => [...form.querySelectorAll("[name]")].map((control) => /** @type {HTMLInputElement} */ (control));

/** The search whose results are shown. Opening a transcript leaves them as they are. */
let shown = "";

/** @param {Archive} archive */
function addFilters(archive) {
  const option = (/** @type {string} */ value) => make("option", { value }, value);
  form.querySelector("[name=type]")?.append(...archive.types.map(option));
  byID("sound").hidden = !archive.by_sound;
  for (const [i, { name, values, more }] of archive.fields.entries()) {
    if (name === "date" || name === "audio") continue;
    const control = more
      ? [make("input", { name: `meta.${name}`, list: `values-${i}`, placeholder: "Any" }), make("datalist", { id: `values-${i}` }, values.map(option))]
      : make("select", { name: `meta.${name}` }, make("option", { value: "" }, "Any"), values.map(option));
    byID("clear").before(make("label", {}, name.replace(/^./u, (first) => first.toUpperCase()).replaceAll("_", " "), control));
  }
}

/**
 * Fills the form from the address.
 * @returns {Record<string, string>} the search
 */
function readAddress() {
  const address = current();
  /** @type {Record<string, string>} */
  const search = {};
  for (const control of controls()) {
    const value = address[control.name] ?? "";
    if (control.value !== value) control.value = value; // setting it would lose a date that is half typed
    if (control instanceof HTMLSelectElement && control.value !== value) control.add(new Option(value, value, false, true));
    if (value) search[control.name] = value;
  }
  const filters = Object.keys(search).filter((name) => name !== "q").length;
  byID("filter-count").textContent = filters ? `· ${filters} set` : "";
  return search;
}

/** @param {Archive} archive */
async function show(archive) {
  byID("problem").hidden = true;
  const search = readAddress();
  document.title = [search.q, archive.name, "Lattent"].filter(Boolean).join(" · ");
  const parts = [showTranscript(current())];
  if (shown !== encode(search)) {
    shown = encode(search);
    parts.push(showResults(search, archive));
  }
  markOpenHit();
  await Promise.all(parts).catch(complain);
}

function submit() {
  shown = ""; // the archive may have grown
  go(Object.fromEntries(controls().map((control) => [control.name, control.value.trim()])));
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  const typing = event.target instanceof Element && event.target.matches("input, select");
  if (typing || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Escape" && current().open) change(closed);
  if (event.key === "/") {
    event.preventDefault();
    if (!box.offsetParent) change(closed); // on a phone, the transcript hides the form
    box.focus();
    box.select();
  }
}

async function start() {
  form.addEventListener("submit", (event) => event.preventDefault());
  /** @type {Archive} */
  const archive = await get("archive");
  const years = [...new Set([archive.first_date, archive.last_date].flatMap((date) => (date ? [writtenDate(date.slice(0, 7))] : [])))];
  byID("holdings").textContent = [archive.name, count(archive.recordings, "recording"), years.join(" to ")].filter(Boolean).join(" · ");
  addFilters(archive);
  if (archive.audio) enablePlayer();
  offerSuggestions(box, submit);
  form.addEventListener("submit", submit);
  byID("filters").addEventListener("change", (event) => {
    // A date changes with each digit of its year that is typed.
    if (!(event.target instanceof HTMLInputElement && event.target.type === "date" && event.target.value.startsWith("0"))) submit();
  });
  byID("clear").addEventListener("click", () => go({ q: box.value.trim() }));
  addEventListener("popstate", () => show(archive));
  addEventListener("keydown", shortcut);
  for (const action of ["pointerup", "keydown"]) addEventListener(action, () => (byID("problem").hidden = true), true);
  const typed = box.value;
  const loading = show(archive);
  box.value ||= typed;
  if (byID("filter-count").textContent) byID("filters").setAttribute("open", "");
  if (!current().q && !current().open && matchMedia("(pointer: fine)").matches) box.focus();
  await loading;
}

start().catch(complain);

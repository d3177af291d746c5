// Starts the page, and keeps the form, the results and the transcript in step with its address and with the archive.
import { encode, get } from "./api.js";
import { announce, byID, complain, count, dotted, fill, make, typeTitle, writtenDate } from "./dom.js";
import { allowEditing } from "./edit.js";
import { enablePlayer, toggle } from "./player.js";
import { markOpenHit, showResults } from "./results.js";
import { change, closed, current, go, remember, unlisted } from "./route.js";
import { offerSuggestions } from "./suggest.js";
import { playOpen, showTranscript } from "./transcript.js";

/** @typedef {import("./api.js").Archive} Archive */

const form = /** @type {HTMLFormElement} */ (byID("search"));
const box = /** @type {HTMLInputElement} */ (byID("q"));
const pollEvery = 4000; // milliseconds

/** @type {() => HTMLInputElement[]} */
const controls = () => [...form.querySelectorAll("[name]")].map((control) => /** @type {HTMLInputElement} */ (control));

/** @type {Archive} */
let archive;
/** The search whose results are shown. Opening a transcript leaves them as they are. */
let shown = "";

/** Shows what the archive holds, and offers its filters. */
function describe() {
  const years = [...new Set([archive.first_date, archive.last_date].flatMap((date) => (date ? [writtenDate(date.slice(0, 7))] : [])))];
  fill(byID("holdings"), dotted([archive.name, count(archive.recordings, "recording"), years.join(" to ")]));
  const option = (/** @type {string} */ value) => make("option", { value }, value);
  const types = /** @type {HTMLElement} */ (form.querySelector("[name=type]"));
  fill(types, types.firstChild, archive.types.map((value) => make("option", { value }, typeTitle(value))));
  byID("sound").hidden = !archive.by_sound;
  const focused = document.activeElement?.getAttribute("name");
  const fields = archive.fields.filter(({ name }) => name !== "date" && name !== "audio").map((field) => ({ ...field, key: `meta.${field.name}` }));
  if (archive.speakers.values.length) fields.unshift({ ...archive.speakers, key: "speaker" });
  fill(byID("fields"), fields.map(({ name, key, values, more }, i) => {
    const control = more
      ? [make("input", { name: key, list: `values-${i}`, placeholder: "Any" }), make("datalist", { id: `values-${i}` }, values.map(option))]
      : make("select", { name: key }, make("option", { value: "" }, "Any"), values.map(option));
    return make("label", {}, name.replace(/^./u, (first) => first.toUpperCase()).replaceAll("_", " "), control);
  }));
  controls().find((control) => control.name === focused)?.focus();
  allowEditing(archive);
}

/** @returns {Promise<boolean>} whether the archive has changed */
async function refresh() {
  /** @type {Archive} */
  const now = await get("archive");
  if (JSON.stringify(now) === JSON.stringify(archive)) return false;
  const typed = valuesOfForm();
  archive = now;
  describe();
  fillForm(typed);
  return true;
}

/** @type {() => Record<string, string>} */
const valuesOfForm = () => Object.fromEntries(controls().map((control) => [control.name, control.type === "checkbox" && !control.checked ? "" : control.value]));

/** @param {Record<string, string>} values */
function fillForm(values) {
  for (const control of controls()) {
    const value = values[control.name] ?? "";
    if (control.type === "checkbox") control.checked = value === "true" || value === "1";
    else if (control.value !== value) control.value = value;
    if (control instanceof HTMLSelectElement && control.value !== value) control.add(new Option(value, value, false, true));
  }
}

/**
 * @returns {Record<string, string>} all of the address but the open transcript. A filter that the form lacks stays, so
 *   that the server can say what is wrong with it.
 */
function searchOfAddress() {
  const isKnown = (/** @type {string} */ name) => name in unlisted || name === "speaker" || name.startsWith("meta.") || controls().some((control) => control.name === name);
  return Object.fromEntries(Object.entries(current()).filter(([name, value]) => value && isKnown(name)));
}

async function show() {
  byID("problem").hidden = true;
  const [search, scroll] = [searchOfAddress(), history.state?.scroll];
  fillForm(search);
  const filters = Object.keys(search).filter((name) => !(name in unlisted)).length;
  byID("filter-count").textContent = filters ? `· ${filters} set` : "";
  document.title = [search.name ?? search.q, archive.name, "Lattent"].filter(Boolean).join(" · ");
  const parts = [showTranscript(current())];
  if (shown !== encode(search)) {
    shown = encode(search);
    if (scroll === undefined) scrollTo(0, 0);
    parts.push(showResults(search, archive));
  }
  markOpenHit();
  await Promise.all(parts).catch(complain);
  if (scroll !== undefined) scrollTo(0, scroll);
}

/** Shows the same place again, as the archive is now. */
function reload() {
  dispatchEvent(new Event("leave"));
  shown = "";
  return show();
}

/** @param {boolean} isNewQuery otherwise only a filter has changed */
function submit(isNewQuery) {
  const values = Object.entries(valuesOfForm()).map(([name, value]) => [name, value.trim()]);
  shown = ""; // the archive may have grown
  go({ ...searchOfAddress(), ...(isNewQuery && { ...unlisted, "meta.date": "" }), ...Object.fromEntries(values) });
}

/** @param {KeyboardEvent} event */
function shortcut(event) {
  const matches = (/** @type {string} */ selector) => event.target instanceof Element && event.target.matches(selector);
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  // Space has its own work in a field, on most buttons and in the player's controls.
  const isSpaceFree = !matches("input, select, summary, audio, video, button:not(.play, .utterance > button)");
  if (event.key === "F8" || (event.key === " " && isSpaceFree) || (event.key === "k" && !matches("input, select"))) {
    if (toggle() || playOpen()) event.preventDefault();
  }
  if (matches("input, select, dialog *")) return;
  if (event.key === "Escape" && current().open) change(closed);
  if (event.key === "/") {
    event.preventDefault();
    if (!box.offsetParent) change(closed); // on a phone, the transcript hides the form
    box.focus();
    box.select();
  }
}

async function poll() {
  const before = archive.revision;
  if (document.hidden || !(await refresh())) return;
  const { q, name, open } = current();
  if (!q && !name && !open) await reload();
  else if (before !== archive.revision) announce("The archive has changed. ", make("button.quiet", { click: reload }, "Show it as it is now"));
}

async function start() {
  form.addEventListener("submit", (event) => event.preventDefault());
  history.scrollRestoration = "manual";
  const typed = box.value;
  await refresh();
  if (archive.audio) enablePlayer();
  offerSuggestions(box, () => submit(true));
  form.addEventListener("submit", () => submit(true));
  byID("filters").addEventListener("change", () => submit(false));
  byID("clear").addEventListener("click", () => go({ ...Object.fromEntries(Object.keys(unlisted).map((name) => [name, current()[name]])), q: box.value.trim(), period: "" }));
  addEventListener("popstate", show);
  addEventListener("corrected", () => refresh().then(reload, complain));
  addEventListener("keydown", shortcut);
  for (const moment of ["leave", "scrollend", "pagehide"]) addEventListener(moment, () => byID("found").offsetParent && remember({}, { scroll: scrollY }));
  for (const action of ["pointerup", "keydown"]) addEventListener(action, () => (byID("problem").hidden = true), true);
  const loading = show();
  box.value ||= typed;
  if (byID("filter-count").textContent) byID("filters").setAttribute("open", "");
  if (!location.search && matchMedia("(pointer: fine)").matches) box.focus();
  await loading;
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, pollEvery));
    await poll().catch(() => {}); // the reader's next step will report a server that has gone
  }
}

start().catch(complain);

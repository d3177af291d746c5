// What a search finds or, with no query, what the archive holds.
import { get, latestOnly } from "./api.js";
import { hitCard, mostMentioned, recordingCard, together } from "./cards.js";
import { byID, complain, count, fill, make, rove } from "./dom.js";
import { current } from "./route.js";
import { timeline } from "./timeline.js";

/** @typedef {import("./api.js").Archive} Archive */
/** @typedef {import("./dom.js").Child} Child */
/** @typedef {import("./api.js").Hit} Hit */
/** @typedef {import("./api.js").Recording} Recording */

const pageSize = 25;
const mostHits = 1000;
const nextSignal = latestOnly();
const [found, summary, overview, results] = ["found", "summary", "overview", "results"].map(byID);
rove(results, "a", "ArrowUp", "ArrowDown");

/**
 * @param {Record<string, string>} search the query and the filters
 * @param {Archive} archive
 */
export async function showResults(search, archive) {
  const signal = nextSignal();
  const { q, sound, ...filters } = search;
  if (found.contains(document.activeElement)) found.focus({ preventScroll: true }); // what has the focus is about to go
  found.setAttribute("aria-busy", "true");
  await (q ? showHits(search, filters, archive, signal) : showHoldings(filters, signal));
}

/**
 * @param {Record<string, string>} search
 * @param {Record<string, string>} filters
 * @param {Archive} archive
 * @param {AbortSignal} signal
 */
async function showHits(search, filters, archive, signal) {
  const list = make("ol");
  const first = extend(list, signal, async (shown) => {
    const limit = Math.min(Math.max(2 * shown, pageSize), mostHits);
    /** @type {Hit[]} */
    const hits = await get("search", { ...search, limit }, signal);
    const missed = hits.filter((hit) => hit.found !== "transcript").length;
    const hint = Object.keys(filters).length ? "Try fewer filters." : archive.by_sound && !search.sound ? "Under Filters, try searching by sound." : "Try fewer words.";
    summary.textContent = hits.length === 0 ? `Nothing was found for “${search.q}”. ${hint}`
      : `${hits.length === limit ? "The likeliest " : ""}${count(hits.length, "hit")} for “${search.q}”${missed ? `, ${missed} of them not in the transcript` : ""}`;
    return { items: hits.slice(shown).map(hitCard), more: hits.length === limit && limit < mostHits };
  });
  const cards = first.then((hits) => hits.length === 0 ? [] : Promise.all([
    Boolean(archive.first_date) && get("timeline", search, signal).then((days) => timeline(days, search.from ?? archive.first_date, search.to ?? archive.last_date)),
    get("together", { ...filters, q: search.q, type: "", limit: 8 }, signal).then(together),
  ]));
  await present(first.then(() => [list.parentElement]), cards, signal);
}

/**
 * Shows a list under its overview. Counting every hit can take far longer than finding the best, so the list waits
 * only a moment, which mostly saves it from being pushed down under the pointer.
 * @param {Promise<Child[]>} list
 * @param {Promise<Child[]>} cards
 * @param {AbortSignal} signal
 */
async function present(list, cards, signal) {
  /** @type {Child[]} */
  let children = [];
  const settled = cards.catch(() => {}); // the fault is thrown below
  try {
    children = await list;
    await Promise.race([settled, new Promise((resolve) => setTimeout(resolve, 300))]);
  } finally {
    signal.throwIfAborted();
    fill(overview);
    fill(results, children);
    if (children.length === 0) summary.textContent = "";
    found.setAttribute("aria-busy", "false");
    markOpenHit();
  }
  fill(overview, await cards);
}

/**
 * Adds a page of items to a list, and a button after it if there are more.
 * @param {HTMLElement} list
 * @param {AbortSignal} signal
 * @param {(shown: number) => Promise<{items: HTMLElement[], more: boolean}>} next
 * @returns {Promise<HTMLElement[]>} the items
 */
async function extend(list, signal, next) {
  const { items, more } = await next(list.children.length);
  const holder = list.parentElement ?? make("div", {}, list);
  list.append(...items);
  list.nextElementSibling?.remove();
  if (more) {
    const click = () => {
      button.setAttribute("disabled", "");
      extend(list, signal, next).then((added) => added[0]?.querySelector("a")?.focus(), complain).finally(() => button.removeAttribute("disabled"));
    };
    const button = make("button.quiet.more", { click }, "Show more");
    holder.append(button);
  }
  return items;
}

/** Shows which hit the open transcript belongs to. */
export function markOpenHit() {
  const { word, at } = current();
  for (const card of results.querySelectorAll(".hit")) card.setAttribute("aria-current", String(card.getAttribute("data-at") === `${word} ${at}`));
}

/**
 * @param {Record<string, string>} filters
 * @param {AbortSignal} signal
 */
async function showHoldings(filters, signal) {
  const list = make("ol.recordings");
  const first = extend(list, signal, async (skip) => {
    /** @type {Recording[]} */
    const recordings = await get("recordings", { ...filters, skip, limit: pageSize }, signal);
    const more = recordings.length === pageSize;
    if (more) recordings.pop();
    for (const { id } of recordings) offerRecording(id);
    summary.textContent = skip + recordings.length ? "" : "No recordings were found.";
    return { items: recordings.map(recordingCard), more };
  });
  const cards = get("entities", { ...filters, limit: 1000 }, signal).then((names) => [mostMentioned(names)]);
  await present(first.then((shown) => [shown.length > 0 && make("h2.heading", {}, "Recordings"), list.parentElement]), cards, signal);
}

/** @param {string} id to suggest in the filter of recordings */
function offerRecording(id) {
  const ids = /** @type {HTMLDataListElement} */ (byID("recording-ids"));
  if (![...ids.options].some((option) => option.value === id)) ids.append(new Option(id, id));
}

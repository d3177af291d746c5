// What a search finds, a name's page or, with neither, what the archive holds.
import { Refusal, get, latestOnly, sentence } from "./api.js";
import { hitCard, mostMentioned, recordingCard, together } from "./cards.js";
import { correctionsView } from "./corrections.js";
import { byID, complain, count, fill, make, rove, writtenDate } from "./dom.js";
import { exportMenu } from "./download.js";
import { nameHead } from "./name.js";
import { change, closed, current, remember } from "./route.js";
import { timeline } from "./timeline.js";

/** @typedef {import("./api.js").Archive} Archive */
/** @typedef {import("./dom.js").Child} Child */
/** @typedef {import("./api.js").Recording} Recording */
/** @typedef {Record<string, string>} Search */
/** @typedef {{summary: string, list: Child[], subject?: Child, actions?: Child[], cards?: Promise<Child[]>}} View */

const pageSize = 25;
const largestPage = 1000;
const nextSignal = latestOnly();
const [found, summary, overview, results] = ["found", "summary", "overview", "results"].map(byID);
/** Adds the next page of the list, if there is one. */
let showMore = async () => {};
rove(results, "a", "ArrowUp", "ArrowDown", async (step) => step > 0 && showMore());

/**
 * @param {Search} search the query and the filters
 * @param {Archive} archive
 */
export async function showResults(search, archive) {
  const signal = nextSignal();
  const { q, expression, sound, name, of, view, ...filters } = search;
  if (found.contains(document.activeElement)) found.focus({ preventScroll: true }); // what has the focus is about to go
  found.setAttribute("aria-busy", "true");
  showMore = async () => {};
  const span = search.period ? [] : [search.from ?? archive.first_date, search.to ?? archive.last_date];
  const warnings = get("warnings", filters, signal).then((all) => all.map((/** @type {string} */ text) => make("p.warning", {}, sentence(text))), () => []);
  const making = view === "corrections" ? correctionsView(search, signal)
    : name ? nameView({ ...filters, q: name, type: of }, span, signal)
    : q ? searchView({ ...filters, q, expression, sound }, archive.first_date ? span : undefined, signal)
    : holdingsView(filters, signal);
  /** @type {View} */
  const made = await making.catch((error) => ({ summary: "", list: [], subject: faultIn(error, q) }));
  // Counting every hit can take far longer than finding the best, so the list waits only a moment for its overview.
  await Promise.race([made.cards?.catch(() => {}), new Promise((resolve) => setTimeout(resolve, 300))]);
  const shownWarnings = await warnings;
  signal.throwIfAborted();
  fill(byID("warnings"), shownWarnings);
  fill(byID("subject"), made.subject);
  fill(byID("actions"), ["period", "meta.date"].map((key) => search[key] && periodButton(key, search[key])), made.actions ?? []);
  fill(overview);
  fill(results, made.list);
  summary.textContent = made.summary;
  found.setAttribute("aria-busy", "false");
  markOpenHit();
  fill(overview, (await made.cards) ?? []);
}

/** @type {(key: string, date: string) => HTMLElement} */
const periodButton = (key, date) =>
  make("button.quiet.period", { click: () => change({ ...closed, [key]: "" }), title: "Show all dates again" }, `Only ${writtenDate(date)} ✕`);

/**
 * @param {Error} error
 * @param {string} query in which the place of a fault is marked
 * @returns {HTMLElement}
 */
function faultIn(error, query = "") {
  const at = error instanceof Refusal && error.column ? error.column - 1 : -1;
  const letters = [...query];
  return make("p.warning", { role: "alert" }, error.message,
    at >= 0 && make("code", {}, letters.slice(0, at).join(""), make("mark", {}, letters[at] ?? " "), letters.slice(at + 1).join("")));
}

/**
 * Lists hits, as many as were shown when this place in the history was left. Later pages are of the archive as it
 * was at the first, so each hit comes once.
 * @param {Search} search
 * @param {AbortSignal} signal
 * @returns {Promise<{list: HTMLElement, total: number, more: boolean, pinned: import("./api.js").Parameters}>}
 */
async function listHits(search, signal) {
  const wanted = Math.min(history.state?.shown ?? pageSize, largestPage);
  /** @type {import("./api.js").Hits} */
  const first = await get("hits", { ...search, limit: Math.max(wanted, pageSize) }, signal);
  const pinned = { ...search, as_of: first.as_of };
  const list = await paged("ol", async (skip) => {
    const limit = Math.min(Math.max(skip, pageSize), largestPage);
    /** @type {import("./api.js").Hits} */
    const page = skip === 0 ? first : await get("hits", { ...pinned, skip, limit, count: 1 }, signal);
    return { items: page.hits.map(hitCard), more: page.more || skip + page.hits.length < page.total };
  });
  return { list, total: first.total, more: first.more, pinned };
}

/**
 * @param {Search} search
 * @param {(string | undefined)[] | undefined} span of the timeline, if there is to be one
 * @param {AbortSignal} signal
 * @returns {Promise<View>}
 */
async function searchView(search, span, signal) {
  const { q, expression, sound, ...filters } = search;
  const { list, total, more, pinned } = await listHits(search, signal);
  if (total === 0) {
    const hint = Object.keys(filters).length ? "Try fewer filters." : !expression && /\b(AND|OR|NOT|NEAR)\b|\*/.test(q) ? "To use operators, tick the box above." : "Try fewer words.";
    return { summary: `Nothing was found for “\u2068${q}\u2069”. ${hint}`, list: [] };
  }
  return {
    summary: `${more ? "More than " : ""}${count(total, "hit")} for “${/[^\0-\u058f]/.test(q) ? `\u2068${q}\u2069` : q}”, the likeliest first`,
    actions: [exportMenu("Export all", "hits", pinned)],
    list: [list],
    cards: Promise.all([
      span && get("timeline", pinned, signal).then((days) => timeline(days, span)),
      !expression && get("together", { ...filters, q, type: "", limit: 8 }, signal).then(together),
    ]),
  };
}

/**
 * @param {Search} search
 * @param {(string | undefined)[]} span
 * @param {AbortSignal} signal
 * @returns {Promise<View>}
 */
async function nameView(search, span, signal) {
  const [name, { list, pinned }] = await Promise.all([get("name", { ...search, limit: 12 }, signal), listHits({ ...search, mentions: "true" }, signal)]);
  const { subject, cards } = nameHead(name, span);
  return { subject, summary: "", actions: [exportMenu("Export all", "hits", pinned)], list: [make("h2.heading", {}, "Mentions"), list], cards: Promise.resolve(cards) };
}

/**
 * Makes a list with its first page, and a button after it while there are more.
 * @param {string} selector
 * @param {(shown: number) => Promise<{items: HTMLElement[], more: boolean}>} next
 * @returns {Promise<HTMLElement>}
 */
async function paged(selector, next) {
  const list = make(selector);
  const extend = async () => {
    if (button.hidden || button.hasAttribute("disabled")) return;
    button.setAttribute("disabled", "");
    const { items, more } = await next(list.children.length).finally(() => button.removeAttribute("disabled"));
    list.append(...items);
    button.hidden = !more;
    if (!more) button.remove();
    if (list.isConnected) remember({}, { shown: list.children.length });
    return items[0];
  };
  const button = make("button.quiet.more", { click: () => extend().then((added) => added?.querySelector("a")?.focus(), complain) }, "Show more");
  const holder = make("div", {}, list, button);
  await extend();
  showMore = async () => void (await extend());
  return holder;
}

/** Shows which hit the open transcript belongs to. */
export function markOpenHit() {
  const { word, at } = current();
  for (const card of results.querySelectorAll(".hit")) card.setAttribute("aria-current", String(card.getAttribute("data-at") === `${word} ${at}`));
}

/**
 * @param {Search} filters
 * @param {AbortSignal} signal
 * @returns {Promise<View>}
 */
async function holdingsView(filters, signal) {
  const cards = get("entities", { ...filters, limit: 1000 }, signal).then((names) => [mostMentioned(names)]);
  cards.catch(() => {}); // the list has the same fault
  const seen = new Set();
  let skip = 0;
  const list = await paged("ol.recordings", async () => {
    const limit = Math.min(skip ? pageSize : history.state?.shown ?? pageSize, largestPage - 1);
    /** @type {Recording[]} */
    const recordings = await get("recordings", { ...filters, skip, limit: limit + 1 }, signal);
    const fresh = recordings.slice(0, limit).filter(({ id }) => !seen.has(id) && seen.add(id)); // the archive may have grown
    fresh.forEach(offerRecording);
    skip += limit;
    return { items: fresh.map(recordingCard), more: recordings.length > limit };
  });
  return { summary: seen.size ? "" : "No recordings were found.", list: [seen.size > 0 && make("h2.heading", {}, "Recordings"), list], cards };
}

/** @param {Recording} recording to suggest in the filter, by its title too */
function offerRecording({ id, metadata }) {
  const ids = /** @type {HTMLDataListElement} */ (byID("recording-ids"));
  if (![...ids.options].some((option) => option.value === id)) ids.append(new Option(metadata.title || id, id));
}

// A recording's transcript, with its entities coloured and its doubtful words shaded.
import { get, latestOnly } from "./api.js";
import { byID, clock, complain, entity, fill, make, percent, rove, writtenDate } from "./dom.js";
import { canPlay, follow, play } from "./player.js";
import { change, closed } from "./route.js";
import { alternativesAt } from "./why.js";

/** @typedef {import("./api.js").Recording} Recording */
/** @typedef {import("./api.js").Transcript} Transcript */
/** @typedef {import("./api.js").Utterance} Utterance */

const pageSize = 50;
const doubtfulBelow = 0.7;
const reader = byID("reader");
const nextSignal = latestOnly();
rove(reader, ".utterance > button", "ArrowUp", "ArrowDown");
rove(reader, ".utterance > button, .word", "ArrowLeft", "ArrowRight");

/** The open recording and the words of it that are shown, so that the one being played can be marked. */
let open = { id: "", words: /** @type {{element: HTMLElement, start: number, end: number}[]} */ ([]) };
/** Where the focus and the page were when the transcript was opened. */
let origin = { element: /** @type {Element | null} */ (null), scroll: 0 };

follow((recording, seconds) => {
  reader.querySelector(".heard")?.classList.remove("heard");
  if (recording === open.id) open.words.find((word) => word.start <= seconds && seconds < word.end)?.element.classList.add("heard");
});

/** @param {Record<string, string>} address open is the recording; at, word and words are a place in it */
export async function showTranscript(address) {
  const signal = nextSignal();
  if (!address.open) return close();
  /** @type {Transcript} */
  const page = await get("transcript", { recording: address.open, holding: address.at, limit: pageSize }, signal);
  if (!reader.contains(document.activeElement)) origin = { element: document.activeElement, scroll: scrollY };
  open = { id: address.open, words: [] };
  const rows = make("ol", {}, rowsOf(page));
  const text = make("div.text", {}, pager(page, -1, rows, signal), rows, pager(page, 1, rows, signal));
  fill(reader, heading(page.recording), text, make("p.legend.note", {}, make("span.doubtful", {}, "Shaded"),
    ` words are doubtful. Choose a word to ${canPlay(0) ? "hear it and " : ""}see its alternatives.`));
  reader.hidden = false;

  const row = /** @type {HTMLElement | undefined} */ (rows.children[page.utterances.findIndex((u) => u.id === address.at)]);
  if (row) {
    row.setAttribute("aria-current", "true");
    const first = Number(address.word);
    const sought = /** @type {HTMLElement[]} */ ([...row.querySelectorAll(".word")]).slice(first, first + Number(address.words));
    for (const word of sought) word.classList.add("sought");
    text.scrollTop = (sought[0] ?? row).offsetTop - text.clientHeight / 3;
  }
  (row?.querySelector("button") ?? reader.querySelector("h2"))?.focus({ preventScroll: true });
}

function close() {
  if (reader.hidden) return;
  const [hadFocus, covered] = [reader.contains(document.activeElement), !byID("found").offsetParent];
  reader.hidden = true;
  fill(reader);
  open = { id: "", words: [] };
  if (covered) scrollTo(0, origin.scroll);
  if (hadFocus && origin.element instanceof HTMLElement) origin.element.focus();
}

/**
 * @param {Recording} recording
 * @returns {HTMLElement}
 */
function heading({ id, metadata: { title, ...rest } }) {
  const fields = [...Object.entries(rest), ...(title ? [["id", id]] : [])];
  const searchWithin = () => {
    change({ ...closed, recording: id });
    byID("filters").setAttribute("open", "");
    byID("q").focus();
  };
  return make("div.top", {},
    make("h2", { tabindex: -1, dir: "auto" }, title || id),
    make("button.quiet", { click: searchWithin, title: "Search in this recording only" }, "Search here"),
    make("button.quiet.close", { click: () => change(closed), "aria-keyshortcuts": "Escape" }, "Close"),
    make("dl", {}, fields.map(([name, value]) => make("div", {}, make("dt", {}, name), make("dd", {}, name === "date" ? writtenDate(value) : value)))));
}

/**
 * Makes the button that adds the page before or after, if there is one.
 * @param {Transcript} page
 * @param {1 | -1} direction
 * @param {HTMLElement} rows
 * @param {AbortSignal} signal
 * @returns {HTMLElement | false}
 */
function pager(page, direction, rows, signal) {
  const skip = page.skipped + direction * pageSize;
  if (skip < 0 || skip >= page.recording.utterances) return false;
  const load = async () => {
    button.setAttribute("disabled", "");
    /** @type {Transcript} */
    const next = await get("transcript", { recording: page.recording.id, skip, limit: pageSize }, signal).finally(() => button.removeAttribute("disabled"));
    const added = rowsOf(next);
    if (direction > 0) rows.append(...added);
    else rows.prepend(...added);
    button.replaceWith(pager(next, direction, rows, signal) || "");
    added.at(direction > 0 ? 0 : -1)?.querySelector("button")?.focus();
  };
  const button = make("button.quiet.more", { click: () => load().catch(complain) }, direction > 0 ? "Later" : "Earlier");
  return button;
}

/** @type {(page: Transcript) => HTMLElement[]} */
const rowsOf = (page) => page.utterances.map((utterance, i) => rowOf(utterance, page.skipped + i + 1, page.recording));

/**
 * @param {Utterance} utterance
 * @param {number} number which stands in for a time that is unknown
 * @param {Recording} recording
 * @returns {HTMLElement}
 */
function rowOf(utterance, number, recording) {
  const listen = (/** @type {number | undefined} */ seconds) => play(recording.id, recording.metadata.title || recording.id, seconds);
  const words = utterance.words.map(({ word, start, end, confidence }, position) => {
    const choose = async () => {
      listen(start);
      const panel = await alternativesAt({ id: utterance.id, position, words: 1, start, end }, `“${word}” is ${percent(confidence)} likely.`);
      reader.querySelector(".why")?.remove();
      row.append(panel);
      if (row.offsetHeight < reader.offsetHeight / 2) row.scrollIntoView({ block: "nearest" });
    };
    const click = () => choose().catch(complain);
    const keydown = (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && click();
    const element = make(confidence < doubtfulBelow ? "span.word.doubtful" : "span.word",
      { tabindex: -1, title: `${percent(confidence)} likely`, "--doubt": 1 - confidence / doubtfulBelow, click, keydown }, word);
    if (start !== undefined && end !== undefined) open.words.push({ element, start, end });
    return element;
  });
  /** @type {(Node | string)[]} */
  const line = [];
  const spaced = (/** @type {number} */ from, /** @type {number} */ to) => words.slice(from, to).flatMap((word) => [" ", word]);
  let next = 0;
  for (const { type, first, last } of utterance.entities) {
    if (first < next) continue;
    for (const piece of spaced(next, first)) line.push(piece);
    line.push(" ", entity(type, spaced(first, last + 1).slice(1)));
    next = last + 1;
  }
  const time = utterance.start === undefined ? String(number) : clock(utterance.start);
  const playable = canPlay(utterance.start);
  const click = () => (playable ? listen(utterance.start) : words[0]?.focus());
  const row = make("li.utterance", {},
    make("button", { click, "aria-label": playable ? `Play from ${time}` : time }, time),
    make("p", { dir: "auto" }, utterance.speaker && make("span.note", {}, `${utterance.speaker}:`), line, spaced(next, words.length)));
  return row;
}

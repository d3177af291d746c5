// A recording's transcript, which loads its pages as they are needed and follows the audio.
import { get, latestOnly } from "./api.js";
import { byID, complain, fill, make, rove, writtenDate } from "./dom.js";
import { exportMenu } from "./download.js";
import { canEdit } from "./edit.js";
import { canPlay, cue, follow, play, position } from "./player.js";
import { change, closed, current, remember } from "./route.js";
import { rowOf, titleOf } from "./utterance.js";
import { copyLink, showWord } from "./word.js";

/** @typedef {import("./api.js").Recording} Recording */
/** @typedef {import("./api.js").Transcript} Transcript */
/** @typedef {import("./utterance.js").ShownWord} ShownWord */

const pageSize = 50;
const longestPause = 3; // seconds for which a word stays marked
const reader = byID("reader");
const nextSignal = latestOnly();
const rows = make("ol");
const [earlier, later] = /** @type {const} */ ([-1, 1]).map((step) => make("button.quiet.more", { click: () => turnPage(step).catch(complain) }, step > 0 ? "Later" : "Earlier"));
const text = make("div.text", { scroll: onScroll }, earlier, rows, later);
const followButton = make("button.primary.follow", { click: () => setFollowing(true) }, "Follow the audio");
reader.addEventListener("keydown", ({ key, target }) => {
  // From a word, Up and Down go on from its utterance.
  if ((key === "ArrowUp" || key === "ArrowDown") && target instanceof HTMLElement && target.matches(".word")) buttonOf(target)?.focus({ preventScroll: true });
});
rove(reader, ".utterance > button", "ArrowUp", "ArrowDown", extend);
rove(reader, ".utterance > button, .word", "ArrowLeft", "ArrowRight", extend);

/**
 * What is shown: the utterances from first to before end.
 * @type {{recording: Recording, first: number, end: number, words: ShownWord[], signal: AbortSignal, loading?: Promise<unknown>} | undefined}
 */
let open;
/** @type {ShownWord | undefined} */
let heard;
let isFollowing = true;
/** Where this module last left the text. Any other place is the reader's doing. */
let expectedTop = 0;
/** The time that the address was last given, or that a page was last fetched for. */
let [remembered, fetchedFor] = [NaN, NaN];
/** Where the focus and the page were when the transcript was opened. */
let origin = { element: /** @type {Element | null} */ (null), scroll: 0 };

/** @type {(within: Element | null | undefined) => HTMLElement | null | undefined} */
const buttonOf = (within) => within?.closest("li")?.querySelector(":scope > button");

/** @param {number} top */
function scrollText(top) {
  text.scrollTop = top;
  expectedTop = text.scrollTop;
}

/** @param {HTMLElement} element to bring into the upper part of the text, unless it is well in view */
function bringIntoView(element, always = false) {
  const top = element.offsetTop - text.scrollTop;
  if (always || top < 0 || top + element.offsetHeight > 0.85 * text.clientHeight) scrollText(element.offsetTop - text.clientHeight / 3);
}

/** @param {boolean} follows */
function setFollowing(follows) {
  isFollowing = follows;
  const now = position();
  followButton.hidden = follows || now.recording !== open?.recording.id;
  heard?.element.classList.remove("heard");
  heard = undefined;
  fetchedFor = NaN;
  if (now.recording) mark(now.recording, now.seconds, false);
}

function onScroll() {
  const top = text.scrollTop;
  if (Math.abs(top - Math.min(expectedTop, text.scrollHeight - text.clientHeight)) < 2) return;
  expectedTop = top;
  if (isFollowing) setFollowing(false);
  if (text.scrollHeight - top < 1.5 * text.clientHeight) extend(1).catch(complain);
}

text.addEventListener("scrollend", () => {
  if (isFollowing || position().isPlaying || !open) return;
  const word = open.words.find(({ element }) => element.offsetTop >= text.scrollTop + text.clientHeight / 3);
  if (word) remember(word.start === undefined ? { at: word.utterance.id, word: word.position, words: 0 } : { t: word.start.toFixed(2) });
});

/**
 * Marks the word that is being said, and fetches its page if need be.
 * @param {string} recording
 * @param {number} seconds
 * @param {boolean} hasJumped
 */
function mark(recording, seconds, hasJumped) {
  if (!open || recording !== open.recording.id) return;
  if (hasJumped && !isFollowing) return setFollowing(true);
  if (current().open === recording && position().isPlaying !== hasJumped && !(Math.abs(seconds - remembered) < 1)) {
    remembered = seconds;
    remember({ t: seconds.toFixed(2) });
  }
  const latest = wordAt(seconds);
  const word = seconds < (latest?.end ?? 0) + longestPause ? latest : undefined;
  if (word !== heard) {
    heard?.element.classList.remove("heard");
    word?.element.classList.add("heard");
    heard = word;
    if (word && isFollowing) bringIntoView(word.element);
  }
  if (!isFollowing || open.loading) return;
  const [first, last] = [open.words[0]?.start ?? 0, open.words.at(-1)?.end ?? 0];
  const [farAhead, nearEnd] = [30, 5]; // seconds
  const isOutside = (seconds < first - 1 && open.first > 0) || (seconds > last + farAhead && !later.hidden);
  if (isOutside && !(Math.abs(seconds - fetchedFor) < farAhead)) {
    fetchedFor = seconds;
    jumpTo(seconds).catch(complain);
  } else if (!isOutside && seconds > last - nearEnd) {
    extend(1).catch((error) => (setFollowing(false), complain(error)));
  }
}
follow(mark);

/** @type {(seconds: number) => ShownWord | undefined} */
const wordAt = (seconds) => open?.words.findLast(({ start }) => start !== undefined && start <= seconds + 0.01);

/**
 * Fetches a page, while no other is being fetched.
 * @param {import("./api.js").Parameters} where
 * @param {(page: Transcript) => void} use
 */
async function load(where, use) {
  const state = open;
  if (!state) return;
  state.loading ??= get("transcript", { recording: state.recording.id, limit: pageSize, ...where }, state.signal).then(use).finally(() => (state.loading = undefined));
  await state.loading;
}

/** @param {number} time */
async function jumpTo(time) {
  await load({ time }, (page) => add(page, 0));
  mark(position().recording, position().seconds, false);
}

/** @param {1 | -1} step which end to add a page to */
async function extend(step) {
  if (open && !(step > 0 ? later : earlier).hidden) await load({ skip: step > 0 ? open.end : open.first - pageSize }, (page) => add(page, step));
}

/** @param {1 | -1} step */
async function turnPage(step) {
  const edge = step > 0 ? rows.lastElementChild : rows.firstElementChild;
  await extend(step);
  buttonOf(step > 0 ? edge?.nextElementSibling : edge?.previousElementSibling)?.focus();
}

/**
 * @param {Transcript} page
 * @param {1 | 0 | -1} step after what is shown, in place of it, or before it
 */
function add({ recording, skipped, utterances }, step) {
  if (!open) return;
  const made = utterances.map((utterance, i) => rowOf(utterance, skipped + i + 1, recording, utterance.speaker !== utterances[i - 1]?.speaker, choose));
  const [added, words, below] = [made.map(({ row }) => row), made.flatMap((row) => row.words), text.scrollHeight - text.scrollTop];
  if (step > 0) rows.append(...added);
  else if (step < 0) rows.prepend(...added);
  else fill(rows, added);
  open.words = step > 0 ? open.words.concat(words) : step < 0 ? words.concat(open.words) : words;
  if (step <= 0) open.first = skipped;
  if (step >= 0) open.end = skipped + utterances.length;
  [earlier.hidden, later.hidden] = [open.first === 0, open.end >= recording.utterances];
  scrollText(step < 0 ? text.scrollHeight - below : text.scrollTop);
}

/** @param {ShownWord} word */
function choose(word) {
  if (!open) return;
  play(open.recording.id, titleOf(open.recording), word.start);
  showWord(word, open.recording).then(() => bringIntoView(word.element), complain);
}

/** @returns {boolean} whether there is a transcript to play */
export function playOpen() {
  const seconds = Number(current().t || (open?.words.find(({ element }) => element.matches(".sought"))?.start ?? 0));
  if (open) play(open.recording.id, titleOf(open.recording), seconds);
  return Boolean(open) && canPlay(0);
}

/** @param {Record<string, string>} address open is the recording; at, word and words are a place in it, and t a time */
export async function showTranscript(address) {
  const signal = nextSignal();
  if (!address.open) return close();
  if (!reader.contains(document.activeElement)) origin = { element: document.activeElement, scroll: scrollY };
  const time = Number(address.t || NaN);
  const where = time >= 0 ? { time } : { holding: address.at };
  /** @type {Transcript} */
  let page;
  try {
    page = await get("transcript", { recording: address.open, limit: pageSize, ...where }, signal);
  } catch (error) {
    signal.throwIfAborted();
    return showFault(address, /** @type {Error} */ (error));
  }
  open = { recording: page.recording, first: 0, end: 0, words: [], signal };
  const legend = ` words are doubtful. Choose a word to ${canPlay(0) ? "hear it and " : ""}${canEdit() ? "correct it" : "see its alternatives"}.`;
  fill(reader, heading(page.recording), text, followButton, make("p.legend.note", {}, make("span.doubtful", {}, "Shaded"), legend));
  reader.hidden = false;
  add(page, 0);

  const own = open.words.filter((word) => word.utterance.id === address.at);
  const sought = own.slice(Number(address.word), Number(address.word) + Number(address.words));
  for (const word of sought) word.element.classList.add("sought");
  own[0]?.element.closest("li")?.setAttribute("aria-current", "true");
  const target = (time >= 0 ? wordAt(time) : own[Number(address.word)] ?? own.at(address.word ? -1 : 0))?.element;
  // The reader sticks to the top of the window, but until the page is scrolled its foot may lie below it.
  reader.scrollIntoView({ block: "nearest" });
  if (target) bringIntoView(target, true);
  else scrollText(0);
  (buttonOf(target) ?? reader.querySelector("h2"))?.focus({ preventScroll: true });
  const now = position();
  const isElsewhere = Boolean(target) && now.recording === address.open && wordAt(now.seconds + 0.5)?.element.closest("li") !== target?.closest("li");
  setFollowing(!isElsewhere);
  if (time >= 0 && canPlay(time) && !now.isPlaying) await cue(address.open, titleOf(page.recording), time).catch(() => {}); // playing it will say why not
}

/**
 * Says why a transcript cannot be shown. If only its utterance has gone, it is shown from its start.
 * @param {Record<string, string>} address
 * @param {Error} error
 * @returns {Promise<void>}
 */
async function showFault(address, error) {
  if (address.at && error.message.startsWith("The utterance")) {
    await showTranscript({ open: address.open });
    return complain(new Error("The recording has been indexed again since this link was made, so it is shown from its start."));
  }
  open = undefined;
  const hint = error.message.includes("not in the archive") ? " It may have been removed since this link was made." : "";
  fill(reader, make("div.top", {}, make("h2", { tabindex: -1, dir: "auto" }, address.open), closeButton()), make("p.warning", { role: "alert" }, error.message + hint));
  reader.hidden = false;
}

function close() {
  if (reader.hidden) return;
  const [hadFocus, covered] = [reader.contains(document.activeElement), !byID("found").offsetParent];
  reader.hidden = true;
  fill(reader);
  open = undefined;
  if (covered) scrollTo(0, origin.scroll);
  if (hadFocus && origin.element instanceof HTMLElement) origin.element.focus();
}

const closeButton = () => make("button.quiet.close", { click: () => change(closed), "aria-keyshortcuts": "Escape" }, "Close");

const formats = { srt: "Captions (SRT)", vtt: "Captions (WebVTT)", text: "Text", json: "JSON", csv: "Index of names (CSV)", pbcore: "Index of names (PBCore)" };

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
  const copy = () => {
    const [now, { at, word, words, t }] = [position(), current()];
    copyLink(now.recording === id ? { open: id, t: now.seconds.toFixed(2) } : { open: id, at, word, words, t });
  };
  return make("div.top", {},
    make("h2", { tabindex: -1 }, make("bdi", {}, title || id)), closeButton(),
    fields.length > 0 && make("dl", { tabindex: 0 }, fields.map(([name, value]) =>
      make("div", {}, make("dt", {}, make("bdi", {}, name)), make("dd", {}, make("bdi", {}, name === "date" ? writtenDate(value) : value))))),
    make("div.tools", {},
      make("button.quiet.within", { click: searchWithin, title: "Search in this recording only" }, "Search here"),
      make("button.quiet.copy", { click: copy, title: "Copy a link to this moment" }, "Copy link"),
      exportMenu("Export", "recording", { recording: id }, formats)));
}

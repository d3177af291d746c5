// One row of a transcript, with its entities coloured and its doubtful words shaded.
import { clock, direction, entity, make, percent } from "./dom.js";
import { canEdit, correctSpeaker } from "./edit.js";
import { canPlay, play } from "./player.js";

/** @typedef {import("./api.js").Recording} Recording */
/** @typedef {import("./api.js").Utterance} Utterance */
/** @typedef {{element: HTMLElement, utterance: Utterance, position: number, start?: number, end?: number}} ShownWord */

const doubtfulBelow = 0.7;

/** @type {(recording: Recording) => string} */
export const titleOf = ({ id, metadata }) => metadata.title || id;

/** @type {(word: import("./api.js").Word) => string} */
export const certainty = (word) =>
  word.corrected ? "corrected by hand"
  : word.non_speech ? "not speech"
  : word.loop ? "the recogniser was repeating itself"
  : word.confidence_estimated && word.confidence === 1 ? "the transcript does not say how likely it is"
  : `${percent(word.confidence)} likely${word.confidence_estimated ? ", by an estimate" : ""}`;

/**
 * Gives a word that has no time its share of the utterance's.
 * @param {Utterance} utterance
 * @param {number} position
 * @returns {{start?: number, end?: number}}
 */
function timesOf({ words, start: from, end: to }, position) {
  const { start, end } = words[position];
  if ((start !== undefined && end !== undefined) || from === undefined) return { start, end };
  const each = ((to ?? from) - from) / words.length;
  return { start: start ?? from + position * each, end: end ?? from + (position + 1) * each };
}

/**
 * @param {Utterance} utterance
 * @param {number} number which stands in for a time that is unknown
 * @param {Recording} recording
 * @param {boolean} isNewSpeaker
 * @param {(word: ShownWord) => void} choose
 * @returns {{row: HTMLElement, words: ShownWord[]}}
 */
export function rowOf(utterance, number, recording, isNewSpeaker, choose) {
  const words = utterance.words.map((said, position) => {
    const click = () => choose(shown);
    const keydown = (/** @type {KeyboardEvent} */ event) => event.key === "Enter" && click();
    const element = make(`span.word${said.confidence < doubtfulBelow ? ".doubtful" : ""}${said.corrected ? ".corrected" : ""}`,
      { tabindex: -1, title: certainty(said), "--doubt": 1 - said.confidence / doubtfulBelow, click, keydown }, said.word);
    /** @type {ShownWord} */
    const shown = { element, utterance, position, ...timesOf(utterance, position) };
    return shown;
  });
  /** @type {(Node | string)[]} */
  const line = [];
  const gap = (/** @type {number} */ at) => (utterance.words[at].joined ? "" : " ");
  const spaced = (/** @type {number} */ from, /** @type {number} */ to) => words.slice(from, to).flatMap((word, i) => [gap(from + i), word.element]);
  let next = 0;
  for (const { type, first, last } of utterance.entities) {
    if (first < next) continue;
    for (const piece of spaced(next, first)) line.push(piece);
    line.push(gap(first), entity(type, spaced(first, last + 1).slice(1)));
    next = last + 1;
  }
  const start = utterance.start ?? words[0]?.start;
  const time = start === undefined ? String(number) : clock(start);
  const click = () => (canPlay(start) ? play(recording.id, titleOf(recording), start) : words[0]?.element.focus());
  const dir = direction(utterance.words.map(({ word }) => word).join(""));
  const label = make("bdi", {}, utterance.speaker);
  const relabel = () => correctSpeaker({ recording: recording.id, utterance: utterance.id, position: 0 }, utterance.speaker ?? "");
  const row = make("li.utterance", {},
    isNewSpeaker && utterance.speaker && make("div.speaker", { dir }, canEdit() ? make("button", { click: relabel, title: "Correct the speaker", tabindex: -1 }, label) : label),
    make("button", { click, "aria-label": canPlay(start) ? `Play from ${time}` : time }, time),
    make("p", { dir }, line, spaced(next, words.length)));
  return { row, words };
}

// The lattice's alternatives at a moment: a column for each word of the transcript, with its rivals beneath.
import { get } from "./api.js";
import { direction, make, percent } from "./dom.js";

/** @typedef {import("./api.js").Alternative} Alternative */
/** @typedef {{id: string, position: number, words: number, start?: number, end?: number}} Place */

const mostInColumn = 5;

/** @type {(text: string) => string[]} */
const plainWords = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f.]/g, "").toLowerCase().split(/[^\p{L}\p{N}\p{M}']+/u);

/**
 * The time that two stretches share. It is negative if they lie apart, and zero if the lattice has no times.
 * @type {(a: {start?: number, end?: number}, b: {start?: number, end?: number}) => number}
 */
const overlap = (a, b) => Math.min(a.end ?? 0, b.end ?? 0) - Math.max(a.start ?? 0, b.start ?? 0);

/**
 * @param {Alternative[]} alternatives likeliest first
 * @returns {Alternative[][]} in order of time, each headed by the transcript's word
 */
function columnsOf(alternatives) {
  const chosen = alternatives.filter((a) => a.chosen && a.start !== undefined).sort((a, b) => Number(a.start) - Number(b.start));
  if (chosen.length === 0) return [alternatives];
  const columns = chosen.map((word) => [word]);
  for (const rival of alternatives.filter((a) => !a.chosen)) {
    columns.reduce((best, column) => (overlap(column[0], rival) > overlap(best[0], rival) ? column : best)).push(rival);
  }
  return columns;
}

/**
 * @param {Place} place
 * @param {string} caption
 * @param {string} query whose words are marked, and shown however unlikely they are
 * @returns {Promise<HTMLElement>}
 */
export async function alternativesAt(place, caption, query = "") {
  const margin = place.start === undefined ? 0 : 1; // a word each side, which only times can place
  const position = Math.max(place.position - margin, 0);
  /** @type {Alternative[]} */
  const alternatives = await get("alternatives", { id: place.id, position, words: place.position + place.words + margin - position });
  const within = (/** @type {Alternative} */ a) => a.start === undefined || 3 * overlap(a, place) > Number(a.end) - a.start;
  const words = plainWords(query);
  const sought = (/** @type {Alternative} */ a) => words.includes(plainWords(a.word).join("")) && within(a);
  const rival = (/** @type {Alternative} */ a) =>
    make(`li.rival${a.chosen ? ".best" : ""}${sought(a) ? ".sought" : ""}`, { "--share": `${100 * a.probability}%` },
      make("bdi", {}, a.word), " ", make("small", {}, percent(a.probability)));
  const columns = columnsOf(alternatives).map((column) =>
    make(column.length && within(column[0]) ? "li.within" : "li", {},
      make("ol", {}, column.filter((a, rank) => rank < mostInColumn || a.chosen || sought(a)).map(rival))));
  const key = alternatives.some((a) => !a.chosen) ? "Bold words are the transcript’s." : "The archive has no other words for this moment.";
  const dir = direction(alternatives.map((a) => a.word).join(""));
  return make("div.why", {}, make("p.note", {}, `${caption} ${key}`), make("ol.slots", { "aria-label": "Alternatives", tabindex: 0, dir }, columns));
}

/** @param {HTMLElement} panel of alternatives, to bring into view with the column that was asked about */
export function reveal(panel) {
  panel.scrollIntoView({ block: "nearest" });
  const [slots, column] = /** @type {(HTMLElement | null)[]} */ ([panel.querySelector(".slots"), panel.querySelector(".within")]);
  if (slots && column) slots.scrollLeft = column.offsetLeft - Math.max(slots.clientWidth - column.offsetWidth, 0) / 2;
}

// The server's JSON API, and the shapes of its answers.

/** @typedef {Record<string, string>} Metadata */
/** @typedef {{name: string, values: string[], more: boolean}} Field */
/** @typedef {{name: string, audio: boolean, by_sound: boolean, recordings: number, utterances: number, types: string[],
 *   fields: Field[], speakers: Field, edit: boolean, revision: string, first_date?: string, last_date?: string}} Archive */
/** @typedef {{query: string, id: string, recording: string, start?: number, end?: number, score: number, before: string,
 *   heard: string, after: string, position: number, words: number, type?: string,
 *   text: string, found: "transcript" | "lattice" | "sound", confidence_estimated?: boolean, metadata?: Metadata,
 *   alias?: boolean, corrected?: boolean, speaker?: string, term?: string}} Hit */
/** @typedef {{hits: Hit[], total: number, more: boolean, as_of: number}} Hits */
/** @typedef {{text: string, type: string, mentions: number, wikidata?: string}} Name */
/** @typedef {Name & {spellings: {text: string, mentions: number}[], dates: Day[], recordings: (Recording & {mentions: number})[],
 *   recording_count: number, together: Name[]}} NamePage */
/** @typedef {{id: number, made: string, kind: "words" | "name" | "speaker", recording?: string, at?: number, utterance?: string,
 *   heard: string, to?: string, spelling?: string, type?: string, remove?: boolean, places: number}} Correction */
/** @typedef {{date: string, hits: number, expected: number}} Day */
/** @typedef {{id: string, utterances: number, end?: number, metadata: Metadata}} Recording */
/** @typedef {{word: string, start?: number, end?: number, confidence: number, joined?: boolean,
 *   confidence_estimated?: boolean, non_speech?: boolean, loop?: boolean, corrected?: boolean}} Word */
/** @typedef {{type: string, text: string, first: number, last: number, confidence: number, name?: string}} Entity */
/** @typedef {{id: string, speaker?: string, start?: number, end?: number, words: Word[], entities: Entity[]}} Utterance */
/** @typedef {{recording: Recording, skipped: number, utterances: Utterance[]}} Transcript */
/** @typedef {{word: string, start?: number, end?: number, probability: number, chosen: boolean}} Alternative */
/** @typedef {Record<string, string | number | undefined>} Parameters */

/**
 * @param {Parameters} parameters
 * @returns {string} a query string, without the parameters that are empty
 */
export function encode(parameters) {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined && value !== "");
  return `?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/** A Refusal is the server's own account of a fault. */
export class Refusal extends Error {
  /**
   * @param {string} cause
   * @param {number} [column] of the fault in an expression
   */
  constructor(cause, column) {
    super(sentence(cause.replace(/^bad (query|correction): /, "")));
    this.column = column;
  }
}

/** @type {(text: string) => string} */
export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

/**
 * @param {string} address
 * @param {RequestInit} options
 * @returns {Promise<Response>} one that is no error
 */
export async function request(address, options = {}) {
  const response = await fetch(address, options).catch(() => {
    options.signal?.throwIfAborted();
    throw new Error("The server does not answer. Is lattent serve still running?");
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  options.signal?.throwIfAborted();
  throw new Refusal(answer.error || `the server answered with status ${response.status}`, answer.column);
}

/**
 * @param {string} endpoint
 * @param {Parameters} parameters
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function get(endpoint, parameters = {}, signal) {
  const answer = await (await request(`api/${endpoint}${encode(parameters)}`, { signal })).json();
  signal?.throwIfAborted();
  return answer;
}

/**
 * Keeps a slow answer from overwriting a later one.
 * @returns {() => AbortSignal} a source of signals, each of which aborts the one before
 */
export function latestOnly() {
  let controller = new AbortController();
  return () => {
    controller.abort();
    controller = new AbortController();
    return controller.signal;
  };
}

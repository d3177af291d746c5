// The server's JSON API, and the shapes of its answers.

/** @typedef {Record<string, string>} Metadata */
/** @typedef {{name: string, values: string[], more: boolean}} Field */
/** @typedef {{name: string, audio: boolean, by_sound: boolean, recordings: number, utterances: number, types: string[],
 *   fields: Field[], first_date?: string, last_date?: string}} Archive */
/** @typedef {{query: string, id: string, recording: string, start?: number, end?: number, score: number, before: string,
 *   heard: string, after: string, position: number, words: number, type?: string,
 *   found: "transcript" | "lattice" | "sound", metadata?: Metadata}} Hit */
/** @typedef {{text: string, type: string, mentions: number}} Name */
/** @typedef {{date: string, hits: number, expected: number}} Day */
/** @typedef {{id: string, utterances: number, end?: number, metadata: Metadata}} Recording */
/** @typedef {{word: string, start?: number, end?: number, confidence: number}} Word */
/** @typedef {{type: string, text: string, first: number, last: number, confidence: number}} Entity */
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

/**
 * @param {string} endpoint
 * @param {Parameters} parameters
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export async function get(endpoint, parameters = {}, signal) {
  const response = await fetch(`api/${endpoint}${encode(parameters)}`, { signal }).catch(() => {
    signal?.throwIfAborted();
    throw new Error("The server does not answer. Is lattent serve still running?");
  });
  const answer = await response.json().catch(() => ({ error: `the server answered with status ${response.status}` }));
  signal?.throwIfAborted();
  if (answer.error) throw new Error(`${answer.error[0].toUpperCase()}${answer.error.slice(1)}.`);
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

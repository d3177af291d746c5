// The bar that plays a recording.
import { encode } from "./api.js";
import { byID, complain } from "./dom.js";

const audio = /** @type {HTMLAudioElement} */ (document.querySelector("audio"));
const leadIn = 0.2; // seconds, since a recogniser's times often clip a word's first sound
let enabled = false;
let loaded = "";

export function enablePlayer() {
  enabled = true;
  audio.addEventListener("error", () => {
    complain(new Error(`The audio folder has no file for “${loaded}” that this browser can play.`));
    byID("player").hidden = true;
    loaded = "";
  });
}

/** @type {(seconds: number | undefined) => boolean} */
export const canPlay = (seconds) => enabled && seconds !== undefined;

/**
 * Plays from a time, if it is known and the server has audio.
 * @param {string} recording
 * @param {string} title
 * @param {number | undefined} seconds
 */
export function play(recording, title, seconds) {
  if (!enabled || seconds === undefined) return;
  if (loaded !== recording) audio.src = `audio${encode({ recording })}`;
  loaded = recording;
  byID("playing").textContent = title;
  byID("player").hidden = false;
  audio.currentTime = Math.max(seconds - leadIn, 0);
  audio.play().catch(() => {}); // the error event reports a bad file, and a newer click is no fault
}

/** @param {(recording: string, seconds: number) => void} listener is told the time as it passes */
export function follow(listener) {
  audio.addEventListener("timeupdate", () => listener(loaded, audio.currentTime));
}

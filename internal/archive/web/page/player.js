// The bar that plays a recording, as sound or as video.
import { encode, get, latestOnly } from "./api.js";
import { byID, complain } from "./dom.js";
import { change, closed } from "./route.js";

const [audio, video] = /** @type {HTMLMediaElement[]} */ ([...document.querySelectorAll("audio, video")]);
const leadIn = 0.2; // seconds, since a recogniser's times often clip a word's first sound
const nextSignal = latestOnly();
/** @type {((recording: string, seconds: number, hasJumped: boolean) => void)[]} */
const listeners = [];
let enabled = false;
let media = audio;
let loaded = "";
/** The recording whose file is being looked up. */
let loading = "";

/** @param {boolean} hasJumped */
function tell(hasJumped) {
  if (loaded) for (const listener of listeners) listener(loaded, media.currentTime, hasJumped);
}

// The event timeupdate comes four times a second, which would miss short words.
let frame = 0;
function tick() {
  cancelAnimationFrame(frame);
  tell(false);
  if (!media.paused) frame = requestAnimationFrame(tick);
}

/** Asks the server why a file has failed, since the browser does not say. */
async function explainFailure() {
  const [recording, wasCutOff] = [loaded, media.error?.code === MediaError.MEDIA_ERR_NETWORK];
  byID("player").hidden = true;
  loaded = "";
  const { type } = await get("media", { recording });
  throw new Error(wasCutOff ? "The connection to the server was lost. Try again." : `This browser cannot play the file of “${recording}” (${type}), or it is damaged.`);
}

export function enablePlayer() {
  enabled = true;
  for (const element of [audio, video]) {
    element.addEventListener("error", () => loaded && explainFailure().catch(complain));
    element.addEventListener("playing", tick);
    element.addEventListener("timeupdate", () => tell(false));
    element.addEventListener("seeking", () => tell(true));
  }
  byID("playing").addEventListener("click", (event) => {
    event.preventDefault();
    change({ ...closed, open: loaded, t: media.currentTime.toFixed(1) });
  });
}

/** @type {(seconds: number | undefined) => boolean} */
export const canPlay = (seconds) => enabled && seconds !== undefined;

/**
 * Makes a recording ready at a time.
 * @param {string} recording
 * @param {string} title
 * @param {number} seconds
 */
export async function cue(recording, title, seconds) {
  const signal = nextSignal();
  if (loaded !== recording) {
    loading = recording;
    const file = await get("media", { recording }, signal).finally(() => signal.aborted || (loading = ""));
    media.pause();
    media = file.video ? video : audio;
    [audio.hidden, video.hidden] = [file.video, !file.video];
    media.preload = "metadata";
    media.src = `audio${encode({ recording })}`;
    loaded = recording;
  }
  byID("playing").textContent = title;
  byID("player").hidden = false;
  media.currentTime = seconds;
}

function resume() {
  media.play().catch(() => {}); // the error event reports a bad file, and a newer click is no fault
}

/**
 * Plays from a time, if it is known and the server has audio.
 * @param {string} recording
 * @param {string} title
 * @param {number | undefined} seconds
 */
export function play(recording, title, seconds) {
  if (enabled && seconds !== undefined) cue(recording, title, Math.max(seconds - leadIn, 0)).then(resume, complain);
}

/** @returns {boolean} whether there was anything to play or pause */
export function toggle() {
  if (loaded && media.paused) resume();
  else media.pause();
  return Boolean(loaded);
}

/** @type {() => {recording: string, seconds: number, isPlaying: boolean}} */
export const position = () => ({ recording: loaded, seconds: media.currentTime, isPlaying: Boolean(loading) || (Boolean(loaded) && !media.paused) });

/** @param {(typeof listeners)[number]} listener is told the time as it passes */
export function follow(listener) {
  listeners.push(listener);
}

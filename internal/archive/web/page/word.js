// The panel under a transcript for the word that was chosen: its alternatives, and what can be done with it.
import { encode } from "./api.js";
import { announce, byID, make } from "./dom.js";
import { canEdit, correctName, correctSpeaker, correctWords } from "./edit.js";
import { closed, link, remember, unlisted } from "./route.js";
import { certainty } from "./utterance.js";
import { alternativesAt, reveal } from "./why.js";

const reader = byID("reader");
/** @type {HTMLElement | undefined} */
let chosen;

/** @param {import("./api.js").Parameters} moment */
export async function copyLink(moment) {
  const address = new URL(encode(moment), location.href).href;
  try {
    await navigator.clipboard.writeText(address);
    announce("A link to this moment was copied.");
  } catch { // a page that is neither local nor served over TLS has no clipboard
    const field = /** @type {HTMLInputElement} */ (make("input", { value: address, readonly: "", "aria-label": "Link" }));
    announce("Copy this link: ", field);
    field.focus();
    field.select();
  }
}

function dismiss() {
  reader.querySelector(":scope > .why")?.remove();
  chosen?.classList.remove("chosen");
}

/**
 * @param {import("./utterance.js").ShownWord} shown
 * @param {import("./api.js").Recording} recording
 */
export async function showWord({ element, utterance, position, start }, recording) {
  const said = utterance.words[position];
  chosen?.classList.remove("chosen");
  chosen = element;
  element.classList.add("chosen");
  if (start !== undefined) remember({ t: start.toFixed(2) });
  const panel = await alternativesAt({ id: utterance.id, position, words: 1, start: said.start, end: said.end }, `“\u2068${said.word}\u2069”: ${certainty(said)}.`);
  if (chosen !== element) return;
  const place = { recording: recording.id, utterance: utterance.id, position };
  const mention = utterance.entities.find(({ first, last }) => first <= position && position <= last);
  const name = mention && { text: mention.name ?? mention.text, type: mention.type };
  const button = (/** @type {string} */ selector, /** @type {string} */ label, /** @type {() => unknown} */ click) => make(`button.quiet.${selector}`, { click }, label);
  panel.prepend(make("div.tools", {},
    canEdit() && button("correct", "Correct", () => correctWords(place, said.word)),
    canEdit() && name && button("rename", "Correct the name", () => correctName({ ...place, position: mention.first }, name)),
    canEdit() && button("relabel", "Speaker", () => correctSpeaker(place, utterance.speaker ?? "")),
    name && link("a.quiet", { ...closed, ...unlisted, name: name.text, of: name.type }, "About ", make("bdi", {}, name.text)),
    button("copy", "Copy link", () => copyLink({ open: recording.id, at: utterance.id, word: position, words: 1, t: start?.toFixed(2) })),
    button("dismiss", "Hide", () => (dismiss(), element.focus()))));
  reader.querySelector(":scope > .why")?.remove();
  reader.append(panel);
  reveal(panel);
}

reader.addEventListener("keydown", (event) => {
  // The panel lies after every later utterance, which Tab would have to pass.
  const first = /** @type {HTMLElement | null} */ (reader.querySelector(":scope > .why .tools > *"));
  if (event.key !== "Tab" || event.target !== (event.shiftKey ? first : chosen) || !first) return;
  event.preventDefault();
  (event.shiftKey ? chosen : first)?.focus();
});

// The dialogues that correct words, names and speakers.
import { request } from "./api.js";
import { announce, byID, complain, count, fill, make } from "./dom.js";

/** @typedef {import("./api.js").Correction} Correction */
/** @typedef {import("./dom.js").Child} Child */
/** @typedef {{recording: string, utterance: string, position: number}} Place */

const dialog = /** @type {HTMLDialogElement} */ (byID("editor"));
/** @type {{edit: boolean, types: string[]}} */
let archive = { edit: false, types: [] };

/** @param {typeof archive} described */
export function allowEditing(described) {
  archive = described;
}

export const canEdit = () => archive.edit;

/** @param {number} id */
export async function undo(id) {
  await request(`api/corrections/${id}`, { method: "DELETE" });
  announce("The correction was undone.");
  dispatchEvent(new Event("corrected"));
}

/** @type {(label: string, name: string, value: string) => HTMLElement} */
const field = (label, name, value) => make("label.field", {}, label, make("input", { name, value, dir: "auto", autocomplete: "off" }));

/** @type {(label: string, none: string, chosen?: string) => HTMLElement} */
const typeField = (label, none, chosen) => make("label.field", {}, label, make("select", { name: "type" }, none && make("option", { value: "" }, none),
  [...new Set(["PER", "LOC", "ORG", ...archive.types])].map((type) => make("option", type === chosen ? { selected: "" } : {}, type))));

/**
 * @param {string} title
 * @param {Child[]} fields
 * @param {Partial<Place>} place as far as it is known
 * @param {(values: Record<string, string>) => object} correctionOf
 * @param {string} removal the label of the button that removes, if there is to be one
 * @param {(made: Correction) => void} [then]
 */
function ask(title, fields, place, correctionOf, removal, then) {
  /** @type {[string, object][]} */
  const scopes = [["Only here", place], ["Throughout this recording", { recording: place.recording }], ["Everywhere, now and later", { everywhere: true }]];
  const offered = scopes.slice(place.utterance ? 0 : place.recording ? 1 : 2);
  const fault = make("p", { role: "alert" });
  const submit = async (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    const { scope, ...values } = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form)));
    const change = event.submitter?.matches(".remove") ? { to: "", type: "", remove: true } : {};
    const body = JSON.stringify({ ...offered[Number(scope)][1], ...correctionOf(values), ...change });
    form.inert = true;
    try {
      /** @type {Correction} */
      const made = await (await request("api/corrections", { method: "POST", headers: { "Content-Type": "application/json" }, body })).json();
      dialog.close();
      announce(`Corrected in ${count(made.places, "place")}. `, make("button.quiet.undo", { click: () => undo(made.id).catch(complain) }, "Undo"));
      then?.(made);
      dispatchEvent(new Event("corrected"));
    } catch (error) {
      fault.textContent = /** @type {Error} */ (error).message;
      form.inert = false;
      form.querySelector("input")?.focus();
    }
  };
  const form = /** @type {HTMLFormElement} */ (make("form", { submit }, make("h2", { id: "editor-title" }, title), fields,
    make("fieldset", {}, make("legend.note", {}, "Where"), offered.map(([label], i) =>
      make("label", {}, make("input", { type: "radio", name: "scope", value: i, ...(i === 0 && { checked: "" }) }), ` ${label}`))),
    fault,
    make("div.tools.buttons", {}, make("button.primary", {}, "Save"), make("button.quiet", { type: "button", click: () => dialog.close() }, "Cancel"),
      removal && make("button.quiet.remove", {}, removal))));
  fill(dialog, form);
  dialog.showModal();
  form.querySelector("input")?.select();
}

/** @type {(place: Place, heard: string) => void} */
export const correctWords = (place, heard) =>
  ask("Correct the words", [field("Right words", "to", heard), field("In place of (add the next words to change more)", "heard", heard), typeField("They are a name of the type", "Leave as it is")],
    place, (values) => ({ kind: "words", ...values }), "Delete the words");

/** @type {(place: Place, heard: string) => void} */
export const correctSpeaker = (place, heard) =>
  ask("Correct the speaker", [field("Speaker", "to", heard)], place, (values) => ({ kind: "speaker", heard, ...values }), heard && "Remove the label");

/**
 * Renames, merges, retypes or hides a name, or splits off one of its spellings.
 * @param {Partial<Place>} place
 * @param {{text: string, type: string}} name
 * @param {string} [spelling]
 * @param {(made: Correction) => void} [then]
 */
export function correctName(place, { text, type }, spelling, then) {
  const fields = [field("List under the name (another’s name merges the two)", "to", spelling ?? text), typeField("Type", "", type)];
  /** @param {Record<string, string>} values */
  const correctionOf = (values) => ({
    kind: "name", heard: text, of_type: type, spelling, to: values.to === text ? "" : values.to, type: values.type === type ? "" : values.type,
  });
  ask(spelling ? `Split “${spelling}” from “${text}”` : `Correct the name “${text}”`, fields, place, correctionOf, "Hide from the index", then);
}

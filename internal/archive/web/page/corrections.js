// The list of corrections.
import { get } from "./api.js";
import { clock, complain, count, dotted, make, writtenDate } from "./dom.js";
import { exportMenu } from "./download.js";
import { canEdit, undo } from "./edit.js";
import { closed, link } from "./route.js";

/** @typedef {import("./api.js").Correction} Correction */

/** @param {Correction} correction */
function card({ id, made, kind, recording, at, utterance, heard, spelling, to, type, remove, places }) {
  const where = at !== undefined ? `${recording} at ${clock(at)}` : utterance ?? recording ?? "Everywhere";
  const result = remove ? { words: "deleted", name: "hidden", speaker: "removed" }[kind] : [to, type && `(${type})`].filter(Boolean).join(" ");
  return make("li.card.correction", {},
    make("div", {},
      make("p.title", {}, make("bdi", {}, spelling ? `${heard}, spelt ${spelling}` : heard || "No label"), " → ", make("bdi", {}, result)),
      make("p.note", {}, recording ? link("a", { ...closed, open: recording, t: at, at: at === undefined ? utterance : "" }, make("bdi", {}, where)) : where, " · ",
        dotted([kind, writtenDate(made.slice(0, 10)), places > 0 && count(places, "place")])),
      places === 0 && make("p.badge", {}, "Not applied: what it corrects is no longer there")),
    canEdit() && make("button.quiet", { click: () => undo(id).catch(complain), "aria-label": `Undo the correction of ${heard}` }, "Undo"));
}

/**
 * @param {Record<string, string>} search
 * @param {AbortSignal} signal
 * @returns {Promise<import("./results.js").View>}
 */
export async function correctionsView({ recording }, signal) {
  /** @type {Correction[]} */
  const all = await get("corrections", { recording }, signal);
  const hint = canEdit() ? "Choose a word in a transcript to correct it." : "Start lattent serve with --edit to make some here.";
  return {
    summary: all.length ? `${count(all.length, "correction")}, the latest first` : `There are no corrections. ${hint}`,
    actions: [all.length > 0 && exportMenu("Export", "corrections", { recording })],
    list: [make("ol", {}, all.reverse().map(card))],
  };
}

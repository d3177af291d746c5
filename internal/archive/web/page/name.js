// The head of a name's page: its spellings, its dates, its recordings, and who is named with it.
import { recordingCard, together } from "./cards.js";
import { count, entity, make } from "./dom.js";
import { canEdit, correctName } from "./edit.js";
import { closed, link, remember, unlisted } from "./route.js";
import { timeline } from "./timeline.js";

/**
 * @param {import("./api.js").NamePage} name
 * @param {(string | undefined)[]} span of its timeline
 * @returns {{subject: HTMLElement, cards: import("./dom.js").Child[]}}
 */
export function nameHead(name, span) {
  /** @param {import("./api.js").Correction} made */
  const followIt = ({ remove, to, type }) => remember(remove ? unlisted : { name: to || name.text, of: type || name.type });
  const subject = make("section.subject.card", {},
    make("h2", {}, make("bdi", {}, name.text), entity(name.type)),
    make("p.note", {}, `${count(name.mentions, "mention")} in ${count(name.recording_count, "recording")}`),
    make("div.tools", {},
      link("a.quiet", { ...closed, ...unlisted, q: name.text }, "Search for it, by sound too"),
      /^Q\d+$/.test(name.wikidata ?? "") && make("a.quiet", { href: `https://www.wikidata.org/wiki/${name.wikidata}`, target: "_blank", rel: "noreferrer" }, `Wikidata ${name.wikidata}`),
      canEdit() && make("button.quiet.rename", { click: () => correctName({}, name, undefined, followIt) }, "Rename, merge, retype or hide")));
  const spellings = name.spellings.map(({ text, mentions }) => make("li", {}, make("bdi", {}, text), make("span.note", {}, mentions.toLocaleString("en-GB")),
    canEdit() && name.spellings.length > 1 && make("button.quiet", { click: () => correctName({}, name, text), "aria-label": `Split off ${text}` }, "Split off")));
  const section = (/** @type {string} */ title, /** @type {HTMLElement} */ list) => list.children.length > 0 && make("section.card", {}, make("h2.heading", {}, title), list);
  return {
    subject,
    cards: [
      timeline(name.dates, span, "mention"), section("Spellings", make("ul.spellings", { tabindex: 0, "aria-label": "Spellings" }, spellings)), together(name.together),
      section(name.recordings.length < name.recording_count ? "Recordings that mention it most" : "Recordings", make("ol.mentioning", {}, name.recordings.map(recordingCard))),
    ],
  };
}

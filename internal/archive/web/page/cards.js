// The cards that results are made of.
import { clock, complain, count, direction, dotted, duration, entity, make, percent, typeRank, typeTitle, writtenDate } from "./dom.js";
import { canPlay, play } from "./player.js";
import { closed, current, link, unlisted } from "./route.js";
import { alternativesAt, reveal } from "./why.js";

/** @typedef {import("./api.js").Hit} Hit */
/** @typedef {import("./api.js").Name} Name */
/** @typedef {import("./api.js").Recording} Recording */

/**
 * @param {import("./api.js").Metadata} metadata
 * @returns {string[]} what best tells a recording from others. Without a title, any field that holds words may do.
 */
function provenance({ title, programme, date, audio, ...rest }) {
  const others = title ? [] : Object.values(rest).filter((value) => /\p{L}/u.test(value) && value.length < 60).slice(0, 2);
  return [programme, ...others, date && writtenDate(date)].filter(Boolean);
}

/** @type {Record<Hit["found"], {badge: string, caption: (hit: Hit) => string}>} */
const reasons = {
  transcript: { badge: "", caption: (hit) => `“${hit.heard}” was chosen here.` },
  lattice: { badge: "Not in the transcript", caption: (hit) => `The lattice holds “${hit.term ?? hit.query}” where the transcript has ${hit.heard ? `“${hit.heard}”` : "a pause"}.` },
  sound: { badge: "Found by sound", caption: (hit) => `Words that the recogniser weighed here sound like “${hit.term ?? hit.query}”.` },
};

/**
 * @param {Hit} hit
 * @returns {HTMLElement}
 */
export function hitCard(hit) {
  const metadata = hit.metadata ?? {};
  const title = metadata.title || hit.recording;
  const listen = () => play(hit.recording, title, hit.start);
  const heard = make("mark", {}, hit.heard || "…");
  const gap = (/** @type {number} */ at) => (hit.text[at] === " " || !hit.heard) && " ";
  const isUnrated = hit.confidence_estimated && hit.score === 1;
  const said = link("a.said", { ...closed, open: hit.recording, at: hit.id, word: hit.position, words: hit.words }, hit.before, gap(hit.before.length), heard, gap(hit.text.length - hit.after.length - 1), hit.after);
  said.dir = direction(hit.text);
  said.addEventListener("click", (event) => event.defaultPrevented && listen());

  /** @type {Promise<HTMLElement> | undefined} */
  let panel;
  const explain = async () => {
    const open = why.getAttribute("aria-expanded") !== "true";
    why.setAttribute("aria-expanded", String(open));
    panel ??= alternativesAt(hit, reasons[hit.found].caption(hit), hit.term ?? hit.query);
    try {
      const shown = card.appendChild(await panel);
      shown.hidden = !open;
      if (open) reveal(shown);
    } catch (error) {
      panel = undefined;
      why.setAttribute("aria-expanded", "false");
      complain(/** @type {Error} */ (error));
    }
  };
  const why = make("button.quiet.explain", { "aria-expanded": false, click: explain }, "Why?");
  const time = hit.start === undefined ? "" : clock(hit.start);
  const card = make("li.hit.card", { "data-at": `${hit.position} ${hit.id}`, "data-found": hit.found },
    make("p.source", {}, make("bdi.title", {}, title), make("span.note", {}, dotted([...provenance(metadata), hit.speaker, !canPlay(hit.start) && time]))),
    said,
    make("div.actions", {},
      canPlay(hit.start) && make("button.quiet.play", { click: listen, "aria-label": `Play from ${time}` }, time),
      why,
      make("span.badge", {}, hit.alias ? "Another form of the name" : hit.corrected ? "Corrected" : reasons[hit.found].badge),
      !isUnrated && make("span.score", { title: "How likely it is that this was said" }, make("i", { "--share": `${100 * hit.score}%` }), percent(hit.score))));
  return card;
}

/**
 * @param {Recording & {mentions?: number}} recording
 * @returns {HTMLElement}
 */
export function recordingCard({ id, metadata, end, utterances, mentions }) {
  const length = end === undefined ? count(utterances, "utterance") : duration(end);
  return make("li.card", {}, link("a.title", { ...closed, open: id }, make("bdi", {}, metadata.title || id)),
    make("p.note", {}, dotted([...provenance(metadata), length, mentions !== undefined && count(mentions, "mention")])));
}

/**
 * @param {Name[]} names
 * @returns {HTMLElement} links to their pages
 */
function chips(names) {
  return make("ul.names", {}, names.map(({ text, type, mentions }) => {
    const chip = entity(type, make("bdi", {}, text));
    chip.append(" ", make("span.note", { title: count(mentions, "mention") }, mentions.toLocaleString("en-GB")));
    return make("li", {}, link("a", { ...closed, ...unlisted, period: current().period, type: "", name: text, of: type }, chip));
  }));
}

/** @type {(names: Name[]) => HTMLElement | false} */
export const together = (names) => names.length > 0 && make("section.card", {}, make("h2.heading", {}, "Mentioned with"), chips(names));

/**
 * Gives each type its own row, since weekdays and small numbers would otherwise crowd out the people.
 * @param {Name[]} names most mentioned first
 * @returns {HTMLElement | false}
 */
export function mostMentioned(names) {
  const types = [...new Set(names.map((name) => name.type))].sort((a, b) => typeRank(a) - typeRank(b));
  const rows = types.map((type) => [make("dt.note", {}, typeTitle(type)), make("dd", {}, chips(names.filter((name) => name.type === type).slice(0, types.length > 1 ? 7 : 60)))]);
  return names.length > 0 && make("section.card", {}, make("h2.heading", {}, "Most mentioned"), make("dl.types", {}, ...rows));
}

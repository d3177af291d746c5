// A query's hits over time. Each hit counts as its probability, so many unlikely ones do not make a peak.
import { count, make, rove, writtenDate } from "./dom.js";
import { change, closed } from "./route.js";

/** @typedef {import("./api.js").Day} Day */

// A period is named by as much of a date as it needs, so these are lengths.
const [year, month, day] = [4, 7, 10];
const mostBars = 75;

/**
 * @param {string} period such as 2008, 2008-03 or 2008-03-21
 * @param {number} days to add to the day after its last
 * @returns {string} a date
 */
function after(period, days = 0) {
  const date = new Date(period);
  if (period.length === year) date.setUTCFullYear(date.getUTCFullYear() + 1);
  else if (period.length === month) date.setUTCMonth(date.getUTCMonth() + 1);
  date.setUTCDate(date.getUTCDate() + days + Number(period.length === day));
  return date.toISOString().slice(0, day);
}

/** @type {(period: string) => string} */
const firstDay = (period) => `${period}-01-01`.slice(0, day);

/**
 * @param {string} from a date
 * @param {string} to a date
 * @param {number} finest the shortest period that any recording's date can be placed in
 * @returns {string[]} the days, months or years between, whichever fit
 */
function periodsBetween(from, to, finest) {
  const days = (Date.parse(to) - Date.parse(from)) / 86_400_000;
  const unit = Math.min(finest, days < mostBars ? day : days < 30 * mostBars ? month : year);
  const periods = [from.slice(0, unit)];
  while (periods[periods.length - 1] < to.slice(0, unit)) periods.push(after(periods[periods.length - 1]).slice(0, unit));
  return periods;
}

/**
 * A date that is less precise than the bars gets a button beneath them.
 * @param {Day[]} days in order
 * @param {(string | undefined)[]} span dates that are to be shown too
 * @param {string} unit what is counted
 * @returns {HTMLElement | false} nothing if no hit has a date
 */
export function timeline(days, span, unit = "hit") {
  const dated = days.filter((d) => d.date);
  if (dated.length === 0) return false;
  const finest = dated.reduce((most, d) => Math.max(most, d.date.length), year);
  const precise = [...span, ...dated.map((d) => d.date)].flatMap((d) => (d && d.length >= finest && /^\d{4}(-\d\d){0,2}$/.test(d) ? [d] : []));
  const between = (/** @type {string[]} */ dates) => {
    const ends = dates.flatMap((d) => [firstDay(d), after(d, -1)]).sort();
    return periodsBetween(ends[0], ends[ends.length - 1], finest);
  };
  const width = between(precise)[0].length;
  const periods = between([...precise, ...dated.map((d) => d.date).filter((date) => date.length >= width)]);
  const sums = new Map(periods.map((period) => [period, { hits: 0, expected: 0 }]));
  const vague = dated.filter((d) => {
    const sum = sums.get(d.date.slice(0, periods[0].length));
    if (sum) [sum.hits, sum.expected] = [sum.hits + d.hits, sum.expected + d.expected];
    return !sum;
  });
  const tallest = Math.max(...[...sums.values()].map((sum) => sum.expected), 0.001);
  const readout = make("output", {}, days[0].date ? "" : `${count(days[0].hits, unit)} without a date`);
  const bars = make("div.bars", { role: "toolbar", "aria-label": "Narrow the search to a period" }, [...sums].map(([period, { hits, expected }]) => {
    if (hits === 0) return make("span");
    const label = `${writtenDate(period)}: ${count(hits, unit)}, about ${expected.toFixed(1)} right`;
    const tell = () => (readout.textContent = label);
    const click = () => change({ ...closed, period });
    return make("button", { "aria-label": label, tabindex: -1, click, focus: tell, mouseenter: tell }, make("i", { "--share": `${(100 * expected) / tallest}%` }));
  }));
  bars.querySelector("button")?.removeAttribute("tabindex");
  rove(bars, "button", "ArrowLeft", "ArrowRight");
  const [first, last] = [periods[0], periods[periods.length - 1]].map((period) => make("span", {}, writtenDate(period)));
  const others = vague.map(({ date, hits }) =>
    make("button.quiet", { click: () => change({ ...closed, "meta.date": date }) }, `Sometime in ${writtenDate(date)}: ${count(hits, unit)}`));
  return make("section.timeline.card", {}, make("h2.heading", {}, "Mentions over time"), bars, make("div.axis", {}, first, readout, last),
    others.length > 0 && make("div.tools.vague", {}, others));
}

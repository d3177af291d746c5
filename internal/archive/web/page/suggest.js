// The list of names under the search box. Focus stays in the box, as in ARIA's combobox pattern.
import { get, latestOnly } from "./api.js";
import { byID, count, entity, fill, make } from "./dom.js";

/** @typedef {import("./api.js").Name} Name */

const pause = 100; // milliseconds without typing

/**
 * @param {HTMLInputElement} box
 * @param {() => void} submit is called when a name has been put in the box by a click
 */
export function offerSuggestions(box, submit) {
  const list = byID("suggestions");
  const nextSignal = latestOnly();
  /** @type {Name[]} */
  let names = [];
  let active = -1;

  /** @param {number} index of the name, or -1 for what was typed */
  function activate(index) {
    active = index;
    [...list.children].forEach((option, i) => option.setAttribute("aria-selected", String(i === active)));
    box.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
  }

  /** @param {Name[]} offered */
  function offer(offered) {
    names = offered;
    fill(list, names.map((name, i) => {
      const click = () => {
        box.value = name.text;
        close();
        submit();
      };
      return make("li", { id: `suggestion-${i}`, role: "option", click }, entity(name.type, name.text), make("span.note", {}, count(name.mentions, "mention")));
    }));
    list.hidden = names.length === 0;
    box.setAttribute("aria-expanded", String(!list.hidden));
    activate(-1);
  }

  function close() {
    nextSignal();
    offer([]);
  }

  box.addEventListener("input", () => {
    const q = box.value.trim();
    if (!q) return close();
    const signal = nextSignal();
    activate(-1);
    // A search will report whatever is wrong.
    setTimeout(() => get("suggest", { q, limit: 8 }, signal).then(offer, () => {}), pause);
  });
  box.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: names.length }[event.key];
    if (event.key === "Enter") {
      box.value = names[active]?.text ?? box.value;
      close();
    } else if (!list.hidden && (step || event.key === "Escape")) {
      event.preventDefault();
      if (step) activate(((active + 1 + step) % (names.length + 1)) - 1);
      else close();
    }
  });
  box.addEventListener("blur", close);
  list.addEventListener("mousedown", (event) => event.preventDefault());
}

// The running source, with the line of the chosen process, and the places to pause.

import { card, fill, html } from "./dom.js";
import { baseName, command, onChange } from "./run.js";
import { coloured } from "./source.js";

/** @typedef {import("./run.js").Place} Place */

function makeCondition() {
  const text = html("input", { id: "condition", class: "grows code", spellcheck: "false",
    autocapitalize: "off", autocomplete: "off", placeholder: "now > 60" });
  const refusal = html("pre", { class: "refusal", role: "alert" });
  /** @param {string} condition */
  async function set(condition) {
    const setting = command("pauses", { condition });
    refusal.textContent = await setting.then(() => "", (error) => error.message);
  }
  const clear = html("button", { type: "button", class: "quiet", onclick: () => set("") }, "Clear");
  const root = html("form", { class: "row condition" },
    html("label", { for: "condition" }, "Pause when"), text, html("button", {}, "Set"), clear,
    refusal);
  root.onsubmit = (event) => {
    event.preventDefault();
    set(text.value.trim());
  };
  const draw = onChange((/** @type {string | null} */ condition) => {
    text.value = condition ?? "";
    clear.hidden = !condition;
  });
  return { root, draw };
}

/**
 * The numbers are one stop for the Tab key; the arrows move among them.
 * @param {HTMLElement} listing
 */
function roveAmongNumbers(listing) {
  listing.addEventListener("keydown", (event) => {
    const number = /** @type {HTMLElement} */ (event.target);
    const row = number.closest(".line");
    if (!row || (event.key !== "ArrowUp" && event.key !== "ArrowDown")) return;
    event.preventDefault();
    const neighbour = event.key === "ArrowUp" ? row.previousElementSibling : row.nextElementSibling;
    const next = neighbour?.querySelector("button");
    if (!next) return;
    number.tabIndex = -1;
    next.tabIndex = 0;
    next.focus();
  });
}

export function makeSource() {
  const lines = html("div");
  const listing = html("div", { class: "source scrolls" }, lines);
  const files = html("select", { "aria-label": "File" });
  const condition = makeCondition();
  const root = card(["Source", html("small", {}, "Click a number to pause there"), files],
    listing, condition.root);
  /** @type {import("./run.js").Model | undefined} */
  let model;
  /** @type {Place[]} */
  let pauses = [];
  /** @type {Place | null} */
  let pointed = null;
  roveAmongNumbers(listing);

  /** @param {number} line */
  function togglePause(line) {
    const file = files.value;
    const others = pauses.filter((place) => place.file !== file || place.line !== line);
    const wanted = others.length < pauses.length ? others : [...pauses, { file, line }];
    return command("pauses", { lines: wanted });
  }

  /** @param {Place | null} place */
  function rowAt(place) {
    const row = place?.file === files.value ? lines.children[place.line - 1] : undefined;
    return /** @type {HTMLElement | undefined} */ (row);
  }

  function mark() {
    for (const old of lines.querySelectorAll("[aria-pressed=true]")) old.ariaPressed = "false";
    lines.querySelector("[aria-current]")?.removeAttribute("aria-current");
    for (const place of pauses) {
      rowAt(place)?.firstElementChild?.setAttribute("aria-pressed", "true");
    }
    rowAt(pointed)?.setAttribute("aria-current", "step");
  }

  function drawFile() {
    const text = model?.files.find(({ name }) => name === files.value)?.text ?? "";
    lines.replaceChildren();
    text.replace(/\n$/, "").split("\n").forEach((line, i) => {
      const number = html("button", { tabindex: i === 0 ? 0 : -1, "aria-pressed": "false",
        "aria-label": `Pause on line ${i + 1}`, onclick: () => togglePause(i + 1) }, i + 1);
      lines.append(html("div", { class: "line" }, number, html("code", {}, coloured(line))));
    });
    mark();
  }
  files.onchange = drawFile;

  /**
   * @param {import("./run.js").Frame} frame
   * @param {import("./run.js").Model} running
   */
  function draw(frame, running) {
    pauses = frame.pauses.lines;
    if (running.edition !== model?.edition) {
      model = running;
      fill(files, model.files.map(({ name }) => html("option", { value: name }, baseName(name))));
      files.hidden = model.files.length === 1;
      drawFile();
    }
    condition.draw(frame.pauses.condition);
    mark();
  }

  let followed = "";
  /**
   * @param {Place | null} place
   * @param {boolean} follows Whether to bring it into sight.
   */
  function point(place, follows) {
    pointed = place;
    const isNew = follows && place !== null && followed !== JSON.stringify(place);
    followed = follows ? JSON.stringify(place) : "";
    if (isNew && place.file !== files.value) {
      files.value = place.file;
      drawFile();
    }
    mark();
    const row = isNew ? rowAt(place) : undefined;
    if (!row) return;
    const top = row.offsetTop - listing.scrollTop;
    if (top < 0 || top + row.offsetHeight > listing.clientHeight) {
      listing.scrollTop = row.offsetTop - listing.clientHeight / 2;
    }
  }
  return { root, draw, point };
}

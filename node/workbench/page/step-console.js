// FLEX typed at the paused machine.

import { card, html } from "./dom.js";
import { post } from "./server.js";

const KEPT_ENTRIES = 200;

/** @param {string} text */
async function outcomeOf(text) {
  try {
    const { value, recorded } = await post("api/live/enter", { text });
    const note = recorded && html("span", { class: "badge accent" }, "recorded in the run");
    return html("pre", {}, value ?? (recorded ? "" : "none"), value && " ", note);
  } catch (error) {
    return html("pre", { class: "refusal" }, /** @type {Error} */ (error).message);
  }
}

export function makeConsole() {
  const log = html("div", { class: "transcript scrolls", role: "log" });
  const line = html("input", { class: "grows code", "aria-label": "FLEX to run",
    spellcheck: "false", autocapitalize: "off", autocomplete: "off",
    placeholder: "a question, or a statement" });
  const form = html("form", { class: "row" }, line, html("button", {}, "Run"));
  /** @type {string[]} */
  const typed = [];
  let recalled = 0;

  form.onsubmit = async (event) => {
    event.preventDefault();
    const text = line.value.trim();
    if (!text) return;
    recalled = typed.push(text);
    line.value = "";
    const entry = html("div", {}, html("pre", { class: "typed" }, text));
    log.append(entry);
    log.tabIndex = 0;
    if (log.children.length > KEPT_ENTRIES) log.firstChild?.remove();
    entry.append(await outcomeOf(text));
    log.scrollTop = log.scrollHeight;
  };
  line.onkeydown = (event) => {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    recalled = Math.min(Math.max(recalled + (event.key === "ArrowUp" ? -1 : 1), 0), typed.length);
    line.value = typed[recalled] ?? "";
  };
  const note = html("small", {}, "A change replaces all that was to follow");
  return { root: card(["Type FLEX", note], log, form) };
}

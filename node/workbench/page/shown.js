// What the model has written with `Show`, and its warnings.

import { card, fill, html } from "./dom.js";
import { onChange, timeText } from "./run.js";

/** @typedef {import("./run.js").Frame} Frame */

export function makeShown() {
  const list = html("div", { class: "shown scrolls", tabindex: 0 });
  const note = html("small");
  const root = card(["Shown", note], list);
  const drawLines = onChange((/** @type {Frame["shown"]} */ lines) => {
    const isAtEnd = list.scrollTop + list.clientHeight >= list.scrollHeight - 8;
    fill(list, lines.map(({ time, text, warning }) =>
      html("div", { class: warning && "warning" },
        html("small", { class: "number" }, timeText(time)), html("pre", {}, text))));
    if (lines.length === 0) fill(list, html("p", { class: "soft" }, "Nothing has been shown yet."));
    if (isAtEnd) list.scrollTop = list.scrollHeight;
  });
  /** @param {Frame} frame */
  function draw({ shown, shown_count: count }) {
    const isCut = count > shown.length;
    note.textContent = isCut ? `the last ${shown.length} of ${count.toLocaleString("en")}` : "";
    drawLines(shown);
  }
  return { root, draw };
}

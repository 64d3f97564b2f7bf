// A plain text area, made clear, over a coloured copy of its text. So typing, selecting and undoing
// are all the browser's own.

import { html } from "./dom.js";
import { coloured } from "./source.js";

/** @param {string} line */
function rowOf(line) {
  return html("div", { class: "line" }, html("code", {}, coloured(line)));
}

/**
 * A new line starts under the last, and further in after an opening bracket.
 * @param {HTMLTextAreaElement} area
 */
function indentNewLine(area) {
  const before = area.value.slice(0, area.selectionStart);
  const line = before.slice(before.lastIndexOf("\n") + 1);
  const indent = line.slice(0, line.length - line.trimStart().length);
  // Unlike an assignment to the value, this can be undone.
  return document.execCommand("insertText", false, `\n${indent}${/[[({]$/.test(line) ? "  " : ""}`);
}

/** @param {(text: string) => void} edited */
export function makeTextPane(edited) {
  const copy = html("div", { class: "copy", "aria-hidden": "true" });
  const area = html("textarea", { "aria-label": "Source", spellcheck: "false", wrap: "off",
    autocapitalize: "off", autocomplete: "off", autocorrect: "off" });
  const root = html("div", { class: "source scrolls" },
    html("div", { class: "sheet" }, copy, area));
  /** @type {string[]} */
  let lines = [];

  // Only the lines between the first change and the last are made again.
  function drawCopy() {
    const next = area.value.split("\n");
    const most = Math.min(lines.length, next.length);
    let head = 0;
    let tail = 0;
    while (head < most && lines[head] === next[head]) head++;
    while (tail < most - head && lines[lines.length - 1 - tail] === next[next.length - 1 - tail]) {
      tail++;
    }
    for (const row of [...copy.children].slice(head, lines.length - tail)) row.remove();
    const rows = document.createDocumentFragment();
    for (const line of next.slice(head, next.length - tail)) rows.append(rowOf(line));
    copy.insertBefore(rows, copy.children[head] ?? null);
    lines = next;
    area.scrollTo(0, 0);
  }

  area.oninput = () => {
    drawCopy();
    edited(area.value);
  };
  area.onkeydown = (event) => {
    const isPlain = !event.ctrlKey && !event.metaKey && !event.isComposing;
    if (event.key === "Enter" && isPlain && indentNewLine(area)) event.preventDefault();
  };

  /** @param {string} text */
  function show(text) {
    if (area.value !== text) area.value = text;
    drawCopy();
  }

  /** @param {import("./source.js").Problem[]} problems */
  function mark(problems) {
    for (const row of copy.querySelectorAll(".error, .warning")) {
      row.className = "line";
      row.removeAttribute("data-problem");
    }
    for (const { line, severity, message } of [...problems].reverse()) {
      const row = copy.children[Math.min(line, lines.length) - 1];
      row.className = `line ${severity}`;
      row.setAttribute("data-problem", message);
    }
  }

  /**
   * @param {number} line
   * @param {number} column In characters, as messages count it.
   */
  function goTo(line, column) {
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    const offset = start + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
    area.focus({ preventScroll: true });
    area.setSelectionRange(offset, offset);
    copy.children[line - 1]?.scrollIntoView({ block: "nearest", inline: "start" });
  }
  return { root, show, mark, goTo };
}

// FLEX source in colour, and the places that messages name. No token spans lines.

import { html } from "./dom.js";

const KEYWORDS = "act after and break by continue do else erase every for formula hold if import " +
  "in inherits is just layer leave make mod new not on or otherwise param return syntax then to " +
  "try until use when while with within";
const VALUES = "true false none now current self infinity pi Show Demand Pointer";
const COLOURED_LINE_LIMIT = 2000;

const TOKEN = new RegExp([
  String.raw`(?<comment>(?:\.\.\.|…)(?:.*?\s(?:\.\.\.|…)(?=\s)|.*))`,
  String.raw`(?<text>"(?:[^"\\]|\\.)*"?)`,
  String.raw`(?<value>\d[\d_]*(?:\.\d+)?(?:e[+-]?\d+)?)`,
  String.raw`(?<word>\.?[\p{L}_][\p{L}\d_]*)`,
].join("|"), "gu");

/** @type {Map<string, string>} */
const WORDS = new Map();
for (const word of KEYWORDS.split(" ")) WORDS.set(word, "keyword");
for (const word of VALUES.split(" ")) WORDS.set(word, "value");

/**
 * @param {string} line
 * @returns {(string | HTMLElement)[]}
 */
export function coloured(line) {
  if (line.length > COLOURED_LINE_LIMIT) return [line];
  const parts = [];
  let done = 0;
  for (const { 0: token, index = 0, groups = {} } of line.matchAll(TOKEN)) {
    const group = Object.keys(groups).find((name) => groups[name] !== undefined);
    const isCalled = line[index + token.length] === "(";
    const kind = group === "word" ? WORDS.get(token) ?? (isCalled && "call") : group;
    if (!kind) continue;
    parts.push(line.slice(done, index), html("span", { class: kind }, token));
    done = index + token.length;
  }
  return [...parts, line.slice(done)];
}

/**
 * @typedef {object} Problem
 * @property {string} file
 * @property {number} line
 * @property {number} column
 * @property {string} severity
 * @property {string} message
 */

/**
 * The places in errors and warnings, as flexm words them.
 * @param {string} reports
 * @returns {Problem[]}
 */
export function problemsIn(reports) {
  return [...reports.matchAll(/^(\S.*?):(\d+):(\d+): (error|warning): (.*)$/gm)].map(
    ([, file, line, column, severity, message]) =>
      ({ file, line: Number(line), column: Number(column), severity, message }));
}

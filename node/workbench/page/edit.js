// The Edit view: the model's files, checked as they are typed.

import { fill, html } from "./dom.js";
import { makeTextPane } from "./edit-pane.js";
import { baseName, oneAtATime } from "./run.js";
import { Refusal, get, post, subscribe } from "./server.js";
import { problemsIn } from "./source.js";

/** @typedef {{ error: string | null, warnings: string }} Verdict */
/**
 * @typedef {object} Document
 * @property {string} file
 * @property {string} text
 * @property {string} savedText
 * @property {string | null} version Of the file when it was read; null if there is no file yet.
 */

const CHECK_AFTER_MS = 250;

/** @type {Map<string, Document>} */
const documents = new Map();
/** @type {Document | undefined} */
let opened;
/** @type {Verdict} */
let verdict = { error: null, warnings: "" };
/** @type {string | null} */
let runError = null;
/** @type {import("./run.js").Model | undefined} */
let running;
let checkTimer = 0;

const pane = makeTextPane(edited);
const files = html("select", { "aria-label": "File" });
const newName = html("input", { "aria-label": "File name", value: "model.flex" });
const status = html("span", { role: "status" });
const conflict = html("div", { class: "notice warn row", role: "alert", hidden: true });
const problems = html("div", { class: "problems", "aria-live": "polite" });

/** @param {Document} document */
function isChanged({ text, savedText }) {
  return text !== savedText;
}

/** @param {string} file */
function optionFor(file) {
  return html("option", { value: file }, baseName(file));
}

/** @param {import("./source.js").Problem} problem */
function problemButton({ file, line, column, severity, message }) {
  const onclick = async () => {
    if (file !== opened?.file) await open(file);
    pane.goTo(line, column);
  };
  return html("button", { class: `notice ${severity === "error" ? "bad" : "warn"}`, onclick },
    html("b", {}, `${baseName(file)}:${line}:${column}`), html("span", {}, message));
}

// The last run's failure belongs to this text only if this is the text that ran.
function drawProblems() {
  const isRunning = running?.files.some(({ name, text }) =>
    name === opened?.file && text === opened.text);
  const error = verdict.error ?? (isRunning ? runError : null);
  const found = problemsIn(`${error ?? ""}\n${verdict.warnings}`);
  const isPlaced = found.some(({ severity }) => severity === "error");
  pane.mark(found.filter(({ file }) => file === opened?.file));
  fill(problems, found.map(problemButton),
    error && !isPlaced && html("pre", { class: "notice bad" }, error),
    !error && found.length === 0 && html("p", { class: "notice good" }, "The model compiles."));
}

function drawStatus() {
  if (!opened) return;
  const isSaved = opened.version !== null && !isChanged(opened);
  status.className = `badge ${isSaved ? "" : "warn"}`;
  status.textContent = isSaved ? "saved" : "not saved";
  newName.hidden = opened.version !== null;
  files.hidden = opened.version === null;
}

const check = oneAtATime(async (/** @type {Document} */ { file, text }) => {
  const found = await post("api/source/check", { file, text });
  if (file !== opened?.file || text !== opened.text) return;
  verdict = found;
  drawProblems();
});

/** @param {string} text */
function edited(text) {
  if (!opened) return;
  const document = opened;
  document.text = text;
  drawStatus();
  clearTimeout(checkTimer);
  checkTimer = setTimeout(() => check(document), CHECK_AFTER_MS);
}

/**
 * Shows a file as it now is on disk, unless there are changes to it here.
 * @param {string} file
 */
async function open(file) {
  const { text, version } = await get("api/source", { file });
  let document = documents.get(file);
  if (!document || (!isChanged(document) && version !== null)) {
    document = { file, text, savedText: text, version };
    documents.set(file, document);
  }
  conflict.hidden ||= file !== opened?.file;
  opened = document;
  if (![...files.options].some(({ value }) => value === file)) files.append(optionFor(file));
  files.value = file;
  pane.show(document.text);
  drawStatus();
  await check(document);
}

/** @param {string} message */
function askAboutConflict(message) {
  const discard = () => {
    const file = opened?.file ?? "";
    conflict.hidden = true;
    documents.delete(file);
    return open(file);
  };
  fill(conflict, html("span", { class: "grows" }, `${message}. Nothing was saved.`),
    opened?.version !== null && html("button", { onclick: discard }, "Load that version"),
    html("button", { onclick: () => save(true) }, "Overwrite it"));
  conflict.hidden = false;
}

const save = oneAtATime(async (/** @type {boolean} */ overwrite) => {
  if (!opened) return;
  const document = opened;
  const { file, text, version } = document;
  const basis = version === null ? { name: newName.value } : { version };
  try {
    const saved = await post("api/source/save", { file, text, overwrite, ...basis });
    Object.assign(document, { savedText: text, version: saved.version });
    if (basis.name) {
      documents.delete(file);
      documents.set((document.file = basis.name), document);
    }
    conflict.hidden = true;
    drawStatus();
    await check(document);
  } catch (error) {
    if (!(error instanceof Refusal) || error.status !== 409) throw error;
    askAboutConflict(error.message);
  }
});

async function run() {
  if (!opened) return;
  const { file, text } = opened;
  if (opened.version !== null && !isChanged(opened)) {
    await post("api/live/restart", { saved: true });
  } else {
    verdict = await post("api/source/try", { file, text });
    drawProblems();
  }
  if (verdict.error) return;
  location.hash = "live";
  await post("api/live/play");
}

/** @param {import("./run.js").Model} model */
function followModel(model) {
  const wasUntitled = opened?.version === null;
  running = model;
  const names = model.files.map(({ name }) => name);
  const changed = [...documents.values()].filter((each) => each.version && isChanged(each));
  const listed = [...new Set([...names, ...changed.map(({ file }) => file)])];
  fill(files, listed.map(optionFor));
  if (opened && listed.includes(opened.file)) files.value = opened.file;
  else if (!wasUntitled && names.length > 0) open(names[0]);
}

/** @param {HTMLElement} root */
export function mount(root) {
  const keys = /Mac|iP/.test(navigator.platform) ? "⌘" : "Ctrl+";
  fill(root, conflict, html("section", { class: "card editor", "aria-label": "Editor" },
    html("header", {}, files, newName, status, html("span", { class: "grows" }),
      html("button", { title: `Run without saving (${keys}Enter)`, onclick: run }, "Try it"),
      html("button", { class: "primary", title: `${keys}S`, onclick: () => save(false) }, "Save")),
    pane.root, problems));

  files.onchange = () => open(files.value);
  addEventListener("keydown", (event) => {
    if (root.hidden || !(event.ctrlKey || event.metaKey)) return;
    const key = event.key.toLowerCase();
    if (key === "s" || key === "enter") event.preventDefault();
    if (key === "s") save(false);
    if (key === "enter") run();
  });
  addEventListener("beforeunload", (event) => {
    if ([...documents.values()].some(isChanged)) event.preventDefault();
  });
  addEventListener("focus", () => shown(!root.hidden));
  subscribe("model", followModel);
  subscribe("live", ({ state, error }) => {
    const failure = state === "failed" ? error : null;
    if (failure === runError) return;
    runError = failure;
    drawProblems();
  });
}

/** @param {boolean} isShown */
export function shown(isShown) {
  if (isShown && opened) open(opened.file);
}

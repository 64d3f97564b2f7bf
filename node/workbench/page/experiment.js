// The Experiment view: replications and scenarios, with their intervals as they narrow.

import { card, figure, fill, html } from "./dom.js";
import { ExperimentForm } from "./experiment-form.js";
import { ResultsPanel, fillByName } from "./experiment-results.js";
import { address, get, post, subscribe } from "./server.js";

/**
 * @typedef {object} Brief
 * @property {number} id
 * @property {"running" | "done" | "failed" | "cancelled"} state
 * @property {string | null} error
 * @property {number} progress
 * @property {number} seconds
 * @property {boolean} local
 */
/**
 * @typedef {object} Details
 * @property {string} command
 * @property {string | null} trouble
 * @property {string | null} warnings
 * @property {string | null} shown
 * @property {string[]} notes
 * @property {string[]} files
 */
/** @typedef {Brief & Details & import("./experiment-results.js").Results} Run */

const STATES = {
  running: ["Running", "accent"],
  done: ["Done", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled", "warn"],
};

const MAIN_FILES = ["summary.csv", "replications.csv", "scenarios.csv", "report.html"];

const view = {
  isShown: false,
  /** @type {Brief[]} */
  runs: [],
  /** The run that the user chose, or 0 for the newest. */
  chosenId: 0,
  measure: "",
  /** What the last drawing was of. */
  drawn: "",
  isFetching: false,
};

const form = new ExperimentForm();
const results = new ResultsPanel((measure) => {
  view.measure = measure;
  refresh();
});

const refusal = html("pre", { class: "notice bad", role: "alert", hidden: true });
const runPicker = html("select", { "aria-label": "Which run" });
const badge = html("span", { role: "status" });
const cancel = html("button", { onclick: cancelRun }, "Cancel");
const runButton = html("button", { class: "primary" }, "Run");
const progress = html("progress", { "aria-label": "Progress" });
const tally = html("p", { class: "tally" });
const remarks = html("div", { class: "stack remarks" });
const files = html("div", { class: "row files" });
const command = html("pre");
const shownText = html("pre");
const shownPart = html(
  "details",
  {},
  html("summary", {}, "What the first replication showed"),
  shownText,
);
const status = card(
  ["Results", runPicker, badge, cancel],
  html("div", { class: "stack" }, tally, progress, remarks, files),
  html("details", {}, html("summary", {}, "The command that gives the same files"), command),
  shownPart,
);
const welcome = html(
  "section",
  { class: "card welcome" },
  html("h2", {}, "One run is only one of the things that could happen"),
  html("p", {}, "An experiment repeats the saved model, and gives every measure a 95% interval."),
  html("p", {}, "Give a parameter several values to see whether a change makes a real difference."),
);

function chosenRun() {
  return view.runs.find(({ id }) => id === view.chosenId) || view.runs[view.runs.length - 1];
}

/** @param {Run} run */
function tallyOf({ state, replications, wanted, seeks_precision, scenario_count, seconds, local }) {
  const total = state === "done" ? "" : ` of ${seeks_precision ? "at most " : ""}${figure(wanted)}`;
  const noun = (state === "done" ? replications : wanted) === 1 ? "replication" : "replications";
  const facts = [
    scenario_count > 1 && `${figure(scenario_count)} scenarios`,
    local ? "on this computer" : "on the cluster",
    `${seconds.toFixed(1)} s`,
  ];
  const rest = html("span", { class: "soft" }, facts.filter(Boolean).join(" · "));
  return [html("span", {}, html("b", {}, figure(replications)), `${total} ${noun}`), rest];
}

/** @param {Run} run */
function remarksOf({ state, error, trouble, warnings, notes, chosen }) {
  return [
    error && html("pre", { class: "notice bad" }, error),
    trouble && html("p", { class: "notice warn" }, `Waiting: ${trouble}`),
    warnings && html("pre", { class: "notice warn" }, warnings),
    state === "cancelled" &&
      html("p", { class: "notice" }, "A run that is cancelled leaves no files."),
    state === "done" &&
      !chosen &&
      html(
        "p",
        { class: "notice" },
        "The model measures nothing. Give it a resource, or call tally or count.",
      ),
    ...notes.map((note) => html("p", { class: "notice" }, note)),
  ];
}

/** @param {Run} run */
function fileLinks({ id, files: names }) {
  if (names.length === 0) return [];
  /** @param {Record<string, string>} query */
  const href = (query) => address("api/experiment/file", { id, ...query });
  /** @param {string} name */
  const link = (name) =>
    html(
      "a",
      {
        class: "button file",
        href: href({ name }),
        download: name,
        "aria-label": `Download ${name}`,
      },
      name,
    );
  const report = href({ name: "report.html", inline: "yes" });
  const others = names.filter((name) => !MAIN_FILES.includes(name));
  return [
    html("a", { class: "button report", href: report, target: "_blank" }, "Open the report"),
    ...MAIN_FILES.map(link),
    html(
      "details",
      {},
      html("summary", {}, "Other files"),
      html("div", { class: "row" }, others.map(link)),
    ),
  ];
}

/**
 * Leaves the element alone unless its `facts` have changed, so that text in it can be selected.
 * @param {HTMLElement} element
 * @param {unknown} facts
 * @param {import("./dom.js").Child[]} children
 */
function fillIfNew(element, facts, children) {
  if (element.dataset.facts === JSON.stringify(facts)) return;
  element.dataset.facts = JSON.stringify(facts);
  fill(element, children);
}

/** @param {Run} run */
function draw(run) {
  const [word, tone] = STATES[run.state];
  const isRunning = run.state === "running";
  welcome.hidden = true;
  status.hidden = false;
  fillIfNew(badge, [run.id, word], [html("span", { class: `badge ${tone}` }, word)]);
  if (!isRunning && document.activeElement === cancel) runButton.focus({ preventScroll: true });
  cancel.hidden = progress.hidden = !isRunning;
  progress.value = run.progress;
  fill(tally, tallyOf(run));
  fillIfNew(remarks, [run.id, word, run.trouble, run.warnings], remarksOf(run));
  fillIfNew(files, [run.id, word], fileLinks(run));
  fillIfNew(command, run.id, [run.command]);
  fillIfNew(shownText, run.shown, [run.shown]);
  shownPart.hidden = !run.shown;
  if (!isRunning) form.suggestMeasures(run.measures);
  results.show(run);
}

// One request at a time, and only when there is something new to see.
async function refresh() {
  const brief = chosenRun();
  const wanted = JSON.stringify([brief, view.measure]);
  if (!brief || !view.isShown || view.isFetching || wanted === view.drawn) return;
  view.isFetching = true;
  try {
    const { measure } = view;
    const run = await get("api/experiment/run", { id: brief.id, measure });
    view.drawn = wanted;
    if (measure === view.measure) draw(run);
  } finally {
    view.isFetching = false;
  }
  refresh();
}

/** @param {{ runs: Brief[] }} state */
function hearOfRuns({ runs }) {
  view.runs = runs;
  const ids = runs.map(({ id }) => String(id)).reverse();
  fillByName(runPicker, ids, (value) => html("option", { value }, `Run ${value}`));
  runPicker.hidden = runs.length < 2;
  if (runs.length > 0) runPicker.value = String(chosenRun().id);
  refresh();
}

/** @param {() => Promise<unknown>} action */
async function attempt(action) {
  try {
    await action();
    refusal.hidden = true;
  } catch (error) {
    fill(refusal, /** @type {Error} */ (error).message);
    refusal.hidden = false;
  }
}

async function startRun() {
  await readModel();
  await post("api/experiment/run", await form.order());
  view.chosenId = 0;
  hearOfRuns(view);
  const place = status.hidden ? welcome : status;
  place.scrollIntoView({ block: "nearest" });
}

async function cancelRun() {
  await post("api/experiment/cancel", { id: chosenRun().id });
}

async function readModel() {
  form.adopt(await get("api/experiment/model"));
}

/** @param {HTMLElement} root */
export function mount(root) {
  /** @param {Event} event */
  function onsubmit(event) {
    event.preventDefault();
    attempt(startRun);
  }
  runPicker.onchange = () => {
    view.chosenId = Number(runPicker.value);
    refresh();
  };
  status.hidden = true;
  const setup = card(
    "Scenarios",
    html("form", { class: "stack", onsubmit }, form.elements, refusal, runButton),
  );
  const outcome = html("div", { class: "stack" }, welcome, status, results.element);
  fill(root, html("div", { class: "experiment" }, setup, outcome));
  subscribe("experiments", hearOfRuns);
  // The file may have been changed in another program.
  addEventListener("focus", () => view.isShown && attempt(readModel));
}

/** @param {boolean} isShown */
export function shown(isShown) {
  view.isShown = isShown;
  if (isShown) attempt(readModel);
  refresh();
}

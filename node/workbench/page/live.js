// The Live view: the run as bars, curves, pictures and text.

import { card, figure, fill, html } from "./dom.js";
import { makeChart } from "./live-chart.js";
import { makeParams } from "./live-params.js";
import { makePicture } from "./live-picture.js";
import { baseName, onChange, redraw, timeText, watch } from "./run.js";
import { makeShown } from "./shown.js";
import { makeTransport } from "./transport.js";

/** @typedef {import("./run.js").Frame} Frame */
/** @typedef {import("./run.js").Model} Model */

const PIP_LIMIT = 20;
const FEW_GAUGES = 3;
const LEAST_BAR_SCALE = 10;

/**
 * @param {string} name
 * @param {string} colour
 */
function makeGaugeRow(name, colour) {
  const bar = html("i");
  const amount = html("b", { class: "number" });
  const row = html("tr", {},
    html("th", { scope: "row", title: name }, html("i", { class: `swatch ${colour}` }), name));
  const cell = html("td", {}, html("div", { class: "queue" },
    html("span", { class: `bar ${colour}` }, bar), amount));
  /**
   * @param {number | null} value
   * @param {number} scale
   */
  function drawBar(value, scale) {
    bar.style.width = `${(100 * Math.abs(value ?? 0)) / scale}%`;
    amount.textContent = figure(value);
  }
  return { row, cell, drawBar };
}

/**
 * A few servers are drawn one by one, and many as a bar.
 * @param {{ busy: number, capacity: number | null }} servers Null is no limit.
 */
function serversOf({ busy, capacity }) {
  const count = Math.ceil(Math.max(capacity ?? 0, busy));
  const text = html("small", { class: "number" },
    capacity === null ? figure(busy) : `${figure(busy)}/${figure(capacity)}`);
  if (count <= PIP_LIMIT) {
    const pips = Array.from({ length: count }, (_, i) => html("i", { class: i < busy && "busy" }));
    return [html("span", { class: "pips" }, pips), text];
  }
  const bar = html("i");
  bar.style.width = `${(100 * busy) / count}%`;
  return [html("span", { class: "bar" }, bar), text];
}

/**
 * @param {string} name
 * @param {string} colour
 */
function makeResourceRow(name, colour) {
  const { row, cell, drawBar } = makeGaugeRow(name, colour);
  const servers = html("div", { class: `servers ${colour}` });
  const use = html("td", { class: "number soft extra" });
  const wait = html("td", { class: "number soft extra" });
  row.append(html("td", {}, servers), cell, use, wait);
  const drawServers = onChange((/** @type {Parameters<typeof serversOf>[0]} */ data) =>
    fill(servers, serversOf(data)));
  /**
   * @param {import("./run.js").Resource} resource
   * @param {number} scale
   * @param {Frame["measures"]} measures
   */
  function draw({ waiting, busy, capacity }, scale, measures) {
    const utilisation = measures[`${name}.utilisation`] ?? null;
    drawServers({ busy, capacity });
    drawBar(waiting, scale);
    use.textContent = utilisation === null ? "–" : `${Math.round(100 * utilisation)}%`;
    wait.textContent = figure(measures[`${name}.wait.mean`] ?? null, 3);
  }
  return { row, draw };
}

/**
 * The bars' scale grows at once, but shrinks only when they have become very short.
 * @param {number} scale
 * @param {number} longest
 */
function rescale(scale, longest) {
  while (scale < longest) scale *= 2;
  while (scale > LEAST_BAR_SCALE && scale > 8 * longest) scale /= 2;
  return scale;
}

/**
 * @param {HTMLElement} note
 * @param {number} shown
 * @param {number} count
 */
function tellOfMore(note, shown, count) {
  note.textContent = shown < count ? `the first ${shown} of ${figure(count)}` : "";
}

/** @param {(name: string) => string} colourOf */
function makeLines(colourOf) {
  const body = html("tbody");
  const head = html("tr", {},
    html("th", {}, "Resource"), html("th", {}, "Servers busy"), html("th", {}, "In line"),
    html("th", { class: "number extra" }, "Utilised"),
    html("th", { class: "number extra" }, "Mean wait"));
  const more = html("small");
  const root = card(["Lines", more], html("div", { class: "scrolls", tabindex: 0 },
    html("table", { class: "gauges" }, html("thead", {}, head), body)));
  /** @type {ReturnType<typeof makeResourceRow>[]} */
  let rows = [];
  let scale = LEAST_BAR_SCALE;
  const makeRows = onChange((/** @type {string[][]} */ names) => {
    rows = names.map(([name, colour]) => makeResourceRow(name, colour));
    fill(body, rows.map(({ row }) => row));
  });
  /** @param {Frame} frame */
  function draw({ resources, resource_count: count, measures }) {
    root.hidden = resources.length === 0;
    tellOfMore(more, resources.length, count);
    makeRows(resources.map(({ name }) => [name, colourOf(name)]));
    scale = rescale(scale, Math.max(0, ...resources.map(({ waiting }) => waiting)));
    resources.forEach((resource, i) => rows[i].draw(resource, scale, measures));
  }
  return { root, draw };
}

/** @param {(name: string) => string} colourOf */
function makeLevels(colourOf) {
  const body = html("tbody");
  const more = html("small");
  const root = card(["Levels", more], html("div", { class: "scrolls", tabindex: 0 },
    html("table", { class: "gauges" }, body)));
  /** @type {(ReturnType<typeof makeGaugeRow> & { scale: number })[]} */
  let rows = [];
  const makeRows = onChange((/** @type {string[][]} */ names) => {
    rows = names.map(([name, colour]) => ({ ...makeGaugeRow(name, colour), scale: 0 }));
    for (const { row, cell } of rows) row.append(cell);
    fill(body, rows.map(({ row }) => row));
  });
  /** @param {Frame} frame */
  function draw({ levels, level_count: count }) {
    root.hidden = levels.length === 0;
    tellOfMore(more, levels.length, count);
    makeRows(levels.map(({ name }) => [name, colourOf(name)]));
    levels.forEach(({ level }, i) => {
      rows[i].scale = Math.max(rows[i].scale, Math.abs(level ?? 0));
      rows[i].drawBar(level, rows[i].scale || 1);
    });
  }
  return { root, draw };
}

/**
 * The condition as it was written, as far as it is on the line of its `when`.
 * @param {Model} model
 * @param {import("./run.js").Place} place
 */
function conditionAt(model, { file, line }) {
  const source = model.files.find(({ name }) => name === file)?.text ?? "";
  const text = source.split("\n", line)[line - 1] ?? "";
  return text.match(/\bwhen\s+(.*?)(\s+do\b.*)?$/)?.[1] ?? `${baseName(file)}, line ${line}`;
}

/**
 * @param {Model} model
 * @param {import("./run.js").Alarm} alarm
 */
function alarmRow(model, alarm) {
  const ringing = alarm.watching > 1 ? `${alarm.true} of ${alarm.watching} true` : "true";
  const times = alarm.fired === 1 ? "once" : `${alarm.fired.toLocaleString("en")} times`;
  return html("li", {},
    html("code", {}, conditionAt(model, alarm)),
    alarm.true > 0
      ? html("span", { class: "badge bad" }, ringing)
      : html("span", { class: "badge" }, alarm.watching > 0 ? "quiet" : "ended"),
    html("small", {},
      alarm.last === null ? "has not fired" : `fired ${times}, last at ${timeText(alarm.last)}`));
}

function makeAlarms() {
  const list = html("ul", { class: "alarms" });
  const root = card("Alarms", list);
  /** @type {Model} */
  let source;
  const drawList = onChange((/** @type {[number, Frame["alarms"]]} */ [, alarms]) =>
    fill(list, alarms.map((alarm) => alarmRow(source, alarm))));
  /**
   * @param {Frame} frame
   * @param {Model} model
   */
  function draw({ alarms }, model) {
    source = model;
    root.hidden = alarms.length === 0;
    drawList([model.edition, [...alarms].sort((first, second) => first.line - second.line)]);
  }
  return { root, draw };
}

function makeMeasures() {
  const body = html("tbody");
  const all = html("input", { type: "checkbox", onchange: redraw });
  const root = card(["Measures", html("label", { class: "tick" }, all, "Show all")],
    html("div", { class: "scrolls measures", tabindex: 0 }, html("table", {}, body)));
  const drawRows = onChange((/** @type {string[][]} */ rows) =>
    fill(body, rows.map(([name, value]) =>
      html("tr", {}, html("th", { scope: "row" }, name), html("td", { class: "number" }, value)))));
  /** @param {Frame} frame */
  function draw({ measures }) {
    const minor = /\.(sd|min|max|p50|p90|started|unfinished)$/;
    const isOfLine = (/** @type {string} */ name) => {
      const subject = name.match(/^(.*)\.((wait|queue)\.\w+|utilisation|gave_up|unserved)$/)?.[1];
      return subject !== undefined && `${subject}.queue.mean` in measures;
    };
    const names = Object.keys(measures);
    const chief = names.filter((name) => !minor.test(name) && !isOfLine(name));
    root.hidden = names.length === 0;
    drawRows((all.checked || chief.length === 0 ? names : chief)
      .map((name) => [name, figure(measures[name])]));
  }
  return { root, draw };
}

/** @param {HTMLElement} root */
export function mount(root) {
  /** @type {string[]} */
  let subjects = [];
  const colourOf = (/** @type {string} */ name) => `s${Math.max(subjects.indexOf(name), 0) % 8}`;
  const transport = makeTransport(root);
  const picture = makePicture();
  const gauges = [makeLines(colourOf), makeLevels(colourOf)];
  const chart = makeChart(colourOf);
  const output = makeShown();
  const aside = [makeParams(), makeAlarms(), makeMeasures()];
  const rootsOf = (/** @type {{ root: HTMLElement }[]} */ parts) => parts.map((part) => part.root);
  const beside = html("div", { class: "stack" }, rootsOf(gauges));
  const stage = html("div", { class: "stage" }, picture.root, beside);
  const placeChart = onChange((/** @type {boolean} */ fitsBeside) =>
    fitsBeside ? beside.append(chart.root) : stage.after(chart.root));
  const panels = html("div", { class: "with-sidebar" },
    html("div", { class: "stack" }, stage, output.root),
    html("div", { class: "stack" }, rootsOf(aside)));
  fill(root, transport.roots, panels);

  watch(root, (frame, model) => {
    transport.draw(frame);
    panels.hidden = frame.state === "broken";
    if (panels.hidden) return;
    subjects = [...frame.resources, ...frame.levels].map(({ name }) => name);
    beside.hidden = subjects.length === 0;
    placeChart(frame.picture !== null && subjects.length <= FEW_GAUGES);
    for (const part of [picture, ...gauges, chart, output, ...aside]) part.draw(frame, model);
  });
}

export const shown = redraw;

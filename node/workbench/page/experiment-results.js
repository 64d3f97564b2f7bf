// An experiment's results, redrawn as they come. Controls are kept between drawings, so that one
// that has the focus does not lose it.

import { card, fill, html } from "./dom.js";
import {
  SERIES_COUNT,
  funnel,
  intervalTable,
  isClear,
  swatch,
  wordsOf,
} from "./experiment-charts.js";

/** @typedef {import("./experiment-charts.js").Estimate} Estimate */
/** @typedef {{ name: string, values: Estimate[], differences: Estimate[] }} Measure */
/**
 * @typedef {object} Results
 * @property {string} state
 * @property {number} replications
 * @property {number} wanted
 * @property {boolean} seeks_precision
 * @property {number} scenario_count
 * @property {string[]} scenarios The first so many.
 * @property {string[]} measures
 * @property {Measure[]} overview
 * @property {(Measure & { history: import("./experiment-charts.js").Moment[] }) | null} chosen
 */

/**
 * Keeps what is in the element unless `names` have changed.
 * @param {HTMLElement} element
 * @param {string[]} names
 * @param {(name: string) => HTMLElement} make
 */
export function fillByName(element, names, make) {
  if (element.dataset.names === JSON.stringify(names)) return;
  element.dataset.names = JSON.stringify(names);
  fill(element, names.map(make));
}

/**
 * @param {Measure} measure
 * @param {number} index
 */
function overviewCell({ values, differences }, index) {
  const change = differences[index];
  const isSame = change.mean === 0 && !change.half_width;
  const isLone = change.half_width === null && !isSame; // One replication gives no interval.
  const unclear = isSame ? "no change" : "no clear change";
  const note = isClear(change) || isLone ? `${change.text} ${change.margin}` : unclear;
  const below = index > 0 && html("small", { class: isClear(change) ? "clear" : null }, note);
  return html("td", { class: "number" }, wordsOf(values[index]), below);
}

/**
 * A measure's name, which may go on to another line at its dots.
 * @param {string} name
 */
function breakable(name) {
  return html(
    "span",
    {},
    name
      .split(/(?=\.)/)
      .flatMap((part) => [html("wbr"), part])
      .slice(1),
  );
}

export class ResultsPanel {
  /** @param {(measure: string) => unknown} choose */
  constructor(choose) {
    this.choose = choose;
    /** @type {Results | null} */
    this.results = null;
    this.picker = html("select");
    this.picker.onchange = () => choose(this.picker.value);
    this.means = html("div");
    this.baseline = html("h3");
    this.differences = html("div");
    this.paired = html(
      "div",
      { class: "paired" },
      this.baseline,
      this.differences,
      html(
        "small",
        {},
        "Paired replication by replication. A hollow dot's interval includes zero.",
      ),
    );
    this.omitted = html("small");
    this.side = html(
      "select",
      { "aria-label": "What to chart", onchange: () => this.drawFunnel() },
      html("option", { value: "values" }, "Means"),
      html("option", { value: "differences" }, "Differences"),
    );
    this.chart = html("div", { class: "chart" });
    this.legend = html("p", { class: "row legend" });
    this.heads = html("tr");
    this.rows = html("tbody");
    this.element = html("div", { class: "stack", hidden: true }, this.cards());
    new ResizeObserver(() => requestAnimationFrame(() => this.drawFunnel())).observe(this.chart);
  }

  cards() {
    const means = html("div", { class: "means" }, html("h3", {}, "Mean"), this.means);
    const table = html("table", { class: "overview" }, html("thead", {}, this.heads), this.rows);
    return [
      card(
        ["95% intervals", html("label", { class: "picker" }, "Measure", this.picker)],
        html("div", { class: "cards" }, means, this.paired),
        this.omitted,
      ),
      card(["How they narrow", this.side], this.chart, this.legend),
      card("Main measures", html("div", { class: "scrolls" }, table)),
    ];
  }

  /** @param {Results} results */
  show(results) {
    const { chosen, scenarios, scenario_count } = results;
    this.results = results;
    this.element.hidden = !chosen;
    if (!chosen) return;
    fillByName(this.picker, results.measures, (value) => html("option", { value }, value));
    if (this.picker.value !== chosen.name) this.picker.value = chosen.name;
    this.paired.hidden = this.side.hidden = this.legend.hidden = scenarios.length < 2;
    fill(this.means, intervalTable(scenarios, chosen.values, "values"));
    fill(this.baseline, `Difference from ${scenarios[0]}`);
    fill(this.differences, intervalTable(scenarios, chosen.differences, "differences"));
    const omission = `Only the first ${scenarios.length} scenarios are shown. The files have all.`;
    fill(this.omitted, scenario_count > scenarios.length && omission);
    const charted = scenarios.slice(0, SERIES_COUNT);
    fill(
      this.legend,
      charted.map((name, index) => html("span", {}, swatch(index), name)),
      scenario_count > SERIES_COUNT && html("small", {}, `(the first ${SERIES_COUNT})`),
    );
    this.drawFunnel();
    this.drawOverview(results);
  }

  drawFunnel() {
    if (!this.results || !this.results.chosen || !this.chart.clientWidth) return;
    const { chosen, state, seeks_precision, replications, wanted } = this.results;
    const side = !this.side.hidden && this.side.value === "differences" ? "differences" : "values";
    const end = state === "running" && !seeks_precision ? wanted : replications;
    fill(
      this.chart,
      chosen.history.length > 1
        ? funnel(chosen.history, side, end, this.chart.clientWidth)
        : html("p", { class: "empty" }, "This takes three replications or more."),
    );
  }

  /** @param {Results} results */
  drawOverview({ overview, scenarios }) {
    fill(
      this.heads,
      html("th", { scope: "col" }, "Measure"),
      scenarios.map((name, index) =>
        html("th", { scope: "col", class: "number" }, swatch(index), name),
      ),
    );
    fillByName(
      this.rows,
      overview.map(({ name }) => name),
      (name) => {
        const button = html(
          "button",
          { class: "quiet", onclick: () => this.pick(name) },
          breakable(name),
        );
        return html("tr", {}, html("th", { scope: "row" }, button));
      },
    );
    overview.forEach((measure, index) => {
      const row = this.rows.rows[index];
      while (row.cells.length > 1) row.deleteCell(-1);
      row.append(...scenarios.map((_, scenario) => overviewCell(measure, scenario)));
    });
  }

  /** @param {string} name */
  pick(name) {
    this.choose(name);
    this.picker.focus();
  }
}

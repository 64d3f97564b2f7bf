// Intervals as pictures: side by side for the scenarios, and against the replications.

import { figure, html, svg } from "./dom.js";

/** @typedef {{ mean: number | null, half_width: number | null }} Interval */
/** @typedef {Interval & { text: string, margin: string }} Estimate */
/** @typedef {{ replications: number, values: Interval[], differences: Interval[] }} Moment */
/** @typedef {"values" | "differences"} Side */
/** @typedef {{ low: number, high: number, ticks: number[] }} Scale */

export const SERIES_COUNT = 8;
const CHARACTER_PIXELS = 7;
const LONG_LABEL = 4;

/**
 * Whether the interval leaves out zero.
 * @param {Interval} interval
 */
export function isClear({ mean, half_width }) {
  return mean !== null && half_width !== null && Math.abs(mean) > half_width;
}

/** @param {Interval} interval */
function endsOf({ mean, half_width }) {
  return mean === null ? [] : [mean - (half_width || 0), mean + (half_width || 0)];
}

/**
 * A range that holds the numbers with a little to spare, and round numbers within it.
 * @param {number[]} numbers
 * @param {number} tickLimit
 * @returns {Scale}
 */
function scaleOf(numbers, tickLimit) {
  const least = numbers.length ? Math.min(...numbers) : 0;
  const most = numbers.length ? Math.max(...numbers) : 0;
  const spare = Math.max((most - least) * 0.06, Math.abs(most) * 1e-3) || 1;
  const [low, high] = [least - spare, most + spare];
  const unit = 10 ** Math.floor(Math.log10((high - low) / tickLimit));
  const step = unit * ([1, 2, 5].find((each) => (high - low) / (each * unit) <= tickLimit) || 10);
  const ticks = Array.from({ length: tickLimit + 1 }, (_, i) => (Math.ceil(low / step) + i) * step);
  return { low, high, ticks: ticks.filter((tick) => tick <= high) };
}

/** @param {Scale} scale */
function longestLabel({ ticks }) {
  return Math.max(0, ...ticks.map((tick) => figure(tick, 6).length));
}

/** @param {number} index */
export function swatch(index) {
  return html("span", { class: `swatch ${index < SERIES_COUNT ? `s${index}` : "soft"}` });
}

/** @param {Estimate} estimate */
export function wordsOf({ text, margin }) {
  return [html("b", {}, text), " ", html("span", { class: "soft" }, margin)];
}

/**
 * @param {Interval} interval
 * @param {Scale} scale
 * @param {(value: number) => string} place
 * @param {boolean} isDifference
 */
function intervalBar(interval, { ticks }, place, isDifference) {
  const [from, to] = endsOf(interval).map(place);
  const rules = ticks.map((tick) => {
    const kind = isDifference && tick === 0 ? "edge" : "rule";
    return svg("line", { class: kind, x1: place(tick), x2: place(tick), y1: 0, y2: "100%" });
  });
  const marks =
    interval.mean === null
      ? []
      : [
          svg("line", { class: "span", x1: from, x2: to, y1: "50%", y2: "50%" }),
          svg("circle", {
            class: isDifference && !isClear(interval) ? "hollow" : "solid",
            cx: place(interval.mean),
            cy: "50%",
            r: 4,
          }),
        ];
  return svg("svg", { "aria-hidden": "true" }, rules, marks);
}

/**
 * A row for each scenario, on one scale. Differences are from the first.
 * @param {string[]} scenarios
 * @param {Estimate[]} estimates
 * @param {Side} side
 */
export function intervalTable(scenarios, estimates, side) {
  const isDifference = side === "differences";
  const scale = scaleOf([...estimates.flatMap(endsOf), ...(isDifference ? [0] : [])], 4);
  /** @param {number} value */
  const place = (value) => `${((value - scale.low) / (scale.high - scale.low)) * 100 || 0}%`;
  const rows = estimates.map((estimate, index) => {
    const words =
      isDifference && index === 0 ? html("span", { class: "soft" }, "baseline") : wordsOf(estimate);
    const bar = intervalBar(estimate, scale, place, isDifference);
    return html(
      "tr",
      {},
      html("th", { scope: "row" }, swatch(index), scenarios[index]),
      html("td", { class: `bar ${index < SERIES_COUNT ? `s${index}` : "soft"}` }, bar),
      html("td", { class: "number" }, words),
    );
  });
  const ends = scale.ticks.filter((_, index, all) => index === 0 || index === all.length - 1);
  const labels = (longestLabel(scale) > LONG_LABEL ? ends : scale.ticks).map((tick) =>
    svg("text", { x: place(tick), y: 14 }, figure(tick, 6)),
  );
  const axis = html("td", { class: "bar" }, svg("svg", {}, labels));
  const foot = html(
    "tfoot",
    { "aria-hidden": "true" },
    html("tr", {}, html("td"), axis, html("td")),
  );
  return html("table", { class: "intervals" }, html("tbody", {}, rows), foot);
}

const FUNNEL = { height: 250, right: 14, top: 8, bottom: 38 };

/**
 * The first few intervals are so wide that they would flatten all the rest.
 * @param {Moment[]} history
 */
function settledPart(history) {
  const first = Math.min(5, history[history.length - 1].replications / 4);
  return history.filter(({ replications }) => replications >= first);
}

/**
 * @param {number} first
 * @param {number} last
 * @param {number} limit
 */
function logarithmicTicks(first, last, limit) {
  /** @param {number[]} steps */
  const ticksBy = (steps) =>
    Array.from({ length: 10 }, (_, power) => steps.map((step) => step * 10 ** power))
      .flat()
      .filter((tick) => tick >= first && tick <= last);
  return ticksBy([1, 2, 5]).length <= limit ? ticksBy([1, 2, 5]) : ticksBy([1]);
}

/**
 * @param {{ x: number, interval: Interval }[]} points
 * @param {(value: number) => number} y
 * @param {number} index
 */
function band(points, y, index) {
  const known = points.filter(({ interval }) => interval.mean !== null);
  /** @param {number} sign */
  const edge = (sign) =>
    known.map(
      ({ x, interval }) => `${x},${y(Number(interval.mean) + sign * (interval.half_width || 0))}`,
    );
  return svg(
    "g",
    { class: `s${index}` },
    svg("polygon", { class: "band", points: [...edge(1), ...edge(-1).reverse()].join(" ") }),
    svg("polyline", { class: "mean", points: edge(0).join(" ") }),
  );
}

/**
 * Each scenario's interval against the number of replications, from two moments or more.
 * @param {Moment[]} history
 * @param {Side} side
 * @param {number} wanted Where the axis ends.
 * @param {number} width
 */
export function funnel(history, side, wanted, width) {
  const moments = settledPart(history);
  const first = moments[0].replications;
  const { height, right, top, bottom } = FUNNEL;
  const ends = moments.flatMap((moment) => moment[side].flatMap(endsOf));
  const scale = scaleOf(side === "differences" ? [0, ...ends] : ends, 5);
  const left = 16 + CHARACTER_PIXELS * longestLabel(scale);
  /** @param {number} count */
  const x = (count) =>
    left + (Math.log(count / first) / Math.log(wanted / first) || 0) * (width - left - right);
  /** @param {number} value */
  const y = (value) =>
    top + ((scale.high - value) / (scale.high - scale.low) || 0) * (height - top - bottom);

  const levels = scale.ticks.flatMap((tick) => [
    svg("line", {
      class: tick ? "rule" : "edge",
      x1: left,
      x2: width - right,
      y1: y(tick),
      y2: y(tick),
    }),
    svg("text", { class: "level", x: left - 7, y: y(tick) + 4 }, figure(tick, 6)),
  ]);
  const counts = logarithmicTicks(first, wanted, width / 70).map((tick) =>
    svg("text", { x: x(tick), y: height - bottom + 16 }, figure(tick)),
  );
  const bands = moments[0][side].map((_, index) => {
    const points = moments.map((each) => ({
      x: x(each.replications),
      interval: each[side][index],
    }));
    return band(points, y, index);
  });
  const title = svg("text", { x: (left + width) / 2, y: height - 3 }, "replications");
  const label = "Each scenario's 95% interval, against the number of replications";
  return svg(
    "svg",
    { class: "funnel", width, height, role: "img", "aria-label": label },
    levels,
    counts,
    bands,
    title,
  );
}

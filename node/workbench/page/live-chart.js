// The lines and levels over time.

import { card, figure, fill, html, svg } from "./dom.js";
import { onChange, oneAtATime, redraw } from "./run.js";
import { get } from "./server.js";

/** @typedef {{ name: string, values: (number | null)[] }} Curve */
/**
 * @typedef {object} Period
 * @property {number} from
 * @property {number} to
 * @property {number} reached How far the run has been, within the period.
 * @property {number} here
 * @property {number} warmup
 */
/** @typedef {{ from: number, to: number, points: number }} Grid */

const HEIGHT = 190;
const MARGIN = { left: 42, right: 10, top: 8, bottom: 22 };
const PIXELS_PER_POINT = 3;
const POINT_LIMIT = 2000;
const LEAST_SECONDS = 7.5; // Of playing.
const RECENT_SECONDS = 60;
const REST_MS = 80;

/**
 * Round numbers that cover a range, about so many of them.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
function ticksOver(low, high, count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const stride = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(low / stride);
  const length = Math.ceil(high / stride) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * stride);
}

/** @param {Curve} curve */
function subjectOf({ name }) {
  return name.replace(/\.(queue|level)$/, "");
}

/**
 * @param {Curve} curve
 * @param {(index: number) => number} across
 * @param {(value: number) => number} down
 */
function pathOf({ values }, across, down) {
  const steps = values.map((value, i) => {
    if (value === null) return "";
    const move = (values[i - 1] ?? null) === null ? "M" : "L";
    return `${move}${across(i).toFixed(1)} ${down(value).toFixed(1)}`;
  });
  return steps.join("");
}

/**
 * @param {Curve[]} curves
 * @param {Grid} grid
 * @param {Period} period
 * @param {number} width
 * @param {(name: string) => string} colourOf
 */
function plot(curves, grid, { from, to, reached, here, warmup }, width, colourOf) {
  const values = curves.flatMap((curve) => curve.values.map((value) => value ?? 0));
  const [least, most] = [Math.min(0, ...values), Math.max(0, ...values)];
  const areLines = curves.every(({ name }) => name.endsWith(".queue"));
  const levels = ticksOver(least, areLines ? Math.max(most, 4) : most || 1, 4);
  const [low, high] = [levels[0], levels[levels.length - 1]];
  const [left, right] = [MARGIN.left, width - MARGIN.right];
  const [top, bottom] = [MARGIN.top, HEIGHT - MARGIN.bottom];
  const x = (/** @type {number} */ time) => left + ((time - from) / (to - from)) * (right - left);
  const y = (/** @type {number} */ level) => top + ((high - level) / (high - low)) * (bottom - top);
  /**
   * @param {string} name
   * @param {number} start
   * @param {number} end
   */
  const band = (name, start, end) => end > start &&
    svg("rect", { class: name, x: x(start), y: 0, width: x(end) - x(start), height: bottom });
  const times = ticksOver(from, to, width / 110).filter((time) => time >= from && time <= to);
  return [
    band("warmup", from, Math.min(warmup, to)),
    ...levels.flatMap((level) => [
      svg("line", { class: "rule", x1: left, x2: right, y1: y(level), y2: y(level) }),
      svg("text", { x: left - 7, y: y(level) + 4, "text-anchor": "end" }, figure(level, 3)),
    ]),
    ...times.map((time) => svg("text",
      { x: x(time), y: HEIGHT - 5, "text-anchor": x(time) > right - 20 ? "end" : "middle" },
      figure(time, 7))),
    ...curves.map((curve) => {
      const part = (grid.to - grid.from) / grid.points;
      const d = pathOf(curve, (i) => x(Math.min(grid.from + (i + 0.5) * part, reached)), y);
      return svg("path", { class: colourOf(subjectOf(curve)), d });
    }),
    band("ahead", here, reached),
    svg("line", { class: "here", x1: x(here), x2: x(here), y1: top, y2: bottom }),
  ];
}

/**
 * @param {import("./run.js").Frame} frame
 * @param {boolean} isWhole
 */
function periodOf(frame, isWhole) {
  const furthest = Math.max(frame.furthest_time, frame.clock);
  const speed = frame.speed ?? Infinity;
  // A young run fills the chart, whose period doubles as it is outgrown.
  const least = LEAST_SECONDS * Math.min(speed, frame.usual_speed);
  const grown = least * 2 ** Math.max(Math.ceil(Math.log2(furthest / least)), 0);
  const end = frame.state === "running" ? Math.max(frame.horizon ?? Infinity, furthest) : furthest;
  const span = Math.min(isWhole ? Infinity : RECENT_SECONDS * speed, grown, end || least);
  const from = span >= furthest ? 0 : Math.max(frame.clock - 0.95 * span, 0);
  const to = from + span;
  return { from, to, reached: Math.min(furthest, to) };
}

/**
 * The parts to take means over. They keep their places as the period slides, or the curves would
 * shimmer.
 * @param {Period} period
 * @param {number} width
 * @returns {Grid}
 */
function gridOver({ from, to, reached }, width) {
  const part = 2 ** Math.ceil(Math.log2(((to - from) * PIXELS_PER_POINT) / Math.max(width, 100)));
  const first = Math.ceil(from / part);
  const points = Math.min(Math.max(Math.round(reached / part) - first, 1), POINT_LIMIT);
  return { from: first * part, to: (first + points) * part, points };
}

/** @param {(name: string) => string} colourOf */
export function makeChart(colourOf) {
  const picture = svg("svg", { class: "chart", height: HEIGHT, role: "img" });
  picture.setAttribute("aria-label", "The length of each line, and each level, over time");
  const legend = html("div", { class: "legend" });
  const whole = html("input", { type: "checkbox", onchange: redraw });
  const root = card(["Over time", legend, html("label", { class: "tick" }, whole, "Whole run")],
    picture);
  /** @type {Set<string>} */
  const leftOut = new Set();

  /** @param {Curve} curve */
  function keyFor(curve) {
    const key = html("button", { "aria-pressed": String(!leftOut.has(curve.name)) },
      html("i", { class: `swatch ${colourOf(subjectOf(curve))}` }), subjectOf(curve));
    key.onclick = () => {
      if (!leftOut.delete(curve.name)) leftOut.add(curve.name);
      key.setAttribute("aria-pressed", String(!leftOut.has(curve.name)));
      redraw();
    };
    return key;
  }
  const drawLegend = onChange((/** @type {string[][]} */ names) =>
    fill(legend, names.map(([name]) => keyFor({ name, values: [] }))));

  const refresh = oneAtATime(async (/** @type {Period} */ period) => {
    const width = picture.clientWidth;
    const grid = gridOver(period, width);
    /** @type {{ series: Curve[] }} */
    const { series } = await get("api/live/series", grid).catch(() => ({ series: [] }));
    drawLegend(series.map((curve) => [curve.name, colourOf(subjectOf(curve))]));
    const curves = series.filter(({ name }) => !leftOut.has(name));
    if (width > 0) fill(picture, plot(curves, grid, period, width, colourOf));
    await new Promise((resolve) => setTimeout(resolve, REST_MS));
  });
  new ResizeObserver(redraw).observe(root);

  /** @param {import("./run.js").Frame} frame */
  function draw(frame) {
    root.hidden = frame.resources.length + frame.levels.length === 0;
    if (root.hidden) return;
    const period = periodOf(frame, whole.checked);
    refresh({ ...period, here: frame.clock, warmup: frame.measured_from });
  }
  return { root, draw };
}

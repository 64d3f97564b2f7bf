// A grid as a chart: bars against the rows' names, or lines against a column of numbers.

import { figure, fill, html, svg } from "./dom.js";
import { cellText, numberText } from "./sheets-cells.js";

/** @typedef {import("./sheets-session.js").View} View */
/** @typedef {{ value: number, margin: number, text: string }} Point */
/** @typedef {{ name: string, points: (Point | null)[] }} Series */

const ROW_LIMIT = 400;
const COLUMN_LIMIT = 40;
const BAR_LIMIT = 40;
const SERIES_LIMIT = 8;

/** @param {unknown} name */
function folded(name) {
  return String(name ?? "")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

/**
 * @param {View} view
 * @param {unknown} name
 */
function columnNamed(view, name) {
  const i = view.heads.findIndex((head) => folded(head.value) === folded(name));
  if (i < 0 || i > COLUMN_LIMIT) throw new RangeError(`The chart finds no column “${name}”.`);
  return i;
}

/**
 * @param {View} view
 * @param {number} x The column along the foot.
 * @returns {Series[]}
 */
function seriesOf(view, x) {
  const { y, margin } = view.settings;
  const margins = margin ? columnNamed(view, margin) : -1;
  const hasNumbers = (/** @type {number} */ i) =>
    view.rows.some((row) => typeof row[i]?.value === "number");
  const columns = y
    ? String(y)
        .split(",")
        .map((name) => columnNamed(view, name))
    : [...view.heads.keys()].filter((i) => i > 0 && i !== x && i !== margins);
  return columns
    .filter(hasNumbers)
    .slice(0, SERIES_LIMIT)
    .map((i, index) => ({
      name: cellText(view.heads[i]) || `column ${i}`,
      points: view.rows.map((row) => {
        const { value, interval, digits } = row[i];
        if (typeof value !== "number") return null;
        const half = Number((index === 0 ? row[margins]?.value : null) ?? interval) || 0;
        return {
          value,
          margin: half,
          text: numberText(value, digits) + (half ? ` ± ${numberText(half, digits)}` : ""),
        };
      }),
    }));
}

/**
 * Round numbers that take in a range, and the place of any number between two edges.
 * @param {number[]} values
 * @param {number} from
 * @param {number} to
 */
function scale(values, from, to) {
  const least = Math.min(...values);
  const span = Math.max(...values) - least || Math.abs(least) || 1;
  const unit = 10 ** Math.floor(Math.log10(span / 4));
  const step = unit * ([1, 2, 5].find((factor) => span / (unit * factor) <= 5) ?? 10);
  const first = Math.floor(least / step);
  const count = Math.min(Math.max(Math.ceil((least + span) / step) - first, 1), 12);
  const ticks = Array.from({ length: count + 1 }, (_, n) => (first + n) * step);
  return {
    ticks,
    at: (/** @type {number} */ value) => from + ((value - ticks[0]) / (count * step)) * (to - from),
  };
}

/** @param {Series[]} series */
function extremes(series) {
  return series.flatMap(({ points }) =>
    points.flatMap((point) =>
      point ? [point.value - point.margin, point.value + point.margin] : [],
    ),
  );
}

/**
 * @param {number} x1
 * @param {number} y1
 * @param {number} x2
 * @param {number} y2
 * @param {string} kind
 */
function line(x1, y1, x2, y2, kind) {
  return svg("line", { x1, y1, x2, y2, class: kind });
}

/**
 * @param {string[]} names
 * @param {Series[]} series
 * @param {number} width
 */
function bars(names, series, width) {
  const longest = (/** @type {string[]} */ texts) =>
    Math.max(...texts.map((text) => text.length)) * 6.4 + 12;
  const left = Math.min(longest(names), width / 3);
  const right = longest(series.flatMap(({ points }) => points.map((point) => point?.text ?? "")));
  const x = scale([0, ...extremes(series)], left, width - Math.min(right, width / 3));
  const thickness = series.length === 1 ? 20 : 13;
  const pitch = thickness * series.length + 11;
  const height = pitch * names.length + 20;
  const rows = names.map((name, row) => [
    svg(
      "text",
      { x: left - 8, y: (row + 0.5) * pitch + 4, "text-anchor": "end" },
      name.slice(0, left / 6.4),
    ),
    ...series.flatMap(({ points }, index) => {
      const point = points[row];
      if (!point) return [];
      const y = row * pitch + 5.5 + index * thickness;
      const middle = y + thickness / 2;
      const [start, end] = [x.at(0), x.at(point.value)].sort((a, b) => a - b);
      const [low, high] = [x.at(point.value - point.margin), x.at(point.value + point.margin)];
      return [
        svg("rect", {
          x: start,
          y,
          width: end - start,
          height: thickness - 1,
          rx: 2,
          "fill-opacity": 0.7,
          class: `s${index}`,
          fill: "currentColor",
        }),
        line(low, middle, high, middle, "whisker"),
        svg("text", { x: Math.max(end, high) + 5, y: middle + 3.5, class: "figure" }, point.text),
      ];
    }),
  ]);
  const ticks = x.ticks.flatMap((tick, n) => [
    line(x.at(tick), 0, x.at(tick), height - 18, tick ? "rule" : "edge"),
    (width > 420 || n % 2 === 0) &&
      svg("text", { x: x.at(tick), y: height - 4, "text-anchor": "middle" }, figure(tick)),
  ]);
  return { height, parts: [...ticks, ...rows.flat()] };
}

/**
 * @param {(number | null)[]} along
 * @param {Series[]} series
 * @param {number} width
 */
function lines(along, series, width) {
  const height = 240;
  const x = scale(
    along.flatMap((value) => value ?? []),
    56,
    width - 20,
  );
  const y = scale(extremes(series), height - 22, 8);
  const order = [...along.keys()].sort((a, b) => Number(along[a]) - Number(along[b]));
  const curves = series.map(({ name, points }, index) => {
    const known = order.flatMap((row) => {
      const [point, place] = [points[row], along[row]];
      return point && place !== null ? [{ ...point, x: x.at(place), y: y.at(point.value) }] : [];
    });
    const marks =
      known.length > 60
        ? []
        : known.flatMap((point) => [
            line(
              point.x,
              y.at(point.value - point.margin),
              point.x,
              y.at(point.value + point.margin),
              "whisker",
            ),
            svg(
              "circle",
              { cx: point.x, cy: point.y, r: 3.5, fill: "currentColor" },
              svg("title", {}, `${name}: ${point.text}`),
            ),
          ]);
    const path = known.map((point) => `${point.x},${point.y}`).join(" ");
    return svg(
      "g",
      { class: `s${index}` },
      svg("polyline", { points: path, class: "curve" }),
      marks,
    );
  });
  const levels = y.ticks.flatMap((tick) => [
    line(56, y.at(tick), width - 20, y.at(tick), "rule"),
    svg("text", { x: 50, y: y.at(tick) + 4, "text-anchor": "end" }, figure(tick)),
  ]);
  const feet = x.ticks.map((tick) =>
    svg("text", { x: x.at(tick), y: height - 5, "text-anchor": "middle" }, figure(tick)),
  );
  return { height, parts: [...levels, ...feet, ...curves] };
}

/**
 * @param {View} view
 * @param {number} width
 */
function chartOf(view, width) {
  const x = view.settings.x ? columnNamed(view, view.settings.x) : 0;
  const series = seriesOf(view, x);
  if (!series.length) throw new RangeError("There are no numbers to chart yet.");
  const numbers = view.rows.map((row) => (typeof row[x].value === "number" ? row[x].value : null));
  const isNumeric = numbers.some((number) => number !== null);
  const names = view.rows.map((row, j) => cellText(row[x]) || String(j + 1));
  const { height, parts } =
    isNumeric || names.length > BAR_LIMIT
      ? lines(
          isNumeric ? /** @type {(number | null)[]} */ (numbers) : names.map((_, j) => j + 1),
          series,
          width,
        )
      : bars(names, series, width);
  const label = `Chart of ${series.map(({ name }) => name).join(", ")}`;
  const keys = series.map(({ name }, index) =>
    html("span", {}, html("span", { class: `swatch s${index}` }), ` ${name}`),
  );
  return [
    html("div", { class: "row soft" }, keys),
    svg("svg", { width, height, role: "img", "aria-label": label }, parts),
    view.rows.flat().some((cell) => cell.error && !cell.lacks_input) &&
      html("p", { class: "notice warn" }, "Cells with errors are left out."),
    view.height > ROW_LIMIT && html("small", {}, `Only the first ${ROW_LIMIT} rows are drawn.`),
  ];
}

export class Chart {
  /**
   * @param {import("./sheets-desk.js").Desk} _desk
   * @param {string} address
   */
  constructor(_desk, address) {
    this.address = address;
    /** @type {View | null} */
    this.view = null;
    this.width = 0;
    this.element = html("div", { class: "sheet-chart" });
    this.resizing = new ResizeObserver(() =>
      requestAnimationFrame(() => {
        if (this.view && this.element.clientWidth !== this.width) this.draw(this.view);
      }),
    );
    this.resizing.observe(this.element);
  }

  close() {
    this.resizing.disconnect();
  }

  wanted() {
    return { path: this.address, rows: [1, ROW_LIMIT], columns: [1, COLUMN_LIMIT] };
  }

  /** @param {View} view */
  show(view) {
    const isSame = JSON.stringify(view) === JSON.stringify(this.view);
    this.view = view;
    if (!isSame) this.draw(view);
  }

  /** @param {View} view */
  draw(view) {
    this.width = this.element.clientWidth;
    try {
      fill(this.element, chartOf(view, Math.max(this.width, 240)));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      fill(this.element, html("p", { class: "empty" }, error.message));
    }
  }
}

// How a cell looks: its value as text, or the widget that its type picks.

import { figure, fill, html } from "./dom.js";

/** @typedef {import("./sheets-session.js").Cell} Cell */
/** @typedef {import("./sheets-session.js").CellType} CellType */
/**
 * What a widget may ask of its table. `isDragging` joins an edit to the one before it.
 * @typedef {object} CellActions
 * @property {(value: number | boolean, isDragging?: boolean) => void} put
 * @property {(text: string) => void} enter
 * @property {() => void} open
 */

const MOST_DIGITS = 15;

/** @type {Map<number | undefined, Intl.NumberFormat>} Making one takes far longer than using it. */
const formats = new Map([
  [undefined, new Intl.NumberFormat("en", { maximumSignificantDigits: 6 })],
]);

/**
 * @param {number} number
 * @param {number} [digits] After the point. Without, a fraction has six digits in all.
 */
export function numberText(number, digits) {
  const size = Math.abs(number);
  if (size >= 1e21 || (digits === undefined && size > 0 && size < 1e-6))
    return number.toExponential(5);
  const usual = size >= 1e5 ? 0 : undefined;
  const places =
    digits === undefined ? usual : Math.max(0, Math.min(Math.round(digits), MOST_DIGITS));
  const format =
    formats.get(places) ??
    new Intl.NumberFormat("en", { minimumFractionDigits: places, maximumFractionDigits: places });
  formats.set(places, format);
  return format.format(number).replace(/^-(?=[0.]*$)/, "");
}

/** @param {string} text For a cell or an input, which would drop its line ends. */
export function oneLine(text) {
  return text.replace(/[\r\n]+/g, " ");
}

/** @param {Cell} cell */
export function cellText(cell) {
  if (typeof cell.value === "number") return numberText(cell.value, cell.digits);
  return oneLine(String(cell.value ?? cell.other ?? ""));
}

/** @param {Cell} cell */
export function widgetOf(cell) {
  if (cell.grid) return "grid";
  const isComputed = cell.source === "own" || cell.source === "inherited";
  return cell.type && !isComputed ? cell.type.widget : "";
}

/**
 * @param {Cell} cell
 * @param {CellType} type
 * @param {CellActions} actions
 */
function slider(cell, type, actions) {
  const step = type.step ?? Number(((type.high - type.low) / 100).toPrecision(2));
  const label = html("span", { class: "number" }, cellText(cell));
  const range = html("input", {
    type: "range",
    min: type.low,
    max: type.high,
    step,
    value: typeof cell.value === "number" ? cell.value : type.low,
    tabindex: -1,
    "aria-label": `From ${type.low} to ${type.high}`,
  });
  range.oninput = () => {
    fill(label, numberText(range.valueAsNumber, cell.digits));
    actions.put(range.valueAsNumber, range.classList.contains("dragged"));
    range.classList.add("dragged");
  };
  range.onchange = range.onpointerup = range.onblur = () => range.classList.remove("dragged");
  return [range, label];
}

/**
 * @param {Cell} cell
 * @param {CellType} type
 * @param {CellActions} actions
 */
function choice(cell, type, actions) {
  const present = String(cell.value ?? "");
  const choices = type.choices.includes(present) ? type.choices : [present, ...type.choices];
  const options = choices.map((text) => html("option", { selected: text === present }, text));
  const select = html("select", { tabindex: -1, "aria-label": "Choice" }, options);
  select.onchange = () => {
    const text = choices[select.selectedIndex];
    actions.enter(/^[=']/.test(text) ? `'${text}` : text);
  };
  return [select];
}

/** @param {Cell} cell */
function plain(cell) {
  const text = html("span", {}, cell.picture ? "a picture" : cellText(cell));
  if (cell.interval === undefined || typeof cell.value !== "number") return [text];
  const margin =
    cell.digits === undefined ? figure(cell.interval, 2) : numberText(cell.interval, cell.digits);
  return [text, html("small", {}, ` ± ${margin}`)];
}

/**
 * @param {Cell} cell
 * @param {CellActions} actions
 * @returns {Node[]}
 */
export function contentsOf(cell, actions) {
  if (cell.lacks_input)
    return [html("span", { class: "soft", "aria-label": "Needs a value" }, "…")];
  if (cell.error) return [html("span", {}, `⚠ ${cell.error}`)];
  const type = /** @type {CellType} */ (cell.type);
  const count = typeof cell.value === "number" ? cell.value : 0;
  switch (widgetOf(cell)) {
    case "grid":
      return [html("button", { tabindex: -1, onclick: actions.open }, `▦ ${cell.grid}`)];
    case "slider":
      return slider(cell, type, actions);
    case "choice":
      return choice(cell, type, actions);
    case "truth": {
      const checked = cell.value === true;
      const onchange = () => actions.put(!checked);
      return [
        html("input", { type: "checkbox", tabindex: -1, "aria-label": "True", checked, onchange }),
      ];
    }
    case "button":
      return [html("button", { tabindex: -1, onclick: () => actions.put(count + 1) }, "Press")];
    default:
      return plain(cell);
  }
}

/** @param {Cell} cell */
export function classesOf(cell) {
  const widget = widgetOf(cell);
  return [
    typeof cell.value === "number" && !["choice", "button"].includes(widget) && "is-number",
    ((cell.error && !cell.lacks_input) || cell.event_error) && "is-wrong",
    cell.source && `is-${cell.source}`,
    widget && `has-${widget}`,
  ].filter(Boolean);
}

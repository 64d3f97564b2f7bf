// Building the page. Text only ever becomes text nodes; the policy refuses markup in strings.

/** @typedef {Node | string | number | null | undefined | false} Child */
/** @typedef {(event: any) => unknown} Listener */
/**
 * "onclick" and the like take listeners. True sets an empty attribute; false and null set none.
 * The policy refuses a "style" attribute: use a class, or the element's `style` property.
 * @typedef {Record<string, string | number | boolean | null | Listener>} Attributes
 */

/** @param {(Child | Child[])[]} children */
function nodesOf(children) {
  return children
    .flat()
    .filter((child) => child !== null && child !== undefined && child !== false)
    .map((child) => (child instanceof Node ? child : String(child)));
}

/**
 * @template {Element} T
 * @param {T} element
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), value);
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value !== null) element.setAttribute(name, String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Child | Child[])} children
 */
export function html(tag, attributes = {}, ...children) {
  return furnish(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...(Child | Child[])} children
 */
export function svg(tag, attributes = {}, ...children) {
  return furnish(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * Replaces an element's children.
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...nodesOf(children));
}

/**
 * A titled box. What follows the title in `heading` stands at the right.
 * @param {string | [string, ...Child[]]} heading
 * @param {...(Child | Child[])} children
 */
export function card(heading, ...children) {
  const [title, ...extras] = typeof heading === "string" ? [heading] : heading;
  const header = html("header", {}, html("h2", {}, title), extras);
  return html("section", { class: "card", "aria-label": title }, header, ...children);
}

/**
 * A control with its label above it.
 * @param {string} label
 * @param {...Child} controls
 */
export function field(label, ...controls) {
  return html("label", { class: "field" }, html("span", {}, label), controls);
}

const TOAST_MS = 7000;

/**
 * Says something for a few seconds. A failure that no view catches is shown this way.
 * @param {string} message
 * @param {"good" | "bad"} [tone]
 */
export function toast(message, tone = "good") {
  const note = html("p", { class: `notice ${tone}` }, message);
  note.onclick = () => note.remove();
  fill(byId("toasts"), note);
  setTimeout(() => note.remove(), TOAST_MS);
}

/** @param {string} id One that index.html has. */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {Intl.NumberFormat[]} They are slow to make, and a frame has many numbers. */
const formats = [new Intl.NumberFormat("en", { maximumFractionDigits: 0 })];

/** @param {number} digits Significant ones, or 0 for a whole number. */
function formatOf(digits) {
  return (formats[digits] ??= new Intl.NumberFormat("en", { maximumSignificantDigits: digits }));
}

/**
 * A number to about so many significant digits, for reading at a glance. Null is a dash.
 * @param {number | null} number
 */
export function figure(number, digits = 4) {
  if (number === null) return "–";
  const size = Math.abs(number);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return number.toExponential(digits - 1);
  return formatOf(size >= 10 ** (digits - 1) ? 0 : digits).format(number + 0);
}

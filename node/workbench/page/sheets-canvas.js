// A grid as a canvas: each row is a figure to drag, or a cell's formula draws a picture.

import { fill, html, svg } from "./dom.js";
import { cellText } from "./sheets-cells.js";
import { addressIn } from "./sheets-session.js";

/** @typedef {import("./sheets-session.js").View} View */
/** @typedef {import("./sheets-session.js").Cell} Cell */

const WIDTH = 100;
const HEIGHT = 60;
const ROW_LIMIT = 500;
const EMPTY_HINT =
  `Give the grid columns x and y (up to ${WIDTH} and ${HEIGHT}), and perhaps shape, width, ` +
  "height, colour and text; or a formula that makes a picture.";
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * @param {View} view
 * @param {string} name
 */
function columnNamed(view, name) {
  return view.heads.findIndex((head) => String(head.value).trim().toLowerCase() === name);
}

/**
 * The figure's shape and label, about its own x and y. As in a picture, y rises upwards.
 * @param {(name: string) => Cell | undefined} part
 * @param {string} label
 */
function shapeOf(part, label) {
  const size = (/** @type {string} */ name, /** @type {number} */ usual) => {
    const value = part(name)?.value;
    return typeof value === "number" ? value : usual;
  };
  const width = size("width", 10);
  const height = size("height", width);
  const [across, up] = [Math.abs(width), Math.abs(height)];
  const caption = (/** @type {number} */ x, /** @type {number} */ y) =>
    svg("text", { x, y: y + 1, "text-anchor": "middle" }, label);
  switch (part("shape")?.value) {
    case "circle":
      return [svg("ellipse", { rx: across / 2, ry: up / 2 }), caption(0, 0)];
    case "line":
      return [svg("line", { x2: width, y2: -size("height", 0) })];
    case "label":
      return [caption(0, 0)];
    default:
      return [
        svg("rect", { y: -up, width: across, height: up, rx: 0.8 }),
        caption(across / 2, -up / 2),
      ];
  }
}

export class Canvas {
  /**
   * @param {import("./sheets-desk.js").Desk} desk
   * @param {string} address
   */
  constructor(desk, address) {
    this.desk = desk;
    this.address = address;
    this.signature = "";
    this.element = html("div", { class: "sheet-canvas" });
  }

  close() {
    this.element.remove();
  }

  wanted() {
    return { path: this.address, rows: [1, ROW_LIMIT], columns: [1, 20] };
  }

  /** @param {View} view */
  show(view) {
    const signature = JSON.stringify([view.heads, view.rows]);
    if (signature === this.signature) return;
    this.signature = signature;
    const focused = [...this.element.querySelectorAll("g")].findIndex(
      (g) => g === document.activeElement,
    );
    const pictures = view.rows.flat().flatMap(({ picture }) =>
      picture
        ? [
            html("img", {
              src: `data:image/svg+xml,${encodeURIComponent(picture)}`,
              alt: "A cell's picture",
            }),
          ]
        : [],
    );
    const figures = view.rows.flatMap((row, index) => this.figure(view, row, index + 1) ?? []);
    const wrong = view.rows.flat().find((cell) => cell.error);
    fill(
      this.element,
      pictures,
      figures.length > 0 &&
        svg(
          "svg",
          { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "group", "aria-label": "Canvas" },
          figures,
        ),
      wrong && html("p", { class: "notice bad" }, wrong.error),
      !pictures.length && !figures.length && html("p", { class: "empty" }, EMPTY_HINT),
    );
    this.element.querySelectorAll("g")[focused]?.focus();
  }

  /**
   * @param {View} view
   * @param {Cell[]} row
   * @param {number} j
   */
  figure(view, row, j) {
    const part = (/** @type {string} */ name) => row[columnNamed(view, name)];
    const [x, y] = [part("x")?.value, part("y")?.value];
    if (typeof x !== "number" || typeof y !== "number") return null;
    const label = cellText(part("text") ?? row[0]);
    const group = svg(
      "g",
      {
        tabindex: 0,
        role: "img",
        "aria-label": `${label || `Figure ${j}`} at ${x}, ${y}`,
        class: "s0",
      },
      shapeOf(part, label),
    );
    group.style.color = String((part("colour") ?? part("color"))?.value ?? "");

    // A coordinate that a formula gives stays where it is.
    const isFree = ["x", "y"].map((name) => !part(name).typed.startsWith("="));
    const moved = (/** @type {number[]} */ shift) =>
      [x, y].map((value, n) => (isFree[n] ? value + Math.round(shift[n]) : value));
    const place = (/** @type {number[]} */ [left, up]) =>
      group.setAttribute("transform", `translate(${left} ${HEIGHT - up})`);
    const move = (/** @type {number[]} */ shift) => {
      const words = ["x", "y"].flatMap((name, n) => {
        const cell = `@${addressIn(this.address, columnNamed(view, name), j)}`;
        return isFree[n] && Math.round(shift[n])
          ? [cell, Math.round(shift[n]), "+", cell, "put"]
          : [];
      });
      if (words.length) this.desk.session.edit(...words);
    };
    place([x, y]);
    group.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      move(ARROWS[event.key]);
    };
    group.onpointerdown = (start) => {
      const unit =
        /** @type {SVGElement} */ (group.ownerSVGElement).getBoundingClientRect().width / WIDTH;
      const shiftAt = (/** @type {PointerEvent} */ event) => [
        (event.clientX - start.clientX) / unit,
        (start.clientY - event.clientY) / unit,
      ];
      group.setPointerCapture(start.pointerId);
      group.onpointermove = (event) => place(moved(shiftAt(event)));
      group.onpointerup = (event) => {
        group.onpointermove = group.onpointerup = null;
        move(shiftAt(event));
      };
    };
    return group;
  }
}

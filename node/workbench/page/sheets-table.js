// A grid drawn as a table. Only the cells in sight, and a margin round them, are asked for or made.

import { fill, html } from "./dom.js";
import { cellText, classesOf, contentsOf, widgetOf } from "./sheets-cells.js";
import { Cursor } from "./sheets-cursor.js";
import { addressIn, binding, cellIn, quoted } from "./sheets-session.js";

/** @typedef {import("./sheets-session.js").Cell} Cell */
/** @typedef {import("./sheets-session.js").View} View */
/** @typedef {import("./sheets-desk.js").Desk} Desk */
/** @typedef {{ element: HTMLElement, look: string, signature: string }} Drawn */

export const ROW_PX = 30;
const MARGIN_ROWS = 4;
const FETCHED_MARGIN_ROWS = 15;
const SPARE_PX = 34; // The column past the last, in which typing adds one.
const PADDING_PX = 19;
const WIDGET_PX = /** @type {Record<string, number>} */ ({ slider: 150, choice: 110, grid: 100 });

let tableCount = 0;
const ruler = /** @type {CanvasRenderingContext2D} */ (html("canvas").getContext("2d"));
const FAMILY = getComputedStyle(document.body).fontFamily;

/**
 * @param {string} text
 * @param {boolean} isBold
 */
function widthOf(text, isBold) {
  ruler.font = `${isBold ? 600 : 400} 13px ${FAMILY}`;
  return ruler.measureText(text.slice(0, 60)).width;
}

/**
 * The text that takes as much room as the cell's contents.
 * @param {Cell} cell
 */
function sampleOf(cell) {
  if (cell.error && !cell.lacks_input) return "an error's first words";
  return (
    cellText(cell) + (cell.formula ? " ƒ " : "") + (cell.interval === undefined ? "" : " ± 0.0")
  );
}

/**
 * Keeps a parent's children in the order of their numbers, for readers of the screen.
 * @param {HTMLElement} parent
 * @param {HTMLElement} child
 * @param {string} attribute
 */
function insertInOrder(parent, child, attribute) {
  const rank = (/** @type {Element} */ element) => Number(element.getAttribute(attribute));
  const isLast = !parent.lastElementChild || rank(parent.lastElementChild) < rank(child);
  const next = isLast ? null : [...parent.children].find((other) => rank(other) > rank(child));
  parent.insertBefore(child, next ?? null);
}

export class Table {
  /**
   * @param {Desk} desk
   * @param {string} address Of the cell that holds the grid.
   * @param {string} title
   */
  constructor(desk, address, title) {
    this.desk = desk;
    this.address = address;
    this.id = `table${++tableCount}`;
    /** @type {View | null} */
    this.view = null;
    /** @type {number[]} The left edge of each column, and the right edge of the last. */
    this.edges = [0];
    /** @type {number[]} What each column's contents have needed so far. */
    this.needs = [];
    /** @type {Map<number, { element: HTMLElement, cells: Map<number, Drawn> }>} */
    this.rows = new Map();
    this.body = html("div", { class: "sheet-body", role: "rowgroup" });
    this.scroller = html(
      "div",
      {
        class: "sheet-table",
        role: "grid",
        tabindex: 0,
        "aria-label": title,
        "aria-multiselectable": "true",
      },
      this.body,
    );
    this.cursor = new Cursor(this);
    this.element = html("div", { class: "sheet-frame" }, this.scroller, this.cursor.editor);
    // Reading these from the scroller in the middle of drawing would lay the page out each time.
    this.box = { top: 0, left: 0, width: 0, height: 0 };
    this.scroller.onscroll = () => {
      this.measure();
      this.follow();
    };
    this.resizing = new ResizeObserver(() => {
      this.measure();
      if (this.view) this.show(this.view);
    });
    this.resizing.observe(this.scroller);
  }

  close() {
    this.resizing.disconnect();
  }

  measure() {
    const { scrollTop, scrollLeft, clientWidth, clientHeight } = this.scroller;
    this.box = { top: scrollTop, left: scrollLeft, width: clientWidth, height: clientHeight };
  }

  /**
   * The first and last of the content rows and columns in sight.
   * @param {number} marginRows
   * @param {number} marginPx
   */
  sight(marginRows, marginPx) {
    const { box } = this;
    const height = box.height > ROW_PX ? box.height : innerHeight;
    const top = Math.floor(box.top / ROW_PX) + 1;
    const after = (/** @type {number} */ x) => this.edges.findIndex((edge) => edge > x);
    const right = after(box.left + box.width + marginPx);
    const left = Math.max(after(box.left - marginPx) - 1, 1);
    return {
      rows: [Math.max(top - marginRows, 1), top + Math.ceil(height / ROW_PX) + marginRows],
      columns: [left, right < 0 ? this.edges.length + 24 : right],
    };
  }

  wanted() {
    return { path: this.address, ...this.sight(FETCHED_MARGIN_ROWS, 400) };
  }

  // Draws what it has, and asks for more if that is not enough.
  follow() {
    const { view } = this;
    if (!view) return;
    this.draw(view);
    const { rows, columns } = this.sight(MARGIN_ROWS, 0);
    const [top, bottom] = rows.map((j) => Math.min(j, view.height));
    const [left, right] = columns.map((i) => Math.min(i, view.width));
    if (!cellIn(view, left, top) || !cellIn(view, right, bottom)) this.desk.session.refresh();
  }

  /** @param {View} view */
  show(view) {
    const hasMoved = (/** @type {View} */ { width, height, path }) =>
      width !== view.width || height !== view.height || path !== view.path;
    if (this.view && hasMoved(this.view) && this.desk.session.isFromElsewhere)
      this.desk.giveUpTyping(this.cursor);
    if (this.view && (this.view.width !== view.width || this.view.path !== view.path))
      this.needs = [];
    this.view = view;
    this.layOut(view);
    this.cursor.keepInside(view);
    this.follow();
    this.cursor.tell();
  }

  /**
   * A column only ever widens by itself, so that scrolling does not shake the table.
   * @param {View} view
   * @param {number} i
   */
  need(view, i) {
    let longest = "";
    let need = Math.max(this.needs[i] ?? 0, i ? 64 : 44);
    for (let j = view.first_row; j < view.first_row + view.rows.length; j++) {
      const cell = cellIn(view, i, j);
      if (!cell) continue;
      const text = sampleOf(cell) || (i ? "" : String(j));
      if (text.length > longest.length) longest = text;
      need = Math.max(need, WIDGET_PX[widgetOf(cell)] ?? 0);
    }
    const widest = Math.max(widthOf(sampleOf(view.heads[i]), true), widthOf(longest, i === 0) + 6);
    need = Math.max(need, Math.ceil(widest) + PADDING_PX);
    this.needs[i] = Math.min(need, i ? 280 : Math.min(220, innerWidth * 0.36));
    return this.needs[i];
  }

  /** @param {View} view */
  layOut(view) {
    const set = view.heads.map((head) => Math.min(Math.max(Number(head.width), 32), 1000));
    const widths = set.map((width, i) => width || this.need(view, i));
    const spare = this.box.width - SPARE_PX - widths.reduce((a, b) => a + b, 0);
    const free = set.filter((width, i) => i > 0 && !width).length;
    const extra = spare > 0 && free ? Math.min(spare / free, 300) : 0;
    this.edges = [0];
    widths.forEach((width, i) =>
      this.edges.push(this.edges[i] + Math.floor(width + (i > 0 && !set[i] ? extra : 0))),
    );
    this.edges.push(this.edges[widths.length] + SPARE_PX);
    this.body.style.width = `${this.edges[widths.length + 1]}px`;
    this.body.style.height = `${(view.height + 2) * ROW_PX}px`;
    this.scroller.setAttribute("aria-rowcount", String(view.height + 2));
    this.scroller.setAttribute("aria-colcount", String(view.width + 2));
  }

  /** @param {View} view */
  draw(view) {
    const { rows, columns } = this.sight(MARGIN_ROWS, 100);
    const span = (/** @type {number[]} */ [first, last], /** @type {number} */ size) => {
      const count = Math.max(Math.min(last, size + 1) - first + 1, 0);
      return [0, ...Array.from({ length: count }, (_, n) => first + n)];
    };
    const shownRows = span(rows, view.height);
    const shownColumns = span(columns, view.width);
    for (const [j, row] of this.rows) {
      if (shownRows.includes(j)) continue;
      row.element.remove();
      this.rows.delete(j);
    }
    for (const j of shownRows) this.drawRow(view, j, shownColumns);
    this.cursor.placeEditor();
  }

  /**
   * @param {View} view
   * @param {number} j
   * @param {number[]} columns
   */
  drawRow(view, j, columns) {
    let row = this.rows.get(j);
    if (!row) {
      row = { element: html("div", { role: "row", "aria-rowindex": j + 1 }), cells: new Map() };
      row.element.style.top = `${j * ROW_PX}px`;
      insertInOrder(this.body, row.element, "aria-rowindex");
      this.rows.set(j, row);
    }
    for (const [i, drawn] of row.cells) {
      if (columns.includes(i)) continue;
      drawn.element.remove();
      row.cells.delete(i);
    }
    for (const i of columns) {
      let drawn = row.cells.get(i);
      if (!drawn) {
        const role = j === 0 ? "columnheader" : i === 0 ? "rowheader" : "gridcell";
        const attributes = {
          role,
          id: `${this.id}-${i}-${j}`,
          "aria-colindex": i + 1,
          "data-at": `${i} ${j}`,
        };
        drawn = { element: html("div", attributes), look: "", signature: "" };
        insertInOrder(row.element, drawn.element, "aria-colindex");
        row.cells.set(i, drawn);
      }
      this.drawCell(view, drawn, i, j);
    }
  }

  /**
   * @param {View} view
   * @param {Drawn} drawn
   * @param {number} i
   * @param {number} j
   */
  drawCell(view, drawn, i, j) {
    const { element } = drawn;
    const cell = cellIn(view, i, j);
    const isSpare = i > view.width || j > view.height;
    const isSelected = this.cursor.covers(i, j);
    const classes = [
      ...(cell && i && j ? classesOf(cell) : []),
      isSpare && "is-spare",
      j === 0 && typeof cellIn(view, i, view.first_row)?.value === "number" && "is-number",
      isSelected && this.cursor.isAt(i, j) && "is-current",
      this.desk.nextInWave === addressIn(this.address, i, j) && "is-next",
    ];
    const className = classes.filter(Boolean).join(" ");
    const look = [className, isSelected, this.edges[i], this.edges[i + 1]].join();
    if (look !== drawn.look) {
      drawn.look = look;
      element.className = className;
      element.setAttribute("aria-selected", String(isSelected));
      element.style.left = `${this.edges[i]}px`;
      element.style.width = `${this.edges[i + 1] - this.edges[i]}px`;
    }

    const signature = JSON.stringify([cell, isSpare, this.desk.session.refusals]);
    if (signature === drawn.signature) return;
    const hadFocus = element.contains(document.activeElement);
    const hadKeys = hadFocus && this.cursor.isInWidget;
    // A widget in use may be ahead of the sheet.
    const isAhead = element.querySelector(".dragged") || (hadKeys && this.desk.session.waiting > 1);
    drawn.signature = isAhead ? "" : signature;
    if (isAhead) return;
    fill(
      element,
      i && j ? cell && contentsOf(cell, this.actionsFor(i, j)) : this.head(cell, i, j, isSpare),
    );
    element.title = cell?.error ?? cell?.event_error ?? (cell?.formula ? `=${cell.formula}` : "");
    const control = hadKeys ? element.querySelector("select, input") : null;
    if (control instanceof HTMLElement) control.focus();
    else if (hadFocus) this.scroller.focus({ preventScroll: true });
  }

  /**
   * @param {Cell | undefined} cell
   * @param {number} i
   * @param {number} j
   * @param {boolean} isSpare
   */
  head(cell, i, j, isSpare) {
    const name = cell && cellText(cell);
    const number = isSpare ? "+" : i + j || "";
    return [
      name ? html("span", {}, name) : html("span", { class: "soft" }, number),
      cell?.formula && html("i", { "aria-label": "has a formula" }, "ƒ"),
      j === 0 &&
        !isSpare &&
        html("b", { class: "sheet-grip", onpointerdown: (event) => this.resize(event, i) }),
    ];
  }

  /**
   * @param {PointerEvent} start
   * @param {number} i
   */
  resize(start, i) {
    const grip = /** @type {HTMLElement} */ (start.target);
    const before = this.edges[i + 1] - this.edges[i];
    const widthAt = (/** @type {PointerEvent} */ event) =>
      Math.round(Math.max(before + event.clientX - start.clientX, 32));
    start.stopPropagation();
    grip.setPointerCapture(start.pointerId);
    grip.onpointermove = (event) => {
      const change = widthAt(event) - (this.edges[i + 1] - this.edges[i]);
      this.edges = this.edges.map((edge, k) => (k > i ? edge + change : edge));
      this.follow();
    };
    grip.onpointerup = (event) => {
      grip.onpointermove = grip.onpointerup = null;
      if (widthAt(event) !== before)
        this.desk.session.edit(...binding(addressIn(this.address, i, 0), "width", widthAt(event)));
    };
  }

  /**
   * @param {number} i
   * @param {number} j
   * @returns {import("./sheets-cells.js").CellActions}
   */
  actionsFor(i, j) {
    const { session } = this.desk;
    const address = addressIn(this.address, i, j);
    /** @type {{ words: unknown[], continues: boolean } | null} */
    let unsent = null;
    return {
      // A slider may move faster than the sheet, so only its latest place is sent.
      put: (value, continues = false) => {
        const words = [value, `@${address}`, "put"];
        if (unsent && continues) {
          unsent.words = words;
          return;
        }
        const edit = (unsent = { words, continues });
        session.ask(() => {
          if (unsent === edit) unsent = null;
          return { do: "edit", ...edit };
        });
      },
      enter: (text) => session.edit(quoted(text), `@${address}`, "enter"),
      open: () => this.desk.go(address),
    };
  }

  /**
   * Scrolls a cell out from under the frame and into sight.
   * @param {number} i
   * @param {number} j
   */
  reveal(i, j) {
    const { scroller, edges } = this;
    const top = Math.max(scroller.scrollTop, (j + 1) * ROW_PX - scroller.clientHeight);
    scroller.scrollTop = Math.min(top, Math.max(j - 1, 0) * ROW_PX);
    const left = Math.max(scroller.scrollLeft, edges[i + 1] - scroller.clientWidth);
    if (i > 0) scroller.scrollLeft = Math.min(left, edges[i] - edges[1]);
    this.measure();
    this.follow();
  }

  /**
   * @param {number} i
   * @param {number} j
   */
  elementAt(i, j) {
    return this.rows.get(j)?.cells.get(i)?.element;
  }
}

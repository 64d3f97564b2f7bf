// A table's selection, and editing it by keyboard and pointer.

import { html } from "./dom.js";
import { oneLine, widgetOf } from "./sheets-cells.js";
import { addressIn, cellIn, quoted } from "./sheets-session.js";

/** @typedef {import("./sheets-table.js").Table} Table */
/** @typedef {import("./sheets-session.js").View} View */

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const PAGE_ROWS = 15;

/**
 * @param {number} index
 * @param {number} last
 */
function clamp(index, last) {
  return Math.max(0, Math.min(index, last));
}

export class Cursor {
  /** @param {Table} table */
  constructor(table) {
    this.table = table;
    this.i = 1;
    this.j = 1;
    this.anchor = { i: 1, j: 1 };
    /** @type {number | null} Where a run of Tabs began, for Enter to return to. */
    this.tabbedFrom = null;
    this.isTypingOver = false; // The arrows then leave the cell, as in a spreadsheet.
    this.isInWidget = false; // Space has given it the keys.
    this.original = "";
    this.editor = html("input", {
      class: "sheet-editor",
      "aria-label": "Cell",
      hidden: true,
      spellcheck: "false",
      autocapitalize: "off",
      autocomplete: "off",
    });
    this.editor.onkeydown = (event) => this.onEditorKey(event);
    this.editor.oninput = () => table.desk.echo(this.editor.value);
    this.editor.onblur = () => document.hasFocus() && this.commit();
    const { scroller } = table;
    scroller.onkeydown = (event) => this.onKey(event);
    scroller.onfocus = () => {
      this.isInWidget = false;
      if (!this.isActive()) this.activate();
    };
    scroller.onmousedown = (event) => this.onPress(event);
    scroller.onmouseover = (event) => this.onDrag(event);
    scroller.ondblclick = (event) => this.isOnWidget(event) || this.startEditing();
  }

  isActive() {
    return this.table.desk.cursor === this;
  }

  address() {
    return addressIn(this.table.address, this.i, this.j);
  }

  cell() {
    return this.table.view ? cellIn(this.table.view, this.i, this.j) : undefined;
  }

  range() {
    const [left, right] = [this.i, this.anchor.i].sort((a, b) => a - b);
    const [top, bottom] = [this.j, this.anchor.j].sort((a, b) => a - b);
    const first = addressIn(this.table.address, left, top);
    const last = addressIn(this.table.address, right, bottom);
    return { left, top, columns: right - left + 1, rows: bottom - top + 1, first, last };
  }

  /**
   * @param {number} i
   * @param {number} j
   */
  covers(i, j) {
    return (
      this.isActive() &&
      (i - this.i) * (i - this.anchor.i) <= 0 &&
      (j - this.j) * (j - this.anchor.j) <= 0
    );
  }

  /**
   * @param {number} i
   * @param {number} j
   */
  isAt(i, j) {
    return i === this.i && j === this.j;
  }

  activate() {
    this.table.desk.choose(this);
    this.table.follow();
    this.tell();
  }

  // A person may type well ahead of the answers, and so ahead of the grid's growth.
  /** @param {View} view */
  keepInside(view) {
    if (this.table.desk.session.waiting > 1 || !this.editor.hidden) return;
    for (const end of [this, this.anchor]) {
      end.i = clamp(end.i, view.width + 1);
      end.j = clamp(end.j, view.height + 1);
    }
  }

  tell() {
    if (!this.isActive()) return;
    this.table.scroller.setAttribute(
      "aria-activedescendant",
      `${this.table.id}-${this.i}-${this.j}`,
    );
    if (this.editor.hidden) this.table.desk.describe(this);
  }

  /**
   * @param {number} i
   * @param {number} j
   */
  moveTo(i, j, extendsRange = false) {
    const { view, desk } = this.table;
    if (!view) return;
    const lead = desk.session.waiting > 0 ? 1 : 0;
    this.i = clamp(i, Math.max(view.width + 1, this.i + lead));
    this.j = clamp(j, Math.max(view.height + 1, this.j + lead));
    if (!extendsRange) this.anchor = { i: this.i, j: this.j };
    this.tabbedFrom = null;
    this.activate();
    this.table.reveal(Math.min(this.i, view.width + 1), this.j);
    if (this.table.scroller.matches(":focus-visible")) {
      this.table.elementAt(this.i, this.j)?.scrollIntoView({ block: "nearest" });
    }
  }

  // Editing

  /** @param {string} [first] What was typed over the cell; otherwise its own text is edited. */
  startEditing(first) {
    this.isTypingOver = first !== undefined;
    this.editor.value = first ?? oneLine(this.cell()?.typed ?? "");
    this.original = this.editor.value;
    this.table.reveal(this.i, this.j);
    this.editor.hidden = false;
    this.placeEditor();
    this.editor.focus({ preventScroll: true });
    this.table.desk.echo(this.editor.value);
  }

  placeEditor() {
    const element = this.table.elementAt(this.i, this.j);
    if (this.editor.hidden || !element) return;
    const cell = element.getBoundingClientRect();
    const frame = this.table.element.getBoundingClientRect();
    const width = Math.min(Math.max(cell.width, 150), frame.width);
    Object.assign(this.editor.style, {
      left: `${Math.max(Math.min(cell.left - frame.left, frame.width - width), 0)}px`,
      top: `${cell.top - frame.top}px`,
      width: `${width}px`,
    });
  }

  stopEditing() {
    const hadFocus = document.activeElement === this.editor;
    const { onblur } = this.editor;
    this.editor.onblur = null;
    if (hadFocus) this.table.scroller.focus({ preventScroll: true });
    this.editor.hidden = true;
    this.editor.onblur = onblur;
  }

  commit() {
    if (this.editor.hidden) return;
    if (this.isTypingOver || this.editor.value !== this.original) this.enter(this.editor.value);
    this.stopEditing();
  }

  /** @param {string} text */
  enter(text) {
    return this.table.desk.session.edit(quoted(text), `@${this.address()}`, "enter");
  }

  /** @param {boolean} isBack */
  tab(isBack) {
    const from = this.tabbedFrom ?? this.i;
    this.moveTo(this.i + (isBack ? -1 : 1), this.j);
    this.tabbedFrom = from;
  }

  /** @param {KeyboardEvent} event */
  onEditorKey(event) {
    if (event.isComposing) return;
    const arrow = this.isTypingOver && !this.editor.value.startsWith("=") && ARROWS[event.key];
    if (!arrow && !["Escape", "Enter", "Tab"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") {
      this.stopEditing();
      this.tell();
      return;
    }
    this.commit();
    if (arrow) this.moveTo(this.i + arrow[0], this.j + arrow[1]);
    else if (event.key === "Tab") this.tab(event.shiftKey);
    else this.moveTo(this.tabbedFrom ?? this.i, this.j + (event.shiftKey ? -1 : 1));
  }

  // Keys

  /**
   * @param {KeyboardEvent} event
   * @param {View} view
   * @returns {number[] | undefined} Where a key that moves leads.
   */
  destination(event, view) {
    const isFar = event.ctrlKey || event.metaKey;
    const end = (
      /** @type {number} */ way,
      /** @type {number} */ here,
      /** @type {number} */ size,
    ) => (way < 0 ? 1 : way > 0 ? Math.max(size, 1) : here);
    const arrow = ARROWS[event.key];
    if (arrow && isFar)
      return [end(arrow[0], this.i, view.width), end(arrow[1], this.j, view.height)];
    if (arrow) return [this.i + arrow[0], this.j + arrow[1]];
    /** @type {Record<string, number[]>} */
    const others = {
      Home: [1, isFar ? 1 : this.j],
      End: [view.width, isFar ? view.height : this.j],
      PageUp: [this.i, Math.max(this.j - PAGE_ROWS, 1)],
      PageDown: [this.i, Math.min(this.j + PAGE_ROWS, view.height)],
    };
    return others[event.key];
  }

  // Space works a cell's widget, and gives a slider or a choice the keys until Escape.
  useWidget() {
    const control = this.table.elementAt(this.i, this.j)?.querySelector("input, select, button");
    if (!(control instanceof HTMLElement)) return;
    this.isInWidget = control.matches("select, [type=range]");
    if (this.isInWidget) control.focus();
    else control.click();
  }

  /**
   * @param {string} key
   * @param {View} view
   */
  useShortcut(key, view) {
    const { first, last, left, top, columns, rows } = this.range();
    const at = (/** @type {number} */ i, /** @type {number} */ j) =>
      `@${addressIn(this.table.address, i, j)}`;
    if (key.toLowerCase() === "a") {
      this.anchor = { i: view.width, j: view.height };
      this.moveTo(view.heads[0].value || view.rows[0]?.[0].value ? 0 : 1, 0, true);
    } else if (key.toLowerCase() === "d" && rows > 1) {
      const topRow = [`@${first}`, at(left + columns - 1, top), "copy"];
      const below = [at(left, top + 1), `@${addressIn(this.table.address, left, top + rows - 1)}`];
      this.table.desk.session.edit(...topRow, ...below, "cells", ["over", "swap", "paste"], "step");
    } else if (key === "Delete" || key === "Backspace") {
      this.table.desk.session.edit(`@${first}`, `@${last}`, "clear");
    } else {
      return false;
    }
    return true;
  }

  /**
   * Gives whether the key meant something.
   * @param {KeyboardEvent} event
   * @param {View} view
   */
  useKey(event, view) {
    const { key } = event;
    const cell = this.cell();
    const isChord = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
    const place = !event.altKey && this.destination(event, view);
    if (place) this.moveTo(place[0], place[1], event.shiftKey);
    else if (isChord || key === "Delete" || key === "Backspace") return this.useShortcut(key, view);
    else if (key === "Tab" && (event.shiftKey ? this.i > 1 : this.i < view.width))
      this.tab(event.shiftKey);
    else if (key === "Enter" && cell?.grid) this.table.desk.go(this.address());
    else if (key === "Enter" || key === "F2") this.startEditing();
    else if (key === " " && cell && widgetOf(cell)) this.useWidget();
    else if ([...key].length === 1) this.startEditing(key);
    else return false;
    return true;
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const { view, scroller } = this.table;
    if (event.target !== scroller) {
      if (event.key === "Escape" || event.key === "Enter") scroller.focus({ preventScroll: true });
    } else if (event.key === "Process" || event.key === "Dead") {
      this.startEditing("");
    } else if (view && this.useKey(event, view)) {
      event.preventDefault();
    }
  }

  // The pointer

  /** @param {MouseEvent} event */
  placeOf(event) {
    const at = /** @type {Element} */ (event.target).closest("[data-at]")?.getAttribute("data-at");
    return at?.split(" ").map(Number);
  }

  /** @param {MouseEvent} event */
  isOnWidget(event) {
    return Boolean(
      /** @type {Element} */ (event.target).closest("input, select, button, .sheet-grip"),
    );
  }

  /** @param {MouseEvent} event */
  onPress(event) {
    const place = this.placeOf(event);
    if (!place || event.button !== 0) return;
    const [i, j] = place;
    if (this.table.desk.pointAt(this.table, i, j)) return event.preventDefault();
    const isSecondTap = this.covers(i, j) && matchMedia("(pointer: coarse)").matches;
    this.commit();
    this.table.desk.leaveBar();
    this.moveTo(i, j, event.shiftKey);
    if (this.isOnWidget(event)) return;
    event.preventDefault();
    this.table.scroller.focus({ preventScroll: true });
    if (isSecondTap) this.startEditing();
  }

  /** @param {MouseEvent} event */
  onDrag(event) {
    const place = this.placeOf(event);
    const isSelecting = event.buttons === 1 && document.activeElement === this.table.scroller;
    if (place && isSelecting && !this.isOnWidget(event)) this.moveTo(place[0], place[1], true);
  }
}

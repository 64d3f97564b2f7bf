// One open sheet on the page: its formula bar, its grids, the inspector and the wave view.

import { fill, html, toast } from "./dom.js";
import { Card } from "./sheets-card.js";
import { cellText, oneLine } from "./sheets-cells.js";
import { Inspector } from "./sheets-inspector.js";
import { Session, addressIn, cellIn, splitAddress } from "./sheets-session.js";
import { WaveView } from "./sheets-wave.js";

/** @typedef {import("./sheets-cursor.js").Cursor} Cursor */
/** @typedef {import("./sheets-session.js").View} View */

/**
 * A row's or a column's name as a formula spells it, or "" if none can.
 * @param {import("./sheets-session.js").Cell | undefined} head
 */
function spelled(head) {
  const name = (head ? cellText(head) : "")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, "_")
    .replace(/^_|_$/g, "");
  return /^\p{L}/u.test(name) ? name : "";
}

/**
 * How the formula at a cursor can read a cell.
 * @param {Cursor} from
 * @param {View} view
 * @param {number} i
 * @param {number} j
 */
function referenceTo(from, view, i, j) {
  const [column, row] = [spelled(cellIn(view, i, 0)), spelled(cellIn(view, 0, j))];
  const signed = (/** @type {number} */ distance) => (distance < 0 ? "" : "+") + distance;
  const grid = /^\/[\p{L}][\p{L}\p{N}_]*$/u.test(view.path) && view.path.slice(1);
  if (j === 0 && grid && column) return `${grid}.${column}`;
  if (from.table.address === view.address) {
    if (j === from.j && column) return column;
    return i === from.i && row ? row : `at("${signed(i - from.i)} ${signed(j - from.j)}")`;
  }
  if (!grid || !row)
    return `at("${addressIn(view.path.includes('"') ? view.address : view.path, i, j)}")`;
  if (view.width === 1) return `${grid}.${row}`;
  return column ? `${grid}.${row}.${column}` : `${grid}.${row}[${i}]`;
}

export class Desk {
  /**
   * @param {string} name
   * @param {string[]} params
   */
  constructor(name, params) {
    this.session = new Session(name);
    this.session.params = params;
    this.session.onReply = (reply) => this.prepare(reply);
    this.session.listeners.push((reply, focus) => this.follow(reply, focus));
    /** @type {Cursor | null} */
    this.cursor = null;
    /** @type {string | null} */
    this.nextInWave = null;
    this.trail = html("nav", { class: "sheet-trail", "aria-label": "Grids above" });
    this.label = html("code", { class: "sheet-label" }, "No cell");
    this.input = html("input", {
      "aria-label": "Formula",
      placeholder: "A value, or = and a formula",
      disabled: true,
      spellcheck: "false",
      autocapitalize: "off",
      autocomplete: "off",
    });
    this.input.onkeydown = (event) => this.onBarKey(event);
    this.input.onblur = () => document.hasFocus() && this.commitBar();
    this.inspector = new Inspector(this);
    const more = html(
      "button",
      { class: "quiet sheet-narrow", onclick: () => this.inspector.setOpen(true) },
      "Cell",
    );
    this.wave = new WaveView(this);
    this.stage = html("div", { class: "sheet-stage" });
    /** @type {Card | null} */
    this.card = null;
    this.element = html(
      "div",
      { class: "stack" },
      html("div", { class: "sheet-bar" }, this.label, this.input, more),
      html(
        "div",
        { class: "with-sidebar" },
        html("div", { class: "stack" }, this.wave.element, this.stage),
        this.inspector.element,
      ),
    );
    this.go("/");
  }

  close() {
    this.card?.close();
    this.wave.follow(undefined);
  }

  /**
   * Fills the page with the grid that a cell holds.
   * @param {string} address
   */
  go(address) {
    const hadFocus =
      this.stage.contains(document.activeElement) || this.trail.contains(document.activeElement);
    this.card?.close();
    /** @type {Card} */
    const card = new Card(this, address, address === "/" ? this.session.name : "Grid", (view) => {
      if (view.error) return address !== "/" && this.go(splitAddress(address).holder);
      return this.showTrail(card, view);
    });
    this.card = card;
    fill(this.stage, card.element);
    if (hadFocus) card.choice.focus();
  }

  /**
   * @param {Card} card
   * @param {View} view
   */
  showTrail(card, view) {
    const steps = [{ name: "All grids", address: "/" }, ...view.trail];
    card.retitle(steps[steps.length - 1].name);
    const names = steps.map(({ name }) => name).join("/");
    if (this.trail.dataset.names === names) return;
    this.trail.dataset.names = names;
    fill(
      this.trail,
      steps
        .slice(0, -1)
        .map(({ name, address }) =>
          html("button", { class: "quiet", onclick: () => this.go(address) }, `‹ ${name}`),
        ),
    );
  }

  // The chosen cell

  /** @param {Cursor | null} cursor */
  choose(cursor) {
    const last = this.cursor;
    this.cursor = cursor;
    this.input.disabled = !cursor;
    if (last !== cursor) last?.table.follow();
  }

  /** @param {Cursor} cursor */
  describe(cursor) {
    if (document.activeElement !== this.input)
      this.input.value = this.input.defaultValue = oneLine(cursor.cell()?.typed ?? "");
    this.focusOn(cursor.address());
  }

  /** @param {string | null} address */
  focusOn(address) {
    if (this.session.focus === address) return;
    this.session.focus = address;
    this.session.refresh();
  }

  /** @param {string | null} address Of the cell that holds the grid. */
  inspectGrid(address) {
    this.choose(null);
    this.input.value = "";
    this.focusOn(address);
    this.inspector.setOpen(address !== null);
  }

  /** @param {string} address Of a grid that is no longer shown as it was. */
  forget(address) {
    if (this.cursor?.table.address === address) this.inspectGrid(null);
  }

  /** @param {any} reply */
  prepare(reply) {
    this.nextInWave = reply.wave?.next ?? null;
  }

  /**
   * @param {any} reply
   * @param {string | null} focus
   */
  follow(reply, focus) {
    this.wave.follow(reply.wave);
    if (focus !== this.session.focus) return;
    fill(this.label, reply.focus?.path ?? "No cell");
    this.inspector.show(focus, reply.focus);
  }

  // The formula bar

  /** @param {string} text What is being typed in a cell. */
  echo(text) {
    this.input.value = text;
  }

  commitBar() {
    if (this.input.value === this.input.defaultValue) return;
    this.input.defaultValue = this.input.value;
    this.cursor?.enter(this.input.value);
  }

  // What was typed belongs to the cell that was chosen, so this must come before another is.
  leaveBar() {
    if (document.activeElement !== this.input) return;
    this.commitBar();
    this.input.blur();
  }

  /** @param {Cursor} cursor Its place may now be another cell's. */
  giveUpTyping(cursor) {
    const { input } = this;
    const isInBar = document.activeElement === input && input.value !== input.defaultValue;
    if (cursor !== this.cursor || (cursor.editor.hidden && !isInBar)) return;
    toast(`Another page has moved these cells, so “${input.value}” was not entered.`, "bad");
    input.value = input.defaultValue;
    input.blur();
    cursor.stopEditing();
  }

  /** @param {KeyboardEvent} event */
  onBarKey(event) {
    if (event.isComposing || (event.key !== "Enter" && event.key !== "Escape")) return;
    if (event.key === "Escape") this.input.value = this.input.defaultValue;
    this.commitBar();
    this.cursor?.table.scroller.focus({ preventScroll: true });
  }

  /**
   * Where a formula that is being typed wants an operand, a press on a cell writes its name there.
   * @param {import("./sheets-table.js").Table} table
   * @param {number} i
   * @param {number} j
   */
  pointAt(table, i, j) {
    const { cursor } = this;
    const input = [this.input, cursor?.editor].find((other) => other === document.activeElement);
    const caret = input?.selectionStart ?? 0;
    if (
      !cursor ||
      !input ||
      !table.view ||
      !/^=(.*[-+*/^(,<>=#])?\s*$/.test(input.value.slice(0, caret))
    )
      return false;
    input.setRangeText(
      referenceTo(cursor, table.view, i, j),
      caret,
      input.selectionEnd ?? caret,
      "end",
    );
    if (input !== this.input) this.echo(input.value);
    return true;
  }
}

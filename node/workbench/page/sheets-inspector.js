// The card that shows the chosen cell's attributes, and what can be done to it.

import { card, field, fill, html } from "./dom.js";
import { addressIn, binding, quoted } from "./sheets-session.js";

/** @typedef {import("./sheets-desk.js").Desk} Desk */
/** @typedef {import("./sheets-cursor.js").Cursor} Cursor */
/** @typedef {{ name: string, typed: string, from: string | null }} Attribute */
/**
 * @typedef {object} Focus
 * @property {string} path
 * @property {Attribute[]} attributes
 * @property {{ path: string, name: string }[]} users The cells that are bound to it.
 */

/** @type {Record<string, string>} Each with a hint. */
const CELL_ATTRIBUTES = { type: "e.g. 1 to 20 by 1", digits: "e.g. 2", event: "e.g. log <- value" };
const HEAD_ATTRIBUTES = { formula: "e.g. price * count", ...CELL_ATTRIBUTES };
const GRID_ATTRIBUTES = {
  note: "Shown under the title",
  table: "The model's file, as in arrivals.csv",
  reps: "30",
  x: "A chart's column along the foot",
  y: "A chart's columns, with commas",
};
const TYPES = ["1 to 20 by 1", "0 to 1", "choice low, medium, high", "truth", "button", "text"];
const UNSHOWN = ["ran", "panel"];
const HINT =
  "Choose a cell and type. A formula starts with =, and reads cells by the names of their rows " +
  "and columns. Type one into a column's head, and the whole column has it.";

/**
 * "@" opens a path, as in a wave.
 * @param {string} typed
 */
function wordFor(typed) {
  if (!typed.trim()) return null;
  if (typed.startsWith("@")) return typed;
  return Number.isFinite(Number(typed)) ? Number(typed) : quoted(typed);
}

export class Inspector {
  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    this.signature = "";
    this.body = html("div", { class: "stack" });
    this.isPressed = false;
    this.body.onpointerdown = (event) => this.holdStill(event);
    const types = html(
      "datalist",
      { id: "sheet-types" },
      TYPES.map((value) => html("option", { value })),
    );
    const close = html("button", { class: "quiet sheet-narrow" }, "Close");
    close.onclick = () => this.setOpen(false);
    this.element = card(["Cell", close], this.body, types);
    this.element.classList.add("sheet-inspector");
    this.show(null, null);
  }

  /**
   * Pressing a button also ends the typing in a field, whose answer must not replace that button
   * before it has been let go.
   * @param {PointerEvent} event
   */
  holdStill({ target }) {
    if (!(target instanceof HTMLButtonElement)) return;
    const pressing = new AbortController();
    const release = () => {
      pressing.abort();
      this.isPressed = false;
      this.desk.session.refresh();
    };
    this.isPressed = true;
    for (const type of ["pointerup", "pointercancel"])
      addEventListener(type, release, { signal: pressing.signal });
  }

  /** @param {boolean} isOpen On a narrow screen, where it lies over the foot of the page. */
  setOpen(isOpen) {
    this.element.classList.toggle("is-open", isOpen);
  }

  /**
   * @param {string | null} address
   * @param {Focus | null} focus
   */
  show(address, focus) {
    const { cursor } = this.desk;
    const cell = cursor?.cell();
    const problem = cell?.error ?? (cell?.event_error && `Its event failed: ${cell.event_error}`);
    const signature = JSON.stringify([
      address,
      focus,
      problem,
      cell?.source,
      cell?.grid,
      Boolean(cursor),
    ]);
    if (signature === this.signature || this.isPressed) return;
    this.signature = signature;
    if (!address || !focus?.attributes) {
      fill(this.body, html("p", { class: "soft" }, HINT));
      return;
    }
    const focused =
      this.body.contains(document.activeElement) && document.activeElement?.getAttribute("name");
    fill(
      this.body,
      html("code", {}, focus.path),
      problem &&
        html(
          "p",
          { class: cell?.lacks_input ? "notice" : "notice bad" },
          cell?.lacks_input && "It waits for an empty cell: ",
          problem,
        ),
      this.fields(address, focus, cursor),
      focus.users.map(({ path, name }) => html("small", {}, `It is the ${name} of ${path}.`)),
      html(
        "div",
        { class: "sheet-actions" },
        this.waveButtons(address, focus),
        cursor && this.cellButtons(cursor),
      ),
    );
    for (const control of this.body.querySelectorAll("[name]")) {
      if (control instanceof HTMLElement && control.getAttribute("name") === focused)
        control.focus();
    }
  }

  /**
   * @param {string} address
   * @param {Focus} focus
   * @param {Cursor | null} cursor
   */
  fields(address, focus, cursor) {
    const isHead = cursor && (cursor.i === 0 || cursor.j === 0);
    /** @type {Record<string, string>} */
    const usual =
      !cursor || cursor.cell()?.grid ? GRID_ATTRIBUTES : isHead ? HEAD_ATTRIBUTES : CELL_ATTRIBUTES;
    const names = new Set([...Object.keys(usual), ...focus.attributes.map(({ name }) => name)]);
    const inputs = [...names]
      .filter((name) => !UNSHOWN.includes(name))
      .map((name) => {
        const found = focus.attributes.find((attribute) => attribute.name === name);
        const input = html("input", {
          name,
          value: found && !found.from ? found.typed : "",
          placeholder: found?.from ? found.typed : (usual[name] ?? ""),
          list: name === "type" && "sheet-types",
          spellcheck: "false",
          autocomplete: "off",
        });
        input.onchange = () => this.bind(address, name, input.value);
        return field(found?.from ? `${name}, from the ${found.from}` : name, input);
      });
    return [...inputs, this.adder(address)];
  }

  /**
   * @param {string} address
   * @param {string} name
   * @param {string} typed
   */
  bind(address, name, typed) {
    const text = name === "formula" ? typed.replace(/^=/, "") : typed;
    // A path is meant from this cell, and an edit's words start from the root.
    const word = /^@[^/]/.test(text) ? `@${address}/../${text.slice(1)}` : wordFor(text);
    return this.desk.session.edit(...binding(address, name, word));
  }

  /** @param {string} address */
  adder(address) {
    const name = html("input", {
      placeholder: "Name",
      "aria-label": "New attribute's name",
      required: true,
    });
    const value = html("input", {
      placeholder: "Value or @/path",
      "aria-label": "New attribute's value",
      required: true,
    });
    const form = html("form", { class: "sheet-adder" }, name, value, html("button", {}, "Add"));
    form.onsubmit = (event) => {
      event.preventDefault();
      this.bind(address, name.value, value.value);
    };
    return html("details", {}, html("summary", { class: "soft" }, "Another attribute"), form);
  }

  /**
   * @param {string} address
   * @param {Focus} focus
   */
  waveButtons(address, focus) {
    const waves = focus.attributes.filter(
      ({ name, typed }) => ["formula", "event"].includes(name) && typed.startsWith("@"),
    );
    return waves.map(({ name }) => {
      const onclick = () => {
        this.setOpen(false);
        this.desk.session.ask({ do: "inspect", path: address, purpose: name });
      };
      return html(
        "button",
        { class: "primary is-wide", name: `step ${name}`, onclick },
        `Step its ${name}`,
      );
    });
  }

  /** @param {Cursor} cursor */
  cellButtons(cursor) {
    /**
     * @param {string} name
     * @param {(range: ReturnType<Cursor["range"]>) => unknown[]} words
     */
    const button = (name, words) =>
      html(
        "button",
        { name, onclick: () => this.desk.session.edit(...words(cursor.range())) },
        name,
      );
    const cell = cursor.cell();
    const here = `@${cursor.address()}`;
    const head = `@${addressIn(cursor.table.address, cursor.i, 0)}`;
    return [
      button("Insert row", ({ rows, first }) => [rows, `@${first}`, "insert_rows"]),
      button("Insert column", ({ columns, first }) => [columns, `@${first}`, "insert_columns"]),
      button("Delete row", ({ first, last }) => [`@${first}`, `@${last}`, "delete_rows"]),
      button("Delete column", ({ first, last }) => [`@${first}`, `@${last}`, "delete_columns"]),
      cursor.i > 0 &&
        cursor.j > 0 &&
        !cell?.grid &&
        button("Nest a grid", () => [3, 3, here, "grid"]),
      cell?.source === "own" &&
        button("For the column", () => [
          quoted(cursor.cell()?.typed ?? ""),
          head,
          "enter",
          here,
          here,
          "clear",
        ]),
    ];
  }
}

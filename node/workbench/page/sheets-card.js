// A grid in a titled box, overlaid with the panel that its attribute names; and the board, a panel
// that shows each grid in a grid as such a box.

import { fill, html } from "./dom.js";
import { Canvas } from "./sheets-canvas.js";
import { cellText } from "./sheets-cells.js";
import { Chart } from "./sheets-chart.js";
import { askName, download, menu, setText } from "./sheets-parts.js";
import { Runner } from "./sheets-run.js";
import { addressIn, binding, quoted, splitAddress } from "./sheets-session.js";
import { Table } from "./sheets-table.js";

/** @typedef {import("./sheets-session.js").View} View */
/** @typedef {import("./sheets-desk.js").Desk} Desk */
/** @typedef {import("./sheets-session.js").Panel} Panel */
/** @typedef {Panel & { element: HTMLElement, close(): void }} Overlay */

const BOARD_LIMIT = 40;

export class Board {
  /**
   * @param {Desk} desk
   * @param {string} address
   */
  constructor(desk, address) {
    this.desk = desk;
    this.address = address;
    /** @type {Map<string, Card>} */
    this.cards = new Map();
    this.rest = html("p", { class: "empty" });
    this.element = html("div", { class: "sheet-board" }, this.rest);
  }

  close() {
    for (const card of this.cards.values()) card.close();
  }

  wanted() {
    return { path: this.address, rows: [1, BOARD_LIMIT], columns: [1, 4] };
  }

  /** @param {View} view */
  show(view) {
    const kept = new Map();
    let others = Math.max(view.height - BOARD_LIMIT, 0);
    view.rows.forEach((row, index) => {
      row.forEach((cell, i) => {
        const address = addressIn(this.address, i, index + 1);
        const title =
          [cellText(row[0]), view.width > 1 && cellText(view.heads[i])].filter(Boolean).join(" ") ||
          address;
        const key = `${address} ${title}`;
        if (cell.grid) kept.set(key, this.cards.get(key) ?? new Card(this.desk, address, title));
        else if (i > 0 && cell.typed) others++;
      });
    });
    for (const [key, card] of this.cards) if (!kept.has(key)) card.close();
    [...kept.values()].forEach(({ element }, index) => {
      if (this.element.children[index] !== element)
        this.element.insertBefore(element, this.element.children[index]);
    });
    this.cards = kept;
    const ifEmpty = kept.size === 0 && "There is no grid here yet.";
    setText(this.rest, others ? `${others} more of its cells can be seen as a table.` : ifEmpty);
  }
}

/** @type {Record<string, new (desk: Desk, address: string, title: string) => Overlay>} */
const PANELS = { table: Table, chart: Chart, canvas: Canvas, board: Board };

export class Card {
  /**
   * @param {Desk} desk
   * @param {string} address Of the cell that holds the grid.
   * @param {string} title
   * @param {(view: View) => void} [onShow] Only for the card that fills the page.
   */
  constructor(desk, address, title, onShow) {
    this.desk = desk;
    this.address = address;
    this.title = title;
    this.onShow = onShow;
    this.kind = "";
    this.rootKind = "board"; // The root is in no cell, so it has no attribute for this.
    /** @type {Overlay | null} */
    this.overlay = null;
    this.runner = new Runner(desk.session, address);
    this.heading = html("h2", {}, title);
    this.table = html("span", { class: "badge", hidden: true });
    this.note = html("p", { class: "soft sheet-note", hidden: true });
    this.choice = html(
      "select",
      { "aria-label": "Panel" },
      Object.keys(PANELS).map((kind) =>
        html("option", { value: kind }, kind[0].toUpperCase() + kind.slice(1)),
      ),
    );
    this.choice.onchange = () => this.choose(this.choice.value);
    const actions = address !== "/" && menu("⋯", "Grid actions", () => this.actions());
    const header = html(
      "header",
      {},
      this.heading,
      this.table,
      this.runner.element,
      html("span", { class: "sheet-switches" }, this.choice, actions),
    );
    this.content = html("div", {});
    this.element = html(
      "section",
      { class: "card sheet-card", "aria-label": title },
      header,
      this.note,
      this.content,
    );
    desk.session.add(this);
  }

  close() {
    this.desk.session.panels.delete(this);
    this.desk.forget(this.address);
    this.runner.close();
    this.overlay?.close();
    this.element.remove();
  }

  /** @param {string} title */
  retitle(title) {
    if (title === this.title) return;
    this.title = this.heading.textContent = title;
    this.element.setAttribute("aria-label", title);
  }

  /** @param {string} kind */
  choose(kind) {
    this.rootKind = kind;
    if (this.address === "/") this.desk.session.refresh();
    else this.desk.session.edit(...binding(this.address, "panel", quoted(kind)));
  }

  wanted() {
    const usual = { path: this.address, rows: [1, 0], columns: [1, 0] };
    return { ...(this.overlay?.wanted() ?? usual), params: this.desk.session.params };
  }

  /** @param {View} view */
  show(view) {
    this.onShow?.(view);
    if (view.error) return;
    const { panel, note, table, span } = view.settings;
    const kind =
      this.address === "/"
        ? this.rootKind
        : (Object.keys(PANELS).find((name) => name === panel) ?? "table");
    if (this.choice.value !== kind) this.choice.value = kind;
    setText(this.note, note && String(note));
    setText(this.table, table && `stands for ${table}`);
    this.runner.show(kind === "table" ? view.experiment : null);
    this.element.classList.toggle(
      "is-wide",
      span ? Number(span) > 1 : kind === "board" || (kind === "table" && view.width > 4),
    );
    if (kind === this.kind) return this.overlay?.show(view);

    // What came was asked for on behalf of the last panel.
    this.kind = kind;
    this.element.dataset.panel = kind;
    this.overlay?.close();
    this.desk.forget(this.address);
    this.overlay = new PANELS[kind](this.desk, this.address, this.title);
    fill(this.content, this.overlay.element);
    this.desk.session.refresh();
  }

  async rename() {
    const name = await askName("The grid's name", this.title);
    const { holder, j } = splitAddress(this.address);
    if (name) await this.desk.session.edit(quoted(name), `@${addressIn(holder, 0, j)}`, "put");
  }

  async exportTable() {
    const reply = await this.desk.session.ask({ do: "export", path: this.address });
    // Excel takes a file for UTF-8 only if it has a byte-order mark.
    if (reply) download(`${this.title}.csv`, "text/csv", `\ufeff${reply.text}`);
  }

  /** @returns {(import("./sheets-parts.js").Action | false)[]} */
  actions() {
    const { desk, address } = this;
    const cell = `@${address}`;
    const isInRoot = splitAddress(address).holder === "/";
    return [
      !this.onShow && ["Fill the page", () => desk.go(address)],
      ["Attributes", () => desk.inspectGrid(address)],
      ["Rename", () => this.rename()],
      ["Download as CSV", () => this.exportTable()],
      ["Step as a wave", () => desk.session.ask({ do: "inspect", path: address })],
      ["Delete", () => desk.session.edit(cell, cell, isInRoot ? "delete_rows" : "clear")],
    ];
  }
}

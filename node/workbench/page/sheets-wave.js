// The wave view: a program's grid, the four stacks, and stepping in both directions.

import { card, fill, html } from "./dom.js";
import { splitAddress } from "./sheets-session.js";
import { Table } from "./sheets-table.js";

/** @typedef {import("./sheets-desk.js").Desk} Desk */
/**
 * @typedef {object} Wave
 * @property {string} anchor
 * @property {string} program
 * @property {string | null} next The cell that runs next.
 * @property {number} steps
 * @property {string} selected
 * @property {boolean} is_over
 * @property {boolean} is_at_break
 * @property {string | null} error
 * @property {Record<string, string[]>} stacks Top first.
 * @property {string[]} history Latest first.
 */

/**
 * @param {string} name
 * @param {string} title
 * @param {string[]} items
 */
function stack(name, title, items, isSelected = false) {
  const list = html(
    "ol",
    { "aria-label": name, tabindex: items.length > 6 && 0 },
    items.map((item) => html("li", {}, item)),
  );
  return html("div", { class: isSelected && "is-selected" }, html("h3", {}, title), list);
}

/** @param {Wave} wave */
function stateOf(wave) {
  if (wave.error) return ["Stopped by an error", "bad"];
  if (wave.is_over) return [`Ended after ${wave.steps} steps`, "good"];
  return wave.is_at_break
    ? [`At a break, step ${wave.steps}`, "warn"]
    : [`Step ${wave.steps}`, "accent"];
}

export class WaveView {
  /** @param {Desk} desk */
  constructor(desk) {
    this.desk = desk;
    /** @type {Table | null} */
    this.table = null;
    this.badge = html("span", { role: "status" });
    this.anchor = html("code", { class: "soft" });
    this.buttons = {
      rewind: this.button("Rewind", "rewind", "Back to the break before, or the start"),
      back: this.button("Back", "back", "One step back"),
      step: this.button("Step", "step", "One step forward"),
      run: this.button("Run", "run", "On to the next break, or the end"),
    };
    this.buttons.step.classList.add("primary");
    this.program = html("div", {});
    this.stacks = html("div", { class: "sheet-stacks" });
    this.error = html("p", { class: "notice bad", hidden: true });
    this.words = html(
      "details",
      { ontoggle: () => this.listWords() },
      html("summary", { class: "soft" }, "The words"),
    );
    const controls = html(
      "div",
      { class: "row" },
      Object.values(this.buttons),
      this.button("Close", "close", ""),
    );
    this.element = card(
      ["Wave", this.anchor, this.badge, controls],
      html("div", { class: "stack" }, this.program, this.error, this.stacks, this.words),
    );
    this.element.classList.add("sheet-wave");
    this.element.hidden = true;
  }

  /**
   * @param {string} label
   * @param {string} move
   * @param {string} title
   */
  button(label, move, title) {
    return html(
      "button",
      { title, onclick: () => this.desk.session.ask({ do: "wave", move }) },
      label,
    );
  }

  async listWords() {
    if (this.words.children.length > 1) return;
    /** @type {{ words: { word: string, effect: string, help: string }[] }} */
    const { words } = await this.desk.session.ask({ do: "words" });
    const rows = words.map(({ word, effect, help }) =>
      html(
        "tr",
        {},
        html("th", {}, html("code", {}, word)),
        html("td", { class: "soft" }, effect),
        html("td", {}, help),
      ),
    );
    this.words.append(
      html(
        "div",
        { class: "scrolls sheet-words", tabindex: 0 },
        html("table", {}, html("tbody", {}, rows)),
      ),
    );
  }

  /** @param {string | null} address Of the grid to show, which follows the wave into quotations. */
  showProgram(address) {
    if (address === (this.table?.address ?? null)) return;
    const { session } = this.desk;
    if (this.table) session.panels.delete(this);
    if (this.table && this.desk.cursor === this.table.cursor) this.desk.forget(this.table.address);
    this.table?.close();
    this.table = address ? new Table(this.desk, address, "Program") : null;
    fill(this.program, this.table?.element);
    if (this.table) session.add(this);
  }

  wanted() {
    return /** @type {Table} */ (this.table).wanted();
  }

  /** @param {import("./sheets-session.js").View} view */
  show(view) {
    if (view.address === this.table?.address) this.table.show(view);
  }

  /** @param {Wave | undefined} wave */
  follow(wave) {
    const isNew = this.element.hidden;
    this.element.hidden = !wave?.stacks;
    if (!wave?.stacks) return this.showProgram(null);
    this.showProgram(wave.next ? splitAddress(wave.next).holder : wave.program);
    const [text, tone] = stateOf(wave);
    this.badge.className = `badge ${tone}`;
    fill(this.badge, text);
    fill(this.anchor, `at ${wave.anchor}`);
    this.error.hidden = !wave.error;
    fill(this.error, wave.error);
    for (const [move, button] of Object.entries(this.buttons)) {
      const isIdle = move === "step" || move === "run" ? wave.is_over : wave.steps === 0;
      button.setAttribute("aria-disabled", String(isIdle));
    }
    fill(
      this.stacks,
      stack("Stack X", "X, still to do", wave.stacks.X),
      ["A", "B", "Y"].map((name) =>
        stack(`Stack ${name}`, name, wave.stacks[name], name === wave.selected),
      ),
      stack("History", "Done", wave.history),
    );
    if (isNew) this.buttons.step.focus();
  }
}

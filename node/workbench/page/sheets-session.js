// The page's side of one open sheet: its requests, in order, and the panels that show the answers.

import { toast } from "./dom.js";
import { post } from "./server.js";

/**
 * A cell as views.flex describes it.
 * @typedef {object} Cell
 * @property {number | string | boolean | null} [value]
 * @property {string} typed What typing would put the same thing there.
 * @property {string} [error]
 * @property {boolean} [lacks_input] Its error comes of an empty cell.
 * @property {string} [event_error]
 * @property {string} [grid] The size of the grid that it holds.
 * @property {string} [other] Any other value, shown.
 * @property {string} [picture] As SVG.
 * @property {"own" | "inherited" | "overridden"} [source] Of its formula.
 * @property {CellType} [type]
 * @property {number} [digits]
 * @property {number} [interval]
 * @property {string} [formula] Of a frame cell: its line's.
 * @property {string} [width]
 */

/**
 * @typedef {object} CellType
 * @property {string} widget
 * @property {number} low
 * @property {number} high
 * @property {number | null} step
 * @property {string[]} choices
 */

/**
 * The part of a grid that was asked for. Each row, and `heads`, starts with its frame cell.
 * @typedef {object} View
 * @property {string} [error]
 * @property {string} address
 * @property {string} path
 * @property {{ name: string, address: string }[]} trail
 * @property {number} width
 * @property {number} height
 * @property {Record<string, string | number | null>} settings
 * @property {Cell[]} heads
 * @property {Cell[][]} rows
 * @property {number} first_row
 * @property {number} first_column
 * @property {"never" | "current" | "stale" | null} [experiment]
 */

/** @typedef {{ path: string, rows: number[], columns: number[], params?: string[] }} Wanted */
/** @typedef {{ wanted(): Wanted, show(view: View): void }} Panel */
/** @typedef {unknown} Word */

/**
 * The address of a cell in the grid that `holder` holds.
 * @param {string} holder
 * @param {number} i
 * @param {number} j
 */
export function addressIn(holder, i, j) {
  return `${holder === "/" ? "" : holder}/${i} ${j}`;
}

/**
 * The holder, column and row of an address.
 * @param {string} address
 */
export function splitAddress(address) {
  const slash = address.lastIndexOf("/");
  const [i, j] = address
    .slice(slash + 1)
    .split(" ")
    .map(Number);
  return { holder: address.slice(0, slash) || "/", i, j };
}

/**
 * The word that pushes a text.
 * @param {string} text
 */
export function quoted(text) {
  return `"${text}"`;
}

/**
 * The words that give a cell an attribute, or with null take it away.
 * @param {string} address
 * @param {string} name
 * @param {Word} word
 */
export function binding(address, name, word) {
  return [`@${address}`, quoted(name), ">Y", word, ">B", "bind"];
}

/**
 * @param {View} view
 * @param {number} i
 * @param {number} j
 * @returns {Cell | undefined} Undefined if it lies outside the part in hand.
 */
export function cellIn(view, i, j) {
  if (j === 0) return view.heads[i];
  const row = view.rows[j - view.first_row];
  if (!row || (i > 0 && i < view.first_column)) return undefined;
  return row[i === 0 ? 0 : i - view.first_column + 1];
}

const LOOK = { do: "show" };
const DECIMAL_MARK = (1.5).toLocaleString().includes(".") ? "." : ",";

export class Session {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
    /** @type {number | null} */
    this.version = null;
    /** @type {Set<Panel>} */
    this.panels = new Set();
    /** @type {((reply: any, focus: string | null) => void)[]} */
    this.listeners = [];
    /** @type {(reply: any) => void} Called before the panels are shown anything. */
    this.onReply = () => {};
    /** @type {string | null} The cell that the inspector shows. */
    this.focus = null;
    /** @type {string[]} The model's parameters. */
    this.params = [];
    /** @type {Promise<unknown>} */
    this.queue = Promise.resolve();
    this.waiting = 0;
    this.unsent = 0;
    this.isFromElsewhere = false; // Whether the last answer brought another page's edits.
    this.refusals = 0; // After one, a widget may show what the sheet does not hold.
  }

  /**
   * Every answer also brings what the panels have in sight. A refusal is shown, and gives null.
   * @param {object | (() => object)} request A function is called when its turn comes.
   * @returns {Promise<any>}
   */
  ask(request) {
    const start = () => {
      this.unsent--;
      return this.send(typeof request === "function" ? request() : request);
    };
    this.unsent++;
    // An edit leaves before the page does anything else. A mere look waits to gather more.
    const isUrgent = this.waiting++ === 0 && request !== LOOK;
    const answer = isUrgent ? start() : this.queue.then(start);
    this.queue = answer.catch(() => null).then(() => this.waiting--);
    return answer;
  }

  /** @param {object} request */
  async send(request) {
    const panels = [...this.panels];
    const views = panels.map((panel) => panel.wanted());
    const { name, version, focus } = this;
    const reply = await post("api/sheets/ask", {
      name,
      request: { version, ...request, focus, views, decimal_mark: DECIMAL_MARK },
    });
    this.isFromElsewhere = request === LOOK && reply.version !== version;
    this.version = reply.version;
    if (reply.error) {
      this.refusals++;
      toast(reply.error, "bad");
    }
    if (!reply.views) this.refresh();
    this.onReply(reply);
    panels.forEach((panel, index) => {
      if (reply.views && this.panels.has(panel)) panel.show(reply.views[index]);
    });
    for (const listener of this.listeners) listener(reply, focus);
    return reply.error ? null : reply;
  }

  /** @param {Word[]} words */
  edit(...words) {
    return this.ask({ do: "edit", words });
  }

  refresh() {
    if (this.unsent === 0) this.ask(LOOK);
  }

  /** @param {Panel} panel */
  add(panel) {
    this.panels.add(panel);
    this.refresh();
  }
}

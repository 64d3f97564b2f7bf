// Copying and pasting. Other programs give and get tab-separated values; a sheet gets its own cells
// back whole, with their formulas.

import { toast } from "./dom.js";
import { addressIn } from "./sheets-session.js";

/** @typedef {import("./sheets-cursor.js").Cursor} Cursor */

/** @type {{ text: string, clip: unknown[][] } | null} */
let copied = null;

// A cell is quoted only if its quotes enclose it: spreadsheets leave `"a" b` as it stands.
const CELL = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))([\t\n]|$)/y;

/** @param {string} text */
function unify(text) {
  return text.replace(/\r\n?/g, "\n").replace(/\n$/, "");
}

/** @param {string} text */
function splitCells(text) {
  /** @type {string[][]} */
  const rows = [[]];
  CELL.lastIndex = 0;
  for (;;) {
    const [, inQuotes, bare, end] = /** @type {RegExpExecArray} */ (CELL.exec(text));
    rows[rows.length - 1].push(bare ?? inQuotes.replace(/""/g, '"'));
    if (end === "\n") rows.push([]);
    if (end === "") return rows;
  }
}

// The server may have to be asked first, and a page that is not on loopback has no
// navigator.clipboard, so this makes a second copy event and fills that.
/** @param {string} text */
async function writeClipboard(text) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const supply = (/** @type {ClipboardEvent} */ event) => {
    event.clipboardData?.setData("text/plain", text);
    event.preventDefault();
    event.stopImmediatePropagation();
  };
  document.addEventListener("copy", supply, { capture: true, once: true });
  if (!document.execCommand("copy")) throw new Error("The browser did not allow copying.");
}

/**
 * @param {Cursor} cursor
 * @param {boolean} isCut
 */
export async function copyRange(cursor, isCut) {
  const { session } = cursor.table.desk;
  const { first, last, rows, columns } = cursor.range();
  const reply = await session.ask({ do: "copy", first, last });
  if (!reply) return;
  copied = { text: unify(reply.text), clip: reply.clip };
  await writeClipboard(reply.text);
  if (isCut) await session.edit(`@${first}`, `@${last}`, "clear");
  else toast(rows * columns === 1 ? "Copied the cell." : `Copied ${columns} × ${rows} cells.`);
}

/**
 * Whether a block's first row is to name the columns of a grid that has nothing in it yet.
 * @param {Cursor} cursor
 * @param {string[][]} rows
 */
function bringsHeads(cursor, rows) {
  const { view } = cursor.table;
  if (!view || rows.length < 2 || cursor.range().top !== 1 || view.rows.length < view.height)
    return false;
  const isEmpty = [view.heads, ...view.rows].flat().every((cell) => !cell.typed && !cell.grid);
  return isEmpty && rows[0].some(Boolean) && rows[0].every((text) => !/^[-+(]?[\d$€£.]/.test(text));
}

/**
 * @param {Cursor} cursor
 * @param {string} pasted
 */
export function paste(cursor, pasted) {
  const text = unify(pasted).replace(/\0/g, "");
  const { left, top, rows, columns } = cursor.range();
  const own = copied?.text === text ? copied.clip : null;
  const texts = splitCells(text);
  /** @type {unknown[][]} */
  let block = own ?? texts;
  if (block.length === 1 && block[0].length === 1) {
    const [[only]] = block;
    block = Array.from({ length: rows }, () => Array(columns).fill(only));
  }
  const start = addressIn(cursor.table.address, left, bringsHeads(cursor, texts) ? 0 : top);
  return cursor.table.desk.session.edit(block, `@${start}`, own ? "paste" : "paste_texts");
}

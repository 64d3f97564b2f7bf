// The Sheets view: choosing a sheet, its files, undoing, and whether it is saved.

import { fill, html, toast } from "./dom.js";
import { Refusal, address, get, subscribe } from "./server.js";
import { copyRange, paste } from "./sheets-clipboard.js";
import { Desk } from "./sheets-desk.js";
import { askName, download, menu } from "./sheets-parts.js";
import { quoted } from "./sheets-session.js";

/** @typedef {{ version: number, saved: number, news: string, trouble: string }} Keeping */

const REMEMBERED = "flex-sheet";

/** @type {Desk} */
let desk;
/** @type {string[]} */
let params = [];
/** @type {Record<string, Keeping | undefined>} */
let keepings = {};

const picker = html("select", { "aria-label": "Sheet" });
const trail = html("div", { class: "grows" });
const saved = html("span", { role: "status" });
const notice = html("p", { class: "notice warn", hidden: true });
const undo = html("button", { title: "Ctrl+Z" }, "Undo");
const redo = html("button", { title: "Ctrl+Y" }, "Redo");
const chooser = html("input", { type: "file", accept: ".csv,.tsv,.txt,.sheet", hidden: true });
const holder = html("div", {});

/**
 * @param {HTMLElement} button
 * @param {string} action
 */
function replay(button, action) {
  // An edit on its way may make it possible, so the button is looked at when its turn comes.
  desk.session.ask(() => ({
    do: button.getAttribute("aria-disabled") === "true" ? "show" : action,
  }));
}

function showKeeping() {
  const { session } = desk;
  const keeping = keepings[session.name];
  if (!keeping || session.version === null) return;
  const isSaved = keeping.saved >= Math.max(keeping.version, session.version);
  const [text, tone] = keeping.trouble
    ? ["Not saved", "bad"]
    : isSaved
      ? ["Saved", "good"]
      : ["Saving", ""];
  saved.className = `badge ${tone}`;
  saved.hidden = session.version === 0;
  if (saved.textContent !== text) fill(saved, text);
  const news = keeping.trouble
    ? `${keeping.trouble}. The workbench keeps trying.`
    : keeping.news.replace(/^flexm: /gm, "");
  notice.hidden = !news;
  fill(notice, news);
  // Another page has edited it.
  if (keeping.version > session.version && session.waiting === 0) session.refresh();
}

/** @param {string} name */
async function open(name) {
  desk?.close();
  const opened = (desk = new Desk(name, params));
  desk.session.listeners.push((reply) => {
    if (desk !== opened) return;
    undo.setAttribute("aria-disabled", String(!reply.can_undo));
    redo.setAttribute("aria-disabled", String(!reply.can_redo));
    showKeeping();
  });
  fill(trail, desk.trail);
  fill(holder, desk.element);
  if (![...picker.options].some(({ value }) => value === name))
    picker.append(html("option", { value: name }, name));
  picker.value = name;
  try {
    await desk.session.ask({ do: "show" });
    sessionStorage.setItem(REMEMBERED, name);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    fill(
      holder,
      html("p", { class: "notice bad" }, `The sheet “${name}” cannot be opened: ${error.message}`),
    );
  }
}

/**
 * Adds a row to the root, with a grid in it.
 * @param {string} name
 * @param {unknown[][]} rows As in a document, frame included.
 */
async function addGrid(name, rows) {
  await desk.session.edit(quoted(name), "@/0 ++", "put", [[{ grid: rows }]], "@/1 +*", "paste");
  if (desk.card?.address !== "/") desk.go("/");
}

async function addBlankGrid() {
  const name = await askName("The new grid's name");
  if (name) await addGrid(name, Array(5).fill(Array(4).fill(null)));
}

/**
 * A first column of texts that all differ names the rows.
 * @param {unknown[][]} rows
 */
function withFrame(rows) {
  const firsts = rows.slice(1).map((row) => row[0]);
  const hasNames =
    rows[0].length > 1 &&
    firsts.every((cell) => typeof cell === "string") &&
    new Set(firsts).size === firsts.length;
  return hasNames ? rows : rows.map((row) => [null, ...row]);
}

async function readFile() {
  const file = chooser.files?.[0];
  if (!file) return;
  const body = await file.arrayBuffer();
  chooser.value = "";
  const response = await fetch(address("api/sheets/read", { name: file.name }), {
    method: "POST",
    body,
  });
  const read = await response.json();
  if (!response.ok) throw new Refusal(response.status, read);
  if (read.rows) return addGrid(file.name.replace(/\.[^.]*$/, ""), withFrame(read.rows));
  if (await desk.session.edit(read.document, "restore"))
    toast(`${file.name} has replaced this sheet's grids. Undo brings them back.`);
}

async function downloadSheet() {
  const reply = await desk.session.ask({ do: "document" });
  if (reply)
    download(
      `${desk.session.name}.sheet`,
      "application/json",
      `${JSON.stringify(reply.document)}\n`,
    );
}

async function addSheet() {
  const name = await askName("The new sheet's name");
  if (name) await open(name);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const isTyping = /** @type {Element} */ (event.target).matches(
    "input:not([type=range], [type=checkbox])",
  );
  const key = event.key.toLowerCase();
  if (isTyping || !(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y")) return;
  event.preventDefault();
  (key === "y" || event.shiftKey ? redo : undo).click();
}

/** @param {ClipboardEvent} event */
function onClipboard(event) {
  const { cursor } = desk;
  if (!cursor?.table.scroller.contains(document.activeElement)) return;
  event.preventDefault();
  const text = event.clipboardData?.getData("text/plain");
  if (event.type !== "paste") copyRange(cursor, event.type === "cut");
  else if (text) paste(cursor, text);
  else toast("The clipboard holds no text to paste.", "bad");
}

// With no model, or one that does not compile, there are simply no scenarios to run.
async function readParams() {
  /** @type {{ parameters: { name: string }[] }} */
  const { parameters } = await get("api/experiment/model").catch(() => ({ parameters: [] }));
  params = parameters.map(({ name }) => name);
}

/** @param {HTMLElement} root */
export async function mount(root) {
  /** @type {[{ first: string, names: string[] }, void]} */
  const [{ first, names }] = await Promise.all([get("api/sheets"), readParams()]).catch((error) => {
    fill(
      root,
      html(
        "p",
        { class: "notice bad" },
        `Sheets are kept in the store, which cannot be read: ${error.message}`,
      ),
    );
    throw error;
  });
  fill(
    picker,
    [...new Set([first, ...names])].map((name) => html("option", { value: name }, name)),
  );
  const files = menu("File", "File", () => [
    ["New sheet", addSheet],
    ["Open a CSV or sheet file", () => chooser.click()],
    ["Download this sheet", downloadSheet],
  ]);
  const tools = html(
    "div",
    { class: "row sheet-tools" },
    picker,
    saved,
    trail,
    html(
      "div",
      { class: "row" },
      undo,
      redo,
      html("button", { onclick: addBlankGrid }, "New grid"),
      files,
    ),
    chooser,
  );
  fill(root, tools, notice, holder);
  const remembered = sessionStorage.getItem(REMEMBERED);
  await open(remembered && names.includes(remembered) ? remembered : first);
  picker.onchange = () => open(picker.value);
  undo.onclick = () => replay(undo, "undo");
  redo.onclick = () => replay(redo, "redo");
  chooser.onchange = readFile;
  root.onkeydown = onKey;
  for (const type of ["copy", "cut", "paste"])
    document.addEventListener(type, /** @type {EventListener} */ (onClipboard));
  subscribe("sheets", (state) => {
    keepings = state;
    showKeeping();
  });
}

/** @param {boolean} isShown */
export async function shown(isShown) {
  if (!isShown) return;
  await readParams();
  if (String(desk.session.params) === String(params)) return;
  desk.session.params = params;
  desk.session.refresh();
}

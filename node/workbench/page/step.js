// The Step view: the machine's inside, at any moment of the run.

import { card, fill, html } from "./dom.js";
import { baseName, onChange, oneAtATime, redraw, timeText, watch } from "./run.js";
import { get } from "./server.js";
import { makeShown } from "./shown.js";
import { makeConsole } from "./step-console.js";
import { makeSource } from "./step-source.js";
import { makeTransport } from "./transport.js";

/** @typedef {import("./run.js").Place} Place */
/** @typedef {{ name: string, value: string }} Variable */
/**
 * @typedef {object} Process
 * @property {string} id
 * @property {string} name
 * @property {string} state
 * @property {number | null} due
 * @property {string | null} awaits
 * @property {string[]} holds
 * @property {Place | null} place
 * @property {(Place & { procedure: string, variables: Variable[] })[]} calls
 */
/** @typedef {(Process | { id: null, name: string, place: Place | null }) & Due} Happening */
/** @typedef {{ time: number }} Due */
/** @typedef {{ count: number, first: string[] }} Crowd */
/**
 * @typedef {object} Machine
 * @property {number} site
 * @property {number} site_count
 * @property {Happening[]} events
 * @property {number} event_count
 * @property {Process[]} processes
 * @property {number} first_process
 * @property {number} process_count
 * @property {{ awaited: string, waiting: Crowd, holding: Crowd }[]} waits
 * @property {Variable[]} names
 */

const PAGE_PROCESSES = 50;
const REST_WHILE_PLAYING_MS = 250;
/** @type {Record<string, string>} */
const STATE_TONES = { active: "good", dismissed: "accent", suspended: "warn" };

/** @type {string | null} The process that the user has picked, or else the next to run is shown. */
let pickedId = null;
let firstProcess = 0;

/**
 * A card with a table that scrolls. Drawing it again keeps the focus on the same process.
 * @param {string} title
 * @param {string[]} headings
 * @param {HTMLElement[]} extras
 */
function makeTable(title, headings, ...extras) {
  const body = html("tbody");
  const note = html("small");
  const head = html("thead", {}, html("tr", {}, headings.map((text) => html("th", {}, text))));
  const root = card([title, note, ...extras],
    html("div", { class: "scrolls listing", tabindex: 0 }, html("table", {}, head, body)));
  /**
   * @param {HTMLElement[]} rows
   * @param {string} summary
   * @param {string} emptiness
   */
  function draw(rows, summary, emptiness) {
    const focused = body.querySelector(":focus")?.getAttribute("data-id");
    const empty = html("td", { colspan: headings.length, class: "empty" }, emptiness);
    fill(body, rows.length > 0 ? rows : html("tr", {}, empty));
    head.hidden = rows.length === 0;
    note.textContent = summary;
    const buttons = [...body.querySelectorAll("button")];
    buttons.find((button) => button.dataset.id === focused)?.focus({ preventScroll: true });
  }
  return { root, draw };
}

/** @param {{ id: string | null, name: string }} process */
function picker({ id, name }) {
  if (id === null) return html("span", { class: "soft" }, name);
  const onclick = () => {
    pickedId = pickedId === id ? null : id;
    redraw();
  };
  const pressed = String(id === pickedId);
  return html("button", { class: "link", "data-id": id, "aria-pressed": pressed, onclick }, name);
}

/** @param {Place | null} place */
function lineCell(place) {
  return html("td", { class: "number", title: place && baseName(place.file) }, place?.line);
}

/** @param {Process} process */
function stateBadge({ state }) {
  return html("span", { class: `badge ${STATE_TONES[state] ?? ""}` }, state);
}

/** @param {Process} process */
function doingOf({ state, due, awaits, holds }) {
  const parts = [];
  if (holds.length > 0) parts.push(`holds ${holds.join(", ")}`);
  if (awaits) parts.push(`waits for ${awaits}`);
  if (due !== null) parts.push(`${awaits ? "gives up" : "due"} at ${timeText(due)}`);
  else if (state === "dismissed") parts.push("holds for ever");
  return parts.join(" · ");
}

/** @param {Variable[]} variables */
function variableRows(variables) {
  return variables.map(({ name, value }) =>
    html("tr", {}, html("th", { scope: "row" }, name), html("td", {}, html("code", {}, value))));
}

/** @param {Process} process */
function detailOf(process) {
  const calls = process.calls.flatMap(({ procedure, file, line, variables }, i) => [
    html("p", { class: "call" }, i === 0 ? "in " : "called by ", html("b", {}, procedure),
      ` at ${baseName(file)}:${line}`),
    html("table", { class: "variables" }, html("tbody", {}, variableRows(variables))),
  ]);
  return [
    html("p", { class: "row" }, html("b", {}, process.name), stateBadge(process)),
    html("p", { class: "soft" }, doingOf(process)),
    ...calls,
  ];
}

/** @param {Crowd} crowd */
function crowdCell({ count, first }) {
  const rest = count - first.length;
  return html("td", {}, html("div", { class: "crowd" },
    first.map((name) => html("span", { class: "badge" }, name)),
    rest > 0 && html("small", {}, `and ${rest.toLocaleString("en")} more`)));
}

/**
 * @param {number} listed
 * @param {number} count
 */
function shareText(listed, count) {
  return (listed < count ? `the first ${listed} of ` : "") + count.toLocaleString("en");
}

/**
 * @param {string} label
 * @param {number} change
 */
function pageButton(label, change) {
  const onclick = () => {
    firstProcess = Math.max(firstProcess + change, 0);
    redraw();
  };
  return html("button", { class: "quiet", onclick }, label);
}

function makeProcesses() {
  const pagers = [pageButton("Earlier", -PAGE_PROCESSES), pageButton("Later", PAGE_PROCESSES)];
  const table = makeTable("Processes", ["Process", "State", "Doing", "Line"], ...pagers);
  /** @param {Machine} machine */
  function draw({ processes, first_process: first, process_count: count }) {
    const isPaged = count > PAGE_PROCESSES;
    for (const pager of pagers) pager.hidden = !isPaged;
    const rows = processes.map((process) => html("tr", {},
      html("td", {}, picker(process)), html("td", {}, stateBadge(process)),
      html("td", { class: "soft" }, doingOf(process)), lineCell(process.place)));
    const range = isPaged ? `${first + 1} to ${first + processes.length} of ` : "";
    table.draw(rows, range + count.toLocaleString("en"), "No process is alive.");
  }
  return { root: table.root, draw };
}

/** @param {Machine} machine */
function chosenIn({ events, processes }) {
  const known = /** @type {Process[]} */ ([...events, ...processes].filter(({ id }) => id));
  const picked = known.find(({ id }) => id === pickedId);
  return { process: picked ?? known[0], isNext: !picked && known[0] === events[0] };
}

function makeSiteMenu() {
  const root = html("select", { "aria-label": "Site", onchange: redraw });
  const next = html("option", { value: "" });
  const fillMenu = onChange((/** @type {number} */ count) => fill(root, next,
    Array.from({ length: count + 1 }, (_, site) =>
      html("option", { value: site }, `Site ${site}`))));
  /** @param {Machine} machine */
  function draw({ site, site_count: count }) {
    root.hidden = count === 0;
    fillMenu(count);
    next.textContent = root.value === "" ? `Next: site ${site}` : "Next to run";
  }
  return { root, draw };
}

function makeInspector() {
  const sites = makeSiteMenu();
  const events = makeTable("Event list", ["Time", "Process", "Line"], sites.root);
  const waits = makeTable("Who waits for what", ["For", "Held by", "Waiting, in order"]);
  const names = makeTable("Top-level names", ["Name", "Value"]);
  const processes = makeProcesses();
  const why = html("small");
  const detail = html("div", { class: "scrolls listing", tabindex: 0 });
  const root = html("div", { class: "stack" },
    html("div", { class: "pair" }, events.root, card(["Process", why], detail)),
    waits.root, processes.root);

  const draw = onChange((/** @type {[Machine, string | null]} */ [machine]) => {
    const { process, isNext } = chosenIn(machine);
    why.textContent = isNext ? (process.state === "active" ? "running" : "next to run") : "";
    fill(detail, process ? detailOf(process) : html("p", { class: "empty" }, "None is alive."));
    events.draw(machine.events.map((event) =>
      html("tr", { class: event.id === process?.id && "chosen" },
        html("td", { class: "time" }, timeText(event.time)), html("td", {}, picker(event)),
        lineCell(event.place))),
    shareText(machine.events.length, machine.event_count), "Nothing is left to happen.");
    waits.draw(machine.waits.map(({ awaited, holding, waiting }) =>
      html("tr", {}, html("th", { scope: "row" }, awaited),
        crowdCell(holding), crowdCell(waiting))),
    "", "Nobody is waiting.");
    names.draw(variableRows(machine.names), "", "None has a value.");
    processes.draw(machine);
    sites.draw(machine);
  });
  return { root, names: names.root, sites: sites.root, draw };
}

/** @param {HTMLElement} root */
export function mount(root) {
  const transport = makeTransport(root);
  const source = makeSource();
  const typing = makeConsole();
  const output = makeShown();
  const inspector = makeInspector();
  inspector.root.append(output.root);
  const panels = html("div", { class: "halves" },
    html("div", { class: "stack" }, source.root, typing.root, inspector.names),
    inspector.root);
  fill(root, transport.roots, panels);

  const inspect = oneAtATime(async (/** @type {boolean} */ isMoving) => {
    const asked = firstProcess;
    const site = inspector.sites.value;
    /** @type {Record<string, string | number>} */
    const query = site === "" ? { first: asked } : { first: asked, site };
    /** @type {Machine | null} */
    const machine = await get("api/live/machine", query).catch(() => null);
    if (!machine) {
      // The site may not exist at this moment.
      inspector.sites.value = "";
      if (site !== "") redraw();
      return;
    }
    if (asked === firstProcess) firstProcess = machine.first_process;
    inspector.draw([machine, pickedId]);
    source.point(chosenIn(machine).process?.place ?? null, !isMoving);
    if (isMoving) await new Promise((resolve) => setTimeout(resolve, REST_WHILE_PLAYING_MS));
  });

  watch(root, (frame, model) => {
    transport.draw(frame);
    panels.hidden = frame.state === "broken";
    if (panels.hidden) return;
    source.draw(frame, model);
    output.draw(frame);
    inspect(frame.mode !== "paused");
  });
}

export const shown = redraw;

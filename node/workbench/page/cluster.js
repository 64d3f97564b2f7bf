// The Cluster view. It asks the nodes how they are for as long as it is in sight.

import { Drawing, legend } from "./cluster-drawing.js";
import { exampleCluster } from "./cluster-example.js";
import { card, figure, fill, html } from "./dom.js";
import { get } from "./server.js";

/**
 * A node as in `flexm status --format json`. One that does not answer has only the first fields.
 * @typedef {object} Member
 * @property {string} name
 * @property {string} address
 * @property {"up" | "stopping" | "down" | "refused"} state
 * @property {boolean} bridged_over
 * @property {string} [trouble]
 * @property {number} workers
 * @property {number} busy
 * @property {number} jobs
 * @property {number} memory_bytes
 * @property {{ job: string, path: string }} notice
 * @property {{ state: string }} store
 * @property {Record<string, number>} [counts]
 */
/**
 * @typedef {object} Status
 * @property {string} cluster
 * @property {Member[]} nodes
 * @property {import("./cluster-layout.js").Loop[]} loops
 * @property {import("./cluster-layout.js").Plan} plan
 * @property {{ members: number, counting: number, majority: boolean }} store
 */

const PAUSE_MS = 400;
const DRAWN_NODE_LIMIT = 120;
const EVENT_LIMIT = 40;

const view = {
  isShown: false,
  isPolling: false,
  /** @type {Map<string, Member>} As last seen. */
  before: new Map(),
};

const drawing = new Drawing();
const tooLarge = html(
  "p",
  { class: "empty" },
  `Only clusters of up to ${DRAWN_NODE_LIMIT} nodes are drawn.`,
);
const fault = html("pre", { class: "notice bad", role: "alert", hidden: true });
const identity = html("span", { class: "badge" });
const tiles = html("dl", { class: "tiles" });
const events = html("ol", {
  class: "events scrolls",
  role: "log",
  tabindex: 0,
  "aria-label": "Events",
});
const rows = html("tbody");
const content = html("div", { class: "stack" });

/** @param {Member} node */
function stateOf({ state, bridged_over }) {
  return bridged_over ? `${state}, bridged over` : state;
}

/** @param {Member} node */
function lookOf(node) {
  if (!node.counts || node.bridged_over)
    return { isUp: false, load: 0, caption: node.bridged_over ? "bridged over" : node.state };
  const caption = node.workers ? `${node.busy} of ${node.workers} busy` : "no workers";
  return { isUp: true, load: node.busy / (node.workers || 1), caption };
}

/** @param {Status} status */
function drawTiles({ nodes, store }) {
  const living = nodes.filter((node) => node.counts);
  /** @param {(node: Member) => number} part */
  const total = (part) => figure(living.reduce((sum, node) => sum + part(node), 0));
  /** @type {[string, string, string | false][]} */
  const facts = [
    ["Nodes up", `${living.length} of ${nodes.length}`, living.length < nodes.length && "warn"],
    ["Workers busy", `${total((node) => node.busy)} of ${total((node) => node.workers)}`, false],
    ["Jobs running", total((node) => node.jobs), false],
    store.majority
      ? [
          "Store members",
          `${store.counting} of ${store.members}`,
          store.counting < store.members && "warn",
        ]
      : ["Store", "no majority", "bad"],
  ];
  fill(
    tiles,
    facts.map(([label, value, tone]) =>
      html("div", { class: `card ${tone || ""}` }, html("dt", {}, label), html("dd", {}, value)),
    ),
  );
}

const COLUMNS = ["Busy", "Jobs", "Tasks run", "Notices passed", "Memory", "Store"];

/** @param {Member} node */
function rowOf(node) {
  const { counts } = node;
  const tone = !counts ? "bad" : node.bridged_over || node.state !== "up" ? "warn" : "good";
  const figures = counts && [
    `${node.busy} of ${node.workers}`,
    node.jobs,
    figure(counts.tasks_run),
    figure(counts.notices_passed),
    `${figure(Math.round(node.memory_bytes / 2 ** 20))} MiB`,
    node.store.state === "none" ? "–" : node.store.state,
  ];
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, html("b", {}, node.name), " ", html("small", {}, node.address)),
    html("td", {}, html("span", { class: `badge ${tone}` }, stateOf(node))),
    figures
      ? figures.map((each) => html("td", { class: "number" }, each))
      : html("td", { class: "soft", colspan: COLUMNS.length }, node.trouble),
  );
}

/** @param {string} words */
function note(words) {
  events.prepend(html("li", {}, html("time", {}, new Date().toLocaleTimeString("en-GB")), words));
  while (events.children.length > EVENT_LIMIT) events.children[EVENT_LIMIT].remove();
}

/**
 * @param {Member} node
 * @param {Member} before
 */
function noteChanges(node, before) {
  if (node.state !== before.state)
    note(
      node.trouble
        ? `${node.name} is ${node.state}: ${node.trouble}`
        : `${node.name} is ${node.state}`,
    );
  if (node.bridged_over !== before.bridged_over)
    note(
      node.bridged_over ? `The loops pass ${node.name} by` : `${node.name} is back in its loops`,
    );
  if (!node.counts || !before.counts) return;
  if (node.counts.takeovers > before.counts.takeovers) note(`${node.name} took over a job`);
  else if (node.jobs > before.jobs) note(`${node.name} accepted a job`);
  else if (node.jobs < before.jobs) note(`A job of ${node.name}'s ended`);
}

/**
 * A node tells the way by which the newest job's notice reached it. For the rest it has only
 * counts, so those are shown going to the next node of its loop.
 * @param {Member} node
 * @param {Member} before
 * @param {Status} status
 */
function showTraffic({ name, counts, notice }, before, { loops }) {
  if (!counts || !before.counts) return;
  if (JSON.stringify(notice) !== JSON.stringify(before.notice))
    drawing.send(notice.path.split(" "), "notice");
  const loop = loops.find(({ members }) => members.includes(name) && members.length > 1);
  const other = loops.find(
    ({ parent, members }) => parent === name || (parent && members.includes(name)),
  );
  const relative = other && (other.parent === name ? other.members[0] : other.parent);
  const next = loop
    ? loop.members[(loop.members.indexOf(name) + 1) % loop.members.length]
    : relative;
  if (next && counts.notices_passed > before.counts.notices_passed)
    drawing.send([name, next], "notice");
  else if (next && counts.idle_names_passed > before.counts.idle_names_passed)
    drawing.send([name, next], "idle");
}

/** @param {Status} status */
function draw(status) {
  const nodes = new Map(status.nodes.map((node) => [node.name, node]));
  const isDrawn = nodes.size <= DRAWN_NODE_LIMIT;
  fill(identity, `${status.cluster} · ${status.plan.topology}`);
  drawTiles(status);
  fill(rows, status.nodes.map(rowOf));
  tooLarge.hidden = isDrawn;
  drawing.element.hidden = !isDrawn;
  if (isDrawn)
    drawing.show(status.plan, status.loops, (name) =>
      lookOf(/** @type {Member} */ (nodes.get(name))),
    );
  if (events.children.length === 0) note("Started watching");
  for (const node of status.nodes) {
    const before = view.before.get(node.name);
    if (before) noteChanges(node, before);
    if (before && isDrawn) showTraffic(node, before, status);
  }
  view.before = nodes;
}

/** @param {string | null} message */
function showFault(message) {
  fault.hidden = !message;
  if (fault.textContent !== message) fill(fault, message);
}

/** @param {Status} status */
function faultOf({ nodes }) {
  if (nodes.some((node) => node.counts)) return null;
  return nodes.some((node) => node.state === "refused")
    ? "The nodes refuse this workbench. The table says why."
    : "No node answers. Start them with: flexm up --cluster FILE";
}

/** Gives false if the workbench has no cluster. */
async function look() {
  const status = await get("api/cluster/status").catch((error) =>
    showFault(error.status ? error.message : null),
  );
  if (status && status.cluster === null) return false;
  content.hidden = !status;
  if (status) {
    showFault(faultOf(status));
    draw(status);
  }
  return true;
}

async function poll() {
  view.isPolling = true;
  while (view.isShown) {
    if (!document.hidden && !(await look())) {
      content.replaceWith(exampleCluster());
      return;
    }
    await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
  }
  view.isPolling = false;
}

/** @param {HTMLElement} root */
export function mount(root) {
  const heads = [
    html("th", { scope: "col" }, "Node"),
    html("th", { scope: "col" }, "State"),
    ...COLUMNS.map((title) => html("th", { scope: "col", class: "number" }, title)),
  ];
  const table = html("table", { class: "members" }, html("thead", {}, html("tr", {}, heads)), rows);
  const loops = card(["Loops", identity], drawing.element, tooLarge, legend());
  fill(
    content,
    tiles,
    html("div", { class: "with-sidebar" }, loops, card("What happened", events)),
    card(
      "Nodes",
      html(
        "div",
        { class: "scrolls", tabindex: 0, role: "group", "aria-label": "Table of nodes" },
        table,
      ),
    ),
  );
  content.hidden = true;
  fill(root, fault, content);
}

/** @param {boolean} isShown */
export function shown(isShown) {
  view.isShown = isShown;
  if (!view.isPolling) poll();
}

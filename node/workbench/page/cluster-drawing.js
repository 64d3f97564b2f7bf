// A cluster's loops as a picture. Its lines are redrawn only when the loops change, and its nodes
// never, so that notices in flight and the focus both survive an update.

import { BOX, linksOf, placeNodes, route } from "./cluster-layout.js";
import { fill, html, svg } from "./dom.js";

/** @typedef {import("./cluster-layout.js").Plan} Plan */
/** @typedef {import("./cluster-layout.js").Loop} Loop */
/** @typedef {import("./cluster-layout.js").Link} Link */
/** @typedef {import("./cluster-layout.js").Point} Point */
/** @typedef {{ isUp: boolean, load: number, caption: string }} Look */

const NARROW_PIXELS = 560;
const MARGIN = 14;
const NAME_LIMIT = 9;
const LEAST_SCALE = 0.7;
const GREATEST_SCALE = 1.2;
const HOP_MS = 650;
const GAUGE_WIDTH = BOX.width - 18;

/** @param {Point[]} points */
function pathOf(points) {
  return `M${points.map(({ x, y }) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
}

/** @param {Link} link */
function keyOf({ from, to, kind }) {
  return `${from} ${to} ${kind}`;
}

/** @param {Point[]} points */
function arrowhead(points) {
  const [before, tip] = points.slice(-2);
  const degrees = (Math.atan2(tip.y - before.y, tip.x - before.x) * 180) / Math.PI;
  const transform = `translate(${tip.x} ${tip.y}) rotate(${degrees})`;
  return svg("path", { class: "tip", d: "M1 0L-8 4.5L-8 -4.5z", transform });
}

/** @param {string} name */
function shortened(name) {
  return name.length > NAME_LIMIT ? `${name.slice(0, 4)}…${name.slice(5 - NAME_LIMIT)}` : name;
}

/** @param {import("./dom.js").Attributes} attributes */
function storeMark(attributes) {
  const d = "M-4 -4a4 1.8 0 0 0 8 0a4 1.8 0 0 0 -8 0v7a4 1.8 0 0 0 8 0v-7";
  return svg("path", { class: "store", d, ...attributes });
}

/** @param {{ name: string, holds_store: boolean }} node */
function nodeBox({ name, holds_store }) {
  const [x, y] = [-BOX.width / 2, -BOX.height / 2];
  const gauge = { x: x + 9, y: 13, height: 5, rx: 2.5 };
  const title = svg("title");
  const caption = svg("text", { x: x + 9, y: 8 });
  const load = svg("rect", { class: "load", ...gauge });
  const element = svg(
    "g",
    { class: "node", "data-node": name, role: "img" },
    title,
    svg("rect", { class: "box", x, y, ...BOX, rx: 9 }),
    svg("text", { class: "name", x: x + 9, y: -7 }, shortened(name)),
    holds_store && storeMark({ transform: `translate(${-x - 11} -12)` }),
    svg("rect", { class: "gauge", ...gauge, width: GAUGE_WIDTH }),
    load,
    caption,
  );
  return { element, title, caption, load };
}

export function legend() {
  /**
   * @param {string} label
   * @param {...SVGElement} marks
   */
  const entry = (label, ...marks) =>
    html("span", {}, svg("svg", { width: 26, height: 14, "aria-hidden": "true" }, marks), label);
  /** @param {string} kind */
  const line = (kind) => svg("g", { class: `link ${kind}` }, svg("path", { d: "M0 7H26" }));
  return html(
    "p",
    { class: "row legend" },
    entry("loop", line("loop")),
    entry("parent to son", line("son")),
    entry("bridge over a dead node", line("loop bridge")),
    entry("notice", svg("circle", { class: "notice-dot", cx: 17, cy: 7, r: 5.5 })),
    entry("idle name", svg("circle", { class: "idle-dot", cx: 17, cy: 7, r: 4 })),
    entry("holds the store", storeMark({ transform: "translate(17 7)" })),
  );
}

export class Drawing {
  constructor() {
    this.lines = svg("g", { "aria-hidden": "true" });
    this.nodes = svg("g");
    this.flights = svg("g", { "aria-hidden": "true" });
    this.picture = svg(
      "svg",
      { role: "group", "aria-label": "The loops" },
      this.lines,
      this.nodes,
      this.flights,
    );
    this.element = html("div", { class: "drawing scrolls" }, this.picture);
    /** @type {Map<string, ReturnType<typeof nodeBox>>} */
    this.boxes = new Map();
    /** @type {import("./cluster-layout.js").Places} */
    this.places = new Map();
    /** @type {Map<string, Point[]>} By "FROM TO", in the direction of travel. */
    this.routes = new Map();
    this.drawn = { plan: "", loops: "" };
    /** @type {(() => void) | null} */
    this.redraw = null;
    new ResizeObserver(() => requestAnimationFrame(() => this.redraw && this.redraw())).observe(
      this.element,
    );
  }

  /**
   * @param {Plan} plan
   * @param {Loop[]} loops
   * @param {(name: string) => Look} lookOf
   */
  show(plan, loops, lookOf) {
    this.redraw = () => this.show(plan, loops, lookOf);
    const isNarrow = this.element.clientWidth < NARROW_PIXELS;
    const wanted = { plan: JSON.stringify(plan), loops: JSON.stringify([plan, loops, isNarrow]) };
    if (wanted.plan !== this.drawn.plan) {
      this.boxes = new Map(plan.nodes.map((node) => [node.name, nodeBox(node)]));
      fill(
        this.nodes,
        [...this.boxes.values()].map((box) => box.element),
      );
    }
    if (wanted.loops !== this.drawn.loops) this.arrange(plan, loops, isNarrow);
    this.drawn = wanted;
    for (const [name, { element, title, caption, load }] of this.boxes) {
      const look = lookOf(name);
      element.classList.toggle("down", !look.isUp);
      fill(title, `${name}: ${look.caption}`);
      fill(caption, look.caption);
      load.style.width = `${GAUGE_WIDTH * look.load}px`;
    }
  }

  /**
   * @param {Plan} plan
   * @param {Loop[]} loops
   * @param {boolean} isNarrow
   */
  arrange(plan, loops, isNarrow) {
    this.places = placeNodes(plan, loops, isNarrow);
    for (const [name, { x, y }] of this.places) {
      const box = this.boxes.get(name);
      if (box) box.element.setAttribute("transform", `translate(${x} ${y})`);
    }
    this.routes.clear();
    const planned = new Set(linksOf(plan.loops).map(keyOf));
    const links = linksOf(loops);
    const keys = new Set(links.map(keyOf));
    const lines = links.map((link) => {
      const isTwoWay = keys.has(keyOf({ ...link, from: link.to, to: link.from }));
      return this.line(link, plan, !planned.has(keyOf(link)), isTwoWay);
    });
    fill(this.lines, lines);
    this.frame();
  }

  /**
   * @param {Link} link
   * @param {Plan} plan
   * @param {boolean} isBridge
   * @param {boolean} isTwoWay
   */
  line({ from, to, kind }, { topology }, isBridge, isTwoWay) {
    const isRound = isTwoWay || (topology === "democratic" && !isBridge);
    const detours =
      topology === "democratic"
        ? [-30, -60, 60]
        : [36, 48, 62, -48, -62, 80, -80, 110, -110, 150, -150];
    const bows = kind === "son" ? [0, 24, -24, 48, -48, 80, -80] : [isRound ? 13 : 0, ...detours];
    const points = route(this.places, from, to, bows);
    if (points.length < 2) return null;
    this.routes.set(`${from} ${to}`, points);
    if (kind === "son") this.routes.set(`${to} ${from}`, [...points].reverse());
    return svg(
      "g",
      { class: `link ${kind}${isBridge ? " bridge" : ""}`, "data-link": `${from} ${to}` },
      svg("path", { d: pathOf(points) }),
      kind === "loop" && arrowhead(points),
    );
  }

  // A large cluster scrolls, rather than shrink until it cannot be read.
  frame() {
    const corners = [...this.places.values()].flatMap(({ x, y }) => [
      { x: x - BOX.width / 2, y: y - BOX.height / 2 },
      { x: x + BOX.width / 2, y: y + BOX.height / 2 },
    ]);
    const points = [...corners, ...[...this.routes.values()].map((each) => each[each.length >> 1])];
    const [xs, ys] = [points.map(({ x }) => x), points.map(({ y }) => y)];
    const [left, top] = [Math.min(...xs) - MARGIN, Math.min(...ys) - MARGIN];
    const [width, height] = [Math.max(...xs) + MARGIN - left, Math.max(...ys) + MARGIN - top];
    this.picture.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
    this.picture.style.minWidth = `${width * LEAST_SCALE}px`;
    this.picture.style.maxWidth = `${width * GREATEST_SCALE}px`;
  }

  /**
   * Sends a dot from each of these nodes to the next.
   * @param {string[]} names
   * @param {"notice" | "idle"} kind
   */
  send(names, kind) {
    const points = names.slice(1).flatMap((to, index) => {
      const from = names[index];
      return this.routes.get(`${from} ${to}`) || route(this.places, from, to, [0]);
    });
    if (points.length < 2) return;
    const dot = svg("circle", { class: `${kind}-dot`, r: kind === "notice" ? 5.5 : 4 });
    /** @param {Point} point */
    const at = ({ x, y }) => ({ transform: `translate(${x}px, ${y}px)` });
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    const frames = (isStill ? Array(2).fill(points[points.length >> 1]) : points).map(at);
    this.flights.append(dot);
    dot.animate(frames, HOP_MS * Math.sqrt(names.length - 1)).onfinish = () => dot.remove();
  }
}

// What the Cluster view shows when there is no cluster: how to start one, and its loops to try.

import { Drawing, legend } from "./cluster-drawing.js";
import { card, fill, html } from "./dom.js";
import { get } from "./server.js";

const TOPOLOGIES = {
  democratic: "All the nodes form one loop, with no head. The usual choice.",
  hierarchical: "The sons of each parent form a loop, and work fills a group before it leaves it.",
  tetrahedral: "Layers of 1, 3, 6 and so on, in loops of three, give each node several ways out.",
};

/** @typedef {keyof typeof TOPOLOGIES} Topology */

/**
 * @param {Topology} topology
 * @param {number} count
 */
function steps(topology, count) {
  return [
    ["Write its file and keys.", `flexm init lab --topology ${topology} --nodes ${count}`],
    ["Start its nodes.", "flexm up --cluster lab/cluster.yaml"],
    [
      "Start the workbench again, from another terminal.",
      "flexm serve MODEL --cluster lab/cluster.yaml",
    ],
  ].map(([words, command]) => html("li", {}, words, html("pre", {}, command)));
}

export function exampleCluster() {
  const drawing = new Drawing();
  const about = html("p", { class: "soft" });
  const recipe = html("ol");
  /** @type {Topology} */
  let topology = "democratic";
  /** @type {boolean[]} */
  let stopped = [];

  /**
   * @param {SVGElement} element
   * @param {number} index
   */
  function makeSwitch(element, index) {
    const toggle = () => {
      stopped[index] = !stopped[index];
      draw();
    };
    element.setAttribute("role", "switch");
    element.setAttribute("tabindex", "0");
    element.setAttribute("aria-checked", String(!stopped[index]));
    element.onclick = toggle;
    element.onkeydown = (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      toggle();
    };
  }

  function question() {
    return { topology, stopped: Array.from(stopped, (each) => (each ? 1 : 0)).join("") };
  }

  async function draw() {
    const asked = question();
    const { plan, loops } = await get("api/cluster/example", asked);
    if (JSON.stringify(asked) !== JSON.stringify(question())) return;
    /** @type {string[]} */
    const names = plan.nodes.map((/** @type {{ name: string }} */ node) => node.name);
    drawing.show(plan, loops, (name) => {
      const isUp = !stopped[names.indexOf(name)];
      return { isUp, load: 0, caption: isUp ? "up" : "bridged over" };
    });
    [...drawing.boxes.values()].forEach((box, index) => makeSwitch(box.element, index));
    fill(about, TOPOLOGIES[topology], " Press a node to stop it, and see the loops close up.");
    fill(recipe, steps(topology, names.length));
  }

  const picker = html(
    "select",
    { "aria-label": "Topology" },
    Object.keys(TOPOLOGIES).map((name) => html("option", {}, name)),
  );
  picker.onchange = () => {
    topology = /** @type {Topology} */ (picker.value);
    stopped = [];
    draw();
  };
  draw();
  const start = card(
    "No cluster is connected",
    html(
      "p",
      { class: "soft" },
      "Experiments use this computer's processors. A cluster shares them among many machines, ",
      "with the same results. To try one here:",
    ),
    recipe,
  );
  return html(
    "div",
    { class: "unclustered" },
    start,
    card(["An example", picker], about, drawing.element, legend()),
  );
}

// Where a cluster's nodes go, and the lines between them. A dead node keeps its place, so that the
// loops are seen to pass it by.

/** @typedef {{ x: number, y: number }} Point */
/** @typedef {{ parent: string | null, members: string[], bridge: boolean }} Loop */
/**
 * @typedef {object} Plan
 * @property {"democratic" | "hierarchical" | "tetrahedral"} topology
 * @property {{ name: string, holds_store: boolean, steps: number[] }[]} nodes
 * @property {Loop[]} loops With every node alive.
 */
/** @typedef {Map<string, Point>} Places */
/** @typedef {{ from: string, to: string, kind: "loop" | "son" }} Link */

export const BOX = { width: 92, height: 48 };
const CLEARANCE = 4;

/**
 * @param {Plan} plan
 * @param {boolean} isNarrow
 * @returns {Places}
 */
function ring({ nodes }, isNarrow) {
  const radius = Math.max(125, 135 / (2 * Math.sin(Math.PI / Math.max(nodes.length, 2))));
  const [across, down] = isNarrow ? [0.95, 1.1] : [1.4, 1];
  return new Map(
    nodes.map(({ name }, index) => {
      const angle = 2 * Math.PI * (index / nodes.length - (nodes.length === 2 ? 0.25 : 0));
      return [name, { x: across * radius * Math.sin(angle), y: -down * radius * Math.cos(angle) }];
    }),
  );
}

/**
 * Each node, dead or alive, is a son of its nearest live ancestor.
 * @param {Plan} plan
 * @param {Loop[]} loops
 */
function sonsByParent(plan, loops) {
  const living = new Set(loops.flatMap((loop) => loop.members));
  const parents = new Map(
    plan.loops.flatMap(({ parent, members }) => members.map((name) => [name, parent])),
  );
  /** @type {Map<string | null, string[]>} */
  const sons = new Map();
  for (const { name } of plan.nodes) {
    let parent = parents.get(name) || null;
    while (parent && !living.has(parent)) parent = parents.get(parent) || null;
    sons.set(parent, [...(sons.get(parent) || []), name]);
  }
  return sons;
}

/**
 * Leaves take the next free column, and a parent stands over the middle of its sons. On a narrow
 * screen the tree lies on its side.
 * @param {Plan} plan
 * @param {boolean} isNarrow
 * @param {Loop[]} loops
 */
function tree(plan, isNarrow, loops) {
  const sons = sonsByParent(plan, loops);
  /** @type {Places} */
  const places = new Map();
  let free = 0;
  /**
   * @param {string | null} parent
   * @param {number} depth
   * @returns {number} Its column.
   */
  function placeSons(parent, depth) {
    const columns = (sons.get(parent) || []).map((name) => {
      const column = placeSons(name, depth + 1);
      places.set(
        name,
        isNarrow ? { x: depth * 140, y: column * 84 } : { x: column * 132, y: depth * 140 },
      );
      return column;
    });
    return columns.length ? (columns[0] + columns[columns.length - 1]) / 2 : free++;
  }
  placeSons(null, 0);
  return places;
}

/**
 * Each layer is a triangle. They stand side by side, or on a narrow screen one above another.
 * @param {Plan} plan
 * @param {boolean} isNarrow
 * @returns {Places}
 */
function layers({ nodes }, isNarrow) {
  const [half, row] = [isNarrow ? 68 : 74, 112];
  return new Map(
    nodes.map(({ name, steps: [i, j, k] }) => {
      const layer = i + j + k;
      const [x, y] = [(k - j) * half, (j + k) * row];
      if (isNarrow) return [name, { x, y: y + ((layer * (layer - 1)) / 2) * row + layer * 96 }];
      return [name, { x: x + layer * layer * half + layer * 130, y: y - (layer * row) / 2 }];
    }),
  );
}

/**
 * @param {Plan} plan
 * @param {Loop[]} loops As they are now.
 * @param {boolean} isNarrow
 */
export function placeNodes(plan, loops, isNarrow) {
  if (plan.topology === "hierarchical") return tree(plan, isNarrow, loops);
  return plan.topology === "democratic" ? ring(plan, isNarrow) : layers(plan, isNarrow);
}

/**
 * @param {Loop[]} loops
 * @returns {Link[]}
 */
export function linksOf(loops) {
  return loops.flatMap(({ parent, members }) => {
    /** @type {Link[]} */
    const links = [];
    members.forEach((from, index) => {
      if (members.length > 1)
        links.push({ from, to: members[(index + 1) % members.length], kind: "loop" });
      if (parent) links.push({ from: parent, to: from, kind: "son" });
    });
    return links;
  });
}

/**
 * @param {Point} point
 * @param {Point} centre
 * @param {number} margin
 */
function isOnBox(point, centre, margin) {
  return (
    Math.abs(point.x - centre.x) < BOX.width / 2 + margin &&
    Math.abs(point.y - centre.y) < BOX.height / 2 + margin
  );
}

/**
 * Points along an arc between two boxes' edges, bowed so far to its left.
 * @param {Point} from
 * @param {Point} to
 * @param {number} bow
 */
function arc(from, to, bow) {
  const [across, down] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(across, down);
  const steps = Math.min(150, Math.ceil(length / 2));
  return Array.from({ length: steps + 1 }, (_, step) => {
    const along = step / steps;
    const aside = (4 * along * (1 - along) * bow) / length;
    return { x: from.x + across * along + down * aside, y: from.y + down * along - across * aside };
  }).filter((point) => !isOnBox(point, from, CLEARANCE) && !isOnBox(point, to, CLEARANCE));
}

/**
 * The first of the arcs with these bows that crosses no other node, or else the least bad.
 * @param {Places} places
 * @param {string} from
 * @param {string} to
 * @param {number[]} bows
 */
export function route(places, from, to, bows) {
  const [start, end] = [places.get(from), places.get(to)];
  if (!start || !end || from === to) return [];
  const others = [...places.values()].filter((place) => place !== start && place !== end);
  /** @type {{ points: Point[], crossings: number }} */
  let best = { points: [], crossings: Infinity };
  for (const bow of bows) {
    const points = arc(start, end, bow);
    const crossings = points.filter((point) =>
      others.some((other) => isOnBox(point, other, 2 * CLEARANCE)),
    ).length;
    if (crossings < best.crossings) best = { points, crossings };
    if (crossings === 0) break;
  }
  return best.points;
}

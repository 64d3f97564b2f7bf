// The one run that the Live and Step views show. docs/workbench-routes.md describes the fields.

import { post, subscribe } from "./server.js";

/** @typedef {{ file: string, line: number }} Place */
/** @typedef {{ name: string, waiting: number, busy: number, capacity: number | null }} Resource */
/**
 * @typedef {Place & { watching: number, true: number, fired: number, last: number | null }} Alarm
 */
/**
 * @typedef {object} Frame While the state is "broken", the fields from `event` on are missing.
 * @property {number} frame
 * @property {number} edition
 * @property {number} revision
 * @property {"paused" | "playing" | "seeking"} mode
 * @property {"running" | "asking" | "done" | "failed" | "broken"} state
 * @property {string | null} cause
 * @property {string | null} error
 * @property {boolean} unsaved
 * @property {number} seed
 * @property {number | null} speed
 * @property {number} usual_speed
 * @property {{ lines: Place[], condition: string | null }} pauses
 * @property {number} event
 * @property {boolean} within_event
 * @property {number} now
 * @property {number} clock
 * @property {number | null} horizon
 * @property {number} measured_from
 * @property {number} furthest_event
 * @property {number} furthest_time
 * @property {Resource[]} resources
 * @property {{ name: string, level: number | null }[]} levels
 * @property {number} resource_count
 * @property {number} level_count
 * @property {Record<string, number | null>} measures
 * @property {Alarm[]} alarms
 * @property {{ time: number, text: string, warning: boolean }[]} shown
 * @property {number} shown_count
 * @property {Record<string, { value: string, live: boolean }>} params
 * @property {{ event: number, now: number, param: string | null, text: string }[]} acts
 * @property {string | null} picture
 * @property {string | null} picture_error
 * @property {boolean} pointer
 */
/**
 * @typedef {object} Declaration
 * @property {string} name
 * @property {"number" | "truth" | "text" | "other"} kind
 * @property {string | null} default
 * @property {number | null} low
 * @property {number | null} high
 * @property {number | null} step
 * @property {string[] | null} choices
 */
/**
 * @typedef {object} Model
 * @property {number} edition
 * @property {{ name: string, text: string }[]} files
 * @property {Declaration[]} params
 * @property {string | null} error
 * @property {string} warnings
 */

/** @type {Frame | undefined} */
let frame;
/** @type {Model | undefined} */
let model;
/** @type {{ root: HTMLElement, draw: (frame: Frame, model: Model) => void }[]} */
const viewers = [];
let isDrawingDue = false;

function draw() {
  isDrawingDue = false;
  if (!frame || frame.edition !== model?.edition) return;
  for (const viewer of viewers) {
    if (!viewer.root.hidden) viewer.draw(frame, model);
  }
}

/** Draws the view that is in sight, at the browser's next chance. */
export function redraw() {
  if (!isDrawingDue) requestAnimationFrame(draw);
  isDrawingDue = true;
}

/**
 * A frame may come both as a reply and as an event, and either may be the later.
 * @param {Frame} next
 */
function accept(next) {
  if (frame && next.frame <= frame.frame) return;
  frame = next;
  redraw();
}

subscribe("live", accept);
subscribe("model", (next) => {
  model = next;
  redraw();
});

/**
 * @param {HTMLElement} root Nothing is drawn while it is hidden.
 * @param {(frame: Frame, model: Model) => void} drawView
 */
export function watch(root, drawView) {
  viewers.push({ root, draw: drawView });
  redraw();
}

/**
 * Posts to one of the routes that reply with a frame.
 * @param {string} name
 * @param {object} [body]
 * @returns {Promise<Frame>}
 */
export async function command(name, body) {
  const next = await post(`api/live/${name}`, body);
  accept(next);
  return next;
}

/**
 * Makes a task run one call at a time. Of the calls that come meanwhile, only the last is made.
 * @template T
 * @param {(argument: T) => Promise<unknown>} task
 * @returns {(argument: T) => Promise<void>}
 */
export function oneAtATime(task) {
  /** @type {T[]} */
  let waiting = [];
  let isBusy = false;
  return async (argument) => {
    waiting = [argument];
    if (isBusy) return;
    isBusy = true;
    try {
      while (waiting.length > 0) await task(waiting.splice(0)[0]);
    } finally {
      isBusy = false;
    }
  };
}

/**
 * Makes a drawing function that does nothing while its data stays the same, which spares the
 * reader's selection and focus.
 * @template T
 * @param {(data: T) => void} drawData
 * @returns {(data: T) => void}
 */
export function onChange(drawData) {
  let drawn = "";
  return (data) => {
    const text = JSON.stringify([data]);
    if (text !== drawn) drawData(data);
    drawn = text;
  };
}

const TIME_FORMAT =
  new Intl.NumberFormat("en", { minimumFractionDigits: 2, maximumFractionDigits: 2 });

/** @param {number} time */
export function timeText(time) {
  if (time >= 1e15 || (time > 0 && time < 0.01)) return time.toExponential(3);
  return TIME_FORMAT.format(time);
}

/** @param {string} path */
export function baseName(path) {
  return path.slice(path.lastIndexOf("/") + 1);
}

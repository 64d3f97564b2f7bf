// Runs a grid's rows as the model's scenarios, and lands the results in the sheet.

import { html, toast } from "./dom.js";
import { address as addressOf, get, post, subscribe } from "./server.js";
import { setText } from "./sheets-parts.js";

/** @typedef {import("./sheets-session.js").Session} Session */
/** @typedef {{ id: number, state: string, error?: string, progress: number }} Run */
/** @typedef {{ id: number, digest: string, params: string[] }} Ticket What landing needs. */

const DROPPED = "Later experiments have taken this run's place; run it again.";

/** @type {Run[]} */
let runs = [];
/** @type {Set<() => void>} */
const followers = new Set();
/** @type {Map<string, { id: number, progress: number }>} A run outlasts its grid's card. */
const running = new Map();
/** @type {Set<Runner>} */
const runners = new Set();

subscribe("experiments", (state) => {
  runs = state.runs;
  for (const follower of [...followers]) follower();
});

/**
 * @param {number} id
 * @param {(run: Run) => void} onProgress
 * @returns {Promise<Run>}
 */
function ending(id, onProgress) {
  return new Promise((resolve) => {
    const follower = () => {
      const isDropped = runs.some((other) => other.id > id);
      const run =
        runs.find((other) => other.id === id) ??
        (isDropped ? { id, state: "failed", error: DROPPED, progress: 0 } : undefined);
      if (run?.state === "running") onProgress(run);
      if (!run || run.state === "running") return;
      followers.delete(follower);
      resolve(run);
    };
    followers.add(follower);
    follower();
  });
}

/**
 * For each scenario and measure: the mean, the half-width of its interval, and that of its paired
 * difference from the first scenario.
 * @param {Record<string, any>[]} summary
 */
function resultsOf(summary) {
  const results = Object.create(null);
  for (const row of summary) {
    const interval = row.ci_high === null ? null : row.ci_high - row.mean;
    const paired = row.diff_high === null ? null : row.diff_high - row.diff;
    const isFirst = row.scenario === summary[0].scenario;
    results[row.scenario] ??= Object.create(null);
    results[row.scenario][row.measure] = [
      row.mean,
      interval,
      isFirst && interval !== null ? 0 : paired,
    ];
  }
  return { results, measures: [...new Set(summary.map(({ measure }) => measure))] };
}

function redraw() {
  for (const runner of runners) runner.show(runner.state);
}

/** @type {Record<string, string[]>} */
const BADGES = {
  never: ["Not run yet", ""],
  current: ["Up to date", "good"],
  stale: ["Out of date", "warn"],
};

export class Runner {
  /**
   * @param {Session} session
   * @param {string} address
   */
  constructor(session, address) {
    this.session = session;
    this.address = address;
    this.key = addressOf("run", { sheet: session.name, address }); // Another server's differs.
    /** @type {string | null | undefined} */
    this.state = null;
    this.badge = html("span", { role: "status" });
    this.button = html("button", { class: "primary", onclick: () => this.press() });
    this.element = html("span", { class: "row", hidden: true }, this.badge, this.button);
    runners.add(this);
    // The page may have been reloaded since the run began.
    const kept = sessionStorage.getItem(this.key);
    if (kept && !running.has(this.key)) this.follow(Promise.resolve(JSON.parse(kept)));
  }

  close() {
    runners.delete(this);
  }

  /** @param {string | null | undefined} state */
  show(state) {
    const run = running.get(this.key);
    const [text, tone] = run
      ? [`Running, ${Math.floor(run.progress * 100)}%`, "accent"]
      : BADGES[state ?? "never"];
    this.state = state;
    this.element.hidden = !state;
    this.badge.className = `badge ${tone}`;
    setText(this.badge, text);
    setText(this.button, run ? "Stop" : "Run scenarios");
  }

  press() {
    const run = running.get(this.key);
    if (run) return run.id && post("api/experiment/cancel", { id: run.id });
    return this.follow(this.start());
  }

  /** @returns {Promise<Ticket | null>} */
  async start() {
    const { params } = this.session;
    const reply = await this.session.ask({ do: "experiment", path: this.address, params });
    if (!reply) return null;
    const { digest, ...order } = reply.experiment;
    const { id } = await post("api/experiment/run", order);
    sessionStorage.setItem(this.key, JSON.stringify({ id, digest, params }));
    return { id, digest, params };
  }

  /** @param {Promise<Ticket | null>} starting */
  async follow(starting) {
    const started = { id: 0, progress: 0 };
    running.set(this.key, started);
    redraw();
    try {
      const ticket = await starting;
      if (!ticket) return;
      started.id = ticket.id;
      const ended = await ending(ticket.id, ({ progress }) => {
        started.progress = progress;
        redraw();
      });
      if (ended.state === "failed") toast(ended.error ?? "The run failed.", "bad");
      if (ended.state === "done") await this.land(ticket);
      sessionStorage.removeItem(this.key);
    } finally {
      running.delete(this.key);
      redraw();
    }
  }

  /**
   * The digest guards this edit, in place of a version that any other edit would have outdated.
   * @param {Ticket} ticket
   */
  async land({ id, digest, params }) {
    const { summary } = await get("api/experiment/summary", { id });
    const words = [{ params, digest, ...resultsOf(summary) }, `@${this.address}`, "land"];
    await this.session.ask({ do: "edit", words, version: null });
  }
}

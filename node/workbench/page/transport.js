// The bar that moves the run: its buttons, clock, timeline and speed, and what it has to report.

import { figure, fill, html, svg } from "./dom.js";
import { command, onChange, oneAtATime, timeText } from "./run.js";

/** @typedef {import("./run.js").Frame} Frame */

const ICONS = {
  play: "M6 3.5v13L17 10z",
  pause: "M5 4h3.5v12H5zM11.5 4H15v12h-3.5z",
  forward: "M4 4.5v11l8.5-5.5zM13.5 4.5H16v11h-2.5z",
  back: "M16 4.5v11L7.5 10zM4 4.5h2.5v11H4z",
  restart: "M10 3a7 7 0 1 1-6.8 8.7l2-.5A5 5 0 1 0 6.6 6.4L9 9H3V3l2.1 2A7 7 0 0 1 10 3z",
};
const TIMELINE_STOPS = 1000;
const BRIEF_CAUSE_LENGTH = 48;

/** The speeds, as multiples of the one that suits the model. After the last comes flat out. */
const SPEEDS = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000];

/** @param {keyof ICONS} name */
function icon(name) {
  const box = { viewBox: "0 0 20 20", width: 18, height: 18, "aria-hidden": "true" };
  return svg("svg", box, svg("path", { d: ICONS[name], fill: "currentColor" }));
}

/**
 * @param {keyof ICONS} name
 * @param {string} label
 * @param {string} key
 * @param {() => unknown} onclick
 */
function iconButton(name, label, key, onclick) {
  const title = `${label} (${key})`;
  return html("button", { class: "icon", "aria-label": label, title, onclick }, icon(name));
}

/** @param {number} count */
function step(count) {
  return command("step", { count });
}

/**
 * The timeline runs over time, or over events for a model in which no time passes.
 * @param {Frame} frame
 */
function scaleOf(frame) {
  const end = Math.max(frame.horizon ?? 0, frame.furthest_time, frame.clock);
  return end > 0
    ? { isTime: true, end, here: frame.clock, furthest: frame.furthest_time }
    : { isTime: false, end: frame.furthest_event, here: frame.event, furthest: Infinity };
}

function makeTimeline() {
  let scale = { isTime: true, end: 0, here: 0, furthest: 0 };
  let isHeld = false;
  let restingEvent = -1; // The thumb stays where it was put, though no event fell just there.
  const slider = html("input", { type: "range", max: TIMELINE_STOPS, "aria-label": "Timeline" });
  const marks = html("div", { class: "marks", "aria-hidden": "true" });
  const end = html("small", { class: "number" });
  const root = html("div", { class: "timeline" }, html("div", {}, slider, marks), end);

  const seek = oneAtATime(async (/** @type {number} */ share) => {
    const place = share * scale.end;
    const goal = scale.isTime ? { time: place } : { event: Math.round(place) };
    restingEvent = (await command("seek", goal)).event;
  });
  slider.oninput = () => seek(slider.valueAsNumber / TIMELINE_STOPS);
  slider.onpointerdown = () => (isHeld = true);
  slider.onpointerup = slider.onpointercancel = () => (isHeld = false);

  const drawMarks = onChange((/** @type {number[]} */ shares) => {
    fill(marks, shares.map((share) => {
      const mark = html("i");
      mark.style.left = `${100 * share}%`;
      return mark;
    }));
  });

  /** @param {Frame} frame */
  function draw(frame) {
    if (!isHeld) scale = scaleOf(frame);
    const shareOf = (/** @type {number} */ place) => Math.min(place / (scale.end || 1), 1);
    if (frame.mode === "playing") restingEvent = -1;
    if (!isHeld && frame.event !== restingEvent) {
      slider.valueAsNumber = shareOf(scale.here) * TIMELINE_STOPS;
      restingEvent = -1;
    }
    slider.style.setProperty("--here", `${(100 * slider.valueAsNumber) / TIMELINE_STOPS}%`);
    slider.style.setProperty("--furthest", `${100 * shareOf(scale.furthest)}%`);
    slider.setAttribute("aria-valuetext", `time ${timeText(frame.now)}, event ${frame.event}`);
    end.textContent = (scale.isTime ? "" : "event ") + figure(scale.end);
    drawMarks(frame.acts.map((act) => shareOf(scale.isTime ? act.now : act.event)));
  }
  return { root, slider, draw };
}

function makeSpeed() {
  let usual = 1;
  const slider = html("input", { type: "range", max: SPEEDS.length, "aria-label": "Speed" });
  const text = html("small", { class: "number" });
  const root = html("div", { class: "speed" }, html("small", {}, "Speed"), slider, text);
  let unanswered = 0;
  const send = oneAtATime((/** @type {number | null} */ speed) => command("speed", { speed }));
  slider.oninput = async () => {
    const multiple = SPEEDS[slider.valueAsNumber];
    unanswered++;
    await send(multiple ? multiple * usual : null).finally(() => unanswered--);
  };

  /** @param {Frame} frame */
  function draw({ speed, usual_speed: usualSpeed }) {
    usual = usualSpeed;
    const stop = SPEEDS.findIndex((multiple) => multiple * usual >= 0.99 * (speed ?? Infinity));
    if (unanswered === 0) slider.valueAsNumber = stop < 0 ? SPEEDS.length : stop;
    text.textContent = speed === null ? "flat out" : `${figure(speed, 3)} / s`;
    slider.setAttribute("aria-valuetext", speed === null ? "flat out" : `${speed} a second`);
  }
  return { root, draw };
}

function askForLine() {
  const line = html("input", { class: "grows", "aria-label": "A line for Demand" });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    return command("answer", { text: line.value });
  };
  requestAnimationFrame(() => line.focus());
  return html("form", { class: "notice row", onsubmit },
    "The model waits for a line:",
    line,
    html("button", { class: "primary" }, "Answer"),
    html("button", { type: "button", onclick: () => command("answer") }, "No more"));
}

/** @param {Pick<Frame, "state" | "error" | "cause" | "unsaved"> & { asked: number }} news */
function noticeOf({ state, error, cause, unsaved }) {
  if (error) {
    const title = state === "broken" ? "The model does not compile." : "The run has failed.";
    const advice = state === "broken" ? "" : " Step back to see how it came about, or";
    return html("div", { class: "notice bad", role: "alert" },
      html("p", {}, html("b", {}, title), advice, " ",
        html("a", { href: "#edit" }, advice ? "edit the model" : "Edit it"), "."),
      html("pre", {}, error));
  }
  if (state === "asking") return askForLine();
  if (cause) return html("p", { class: "notice warn" }, "Paused: ", cause);
  const onclick = () => command("restart", { saved: true });
  return unsaved && html("p", { class: "notice row" },
    html("span", { class: "grows" }, "This is a run of changes that have not been saved."),
    html("button", { onclick }, "Run the saved file"));
}

/** @param {Frame} frame */
function statusOf({ mode, state }) {
  if (state === "done") return { text: "finished", tone: "good" };
  if (state === "failed" || state === "broken") return { text: "failed", tone: "bad" };
  if (state === "asking") return { text: "waiting", tone: "warn" };
  if (mode === "seeking") return { text: mode, tone: "accent" };
  return { text: mode, tone: mode === "paused" ? "plain" : "plain accent" };
}

/**
 * The keys work wherever they have no meaning of their own.
 * @param {KeyboardEvent} event
 * @param {HTMLElement} timeline
 */
function meaningOf(event, timeline) {
  const target = /** @type {HTMLElement} */ (event.target);
  if (event.ctrlKey || event.metaKey || event.altKey) return null;
  if (target !== timeline && target.closest("input, textarea, select")) return null;
  return event.key === " " && target.closest("button, summary") ? null : event.key;
}

/** @param {HTMLElement} view */
export function makeTransport(view) {
  /** @type {Frame | undefined} */
  let shown;
  async function togglePlay() {
    if (shown?.state === "done" || shown?.state === "failed") await command("seek", { event: 0 });
    return command(shown?.mode === "paused" ? "play" : "pause");
  }
  const restart = () => command("restart");
  const play = html("button", { class: "primary play", title: "Space", onclick: togglePlay });
  const clock = html("b", { class: "number", role: "timer", "aria-label": "Simulated time" });
  const position = html("small", { class: "number position" });
  const status = html("span", { role: "status" });
  const timeline = makeTimeline();
  const speed = makeSpeed();
  const notices = html("div", { class: "notices", "aria-live": "polite" });
  const bar = html("section", { class: "card transport", "aria-label": "Controls" },
    html("div", { class: "buttons" },
      iconButton("restart", "Restart", "R", restart),
      iconButton("back", "Step back", "←", () => step(-1)),
      play,
      iconButton("forward", "Step forward", "→", () => step(1))),
    html("div", { class: "clock" }, clock, html("span", {}, position, status)),
    timeline.root,
    speed.root);

  const reason = html("p", { class: "reason", "aria-live": "polite" });
  timeline.root.append(reason);

  const stepOnce = oneAtATime(step);
  addEventListener("keydown", (event) => {
    const stride = event.shiftKey ? 100 : 1;
    /** @type {Record<string, (() => unknown) | undefined>} */
    const actions = {
      " ": togglePlay,
      r: restart,
      R: restart,
      ArrowLeft: () => (event.repeat ? stepOnce : step)(-stride),
      ArrowRight: () => (event.repeat ? stepOnce : step)(stride),
    };
    const action = view.hidden ? null : actions[meaningOf(event, timeline.slider) ?? ""];
    if (!action) return;
    event.preventDefault();
    action();
  });

  const drawPlay = onChange((/** @type {boolean} */ isPaused) =>
    fill(play, icon(isPaused ? "play" : "pause"), isPaused ? "Play" : "Pause"));
  const drawStatus = onChange((/** @type {{ text: string, tone: string }} */ { text, tone }) => {
    status.className = `badge ${tone}`;
    status.textContent = text;
  });
  const drawReason = onChange((/** @type {string} */ text) => (reason.textContent = text));
  const drawNotice = onChange((/** @type {Parameters<typeof noticeOf>[0]} */ news) =>
    fill(notices, noticeOf(news)));

  /** @param {Frame} frame */
  function draw(frame) {
    shown = frame;
    const { state, error, unsaved } = frame;
    // A short cause goes in the bar, so that the page does not jump at each pause.
    const isBrief = frame.cause !== null && frame.cause.length <= BRIEF_CAUSE_LENGTH;
    const cause = isBrief ? null : frame.cause;
    drawReason(isBrief ? `Paused: ${frame.cause}` : "");
    drawPlay(frame.mode === "paused");
    drawStatus(statusOf(frame));
    drawNotice({ state, error, cause, unsaved, asked: state === "asking" ? frame.frame : 0 });
    if (state === "broken") return;
    clock.textContent = timeText(frame.clock);
    const event = frame.event + Number(frame.within_event);
    position.textContent = `${frame.within_event ? "in " : ""}event ${event.toLocaleString("en")}`;
    timeline.draw(frame);
    speed.draw(frame);
  }
  return { roots: [bar, notices], draw };
}

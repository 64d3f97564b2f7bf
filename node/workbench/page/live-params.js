// A widget for each `param`, as its declaration implies.

import { card, fill, html } from "./dom.js";
import { command, oneAtATime, redraw } from "./run.js";

/** @typedef {import("./run.js").Declaration} Declaration */
/**
 * @typedef {object} Widget
 * @property {HTMLElement} control The one that the label names.
 * @property {HTMLElement} [below]
 * @property {(value: string) => void} show
 */
/** @typedef {(value: string) => unknown} Sender */

const SLIDER_STOPS = 200;

/**
 * @param {string[]} choices
 * @param {Sender} send
 * @returns {Widget}
 */
function menu(choices, send) {
  const control = html("select", {}, choices.map((value) => html("option", { value }, value)));
  control.onchange = () => send(control.value);
  return { control, show: (value) => (control.value = value) };
}

/**
 * @param {Sender} send
 * @returns {Widget}
 */
function tick(send) {
  const control = html("input", { type: "checkbox" });
  control.onchange = () => send(String(control.checked));
  return { control, show: (value) => (control.checked = value === "true") };
}

/**
 * What is being typed is left alone until it is sent.
 * @param {HTMLInputElement | HTMLTextAreaElement} control
 * @param {Sender} send
 * @returns {Widget}
 */
function box(control, send) {
  let isTyping = false;
  control.spellcheck = false;
  control.oninput = () => (isTyping = true);
  control.onblur = () => (isTyping = false);
  control.onchange = () => {
    isTyping = false;
    send(control.value);
  };
  return {
    control,
    show(value) {
      if (!isTyping && control.value !== value) control.value = value;
    },
  };
}

/**
 * A slider, and a box for values between its stops.
 * @param {Declaration & { low: number, high: number }} declaration
 * @param {Sender} send
 * @returns {Widget}
 */
function slider({ name, low, high, step }, send) {
  const [min, max] = low < high ? [low, high] : [high, low];
  const stride = step ? Math.abs(step) : 10 ** Math.ceil(Math.log10((max - min) / SLIDER_STOPS));
  // A range's stops count from its least value, and a falling param's from its greatest.
  const first = step && step < 0 ? max - Math.floor((max - min) / stride + 1e-9) * stride : min;
  const below = html("input", { type: "range", min: first, max, step: stride, "aria-label": name });
  const number = box(html("input", { inputmode: "decimal", class: "number" }), send);
  below.oninput = () => {
    number.show(below.value);
    send(below.value);
  };
  return {
    control: number.control,
    below,
    show(value) {
      number.show(value);
      below.value = value;
    },
  };
}

/**
 * @param {Declaration} declaration
 * @param {Sender} send
 */
function widgetFor(declaration, send) {
  const { kind, choices, low, high } = declaration;
  if (choices) return menu(choices, send);
  if (kind === "truth") return tick(send);
  if (low !== null && high !== null && low !== high) {
    return slider({ ...declaration, low, high }, send);
  }
  if (kind === "number") return box(html("input", { inputmode: "decimal", class: "number" }), send);
  const isLong = declaration.default?.includes("\n");
  return box(isLong ? html("textarea", { rows: 7 }) : html("input", { class: "wide" }), send);
}

/**
 * @param {Declaration} declaration
 * @param {number} index
 */
function makeParam(declaration, index) {
  const { name } = declaration;
  const refusal = html("small", { class: "refusal", role: "alert" });
  const effect = html("small");
  let unanswered = 0;
  const send = oneAtATime(async (/** @type {string} */ value) => {
    const setting = command("set", { name, value });
    refusal.textContent = await setting.then(() => "", (error) => error.message);
  });
  const widget = widgetFor(declaration, async (value) => {
    unanswered++;
    await send(value);
    unanswered--;
    redraw();
  });
  widget.control.id = `param-${index}`;
  const label = html("label", { for: widget.control.id }, name);
  const root = html("div", { class: "param" },
    html("div", {}, label, effect), widget.control, widget.below, refusal);
  /** @param {{ value: string, live: boolean }} state */
  function draw({ value, live }) {
    effect.textContent = live ? "from now on" : "from the start";
    if (unanswered === 0) widget.show(value);
  }
  return { name, root, draw };
}

/** @param {string} seed */
function reseed(seed) {
  if (!/^\d{1,15}$/.test(seed.trim())) throw new Error("The seed must be a whole number from 0.");
  return command("restart", { seed: Number(seed) });
}

export function makeParams() {
  const list = html("div");
  const seed = box(html("input", { id: "seed", inputmode: "numeric", class: "number" }), reseed);
  const reset = html("button",
    { class: "quiet", onclick: () => command("restart", { defaults: true }) }, "Defaults");
  const root = card(["Parameters", reset], list,
    html("div", { class: "param" }, html("label", { for: "seed", class: "soft" }, "Seed"),
      seed.control));
  /** @type {ReturnType<typeof makeParam>[]} */
  let params = [];
  let declared = "";
  /**
   * @param {import("./run.js").Frame} frame
   * @param {import("./run.js").Model} model
   */
  function draw(frame, model) {
    if (declared !== JSON.stringify(model.params)) {
      declared = JSON.stringify(model.params);
      params = model.params.map(makeParam);
      fill(list, params.map((param) => param.root));
    }
    reset.hidden = params.length === 0;
    seed.show(String(frame.seed));
    for (const param of params) param.draw(frame.params[param.name]);
  }
  return { root, draw };
}

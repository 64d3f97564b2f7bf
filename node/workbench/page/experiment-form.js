// The Experiment view's form: the flags of `flexm run`, as controls.

import { field, fill, html } from "./dom.js";

/**
 * @typedef {object} Parameter
 * @property {string} name
 * @property {"number" | "truth" | "text" | "other"} kind
 * @property {string | null} initial
 * @property {string | null} allowed
 */
/**
 * @typedef {object} Model
 * @property {Parameter[]} parameters
 * @property {string[]} layers
 * @property {string[]} sets The workbench's own, each NAME=VALUE.
 * @property {string | null} layer
 * @property {number} seed
 * @property {string | null} cluster
 */
/**
 * The body of a request to run, as it is being put together.
 * @typedef {{ sets: string[], sweeps: string[], [field: string]: unknown }} Order
 */
/** @typedef {{ element: HTMLElement, addTo: (order: Order) => unknown }} Control */
/** @typedef {{ text: string, isList: boolean }} Typed */
/** @typedef {Control & { typed: () => Typed }} ParameterControl */

/**
 * @param {string} type
 * @param {string} label
 * @param {import("./dom.js").Attributes} attributes
 */
function choice(type, label, attributes = {}) {
  const input = html("input", { type, ...attributes });
  return { input, element: html("label", { class: "choice" }, input, label) };
}

/**
 * A comma or a colon makes a sweep, but in a text or a vector it may be part of one value.
 * @param {Parameter} parameter
 * @param {Typed} typed
 * @returns {ParameterControl}
 */
function parameterControl({ name, kind, initial, allowed }, { text, isList }) {
  const tag = `${initial}${text}`.includes("\n") ? "textarea" : "input";
  const input = html(tag, { placeholder: initial, spellcheck: "false" });
  input.value = text;
  const isPlain = kind === "number" || kind === "truth";
  const sweep = choice("checkbox", "a list to compare", { "aria-label": `Compare ${name}` });
  sweep.input.checked = isList;
  const element = html(
    "div",
    { class: "parameter" },
    html("label", {}, html("span", {}, name, allowed && html("small", {}, allowed)), input),
    !isPlain && sweep.element,
  );
  /** @param {Order} order */
  function addTo(order) {
    const value = kind === "text" ? input.value : input.value.trim();
    const isSweep = isPlain ? /[,:]/.test(value) : sweep.input.checked;
    const tidied = isPlain ? value.replace(/\s*([,:])\s*/g, "$1") : value;
    if (value) (isSweep ? order.sweeps : order.sets).push(`${name}=${tidied}`);
  }
  return { element, addTo, typed: () => ({ text: input.value, isList: sweep.input.checked }) };
}

/**
 * @param {Model} model
 * @param {string[]} [earlier] Those that were ticked before the model changed.
 * @returns {Control & { ticked: () => string[] }}
 */
function layerControl({ layers, layer }, earlier = [layer || "none"]) {
  const boxes = ["none", ...layers].map((value) =>
    choice("checkbox", value, { value, checked: earlier.includes(value) }),
  );
  const element = html(
    "fieldset",
    { class: "row", hidden: layers.length === 0 },
    html("legend", {}, "Layers: tick several to compare them"),
    boxes.map((box) => box.element),
  );
  const ticked = () => boxes.filter(({ input }) => input.checked).map(({ input }) => input.value);
  /** @param {Order} order */
  function addTo(order) {
    const names = ticked();
    if (names.length > 1) order.sweeps.push(`layer=${names.join(",")}`);
    else if (names.length === 1 && names[0] !== "none") order.layer = names[0];
  }
  return { element, addTo, ticked };
}

/**
 * The file goes as bytes, since the server knows the encodings that spreadsheets save.
 * @param {File} file
 */
async function base64Of(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

/** @returns {Control} */
function scenarioFileControl() {
  const input = html("input", { type: "file", accept: ".csv,.tsv,.txt" });
  const forget = html("button", { type: "button", class: "quiet", hidden: true }, "Use no file");
  input.onchange = () => (forget.hidden = !input.value);
  forget.onclick = () => {
    input.value = "";
    forget.hidden = true;
    input.focus();
  };
  /** @param {Order} order */
  async function addTo(order) {
    const file = input.files && input.files[0];
    if (file)
      Object.assign(order, { scenarios_base64: await base64Of(file), scenarios_name: file.name });
  }
  const label = "Scenarios from a CSV file, one to a row";
  return { element: html("div", {}, field(label, input), forget), addTo };
}

/**
 * @param {HTMLDataListElement} measures
 * @returns {Control}
 */
function precisionControl(measures) {
  const measure = html("input", {
    list: measures.id,
    placeholder: "a measure",
    spellcheck: "false",
  });
  const percent = html("input", { type: "number", value: 1, min: 0, max: 100, step: "any" });
  /** @param {Order} order */
  function addTo(order) {
    if (measure.value.trim()) order.precision = [`${measure.value.trim()}=${percent.value}%`];
  }
  const fields = [field("Stop early when", measure), field("is known to ± %", percent)];
  return { element: html("div", { class: "pair" }, fields, measures), addTo };
}

/** @returns {Control} */
function traceControl() {
  const { input, element } = choice("checkbox", "Write every event to events.csv");
  return { element, addTo: (order) => (order.trace = input.checked) };
}

export class ExperimentForm {
  constructor() {
    /** @type {Map<string, ParameterControl>} */
    this.parameters = new Map();
    /** @type {Control[]} Those that the model decides. */
    this.controls = [];
    /** @type {ReturnType<typeof layerControl> | undefined} */
    this.layers = undefined;
    this.described = "";
    this.replications = html("input", { type: "number", value: 100, min: 1, required: true });
    this.seed = html("input", { type: "number", min: 0 });
    this.seed.max = String(Number.MAX_SAFE_INTEGER);
    this.measures = html("datalist", { id: "experiment-measures" });
    this.extras = [scenarioFileControl(), precisionControl(this.measures), traceControl()];
    this.onCluster = choice("radio", "The cluster", { name: "where", checked: true });
    this.where = html(
      "fieldset",
      { class: "row", hidden: true },
      html("legend", {}, "Run on"),
      this.onCluster.element,
      choice("radio", "This computer", { name: "where" }).element,
    );
    this.scenarios = html("div", { class: "stack" });
    const extras = html(
      "div",
      { class: "stack" },
      this.extras.map((extra) => extra.element),
    );
    this.elements = [
      this.scenarios,
      html(
        "div",
        { class: "pair" },
        field("Replications", this.replications),
        field("Seed", this.seed),
      ),
      this.where,
      html("details", {}, html("summary", {}, "More"), extras),
    ];
  }

  /**
   * What was typed or ticked stays, for as long as the model has that parameter or layer.
   * @param {Model} model
   */
  adopt(model) {
    if (JSON.stringify(model) === this.described) return;
    this.described = JSON.stringify(model);
    this.seed.value ||= String(model.seed);
    this.where.hidden = !model.cluster;
    this.parameters = new Map(
      model.parameters.map((each) => [each.name, parameterControl(each, this.typed(each, model))]),
    );
    const parameters = [...this.parameters.values()];
    const layers = layerControl(model, this.layers?.ticked());
    this.layers = layers;
    this.controls = [...parameters, layers];
    const advice = parameters.length
      ? [
          "Give one value, or several to compare: ",
          html("code", {}, "4,6,9"),
          " or ",
          html("code", {}, "4:9"),
          ".",
        ]
      : ["Declare a ", html("code", {}, "param"), " in the model to compare scenarios."];
    const list = html(
      "div",
      { class: "parameters" },
      parameters.map((each) => each.element),
    );
    fill(this.scenarios, html("p", { class: "soft" }, advice), list, layers.element);
  }

  /**
   * @param {Parameter} parameter
   * @param {Model} model
   */
  typed({ name }, { sets }) {
    const earlier = this.parameters.get(name);
    const set = sets.find((each) => each.startsWith(`${name}=`)) || "";
    return earlier?.typed() ?? { text: set.slice(name.length + 1), isList: false };
  }

  /** @param {string[]} names */
  suggestMeasures(names) {
    if (names.length > 0)
      fill(
        this.measures,
        names.map((value) => html("option", { value })),
      );
  }

  async order() {
    /** @type {Order} */
    const order = {
      sets: [],
      sweeps: [],
      reps: this.replications.valueAsNumber,
      seed: this.seed.value ? this.seed.valueAsNumber : undefined,
      local: !this.onCluster.input.checked,
    };
    for (const control of [...this.controls, ...this.extras]) await control.addTo(order);
    return order;
  }
}

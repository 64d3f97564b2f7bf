// The views, in the order of their tabs. "live" is live.js, with live.css if it is styled.

/**
 * What a view's module exports. `mount` is called once, when the view is first opened, with the
 * element to fill. `shown` is called each time that it comes into sight or leaves it.
 * @typedef {object} ViewModule
 * @property {(root: HTMLElement) => unknown} mount
 * @property {(isShown: boolean) => unknown} [shown]
 */

/** @type {{ name: string, title: string, styled?: boolean }[]} */
export const VIEWS = [
  { name: "live", title: "Live", styled: true },
  { name: "step", title: "Step", styled: true },
  { name: "edit", title: "Edit", styled: true },
  { name: "experiment", title: "Experiment", styled: true },
  { name: "cluster", title: "Cluster", styled: true },
  { name: "sheets", title: "Sheets", styled: true },
];

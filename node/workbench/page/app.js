// The frame of the page: its tabs, and the view that the address's fragment names.

import { byId, fill, html, toast } from "./dom.js";
import { Refusal, address, connect, subscribe } from "./server.js";
import { VIEWS } from "./views.js";

/** @typedef {import("./views.js").ViewModule} ViewModule */
/**
 * @typedef {object} Tab
 * @property {string} name
 * @property {boolean} [styled]
 * @property {HTMLElement} link
 * @property {HTMLElement} root
 * @property {Promise<ViewModule>} [module]
 */

/** @type {Tab[]} */
const tabs = VIEWS.map((view) => ({
  ...view,
  link: html("a", { href: `#${view.name}` }, view.title),
  root: html("div", { id: `${view.name}-view`, class: "view", hidden: true }),
}));

/** @param {string} name */
function loadStyle(name) {
  return new Promise((onload, onerror) => {
    const href = address(`${name}.css`);
    document.head.append(html("link", { rel: "stylesheet", href, onload, onerror }));
  });
}

/** A browser remembers a module that it could not fetch, so only a reload tries it again. */
function offerReload() {
  return html("p", { class: "notice bad row", role: "alert" },
    html("span", { class: "grows" }, "This view could not be loaded."),
    html("button", { onclick: () => location.reload() }, "Reload"));
}

/** @param {Tab} tab */
async function fetchModule(tab) {
  const style = tab.styled && loadStyle(tab.name);
  /** @type {ViewModule} */
  const module = await import(`./${tab.name}.js`);
  await style;
  return module;
}

/** @param {Tab} tab */
async function load(tab) {
  /** @type {ViewModule} */
  const standIn = { mount: (root) => fill(root, offerReload()) };
  const module = await fetchModule(tab).catch((error) => {
    console.error(error);
    return standIn;
  });
  await module.mount(tab.root);
  return module;
}

/**
 * @param {Tab} tab
 * @param {boolean} isShown
 */
async function setShown(tab, isShown) {
  if (tab.root.hidden !== isShown) return;
  tab.root.hidden = !isShown;
  tab.link.setAttribute("aria-current", isShown ? "page" : "false");
  tab.module ??= load(tab);
  const { shown } = await tab.module;
  if (shown) shown(isShown);
}

function followAddress() {
  const chosen = tabs.find((tab) => location.hash === `#${tab.name}`) || tabs[0];
  for (const tab of tabs) setShown(tab, tab === chosen);
}

addEventListener("unhandledrejection", (event) => {
  toast(event.reason.message, "bad");
  if (event.reason instanceof Refusal) event.preventDefault();
});
addEventListener("hashchange", followAddress);

subscribe("connected", (isConnected) => {
  byId("offline").hidden = isConnected;
});
subscribe("workbench", ({ model }) => {
  fill(byId("model"), model || "untitled");
  document.title = `${model || "untitled"} · FLEX`;
});

fill(byId("views"), tabs.map((tab) => tab.link));
fill(byId("main"), tabs.map((tab) => tab.root));
connect();
followAddress();

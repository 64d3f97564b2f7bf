// The page's side of the routes and of the event stream.

/** A refusal, with the server's own words as its message. */
export class Refusal extends Error {
  /**
   * @param {number} status 0 if the server did not answer.
   * @param {any} body
   */
  constructor(status, body) {
    super(body.error);
    this.status = status;
    this.body = body;
  }
}

/**
 * The address of a route such as "api/live", with the token. It serves for links too.
 * @param {string} path
 * @param {Record<string, string | number>} [query]
 */
export function address(path, query = {}) {
  const url = new URL(path.replace(/^\//, ""), import.meta.url);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
  return url.href;
}

/**
 * @param {string} url
 * @param {RequestInit} options
 * @returns {Promise<any>}
 */
async function ask(url, options) {
  const reply = await fetch(url, options).catch(() => {
    throw new Refusal(0, { error: "The workbench does not answer." });
  });
  const body = await reply.json();
  if (!reply.ok) throw new Refusal(reply.status, body);
  return body;
}

/**
 * @param {string} path
 * @param {Record<string, string | number>} [query]
 */
export function get(path, query) {
  return ask(address(path, query), {});
}

/**
 * @param {string} path
 * @param {object} [body]
 */
export function post(path, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return ask(address(path), { method: "POST", headers, body: JSON.stringify(body) });
}

/** @type {Map<string, any>} */
const states = new Map();
/** @type {{ topic: string, listener: (state: any) => void }[]} */
const subscriptions = [];

/**
 * Calls `listener` with a topic's present state, once it has one, and with each later one. The
 * topic "connected" is the page's own, and is true or false.
 * @param {string} topic
 * @param {(state: any) => void} listener
 */
export function subscribe(topic, listener) {
  subscriptions.push({ topic, listener });
  if (states.has(topic)) listener(states.get(topic));
}

/** @param {{ topic: string, state: any }} event */
function deliver({ topic, state }) {
  states.set(topic, state);
  for (const subscription of subscriptions) {
    if (subscription.topic === topic) subscription.listener(state);
  }
}

/** @type {EventSource | null} */
let stream = null;

// A browser allows a host only six connections, so a hidden tab gives its own up.
function followVisibility() {
  if (stream) stream.close();
  stream = document.hidden ? null : new EventSource(address("api/events"));
  if (!stream) return;
  stream.onmessage = (event) => deliver(JSON.parse(event.data));
  stream.onopen = () => deliver({ topic: "connected", state: true });
  stream.onerror = () => deliver({ topic: "connected", state: false });
}

export function connect() {
  document.addEventListener("visibilitychange", followVisibility);
  followVisibility();
}

// Small things that the Sheets view shares: a menu, a question, a download.

import { fill, html } from "./dom.js";

/** @typedef {[string, () => unknown]} Action */

/**
 * Hides an element that has nothing to say, and spares the page's layout if nothing has changed.
 * @param {HTMLElement} element
 * @param {string | 0 | false | null | undefined} text
 */
export function setText(element, text) {
  if (element.textContent !== (text || "")) element.textContent = text || "";
  element.hidden = !text;
}

/**
 * @param {string} face
 * @param {string} label
 * @param {() => (Action | false)[]} actions Asked each time that it opens.
 */
export function menu(face, label, actions) {
  const list = html("div", {});
  const summary = html("summary", { class: "button", "aria-label": label }, face);
  const details = html("details", { class: "sheet-menu" }, summary, list);
  const close = () => {
    details.open = false;
    summary.focus();
  };
  summary.onclick = () => {
    const buttons = actions().map((action) => {
      const onclick = () => {
        close();
        if (action) action[1]();
      };
      return action && html("button", { onclick }, action[0]);
    });
    fill(list, buttons);
  };
  details.onkeydown = (event) => event.key === "Escape" && close();
  details.addEventListener("focusout", (event) => {
    if (!details.contains(/** @type {Node} */ (event.relatedTarget))) details.open = false;
  });
  // Safari gives a pressed button no focus, which would close the list under the pointer.
  list.onmousedown = (event) => event.preventDefault();
  return details;
}

/**
 * Gives null if the person thinks better of it.
 * @param {string} question
 * @returns {Promise<string | null>}
 */
export function askName(question, initial = "") {
  const input = html("input", { value: initial, required: true, autocomplete: "off" });
  const cancel = html("button", { type: "button" }, "Cancel");
  const form = html(
    "form",
    { method: "dialog", class: "stack" },
    html("label", { class: "field" }, html("span", {}, question), input),
    html("div", { class: "row" }, html("button", { class: "primary", value: "yes" }, "OK"), cancel),
  );
  const dialog = html("dialog", { class: "card sheet-dialog", "aria-label": question }, form);
  cancel.onclick = () => dialog.close();
  document.body.append(dialog);
  dialog.showModal();
  input.select();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes" ? input.value.trim() : null);
    };
  });
}

/**
 * @param {string} name
 * @param {string} type
 * @param {string} text
 */
export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

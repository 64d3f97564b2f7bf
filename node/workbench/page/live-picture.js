// The model's screen, and its pointer. The picture is shown as an image, in which nothing can run.

import { card, html } from "./dom.js";
import { oneAtATime } from "./run.js";
import { post } from "./server.js";

/** @typedef {{ across: number, down: number, pressed: boolean }} Pointer */

const KEY_STRIDE = 0.02;

/** Sends in order. A move that is still waiting gives way to a later one; a press never does. */
function makePointerQueue() {
  /** @type {(Pointer & { isMove: boolean })[]} */
  const queue = [];
  const drain = oneAtATime(async () => {
    for (let next; (next = queue.shift()); ) {
      const { across, down, pressed } = next;
      await post("api/live/point", { across, down, pressed });
    }
  });
  let wasPressed = false;
  return (/** @type {Pointer} */ pointer) => {
    const isMove = pointer.pressed === wasPressed;
    wasPressed = pointer.pressed;
    if (isMove && queue[queue.length - 1]?.isMove) queue.pop();
    queue.push({ ...pointer, isMove });
    drain(null);
  };
}

/**
 * The arrow keys move a cross, and Enter presses.
 * @param {HTMLElement} screen
 * @param {HTMLElement} cross
 * @param {() => boolean} isWanted
 */
function feedPointer(screen, cross, isWanted) {
  const send = makePointerQueue();
  const pointer = { across: 0.5, down: 0.5, pressed: false };
  /** @param {Partial<Pointer>} change */
  function point(change) {
    Object.assign(pointer, change);
    pointer.across = Math.min(Math.max(pointer.across, 0), 1);
    pointer.down = Math.min(Math.max(pointer.down, 0), 1);
    cross.style.left = `${100 * pointer.across}%`;
    cross.style.top = `${100 * pointer.down}%`;
    if (isWanted()) send(pointer);
  }
  /** @param {PointerEvent} event */
  function follow(event) {
    const box = screen.getBoundingClientRect();
    if (event.type === "pointerdown") screen.setPointerCapture(event.pointerId);
    point({
      across: (event.clientX - box.left) / box.width,
      down: (event.clientY - box.top) / box.height,
      pressed: (event.buttons & 1) === 1,
    });
  }
  screen.onpointerdown = screen.onpointermove = screen.onpointerup = follow;
  screen.onpointercancel = () => point({ pressed: false });
  screen.onkeydown = screen.onkeyup = (event) => {
    const isDown = event.type === "keydown";
    const stride = isDown ? KEY_STRIDE : 0;
    /** @type {Record<string, Partial<Pointer> | undefined>} */
    const changes = {
      ArrowLeft: { across: pointer.across - stride },
      ArrowRight: { across: pointer.across + stride },
      ArrowUp: { down: pointer.down - stride },
      ArrowDown: { down: pointer.down + stride },
      Enter: { pressed: isDown },
    };
    const change = changes[event.key];
    if (!change || !isWanted()) return;
    event.preventDefault();
    event.stopPropagation();
    point(change);
  };
}

export function makePicture() {
  const image = html("img", { alt: "The picture that the model shows", draggable: "false" });
  const cross = html("i", { class: "cross" });
  const screen = html("div", { class: "screen" }, image, cross);
  const hint = html("small", {}, "Point and click, or use the arrows and Enter");
  const trouble = html("p", { class: "notice warn" });
  const root = card(["Picture", hint], trouble, screen);
  root.classList.add("picture");
  let isPointed = false;
  let drawn = "";
  feedPointer(screen, cross, () => isPointed);

  // The old image stays up until the new one is ready, so that it does not flicker.
  const show = oneAtATime(async (/** @type {string} */ picture) => {
    const former = image.src;
    image.src = URL.createObjectURL(new Blob([picture], { type: "image/svg+xml" }));
    await image.decode().catch(() => null);
    URL.revokeObjectURL(former);
    screen.style.setProperty("--shape", String(image.naturalWidth / image.naturalHeight || 1));
  });

  /** @param {import("./run.js").Frame} frame */
  function draw({ picture, picture_error: error, pointer, state }) {
    root.hidden = !picture && !error;
    screen.hidden = !picture;
    trouble.hidden = !error;
    trouble.textContent = error;
    isPointed = pointer && state === "running";
    hint.hidden = !isPointed;
    screen.classList.toggle("pointed", isPointed);
    screen.tabIndex = isPointed ? 0 : -1;
    if (picture && picture !== drawn) show((drawn = picture));
  }
  return { root, draw };
}

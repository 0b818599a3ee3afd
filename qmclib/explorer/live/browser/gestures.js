// The overlay of a panel, with its handles to drag and its points to click. A gesture computes no
// mathematics: it only fills coordinates into URL parameters.

import { createElement, resizeList } from "./dom.js";
import { scaleOf } from "./scales.js";
import { KEY_PAUSE_MS } from "./session.js";

// These three values are conventional choices. A press and release this close together is a tap.
const TAP_PIXELS = 8;
// Two taps within this time are a double tap.
const DOUBLE_TAP_MS = 500;
// With Shift, an arrow key moves this many steps.
const SHIFT_STEPS = 10;
// A pointer that rests on a clickable point for this long is likely to click it. One that only
// passes over many points must not make the server compute them all.
const REST_MS = 80;
// Rounding to this many digits keeps floating-point noise, as in 0.1 + 0.2, out of the URL.
const URL_DIGITS = 10;
/** @type {Record<string, number[]>} */
const ARROW_STEPS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/**
 * Return the allowed coordinate that is nearest to this one, after moving by `steps` steps.
 * @param {DragRange} range
 * @param {number} coordinate
 */
function snapToRange({ low, high, step, log }, coordinate, steps = 0) {
  const near = log
    ? Number((coordinate * 10 ** (steps * step)).toPrecision(2))
    : low + (Math.round((coordinate - low) / step) + steps) * step;
  return Math.min(Math.max(near, low), high);
}

/**
 * Return the URL parameters that a handle sets at the position (x, y).
 * @param {Handle} handle
 * @param {number} x
 * @param {number} y
 * @returns {State}
 */
function parametersAt({ values, across, up }, x, y) {
  const text = (/** @type {number} */ at, /** @type {DragRange | null} */ range) =>
    String(Number(((at - (range?.origin ?? 0)) / (range?.unit ?? 1)).toPrecision(URL_DIGITS)));
  const fill = (/** @type {string} */ value) =>
    value.replaceAll("{x}", text(x, across)).replaceAll("{y}", text(y, up));
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, fill(value)]));
}

export class Overlay {
  /** @type {HTMLButtonElement[]} */
  buttons = [];
  /** @type {Handle[]} */
  handles = [];
  /** @type {ClickablePoints[]} */
  picks = [];
  /**
   * The handle being dragged, at the pointer's position, which may be ahead of the frame.
   * @type {{handle: Handle, index: number} | null}
   */
  dragged = null;
  /** @type {number | undefined} */
  keyTimer;
  /** @type {number | undefined} */
  restTimer;
  pressedAt = [0, 0];
  /** @type {{index?: number, time: number} | undefined} */
  lastTap;

  /**
   * @param {HTMLElement} box
   * @param {Plot} plot
   * @param {import("./session.js").Session} session
   */
  constructor(box, plot, session) {
    this.box = box;
    this.plot = plot;
    this.session = session;
    this.highlightRing = createElement("div", "live-ring", box);
    this.highlightRing.hidden = true;
    box.addEventListener("pointerdown", (event) => this.onPointerDown(event), true);
    box.addEventListener("pointermove", (event) => this.onPointerMove(event));
    box.addEventListener("pointerup", (event) => this.onPointerUp(event));
    box.addEventListener("pointercancel", () => this.endDrag());
    box.addEventListener("pointerleave", () => this.highlight(null));
  }

  /** @param {PanelSpec} spec */
  show({ handles, picks }) {
    this.handles = handles;
    this.picks = picks;
    resizeList(this.buttons, handles.length, (index) => this.createButton(index));
    this.box.classList.toggle("live-grab", Boolean(handles.find((handle) => handle.anywhere)));
    handles.forEach((handle, index) => {
      this.place(this.dragged?.index === index ? this.dragged.handle : handle, this.buttons[index]);
    });
  }

  /** @param {number} index */
  createButton(index) {
    const button = createElement("button", "live-handle", this.box);
    button.addEventListener("keydown", (event) => this.onKeyDown(event, index));
    return button;
  }

  /** @param {string} subplot */
  axes(subplot) {
    const [x, y] = ["x", "y"].map((side) => scaleOf(this.plot, `${side}axis${subplot}`));
    return x && y ? { x, y } : null;
  }

  /**
   * Put a handle's button at its coordinates, or at the edge of the plot if they lie outside.
   * @param {Handle} handle
   * @param {HTMLButtonElement} button
   */
  place({ x, y, label, subplot, across, up }, button) {
    const axes = this.axes(subplot);
    button.hidden = !axes || (x === null && y === null);
    if (!axes || button.hidden) return;
    const pixel = (/** @type {Scale} */ { start, length, toPixel }, /** @type {number?} */ at) =>
      at === null ? start : Math.min(Math.max(toPixel(at), start), start + length);
    button.style.translate = `${pixel(axes.x, x)}px ${pixel(axes.y, y)}px`;
    button.dataset.moves = `${across ? "x" : ""}${up ? "y" : ""}`;
    button.ariaLabel = button.title = label;
  }

  /**
   * Return the position of the pointer in pixels from this panel's top left corner.
   * @param {PointerEvent} event
   */
  pointerPosition(event) {
    const { left, top } = this.box.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /**
   * Return the index of the handle that jumps to a press at the pointer's position, or -1.
   * @param {PointerEvent} event
   */
  handleForBackground(event) {
    const [left, top] = this.pointerPosition(event);
    const within = (/** @type {Scale} */ axis, /** @type {number} */ pixel) =>
      pixel >= axis.start && pixel <= axis.start + axis.length;
    return this.handles.findIndex(({ anywhere, subplot }) => {
      const axes = this.axes(subplot);
      return anywhere && axes && within(axes.x, left) && within(axes.y, top);
    });
  }

  /** @param {PointerEvent} event */
  onPointerDown(event) {
    if (event.button) return;
    this.pressedAt = this.pointerPosition(event);
    const pressedIndex = this.buttons.indexOf(/** @type {HTMLButtonElement} */ (event.target));
    // A touch on the plot itself does not start a drag, so that it can scroll the page.
    const isOnBackground = event.pointerType !== "touch" && !this.nearestClickable(event);
    const index =
      pressedIndex < 0 && isOnBackground ? this.handleForBackground(event) : pressedIndex;
    if (index < 0) return;
    event.preventDefault();
    this.box.setPointerCapture(event.pointerId);
    this.buttons[index].focus({ preventScroll: true, focusVisible: false });
    this.dragged = { handle: this.handles[index], index };
    if (pressedIndex < 0) this.drag(event);
  }

  /** @param {PointerEvent} event */
  onPointerMove(event) {
    if (this.box.hasPointerCapture(event.pointerId)) this.drag(event);
    else if (event.pointerType !== "touch") this.highlight(this.nearestClickable(event));
  }

  /** @param {PointerEvent} event */
  onPointerUp(event) {
    if (event.button) return;
    const [left, top] = this.pointerPosition(event);
    const isTap = Math.hypot(left - this.pressedAt[0], top - this.pressedAt[1]) < TAP_PIXELS;
    if (this.dragged)
      return isTap && !this.session.isDragging ? this.onHandleTap() : this.endDrag();
    const picked = isTap && this.nearestClickable(event);
    if (picked) return this.session.choose(picked.values);
    const index = isTap ? this.handleForBackground(event) : -1;
    if (index < 0) return;
    this.dragged = { handle: this.handles[index], index };
    this.drag(event);
    this.endDrag();
  }

  /** Count a tap on a handle. A double tap removes the handle, if it can be removed. */
  onHandleTap() {
    const { dragged } = this;
    const now = performance.now();
    const isSecond =
      dragged?.index === this.lastTap?.index && now - (this.lastTap?.time ?? 0) < DOUBLE_TAP_MS;
    this.lastTap = isSecond ? undefined : { index: dragged?.index, time: now };
    this.dragged = null;
    if (isSecond && dragged?.handle.remove) this.session.choose(dragged.handle.remove);
  }

  endDrag() {
    clearTimeout(this.keyTimer);
    this.dragged = null;
    this.session.release();
  }

  /** @param {PointerEvent} event */
  drag(event) {
    const axes = this.dragged && this.axes(this.dragged.handle.subplot);
    if (!axes) return;
    const [left, top] = this.pointerPosition(event);
    this.move(axes.x.toData(left), axes.y.toData(top));
  }

  /**
   * Move the dragged handle to the nearest allowed position, and pass the new values to the
   * session.
   * @param {number} wantedX
   * @param {number} wantedY
   */
  move(wantedX, wantedY, steps = [0, 0]) {
    if (!this.dragged) return;
    const { handle, index } = this.dragged;
    const x = handle.across ? snapToRange(handle.across, wantedX, steps[0]) : handle.x;
    const y = handle.up ? snapToRange(handle.up, wantedY, steps[1]) : handle.y;
    if (x === handle.x && y === handle.y) return;
    this.dragged.handle = { ...handle, x, y };
    if (this.buttons[index]) this.place(this.dragged.handle, this.buttons[index]);
    this.session.edit(parametersAt(handle, x ?? 0, y ?? 0));
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} index
   */
  onKeyDown(event, index) {
    const handle = this.dragged?.index === index ? this.dragged.handle : this.handles[index];
    if (["Delete", "Backspace"].includes(event.key) && handle.remove) {
      return this.session.choose(handle.remove);
    }
    const steps = ARROW_STEPS[event.key]?.map((step) => step * (event.shiftKey ? SHIFT_STEPS : 1));
    if (!steps) return;
    event.preventDefault();
    const combinedSteps = steps[0] + steps[1]; // A handle on one axis obeys all four arrows.
    this.dragged = { handle, index };
    this.move(
      handle.x ?? 0,
      handle.y ?? 0,
      handle.across && handle.up ? steps : [combinedSteps, combinedSteps],
    );
    clearTimeout(this.keyTimer);
    this.keyTimer = setTimeout(() => this.endDrag(), KEY_PAUSE_MS);
  }

  /**
   * Return the clickable point that is nearest to the pointer, or null if none is near enough.
   * @param {PointerEvent} event
   */
  nearestClickable(event) {
    const [left, top] = this.pointerPosition(event);
    let best = null;
    for (const picks of this.picks) {
      const axes = this.axes(picks.subplot);
      for (let i = 0; axes && i < picks.x.length; i++) {
        const x = axes.x.toPixel(picks.x[i]);
        const y = axes.y.toPixel(picks.y[i]);
        const distance = Math.hypot(x - left, y - top);
        if (distance < Math.min(picks.reach, best?.distance ?? Infinity)) {
          best = { distance, x, y, picks, i };
        }
      }
    }
    if (!best) return null;
    const { picks, i, x, y } = best;
    const entries = Object.entries(picks.values).map(([name, texts]) => [name, texts[i]]);
    return { x, y, hover: picks.hover, values: /** @type {State} */ (Object.fromEntries(entries)) };
  }

  /**
   * Draw a ring around a clickable point, and preview its state if it responds to hovering.
   * Otherwise fetch its frame once the pointer rests, so that a click can be answered at once.
   * @param {ReturnType<Overlay["nearestClickable"]>} picked
   */
  highlight(picked) {
    this.highlightRing.hidden = !picked;
    this.box.classList.toggle("live-pick", Boolean(picked));
    if (picked) this.highlightRing.style.translate = `${picked.x}px ${picked.y}px`;
    this.session.hover(picked?.hover ? picked.values : {});
    clearTimeout(this.restTimer);
    if (picked && !picked.hover)
      this.restTimer = setTimeout(() => this.prefetch(picked.values), REST_MS);
  }

  /** @param {State} values */
  prefetch(values) {
    const { session } = this;
    const state = { ...session.target, ...values };
    if (session.frames.get(state) === undefined) session.requestFrames([state], "ahead");
  }
}

// Handles to drag and points to pick. A gesture only fills numbers into URL parameters.

import { make, resize } from "./dom.js";
import { KEY_PAUSE_MS } from "./session.js";

const TAP_PIXELS = 8;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/**
 * The nearest coordinate that a slot allows, after so many steps.
 * @param {Slot} slot
 * @param {number} coordinate
 */
function snapped({ low, high, step, log }, coordinate, steps = 0) {
  const near = log
    ? Number((coordinate * 10 ** (steps * step)).toPrecision(2))
    : low + (Math.round((coordinate - low) / step) + steps) * step;
  return Math.min(Math.max(near, low), high);
}

/**
 * @param {Handle} handle
 * @param {number} x
 * @param {number} y
 * @returns {State}
 */
function filled({ values, across, up }, x, y) {
  const text = (/** @type {number} */ at, /** @type {Slot | null} */ slot) =>
    String(Number((at / (slot?.unit ?? 1)).toPrecision(10)));
  const fill = (/** @type {string} */ value) =>
    value.replaceAll("{x}", text(x, across)).replaceAll("{y}", text(y, up));
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, fill(value)]));
}

export class Overlay {
  /** @type {HTMLButtonElement[]} */
  buttons = [];
  /** @type {Handle[]} */
  handles = [];
  /** @type {Picks[]} */
  picks = [];
  /** @type {{handle: Handle, index: number} | null} Where the hand has it, ahead of the frame. */
  held = null;
  /** @type {number | undefined} */
  keyTimer;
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
    this.ring = make("div", "live-ring", box);
    this.ring.hidden = true;
    box.addEventListener("pointerdown", (event) => this.pressed(event), true);
    box.addEventListener("pointermove", (event) => this.moved(event));
    box.addEventListener("pointerup", (event) => this.lifted(event));
    box.addEventListener("pointercancel", () => this.letGo());
    box.addEventListener("pointerleave", () => this.point(null));
  }

  /** @param {PanelSpec} spec */
  show({ handles, picks }) {
    this.handles = handles;
    this.picks = picks;
    resize(this.buttons, handles.length, (index) => this.button(index));
    this.box.classList.toggle("live-grab", Boolean(handles.find((handle) => handle.anywhere)));
    handles.forEach((handle, index) => {
      this.place(this.held?.index === index ? this.held.handle : handle, this.buttons[index]);
    });
  }

  /** @param {number} index */
  button(index) {
    const button = make("button", "live-handle", this.box);
    button.addEventListener("keydown", (event) => this.key(event, index));
    return button;
  }

  /** @param {string} subplot */
  axes(subplot) {
    const [x, y] = ["x", "y"].map((side) => this.plot._fullLayout?.[`${side}axis${subplot}`]);
    return x && y ? { x, y } : null;
  }

  /**
   * @param {Handle} handle
   * @param {HTMLButtonElement} button
   */
  place({ x, y, label, subplot, across, up }, button) {
    const axes = this.axes(subplot);
    button.hidden = !axes || (x === null && y === null);
    if (!axes || button.hidden) return;
    const pixel = (/** @type {PlotAxis} */ axis, /** @type {number | null} */ at) =>
      axis._offset + Math.min(Math.max(at === null ? 0 : axis.d2p(at), 0), axis._length);
    button.style.translate = `${pixel(axes.x, x)}px ${pixel(axes.y, y)}px`;
    button.dataset.moves = `${across ? "x" : ""}${up ? "y" : ""}`;
    button.ariaLabel = button.title = label;
  }

  /**
   * The pointer in pixels of this panel.
   * @param {PointerEvent} event
   */
  at(event) {
    const { left, top } = this.box.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  /**
   * The handle that any place in the plot under the pointer stands for, or -1.
   * @param {PointerEvent} event
   */
  background(event) {
    const [left, top] = this.at(event);
    const within = (/** @type {PlotAxis} */ axis, /** @type {number} */ pixel) =>
      pixel >= axis._offset && pixel <= axis._offset + axis._length;
    return this.handles.findIndex(({ anywhere, subplot }) => {
      const axes = this.axes(subplot);
      return anywhere && axes && within(axes.x, left) && within(axes.y, top);
    });
  }

  /** @param {PointerEvent} event */
  pressed(event) {
    if (event.button) return;
    this.pressedAt = this.at(event);
    const own = this.buttons.indexOf(/** @type {HTMLButtonElement} */ (event.target));
    // A finger on the plot itself is left to scroll the page.
    const isFree = event.pointerType !== "touch" && !this.nearest(event);
    const index = own < 0 && isFree ? this.background(event) : own;
    if (index < 0) return;
    event.preventDefault();
    this.box.setPointerCapture(event.pointerId);
    this.buttons[index].focus({ preventScroll: true, focusVisible: false });
    this.held = { handle: this.handles[index], index };
    if (own < 0) this.drag(event);
  }

  /** @param {PointerEvent} event */
  moved(event) {
    if (this.box.hasPointerCapture(event.pointerId)) this.drag(event);
    else if (event.pointerType !== "touch") this.point(this.nearest(event));
  }

  /** @param {PointerEvent} event */
  lifted(event) {
    if (event.button) return;
    const [left, top] = this.at(event);
    const isTap = Math.hypot(left - this.pressedAt[0], top - this.pressedAt[1]) < TAP_PIXELS;
    if (this.held) return isTap && !this.session.isHeld ? this.tapped() : this.letGo();
    const picked = isTap && this.nearest(event);
    if (picked) return this.session.choose(picked.values);
    const index = isTap ? this.background(event) : -1;
    if (index < 0) return;
    this.held = { handle: this.handles[index], index };
    this.drag(event);
    this.letGo();
  }

  /** Two taps on a handle remove it. */
  tapped() {
    const [held, now] = [this.held, performance.now()];
    const isSecond = held?.index === this.lastTap?.index && now - (this.lastTap?.time ?? 0) < 500;
    this.lastTap = isSecond ? undefined : { index: held?.index, time: now };
    this.held = null;
    if (isSecond && held?.handle.remove) this.session.choose(held.handle.remove);
  }

  letGo() {
    clearTimeout(this.keyTimer);
    this.held = null;
    this.session.release();
  }

  /** @param {PointerEvent} event */
  drag(event) {
    const axes = this.held && this.axes(this.held.handle.subplot);
    if (!axes) return;
    const [left, top] = this.at(event);
    this.move(axes.x.p2d(left - axes.x._offset), axes.y.p2d(top - axes.y._offset));
  }

  /**
   * @param {number} wantedX
   * @param {number} wantedY
   */
  move(wantedX, wantedY, steps = [0, 0]) {
    if (!this.held) return;
    const { handle, index } = this.held;
    const x = handle.across ? snapped(handle.across, wantedX, steps[0]) : handle.x;
    const y = handle.up ? snapped(handle.up, wantedY, steps[1]) : handle.y;
    if (x === handle.x && y === handle.y) return;
    this.held.handle = { ...handle, x, y };
    if (this.buttons[index]) this.place(this.held.handle, this.buttons[index]);
    this.session.edit(filled(handle, x ?? 0, y ?? 0));
  }

  /**
   * @param {KeyboardEvent} event
   * @param {number} index
   */
  key(event, index) {
    const handle = this.held?.index === index ? this.held.handle : this.handles[index];
    if (["Delete", "Backspace"].includes(event.key) && handle.remove) {
      return this.session.choose(handle.remove);
    }
    const steps = ARROWS[event.key]?.map((step) => step * (event.shiftKey ? 10 : 1));
    if (!steps) return;
    event.preventDefault();
    const either = steps[0] + steps[1]; // A handle with one direction takes all four arrows.
    this.held = { handle, index };
    this.move(handle.x ?? 0, handle.y ?? 0, handle.across && handle.up ? steps : [either, either]);
    clearTimeout(this.keyTimer);
    this.keyTimer = setTimeout(() => this.letGo(), KEY_PAUSE_MS);
  }

  /** @param {PointerEvent} event */
  nearest(event) {
    const [left, top] = this.at(event);
    let best = null;
    for (const picks of this.picks) {
      const axes = this.axes(picks.subplot);
      for (let i = 0; axes && i < picks.x.length; i++) {
        const x = axes.x._offset + axes.x.d2p(picks.x[i]);
        const y = axes.y._offset + axes.y.d2p(picks.y[i]);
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

  /** @param {ReturnType<Overlay["nearest"]>} picked */
  point(picked) {
    this.ring.hidden = !picked;
    this.box.classList.toggle("live-pick", Boolean(picked));
    if (picked) this.ring.style.translate = `${picked.x}px ${picked.y}px`;
    this.session.hover(picked?.hover ? picked.values : {});
  }
}

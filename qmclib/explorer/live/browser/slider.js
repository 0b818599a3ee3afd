// A native slider that moves the figure while it is held.

import { make, write } from "./dom.js";
import { KEY_PAUSE_MS } from "./session.js";

const PLAY_MS = 3000;
const MOST_AHEAD = 130;
let made = 0;

export class Slider {
  direction = 1;
  isPointerDown = false;
  isPlaying = false;
  /** @type {number | undefined} */
  timer;

  /**
   * @param {HTMLElement} parent
   * @param {import("./session.js").Session} session
   * @param {SliderSpec} spec
   */
  constructor(parent, session, spec) {
    this.session = session;
    this.spec = spec;
    this.element = make("div", "live-slider", parent);
    this.label = make("label", "", this.element);
    this.readout = make("span", "live-readout", this.element);
    this.play = make("button", "live-play", this.element);
    this.input = make("input", "", this.element);
    this.input.type = "range";
    this.input.id = this.label.htmlFor = `live-slider-${++made}`;
    this.play.ariaLabel = "Play";
    this.play.textContent = "▶";
    this.listen();
    this.set(spec);
  }

  listen() {
    const { input, session } = this;
    input.addEventListener("input", () => this.moved());
    input.addEventListener("pointerdown", () => {
      this.isPointerDown = true;
      this.isPlaying = false;
    });
    for (const end of ["pointerup", "pointercancel", "blur"]) {
      input.addEventListener(end, () => this.release());
    }
    for (const start of ["pointerenter", "focus"]) {
      input.addEventListener(start, () => this.lookAhead());
    }
    input.addEventListener("pointerleave", () => {
      if (!this.isPointerDown && !this.isPlaying) session.ahead = () => [];
    });
    this.play.addEventListener("pointerenter", () => this.lookAhead());
    this.play.addEventListener("click", () => this.playThrough());
    const follow = () => {
      if (this.element.isConnected) this.show();
      else session.removeEventListener("change", follow);
    };
    session.addEventListener("change", follow);
  }

  /** @param {SliderSpec} spec */
  set(spec) {
    if (this.isActive) return; // Its stops must not change under the hand.
    this.spec = spec;
    this.element.dataset.name = spec.name;
    this.element.title = spec.help;
    this.label.textContent = spec.label;
    this.play.hidden = !spec.play;
    this.input.max = String(spec.texts.length - 1);
    this.index = this.input.valueAsNumber = spec.texts.indexOf(spec.text);
    this.show();
  }

  get isActive() {
    return this.isPointerDown || this.isPlaying || this.timer !== undefined;
  }

  /** The thumb is where the hand wants it; the number is that of the frame on screen. */
  show() {
    const { spec, session, input } = this;
    const wanted = session.edits[spec.name] ?? session.glance[spec.name] ?? spec.text;
    const index = spec.texts.indexOf(wanted);
    if (!this.isActive && index >= 0) this.index = input.valueAsNumber = index;
    const label = (/** @type {string} */ text) => spec.labels[spec.texts.indexOf(text)];
    const next = label(wanted) ?? "";
    const drawn = session.isPending && session.frame?.values[spec.name];
    const shown = (drawn && label(drawn)) || next;
    write(this.readout, shown === next ? next : `${shown} <span>→ ${next}</span>`);
    input.ariaValueText = next;
  }

  moved() {
    const index = this.input.valueAsNumber;
    this.direction = Math.sign(index - (this.index ?? 0)) || this.direction;
    this.index = index;
    clearTimeout(this.timer);
    const hasNoEnd = !this.isPointerDown && !this.isPlaying;
    this.timer = hasNoEnd ? setTimeout(() => this.release(), KEY_PAUSE_MS) : undefined;
    this.session.ahead = () => this.around();
    this.session.edit({ [this.spec.name]: this.spec.texts[index] });
  }

  release() {
    const wasActive = this.isActive;
    clearTimeout(this.timer);
    this.timer = undefined;
    this.isPointerDown = this.isPlaying = false;
    if (wasActive) this.session.release();
  }

  lookAhead() {
    this.session.ahead = () => this.around();
    this.session.refresh();
  }

  /** The states at the other stops, nearest first and favouring the way that the hand moves. */
  around() {
    const { texts, name } = this.spec;
    const here = this.input.valueAsNumber;
    const cost = (/** @type {number} */ i) =>
      Math.abs(i - here) * (Math.sign(i - here) === this.direction ? 1 : 3);
    const order = [...texts.keys()].sort((a, b) => cost(a) - cost(b)).slice(0, MOST_AHEAD);
    const state = { ...this.session.base, ...this.session.edits };
    return order.map((i) => ({ ...state, [name]: texts[i] }));
  }

  playThrough() {
    if (this.isPlaying) return this.release();
    this.isPlaying = true;
    const last = this.spec.texts.length - 1;
    const from = this.input.valueAsNumber < last ? this.input.valueAsNumber : 0;
    const started = performance.now();
    const step = () => {
      if (!this.isPlaying) return;
      const index = from + Math.floor((last * (performance.now() - started)) / PLAY_MS);
      this.input.valueAsNumber = Math.min(index, last);
      this.moved();
      if (index < last) requestAnimationFrame(step);
      else this.release();
    };
    step();
  }
}

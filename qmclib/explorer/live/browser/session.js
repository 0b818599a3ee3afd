// Which state the visitor wants, which frame stands for it, and when it goes into the URL.

import { Frames, keyOf } from "./frames.js";

// The frame goes first, since the full run that follows a commit is slower.
const COMMIT_WAIT_MS = 400;
const DRAWING_MS = 50;
// Keys have no release, so a pause this long stands for one.
export const KEY_PAUSE_MS = 350;

export class Session extends EventTarget {
  frames = new Frames();
  /** @type {State} That of the last full run. */
  base = {};
  /** @type {State} Set by hand, and not yet part of a full run. */
  edits = {};
  /** @type {State} Set by hovering, and never committed. */
  glance = {};
  /** @type {Frame | null} */
  frame = null;
  /** @type {SliderSpec | null} */
  slider = null;
  /** @type {(values: State, serial: number) => void} */
  sendCommit = () => {};
  /** @type {() => State[]} The states that the hand may want next, likeliest first. */
  ahead = () => [];
  isHeld = false;
  /** Whether the frame on screen came by a gesture, under which the axes hold still. */
  byHand = false;
  startedRun = 0;
  finishedRun = 0;
  commits = 0;
  /** @type {number | undefined} */
  commitTimer;

  get target() {
    return { ...this.base, ...this.edits, ...this.glance };
  }

  /** Whether the frame on screen is not yet the one that is wanted. */
  get isPending() {
    const isUnaskedRun = this.startedRun > this.finishedRun && !this.isEdited;
    return isUnaskedRun || !this.frame || this.frames.get(this.target) !== this.frame;
  }

  get isEdited() {
    return keyOf(this.target) !== keyOf(this.base);
  }

  /** @param {number} run */
  begin(run) {
    this.startedRun = run;
    this.announce();
  }

  /** @param {Delivery} delivery */
  deliver({ run, acknowledged, state, frame, slider, partial, token }) {
    if (run <= this.finishedRun) return;
    const wanted = keyOf(this.target);
    this.base = state;
    this.slider = slider;
    const isSettled = acknowledged >= this.commits && !this.isHeld && !this.commitTimer;
    if (isSettled) this.edits = {};
    this.byHand &&= keyOf(this.target) === wanted;
    if (partial) {
      if (!this.isEdited) this.frame = frame;
      return this.announce();
    }
    this.finishedRun = run;
    this.frames.token = token;
    this.frames.keep(state, frame);
    this.refresh();
  }

  /**
   * @param {State[]} states
   * @param {Need} need
   */
  async ask(states, need) {
    const { frames, finishedRun } = this;
    if (frames.request || !frames.token || !states.length) return;
    const found = await frames.ask(states, need);
    // The hand may have moved on. This frame is still nearer to it than the one on screen.
    const isNearer = need === "now" && this.isPending && finishedRun === this.finishedRun;
    if (isNearer && found[0] && this.isEdited) this.frame = found[0];
    if (need === "ahead" && !found.at(-1)) this.ahead = () => [];
    this.refresh();
  }

  /**
   * Follow the hand. Nothing reaches the URL before `release`.
   * @param {State} values
   */
  edit(values) {
    clearTimeout(this.commitTimer);
    this.commitTimer = undefined;
    Object.assign(this.edits, values);
    this.glance = {};
    this.isHeld = this.byHand = true;
    this.wanted();
  }

  release() {
    if (!this.isHeld) return;
    this.isHeld = false;
    this.commitTimer = setTimeout(() => this.commit(), COMMIT_WAIT_MS);
    this.refresh();
  }

  /**
   * A click: an edit that is over at once.
   * @param {State} values
   */
  choose(values) {
    this.edit(values);
    this.byHand = false;
    this.release();
  }

  /** @param {State} values */
  hover(values) {
    if (this.isHeld || keyOf(values) === keyOf(this.glance)) return;
    this.glance = values;
    this.byHand = true;
    this.wanted();
  }

  commit() {
    clearTimeout(this.commitTimer);
    this.commitTimer = undefined;
    this.sendCommit({ ...this.edits }, ++this.commits);
  }

  wanted() {
    dispatchEvent(new Event("live-wanted")); // Benchmarks time frames from here.
    this.refresh();
  }

  refresh() {
    const target = this.target;
    const frame = this.frames.get(target);
    if (frame) this.frame = frame;
    const missing = () => this.ahead().filter((state) => this.frames.get(state) === undefined);
    if (frame === undefined) {
      const isWanted = this.isHeld || this.commitTimer || Object.keys(this.glance).length;
      if (isWanted && !this.frames.request) {
        const others = missing().filter((state) => keyOf(state) !== keyOf(target));
        this.ask([target, ...others], "now");
      }
    } else if (this.commitTimer) {
      clearTimeout(this.commitTimer);
      this.commitTimer = setTimeout(() => this.commit(), DRAWING_MS);
    } else if (this.startedRun <= this.finishedRun && !this.frames.request) {
      this.ask(missing(), "ahead");
    }
    this.announce();
  }

  announce() {
    this.dispatchEvent(new Event("change"));
  }
}

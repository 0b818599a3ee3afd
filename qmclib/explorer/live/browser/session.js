// The session tracks which state the visitor wants, which frame to show for it, and when to commit
// it. To commit is to send the edited parameters to Streamlit, which runs the page and updates the
// URL. The session dispatches a "change" event whenever the stage or a slider may need an update.

import { FrameCache, keyOf } from "./frames.js";

// These delays are heuristic. A commit starts a script run, which is slower than a preview, so it
// waits this long for the final frame of a drag to arrive.
const COMMIT_WAIT_MS = 400;
// Once that frame is there, the commit waits only long enough for it to be drawn.
const DRAWING_MS = 50;
// Keyboard input has no clear end, so a pause of this length counts as the end of a drag.
export const KEY_PAUSE_MS = 350;

export class Session extends EventTarget {
  frames = new FrameCache();
  /** @type {State} The state of the latest script run. */
  committed = {};
  /** @type {State} The parameters that gestures have set and no script run has confirmed yet. */
  edits = {};
  /** @type {State} The parameters that hovering has set. They are never committed. */
  hovered = {};
  /** @type {Frame | null} The frame that the stage should show. */
  frame = null;
  /** @type {SliderSpec | null} */
  slider = null;
  /** @type {(commit: { values: State, serial: number, token: string }) => void} */
  sendCommit = () => {};
  /** @type {() => State[]} Return the states worth prefetching, the likeliest first. */
  likelyStates = () => [];
  isDragging = false;
  /**
   * Whether the current frame came from a drag or from hovering, during which the axes hold still.
   */
  isFromGesture = false;
  startedRun = 0;
  finishedRun = 0;
  /** The serial number of the last commit that was sent. */
  commits = 0;
  /** @type {number | undefined} */
  commitTimer;
  /** @type {Set<string>} The tokens of the server's sessions that have been replaced. */
  formerTokens = new Set();

  /** The state that the visitor wants to see. */
  get target() {
    return { ...this.committed, ...this.edits, ...this.hovered };
  }

  /** Whether the current frame is not yet that of the target state. */
  get isPending() {
    const awaitsOtherRun = this.startedRun > this.finishedRun && !this.isEdited;
    return awaitsOtherRun || !this.frame || this.frames.get(this.target) !== this.frame;
  }

  get isEdited() {
    return keyOf(this.target) !== keyOf(this.committed);
  }

  /**
   * Return whether a message comes from the server's current session. After a restart or a long
   * sleep that is a new one, which numbers its runs afresh and has seen none of our commits.
   * @param {string} token
   */
  accepts(token) {
    const former = this.frames.token;
    if (token === former || this.formerTokens.has(token)) return token === former;
    this.frames.token = token;
    if (!former) return true;
    this.formerTokens.add(former);
    this.frames.byState.clear();
    this.startedRun = this.finishedRun = this.commits = 0;
    if (Object.keys(this.edits).length && !this.isDragging) this.commit();
    return true;
  }

  /**
   * Note that the script run with this number has started.
   * @param {string} token
   * @param {number} run
   */
  begin(token, run) {
    if (!this.accepts(token)) return;
    this.startedRun = run;
    this.notifyChange();
  }

  /**
   * Accept the frame of a script run, unless this run or a later one has already finished.
   * @param {Delivery} delivery
   */
  deliver({ run, acknowledged, state, frame, slider, partial, token }) {
    if (!this.accepts(token) || run <= this.finishedRun) return;
    const previousTarget = keyOf(this.target);
    this.committed = state;
    this.slider = slider;
    const areEditsAcknowledged =
      acknowledged >= this.commits && !this.isDragging && !this.commitTimer;
    if (areEditsAcknowledged) this.edits = {};
    this.isFromGesture &&= keyOf(this.target) === previousTarget;
    if (partial) {
      if (!this.isEdited) this.frame = frame;
      return this.notifyChange();
    }
    this.finishedRun = run;
    this.frames.forgetSlowStates();
    this.frames.store(state, frame);
    this.refresh();
  }

  /**
   * Request previews, unless a request is already in progress.
   * @param {State[]} states
   * @param {Need} need
   */
  async requestFrames(states, need) {
    const { frames, finishedRun } = this;
    if (frames.request || !finishedRun || !frames.token || !states.length) return;
    const received = await frames.fetchFrames(states, need);
    // The pointer may have moved on, but this frame is still nearer to it than the one on screen.
    const isNearer = need === "now" && this.isPending && finishedRun === this.finishedRun;
    if (isNearer && received[0] && this.isEdited) this.frame = received[0];
    if (need === "ahead" && !received.at(-1)) this.likelyStates = () => [];
    this.refresh();
  }

  /**
   * Apply one step of a drag. Nothing reaches the URL before `release` is called.
   * @param {State} values
   */
  edit(values) {
    clearTimeout(this.commitTimer);
    this.commitTimer = undefined;
    Object.assign(this.edits, values);
    this.hovered = {};
    this.isDragging = this.isFromGesture = true;
    this.targetChanged();
  }

  /** End a drag, and schedule its commit. */
  release() {
    if (!this.isDragging) return;
    this.isDragging = false;
    this.commitTimer = setTimeout(() => this.commit(), COMMIT_WAIT_MS);
    this.refresh();
  }

  /**
   * Apply a click, which is an edit that ends at once.
   * @param {State} values
   */
  choose(values) {
    this.edit(values);
    this.isFromGesture = false;
    this.release();
  }

  /** @param {State} values */
  hover(values) {
    if (this.isDragging || keyOf(values) === keyOf(this.hovered)) return;
    this.hovered = values;
    this.isFromGesture = true;
    this.targetChanged();
  }

  commit() {
    clearTimeout(this.commitTimer);
    this.commitTimer = undefined;
    const { token } = this.frames;
    this.sendCommit({ values: { ...this.edits }, serial: ++this.commits, token });
  }

  targetChanged() {
    dispatchEvent(new Event("live-wanted")); // Benchmarks time frames from here.
    this.refresh();
  }

  /**
   * Show the target's frame if it is cached. Then take the next step: request that frame if it is
   * missing, bring a waiting commit forward, or prefetch.
   */
  refresh() {
    const target = this.target;
    const frame = this.frames.get(target);
    if (frame) this.frame = frame;
    const missing = () =>
      this.likelyStates().filter((state) => this.frames.get(state) === undefined);
    if (frame === undefined) {
      const isWanted = this.isDragging || this.commitTimer || Object.keys(this.hovered).length;
      if (isWanted && !this.frames.request) {
        const others = missing().filter((state) => keyOf(state) !== keyOf(target));
        this.requestFrames([target, ...others], "now");
      }
    } else if (this.commitTimer) {
      clearTimeout(this.commitTimer);
      this.commitTimer = setTimeout(() => this.commit(), DRAWING_MS);
    } else if (this.startedRun <= this.finishedRun && !this.frames.request) {
      this.requestFrames(missing(), "ahead");
    }
    this.notifyChange();
  }

  notifyChange() {
    this.dispatchEvent(new Event("change"));
  }
}

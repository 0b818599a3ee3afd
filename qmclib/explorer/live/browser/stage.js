// The figure with its legend and text, fitted to the window and kept equal to the session's frame.

import { make, resize, write } from "./dom.js";
import { legendHtml } from "./legend.js";
import { Panel } from "./panel.js";
import { Slider } from "./slider.js";
import { lookOf } from "./theme.js";

const SETTLE_MS = 250;

export class Stage {
  /** @type {Panel[]} */
  panels = [];
  /** @type {Frame | null} */
  drawn = null;
  /** @type {HTMLElement | null} Where the rest of the caption goes. */
  more = null;
  /** @type {Slider | null} */
  docked = null;
  /** @type {Map<Element, number>} */
  heights = new Map();
  isDrawing = false;
  isStale = false;
  isResized = false;
  /** @type {number | undefined} */
  settleTimer;

  /**
   * @param {HTMLElement} parent
   * @param {import("./session.js").Session} session
   */
  constructor(parent, session) {
    this.session = session;
    this.element = make("figure", "live-stage", parent);
    this.element.ariaBusy = "true";
    this.problem = make("div", "qmc-box qmc-problem live-problem", this.element);
    this.heading = make("div", "live-heading", this.element);
    this.legend = make("ul", "live-legend", this.element);
    this.grid = make("div", "live-panels", this.element);
    this.dock = make("div", "live-dock", this.element);
    this.caption = make("figcaption", "live-text", this.element);
    this.notice = make("div", "live-notice", this.caption);
    this.notes = make("div", "live-notes", this.caption);
    this.problem.hidden = true;
    session.addEventListener("change", () => this.update());
    this.sizes = new ResizeObserver(() => this.update(true));
    this.look = lookOf(this.element);
    const texts = new ResizeObserver((entries) => {
      for (const { target, contentRect } of entries) this.heights.set(target, contentRect.height);
    });
    for (const part of [this.legend, this.caption]) texts.observe(part);
  }

  /** Draw at the next screen refresh. Only the newest frame is drawn. */
  update(isResized = false) {
    this.isStale = true;
    this.isResized ||= isResized;
    if (this.isDrawing) return;
    this.isDrawing = true;
    requestAnimationFrame(() => this.draw().finally(() => this.finish()));
  }

  finish() {
    this.isDrawing = false;
    const { session, element } = this;
    const isBusy = String(session.isPending || session.frame !== this.drawn);
    if (element.ariaBusy !== isBusy) element.ariaBusy = isBusy;
    element.classList.toggle("live-edited", session.isEdited);
    element.classList.toggle(
      "live-held",
      session.isHeld && session.frames.get(session.target) === null,
    );
    if (this.isStale) return this.update();
    clearTimeout(this.settleTimer);
    const isHolding = this.panels.some((panel) => panel.isHolding);
    const isLeft = !session.isHeld && !Object.keys(session.glance).length;
    element.dataset.settled = String(!isHolding && !session.isEdited);
    if (isHolding && isLeft) this.settleTimer = setTimeout(() => this.settle(), SETTLE_MS);
  }

  /** Once the hand has let go, the axes glide to where the frame wants them. */
  settle() {
    if (this.session.isHeld) return;
    this.session.byHand = false;
    this.glides = true;
    this.update(true);
  }

  async draw() {
    const { frame, byHand } = this.session;
    const isNeeded = frame !== this.drawn || this.isResized;
    const isSameView = frame?.name === this.drawn?.name;
    const axes = byHand && isSameView ? "hold" : this.glides ? "glide" : "jump";
    // Measuring forces a layout, so under the hand it waits until a size is known to have changed.
    const measures = this.isResized || axes !== "hold";
    this.isStale = this.isResized = this.glides = false;
    this.showSlider();
    if (!frame || !isNeeded) return;
    if (!isSameView) for (const panel of this.panels) panel.clear();
    this.label(frame, axes === "hold");
    if (measures) {
      this.look = lookOf(this.element);
      for (const panel of this.panels) panel.measure();
    }
    const { look } = this;
    await Promise.all(this.panels.map((panel, i) => panel.draw(frame.panels[i], look, axes)));
    this.drawn = frame;
    this.element.dataset.values = JSON.stringify(frame.values);
    this.element.dispatchEvent(new CustomEvent("live-frame", { bubbles: true, detail: frame }));
  }

  /**
   * @param {Frame} frame
   * @param {boolean} isSteady
   */
  label(frame, isSteady) {
    // Under the hand, text that gets shorter must not resize the figure.
    for (const part of [this.legend, this.caption]) {
      part.style.minHeight = isSteady ? `${this.heights.get(part) ?? 0}px` : "";
    }
    this.problem.hidden = !frame.problem;
    this.problem.textContent = frame.problem;
    this.element.classList.toggle("live-bare", !frame.panels.length);
    write(this.heading, frame.heading);
    write(this.legend, legendHtml(frame.legend));
    write(this.notice, frame.notice);
    write(this.notes, frame.notes.join(""));
    if (this.more) write(this.more, frame.more);
    resize(this.panels, frame.panels.length, () => {
      const panel = new Panel(this.grid, this.session);
      this.sizes.observe(panel.box);
      return panel;
    });
    const columns = frame.panels.slice(0, frame.across).map(({ share }) => `minmax(0, ${share}fr)`);
    this.grid.style.setProperty("--columns", columns.join(" "));
    const squares = frame.low || frame.panels.every(({ layout }) => layout.yaxis?.scaleanchor);
    const aspect = Math.ceil(frame.panels.length / frame.across) / frame.across;
    this.grid.classList.toggle("live-squares", squares);
    this.grid.style.setProperty("--aspect", String(aspect));
    this.panels.forEach((panel, index) => {
      panel.label(frame.panels[index]);
    });
  }

  /** The main slider again, for screens on which the controls are out of sight. */
  showSlider() {
    const spec = this.session.slider;
    this.dock.hidden = !spec;
    if (spec && !this.docked) this.docked = new Slider(this.dock, this.session, spec);
    else if (spec && this.docked?.spec !== spec) this.docked?.set(spec);
  }
}

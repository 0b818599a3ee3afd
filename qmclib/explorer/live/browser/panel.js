// One Plotly chart that stays mounted, redrawn by the cheapest means that is right.

import { make, write } from "./dom.js";
import { Overlay } from "./gestures.js";
import { enlarged, template } from "./theme.js";
import { decoded, move, skeleton, unmerge } from "./traces.js";

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
const GLIDE = { duration: 220, easing: "cubic-in-out" };
const AXIS = /^[xy]axis\d*$/;
const MARKS = ["shapes", "annotations"];

export class Panel {
  /** @type {Json} The layout on screen, before the page's look is applied. */
  layout = {};
  /** @type {string[]} */
  traces = [];
  outline = "";
  look = "";
  size = { width: 0, height: 0 };
  /** Whether the axes were kept where the frame would have moved them. */
  isHolding = false;

  /**
   * @param {HTMLElement} parent
   * @param {import("./session.js").Session} session
   */
  constructor(parent, session) {
    this.element = make("div", "live-panel", parent);
    this.title = make("div", "live-title", this.element);
    this.box = make("div", "live-box", this.element);
    this.plot = /** @type {Plot} */ (/** @type {HTMLElement} */ (make("div", "", this.box)));
    this.overlay = new Overlay(this.box, this.plot, session);
  }

  remove() {
    Plotly.purge(this.plot);
    this.element.remove();
  }

  /** Forget the drawing. Plotly would keep the room of a colour bar that has gone. */
  clear() {
    Plotly.purge(this.plot);
    this.look = "";
  }

  measure() {
    this.size = { width: this.box.clientWidth, height: this.box.clientHeight };
  }

  /** @param {PanelSpec} spec */
  label(spec) {
    write(this.title, spec.title);
    this.element.style.setProperty("--height", `${spec.height}px`);
  }

  /**
   * @param {PanelSpec} spec
   * @param {import("./theme.js").Look} look
   * @param {"hold" | "glide" | "jump"} axes
   */
  async draw(spec, look, axes) {
    const { size } = this;
    if (!size.width || !size.height) return;
    const layout = axes === "hold" ? this.withAxesHeld(spec.layout) : spec.layout;
    const traces = spec.data.map((trace) => JSON.stringify(trace));
    const outline = spec.data.map(skeleton).join();
    const dress = JSON.stringify([look, size]);
    const changed = Object.keys({ ...layout, ...this.layout }).filter(
      (key) => JSON.stringify(layout[key]) !== JSON.stringify(this.layout[key]),
    );
    const onlyMarksChanged = changed.every((key) => MARKS.includes(key));
    const full = enlarged(layout, look.scale);
    // An axis without a range follows the data, and one of names is made from them.
    const hasFixedAxes = Object.keys(layout).every(
      (key) => !AXIS.test(key) || (layout[key].range && layout[key].type !== "category"),
    );
    const isAlike = dress === this.look && outline === this.outline;
    if (isAlike && onlyMarksChanged && (hasFixedAxes || String(traces) === String(this.traces))) {
      const moved = traces.flatMap((text, index) => (text === this.traces[index] ? [] : [index]));
      if (moved.length) move(this.plot, new Map(moved.map((i) => [i, decoded(spec.data[i])])));
      if (changed.length)
        await Plotly.relayout(this.plot, this.changedMarks(changed, layout, full));
    } else {
      const glides = axes === "glide" && isAlike;
      Object.assign(full, size, { template: template(look), dragmode: false, uirevision: 1 });
      if (glides) {
        unmerge(this.plot);
        full.transition = GLIDE;
      }
      await Plotly.react(this.plot, { data: spec.data.map(decoded), layout: full, config: CONFIG });
    }
    Object.assign(this, { layout, traces, outline, look: dress });
    this.isHolding = JSON.stringify(layout) !== JSON.stringify(spec.layout);
    this.overlay.show(spec);
  }

  /**
   * Each shape or annotation that changed, which Plotly redraws faster than their whole list.
   * @param {string[]} kinds
   * @param {Json} layout
   * @param {Json} full
   */
  changedMarks(kinds, layout, full) {
    /** @type {Json} */
    const changes = {};
    for (const kind of kinds) {
      const [before, after] = [this.layout[kind] ?? [], layout[kind] ?? []];
      if (before.length !== after.length) changes[kind] = full[kind] ?? [];
      for (let i = 0; before.length === after.length && i < after.length; i++) {
        for (const key of Object.keys({ ...before[i], ...after[i] })) {
          if (JSON.stringify(before[i][key]) === JSON.stringify(after[i][key])) continue;
          changes[`${kind}[${i}].${key}`] = full[kind][i][key] ?? null;
        }
      }
    }
    return changes;
  }

  /**
   * The layout with the ranges that are on screen, and the ticks that belong to them.
   * @param {Json} layout
   */
  withAxesHeld(layout) {
    const held = { ...layout };
    for (const name of Object.keys(layout).filter((key) => AXIS.test(key))) {
      const [before, after] = [this.layout[name], layout[name]];
      const drawn = this.plot._fullLayout?.[name];
      if (!before || !drawn || before.type !== after.type || drawn.type === "category") continue;
      if (after.range && String(after.range) === String(before.range)) continue;
      const { tickvals, ticktext, dtick } = after.range ? before : after;
      const range = before.range ?? [...drawn.range];
      held[name] = { ...after, range, autorange: undefined, tickvals, ticktext, dtick };
      if (before.range) continue;
      // Pinning a range where it already is needs no drawing.
      this.layout = { ...this.layout, [name]: { ...before, range, autorange: undefined } };
      Object.assign(this.plot.layout[name], { range: [...range], autorange: false });
    }
    return held;
  }
}

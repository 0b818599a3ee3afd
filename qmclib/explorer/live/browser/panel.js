// A panel is one Plotly chart that stays mounted. If only the points of its traces or its marks
// (shapes and annotations) have changed, just those are redrawn. Otherwise Plotly redraws it all.

import { createElement, setHtml } from "./dom.js";
import { Overlay } from "./gestures.js";
import { withLegibleText } from "./labels.js";
import { scaleOf } from "./scales.js";
import { scaleLayout, template } from "./theme.js";
import { decodeArrays, structureOf, unmerge, updateTraces } from "./traces.js";

/** @typedef {"freeze" | "glide" | "jump"} AxisMode How the axes respond to new ranges. */

const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false };
const GLIDE = { duration: 220, easing: "cubic-in-out" };
const AXIS_KEY = /^[xy]axis\d*$/;
const MARK_KEYS = ["shapes", "annotations"];

export class Panel {
  /** @type {Json} The layout on screen, before the page's appearance is applied. */
  layout = {};
  /** @type {string[]} The JSON text of each trace on screen. */
  traces = [];
  /** The parts of those traces that cannot be updated in place, as text. */
  structure = "";
  /** The appearance and the size with which the chart was drawn, as text. */
  appearanceKey = "";
  size = { width: 0, height: 0 };
  /** Whether the axes on screen differ from those that the frame specifies. */
  hasFrozenAxes = false;

  /**
   * @param {HTMLElement} parent
   * @param {import("./session.js").Session} session
   */
  constructor(parent, session) {
    this.element = createElement("div", "live-panel", parent);
    this.title = createElement("div", "live-title", this.element);
    this.box = createElement("div", "live-box", this.element);
    this.plot = /** @type {Plot} */ (
      /** @type {HTMLElement} */ (createElement("div", "", this.box))
    );
    this.overlay = new Overlay(this.box, this.plot, session);
  }

  remove() {
    Plotly.purge(this.plot);
    this.element.remove();
  }

  /** Discard the drawing. Plotly would otherwise keep the space of a colour bar that has gone. */
  clear() {
    Plotly.purge(this.plot);
    this.appearanceKey = "";
  }

  measure() {
    this.size = { width: this.box.clientWidth, height: this.box.clientHeight };
  }

  /** @param {PanelSpec} spec */
  setTitleAndHeight(spec) {
    setHtml(this.title, spec.title);
    this.element.style.setProperty("--height", `${spec.height}px`);
  }

  /**
   * @param {PanelSpec} spec
   * @param {import("./theme.js").Appearance} appearance
   * @param {AxisMode} axisMode
   */
  async draw(spec, appearance, axisMode) {
    const { size } = this;
    if (!size.width || !size.height) return;
    const layout = axisMode === "freeze" ? this.withFrozenAxes(spec.layout) : spec.layout;
    const traces = spec.data.map((trace) => JSON.stringify(trace));
    const structure = spec.data.map(structureOf).join();
    const appearanceKey = JSON.stringify([appearance, size]);
    const changedKeys = Object.keys({ ...layout, ...this.layout }).filter(
      (key) => JSON.stringify(layout[key]) !== JSON.stringify(this.layout[key]),
    );
    const onlyMarksChanged = changedKeys.every((key) => MARK_KEYS.includes(key));
    const scaledLayout = withLegibleText(scaleLayout(layout, appearance.scale), appearance);
    const prepare = (/** @type {Json} */ trace) =>
      decodeArrays(trace.mode?.includes("text") ? withLegibleText(trace, appearance) : trace);
    // An axis without a range, or with categories, depends on the data and needs a full redraw.
    const hasFixedAxes = Object.keys(layout).every(
      (key) => !AXIS_KEY.test(key) || (layout[key].range && layout[key].type !== "category"),
    );
    const hasSameStructure = appearanceKey === this.appearanceKey && structure === this.structure;
    const moved = traces.flatMap((text, index) => (text === this.traces[index] ? [] : [index]));
    const moveTraces = () =>
      updateTraces(this.plot, new Map(moved.map((i) => [i, prepare(spec.data[i])])));
    if (hasSameStructure && onlyMarksChanged && (!moved.length || (hasFixedAxes && moveTraces()))) {
      if (changedKeys.length)
        await Plotly.relayout(this.plot, this.changedMarks(changedKeys, layout, scaledLayout));
    } else {
      const glides = axisMode === "glide" && hasSameStructure;
      Object.assign(scaledLayout, size, {
        template: template(appearance),
        dragmode: false,
        uirevision: 1,
      });
      if (glides && unmerge(this.plot)) scaledLayout.transition = GLIDE;
      await Plotly.react(this.plot, {
        data: spec.data.map(prepare),
        layout: scaledLayout,
        config: CONFIG,
      });
    }
    Object.assign(this, { layout, traces, structure, appearanceKey });
    this.hasFrozenAxes = JSON.stringify(layout) !== JSON.stringify(spec.layout);
    this.overlay.show(spec);
  }

  /**
   * Return the changes to single shapes and annotations, which Plotly applies faster than a new
   * list.
   * @param {string[]} kinds
   * @param {Json} layout
   * @param {Json} scaledLayout
   */
  changedMarks(kinds, layout, scaledLayout) {
    /** @type {Json} */
    const changes = {};
    for (const kind of kinds) {
      const [before, after] = [this.layout[kind] ?? [], layout[kind] ?? []];
      if (before.length !== after.length) changes[kind] = scaledLayout[kind] ?? [];
      for (let i = 0; before.length === after.length && i < after.length; i++) {
        for (const key of Object.keys({ ...before[i], ...after[i] })) {
          if (JSON.stringify(before[i][key]) === JSON.stringify(after[i][key])) continue;
          changes[`${kind}[${i}].${key}`] = scaledLayout[kind][i][key] ?? null;
        }
      }
    }
    return changes;
  }

  /**
   * Return the layout with the ranges that are on screen, and the ticks that belong to them.
   * @param {Json} layout
   */
  withFrozenAxes(layout) {
    const frozen = { ...layout };
    for (const name of Object.keys(layout).filter((key) => AXIS_KEY.test(key))) {
      const [before, after] = [this.layout[name], layout[name]];
      const drawn = scaleOf(this.plot, name);
      if (!before || !drawn || before.type !== after.type || drawn.type === "category") continue;
      if (after.range && String(after.range) === String(before.range)) continue;
      const { tickvals, ticktext, dtick } = after.range ? before : after;
      const range = before.range ?? [...drawn.range];
      frozen[name] = { ...after, range, autorange: undefined, tickvals, ticktext, dtick };
      if (before.range) continue;
      // The axis was automatic. Fixing it at its current range needs no redraw.
      this.layout = { ...this.layout, [name]: { ...before, range, autorange: undefined } };
      Object.assign(this.plot.layout[name], { range: [...range], autorange: false });
    }
    return frozen;
  }
}

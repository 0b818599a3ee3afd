// Plotly's traces as Python sends them.

import { canMerge, drawMerged } from "./markers.js";

/** @type {Json} */
const ARRAYS = { f8: Float64Array, f4: Float32Array };

/**
 * A copy with its base-64 arrays decoded. Plotly does that only in a whole drawing.
 * @param {Json} value
 * @returns {Json}
 */
export function decoded(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.slice();
  if (typeof value.bdata !== "string") {
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, decoded(part)]));
  }
  const text = atob(value.bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const flat = new ARRAYS[value.dtype](bytes.buffer);
  const [rows, columns] = String(value.shape).split(",").map(Number);
  if (!columns) return flat;
  return Array.from({ length: rows }, (_, i) => flat.subarray(i * columns, (i + 1) * columns));
}

// What `move` redraws. A change to anything else needs a whole new drawing.
const MOVING = ["x", "y", "z", "text", "hovertext", "customdata", "name", "hovertemplate"];
const MOVING_IN_MARKER = ["size", "symbol"];

/**
 * All that must be equal for one trace to be moved into another.
 * @param {Json} trace
 */
export function skeleton(trace) {
  const hasFixedColours = trace.coloraxis || (trace.zmin !== undefined && trace.zmax !== undefined);
  const canMove = trace.type === "heatmap" ? hasFixedColours : trace.type === "scatter";
  const isTied = trace.error_x || trace.error_y || trace.zorder || /^tonext/.test(trace.fill);
  if (!canMove || isTied) return JSON.stringify(trace);
  return JSON.stringify(trace, function (key, value) {
    const moves = this === trace ? MOVING : this === trace.marker ? MOVING_IN_MARKER : [];
    if (!moves.includes(key)) return value;
    return typeof value === "object" ? (value.bdata ?? value).length > 0 : 0;
  });
}

/**
 * Give drawn traces new points, on the axes that are there.
 *
 * These are the last two of Plotly's own steps. Its `animate` and `restyle` first work out every
 * default again, which takes five times as long. A browser test compares the two drawings.
 * @param {Plot} plot
 * @param {Map<number, Json>} traces By their index.
 */
export function move(plot, traces) {
  for (const [index, trace] of traces) {
    const full = plot._fullData[index];
    plot.data[index] = trace;
    if (full.visible !== true) continue;
    for (const key of MOVING) if (key in trace) full[key] = trace[key];
    for (const key of MOVING_IN_MARKER) {
      if (full.marker && trace.marker?.[key] !== undefined) full.marker[key] = trace.marker[key];
    }
    if (trace.type === "scatter") full._length = Math.min(trace.x.length, trace.y.length);
    const points = full._module.calc(plot, full);
    Object.assign(points[0], { t: points[0].t ?? {}, trace: full });
    plot.calcdata[index] = points;
    redraw(plot, points);
  }
}

/**
 * @param {Plot} plot
 * @param {Json[]} points Plotly's, of one trace.
 */
function redraw(plot, points) {
  const { trace } = points[0];
  const subplot = /** @type {Json} */ (plot._fullLayout)._plots[trace.xaxis + trace.yaxis];
  const layer = subplot.plot.selectAll(`.${trace.type}layer`); // `select` would rebind its data.
  if (trace.type === "heatmap") {
    const isAlike = (/** @type {Json[]} */ [{ trace: other }]) =>
      other.visible === true && ["type", "xaxis", "yaxis"].every((k) => other[k] === trace[k]);
    return trace._module.plot(plot, subplot, plot.calcdata.filter(isAlike), layer);
  }
  const draw = (/** @type {Json[]} */ some) => {
    trace._module.plot(plot, subplot, [some], layer, { duration: 0 }); // It leaves the others.
    return layer.node().querySelector(`.trace${trace.uid}`);
  };
  if (!canMerge(trace) || !drawMerged(points, subplot, draw)) draw(points);
}

/**
 * Give each marker its own element again, which Plotly needs to move the axes smoothly.
 * @param {Plot} plot
 */
export function unmerge(plot) {
  for (const module of /** @type {Json} */ (plot._fullLayout)._basePlotModules) module.plot(plot);
}

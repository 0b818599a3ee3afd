// Decoding the traces that Python sends, and updating drawn traces in place.

import { requireFields, tryInsides } from "./insides.js";
import { canMerge, drawMerged } from "./markers.js";

/** @type {Json} */
const ARRAY_TYPES = { f8: Float64Array, f4: Float32Array };

/**
 * Return a copy in which base-64 arrays are decoded. Plotly decodes them only in a full redraw.
 * @param {Json} value
 * @returns {Json}
 */
export function decodeArrays(value) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.slice();
  if (typeof value.bdata !== "string") {
    return Object.fromEntries(
      Object.entries(value).map(([key, part]) => [key, decodeArrays(part)]),
    );
  }
  const text = atob(value.bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const flat = new ARRAY_TYPES[value.dtype](bytes.buffer);
  const [rows, columns] = String(value.shape).split(",").map(Number);
  if (!columns) return flat;
  return Array.from({ length: rows }, (_, i) => flat.subarray(i * columns, (i + 1) * columns));
}

// These attributes can be updated in place. A change to any other one needs a full redraw.
const UPDATABLE_KEYS = ["x", "y", "z", "text", "hovertext", "customdata", "name", "hovertemplate"];
const UPDATABLE_MARKER_KEYS = ["size", "symbol"];

/**
 * Return a text that is equal for two traces if one can be updated in place to give the other.
 * @param {Json} trace
 */
export function structureOf(trace) {
  const hasFixedColours = trace.coloraxis || (trace.zmin !== undefined && trace.zmax !== undefined);
  const isUpdatable = trace.type === "heatmap" ? hasFixedColours : trace.type === "scatter";
  const needsFullRedraw =
    trace.error_x || trace.error_y || trace.zorder || /^tonext/.test(trace.fill);
  if (!isUpdatable || needsFullRedraw) return JSON.stringify(trace);
  return JSON.stringify(trace, function (key, value) {
    /** @type {string[]} */
    let updatableKeys = [];
    if (this === trace) updatableKeys = UPDATABLE_KEYS;
    else if (this === trace.marker) updatableKeys = UPDATABLE_MARKER_KEYS;
    if (!updatableKeys.includes(key)) return value;
    // Of an updatable attribute, record only whether it is a scalar, an empty array or a filled
    // one.
    return typeof value === "object" ? (value.bdata ?? value).length > 0 : 0;
  });
}

/**
 * Give drawn traces new points, on the axes that are there.
 *
 * This calls only the last two steps of Plotly's own pipeline, `calc` and `plot`. Its `animate` and
 * `restyle` first recompute every default, which takes five times as long. A browser test checks
 * that the result equals a full redraw.
 * @param {Plot} plot
 * @param {Map<number, Json>} traces The new traces, by their index in the chart.
 * @returns {boolean} Whether it succeeded. If not, the chart needs a full redraw.
 */
export function updateTraces(plot, traces) {
  const succeeded = tryInsides(() => {
    try {
      for (const [index, trace] of traces) updateTrace(plot, index, trace);
    } catch (error) {
      Plotly.purge(plot); // A redraw would trust the private data that is now half written.
      throw error;
    }
    return true;
  });
  return succeeded ?? false;
}

/**
 * @param {Plot} plot
 * @param {number} index
 * @param {Json} trace
 */
function updateTrace(plot, index, trace) {
  const fullTrace = plot._fullData[index];
  plot.data[index] = trace;
  if ([false, "legendonly"].includes(fullTrace.visible)) return;
  requireFields(fullTrace, { visible: "boolean", uid: "string", xaxis: "string", yaxis: "string" });
  requireFields(plot.calcdata[index][0], { trace: "object" });
  for (const key of UPDATABLE_KEYS) if (key in trace) fullTrace[key] = trace[key];
  for (const key of UPDATABLE_MARKER_KEYS) {
    if (fullTrace.marker && trace.marker?.[key] !== undefined)
      fullTrace.marker[key] = trace.marker[key];
  }
  if (trace.type === "scatter") {
    requireFields(fullTrace, { _length: "number" });
    fullTrace._length = Math.min(trace.x.length, trace.y.length);
  }
  const points = fullTrace._module.calc(plot, fullTrace);
  Object.assign(points[0], { t: points[0].t ?? {}, trace: fullTrace });
  plot.calcdata[index] = points;
  redraw(plot, points);
}

/**
 * @param {Plot} plot
 * @param {Json[]} points The points that Plotly has calculated for one trace.
 */
function redraw(plot, points) {
  const { trace } = points[0];
  const subplot = plot._fullLayout._plots[trace.xaxis + trace.yaxis];
  const layer = subplot.plot.selectAll(`.${trace.type}layer`); // `select` would rebind its data.
  if (layer.empty()) throw new TypeError(`Plotly has no layer for ${trace.type} traces.`);
  if (trace.type === "heatmap") {
    const sharesLayer = (/** @type {Json[]} */ [{ trace: other }]) =>
      other.visible === true && ["type", "xaxis", "yaxis"].every((k) => other[k] === trace[k]);
    return trace._module.plot(plot, subplot, plot.calcdata.filter(sharesLayer), layer);
  }
  const draw = (/** @type {Json[]} */ pointsToDraw) => {
    // With transition options, Plotly keeps the traces that are not in the list.
    trace._module.plot(plot, subplot, [pointsToDraw], layer, { duration: 0 });
    return layer.node().querySelector(`.trace${trace.uid}`);
  };
  if (!canMerge(trace) || !drawMerged(points, subplot, draw)) draw(points);
}

/**
 * Give each marker its own element again, which Plotly needs to move the axes smoothly.
 * @param {Plot} plot
 * @returns {boolean} Whether it succeeded.
 */
export function unmerge(plot) {
  const succeeded = tryInsides(() => {
    for (const module of plot._fullLayout._basePlotModules) module.plot(plot);
    return true;
  });
  return succeeded ?? false;
}

// The axes of a drawn chart, as conversions between its data and its pixels.

import { requireFields, tryInsides } from "./insides.js";

const AXIS_FIELDS = {
  _offset: "number",
  _length: "number",
  d2p: "function",
  p2d: "function",
  range: "object",
  type: "string",
};

/**
 * Return the scale of an axis, or null if the chart has not drawn such an axis.
 * @param {Plot} plot
 * @param {string} name The axis's key in the layout, such as "xaxis2".
 * @returns {Scale | null}
 */
export function scaleOf(plot, name) {
  if (!plot.layout) return null;
  return tryInsides(() => privateScale(plot, name)) ?? measuredScale(plot, name);
}

/**
 * @param {Plot} plot
 * @param {string} name
 * @returns {Scale | null}
 */
function privateScale(plot, name) {
  const axis = plot._fullLayout[name];
  if (!axis) return null;
  requireFields(axis, AXIS_FIELDS);
  return {
    type: axis.type,
    range: axis.range,
    start: axis._offset,
    length: axis._length,
    toPixel: (value) => axis._offset + axis.d2p(value),
    toData: (pixel) => axis.p2d(pixel - axis._offset),
  };
}

/**
 * Take the range from the public layout, and the pixels from the rectangle that Plotly lays over
 * the plotting area. Measuring it forces the browser to lay out the page.
 * @param {Plot} plot
 * @param {string} name
 * @returns {Scale | null}
 */
function measuredScale(plot, name) {
  const { type = "linear", range } = plot.layout[name] ?? {};
  const id = name.replace("axis", "");
  const isAcross = id.startsWith("x");
  const subplot = isAcross ? `[data-subplot^="${id}y"]` : `[data-subplot$="${id}"]`;
  const area = plot.querySelector(`rect${subplot}`)?.getBoundingClientRect();
  if (!range || !area) return null;
  const whole = plot.getBoundingClientRect();
  const start = isAcross ? area.left - whole.left : area.top - whole.top;
  const length = isAcross ? area.width : area.height;
  // Pixels count downwards, and the range of a logarithmic axis holds exponents.
  const [first, last] = isAcross ? range : [range[1], range[0]];
  const isLog = type === "log";
  return {
    type,
    range,
    start,
    length,
    toPixel: (value) =>
      start + (length * ((isLog ? Math.log10(value) : value) - first)) / (last - first),
    toData: (pixel) => {
      const position = first + ((last - first) * (pixel - start)) / length;
      return isLog ? 10 ** position : position;
    },
  };
}

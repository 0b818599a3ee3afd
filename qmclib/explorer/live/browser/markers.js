// Drawing many markers of one style as a single SVG path. Moving one element for each marker would
// take ten times as long.

import { requireFields } from "./insides.js";

// This threshold is heuristic: with fewer markers, merging them saves too little.
const MIN_MERGED_MARKERS = 25;
// A single path does not darken where markers overlap, so they must be nearly opaque.
const MIN_OPACITY = 0.9;

/** @param {Json} trace A trace with Plotly's defaults filled in. */
export function canMerge({ mode, marker, _length }) {
  if (mode !== "markers" || _length < MIN_MERGED_MARKERS || marker.line?.width) return false;
  const isSolid = marker.opacity >= MIN_OPACITY && /^#\w{6}$/.test(marker.color);
  return isSolid && typeof marker.symbol === "string";
}

/**
 * Return a symbol's outline, scaled, as relative path commands that start from its centre. Return
 * null if the outline uses a command other than M, L, H, V, A and Z.
 * @param {string} outline
 * @param {number} scale
 */
function relativeOutline(outline, scale) {
  let x = 0;
  let y = 0;
  let steps = "";
  if (!/^M[-\d., LHVAZ]*$/.test(outline)) return null;
  for (const [, command, text] of outline.matchAll(/([A-Y])([^A-Z]*)/g)) {
    const numbers = text.trim().split(/[ ,]+/).map(Number);
    if (command === "H") numbers.push(y);
    if (command === "V") numbers.unshift(x);
    const [toX, toY] = numbers.splice(-2);
    const [radiusX, radiusY, ...flags] = numbers;
    const arc =
      command === "A" ? `a${radiusX * scale},${radiusY * scale} ${flags.join(" ")} ` : "l";
    steps += command === "M" ? "m" : arc;
    steps += `${((toX - x) * scale).toFixed(2)},${((toY - y) * scale).toFixed(2)}`;
    [x, y] = [toX, toY];
  }
  return `${steps}z`;
}

/**
 * Let Plotly draw the largest of the points, and repeat its outline at all of them.
 * @param {Json[]} points The points that Plotly has calculated for one trace.
 * @param {Json} subplot
 * @param {(points: Json[]) => Element} draw This draws points and returns the trace's SVG group.
 * @returns {boolean} Whether the markers could be merged.
 */
export function drawMerged(points, { xaxis, yaxis }, draw) {
  const { trace, t } = points[0];
  const isInside = (/** @type {Json} */ point) =>
    trace.cliponaxis || (xaxis.isPtWithinRange(point) && yaxis.isPtWithinRange(point));
  const visible = points.filter((point) => Number.isFinite(point.x + point.y) && isInside(point));
  if (!visible.length) return false;
  requireFields(visible[0], { i: "number" });
  const largest = visible.reduce((best, point) => (point.ms > best.ms ? point : best));
  if (trace.marker.size.length > largest.i) requireFields(largest, { ms: "number" });
  const path = draw([{ ...largest, trace, t }]).querySelector("path.point");
  const outline = path?.getAttribute("d") ?? "";
  if (!path || !relativeOutline(outline, 1)) return false;
  /** @type {Json} */
  const outlineBySize = {};
  const parts = visible.map(({ x, y, ms }) => {
    outlineBySize[ms] ??= relativeOutline(outline, ms === undefined ? 1 : ms / largest.ms);
    return `M${xaxis.c2p(x)},${yaxis.c2p(y)}${outlineBySize[ms]}`;
  });
  path.setAttribute("d", parts.join(""));
  path.removeAttribute("transform");
  return true;
}

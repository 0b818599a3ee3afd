// Many like markers as one path. An element for each would take ten times as long to move.

const FEWEST = 25;

/** @param {Json} trace With Plotly's defaults filled in. */
export function canMerge({ mode, marker, _length }) {
  if (mode !== "markers" || _length < FEWEST || marker.line?.width) return false;
  // One path would not darken where translucent markers overlap.
  const isSolid = marker.opacity >= 0.9 && /^#\w{6}$/.test(marker.color);
  return isSolid && typeof marker.symbol === "string";
}

/**
 * A symbol's outline, scaled, in steps from its centre. Null if it has a command that we lack.
 * @param {string} outline
 * @param {number} scale
 */
function relative(outline, scale) {
  let [x, y, steps] = [0, 0, ""];
  if (!/^M[-\d., LHVAZ]*$/.test(outline)) return null;
  for (const [, command, text] of outline.matchAll(/([A-Y])([^A-Z]*)/g)) {
    const numbers = text.trim().split(/[ ,]+/).map(Number);
    if (command === "H") numbers.push(y);
    if (command === "V") numbers.unshift(x);
    const [toX, toY] = numbers.splice(-2);
    const [across, up, ...flags] = numbers;
    const arc = command === "A" ? `a${across * scale},${up * scale} ${flags.join(" ")} ` : "l";
    steps += command === "M" ? "m" : arc;
    steps += `${((toX - x) * scale).toFixed(2)},${((toY - y) * scale).toFixed(2)}`;
    [x, y] = [toX, toY];
  }
  return `${steps}z`;
}

/**
 * Let Plotly draw the largest of the points, and repeat its outline at all of them.
 * @param {Json[]} points Plotly's, of one trace.
 * @param {Json} subplot
 * @param {(points: Json[]) => Element} draw Gives the trace's group.
 * @returns {boolean} Whether that could be done.
 */
export function drawMerged(points, { xaxis, yaxis }, draw) {
  const { trace, t } = points[0];
  const isInside = (/** @type {Json} */ point) =>
    trace.cliponaxis || (xaxis.isPtWithinRange(point) && yaxis.isPtWithinRange(point));
  const shown = points.filter((point) => Number.isFinite(point.x + point.y) && isInside(point));
  if (!shown.length) return false;
  const largest = shown.reduce((best, point) => (point.ms > best.ms ? point : best));
  const path = draw([{ ...largest, trace, t }]).querySelector("path.point");
  const outline = path?.getAttribute("d") ?? "";
  if (!path || !relative(outline, 1)) return false;
  /** @type {Json} */
  const bySize = {};
  const parts = shown.map(({ x, y, ms }) => {
    bySize[ms] ??= relative(outline, ms === undefined ? 1 : ms / largest.ms);
    return `M${xaxis.c2p(x)},${yaxis.c2p(y)}${bySize[ms]}`;
  });
  path.setAttribute("d", parts.join(""));
  path.removeAttribute("transform");
  return true;
}

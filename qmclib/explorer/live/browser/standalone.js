// One HTML file that holds the figure at every stop of its main slider, and needs no server.

import { lookOf } from "./theme.js";

const MOST_STOPS = 101;

/** @param {string} name */
async function fetched(name) {
  const response = await fetch(new URL(name, import.meta.url));
  if (!response.ok) throw new Error("The server did not answer. Try again.");
  return response.text();
}

/**
 * A module and all that it imports, as an import map of data URLs.
 * @param {string} name
 * @param {Record<string, string>} imports
 */
async function bundled(name, imports = {}) {
  const source = await fetched(name);
  const relative = /^(import .* from )"\.\/(.*)";$/gm;
  imports[name] = `data:text/javascript,${encodeURIComponent(source.replace(relative, '$1"$2";'))}`;
  for (const [, , needed] of source.matchAll(relative)) {
    if (!imports[needed]) await bundled(needed, imports);
  }
  return imports;
}

/**
 * The frame at each stop. One that is too slow, or refused, is left out.
 * @param {import("./session.js").Session} session
 * @param {SliderSpec} slider
 * @param {(fraction: number) => void} report
 */
async function sweep(session, slider, report) {
  const [state, stride] = [session.base, Math.ceil(slider.texts.length / MOST_STOPS)];
  const stops = slider.texts.filter((text, i) => i % stride === 0 || text === slider.text);
  /** @type {Map<string, Frame>} */
  const found = new Map();
  for (const [done, text] of stops.entries()) {
    const wanted = { ...state, [slider.name]: text };
    while (session.frames.request) await session.frames.request;
    if (!session.frames.get(wanted)) await session.frames.ask([wanted], "export");
    const frame = session.frames.get(wanted);
    if (frame && !frame.problem) found.set(text, frame);
    report((done + 1) / stops.length);
  }
  return found;
}

/**
 * @param {import("./stage.js").Stage} stage
 * @param {(fraction: number) => void} report
 */
export async function asHtml(stage, report) {
  // The slider is that of the last full run, and the frame on screen may be ahead of it.
  const { base, slider } = stage.session;
  const frame = stage.session.frames.get(base);
  const frames = slider ? await sweep(stage.session, slider, report) : new Map();
  if (frame) frames.set(slider?.text ?? "", frame);
  const kept = (/** @type {string} */ _, /** @type {number} */ i) => frames.has(slider?.texts[i]);
  const stops = slider && { texts: slider.texts.filter(kept), labels: slider.labels.filter(kept) };
  const content = { frames: [...frames], slider: slider && { ...slider, ...stops } };
  const json = (/** @type {unknown} */ value) => JSON.stringify(value).replaceAll("<", "\\u003c");
  const { text, background } = lookOf(stage.element);
  const title = document.title.replace(/[<&]/g, " ");
  const page = `<!doctype html><html lang="en"><meta charset="utf-8"><title>${title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>${await fetched("live.css")}</style>
<body class="live-standalone" style="color:${text};--st-background-color:${background}">
<script>${(await fetched("plotly.min.js")).replaceAll("</script", "<\\/script")}</script>
<script type="importmap">${json({ imports: await bundled("offline.js") })}</script>
<script type="module">import { show } from "offline.js"; show(${json(content)});</script>`;
  return new Blob([page], { type: "text/html" });
}

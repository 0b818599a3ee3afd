// The entry point of the component. Each script run calls `mount` again for each instance.
//
// An instance has one of these roles: "stage" is the figure, "delivery" carries a frame to it,
// "slider" is a control, "downloads" is the row of buttons, and "more" is the rest of the caption.
// The lessons have a single instance, whose role is "reader". Every page has a "backup".

import { loadFigureAssets } from "./assets.js";
import { mountBackup } from "./backup.js";
import { createElement, setHtml } from "./dom.js";
import { addDownloads } from "./downloads.js";
import { LivePage } from "./page.js";
import { Slider } from "./slider.js";
import { asHtml } from "./standalone.js";

/** @type {LivePage | null} */
let page = null;
/**
 * The instances that were mounted before their page's stage, each with the function that attaches
 * it.
 * @type {Map<HTMLElement, () => void>}
 */
const waiting = new Map();
/** @type {WeakMap<HTMLElement, LivePage>} The page for which each instance's content was built. */
const builtFor = new WeakMap();
/** @type {WeakMap<HTMLElement, Slider>} */
const sliders = new WeakMap();

document.documentElement.classList.toggle("qmc-embedded", window.top !== window);

/** @param {Mount} instance */
export async function mount(instance) {
  const parent = instance.parentElement;
  const data = JSON.parse(new TextDecoder().decode(instance.data));
  if (data.role === "backup") return mountBackup(instance, data);
  if (data.role === "reader") return (await import("./reader/explorer.js")).mount(instance, data);
  await loadFigureAssets();
  if (data.role === "stage" && parent.isConnected) return mountStage(instance, data);
  const attach = () => page && parent.isConnected && mountPart(page, instance, data);
  if (page?.parent.isConnected) attach();
  else waiting.set(parent, attach);
}

/**
 * @param {Mount} instance
 * @param {Json} data
 */
function mountStage({ parentElement, setStateValue }, { token, run, keys, acknowledged }) {
  if (page?.parent !== parentElement) {
    page?.teardown.abort();
    page = new LivePage(parentElement);
    page.session.commits = acknowledged;
  }
  page.keys = keys;
  page.session.sendCommit = (commit) => setStateValue("commit", commit);
  page.session.begin(token, run);
  page.fit();
  for (const attach of waiting.values()) attach();
  waiting.clear();
}

/**
 * Create or update an instance that is not the stage.
 * @param {LivePage} owner
 * @param {Mount} instance
 * @param {Json} data
 */
function mountPart(owner, { parentElement: parent }, data) {
  const { session, stage } = owner;
  const isNew = builtFor.get(parent) !== owner;
  builtFor.set(parent, owner);
  if (isNew) parent.replaceChildren();
  if (data.role === "delivery") {
    session.deliver(/** @type {Delivery} */ (data));
  } else if (data.role === "slider") {
    const spec = /** @type {SliderSpec} */ (data);
    if (isNew) sliders.set(parent, new Slider(parent, session, spec));
    else sliders.get(parent)?.set(spec);
  } else if (data.role === "downloads" && isNew) {
    const help = "Save one file whose main slider works offline";
    addDownloads(parent, stage, ["HTML", help, (report) => asHtml(stage, report)]);
  } else if (data.role === "more" && isNew) {
    stage.captionRest = createElement("div", "live-text", parent);
    setHtml(stage.captionRest, stage.drawn?.more ?? "");
  }
}

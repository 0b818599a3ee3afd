// The stage in a Streamlit page: its height, its theme and the keys of a presentation.

import { Session } from "./session.js";
import { Stage } from "./stage.js";

const BELOW_REM = 2.6; // for the row of downloads
const LEAST_HEIGHT = 380;

export class LivePage {
  session = new Session();
  /** @type {Record<string, State>} What each key sets, in a presentation. */
  keys = {};
  leaving = new AbortController();

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.parent = parent;
    this.stage = new Stage(parent, this.session);
    const { signal } = this.leaving;
    const sizes = new ResizeObserver(() => this.fit());
    sizes.observe(parent.closest("[data-testid=stMainBlockContainer]") ?? parent);
    const theme = new MutationObserver(() => this.stage.update(true));
    theme.observe(parent.closest(".stApp") ?? parent, { attributeFilter: ["class"] });
    addEventListener("resize", () => this.fit(), { signal });
    addEventListener("keydown", (event) => this.key(event), { signal, capture: true });
    signal.addEventListener("abort", () => {
      sizes.disconnect();
      theme.disconnect();
      for (const panel of this.stage.panels.splice(0)) panel.remove();
    });
  }

  /** The stage reaches from where it starts to the foot of the window. */
  fit() {
    const scrolled = this.parent.closest("[data-testid=stMain]")?.scrollTop ?? 0;
    const top = this.parent.getBoundingClientRect().top + scrolled;
    const rem = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    const below = Object.keys(this.keys).length ? rem / 2 : BELOW_REM * rem;
    const height = Math.max(Math.floor(innerHeight - top - below), LEAST_HEIGHT);
    this.stage.element.style.setProperty("--stage-height", `${height}px`);
  }

  /** @param {KeyboardEvent} event */
  key(event) {
    const values = this.keys[event.key];
    if (!values || !this.parent.isConnected) return;
    event.preventDefault(); // Page Down would also scroll, or move a slider.
    event.stopPropagation();
    Object.assign(this.session.edits, values);
    this.session.commit();
    this.session.announce();
  }
}

// The buttons that save the figure.

import { make } from "./dom.js";
import { asPng, asSvg } from "./picture.js";
import { asHtml } from "./standalone.js";

/**
 * @param {HTMLElement} parent
 * @param {import("./stage.js").Stage} stage
 */
export function addDownloads(parent, stage) {
  const row = make("div", "live-downloads", parent);
  /** @type {[string, string, (report: (fraction: number) => void) => Promise<Blob>][]} */
  const formats = [
    ["SVG", "The whole figure, as a drawing", () => asSvg(stage)],
    ["PNG", "The whole figure, as a picture", () => asPng(stage)],
    ["HTML", "One file whose main slider works offline", (report) => asHtml(stage, report)],
  ];
  for (const [format, help, build] of formats) {
    const button = make("button", "", row);
    button.textContent = format;
    button.title = help;
    button.addEventListener("click", async () => {
      const name = `${stage.drawn?.name}.${format.toLowerCase()}`;
      button.disabled = true;
      status.textContent = "";
      try {
        const blob = await build((fraction) => {
          status.textContent = `${Math.round(100 * fraction)}%`;
        });
        const link = Object.assign(make("a", ""), { href: URL.createObjectURL(blob) });
        link.download = name;
        link.click();
        setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
        status.textContent = "";
      } catch (error) {
        status.textContent = error instanceof Error ? error.message : String(error);
      }
      button.disabled = false;
    });
  }
  const status = make("span", "", row);
  status.role = "status";
}

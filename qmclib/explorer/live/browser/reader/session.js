// A session whose frames are all known in advance, so that a commit needs no server.

import { Session } from "../session.js";
import { unpacker } from "./pack.js";
import { completeSetting, nearestStop, settingNumber } from "./settings.js";

/** Besides "change", it dispatches a "commit" event whenever a gesture has ended. */
export class PackedSession extends Session {
  /**
   * @param {FigureSpec} figure
   * @param {Pack} pack
   */
  constructor(figure, pack) {
    super();
    this.figure = figure;
    const frameWithNumber = unpacker(pack);
    this.frameAt = (/** @type {State} */ state) =>
      frameWithNumber(settingNumber(figure, completeSetting(figure, state)));
    this.frames.get = this.frameAt;
    this.sendCommit = (/** @type {{ values: State }} */ { values }) => {
      this.committed = { ...this.committed, ...values };
      this.edits = {};
      this.dispatchEvent(new Event("commit"));
      this.refresh();
    };
  }

  /** @param {State} values */
  edit(values) {
    /** @type {State} */
    const stops = {};
    for (const control of this.figure.controls.filter(({ name }) => name in values)) {
      const { stop } = nearestStop(control, values[control.name]);
      if (stop !== undefined) stops[control.name] = stop;
    }
    super.edit(stops);
  }

  /**
   * Show a setting that no gesture has chosen.
   * @param {State} setting
   */
  jump(setting) {
    clearTimeout(this.commitTimer);
    this.commitTimer = undefined;
    this.committed = setting;
    this.edits = {};
    this.isDragging = this.isFromGesture = false;
    this.targetChanged();
  }
}

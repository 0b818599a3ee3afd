// This script runs before the page's own. It watches the page, so that the driver can wait until
// the page has answered an action instead of sleeping. It changes nothing that the page does.
(() => {
  // Streamlit delays some messages by timers, all shorter than this. Longer timers, such as those
  // of heartbeats, are not a part of the answer to an action.
  const SHORT_TIMER_MS = 250;
  // Polling at each screen refresh would keep the browser painting while the server works.
  const POLL_MS = 25;
  // The first byte of a request to run the script: field 11 of Streamlit's protobuf `BackMsg`.
  const RERUN_TAG = (11 << 3) | 2;

  const { setTimeout, clearTimeout } = window;
  const shortTimers = new Set();
  let requestedRuns = 0;
  // The number of WebSockets over which a run has been requested.
  let connections = 0;
  let lastSocket = null;
  const newestRuns = new Map(); // Each session of the server numbers its own runs.
  let framesDrawn = 0;
  // Whether a run has been requested that has not yet reached the live figure.
  let awaitsRun = false;
  // Whether the stage's attributes are older than the last gesture or the start of the last run.
  let awaitsStage = false;

  window.setTimeout = (callback, delay, ...values) => {
    if (typeof callback !== "function" || delay > SHORT_TIMER_MS) {
      return setTimeout(callback, delay, ...values);
    }
    const timer = setTimeout(() => {
      shortTimers.delete(timer);
      callback(...values);
    }, delay);
    shortTimers.add(timer);
    return timer;
  };
  window.clearTimeout = (timer) => {
    shortTimers.delete(timer);
    clearTimeout(timer);
  };

  const { send } = WebSocket.prototype;
  WebSocket.prototype.send = function (message) {
    if (message[0] === RERUN_TAG) {
      requestedRuns += 1;
      if (this !== lastSocket) connections += 1;
      lastSocket = this;
      awaitsRun = true;
    }
    return send.call(this, message);
  };

  // The live figure's session announces the start of each run by an event on itself.
  const { dispatchEvent } = EventTarget.prototype;
  EventTarget.prototype.dispatchEvent = function (event) {
    if (this?.startedRun > (newestRuns.get(this?.frames?.token) ?? 0)) {
      newestRuns.set(this.frames.token, this.startedRun);
      awaitsRun = false;
      awaitsStage = true;
    }
    return dispatchEvent.call(this, event);
  };

  addEventListener("reader-mounted", () => {
    awaitsRun = false;
  });

  addEventListener("live-wanted", () => {
    awaitsStage = true;
  });
  addEventListener("live-frame", (event) => {
    window.frame = event.detail;
    framesDrawn += 1;
  });
  // The stage sets this attribute whenever it has caught up, even if the value stays the same.
  new MutationObserver(() => {
    awaitsStage = false;
  }).observe(document, { subtree: true, attributeFilter: ["data-settled"] });

  const has = (selector) => document.querySelector(selector) !== null;
  const afterPaint = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

  // The pages of the website run without Streamlit.
  const streamlitConditions = () => ({
    "the requested run has begun": requestedRuns > 0 && !awaitsRun,
    "the run has ended": has("[data-test-script-state=notRunning]"),
    "the widgets are loaded": !has("[data-testid=stSkeleton]"),
  });

  // Each condition lists what must be true, so that a timeout can say what was not.
  const conditions = {
    drawn: (mayWait) => ({
      "the stage has seen the gesture": !awaitsStage,
      "the frame is drawn": has(".live-stage[aria-busy=false]") || (mayWait && has(".live-held")),
    }),
    settled: () =>
      has("[data-testid=stException]")
        ? {}
        : {
            ...(has("main.reader") ? {} : streamlitConditions()),
            "the fonts are loaded": document.fonts.status === "loaded",
            "no short timer is pending": shortTimers.size === 0,
            "the chapter is loaded": !has(".reader:is([aria-busy=true], [data-loaded=false])"),
            "the figures are at rest":
              !awaitsStage &&
              has(".live-stage, .reader[data-loaded=true], .reader-failure") &&
              !has(".live-stage:not([aria-busy=false][data-settled=true])"),
          },
  };

  /** Wait for a condition. Return the parts of it that are still false when the time is up. */
  async function waitUntil(name, argument, timeoutMs) {
    const unmet = () =>
      Object.entries(conditions[name](argument)).flatMap(([part, holds]) => (holds ? [] : [part]));
    const deadline = performance.now() + timeoutMs;
    let parts;
    do {
      parts = unmet();
      if (parts.length) {
        await new Promise((done) => setTimeout(done, POLL_MS));
        continue;
      }
      // A change of size is noticed in one screen refresh, and the figure is redrawn in the next.
      const before = framesDrawn;
      await afterPaint();
      await afterPaint();
      parts = framesDrawn === before ? unmet() : ["the figure is not being redrawn"];
    } while (parts.length && performance.now() < deadline);
    return parts;
  }

  window.observer = { waitUntil, afterPaint, connections: () => connections };
})();

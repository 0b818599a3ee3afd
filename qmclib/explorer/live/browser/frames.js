// The frames that this browser holds, and asking Python for more, one request at a time.

const MOST_FRAMES = 400;
const MOST_ASKED = 24;
const LOST_AFTER_MS = 15_000;

/** @param {State} state */
export function keyOf(state) {
  return JSON.stringify(Object.entries(state).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export class Frames {
  /** @type {Map<string, Frame | null>} Null for a frame that is too slow to follow the hand. */
  held = new Map();
  /** What the server knows this visitor by. An exported file has none. */
  token = "";
  /** @type {Promise<unknown> | null} */
  request = null;

  /** @param {State} state */
  get(state) {
    return this.held.get(keyOf(state));
  }

  /**
   * @param {State} state
   * @param {Frame | null} frame
   */
  keep(state, frame) {
    const key = keyOf(state);
    const known = frame ?? this.held.get(key) ?? null;
    this.held.delete(key);
    this.held.set(key, known);
    for (const oldest of this.held.keys()) {
      if (this.held.size <= MOST_FRAMES) break;
      this.held.delete(oldest);
    }
  }

  /**
   * Ask for some states, and keep the frames that come. Without an answer, the first is null.
   * @param {State[]} wanted
   * @param {Need} need
   */
  ask(wanted, need) {
    const states = wanted.slice(0, MOST_ASKED);
    const body = JSON.stringify({ token: this.token, states, need });
    const options = { method: "POST", body, signal: AbortSignal.timeout(LOST_AFTER_MS) };
    const request = fetch(new URL("../frames", import.meta.url), options)
      .then((response) => response.json())
      .catch(() => [null])
      .then((/** @type {(Frame | null)[]} */ frames) => {
        this.request = null;
        frames.slice(0, states.length).forEach((frame, index) => {
          // A frame that is too slow to send ahead may still be quick enough when it is needed.
          if (frame || (need !== "ahead" && index === 0)) this.keep(states[index], frame);
        });
        return frames;
      });
    this.request = request;
    return request;
  }
}

// The browser's cache of frames, and its requests to Python for more.

// The cache holds enough frames for all the prefetched stops of about three sliders.
const MAX_CACHED_FRAMES = 400;
// The server refuses longer requests: this equals MAX_STATES in ../previews.py.
const MAX_STATES_PER_REQUEST = 24;
// This is well above the server's deadline for a preview, so a slower request is taken as lost.
const REQUEST_TIMEOUT_MS = 15_000;

/**
 * Return a text that identifies a state, whatever the order of its parameters.
 * @param {State} state
 */
export function keyOf(state) {
  return JSON.stringify(Object.entries(state).sort(([a], [b]) => (a < b ? -1 : 1)));
}

export class FrameCache {
  /**
   * The frames, oldest first. Null marks a state that is too slow to preview.
   * @type {Map<string, Frame | null>}
   */
  byState = new Map();
  /** The secret that identifies this visitor to the server. An exported file has none. */
  token = "";
  /** @type {Promise<unknown> | null} The request in progress. Callers start only one at a time. */
  request = null;

  /**
   * Return the state's frame, null if it is too slow, or undefined if it is not known yet.
   * @param {State} state
   */
  get(state) {
    return this.byState.get(keyOf(state));
  }

  /**
   * Store a frame, and evict the oldest if the cache is full. Null never replaces a frame.
   * @param {State} state
   * @param {Frame | null} frame
   */
  store(state, frame) {
    const key = keyOf(state);
    const entry = frame ?? this.byState.get(key) ?? null;
    this.byState.delete(key);
    this.byState.set(key, entry);
    for (const oldest of this.byState.keys()) {
      if (this.byState.size <= MAX_CACHED_FRAMES) break;
      this.byState.delete(oldest);
    }
  }

  /** Let the states that were too slow be tried again. The server may only have been busy. */
  forgetSlowStates() {
    for (const [key, frame] of this.byState) if (!frame) this.byState.delete(key);
  }

  /**
   * Request the frames of some states, and store those that arrive. A failed request counts as a
   * first frame that is too slow.
   * @param {State[]} wanted
   * @param {Need} need
   */
  fetchFrames(wanted, need) {
    const states = wanted.slice(0, MAX_STATES_PER_REQUEST);
    const body = JSON.stringify({ token: this.token, states, need });
    const options = { method: "POST", body, signal: AbortSignal.timeout(REQUEST_TIMEOUT_MS) };
    const request = fetch(new URL("../frames", import.meta.url), options)
      .then((response) => response.json())
      .catch(() => [null])
      .then((/** @type {(Frame | null)[]} */ frames) => {
        this.request = null;
        frames.slice(0, states.length).forEach((frame, index) => {
          // A frame that is too slow to prefetch may still be quick enough when it is needed.
          if (frame || (need !== "ahead" && index === 0)) this.store(states[index], frame);
        });
        return frames;
      });
    this.request = request;
    return request;
  }
}

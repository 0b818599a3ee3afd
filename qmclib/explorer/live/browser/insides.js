// Guarding the use of plotly.js's private data, which any version may change. After one failure,
// the page uses only Plotly's public calls, which are slower.

let hasFailed = false;

/**
 * Return the result of an action that uses private data, or undefined if this or any earlier action
 * has thrown.
 * @template Result
 * @param {() => Result} action
 */
export function tryInsides(action) {
  if (hasFailed) return undefined;
  try {
    return action();
  } catch (error) {
    hasFailed = true;
    console.warn("Figures are now drawn more slowly, as plotly.js differs from ours.", error);
    return undefined;
  }
}

/**
 * Throw unless an object has fields of these types. Using a field that Plotly has renamed might
 * otherwise give a wrong drawing instead of an error.
 * @param {Json} owner
 * @param {Record<string, string>} types The result of `typeof` for each field, by its name.
 */
export function requireFields(owner, types) {
  for (const [name, type] of Object.entries(types)) {
    if (typeof owner[name] !== type) throw new TypeError(`Plotly has no ${type} named ${name}.`);
  }
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Element} [parent]
 */
export function make(tag, className, parent) {
  const element = document.createElement(tag);
  element.className = className;
  parent?.append(element);
  return element;
}

/** @type {WeakMap<Element, string>} */
const written = new WeakMap();

/**
 * Set HTML that Python has made safe, unless it is there already.
 * @param {Element} element
 * @param {string} html
 */
export function write(element, html) {
  if (written.get(element) === html) return;
  written.set(element, html);
  element.innerHTML = html;
}

/**
 * Make or remove items until there are `count`.
 * @template {{remove(): void}} Item
 * @param {Item[]} items
 * @param {number} count
 * @param {(index: number) => Item} create
 */
export function resize(items, count, create) {
  while (items.length > count) items.pop()?.remove();
  while (items.length < count) items.push(create(items.length));
}

/** Makes elements. A string always becomes a text node, so nothing that a machine sends can become markup. */

/** @typedef {Node | string | false | undefined} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string> | string} [attributes] Or only its class.
 * @param {(Child | Child[])[]} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children.flat());
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @type {WeakMap<Element, string>} */
const shownFacts = new WeakMap();

/**
 * Replaces an element's content, unless it was made from the same facts. The focus stays on the same control or link.
 * @param {Element} element
 * @param {unknown} facts
 * @param {() => Child | Child[]} make
 */
export function show(element, facts, make) {
  const key = JSON.stringify([facts]);
  if (shownFacts.get(element) === key) return;
  shownFacts.set(element, key);
  const focused = element.contains(document.activeElement) && document.activeElement;
  element.replaceChildren();
  fill(element, {}, [make()].flat());
  if (!(focused instanceof HTMLElement)) return;
  const twin = [...element.querySelectorAll("a")].find(
    (it) => it.getAttribute("href") === focused.getAttribute("href"),
  );
  (focused.isConnected ? focused : twin)?.focus({ preventScroll: true });
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {Record<string, string> | string} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  const pairs = Object.entries(typeof attributes === "string" ? { class: attributes } : attributes);
  for (const [name, value] of pairs) element.setAttribute(name, value);
  for (const child of children) if (child) element.append(child);
  return element;
}

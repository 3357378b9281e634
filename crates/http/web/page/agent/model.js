/** The device model, from a probe. */

/** @import { Header, Reply } from "./api.js" */

/**
 * @typedef {object} Model
 * @property {Header} header
 * @property {Device[]} devices The machines by name, and then the Agent device.
 * @property {Device[]} machines
 * @property {Map<string, Item>} items By id.
 */

/**
 * @typedef {object} Device
 * @property {string} uuid
 * @property {string} name
 * @property {boolean} isAgent
 * @property {string} make Its manufacturer and model.
 * @property {string} description
 * @property {Component[]} components Itself and all below it, each before its children.
 * @property {Item[]} items
 */

/**
 * @typedef {object} Component
 * @property {string} id
 * @property {string} type
 * @property {string} name
 * @property {Component | undefined} parent
 * @property {Component[]} children
 * @property {Item[]} items
 */

/**
 * @typedef {object} Item
 * @property {string} id
 * @property {string} name
 * @property {string} category
 * @property {string} type
 * @property {string} subType
 * @property {string} statistic
 * @property {string} units
 * @property {string} representation
 * @property {number} rate The samples in a second of a time series, or 0.
 * @property {Component} component
 * @property {Device} device
 */

/** Puts "Mill 2" before "Mill 10". */
export const naturally = new Intl.Collator(undefined, { numeric: true }).compare;

/**
 * @param {Reply} probe
 * @returns {Model}
 */
export function readModel({ header, root }) {
  const devices = below(root, "Devices").map(readDevice);
  devices.sort((a, b) => Number(a.isAgent) - Number(b.isAgent) || naturally(a.name, b.name));
  const items = new Map(devices.flatMap((device) => device.items).map((item) => [item.id, item]));
  return { header, devices, items, machines: devices.filter((device) => !device.isAgent) };
}

/**
 * An element's children of one name.
 * @param {Element | undefined} element
 * @param {string} name
 */
export function named(element, name) {
  return [...(element?.children ?? [])].filter((child) => child.localName === name);
}

/**
 * The members of one of an element's lists, such as `DataItems`.
 * @param {Element | undefined} element
 * @param {string} list
 */
export function below(element, list) {
  return named(element, list).flatMap((holder) => [...holder.children]);
}

/**
 * @param {Element | undefined} element
 * @param {string} name
 */
export function attribute(element, name) {
  return element?.getAttribute(name) ?? "";
}

/** @param {Element} element */
function readDevice(element) {
  const [description] = named(element, "Description");
  /** @type {Device} */
  const device = {
    uuid: attribute(element, "uuid"),
    name: attribute(element, "name") || attribute(element, "uuid"),
    isAgent: element.localName === "Agent",
    make: `${attribute(description, "manufacturer")} ${attribute(description, "model")}`.trim(),
    description: description?.textContent?.trim() ?? "",
    components: [],
    items: [],
  };
  readComponent(element, device, undefined);
  return device;
}

/**
 * @param {Element} element
 * @param {Device} device
 * @param {Component | undefined} parent
 */
function readComponent(element, device, parent) {
  const [id, name] = [attribute(element, "id"), attribute(element, "name")];
  /** @type {Component} */
  const component = { id, name, parent, type: element.localName, children: [], items: [] };
  device.components.push(component);
  for (const each of below(element, "DataItems")) {
    const item = {
      id: attribute(each, "id"),
      name: attribute(each, "name"),
      category: attribute(each, "category"),
      type: attribute(each, "type"),
      subType: attribute(each, "subType"),
      statistic: attribute(each, "statistic"),
      units: attribute(each, "units"),
      representation: attribute(each, "representation"),
      rate: Number(attribute(each, "sampleRate")) || 0,
      component,
      device,
    };
    component.items.push(item);
    device.items.push(item);
  }
  component.children = below(element, "Components").map((child) => readComponent(child, device, component));
  return component;
}

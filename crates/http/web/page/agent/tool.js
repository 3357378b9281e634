/** Cutting tools, from an Assets document (Part 4.1). */

import { attribute, below, named } from "./model.js";

/**
 * @typedef {object} Tool
 * @property {string} id
 * @property {string} machine Its device's uuid.
 * @property {string} description
 * @property {string} number What programs call it.
 * @property {string} holder The kind of its location, such as POT.
 * @property {string} position
 * @property {string[]} statuses
 * @property {Life[]} lives
 * @property {Measurement[]} measurements
 */

/**
 * @typedef {object} Life Its numbers are NaN where they are not known.
 * @property {string} type
 * @property {string} item The indices of its cutting item, or nothing for the whole tool.
 * @property {number} value
 * @property {number} left
 * @property {number} whole
 * @property {number} warning How much is left when the warning is due.
 * @property {"good" | "warn" | "fault"} state
 */

/**
 * @typedef {object} Measurement Its numbers are NaN where they are not given.
 * @property {string} type
 * @property {string} code
 * @property {string} item
 * @property {string} units
 * @property {number} value
 * @property {number} nominal
 * @property {number} minimum
 * @property {number} maximum
 */

/** @param {Element} root */
export function readTools(root) {
  const tools = below(root, "Assets").filter((asset) => asset.localName === "CuttingTool");
  return tools.map(readTool);
}

/**
 * How far a measurement is above its maximum, or negative below its minimum, or 0.
 * @param {Measurement} measurement
 */
export function excess({ value, minimum, maximum }) {
  return value > maximum ? value - maximum : value < minimum ? value - minimum : 0;
}

/** @param {Tool} tool */
export function needsAttention({ statuses, lives, measurements }) {
  return (
    statuses.some((status) => status === "BROKEN" || status === "EXPIRED") ||
    lives.some(({ state }) => state !== "good") ||
    measurements.some(excess)
  );
}

/**
 * @param {Element} element
 * @returns {Tool}
 */
function readTool(element) {
  const [cycle] = named(element, "CuttingToolLifeCycle");
  const [location] = named(cycle, "Location");
  const owners = [cycle, ...below(cycle, "CuttingItems")];
  return {
    id: attribute(element, "assetId"),
    machine: attribute(element, "deviceUuid"),
    description: text(named(element, "Description")[0]),
    number: text(named(cycle, "ProgramToolNumber")[0]),
    holder: attribute(location, "type"),
    position: text(location),
    statuses: below(cycle, "CutterStatus").map(text),
    lives: owners.flatMap((owner) =>
      [...named(owner, "ToolLife"), ...named(owner, "ItemLife")].map((life) => readLife(life, owner)),
    ),
    measurements: owners.flatMap((owner) => below(owner, "Measurements").map((each) => readMeasurement(each, owner))),
  };
}

/**
 * @param {Element} element
 * @param {Element} owner
 * @returns {Life}
 */
function readLife(element, owner) {
  const direction = attribute(element, "countDirection");
  const sign = direction === "UP" ? 1 : direction === "DOWN" ? -1 : NaN;
  const start = number(attribute(element, "initial"), sign > 0 ? 0 : NaN);
  /** Controls send a bound of 0 for a life that counts up from 0 and that they don't manage. */
  const bound = (/** @type {number} */ given) => (given === 0 && sign > 0 && start === 0 ? NaN : given);
  const end = bound(number(attribute(element, "limit"), sign < 0 ? 0 : NaN));
  const [value, warning] = [number(text(element)), bound(number(attribute(element, "warning")))];
  const left = Math.max(0, (end - value) * sign);
  return {
    type: attribute(element, "type"),
    item: attribute(owner, "indices"),
    value,
    left,
    whole: (end - start) * sign,
    warning: (end - warning) * sign,
    state: left === 0 ? "fault" : (warning - value) * sign <= 0 ? "warn" : "good",
  };
}

/**
 * @param {Element} element
 * @param {Element} owner
 * @returns {Measurement}
 */
function readMeasurement(element, owner) {
  const type = element.localName;
  const standard = /Angle$|^ToolOrientation$/.test(type) ? "DEGREE" : type === "Weight" ? "GRAM" : "MILLIMETER";
  return {
    type,
    code: attribute(element, "code"),
    item: attribute(owner, "indices"),
    units: attribute(element, "units") || (element.prefix ? "" : standard),
    value: number(text(element)),
    nominal: number(attribute(element, "nominal")),
    minimum: number(attribute(element, "minimum")),
    maximum: number(attribute(element, "maximum")),
  };
}

/** @param {Element | undefined} element */
function text(element) {
  return element?.textContent?.trim() ?? "";
}

/** @param {string} given */
function number(given, absent = NaN) {
  return given.trim() ? Number(given) : absent;
}

/** Observations, and how each changes what is current for its data item. */

import { attribute } from "./model.js";

/** @import { Reply } from "./api.js" */
/** @import { Item, Model } from "./model.js" */

/** @typedef {string | Map<string, string>} Entry A data set's value, or a table's row. */

/**
 * @typedef {object} Observation
 * @property {Item} item
 * @property {bigint} sequence
 * @property {number} time In milliseconds since 1970.
 * @property {string | null} text `null` for UNAVAILABLE.
 * @property {string} [level] "Normal", "Warning" or "Fault".
 * @property {string} [code] The native code.
 * @property {string} [conditionId]
 * @property {string} [qualifier]
 * @property {number} [rate]
 * @property {boolean} [reset]
 * @property {Map<string, Entry | null>} [entries] `null` removes an entry.
 */

/**
 * A Streams document's observations, in sequence.
 * @param {Reply} reply
 * @param {Model} model
 */
export function readObservations({ root }, model) {
  /** @type {Observation[]} */
  const observations = [];
  for (const element of root.querySelectorAll("[dataItemId]")) {
    const item = model.items.get(attribute(element, "dataItemId"));
    if (item) observations.push(readObservation(element, item));
  }
  return observations.sort((a, b) => (a.sequence < b.sequence ? -1 : 1));
}

/**
 * What is current after one more observation: one value, or all of a condition's active ones.
 * @param {Observation[] | undefined} current The entries of a data set in it are changed in place.
 * @param {Observation} next
 * @returns {Observation[]}
 */
export function fold(current = [], next) {
  if (next.entries) {
    const entries = (next.reset ? undefined : current[0]?.entries) ?? new Map();
    for (const [key, entry] of next.entries) {
      if (entry === null) entries.delete(key);
      else entries.set(key, entry);
    }
    return [{ ...next, entries }];
  }
  if (next.item.category !== "CONDITION" || next.text === null) return [next];
  const active = current.filter(isAlarm);
  const identity = identityOf(next);
  const others = active.filter((each) => identityOf(each) !== identity);
  if (isAlarm(next)) return [...others, next];
  // Before 2.3 a normal condition could name only the code, and the schemas still allow it no more.
  const left = others.length < active.length ? others : active.filter((each) => each.code !== identity);
  return identity && left.length > 0 ? left : [next];
}

/** @param {Observation} observation */
export function isAlarm({ level }) {
  return level === "Fault" || level === "Warning";
}

/** @param {Observation} condition */
function identityOf({ conditionId, code }) {
  return conditionId || code;
}

/**
 * @param {Element} element
 * @param {Item} item
 */
function readObservation(element, item) {
  const isCondition = item.category === "CONDITION";
  const text = element.firstElementChild ? "" : (element.textContent ?? "");
  /** @type {Observation} */
  const observation = {
    item,
    sequence: BigInt(attribute(element, "sequence")),
    time: Date.parse(attribute(element, "timestamp")),
    text: (isCondition ? element.localName === "Unavailable" : text === "UNAVAILABLE") ? null : text,
  };
  if (observation.text === null) return observation;
  if (element.hasAttribute("nativeCode")) observation.code = attribute(element, "nativeCode");
  if (isCondition) {
    observation.level = element.localName;
    observation.conditionId = attribute(element, "conditionId");
    observation.qualifier = attribute(element, "qualifier");
  } else if (item.type === "ALARM" && attribute(element, "state") === "ACTIVE") {
    observation.level = /CRITICAL|ERROR/.test(attribute(element, "severity")) ? "Fault" : "Warning";
  } else if (item.representation === "TIME_SERIES") {
    observation.rate = Number(attribute(element, "sampleRate")) || item.rate;
  } else if (item.representation === "DATA_SET" || item.representation === "TABLE") {
    observation.reset = element.hasAttribute("resetTriggered");
    observation.entries = new Map([...element.children].map((entry) => [attribute(entry, "key"), readEntry(entry)]));
  }
  return observation;
}

/** @param {Element} entry */
function readEntry(entry) {
  if (attribute(entry, "removed") === "true") return null;
  if (!entry.firstElementChild) return entry.textContent ?? "";
  return new Map([...entry.children].map((cell) => [attribute(cell, "key"), cell.textContent ?? ""]));
}

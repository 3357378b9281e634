/** What matters most about a machine: is it there, is it running, and is anything wrong? */

import { isAlarm } from "../agent/observation.js";
import { h } from "./dom.js";
import { clipped, componentName, eventText, moment, words } from "./format.js";
import { mark, state } from "./marks.js";

/** @import { Adapter, Feed } from "../agent/feed.js" */
/** @import { Device } from "../agent/model.js" */
/** @import { Tone } from "./marks.js" */

/** @typedef {{ tone: Tone, text: string, where: string, time: number, item: string }} Alarm */

/**
 * @typedef {object} Summary
 * @property {[Tone, string]} availability
 * @property {[Tone, string]} adapter
 * @property {{ state: [Tone, string], path: string, since: number }[]} executions One for each path.
 * @property {string} program
 * @property {string} mode
 * @property {string} parts
 * @property {Alarm[]} alarms
 */

const TYPES = ["AVAILABILITY", "EXECUTION", "PROGRAM", "CONTROLLER_MODE", "PART_COUNT", "EMERGENCY_STOP", "ALARM"];

/** Selects all that a summary reads. */
export const SUMMARY_PATH = `//DataItem[@category="CONDITION" or ${TYPES.map((type) => `@type="${type}"`).join(" or ")}]`;

/**
 * @param {Feed} feed
 * @param {Device} device
 * @returns {Summary}
 */
export function summarize(feed, device) {
  /** @param {string} type */
  const all = (type) => device.items.filter((item) => item.type === type && item.category !== "CONDITION");
  /** The values of a type's data items, with only the first of the subtypes that has any. */
  const values = (/** @type {string} */ type, /** @type {string[]} */ ...subTypes) => {
    const known = all(type).flatMap((item) => feed.current(item).filter(({ text }) => text));
    const groups = subTypes.map((subType) => known.filter(({ item }) => item.subType === subType));
    return [...new Set((groups.find((group) => group.length > 0) ?? []).map(({ text }) => clipped(text ?? "")))];
  };
  const [available] = feed.current(all("AVAILABILITY")[0]);
  const availability = state("AVAILABILITY", available?.text);
  const paths = all("EXECUTION").flatMap((item) => feed.current(item).filter(({ text }) => text !== null));
  const executions = paths.map(({ item, text, time }) => ({
    state: state("EXECUTION", text),
    path: paths.length > 1 ? componentName(item.component) : "",
    since: time,
  }));
  /** @type {[Tone, string]} */
  const unknown = available?.text ? ["idle", "No execution state"] : availability;
  const adapters = feed.adapters?.filter(({ devices }) => devices.includes(device.uuid));
  const modes = values("CONTROLLER_MODE", "").map((mode) => (/^[A-Z_]+$/.test(mode) ? words(mode) : mode));
  return {
    availability,
    adapter: adapterState(adapters, Boolean(available?.text)),
    executions: executions.length > 0 ? executions : [{ state: unknown, path: "", since: available?.time ?? NaN }],
    program: values("PROGRAM", "", "ACTIVE", "MAIN").join(", "),
    mode: modes.join(", "),
    parts: values("PART_COUNT", "", "ALL", "GOOD").join(", "),
    alarms: alarmsOf(feed, device).sort(byUrgency),
  };
}

/** @param {Summary} summary */
export function isOffline({ availability, adapter }) {
  return availability[0] === "off" || adapter[0] === "warn";
}

/**
 * The one thing to say of a machine: its worst alarm, or else its execution.
 * @param {Summary} summary
 * @returns {[Tone, string]}
 */
export function headline({ alarms: [alarm], executions }) {
  if (alarm) return [alarm.tone, alarm.text];
  return (executions.find(({ state }) => state[0] === "run") ?? executions[0]).state;
}

/** @param {Record<string, string>} facts */
export function factList(facts) {
  const pairs = Object.entries(facts).map(([name, value]) => {
    return h("div", {}, h("dt", {}, name), h("dd", value ? { title: value } : "muted", value || "–"));
  });
  return h("dl", "facts", pairs);
}

/**
 * Faults first, and then the newest.
 * @param {Alarm} a
 * @param {Alarm} b
 */
export function byUrgency(a, b) {
  return Number(b.tone === "fault") - Number(a.tone === "fault") || b.time - a.time;
}

/** @param {Alarm} alarm */
export function alarmMark({ tone, text }) {
  return mark(tone, h("b", {}, tone === "fault" ? "Fault" : "Warning"), " ", text);
}

/** @param {Summary} summary */
export function executionMarks({ executions }) {
  return executions.map(({ state, path, since }) => {
    const note = [path, moment(since) && `since ${moment(since)}`].filter(Boolean).join(", ");
    return h("p", "execution", mark(...state), h("small", {}, note));
  });
}

/**
 * @param {Adapter[] | undefined} adapters
 * @param {boolean} isAvailable
 * @returns {[Tone, string]}
 */
function adapterState(adapters, isAvailable) {
  if (!adapters) return ["off", "Adapter not known"];
  if (adapters.length === 0) return isAvailable ? ["good", "Fed directly"] : ["off", "No adapter"];
  const up = adapters.filter(({ connected }) => connected).length;
  if (adapters.length === 1) return up ? ["good", "Adapter connected"] : ["warn", "Adapter disconnected"];
  return [up === adapters.length ? "good" : "warn", `${up} of ${adapters.length} adapters connected`];
}

/**
 * @param {Feed} feed
 * @param {Device} device
 */
function alarmsOf(feed, device) {
  /** @type {Alarm[]} */
  const alarms = [];
  for (const item of device.items) {
    for (const each of feed.current(item)) {
      const isStop = item.type === "EMERGENCY_STOP" && each.text === "TRIGGERED";
      if (!isStop && !isAlarm(each)) continue;
      const [text, where] = [isStop ? "Emergency stop" : eventText(each), componentName(item.component)];
      alarms.push({ tone: each.level === "Warning" ? "warn" : "fault", text, where, time: each.time, item: item.id });
    }
  }
  return alarms;
}

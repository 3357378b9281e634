/** Names, numbers and times as people read them. */

/** @import { Component, Item } from "../agent/model.js" */
/** @import { Entry, Observation } from "../agent/observation.js" */

const NUMBER = new Intl.NumberFormat("en", { maximumSignificantDigits: 10, useGrouping: false });
const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: "medium", hourCycle: "h23" });
const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "medium" });
const ACRONYMS = /\b(ac|dc|id|plc|uri|uuid)\b/gi;
/** Longer text is cut, so that one value can't take over the page. */
const LONGEST_TEXT = 2000;

/**
 * `PATH_FEEDRATE` and `PathFeedrate` give "Path feedrate".
 * @param {string} name
 */
export function words(name) {
  const spaced = name.replace(/^\w+:/, "").replace(/([a-z])([A-Z])|_/g, "$1 $2");
  const sentence = spaced.charAt(0).toUpperCase() + spaced.slice(1).toLowerCase();
  return sentence.replace(ACRONYMS, (word) => word.toUpperCase()).replace("Mtconnect", "MTConnect");
}

/** @param {Item} item */
export function itemName({ category, type, subType, statistic }) {
  // An axis often has both a load and a condition of its load.
  const name = category === "CONDITION" ? `${words(type)} condition` : words(type);
  return [name, ...[subType, statistic].filter(Boolean).map((each) => words(each).toLowerCase())].join(", ");
}

/**
 * Its type, and its name if that says more.
 * @param {Component} component
 */
export function componentName({ type, name, parent }) {
  if (!parent) return "Machine";
  return !name || (words(type).toLowerCase().includes(words(name).toLowerCase()) && name.length > 3)
    ? words(type)
    : `${words(type)} ${name}`;
}

/** @param {number} value */
export function number(value) {
  const size = Math.abs(value);
  if (Number.isNaN(value)) return "–";
  const text = size > 0 && (size < 1e-6 || size >= 1e12) ? value.toPrecision(4) : NUMBER.format(value + 0);
  return text.replace(/^-/, "−");
}

/**
 * @param {number} amount
 * @param {string} noun
 */
export function count(amount, noun) {
  return `${amount.toLocaleString("en")} ${noun}${amount === 1 ? "" : "s"}`;
}

/**
 * The local time, with its date unless that is today.
 * @param {number} time
 */
export function moment(time) {
  if (!Number.isFinite(time)) return "";
  const isToday = new Date(time).toDateString() === new Date().toDateString();
  return isToday ? CLOCK.format(time) : `${DAY.format(time)} ${CLOCK.format(time)}`;
}

/**
 * @param {number} milliseconds
 * @param {"exact" | "rough"} [detail]
 */
export function duration(milliseconds, detail = "exact") {
  const [seconds, isExact] = [Math.max(0, milliseconds) / 1000, detail === "exact"];
  if (seconds < 9.95 && isExact) return `${seconds.toFixed(seconds < 0.1 ? 3 : 1)} s`;
  const [whole, minutes, hours] = [1, 60, 3600].map((unit) => Math.floor(Math.round(seconds) / unit));
  if (minutes === 0) return `${whole} s`;
  if (hours === 0) return isExact ? `${minutes} min ${whole % 60} s` : `${minutes} min`;
  if (hours >= 48) return count(Math.floor(hours / 24), "day");
  return minutes % 60 ? `${hours} h ${minutes % 60} min` : `${hours} h`;
}

/** @param {string} text */
export function clipped(text) {
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}

/**
 * The numbers of a sample, a 3D sample or a time series.
 * @param {Observation} observation
 */
export function numbers({ text }) {
  return text?.trim() ? text.trim().split(/\s+/).map(Number) : [];
}

/** @param {Entry | null} entry */
export function entryText(entry) {
  if (entry instanceof Map) return [...entry].map(([key, cell]) => `${key} ${cell}`).join(" · ");
  return entry ?? "removed";
}

/**
 * One observation of an event or a condition, on one line.
 * @param {Observation} observation
 */
export function eventText({ item, text, code, level, qualifier, entries }) {
  if (text === null) return "Unavailable";
  if (entries) return clipped([...entries].map(([key, entry]) => `${key}: ${entryText(entry)}`).join(", ")) || "Empty";
  const told = text || (level && level !== "Normal" && `${words(item.type)} ${qualifier?.toLowerCase() ?? ""}`.trim());
  return clipped([code, told].filter(Boolean).join(" · "));
}

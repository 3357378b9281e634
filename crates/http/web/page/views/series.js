/** Turns a data item's observations into rows that are ordered by time. */

import { numbers } from "../parts/format.js";

/** @import { Observation } from "../agent/observation.js" */

/** A clock that steps back by more milliseconds than this was set, and what it stamped after that time is dropped. */
const JITTER = 2000;
const MOST_LINES = 6;

/**
 * Rows that grow with a history, each made once.
 * @template Row
 */
export class Series {
  /** @type {number[]} */
  times = [];
  /** @type {Row[]} */
  rows = [];
  /** @type {Observation[] | undefined} */
  #source;
  #taken = 0;
  #start;
  /** @type {(observation: Observation) => void} */
  #read = () => {};

  /** @param {(series: Series<Row>) => (observation: Observation) => void} start Makes what adds each one's rows. */
  constructor(start) {
    this.#start = start;
  }

  /**
   * Gives the times of the first and last rows.
   * @param {Observation[]} observations
   * @returns {[number, number] | undefined}
   */
  take(observations) {
    if (observations !== this.#source) {
      [this.#source, this.#taken, this.times, this.rows] = [observations, 0, [], []];
      this.#read = this.#start(this);
    }
    while (this.#taken < observations.length) this.#read(observations[this.#taken++]);
    return this.times.length > 0 ? [this.times[0], this.times[this.times.length - 1]] : undefined;
  }

  /**
   * @param {number} time
   * @param {Row} row
   */
  add(time, row) {
    if (Number.isNaN(time)) return;
    if ((this.times.at(-1) ?? time) > time + JITTER) this.times.length = this.rows.length = this.after(time);
    this.times.push(Math.max(time, this.times.at(-1) ?? time));
    this.rows.push(row);
  }

  /**
   * The index of the first row after a time.
   * @param {number} time
   */
  after(time) {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.times[middle] > time) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}

/**
 * Reads samples. Each row has a number for each line of the chart, and is empty for UNAVAILABLE.
 * @param {Series<number[]>} series
 * @param {string[]} lines The lines' names, to which a data set adds its keys.
 */
export function sampleReader(series, lines) {
  /** @param {Observation} observation */
  return (observation) => {
    const { item, text, time, entries, reset, rate } = observation;
    const last = series.rows.at(-1) ?? [];
    if (text === null) {
      // The last value holds up to the gap.
      if (last.length > 0 && item.representation !== "TIME_SERIES") series.add(time, last);
      series.add(time, []);
    } else if (entries) {
      const row = reset ? [] : [...last];
      for (const [key, entry] of entries) {
        const cells =
          entry instanceof Map ? [...entry].map(([cell, value]) => [`${key} ${cell}`, value]) : [[key, entry ?? ""]];
        lines.forEach((line, index) => line.startsWith(`${key} `) && typeof entry !== "string" && (row[index] = NaN));
        for (const [name, value] of cells) {
          if (value && !lines.includes(name) && lines.length < MOST_LINES) lines.push(name);
          if (lines.includes(name)) row[lines.indexOf(name)] = value ? Number(value) : NaN;
        }
      }
      series.add(time, row);
    } else if (item.representation === "TIME_SERIES") {
      // The timestamp is that of the last value. Without a rate they fill the time since the one before.
      const values = numbers(observation);
      const since = last.length > 0 ? time - (series.times.at(-1) ?? time) : 0;
      const step = rate ? 1000 / rate : Math.max(0, since) / values.length;
      values.forEach((value, index) => series.add(time - (values.length - 1 - index) * step, [value]));
    } else {
      series.add(time, numbers(observation));
    }
  };
}

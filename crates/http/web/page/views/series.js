/** Turns a data item's observations into rows that are ordered by time. */

import { numbers } from "../parts/format.js";

/** @import { Observation } from "../agent/observation.js" */

/** A clock that steps back by more milliseconds than this was set, and what it stamped after that time is dropped. */
const JITTER = 2000;
const MOST_LINES = 6;
/** A track is this many steps wide. Spans that touch are joined, so its path is bounded however fast the event is. */
export const STEPS = 600;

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

  /**
   * For each kind of row, how long it held between two times, and over which steps of a track.
   * @template Kind
   * @param {number} from
   * @param {number} to
   * @param {(row: Row) => Kind} kindOf
   */
  spans(from, to, kindOf) {
    /** @type {Map<Kind, { row: Row, time: number, steps: [number, number][] }>} */
    const kinds = new Map();
    /** @param {number} time */
    const step = (time) => Math.min(STEPS - 1, Math.floor((STEPS * (time - from)) / (to - from)));
    for (let index = Math.max(0, this.after(from) - 1); this.times[index] <= to; index++) {
      const [row, start, end] = [
        this.rows[index],
        Math.max(from, this.times[index]),
        Math.min(to, this.times[index + 1] ?? to),
      ];
      const kind = kinds.get(kindOf(row)) ?? { row, time: 0, steps: [] };
      const last = kind.steps.at(-1);
      if (last && step(start) <= last[1]) last[1] = step(end) + 1;
      else kind.steps.push([step(start), step(end) + 1]);
      kind.time += end - start;
      kinds.set(kindOf(row), kind);
    }
    return kinds;
  }
}

/**
 * An SVG path of bars on a track that is 1 high.
 * @param {[number, number][]} steps
 * @param {number} height
 */
export function outline(steps, height) {
  return steps.map(([start, end]) => `M${start} 1H${end}v-${height}H${start}z`).join("");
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

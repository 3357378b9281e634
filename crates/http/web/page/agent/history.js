/** The observations of a path: those in the agent's buffer, newest first as they are needed, and then the live ones. */

import { Refusal, ask, reason } from "./api.js";
import { readObservations } from "./observation.js";

/** @import { Query } from "./api.js" */
/** @import { Model } from "./model.js" */
/** @import { Observation } from "./observation.js" */

/** The most values held. Each of a time series or a data set counts. */
const MOST_VALUES = 100_000;

export class History {
  /**
   * In sequence. Live ones are pushed, and any other change makes a new array.
   * @type {Observation[]}
   */
  observations = [];
  /** Whether the buffer may have older ones. */
  hasOlder = false;
  loaded = false;
  error = "";

  #model;
  #path;
  #page;
  #changed;
  #values = 0;
  /**
   * The oldest from which on none is missing. Any before it only say what was current then.
   * @type {Observation | undefined}
   */
  #edge;
  /** @type {AbortController | undefined} */
  #request;
  /**
   * The live ones that came while the newest page was on its way.
   * @type {Observation[] | undefined}
   */
  #waiting;

  /**
   * @param {Model} model
   * @param {string} path
   * @param {number} page How many observations to ask for at a time.
   * @param {() => void} changed
   */
  constructor(model, path, page, changed) {
    this.#model = model;
    this.#path = path;
    this.#page = Math.min(page, model.header.bufferSize);
    this.#changed = changed;
  }

  /** Whether it holds all that it may. */
  get isFull() {
    return this.#values >= 0.75 * MOST_VALUES;
  }

  /** Reads the newest page, in place of all that it holds. */
  load() {
    this.close();
    /** @type {Observation[]} */
    const waiting = (this.#waiting = []);
    this.#read({}, (page) => {
      this.#waiting = undefined;
      if (page) this.#hold(page);
      for (const each of waiting) this.push(each);
      this.loaded = true;
    });
  }

  /**
   * Reads one more page, unless it reaches back to this time already.
   * @param {number} time
   */
  reach(time) {
    const edge = this.#edge;
    if (this.#request || !this.hasOlder || this.isFull || !edge || edge.time <= time) return;
    /** @param {Observation} observation */
    const isOlder = ({ sequence }) => sequence < edge.sequence;
    this.#read({ from: edge.sequence - 1n }, (page) => {
      if (page) this.#hold([...page.filter(isOlder), ...this.observations.filter((each) => !isOlder(each))]);
    });
  }

  /** @param {Observation} observation */
  push(observation) {
    if (this.#waiting) return void this.#waiting.push(observation);
    if (observation.sequence <= (this.observations.at(-1)?.sequence ?? -1n)) return;
    this.observations.push(observation);
    this.#values += weight(observation);
    if (this.#values > 1.25 * MOST_VALUES) this.#hold(this.observations);
  }

  close() {
    this.#request?.abort();
  }

  /** @param {Observation[]} observations */
  #hold(observations) {
    let start = observations.length;
    this.#values = 0;
    while (start > 0 && this.#values < MOST_VALUES) this.#values += weight(observations[--start]);
    if (start > 0) [this.hasOlder, this.#edge] = [true, observations[start]];
    this.observations = observations.slice(start);
  }

  /**
   * @param {Query} query
   * @param {(page: Observation[] | undefined) => void} take Gets nothing if the request fails.
   */
  async #read(query, take) {
    const { signal } = (this.#request = new AbortController());
    const path = this.#path;
    let page;
    try {
      const reply = await ask("sample", { ...query, path, count: -this.#page }, signal);
      page = readObservations(reply, this.#model);
      [this.hasOlder, this.error, this.#edge] = [page.length >= this.#page, "", page[0]];
      page = [...(await this.#before(reply.header.first, page[0]?.sequence, signal)), ...page];
    } catch (error) {
      // The older ones may have left the buffer since the last page.
      const isEnd = error instanceof Refusal && error.code === "OUT_OF_RANGE";
      if (!signal.aborted) [this.hasOlder, this.error] = [false, isEnd ? "" : reason(error)];
    }
    if (signal.aborted) return;
    this.#request = undefined;
    take(page);
    this.#changed();
  }

  /**
   * What was current where a page begins: a value may have stood for longer than the page or the buffer reaches.
   * @param {bigint} first The buffer's oldest sequence.
   * @param {bigint | undefined} start The page's, if it has any.
   * @param {AbortSignal} signal
   */
  async #before(first, start, signal) {
    if (first <= 1n && !this.hasOlder) return [];
    // As late as can be, because a full buffer's start moves on while the request travels.
    const at = start && (start > first ? start - 1n : first);
    const reply = await ask("current", { path: this.#path, at }, signal).catch(() => undefined);
    return reply ? readObservations(reply, this.#model).filter(({ sequence }) => sequence < (start ?? first)) : [];
  }
}

/** @param {Observation} observation */
function weight({ text, entries }) {
  return 1 + (entries?.size ?? 0) + Math.floor((text?.length ?? 0) / 16);
}

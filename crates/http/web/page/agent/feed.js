/** Follows the agent with one stream, and finds it again when it is lost. */

import { Refusal, ask, askJson, reason, sleep, stream } from "./api.js";
import { readModel } from "./model.js";
import { fold, readObservations } from "./observation.js";

/** @import { Header, Reply } from "./api.js" */
/** @import { Device, Item, Model } from "./model.js" */
/** @import { Observation } from "./observation.js" */

/** @typedef {{ id: string, connected: boolean, devices: string[] }} Adapter */

/**
 * @typedef {object} Listener
 * @property {() => void} reset The model or the values were read afresh.
 * @property {(observations: Observation[]) => void} observations
 * @property {() => void} adapters
 * @property {() => void} link
 */

/** Times are in milliseconds. */
const [INTERVAL, HEARTBEAT, POLL, ADAPTER_POLL, LONGEST_RETRY] = [100, 2000, 500, 2000, 4000];
/** More characters than this in `RATE_WINDOW` would take the time that the page needs to answer its user. */
const [MOST_READ, RATE_WINDOW] = [2 << 20, 2000];
/** How long the feed stays thinned before it tries every observation again, and how long a restart is news. */
const [THINNED_TIME, NEWS_TIME] = [30_000, 60_000];
/** A machine's clock that is further than this from the agent's is taken to be set differently. */
const CLOCK_TOLERANCE = 5000;

export class Feed {
  /** @type {Model | undefined} */
  model;
  /** @type {Adapter[] | undefined} */
  adapters;
  /** @type {{ since: number, reason: string } | undefined} */
  lost;
  live = false;
  /** Whether it reads only the latest values, because there are too many. */
  thinned = false;
  /** When a restart was noticed, while that is news; otherwise 0. */
  restarted = 0;

  /** @type {Map<Item, Observation[]>} */
  #current = new Map();
  #listener;
  #running = new AbortController();
  #heard = 0;
  #agentClock = 0;
  /** @type {WeakMap<Device, number>} */
  #machineClocks = new WeakMap();
  /** Streams in a row that gave nothing, as behind a proxy that buffers them. */
  #failedStreams = 0;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
  }

  /**
   * Follows other data items from now on.
   * @param {(model: Model) => string} path Selects them.
   */
  follow(path) {
    this.#running.abort();
    this.#running = new AbortController();
    const { signal } = this.#running;
    this.#run(path, signal).catch((error) => signal.aborted || reportError(error));
  }

  pause() {
    this.#running.abort();
    this.live = false;
    this.#listener.link();
  }

  /**
   * One value, or all of a condition's active ones. Nothing, if the data item is not followed.
   * @param {Item | undefined} item
   */
  current(item) {
    return (item && this.#current.get(item)) ?? [];
  }

  /**
   * The time by the clock that stamps a machine's observations, or the agent's. It stands still while the agent is lost.
   * @param {Device} [device]
   */
  now(device) {
    return (this.lost?.since ?? Date.now()) + this.#agentClock + (device ? this.skew(device) : 0);
  }

  /**
   * How far a machine's latest timestamp was ahead of the agent's clock, or 0 if they agree.
   * @param {Device} device
   */
  skew(device) {
    return this.#machineClocks.get(device) ?? 0;
  }

  /**
   * @param {(model: Model) => string} select
   * @param {AbortSignal} signal
   */
  async #run(select, signal) {
    let [retry, overtaken, thinUntil] = [0, -Infinity, 0];
    for (;;) {
      await sleep(retry, signal);
      const session = new AbortController();
      const end = () => session.abort();
      signal.addEventListener("abort", end);
      try {
        await this.#session(select, thinUntil, session.signal);
        retry = 100;
      } catch (error) {
        signal.throwIfAborted();
        const code = error instanceof Refusal ? error.code : "";
        if (code === "OUT_OF_RANGE" || code === "TOO_FAST") {
          // Once may be a computer that slept. Twice is an agent that the page can't keep up with.
          if (code === "TOO_FAST" || Date.now() - overtaken < THINNED_TIME) thinUntil = Date.now() + THINNED_TIME;
          [overtaken, retry] = [Date.now(), 0];
        } else {
          retry = this.lost ? Math.min(2 * retry + 250, LONGEST_RETRY) : 250;
          this.lost = { since: this.lost?.since ?? (this.#heard || Date.now()), reason: reason(error) };
          this.#listener.link();
        }
      } finally {
        signal.removeEventListener("abort", end);
        end();
      }
    }
  }

  /**
   * Reads the present and follows it. Returns when it must be read afresh.
   * @param {(model: Model) => string} select
   * @param {number} thinUntil
   * @param {AbortSignal} signal
   */
  async #session(select, thinUntil, signal) {
    const model = this.model && !this.lost ? this.model : await this.#probe(signal);
    // A path that selects nothing is an error.
    const path = model.items.size > 0 ? select(model) : undefined;
    const [snapshot] = await Promise.all([this.#snapshot(path, signal), this.#readAdapters(signal)]);
    if (!snapshot || !this.#isCurrent(snapshot.header)) return void (await this.#probe(signal));

    this.#replace(readObservations(snapshot, model));
    [this.lost, this.live, this.thinned] = [undefined, true, Date.now() < thinUntil];
    this.#listener.link();
    this.#listener.reset();
    this.#watchAdapters(signal).catch(() => {});
    if (this.thinned) await this.#followLatest(model, path, thinUntil, signal);
    else await this.#followAll(model, path, snapshot.header.next, signal);
  }

  /** @param {AbortSignal} signal */
  async #probe(signal) {
    const reply = await ask("probe", {}, signal);
    if (this.model && this.#isCurrent(reply.header)) return this.model;
    if (this.model && this.model.header.instanceId !== reply.header.instanceId) this.restarted = Date.now();
    return (this.model = readModel(reply));
  }

  /**
   * Gives nothing if the path no longer fits the model.
   * @param {string | undefined} path
   * @param {AbortSignal} signal
   */
  async #snapshot(path, signal) {
    try {
      return await ask("current", { path }, signal);
    } catch (error) {
      const known = this.model;
      if (error instanceof Refusal && error.code === "INVALID_XPATH" && (await this.#probe(signal)) !== known) return;
      throw error;
    }
  }

  /**
   * @param {Model} model
   * @param {string | undefined} path
   * @param {bigint} from
   * @param {AbortSignal} signal
   */
  async #followAll(model, path, from, signal) {
    const count = Math.min(model.header.bufferSize, 2000);
    let [start, read, taken] = [Date.now(), 0, 0];
    /** @param {Reply} reply */
    const take = (reply) => {
      if (!this.#isCurrent(reply.header)) return false;
      if (Date.now() - start > RATE_WINDOW) [start, read] = [Date.now(), 0];
      [from, read, taken] = [reply.header.next, read + reply.size, taken + 1];
      if (read > MOST_READ) throw new Refusal("TOO_FAST", "");
      const observations = readObservations(reply, model);
      for (const each of observations) this.#current.set(each.item, fold(this.#current.get(each.item), each));
      this.#announce(observations);
      return true;
    };
    try {
      if (this.#failedStreams < 2) {
        try {
          return await stream({ path, from, count, interval: INTERVAL, heartbeat: HEARTBEAT }, signal, take);
        } catch (error) {
          const code = error instanceof Refusal ? error.code : "";
          this.#failedStreams = taken === 0 && code === "SILENT" ? this.#failedStreams + 1 : 0;
          if (code !== "TOO_MANY") throw error;
        }
      }
      while (take(await ask("sample", { path, from, count }, signal))) await sleep(POLL, signal);
    } catch (error) {
      if (!(error instanceof Refusal && error.code === "INVALID_XPATH")) throw error;
    }
  }

  /**
   * @param {Model} model
   * @param {string | undefined} path
   * @param {number} until
   * @param {AbortSignal} signal
   */
  async #followLatest(model, path, until, signal) {
    for (let round = 1; Date.now() < until; round++) {
      await sleep(POLL, signal);
      const reply = await this.#snapshot(path, signal);
      if (!reply || !this.#isCurrent(reply.header)) return;
      const [before, observations] = [this.#current, readObservations(reply, model)];
      this.#replace(observations);
      /** @param {Observation[] | undefined} list */
      const stamp = (list = []) => list.map(({ sequence }) => sequence).join();
      this.#announce(observations.filter(({ item }) => stamp(before.get(item)) !== stamp(this.#current.get(item))));
      if (round % 4 === 0) this.#listener.reset();
    }
  }

  /** @param {Observation[]} observations A snapshot's. */
  #replace(observations) {
    this.#current = new Map();
    for (const each of observations) this.#current.set(each.item, [...this.current(each.item), each]);
  }

  /** @param {Observation[]} observations */
  #announce(observations) {
    const now = Date.now() + this.#agentClock;
    for (const { item, time } of observations) {
      this.#machineClocks.set(item.device, Math.abs(time - now) > CLOCK_TOLERANCE ? time - now : 0);
    }
    if (observations.length > 0) this.#listener.observations(observations);
    if (this.restarted && Date.now() - this.restarted > NEWS_TIME) {
      this.restarted = 0;
      this.#listener.link();
    }
  }

  /**
   * Notes that the agent was heard, and says whether the model is still its own.
   * @param {Header} header
   */
  #isCurrent({ instanceId, modelTime, time }) {
    this.#heard = Date.now();
    // A header's time is cut to the second, so the highest difference is the truest.
    const ahead = time - this.#heard;
    if (ahead > this.#agentClock || ahead < this.#agentClock - 2000) this.#agentClock = ahead;
    return this.model?.header.instanceId === instanceId && this.model.header.modelTime === modelTime;
  }

  /** @param {AbortSignal} signal */
  async #watchAdapters(signal) {
    for (;;) {
      await sleep(ADAPTER_POLL, signal);
      await this.#readAdapters(signal);
    }
  }

  /**
   * A failure leaves them as they were: it is for the stream to say that the agent is lost.
   * @param {AbortSignal} signal
   */
  async #readAdapters(signal) {
    const answer = await askJson("-/adapters", signal).catch(() => signal.throwIfAborted());
    const adapters = /** @type {{ adapters: Adapter[] } | undefined} */ (answer)?.adapters;
    if (!adapters || JSON.stringify(adapters) === JSON.stringify(this.adapters)) return;
    this.adapters = adapters;
    this.#listener.adapters();
  }
}

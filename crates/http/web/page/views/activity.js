/** A strip for each machine of a small plant, which shows its execution over the last hour. */

import { History } from "../agent/history.js";
import { h, show, svg } from "../parts/dom.js";
import { duration } from "../parts/format.js";
import { state } from "../parts/marks.js";
import { STEPS, Series, outline } from "./series.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Device, Item, Model } from "../agent/model.js" */
/** @import { Tone } from "../parts/marks.js" */

const HOUR = 3_600_000;
/**
 * States differ in their heights as well as their colours. An unavailable machine leaves a gap.
 * @type {Partial<Record<Tone, number>>}
 */
const HEIGHTS = { run: 1, hold: 0.55, stop: 0.2, idle: 0.2 };

export class Activity {
  #feed;
  /** @type {Map<Device, { element: HTMLElement, series: Series<Tone> }>} */
  #strips = new Map();

  /**
   * @param {Feed} feed
   * @param {Model} model
   * @param {() => void} redraw
   */
  constructor(feed, model, redraw) {
    this.#feed = feed;
    for (const device of model.machines) {
      const item = device.items.find(({ type, category }) => type === "EXECUTION" && category === "EVENT");
      if (item) this.#strips.set(device, { element: h("div", "activity"), series: tonesOf(item) });
    }
    // A path that selects nothing is an error.
    this.history = this.#strips.size ? new History(model, '//DataItem[@type="EXECUTION"]', 2000, redraw) : undefined;
  }

  /** @param {Device} device */
  strip(device) {
    return this.#strips.get(device)?.element;
  }

  draw() {
    const [feed, { history }] = [this.#feed, this];
    if (!history) return;
    if (!feed.thinned && !feed.lost) history.reach(feed.now() - HOUR);
    for (const [device, { element, series }] of this.#strips) {
      const [first, last] = series.take(history.observations) ?? [NaN, NaN];
      const to = Math.max(feed.now(device), last);
      const from = Math.min(to - 1000, Math.max(to - HOUR, first));
      const spans = series.spans(from, to, (tone) => tone);
      const share = Math.round((100 * (spans.get("run")?.time ?? 0)) / (to - from));
      const hasReported = [...spans.keys()].some((tone) => tone !== "off");
      const caption = hasReported
        ? `Active ${share}% of the last ${duration(to - from, "rough")}`
        : "No recent execution";
      const bars = [...spans].map(([tone, { steps }]) => ({ class: tone, d: outline(steps, HEIGHTS[tone] ?? 0) }));
      show(element, [bars, caption], () => {
        const box = { viewBox: `0 0 ${STEPS} 1`, preserveAspectRatio: "none", class: "track", "aria-hidden": "true" };
        return [svg("svg", box, ...bars.map((bar) => svg("path", bar))), h("small", {}, caption)];
      });
    }
  }
}

/**
 * @param {Item} execution
 * @returns {Series<Tone>}
 */
function tonesOf(execution) {
  return new Series((series) => ({ item, time, text }) => {
    if (item === execution) series.add(time, state(item.type, text)[0]);
  });
}

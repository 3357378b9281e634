/** One machine: its summary, its components, a chart and a timeline. */

import { literal } from "../agent/api.js";
import { History } from "../agent/history.js";
import { h, show } from "../parts/dom.js";
import { clipped, componentName, count, duration, itemName, moment } from "../parts/format.js";
import { Choice, empty, heading, mark } from "../parts/marks.js";
import { SUMMARY_PATH, alarmMark, executionMarks, factList, summarize } from "../parts/summary.js";
import { href, setOption } from "../route.js";
import { Chart } from "./chart.js";
import { interfacesOf } from "./interfaces.js";
import { Timeline } from "./timeline.js";
import { Tree } from "./tree.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Device, Item, Model } from "../agent/model.js" */
/** @import { Observation } from "../agent/observation.js" */
/** @import { View } from "../main.js" */
/** @import { Summary } from "../parts/summary.js" */

/**
 * @typedef {object} Figure
 * @property {HTMLElement} element
 * @property {(observations: Observation[]) => [number, number] | undefined} take Gives the times of the first and last.
 * @property {(from: number, to: number) => void} draw
 * @property {() => void} [close]
 */

/** @type {[string, string][]} */
const RANGES = [
  ["1", "1 min"],
  ["", "10 min"],
  ["60", "1 h"],
  ["all", "All"],
];
const FIRST_CHOICE = ["EXECUTION", "LOAD", "ROTARY_VELOCITY", "SPINDLE_SPEED", "PATH_FEEDRATE", "POSITION"];
const MOST_ALARMS = 20;

/** @param {Device | undefined} device */
export function path(device) {
  return device?.items.length ? `//Devices/*[@uuid=${literal(device.uuid)}]` : SUMMARY_PATH;
}

/**
 * @param {Feed} feed
 * @param {Model} model
 * @param {Device} device
 * @param {() => void} redraw
 * @returns {View}
 */
export function create(feed, model, device, redraw) {
  const [samples, events] = [true, false].map((is) =>
    device.items.filter((item) => (item.category === "SAMPLE") === is),
  );
  const chart = new Trace(feed, "chart", samples, (item) => new Chart(item), "This machine has no samples to chart");
  const timeline = new Trace(feed, "timeline", events, (item) => new Timeline(item), "This machine has no events");
  const traces = [chart, timeline];
  const range = new Choice("range", "Time range", RANGES);
  const tree = new Tree(feed, device, (item) => {
    const trace = item.category === "SAMPLE" ? chart : timeline;
    setOption(trace.option, item.id);
    trace.element.scrollIntoView({ block: "nearest" });
  });
  const [status, clock] = [h("section", { class: "panel status", "aria-label": "Status" }), h("p", "remark clock")];
  const own = { machine: device.uuid };
  const links = h(
    "nav",
    { class: "related", "aria-label": "More about this machine" },
    !device.isAgent && h("a", { href: href("tools", own) }, "Its tools"),
    interfacesOf(device).length > 0 && h("a", { href: href("interfaces", own) }, "Its interfaces"),
  );
  const make = device.description.startsWith(device.make) ? "" : device.make;
  const about = h("p", "about", clipped([make, device.description].filter(Boolean).join(" · ")));
  const history = h(
    "div",
    "history",
    h("div", "toolbar", h("h2", {}, "History ", h("small", {}, "Choose any value to see it here")), range.element),
    clock,
    chart.element,
    timeline.element,
  );
  return {
    title: device.name,
    element: h(
      "div",
      {},
      heading(device.name, about, links),
      !device.isAgent && status,
      h("div", "machine", history, tree.element),
    ),
    configure(options) {
      range.configure(options);
      for (const trace of traces) trace.choose(options, model, redraw);
      tree.configure(
        options,
        traces.map(({ item }) => item),
      );
    },
    reload() {
      for (const trace of traces) trace.history?.load();
    },
    take(observations) {
      for (const each of observations) traces.find(({ item }) => item === each.item)?.history?.push(each);
    },
    draw(changed) {
      drawSummary(status, summarize(feed, device));
      const note = clockNote(feed.skew(device));
      show(clock, note, () => note);
      tree.draw(changed);
      const spans = traces.map((trace) => trace.update()).filter((span) => span !== undefined);
      // On a machine whose clock is behind, what the agent stamped lies in the future.
      const ends = feed.skew(device) < 0 ? [] : spans.map(([, last]) => last);
      const to = Math.max(feed.now(device), ...ends);
      const wanted = range.value === "all" ? -Infinity : to - Number(range.value || 10) * 60_000;
      const from = Math.min(to - 1000, Math.max(wanted, Math.min(...spans.map(([first]) => first))));
      for (const trace of traces) {
        if (!feed.thinned && !feed.lost) trace.history?.reach(wanted);
        trace.draw(from, to);
      }
    },
    close() {
      for (const trace of traces) trace.close();
    },
  };
}

/** A panel with the history of the data item that the route names. */
class Trace {
  /** @type {Item | undefined} */
  item;
  /** @type {History | undefined} */
  history;
  /** @type {Figure | undefined} */
  #figure;
  #note = h("p", "remark");
  #items;
  #fallback;
  #make;

  /**
   * @param {Feed} feed
   * @param {string} option
   * @param {Item[]} items
   * @param {(item: Item) => Figure} make
   * @param {string} lack What to say if there are none.
   */
  constructor(feed, option, items, make, lack) {
    this.option = option;
    this.#items = items;
    this.#fallback = firstChoice(feed, items);
    this.#make = make;
    this.element = h("section", `panel ${option}`, empty(lack, "Its device model declares none."));
  }

  /**
   * @param {URLSearchParams} options
   * @param {Model} model
   * @param {() => void} redraw
   */
  choose(options, model, redraw) {
    const item = this.#items.find(({ id }) => id === options.get(this.option)) ?? this.#fallback;
    if (!item || item === this.item) return;
    const isFirst = !this.item;
    this.close();
    const page = item.representation === "TIME_SERIES" ? 200 : 5000;
    this.history = new History(model, `//DataItem[@id=${literal(item.id)}]`, page, redraw);
    [this.item, this.#figure] = [item, this.#make(item)];
    const title = h("h3", {}, itemName(item), " ", h("small", {}, componentName(item.component)));
    this.element.replaceChildren(title, this.#figure.element, this.#note);
    // The first is loaded once the feed runs, so that nothing falls between the two.
    if (!isFirst) this.history.load();
  }

  update() {
    return this.#figure?.take(this.history?.observations ?? []);
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  draw(from, to) {
    if (!this.history) return;
    this.#figure?.draw(from, to);
    const { error, loaded, hasOlder, isFull, observations } = this.history;
    let note = "";
    if (error) note = `The agent’s history could not be read. ${error}`;
    else if (!loaded) note = "Reading the agent’s buffer…";
    else if (hasOlder && isFull && observations[0].time >= from)
      note = `Only the newest ${count(observations.length, "observation")} are shown.`;
    show(this.#note, note, () => note);
  }

  close() {
    this.history?.close();
    this.#figure?.close?.();
  }
}

/**
 * What is shown until the user chooses: if possible the execution and a spindle's load, of a path that reports.
 * @param {Feed} feed
 * @param {Item[]} items
 */
function firstChoice(feed, items) {
  /** @param {Item} item */
  const rank = (item) => {
    const place = item.category === "CONDITION" ? -1 : FIRST_CHOICE.indexOf(item.type);
    const isSpindle = item.component.items.some(({ type }) => type === "ROTARY_VELOCITY" || type === "SPINDLE_SPEED");
    const isSilent = !feed.current(item)[0]?.text;
    return (
      100 * Number(isSilent && place !== 0) + 4 * (place < 0 ? 10 : place) + 2 * Number(isSilent) - Number(isSpindle)
    );
  };
  return items.toSorted((a, b) => rank(a) - rank(b)).at(0);
}

/**
 * @param {HTMLElement} status
 * @param {Summary} summary
 */
function drawSummary(status, summary) {
  const { availability, adapter, program, mode, parts, alarms } = summary;
  show(status, summary, () => {
    const shown = alarms.slice(0, MOST_ALARMS).map((alarm) => {
      return h("li", alarm.tone, alarmMark(alarm), h("small", {}, `${alarm.where} · ${moment(alarm.time)}`));
    });
    const more = alarms.length - shown.length;
    return [
      h("div", "executions", executionMarks(summary)),
      factList({ Program: program, Mode: mode, Parts: parts }),
      h("ul", "alarms", shown, more > 0 && h("li", "more", `and ${count(more, "more alarm")}`)),
      h("p", "links", mark(...availability), mark(...adapter)),
    ];
  });
}

/** @param {number} skew */
function clockNote(skew) {
  const way = skew > 0 ? "ahead of" : "behind";
  return skew ? `Its latest timestamp was ${duration(Math.abs(skew), "rough")} ${way} the agent’s clock.` : "";
}

/** One machine: its summary, its components, a chart and a timeline. */

import { literal } from "../agent/api.js";
import { History } from "../agent/history.js";
import { h, show } from "../parts/dom.js";
import { componentName, count, itemName, moment } from "../parts/format.js";
import { Choice, empty, heading, mark } from "../parts/marks.js";
import { SUMMARY_PATH, alarmMark, executionMarks, summarize } from "../parts/summary.js";
import { href, setOption } from "../route.js";
import { Chart } from "./chart.js";
import { interfacesOf } from "./interfaces.js";
import { Timeline } from "./timeline.js";
import { Tree } from "./tree.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Device, Item, Model } from "../agent/model.js" */
/** @import { Observation } from "../agent/observation.js" */
/** @import { View } from "../main.js" */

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
/** What is shown until the user chooses, best first. */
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
  const chart = new Trace("chart", samples, (item) => new Chart(item), "This machine has no samples to chart");
  const timeline = new Trace("timeline", events, (item) => new Timeline(item), "This machine has no events");
  const traces = [chart, timeline];
  const range = new Choice("range", "Time range", RANGES);
  const tree = new Tree(feed, device, (item) => {
    const trace = item.category === "SAMPLE" ? chart : timeline;
    setOption(trace.option, item.id);
    trace.element.scrollIntoView({ block: "nearest" });
  });
  const [status, alarms] = [h("section", { class: "panel status", "aria-label": "Status" }), h("ul", "alarms")];
  const own = { machine: device.uuid };
  const links = h(
    "nav",
    { class: "related", "aria-label": "More about this machine" },
    !device.isAgent && h("a", { href: href("tools", own) }, "Its tools"),
    interfacesOf(device).length > 0 && h("a", { href: href("interfaces", own) }, "Its interfaces"),
  );
  const about = h("p", "about", [device.make, device.description].filter(Boolean).join(" · "));
  const history = h(
    "div",
    "history",
    h("div", "toolbar", h("h2", {}, "History"), range.element),
    chart.element,
    timeline.element,
  );
  return {
    title: device.name,
    element: h(
      "div",
      {},
      heading(device.name, about, links),
      status,
      alarms,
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
      drawSummary(status, alarms, feed, device);
      tree.draw(changed);
      const spans = traces.map((trace) => trace.update()).filter((span) => span !== undefined);
      const to = Math.max(feed.now(), ...spans.map(([, last]) => last));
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
  #make;

  /**
   * @param {string} option
   * @param {Item[]} items
   * @param {(item: Item) => Figure} make
   * @param {string} lack What to say if there are none.
   */
  constructor(option, items, make, lack) {
    this.option = option;
    this.#items = items;
    this.#make = make;
    this.element = h("section", `panel ${option}`, empty(lack, "Its device model declares none."));
  }

  /**
   * @param {URLSearchParams} options
   * @param {Model} model
   * @param {() => void} redraw
   */
  choose(options, model, redraw) {
    const preferred = FIRST_CHOICE.flatMap((type) =>
      this.#items.filter((item) => item.type === type && item.category !== "CONDITION"),
    );
    const fallback =
      preferred.find(({ component }) => component.type !== "Linear") ?? preferred[0] ?? this.#items.at(0);
    const item = this.#items.find(({ id }) => id === options.get(this.option)) ?? fallback;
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
 * @param {HTMLElement} status
 * @param {HTMLElement} list
 * @param {Feed} feed
 * @param {Device} device
 */
function drawSummary(status, list, feed, device) {
  const summary = summarize(feed, device);
  const { availability, adapter, program, mode, parts, alarms } = summary;
  status.hidden = device.isAgent;
  show(status, summary, () => {
    const facts = Object.entries({ Program: program, Mode: mode, Parts: parts });
    return [
      h("div", {}, executionMarks(summary)),
      h(
        "dl",
        "facts",
        facts.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value || "–"))),
      ),
      h("p", "links", mark(...availability), mark(...adapter)),
    ];
  });
  show(list, alarms, () => [
    ...alarms
      .slice(0, MOST_ALARMS)
      .map((it) => h("li", it.tone, alarmMark(it), h("small", {}, `${it.where} · ${moment(it.time)}`))),
    alarms.length > MOST_ALARMS && h("li", "more", `and ${count(alarms.length - MOST_ALARMS, "more alarm")}`),
  ]);
}

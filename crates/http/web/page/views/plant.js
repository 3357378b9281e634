/** The plant at a glance. */

import { h, show } from "../parts/dom.js";
import { count, moment } from "../parts/format.js";
import { Choice, Search, empty, heading, mark } from "../parts/marks.js";
import {
  SUMMARY_PATH,
  alarmMark,
  byUrgency,
  executionMarks,
  factList,
  headline,
  isOffline,
  summarize,
} from "../parts/summary.js";
import { href } from "../route.js";
import { Activity } from "./activity.js";
import { Overview } from "./overview.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Device, Model } from "../agent/model.js" */
/** @import { View } from "../main.js" */
/** @import { Tone } from "../parts/marks.js" */
/** @import { Summary } from "../parts/summary.js" */

/** @typedef {{ device: Device, summary: Summary, body: HTMLElement, links: HTMLElement, element: HTMLElement }} Card */

/** More machines than this get a line each, and an overview. */
const MOST_IN_FULL = 12;
const MOST_ALARMS = 50;
const COLUMNS = ["Machine", "Execution", "Program", "Alarms", "Connection"];

/** @type {{ value: string, label: string, tone?: Tone, test: (summary: Summary) => boolean }[]} */
const FILTERS = [
  { value: "", label: "All", test: () => true },
  {
    value: "active",
    label: "Active",
    tone: "run",
    test: (it) => it.executions.some(({ state }) => state[0] === "run"),
  },
  { value: "fault", label: "Fault", tone: "fault", test: (it) => it.alarms.some(({ tone }) => tone === "fault") },
  { value: "warning", label: "Warning", tone: "warn", test: (it) => it.alarms.some(({ tone }) => tone === "warn") },
  { value: "offline", label: "Offline", tone: "off", test: isOffline },
];

export function path() {
  return SUMMARY_PATH;
}

/**
 * @param {Feed} feed
 * @param {Model} model
 * @param {() => void} redraw
 * @returns {View}
 */
export function create(feed, model, redraw) {
  const isDense = model.machines.length > MOST_IN_FULL;
  const overview = isDense ? new Overview(model.machines) : undefined;
  const activity = isDense ? undefined : new Activity(feed, model, redraw);
  const cards = new Map(model.machines.map((device) => [device, card(feed, device, activity?.strip(device))]));
  const totals = FILTERS.map(() => h("b"));
  const choices = FILTERS.map(({ value, label, tone }, index) => {
    return /** @type {[string, (Node | string)[]]} */ ([value, [tone ? mark(tone, label) : label, " ", totals[index]]]);
  });
  const [filter, search] = [new Choice("show", "Show", choices), new Search("Find a machine or program")];
  const [nothing, alarms, adapters] = [h("div"), listPanel(), listPanel()];
  const all = [...cards.values()];
  const grid = h("ul", isDense ? "cards dense" : "cards", ...all.map(({ element }) => element));
  if (isDense)
    grid.prepend(h("li", { class: "columns", "aria-hidden": "true" }, ...COLUMNS.map((it) => h("span", {}, it))));
  const columns = h(
    "div",
    "plant",
    h("div", {}, overview?.element, grid, nothing),
    h("aside", {}, alarms.element, adapters.element),
  );
  return {
    title: "Plant",
    element: h("div", {}, heading("Plant", filter.element, search.element), columns),
    configure(options) {
      filter.configure(options);
      search.configure(options);
    },
    reload: () => activity?.history?.load(),
    take(observations) {
      for (const each of observations) if (each.item.type === "EXECUTION") activity?.history?.push(each);
    },
    close: () => activity?.history?.close(),
    draw(changed) {
      activity?.draw();
      if (changed?.size === 0) return;
      for (const device of changed ? new Set([...changed].map((item) => item.device)) : model.machines) {
        const each = cards.get(device);
        if (each) drawCard(each, summarize(feed, device), isDense);
      }
      FILTERS.forEach(({ test }, index) => {
        const total = all.filter(({ summary }) => test(summary)).length;
        show(totals[index], total, () => `${total}`);
      });
      const { test } = FILTERS.find(({ value }) => value === filter.value) ?? FILTERS[0];
      for (const { device, summary, element } of all) {
        const isWanted = test(summary) && search.matches(device.name, device.make, device.uuid, summary.program);
        element.toggleAttribute("hidden", !isWanted);
        overview?.draw(device, summary, isWanted);
      }
      grid.hidden = all.every(({ element }) => element.hidden);
      show(nothing, grid.hidden, () => {
        if (all.length > 0) return grid.hidden && empty("No machine matches", "Clear the search, or choose All.");
        return empty("No machines yet", "They appear when the device file or an adapter describes them.");
      });
      drawAlarms(alarms, all);
      drawAdapters(adapters, feed, model);
    },
  };
}

/**
 * @param {Feed} feed
 * @param {Device} device
 * @param {HTMLElement | undefined} strip
 * @returns {Card}
 */
function card(feed, device, strip) {
  const [link, body] = [h("a", { href: href("machine", { machine: device.uuid }) }, device.name), h("div", "body")];
  const [header, links] = [h("header", {}, h("h2", {}, link), h("small", {}, device.make)), h("p", "links")];
  const element = h("li", "card", header, body, h("div", "foot", strip, links));
  return { device, body, links, element, summary: summarize(feed, device) };
}

/**
 * @param {Card} card
 * @param {Summary} summary
 * @param {boolean} isDense
 */
function drawCard(card, summary, isDense) {
  const { availability, adapter, program, mode, parts, alarms } = (card.summary = summary);
  show(card.links, [availability, adapter], () => [mark(...availability), mark(...adapter)]);
  show(card.body, summary, () => {
    card.element.dataset.tone = headline(summary)[0];
    const shown = alarms.slice(0, isDense ? 1 : 3).map((alarm) => h("li", alarm.tone, alarmMark(alarm)));
    const more = alarms.length - shown.length;
    const rest = more > 0 && h("li", "more", isDense ? `+${more}` : `and ${count(more, "more alarm")}`);
    return [
      h("div", "executions", executionMarks(summary)),
      factList(isDense ? { Program: program } : { Program: program, Mode: mode, Parts: parts }),
      shown.length > 0 && h("ul", "alarms", shown, rest),
    ];
  });
}

/** The list outlasts its entries, so that it stays where the user scrolled it. */
function listPanel() {
  const [title, list] = [h("h2"), h("ul", "list")];
  return { title, list, element: h("section", "panel", title, list) };
}

/**
 * @param {ReturnType<typeof listPanel>} panel
 * @param {Card[]} cards
 */
function drawAlarms({ title, list }, cards) {
  const all = cards.flatMap(({ device: { name, uuid }, summary }) =>
    summary.alarms.map((it) => ({ ...it, name, uuid })),
  );
  const shown = all.sort(byUrgency).slice(0, MOST_ALARMS);
  const offline = cards.filter(({ summary }) => isOffline(summary)).length;
  const calm = offline ? `None known; ${count(offline, "machine")} offline` : "No machine reports one";
  show(title, all.length, () => ["Active alarms ", h("span", "muted", `${all.length}`)]);
  show(list, [shown, all.length || calm], () => {
    if (all.length === 0) return h("li", "calm", mark(offline ? "idle" : "good", calm));
    const rows = shown.map((alarm) => {
      const link = h("a", { href: href("machine", { machine: alarm.uuid, timeline: alarm.item }) }, alarm.name);
      return h("li", {}, alarmMark(alarm), h("small", {}, link, ` · ${alarm.where} · ${moment(alarm.time)}`));
    });
    const more = all.length - shown.length;
    return [...rows, more > 0 && h("li", "muted", `and ${count(more, "more alarm")}`)];
  });
}

/**
 * Lists those that are down, since one that feeds no machine yet shows on no card.
 * @param {ReturnType<typeof listPanel>} panel
 * @param {Feed} feed
 * @param {Model} model
 */
function drawAdapters({ element, title, list }, { adapters = [] }, model) {
  const agent = model.devices.find(({ isAgent }) => isAgent);
  const down = adapters.filter(({ connected }) => !connected);
  const tally = `${adapters.length - down.length} of ${adapters.length} connected`;
  element.hidden = adapters.length === 0;
  show(title, tally, () => [
    "Adapters ",
    h("span", "muted", tally),
    agent && h("a", { href: href("machine", { machine: agent.uuid }) }, "Details"),
  ]);
  show(list, down, () => {
    if (down.length === 0) return h("li", "calm", mark("good", "All are connected"));
    return down.map(({ id, devices }) => {
      // Before 1.7 there is no Agent device, but an adapter's id is by default its host and port.
      const address = agent?.components.find((it) => it.id === id)?.name ?? id.replace(/^_(.+)_(\d+)$/, "$1:$2");
      const names = model.machines.filter(({ uuid }) => devices.includes(uuid)).map(({ name }) => name);
      const state = mark("warn", h("b", {}, "Disconnected"), " ", address);
      return h("li", {}, state, h("small", {}, names.join(", ") || "No machine yet"));
    });
  });
}

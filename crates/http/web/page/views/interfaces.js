/** The interfaces of Part 5: each service's state, and a log of the changes. */

import { literal } from "../agent/api.js";
import { History } from "../agent/history.js";
import { h, show } from "../parts/dom.js";
import { moment, words } from "../parts/format.js";
import { empty, heading, mark, state } from "../parts/marks.js";
import { href } from "../route.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Component, Device, Item, Model } from "../agent/model.js" */
/** @import { Observation } from "../agent/observation.js" */
/** @import { View } from "../main.js" */

const STATES = ["NOT_READY", "READY", "ACTIVE", "COMPLETE", "FAIL"];
const SELECTED = '//DataItem[@type="INTERFACE_STATE" or @subType="REQUEST" or @subType="RESPONSE"]';
const MOST_CHANGES = 100;

/** @param {Device | undefined} device */
export function path(device) {
  // Every device has an availability, so the path selects something even where there is no interface.
  return `${selected(device)}|//DataItem[@type="AVAILABILITY"]`;
}

/** @param {Device} device */
export function interfacesOf({ components }) {
  return components.filter(({ items }) => items.some(isPartOfInterface));
}

/**
 * @param {Feed} feed
 * @param {Model} model
 * @param {Device | undefined} device
 * @param {() => void} redraw
 * @returns {View}
 */
export function create(feed, model, device, redraw) {
  const title = device ? `Interfaces of ${device.name}` : "Interfaces";
  const machines = (device ? [device] : model.machines).filter((machine) => interfacesOf(machine).length > 0);
  if (machines.length === 0) {
    const advice =
      "Machines that ask each other for work, such as a lathe and its robot, show their requests and responses here. The command mtc-cell runs an example.";
    return { title, element: h("div", {}, heading(title), empty("No interfaces", advice)) };
  }
  /** @type {Map<Item, HTMLElement>} */
  const places = new Map();
  /** @param {Item} item */
  const place = (item) => {
    const element = h("div", { "data-id": item.id });
    places.set(item, element);
    return element;
  };
  const cards = machines.flatMap((machine) =>
    interfacesOf(machine).map((component) => card(machine, component, place)),
  );
  const [log, history] = [
    h("ol", { class: "list", tabindex: "0", "aria-label": "Changes" }),
    new History(model, selected(device), MOST_CHANGES, redraw),
  ];
  const aside = h(
    "aside",
    {},
    h("section", "panel log", h("h2", {}, "Changes ", h("span", "muted", "newest first")), log),
  );
  return {
    title,
    element: h("div", {}, heading(title), h("div", "plant", h("div", "interfaces", cards), aside)),
    reload: () => history.load(),
    take(observations) {
      for (const each of observations) if (places.has(each.item)) history.push(each);
    },
    draw(changed) {
      for (const item of changed ?? places.keys()) {
        const [element, [latest]] = [places.get(item), feed.current(item)];
        if (element)
          show(element, `${latest?.sequence}`, () =>
            isService(item) ? service(item, latest) : mark(...state(item.type, latest?.text)),
          );
      }
      const changes = history.observations.slice(-MOST_CHANGES).reverse();
      show(log, [changes.length, `${changes[0]?.sequence}`], () =>
        changes.map((each) => entry(each, machines.length > 1)),
      );
    },
    close: () => history.close(),
  };
}

/** @param {Device | undefined} device */
function selected(device) {
  return device ? `//Devices/*[@uuid=${literal(device.uuid)}]${SELECTED}` : SELECTED;
}

/** @param {Item} item */
function isService({ subType }) {
  return subType === "REQUEST" || subType === "RESPONSE";
}

/** @param {Item} item */
function isPartOfInterface(item) {
  return isService(item) || item.type === "INTERFACE_STATE";
}

/**
 * @param {Device} machine
 * @param {Component} component
 * @param {(item: Item) => HTMLElement} place
 */
function card(machine, { type, name, id, items }, place) {
  const link = h("a", { href: href("machine", { machine: machine.uuid }) }, machine.name);
  const title = h("h2", {}, words(type), " ", h("small", {}, link, ` · ${name || id}`));
  const enabled = items.filter((item) => item.type === "INTERFACE_STATE").map(place);
  return h("section", "panel interface", h("header", {}, title, enabled), items.filter(isService).map(place));
}

/**
 * @param {Item} item
 * @param {Observation | undefined} latest
 */
function service({ type, subType }, latest) {
  const value = latest?.text;
  const [tone, label] = state("SERVICE", value);
  /** @param {string} name */
  const step = (name) => {
    if (name === value) return h("li", { class: `now ${tone}`, "aria-current": "true" }, mark(tone, label));
    // Only a response completes. A request keeps the gap, so that each state has its column.
    return h("li", { "aria-hidden": "true" }, (name !== "COMPLETE" || subType === "RESPONSE") && words(name));
  };
  const other = h("li", { class: "now off", "aria-current": "true" }, mark(tone, label));
  return h(
    "div",
    "service",
    h("p", {}, h("b", {}, words(type)), h("small", {}, words(subType), latest && ` · since ${moment(latest.time)}`)),
    h("ol", "steps", STATES.includes(value ?? "") ? STATES.map(step) : other),
  );
}

/**
 * @param {Observation} observation
 * @param {boolean} namesMachine
 */
function entry({ item, text, time }, namesMachine) {
  const what = isService(item) ? `${words(item.type)} ${item.subType.toLowerCase()}` : "Interface";
  const where = [namesMachine && item.device.name, item.component.name || item.component.id]
    .filter(Boolean)
    .join(" · ");
  const stamp = `${moment(time)}.${`${time % 1000}`.padStart(3, "0")}`;
  return h(
    "li",
    {},
    h("span", {}, what),
    mark(...state(isService(item) ? "SERVICE" : item.type, text)),
    h("small", {}, `${stamp} · ${where}`),
  );
}

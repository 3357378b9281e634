/** A machine's components, with the live value of each data item. */

import { isAlarm } from "../agent/observation.js";
import { h, show } from "../parts/dom.js";
import {
  clipped,
  componentName,
  count,
  entryText,
  eventText,
  itemName,
  moment,
  number,
  numbers,
} from "../parts/format.js";
import { Search, empty, mark, state, toneOf } from "../parts/marks.js";
import { symbol } from "../parts/units.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Component, Device, Item } from "../agent/model.js" */
/** @import { Observation } from "../agent/observation.js" */
/** @import { Child } from "../parts/dom.js" */

/** The most entries of a data set, or active conditions, in one row. */
const MOST_LINES = 50;

export class Tree {
  #feed;
  #choose;
  #search = new Search("Find a value");
  #nothing = h("div");
  /** @type {Map<Item, { button: HTMLButtonElement, value: HTMLElement, text: string }>} */
  #rows = new Map();
  /** @type {HTMLDetailsElement[]} */
  #groups = [];

  /**
   * @param {Feed} feed
   * @param {Device} device
   * @param {(item: Item) => void} choose
   */
  constructor(feed, device, choose) {
    this.#feed = feed;
    this.#choose = choose;
    const [{ items, children }] = device.components;
    // The agent's own notices of assets would otherwise come before all that the machine says.
    const notices = items.filter(({ type }) => type.startsWith("ASSET_"));
    const body = h(
      "div",
      "panel nodes",
      items.filter((item) => !notices.includes(item)).map((item) => this.#row(item, "")),
      children.map((child) => this.#component(child, "")),
      notices.length > 0 &&
        this.#group(
          "Asset events",
          notices.map((item) => this.#row(item, "")),
          false,
        ),
      this.#nothing,
    );
    this.element = h("section", "tree", h("div", "toolbar", h("h2", {}, "Components"), this.#search.element), body);
    this.element.addEventListener("keydown", (event) => this.#step(event));
  }

  /**
   * @param {URLSearchParams} options
   * @param {(Item | undefined)[]} chosen
   */
  configure(options, chosen) {
    const search = this.#search;
    search.configure(options);
    let found = 0;
    for (const [item, { button, text }] of this.#rows) {
      button.setAttribute("aria-pressed", `${chosen.includes(item)}`);
      button.hidden = !search.matches(text);
      found += Number(!button.hidden);
    }
    for (const group of this.#groups) {
      group.hidden = search.isActive && !group.querySelector("button:not([hidden])");
      group.open ||= search.isActive && !group.hidden;
    }
    show(
      this.#nothing,
      found > 0,
      () => found === 0 && empty("No value matches", "Search by component, type, name or id."),
    );
  }

  /** @param {Set<Item> | null} changed */
  draw(changed) {
    for (const item of changed ?? this.#rows.keys()) {
      const [row, current] = [this.#rows.get(item), this.#feed.current(item)];
      if (!row) continue;
      show(
        row.value,
        current.map(({ sequence }) => `${sequence}`),
        () => {
          row.button.title = current[0] ? `${item.id}, since ${moment(current[0].time)}` : item.id;
          return valueOf(item, current);
        },
      );
    }
  }

  /**
   * @param {Component} component
   * @param {string} above The names of the components above it, which a search also finds.
   * @returns {HTMLElement}
   */
  #component(component, above) {
    const [name, { items, children }] = [componentName(component), component];
    const trail = `${above} ${name}`;
    const content = [
      ...items.map((item) => this.#row(item, trail)),
      ...children.map((it) => this.#component(it, trail)),
    ];
    return this.#group(name, content, true);
  }

  /**
   * @param {string} name
   * @param {HTMLElement[]} content
   * @param {boolean} isOpen
   */
  #group(name, content, isOpen) {
    const group = h("details", isOpen ? { open: "" } : {}, h("summary", {}, name), h("div", {}, content));
    this.#groups.push(group);
    return group;
  }

  /**
   * @param {Item} item
   * @param {string} trail
   */
  #row(item, trail) {
    const [name, value] = [itemName(item), h("span", "value")];
    const saysMore = letters(item.name) !== letters(name) && item.name;
    const label = h("span", "name", name, " ", saysMore && h("small", {}, item.name));
    const button = h("button", { type: "button", class: "row", "data-id": item.id }, label, value);
    button.addEventListener("click", () => this.#choose(item));
    this.#rows.set(item, {
      button,
      value,
      text: [trail, name, item.type, item.name, item.id, item.category].join(" "),
    });
    return button;
  }

  /**
   * The up and down arrows move between the search box and the rows in sight.
   * @param {KeyboardEvent} event
   */
  #step(event) {
    const step = event.key === "ArrowDown" ? 1 : event.key === "ArrowUp" ? -1 : 0;
    if (!step) return;
    const stops = [...this.element.querySelectorAll("input, summary, button")].filter((it) => it.checkVisibility());
    const next = stops[stops.findIndex((stop) => stop === event.target) + step];
    if (!(next instanceof HTMLElement)) return;
    event.preventDefault();
    next.focus();
  }
}

/**
 * @param {Item} item
 * @param {Observation[]} current
 * @returns {Child | Child[]}
 */
function valueOf(item, current) {
  const [latest] = current;
  if (!latest || latest.text === null) return h("span", "muted", latest ? "Unavailable" : "Not known");
  const units = symbol(item.units) && h("span", "unit", ` ${symbol(item.units)}`);
  if (latest.entries) {
    const keys = [...latest.entries.keys()].sort();
    const line = (/** @type {string} */ key) => {
      return h(
        "span",
        "line",
        h("span", "unit", key),
        " ",
        clipped(entryText(latest.entries?.get(key) ?? "")),
        units && ` ${symbol(item.units)}`,
      );
    };
    return keys.length > 0 ? lines(keys, line) : h("span", "muted", "Empty");
  }
  if (isAlarm(latest)) {
    return lines(current, (each) => {
      const [tone, level] = state("CONDITION", each.level);
      return h("span", "line", mark(tone, h("b", {}, level), " ", eventText(each)));
    });
  }
  if (item.category === "CONDITION") return mark(...state("CONDITION", latest.level));
  if (item.category !== "SAMPLE") {
    if (toneOf(item.type, latest.text)) return mark(...state(item.type, latest.text));
    return eventText(latest) ? h("span", "text", eventText(latest), units) : h("span", "muted", "Empty");
  }
  const values = numbers(latest);
  if (values.length === 0) return h("span", "muted", "Empty");
  if (!values.every(Number.isFinite)) return h("span", "text", clipped(latest.text));
  if (item.representation !== "TIME_SERIES") return [values.map(number).join(", "), units];
  const [least, most] = [Math.min, Math.max].map((pick) => number(values.reduce((a, b) => pick(a, b))));
  return [`${least} to ${most}`, units];
}

/** @param {string} name */
function letters(name) {
  return name.toLowerCase().replace(/[\s_,]/g, "");
}

/**
 * @template T
 * @param {T[]} all
 * @param {(each: T) => Child} line
 */
function lines(all, line) {
  const more = all.length - MOST_LINES;
  return [...all.slice(0, MOST_LINES).map(line), more > 0 && h("span", "line muted", `and ${count(more, "other")}`)];
}

/** Shows the view that the route names, and keeps it in step with the feed. */

import { Feed } from "./agent/feed.js";
import { showLink } from "./banner.js";
import { byId, h } from "./parts/dom.js";
import { empty } from "./parts/marks.js";
import { currentRoute } from "./route.js";
import * as interfaces from "./views/interfaces.js";
import * as machine from "./views/machine.js";
import * as plant from "./views/plant.js";
import * as tools from "./views/tools.js";

/** @import { Device, Item, Model } from "./agent/model.js" */
/** @import { Observation } from "./agent/observation.js" */

/**
 * @typedef {object} View
 * @property {string} title
 * @property {HTMLElement} element
 * @property {(options: URLSearchParams) => void} [configure] Takes the route's options.
 * @property {() => void} [reload] Observations may have been missed.
 * @property {(observations: Observation[]) => void} [take] Takes each new observation, in order.
 * @property {(changed: Set<Item> | null) => void} [draw] Shows what has changed, or with `null` everything.
 * @property {() => void} [close]
 */

const VIEWS = { plant, machine, tools, interfaces };
/** However fast values come, the page is drawn at most this often, in milliseconds. */
const DRAW_PAUSE = 150;

const main = byId("view");
/** @type {Map<string, number>} */
const scrolled = new Map();
let route = currentRoute();
/** @type {{ view: View, place: string, model: Model } | undefined} */
let shown;
/** @type {Set<Item> | null} */
let changed = null;
let drawing = 0;

const feed = new Feed({
  reset() {
    open();
    shown?.view.reload?.();
    drawAll();
  },
  observations(observations) {
    for (const { item } of observations) changed?.add(item);
    if (!feed.thinned) shown?.view.take?.(observations);
    drawSoon();
  },
  adapters: drawAll,
  link() {
    showLink(feed);
    if (feed.lost) open();
  },
});

function place() {
  return `${route.view} ${route.machine}`;
}

/** @param {Model} model */
function chosen(model) {
  const { devices } = model;
  return devices.find(({ uuid }) => uuid === route.machine) ?? devices.find(({ name }) => name === route.machine);
}

/** Builds the route's view, unless it is already shown for this model. */
function open() {
  const { model } = feed;
  if (!model || (shown?.place === place() && shown.model === model)) return;
  const [moved, top] = [shown !== undefined && shown.place !== place(), scrollY];
  if (shown) scrolled.set(shown.place, top);
  shown?.view.close?.();
  const view = build(model, chosen(model));
  shown = { view, place: place(), model };
  main.replaceChildren(view.element);
  document.title = `${view.title} · MTConnect agent`;
  view.configure?.(route.options);
  view.draw?.(null);
  if (moved) main.querySelector("h1")?.focus({ preventScroll: true });
  scrollTo(0, scrolled.get(place()) ?? 0);
}

/**
 * @param {Model} model
 * @param {Device | undefined} device
 * @returns {View}
 */
function build(model, device) {
  if (route.view === "plant") return plant.create(feed, model, drawSoon);
  if (device) return VIEWS[route.view].create(feed, model, device, drawSoon);
  if (route.view !== "machine" && !route.machine) return VIEWS[route.view].create(feed, model, undefined, drawSoon);
  const title = "No such machine";
  const advice = empty(`This agent has no machine “${route.machine}”`, "It may have been renamed or removed.");
  advice.append(h("a", { href: "#/" }, "See all machines"));
  return { title, element: h("div", {}, h("h1", { tabindex: "-1" }, title), advice) };
}

function drawAll() {
  changed = null;
  drawSoon();
}

function drawSoon() {
  drawing ||= setTimeout(() => {
    const due = changed;
    [changed, drawing] = [new Set(), 0];
    shown?.view.draw?.(due);
  }, DRAW_PAUSE);
}

function follow() {
  const section = route.view === "machine" ? "plant" : route.view;
  for (const link of document.querySelectorAll("[data-view]")) {
    link.ariaCurrent = link.getAttribute("data-view") === section ? "page" : null;
  }
  // A hidden tab gives up its stream: a browser has only six connections for all tabs on one host.
  if (document.hidden) feed.pause();
  else feed.follow((model) => VIEWS[route.view].path(chosen(model)));
  if (feed.lost) open();
}

addEventListener("hashchange", () => {
  const before = place();
  route = currentRoute();
  if (place() !== before) follow();
  if (shown?.place !== place()) return;
  shown.view.configure?.(route.options);
  shown.view.draw?.(null);
});
addEventListener("keydown", (event) => {
  const search = main.querySelector("input");
  if (event.key !== "/" || event.ctrlKey || event.metaKey || !search || event.target === search) return;
  event.preventDefault();
  search.focus();
});
document.addEventListener("visibilitychange", follow);
// Time moves on in charts even when no value does.
setInterval(() => document.hidden || drawSoon(), 1000);
history.scrollRestoration = "manual";
follow();

/** The small parts that all views share. Each state has a shape and a word as well as a colour. */

import { setOption } from "../route.js";
import { h, svg } from "./dom.js";
import { words } from "./format.js";

/** @import { Child } from "./dom.js" */

/** @typedef {keyof typeof SHAPES} Tone */

/** For each tone, a filled path and a stroked one, on a square of 16. */
const SHAPES = {
  run: ["M4 2.2v11.6L14 8z", ""],
  good: ["", "M2.8 8.6l3.4 3.4 7-7.6"],
  idle: ["", "M8 3a5 5 0 100 10A5 5 0 008 3z"],
  hold: ["M3.5 2.5h3.2v11H3.5zM9.3 2.5h3.2v11H9.3z", ""],
  stop: ["M3 3h10v10H3z", ""],
  warn: ["M8 .8l7.8 13.7H.2zM7.1 5.6l.2 4.6h1.4l.2-4.6zM7.1 11.2V13h1.8v-1.8z", ""],
  fault: [
    "M5 .7h6L15.3 5v6L11 15.3H5L.7 11V5zM5.6 4.4L4.4 5.6 6.8 8l-2.4 2.4 1.2 1.2L8 9.2l2.4 2.4 1.2-1.2L9.2 8l2.4-2.4-1.2-1.2L8 6.8z",
    "",
  ],
  off: ["", "M8 2.5a5.5 5.5 0 100 11 5.5 5.5 0 000-11zM4.2 11.8l7.6-7.6"],
  note: ["M8 1a7 7 0 100 14A7 7 0 008 1zM7.1 4h1.8v1.8H7.1zM7.1 7h1.8v5H7.1z", ""],
};

/** @type {Record<string, Record<string, Tone>>} */
const TONES = {
  AVAILABILITY: { AVAILABLE: "good" },
  CONNECTION_STATUS: { ESTABLISHED: "good", CLOSED: "off", LISTEN: "off" },
  EMERGENCY_STOP: { ARMED: "good", TRIGGERED: "fault" },
  EXECUTION: {
    ACTIVE: "run",
    READY: "idle",
    PROGRAM_COMPLETED: "idle",
    STOPPED: "stop",
    PROGRAM_STOPPED: "stop",
    INTERRUPTED: "hold",
    FEED_HOLD: "hold",
    OPTIONAL_STOP: "hold",
    PROGRAM_OPTIONAL_STOP: "hold",
    WAIT: "hold",
  },
  INTERFACE_STATE: { ENABLED: "good", DISABLED: "off" },
  CONDITION: { Normal: "good", Warning: "warn", Fault: "fault" },
  SERVICE: { NOT_READY: "off", READY: "idle", ACTIVE: "run", COMPLETE: "good", FAIL: "fault" },
  TOOL: { BROKEN: "fault", EXPIRED: "fault", UNAVAILABLE: "off", NOT_REGISTERED: "warn", AVAILABLE: "good" },
};

/**
 * @param {Tone} tone
 * @param {Child[]} label
 */
export function mark(tone, ...label) {
  return h("span", `mark ${tone}`, shape(tone), h("span", {}, label));
}

/** @param {Tone} tone */
export function shape(tone) {
  const [filled, stroked] = SHAPES[tone];
  const path = svg("path", filled ? { d: filled, class: "filled" } : { d: stroked, class: "stroked" });
  return svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, path);
}

/**
 * The tone of one of the standard's words, if it has one.
 * @param {string} type
 * @param {string} value
 */
export function toneOf(type, value) {
  return Object.hasOwn(TONES, type) && Object.hasOwn(TONES[type], value) ? TONES[type][value] : undefined;
}

/**
 * A state as a tone and a label. Words that aren't the standard's stay as the machine wrote them.
 * @param {string} type
 * @param {string | null | undefined} value `null` is UNAVAILABLE, and `undefined` is not known.
 * @returns {[Tone, string]}
 */
export function state(type, value) {
  if (typeof value !== "string") return ["off", value === null ? "Unavailable" : "Not known"];
  const tone = toneOf(type, value);
  return tone ? [tone, words(value)] : ["idle", value];
}

/**
 * @param {string} title
 * @param {string} advice
 */
export function empty(title, advice) {
  return h("div", "empty", h("p", "strong", title), h("p", {}, advice));
}

/**
 * A view's heading, which takes the focus when the view opens.
 * @param {string} title
 * @param {Child[]} controls
 */
export function heading(title, ...controls) {
  return h("div", "heading", h("h1", { tabindex: "-1" }, title), controls);
}

/** @param {string[]} columns */
export function tableHead(columns) {
  const cells = columns.map((column) => h("th", { scope: "col" }, column));
  return h("thead", {}, h("tr", {}, cells));
}

/** A search box, whose text stands in the route as `q`. */
export class Search {
  /** @type {string[]} */
  #terms = [];

  /** @param {string} label */
  constructor(label) {
    this.element = h("input", { type: "search", placeholder: label, "aria-label": label, spellcheck: "false" });
    this.element.addEventListener("input", () => setOption("q", this.element.value, "replace"));
  }

  /** @param {URLSearchParams} options */
  configure(options) {
    const text = options.get("q") ?? "";
    if (this.element.value !== text) this.element.value = text;
    this.#terms = text.toLowerCase().split(/\s+/).filter(Boolean);
  }

  get isActive() {
    return this.#terms.length > 0;
  }

  /** @param {string[]} texts */
  matches(...texts) {
    const all = this.isActive ? texts.join(" ").toLowerCase() : "";
    return this.#terms.every((term) => all.includes(term));
  }
}

/** Buttons of which one is pressed. Its value stands in the route. */
export class Choice {
  value = "";
  #name;
  #buttons;

  /**
   * @param {string} name The route's option.
   * @param {string} label
   * @param {[string, Child | Child[]][]} choices Each value and its label. The value "" is the default.
   */
  constructor(name, label, choices) {
    this.#name = name;
    this.#buttons = new Map(choices.map(([value, content]) => [value, h("button", { type: "button" }, content)]));
    for (const [value, button] of this.#buttons) button.addEventListener("click", () => setOption(name, value));
    this.element = h("div", { class: "choice", role: "group", "aria-label": label }, [...this.#buttons.values()]);
  }

  /** @param {URLSearchParams} options */
  configure(options) {
    const wanted = options.get(this.#name) ?? "";
    this.value = this.#buttons.has(wanted) ? wanted : "";
    for (const [value, button] of this.#buttons) button.setAttribute("aria-pressed", `${value === this.value}`);
  }
}

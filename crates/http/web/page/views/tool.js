/** One cutting tool's row: where it is, its status, its life, and its measurements against their tolerances. */

import { excess } from "../agent/tool.js";
import { h, show } from "../parts/dom.js";
import { clipped, count, number, words } from "../parts/format.js";
import { mark, toneOf } from "../parts/marks.js";
import { symbol } from "../parts/units.js";

/** @import { Life, Measurement, Tool } from "../agent/tool.js" */

export const COLUMNS = ["Position", "Tool", "Status", "Life left", "Measurements"];
/** A catalogue gives dozens of measurements for a tool. More than this are folded away, unless out of tolerance. */
const MOST_UNFOLDED = 3;

export class ToolRow {
  #cells = [h("td"), h("th", { scope: "row" }), h("td", "statuses"), h("td"), h("td")];
  #summary = h("summary");
  #folded = h("div");
  #fold = h("details", {}, this.#summary, this.#folded);
  element = h("tr", {}, this.#cells);

  /** @param {Tool} tool */
  draw({ id, description, number: called, holder, position, statuses, lives, measurements }) {
    const [place, name, status, life, sizes] = this.#cells;
    show(place, [holder, position], () => {
      if (!position) return h("span", "muted", "None");
      const kind = holder === "SPINDLE" ? "position spindle" : "position";
      return h("span", kind, h("small", {}, words(holder)), " ", h("b", {}, position));
    });
    show(name, [description, called], () => [
      clipped(description) || id,
      h("small", {}, [called && `T${called}`, description && id].filter(Boolean).join(" · ")),
    ]);
    show(status, statuses, () => statusMarks(statuses));
    show(life, lives, () => (lives.length > 0 ? lives.map(lifeBar) : h("span", "muted", "No life given")));
    show(sizes, measurements, () => this.#measurements(measurements));
  }

  /** @param {Measurement[]} all */
  #measurements(all) {
    if (all.length === 0) return h("span", "muted", "No measurements");
    /** @param {Measurement} each */
    const urgency = (each) => (excess(each) ? 2 : Number(each.maximum > each.minimum));
    const room = all.length === MOST_UNFOLDED + 1 ? all.length : Math.max(MOST_UNFOLDED, all.filter(excess).length);
    const unfolded = new Set(all.toSorted((a, b) => urgency(b) - urgency(a)).slice(0, room));
    const folded = all.filter((each) => !unfolded.has(each));
    this.#summary.textContent = count(folded.length, "more measurement");
    this.#folded.replaceChildren(...folded.map(gauge));
    return [...all.filter((each) => unfolded.has(each)).map(gauge), folded.length > 0 && this.#fold];
  }
}

/** @param {string[]} statuses */
function statusMarks(statuses) {
  const marks = statuses.flatMap((status) => {
    const tone = toneOf("TOOL", status);
    return tone ? mark(tone, words(status)) : [];
  });
  const others = statuses.filter((status) => !toneOf("TOOL", status));
  return [...marks, h("small", {}, others.map((it) => (/^[A-Z_]+$/.test(it) ? words(it) : it)).join(", "))];
}

/** @param {Life} life */
function lifeBar({ type, item, value, left, whole, warning, state }) {
  const units = type === "MINUTES" ? "min" : type === "PART_COUNT" ? "parts" : words(type).toLowerCase();
  let amount = `${number(left)}${whole > 0 ? ` of ${number(whole)}` : ""} ${units}`;
  if (Number.isNaN(left)) amount = Number.isNaN(value) ? "Not counted" : `${number(value)} ${units} counted`;
  const verdict = state !== "good" && mark(state, state === "fault" ? "Used up" : "Low");
  const text = h("p", {}, h("span", {}, item && h("span", "muted", `Item ${item}: `), amount), verdict);
  if (!(left >= 0 && whole > 0)) return h("div", "life", text);

  const share = Math.min(1, left / whole);
  const title = warning > 0 && warning < whole ? `Warns at ${number(warning)} ${units} left` : "";
  const meter = { role: "meter", "aria-label": "Life left", "aria-valuenow": `${Math.round(100 * share)}`, title };
  const marks = [placed("fill", share), title && placed("tick", warning / whole)];
  return h("div", "life", text, h("div", { class: `meter ${state}`, ...meter }, marks));
}

/** @param {Measurement} measurement */
function gauge(measurement) {
  const { type, code, item, units, value, nominal, minimum, maximum } = measurement;
  const [off, isMeasured] = [excess(measurement), !Number.isNaN(value)];
  // The tolerance takes the middle half of the gauge.
  const share = Math.min(1, Math.max(0, 0.25 + (0.5 * (value - minimum)) / (maximum - minimum)));
  const dial = { class: off ? "gauge fault" : "gauge", "aria-hidden": "true" };
  const amount = `${number(Number(Math.abs(off).toPrecision(6)))} ${symbol(units)}`;
  return h(
    "div",
    "measurement",
    h("span", { class: "muted", title: code }, words(type), item && h("span", "indices", ` #${item}`)),
    h("span", "reading", number(isMeasured ? value : nominal), h("span", "unit", ` ${symbol(units)}`)),
    maximum > minimum && isMeasured ? h("span", dial, placed("pin", share)) : h("span"),
    h("small", {}, isMeasured ? tolerance(measurement) : "nominal"),
    off !== 0 && mark("fault", `Out of tolerance: ${amount} ${off > 0 ? "over" : "under"}`),
  );
}

/** @param {Measurement} measurement */
function tolerance({ minimum, maximum }) {
  const [least, most] = [minimum, maximum].map((bound) => (Number.isNaN(bound) ? "" : number(bound)));
  if (least && most) return `${least} to ${most}`;
  return least ? `at least ${least}` : most && `at most ${most}`;
}

/**
 * @param {string} kind
 * @param {number} share How far along its bar it is.
 */
function placed(kind, share) {
  const element = h("i", kind);
  element.style.setProperty("--at", `${100 * share}%`);
  return element;
}

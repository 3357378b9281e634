/** A timeline of one event or condition: a lane for each value, and a list of the latest changes. */

import { fold } from "../agent/observation.js";
import { h, show, svg } from "../parts/dom.js";
import { duration, eventText, moment } from "../parts/format.js";
import { mark, state, toneOf } from "../parts/marks.js";
import { Series } from "./series.js";

/** @import { Item } from "../agent/model.js" */
/** @import { Observation } from "../agent/observation.js" */
/** @import { Tone } from "../parts/marks.js" */

/** @typedef {{ lane: string, tone: Tone | undefined, detail: string }} Change */
/** @typedef {{ label: string, tone: Tone | undefined, time: number, spans: [number, number][] }} Lane */

/** A lane is this many steps wide. Spans that touch are joined, so its path is bounded however fast the event is. */
const STEPS = 600;
const [MOST_LANES, MOST_CHANGES] = [6, 50];

export class Timeline {
  #series;
  #lanes = h("div", "lanes");
  #changes = h("tbody");

  /** @param {Item} item */
  constructor(item) {
    /** @type {Series<Change>} */
    this.#series = new Series((series) => {
      /** @type {Observation[]} */
      let current = [];
      return (observation) => {
        current = item.category === "CONDITION" ? fold(current, observation) : [];
        series.add(observation.time, change(observation, current));
      };
    });
    const head = h(
      "thead",
      {},
      h(
        "tr",
        {},
        ["Time", "Value", "Lasted"].map((name) => h("th", { scope: "col" }, name)),
      ),
    );
    const scroller = { class: "changes", tabindex: "0", role: "group", "aria-label": "Latest changes" };
    this.element = h("div", {}, this.#lanes, h("div", scroller, h("table", {}, head, this.#changes)));
  }

  /** @param {Observation[]} observations */
  take(observations) {
    return this.#series.take(observations);
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  draw(from, to) {
    const lanes = this.#lanesBetween(from, to).map(({ label, tone, time, spans }) => ({
      label,
      tone,
      share: (100 * time) / (to - from),
      d: spans.map(([start, end]) => `M${start} 0H${end}V1H${start}z`).join(""),
    }));
    const ends = [from, to].map(moment);
    show(this.#lanes, [lanes.map((lane) => ({ ...lane, share: Math.round(lane.share) })), ends], () => [
      ...lanes.map(({ label, tone, share, d }) => {
        const box = { viewBox: `0 0 ${STEPS} 1`, preserveAspectRatio: "none", class: "track", "aria-hidden": "true" };
        return h(
          "div",
          `lane ${tone ?? "plain"}`,
          h("span", { class: "label", title: label }, tone ? mark(tone, label) : label),
          svg("svg", box, svg("path", { d })),
          h("small", {}, share < 0.5 ? "<1%" : `${Math.round(share)}%`),
        );
      }),
      h(
        "p",
        "ends",
        ends.map((end) => h("small", {}, end)),
      ),
    ]);

    const [times, rows] = [this.#series.times.slice(-MOST_CHANGES), this.#series.rows.slice(-MOST_CHANGES)];
    show(this.#changes, [times, rows], () =>
      rows
        .map(({ lane, tone, detail }, index) =>
          h(
            "tr",
            {},
            h("td", {}, moment(times[index])),
            h("td", {}, tone ? mark(tone, lane, detail && ` · ${detail}`) : lane),
            h("td", {}, index + 1 < times.length ? duration(times[index + 1] - times[index]) : "still"),
          ),
        )
        .reverse(),
    );
  }

  /**
   * @param {number} from
   * @param {number} to
   */
  #lanesBetween(from, to) {
    const { times, rows } = this.#series;
    const first = Math.max(0, this.#series.after(from) - 1);
    /** @param {number} index */
    const span = (index) => [Math.max(from, times[index]), times[index + 1] ?? to];
    /** @type {Map<string, number>} */
    const totals = new Map();
    for (let index = first; index < rows.length; index++) {
      const [start, end] = span(index);
      totals.set(rows[index].lane, (totals.get(rows[index].lane) ?? 0) + end - start);
    }
    const longest = [...totals].sort((a, b) => b[1] - a[1]).map(([label]) => label);
    const own = new Set(longest.slice(0, longest.length > MOST_LANES ? MOST_LANES - 1 : MOST_LANES));

    /** @type {Map<string | undefined, Lane>} */
    const lanes = new Map([...own].sort().map((label) => [label, { label, tone: undefined, time: 0, spans: [] }]));
    if (own.size < longest.length) {
      lanes.set(undefined, { label: `${longest.length - own.size} others`, tone: undefined, time: 0, spans: [] });
    }
    for (let index = first; index < rows.length; index++) {
      const { lane: label, tone } = rows[index];
      const lane = lanes.get(own.has(label) ? label : undefined);
      if (!lane) continue;
      const [start, end] = span(index);
      const [left, right] = [start, end].map((time) =>
        Math.min(STEPS - 1, Math.floor((STEPS * (time - from)) / (to - from))),
      );
      const last = lane.spans.at(-1);
      if (last && left <= last[1]) last[1] = right + 1;
      else lane.spans.push([left, right + 1]);
      lane.time += end - start;
      if (own.has(label)) lane.tone = tone;
    }
    return [...lanes.values()];
  }
}

/**
 * @param {Observation} observation
 * @param {Observation[]} current For a condition, all that is current after it.
 * @returns {Change}
 */
function change(observation, current) {
  const { item, text, level } = observation;
  if (current.length > 0 && text !== null) {
    const worst = ["Fault", "Warning"].find((wanted) => current.some((each) => each.level === wanted)) ?? "Normal";
    const [tone, lane] = state("CONDITION", worst);
    const told = eventText(observation);
    return {
      lane,
      tone,
      detail:
        level === worst && level !== "Normal"
          ? told
          : told && `${told} (${level === "Normal" ? "cleared" : "warning"})`,
    };
  }
  const kind = item.subType === "REQUEST" || item.subType === "RESPONSE" ? "SERVICE" : item.type;
  const [tone, lane] =
    text === null || toneOf(kind, text) ? state(kind, text) : [undefined, eventText(observation) || "Empty"];
  return { lane, tone, detail: "" };
}

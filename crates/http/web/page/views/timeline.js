/** A timeline of one event or condition: a lane for each value, and a list of the latest changes. */

import { naturally } from "../agent/model.js";
import { fold } from "../agent/observation.js";
import { h, show, svg } from "../parts/dom.js";
import { duration, eventText, moment } from "../parts/format.js";
import { mark, state, tableHead, toneOf } from "../parts/marks.js";
import { STEPS, Series, outline } from "./series.js";

/** @import { Item } from "../agent/model.js" */
/** @import { Observation } from "../agent/observation.js" */
/** @import { Tone } from "../parts/marks.js" */

/** @typedef {{ lane: string, tone: Tone | undefined, detail: string }} Change */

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
    const head = tableHead(["Time", "Value", "Lasted"]);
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
    const lanes = this.#lanesBetween(from, to).map(({ label, tone, time, steps }) => ({
      label,
      tone,
      share: (100 * time) / (to - from),
      d: outline(steps, 1),
    }));
    const ends = lanes.length > 0 ? [from, to].map(moment) : [];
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
            h("td", {}, index + 1 < times.length ? duration(times[index + 1] - times[index]) : "ongoing"),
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
    const all = this.#series.spans(from, to, ({ lane }) => lane);
    const longest = [...all.values()].sort((a, b) => b.time - a.time);
    const own = longest.slice(0, all.size > MOST_LANES ? MOST_LANES - 1 : MOST_LANES);
    const lanes = own.map(({ row, time, steps }) => ({ label: row.lane, tone: row.tone, time, steps }));
    lanes.sort((a, b) => naturally(a.label, b.label));
    if (own.length === all.size) return lanes;
    const others = this.#series.spans(from, to, ({ lane }) => lanes.every(({ label }) => label !== lane)).get(true);
    return others ? [...lanes, { ...others, label: `${all.size - own.length} others`, tone: undefined }] : lanes;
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
    const aside = level === "Normal" ? " (cleared)" : level === worst ? "" : " (warning)";
    return { lane, tone, detail: told && told + aside };
  }
  const kind = item.subType === "REQUEST" || item.subType === "RESPONSE" ? "SERVICE" : item.type;
  const [tone, lane] =
    text === null || toneOf(kind, text) ? state(kind, text) : [undefined, eventText(observation) || "Empty"];
  return { lane, tone, detail: "" };
}

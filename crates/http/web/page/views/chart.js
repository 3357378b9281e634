/** A chart of one sample. */

import { h, show, svg } from "../parts/dom.js";
import { itemName, moment, number } from "../parts/format.js";
import { symbol } from "../parts/units.js";
import uPlot from "../vendor/uPlot.esm.js";
import { Series, sampleReader } from "./series.js";

/** @import { Item } from "../agent/model.js" */
/** @import { Observation } from "../agent/observation.js" */

const HEIGHT = 220;
/** Lines differ in their dashes as well as their colours. */
const DASHES = [[], [7, 4], [2, 3], [10, 3, 2, 3], [4, 6], [14, 4]];
/** The milliseconds that may lie between ticks. */
const TICK_STEPS = [
  ...[0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30].map((seconds) => seconds * 1000),
  ...[1, 2, 5, 10, 15, 30, 60, 120, 360, 720].map((minutes) => minutes * 60_000),
  ...[1, 2, 7, 30, 90, 365, 1825, 18_250].map((days) => days * 86_400_000),
];

export class Chart {
  #item;
  #lines;
  #series;
  #readout = h("div", "readout");
  #holder = h("div", { class: "plot", role: "img" });
  /** @type {uPlot | undefined} */
  #plot;
  /** What the plot was made for. It is made again when that changes. */
  #made = "";
  #summary = "";

  /** @param {Item} item */
  constructor(item) {
    this.#item = item;
    const isSet = item.representation === "DATA_SET" || item.representation === "TABLE";
    const axes = item.units === "DEGREE_3D" ? ["A", "B", "C"] : ["X", "Y", "Z"];
    this.#lines = isSet ? [] : item.units.endsWith("_3D") || item.type === "PATH_POSITION" ? axes : [""];
    /** @type {Series<number[]>} */
    this.#series = new Series((series) => sampleReader(series, this.#lines));
    this.element = h("div", {}, this.#readout, this.#holder);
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
    const [start, end] = [Math.max(0, this.#series.after(from) - 1), this.#series.after(to)];
    const [times, rows] = [this.#series.times.slice(start, end), this.#series.rows.slice(start, end)];
    // A sample keeps its value until the next.
    if (rows.length > 0 && this.#item.representation !== "TIME_SERIES") {
      times.push(to);
      rows.push(rows[rows.length - 1]);
    }
    const columns = this.#lines.map((_, line) => rows.map((row) => (Number.isFinite(row[line]) ? row[line] : null)));
    const plot = this.#plotFor(this.#holder.clientWidth);
    plot.batch(() => {
      plot.setData([times, ...columns], false);
      plot.setScale("x", { min: from, max: to });
    });

    const [least, most] = [Math.min, Math.max].map((pick, index) =>
      columns.flat().reduce((/** @type {number} */ a, b) => pick(a, b ?? a), index ? -Infinity : Infinity),
    );
    const extent = least <= most ? `${number(least)} to ${number(most)} ${symbol(this.#item.units)}`.trim() : "";
    this.#holder.ariaLabel = `Chart of ${itemName(this.#item)}: ${extent || "no values in this time"}`;
    const steady = `Steady at ${number(least)} ${symbol(this.#item.units)}`;
    this.#summary = least === most ? steady : extent ? `Range ${extent}` : "No values in this time";
    this.#read(plot);
  }

  close() {
    this.#plot?.destroy();
  }

  /**
   * Shows the values under the pointer, or else the latest.
   * @param {uPlot} plot
   */
  #read({ cursor, data }) {
    const pointed = (cursor.left ?? -1) >= 0 ? (cursor.idx ?? undefined) : undefined;
    const index = pointed ?? data[0].length - 1;
    const values = this.#lines.map((_, line) => data[line + 1]?.[index] ?? NaN);
    const note = pointed === undefined ? this.#summary : `At ${moment(data[0][index])}`;
    show(this.#readout, [values, note], () => [
      ...values.map((value, line) => {
        const stroke = svg("path", { d: "M0 4h24", "stroke-dasharray": DASHES[line].join(" ") });
        const key = this.#lines[line] && [
          svg("svg", { class: `key line${line}`, viewBox: "0 0 24 8", "aria-hidden": "true" }, stroke),
          h("span", "unit", this.#lines[line]),
        ];
        const reading = Number.isNaN(value)
          ? h("span", "muted", "Unavailable")
          : [h("b", {}, number(value)), h("span", "unit", symbol(this.#item.units))];
        return h("span", {}, key, reading);
      }),
      h("small", {}, note),
    ]);
  }

  /** @param {number} width */
  #plotFor(width) {
    const style = getComputedStyle(this.#holder);
    /** @param {string} name */
    const token = (name) => style.getPropertyValue(`--${name}`).trim();
    const wanted = [width, this.#lines.length, token("muted"), token("gutter")].join();
    if (this.#plot && wanted === this.#made) return this.#plot;
    this.#plot?.destroy();
    this.#made = wanted;
    const axis = {
      stroke: token("muted"),
      font: `12px ${style.fontFamily}`,
      ticks: { show: false },
      grid: { stroke: token("grid"), width: 1 },
    };
    const paths =
      this.#item.representation === "TIME_SERIES" ? uPlot.paths.linear?.() : uPlot.paths.stepped?.({ align: 1 });
    const lines = this.#lines.map((_, line) => ({
      paths,
      stroke: token(`line${line}`),
      fill: this.#lines.length === 1 && this.#item.representation !== "TIME_SERIES" ? token("wash") : undefined,
      width: 1.5,
      dash: DASHES[line].map((length) => length * devicePixelRatio),
      points: { show: false },
    }));
    /** @type {uPlot.Options} */
    const options = {
      width,
      height: HEIGHT,
      ms: 1,
      padding: [8, parseFloat(token("margin")), 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      series: [{}, ...lines],
      axes: [
        {
          ...axis,
          size: 28,
          space: 72,
          incrs: TICK_STEPS,
          values: (_, ticks, __, ___, step) => ticks.map((tick) => tickLabel(tick, step)),
        },
        { ...axis, size: parseFloat(token("gutter")), values: (_, ticks) => ticks.map(number) },
      ],
      hooks: { setCursor: [(plot) => this.#read(plot)] },
    };
    return (this.#plot = new uPlot(options, [[], ...lines.map(() => [])], this.#holder));
  }
}

/**
 * @param {number} time
 * @param {number} step The milliseconds between ticks.
 */
function tickLabel(time, step) {
  const date = new Date(time);
  if (step >= 86_400_000) return date.toLocaleDateString(undefined, { dateStyle: "short" });
  const clock = date.toTimeString().slice(0, step >= 60_000 ? 5 : 8);
  return step < 1000 ? `${clock}.${Math.floor(date.getMilliseconds() / 100)}` : clock;
}

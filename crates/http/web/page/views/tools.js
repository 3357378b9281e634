/** Cutting tools: where each is, its status, its life, and its measurements against their tolerances. */

import { ask, reason, sleep } from "../agent/api.js";
import { naturally } from "../agent/model.js";
import { excess, needsAttention, readTools } from "../agent/tool.js";
import { h, show } from "../parts/dom.js";
import { clipped, count, number, words } from "../parts/format.js";
import { Choice, Search, empty, heading, mark, tableHead, toneOf } from "../parts/marks.js";
import { symbol } from "../parts/units.js";
import { href } from "../route.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Device, Model } from "../agent/model.js" */
/** @import { Life, Measurement, Tool } from "../agent/tool.js" */
/** @import { View } from "../main.js" */

/** The most tools that are asked for, and how many more are shown at a time. */
const [MOST_TOOLS, PAGE] = [10_000, 100];
/** A tool that leaves a full asset buffer is not announced, so the list is also read after this many milliseconds. */
const LONGEST_PAUSE = 10_000;
const COLUMNS = ["Position", "Tool", "Status", "Life left", "Measurements"];

export function path() {
  return '//DataItem[@type="ASSET_CHANGED" or @type="ASSET_ADDED" or @type="ASSET_REMOVED"]';
}

/**
 * @param {Feed} feed
 * @param {Model} model
 * @param {Device | undefined} device
 * @param {() => void} redraw
 * @returns {View}
 */
export function create(feed, model, device, redraw) {
  const [all, attention, body, note] = [h("b"), h("b"), h("div"), h("div")];
  const filter = new Choice("show", "Show", [
    ["", ["All ", all]],
    ["attention", [mark("warn", "Need attention"), " ", attention]],
  ]);
  const [search, more] = [new Search("Find a tool"), h("button", { type: "button", class: "button", hidden: "" })];
  const names = new Map(model.devices.map(({ uuid, name }) => [uuid, name]));
  /** @param {Tool} tool */
  const machine = (tool) => names.get(tool.machine) ?? (tool.machine || "No machine");
  const running = new AbortController();
  /** @type {Tool[] | undefined} */
  let tools;
  /** @type {Map<string, HTMLElement>} */
  let rows = new Map();
  let [error, limit, due, isDrawn] = ["", PAGE, 0, false];

  async function watch() {
    const { signal } = running;
    for (let took = 0; ; await sleep(Math.max(250, 5 * took), signal)) {
      if (Date.now() < due || feed.lost || document.hidden) continue;
      const start = Date.now();
      due = start + LONGEST_PAUSE;
      try {
        const { root } = await ask("assets", { type: "CuttingTool", device: device?.uuid, count: MOST_TOOLS }, signal);
        tools = readTools(root).sort((a, b) => naturally(machine(a), machine(b)) || byPosition(a, b));
        error = "";
      } catch (cause) {
        error = reason(cause);
      }
      [took, isDrawn] = [Date.now() - start, false];
      redraw();
    }
  }

  function draw() {
    isDrawn = true;
    const known = tools ?? [];
    const found = known.filter((tool) => {
      const { id, description, holder, position, statuses } = tool;
      const isWanted = !filter.value || needsAttention(tool);
      return (
        isWanted && search.matches(id, description, `T${tool.number}`, holder, position, machine(tool), ...statuses)
      );
    });
    all.textContent = `${known.length}`;
    attention.textContent = `${known.filter(needsAttention).length}`;
    more.hidden = found.length <= limit;
    more.textContent = `Show more (${count(found.length - limit, "other")})`;
    show(note, [error, tools?.length, found.length > 0], () => {
      if (error) return empty("The tools could not be read", error);
      if (!tools) return h("p", "remark", "Reading the tools…");
      if (known.length === 0)
        return empty("No cutting tools", "They appear when an adapter or a presetter sends them as assets.");
      if (found.length === 0) return empty("No tool matches", "Clear the search, or choose All.");
      return (
        known.length === MOST_TOOLS &&
        h("p", "remark", `Only the ${count(MOST_TOOLS, "tool")} changed last are listed.`)
      );
    });

    const shown = found.slice(0, limit);
    rows = new Map(shown.map(({ id }) => [id, rows.get(id) ?? h("tr")]));
    for (const tool of shown) show(rows.get(tool.id) ?? body, tool, () => cells(tool));
    show(
      body,
      shown.map((tool) => [tool.machine, tool.id]),
      () =>
        [...new Set(shown.map((tool) => tool.machine))].map((uuid) => {
          const own = shown.filter((tool) => tool.machine === uuid);
          const name = names.has(uuid)
            ? h("a", { href: href("machine", { machine: uuid }) }, machine(own[0]))
            : machine(own[0]);
          const lines = h("tbody", {}, ...own.map(({ id }) => rows.get(id)));
          return h("section", "panel tools", h("h2", {}, name), h("table", {}, tableHead(COLUMNS), lines));
        }),
    );
  }

  more.addEventListener("click", () => {
    limit += PAGE;
    draw();
  });
  watch().catch((cause) => running.signal.aborted || reportError(cause));
  const title = device ? `Tools of ${device.name}` : "Tools";
  return {
    title,
    element: h("div", {}, heading(title, filter.element, search.element), body, note, more),
    configure(options) {
      filter.configure(options);
      search.configure(options);
    },
    reload() {
      due = 0;
    },
    take(observations) {
      if (observations.some(({ item }) => !device || item.device === device)) due = 0;
    },
    draw(changed) {
      if (!changed || !isDrawn) draw();
    },
    close: () => running.abort(),
  };
}

/**
 * The spindle first, and tools without a place last.
 * @param {Tool} a
 * @param {Tool} b
 */
function byPosition(a, b) {
  /** @param {Tool} tool */
  const rank = ({ holder, position }) => (holder === "SPINDLE" ? 0 : position ? 1 : 2);
  return (
    rank(a) - rank(b) || naturally(a.holder, b.holder) || naturally(a.position, b.position) || naturally(a.id, b.id)
  );
}

/** @param {Tool} tool */
function cells({ id, description, number: called, holder, position, statuses, lives, measurements }) {
  const marks = statuses.flatMap((status) => {
    const tone = toneOf("TOOL", status);
    return tone ? mark(tone, words(status)) : [];
  });
  const others = statuses
    .filter((status) => !toneOf("TOOL", status))
    .map((it) => (/^[A-Z_]+$/.test(it) ? words(it) : it));
  return [
    h(
      "td",
      {},
      position
        ? h(
            "span",
            `position ${holder === "SPINDLE" ? "spindle" : ""}`,
            h("small", {}, words(holder)),
            " ",
            h("b", {}, position),
          )
        : h("span", "muted", "None"),
    ),
    h(
      "th",
      { scope: "row" },
      clipped(description) || id,
      h("small", {}, [called && `T${called}`, id].filter(Boolean).join(" · ")),
    ),
    h("td", "statuses", marks, h("small", {}, others.join(", "))),
    h("td", {}, lives.length > 0 ? lives.map(lifeBar) : h("span", "muted", "No life given")),
    h("td", {}, measurements.length > 0 ? measurements.map(gauge) : h("span", "muted", "No measurements")),
  ];
}

/** @param {Life} life */
function lifeBar({ type, item, value, left, whole, warning, state }) {
  const units = type === "MINUTES" ? "min" : type === "PART_COUNT" ? "parts" : words(type).toLowerCase();
  const amount = Number.isNaN(left)
    ? `${number(value)} ${units}, no limit`
    : `${number(left)}${whole > 0 ? ` of ${number(whole)}` : ""} ${units}`;
  const verdict = state !== "good" && mark(state, state === "fault" ? "Used up" : "Low");
  const text = h("p", {}, h("span", {}, item && h("span", "muted", `Item ${item}: `), amount), verdict);
  if (!(left >= 0 && whole > 0)) return h("div", "life", text);
  const share = Math.min(1, left / whole);
  const meter = { role: "meter", "aria-label": "Life left", "aria-valuenow": `${Math.round(100 * share)}` };
  const title = warning > 0 && warning < whole ? `Warns at ${number(warning)} ${units} left` : "";
  const bar = h(
    "div",
    { class: `meter ${state}`, title, ...meter },
    placed("fill", share),
    title && placed("tick", warning / whole),
  );
  return h("div", "life", text, bar);
}

/** @param {Measurement} measurement */
function gauge(measurement) {
  const { type, code, item, units, value, nominal, minimum, maximum } = measurement;
  const [off, isMeasured] = [excess(measurement), !Number.isNaN(value)];
  // The tolerance takes the middle half of the gauge.
  const share = Math.min(1, Math.max(0, 0.25 + (0.5 * (value - minimum)) / (maximum - minimum)));
  const bounds = [minimum, maximum].map((bound) => !Number.isNaN(bound) && number(bound));
  const tolerance = bounds.every(Boolean)
    ? bounds.join(" to ")
    : bounds[0]
      ? `at least ${bounds[0]}`
      : bounds[1] && `at most ${bounds[1]}`;
  return h(
    "div",
    "measurement",
    h("span", { class: "muted", title: code }, words(type), item && ` ${item}`),
    h("span", "reading", number(isMeasured ? value : nominal), h("span", "unit", ` ${symbol(units)}`)),
    h(
      "span",
      { class: maximum > minimum && isMeasured ? `gauge ${off ? "fault" : ""}` : "", "aria-hidden": "true" },
      maximum > minimum && isMeasured && placed("pin", share),
    ),
    h("small", {}, isMeasured ? tolerance : "nominal"),
    off !== 0 &&
      mark(
        "fault",
        `Out of tolerance: ${number(Number(Math.abs(off).toPrecision(6)))} ${symbol(units)} ${off > 0 ? "over" : "under"}`,
      ),
  );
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

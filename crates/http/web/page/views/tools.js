/** The cutting tools of one machine or of all, kept in step with the agent's assets. */

import { ask, reason, sleep } from "../agent/api.js";
import { naturally } from "../agent/model.js";
import { needsAttention, readTools } from "../agent/tool.js";
import { h, show } from "../parts/dom.js";
import { count } from "../parts/format.js";
import { Choice, Search, empty, heading, mark, tableHead } from "../parts/marks.js";
import { href } from "../route.js";
import { COLUMNS, ToolRow } from "./tool.js";

/** @import { Feed } from "../agent/feed.js" */
/** @import { Device, Model } from "../agent/model.js" */
/** @import { Tool } from "../agent/tool.js" */
/** @import { View } from "../main.js" */

/** The most tools that are asked for, and how many more are shown at a time. */
const [MOST_TOOLS, PAGE] = [10_000, 100];
/** A tool that leaves a full asset buffer is not announced, so the list is also read after this many milliseconds. */
const LONGEST_PAUSE = 10_000;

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
  /** @type {Map<string, ToolRow>} */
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
    rows = new Map(shown.map(({ id }) => [id, rows.get(id) ?? new ToolRow()]));
    for (const tool of shown) rows.get(tool.id)?.draw(tool);
    const [order, uuids] = [shown.map((tool) => [tool.machine, tool.id]), new Set(shown.map((tool) => tool.machine))];
    show(body, order, () => [...uuids].map((uuid) => table(shown.filter((tool) => tool.machine === uuid))));
  }

  /** @param {Tool[]} own One machine's. */
  function table(own) {
    const [uuid, name] = [own[0].machine, machine(own[0])];
    const title = h("h2", {}, names.has(uuid) ? h("a", { href: href("machine", { machine: uuid }) }, name) : name);
    const lines = h("tbody", {}, ...own.map(({ id }) => rows.get(id)?.element));
    return h("section", "panel tools", title, h("table", {}, tableHead(COLUMNS), lines));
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

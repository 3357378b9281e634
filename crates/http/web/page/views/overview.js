/** A tile for each machine of a large plant, so that all fit on one screen. The list below says the same in words. */

import { h, show } from "../parts/dom.js";
import { shape } from "../parts/marks.js";
import { headline } from "../parts/summary.js";
import { href } from "../route.js";

/** @import { Device } from "../agent/model.js" */
/** @import { Summary } from "../parts/summary.js" */

export class Overview {
  #tiles;

  /** @param {Device[]} machines */
  constructor(machines) {
    /** @param {Device} device */
    const tile = ({ uuid }) => h("a", { href: href("machine", { machine: uuid }), tabindex: "-1" });
    this.#tiles = new Map(machines.map((device) => [device, tile(device)]));
    this.element = h("div", { class: "panel overview", "aria-hidden": "true" }, [...this.#tiles.values()]);
  }

  /**
   * @param {Device} device
   * @param {Summary} summary
   * @param {boolean} isWanted Whether the filter and the search find it.
   */
  draw(device, summary, isWanted) {
    const [tile, [tone, label]] = [this.#tiles.get(device), headline(summary)];
    if (!tile) return;
    show(tile, [tone, label, isWanted], () => {
      tile.className = isWanted ? tone : `${tone} faded`;
      tile.title = `${device.name}: ${label}`;
      return shape(tone);
    });
  }
}

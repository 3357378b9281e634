/** Says, in the page's frame, how the link to the agent is. */

import { byId, h, show } from "./parts/dom.js";
import { count, moment } from "./parts/format.js";
import { mark } from "./parts/marks.js";

/** @import { Feed } from "./agent/feed.js" */

/** @param {Feed} feed */
export function showLink({ lost, live, thinned, restarted, model }) {
  document.body.classList.toggle("stale", lost !== undefined);
  /** @type {Parameters<typeof mark>} */
  const state = lost ? ["fault", "Lost"] : live ? ["good", "Live"] : ["off", "Connecting"];
  show(byId("link"), state, () => mark(...state));

  show(byId("lost"), lost, () => {
    if (!lost) return [];
    const age = model ? `What you see is from ${moment(lost.since)}. ` : "";
    return h("p", {}, mark("fault", "Lost the agent."), ` ${lost.reason} ${age}Trying again…`);
  });

  const notices = [
    restarted && `The agent restarted at about ${moment(restarted)}, so its history begins there.`,
    thinned && "Values change faster than a page can follow. It shows the latest, twice a second.",
  ].filter((notice) => typeof notice === "string");
  show(byId("notice"), notices, () => notices.map((notice) => h("p", {}, mark("note", notice))));

  if (!model) return;
  const { sender, bufferSize, instanceId } = model.header;
  byId("facts").textContent = `${sender} · instance ${instanceId} · buffer of ${count(bufferSize, "observation")}`;
}

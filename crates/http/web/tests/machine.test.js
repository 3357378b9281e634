import assert from "node:assert/strict";

import { ago } from "./support/adapter.js";
import { card, lists, sees, test, value } from "./support/browser.js";
import { shop, until } from "./support/programs.js";

const chart = (page, name) => page.getByRole("img", { name: `Chart of ${name}`, exact: true });
const changes = (page) => page.locator(".changes td:nth-child(2)");

/** How many of the chart's pixels have its line's colour. */
function inked(page) {
  return page.locator(".plot canvas").evaluate((canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.filter((red, at) => at % 4 === 0 && data[at + 2] - red > 150 && data[at + 3] > 200).length;
  });
}

test("the tree shows each kind of value with its units, live", async (t, open) => {
  const { agent, mill } = await shop(t, ["|x_position|-12.5|speed|8000|tip|1 2.5 3", "|variables|feed=12 pass=1"]);
  const page = await open(agent.url);
  await card(page, "Mill").click();
  await lists(value(page, "x_position"), ["−12.5 mm"]);
  await lists(value(page, "speed"), ["8000 rpm"]);
  await lists(value(page, "tip"), ["1, 2.5, 3 mm"]);
  await lists(value(page, "variables"), ["feed 12 pass 1"]);
  await lists(value(page, "load"), ["Unavailable"]);

  await mill.send("|x_position|7.25|speed|UNAVAILABLE", "|variables|feed depth=3", "|offsets|G54={X=1.5 Y=2}");
  await mill.send("|hum|3|10|0.3 0.1 0.2", "|message|N4|Close the lid");
  await lists(value(page, "x_position"), ["7.25 mm"]);
  await lists(value(page, "speed"), ["Unavailable"]);
  await lists(value(page, "variables"), ["depth 3 pass 1"]);
  await lists(value(page, "offsets"), ["G54 X 1.5 · Y 2"]);
  await lists(value(page, "hum"), ["0.1 to 0.3 mm"]);
  await sees(value(page, "message"), "Close the lid");
});

test("the search finds values by component and type, and outlasts a reload", async (t, open) => {
  const { agent } = await shop(t);
  const page = await open(`${agent.url}#/?machine=Mill`);
  await page.getByRole("searchbox").fill("linear position");
  await lists(page.locator(".row .name"), ["Position, actual"]);
  await page.reload();
  await lists(page.locator(".row .name"), ["Position, actual"]);
  await page.getByRole("searchbox").fill("turret");
  await sees(page.locator(".tree"), "No value matches");
});

test("a chart starts from the buffer, and goes on live", async (t, open) => {
  const { agent, mill } = await shop(t, [`${ago(1800)}|load|95`, `${ago(1200)}|load|10`, `${ago(30)}|load|42`]);
  await agent.holds(">42<");
  const page = await open(`${agent.url}#/?machine=Mill&chart=load`);
  await chart(page, "Load: 10 to 42 %").waitFor();
  await until(
    async () => (await inked(page)) > 200,
    () => "a line in the chart",
  );

  await mill.send("|load|80", "|load|61");
  await chart(page, "Load: 10 to 80 %").waitFor();
  await sees(page.locator(".readout"), "61 %");
  await page.getByRole("button", { name: "1 h" }).click();
  await chart(page, "Load: 10 to 95 %").waitFor();

  await mill.send("|tip|1 -2 3", "|hum|3|10|0.3 0.1 0.2");
  await value(page, "tip").click();
  await sees(page.locator(".readout"), "X 1 mm Y −2 mm Z 3 mm");
  await value(page, "hum").click();
  await chart(page, "Displacement: 0.1 to 0.3 mm").waitFor();
  await page.goBack();
  await chart(page, "Path position: −2 to 3 mm").waitFor();
});

test("a chart reaches back over several pages of the buffer", async (t, open) => {
  const now = Date.now();
  const lines = Array.from({ length: 6000 }, (_, index) => `${ago(300 - index / 25, now)}|load|${index}`);
  const { agent } = await shop(t, lines);
  await agent.holds(">5999<");
  await chart(await open(`${agent.url}#/?machine=Mill&chart=load`), "Load: 0 to 5999 %").waitFor();
});

test("a value that has left the buffer still has a chart and a timeline", async (t, open) => {
  const flood = Array.from({ length: 200 }, (_, index) => `|x_position|${index}`);
  const { agent } = await shop(t, ["|load|33|execution|READY", ...flood], { settings: "BufferSize = 6" });
  await agent.holds(">199<");
  const page = await open(`${agent.url}#/?machine=Mill&chart=load`);
  await chart(page, "Load: 33 to 33 %").waitFor();
  await lists(changes(page), ["Ready"]);
});

test("a timeline starts from the buffer, and goes on live", async (t, open) => {
  const now = Date.now();
  const { agent, mill } = await shop(t, [`${ago(90, now)}|execution|READY`, `${ago(20, now)}|execution|ACTIVE`]);
  await agent.holds(">ACTIVE<");
  const page = await open(`${agent.url}#/?machine=Mill`);
  await lists(changes(page), ["Active", "Ready"]);
  await sees(page.locator(".changes"), "Ready 1 min 10 s");

  // Even a state that lasts no time is shown.
  await mill.send("|execution|FEED_HOLD", "|execution|STOPPED");
  await lists(changes(page), ["Stopped", "Feed hold", "Active", "Ready"]);
  await lists(page.locator(".lane .label"), ["Active", "Feed hold", "Ready", "Stopped"]);
  assert.match(await page.locator(".lane", { hasText: "Ready" }).locator(".track path").getAttribute("d"), /^M0 1H/);

  await mill.send("|system|FAULT|E7|||Too hot", "|system|WARNING|W3|||Oil is low", "|system|NORMAL|E7|||");
  await value(page, "system").click();
  await sees(changes(page), /^Warning · E7 \(cleared\) Fault · W3 · Oil is low \(warning\) Fault · E7 · Too hot/);
});

test("a machine whose clock is wrong is charted by that clock, and the page says so", async (t, open) => {
  const { agent, mill } = await shop(t, [`${ago(7260)}|load|10`]);
  const page = await open(`${agent.url}#/?machine=Mill&chart=load`);
  await chart(page, "Load: 10 to 10 %").waitFor();
  await mill.send(`${ago(7230)}|load|20`, `${ago(7201)}|load|30`);
  await chart(page, "Load: 10 to 30 %").waitFor();
  await sees(page.locator(".history"), "Its latest timestamp was 2 h behind the agent’s clock.");
});

test("a flood of values is thinned, and the latest still shows", async (t, open) => {
  const { agent, mill } = await shop(t, ["|load|0"], { settings: "BufferSize = 6" });
  const page = await open(`${agent.url}#/?machine=Mill`, { tolerate: /status of 400/ });
  await lists(value(page, "load"), ["0 %"]);
  let sent = 0;
  await until(
    async () => {
      await mill.send(...Array.from({ length: 500 }, () => `|load|${++sent}`));
      return (await page.locator("#notice").innerText()).includes("faster than a page can follow");
    },
    () => "the notice",
  );
  await mill.send("|load|0.5");
  await lists(value(page, "load"), ["0.5 %"]);
  await lists(page.locator("#link"), ["Live"]);
});

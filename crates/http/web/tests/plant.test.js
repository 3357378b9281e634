import assert from "node:assert/strict";

import { ago } from "./support/adapter.js";
import { card, lists, sees, test } from "./support/browser.js";
import { Agent, shop } from "./support/programs.js";

test("a card follows its machine's availability, execution and program", async (t, open) => {
  const { agent, mill } = await shop(t, ["|execution|READY|program|O100"]);
  const page = await open(agent.url);
  await sees(card(page, "Mill"), /Ready since .* O100 .* Available Adapter connected/);
  await sees(card(page, "Saw"), /Unavailable No adapter/);

  await mill.send("|execution|ACTIVE|program|O200");
  await sees(card(page, "Mill"), /Active since .* O200/);
  await page.getByRole("button", { name: "Active 1" }).click();
  await lists(page.locator(".card h2"), ["Mill"]);
  await mill.send("|execution|FEED_HOLD");
  await sees(page.locator("main"), "No machine matches");
});

test("a card shows the last hour, also of a state that began before a page of the history", async (t, open) => {
  const now = Date.now();
  // The saw changes 2,500 times, and ends by being active for the last quarter of the hour.
  const busy = Array.from(
    { length: 2500 },
    (_, n) => `${ago(7000 - n, now)}|Saw:execution|${n % 2 ? "READY" : "WAIT"}`,
  );
  const lines = [`${ago(9000, now)}|execution|ACTIVE`, ...busy, `${ago(900, now)}|Saw:execution|ACTIVE`];
  const { agent } = await shop(t, [...lines, "|program|LAST"]);
  await agent.holds(">LAST<");
  const page = await open(agent.url);
  await sees(card(page, "Mill"), "Active 100% of the last 1 h");
  await sees(card(page, "Saw"), /Active 2[56]% of the last 1 h/);
});

test("alarms are listed with faults first, and clear one at a time", async (t, open) => {
  const { agent, mill } = await shop(t, ["|system|FAULT|E7|||Spindle too hot"]);
  await agent.holds("E7");
  const page = await open(agent.url);
  const alarms = card(page, "Mill").locator(".alarms li");
  await lists(alarms, ["Fault E7 · Spindle too hot"]);

  await mill.send("|system|WARNING|W3|||Oil is low");
  await lists(alarms, ["Fault E7 · Spindle too hot", "Warning W3 · Oil is low"]);
  await sees(page.locator("aside"), /Active alarms 2 Fault E7 .* Mill · Controller .* Warning W3/);
  await mill.send("|system|NORMAL|E7|||");
  await lists(alarms, ["Warning W3 · Oil is low"]);
  await mill.send("|system|NORMAL||||", "|estop|TRIGGERED");
  await lists(alarms, ["Fault Emergency stop"]);
  await mill.send("|estop|ARMED");
  await sees(page.locator("aside"), "Active alarms 0");
});

test("an adapter shows as disconnected, and then as connected again", async (t, open) => {
  const { agent, mill } = await shop(t, ["|execution|ACTIVE"]);
  const page = await open(agent.url);
  await sees(card(page, "Mill"), /Active .* Adapter connected/);

  mill.unplug();
  await sees(card(page, "Mill"), /^Mill Example V40 Unavailable .* Adapter disconnected/);
  await sees(page.locator("aside"), new RegExp(`0 of 1 connected .* Disconnected .*${mill.port} Mill`));
  await mill.plug();
  await sees(card(page, "Mill"), /Active .* Adapter connected/);
});

test("an agent without machines says so in each view", async (t, open) => {
  const devices = '<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7"><Devices/></MTConnectDevices>';
  const agent = await Agent.start(t, { devices, settings: "EnableSourceDeviceModels = yes" });
  const page = await open(agent.url);
  await sees(page.locator("main"), "No machines yet");
  await page.getByRole("link", { name: "Tools" }).click();
  await sees(page.locator("main"), "No cutting tools");
  await page.getByRole("link", { name: "Interfaces" }).click();
  await sees(page.locator("main"), "No interfaces");
  await page.goto(`${agent.url}#/?machine=Mill`);
  await sees(page.locator("main"), "This agent has no machine “Mill”");
});

test("300 machines are shown, found and followed on one stream", async (t, open) => {
  const items = (n) => [
    ...["AVAILABILITY", "EXECUTION", "PROGRAM"].map((type) => [type.toLowerCase(), `category="EVENT" type="${type}"`]),
    ["system", 'category="CONDITION" type="SYSTEM"'],
    ...Array.from({ length: 16 }, (_, axis) => [`load${axis}`, 'category="SAMPLE" type="LOAD" units="PERCENT"']),
  ].map(([name, kind]) => `<DataItem id="m${n}_${name}" name="${name}" ${kind}/>`); // prettier-ignore
  const numbers = Array.from({ length: 300 }, (_, index) => index + 1);
  const machines = numbers.map(
    (n) => `<Device id="m${n}" name="M${n}" uuid="u${n}"><DataItems>${items(n).join("")}</DataItems></Device>`,
  );
  const devices = `<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7"><Devices>${machines.join("")}</Devices></MTConnectDevices>`;
  const { agent, mill: adapter } = await shop(t, [], { devices });
  const page = await open(agent.url);
  await lists(
    page.locator(".card h2"),
    numbers.map((n) => `M${n}`),
  );

  await adapter.send(...numbers.map((n) => `|M${n}:availability|AVAILABLE|M${n}:execution|ACTIVE`));
  await sees(page.locator(".choice"), "All 300 Active 300 Fault 0");
  const requests = [];
  page.on("request", (request) => requests.push(new URL(request.url()).pathname));
  await adapter.send(...numbers.slice(240).map((n) => `|M${n}:system|FAULT|E${n}|||Jammed`));
  await sees(page.locator("aside"), /Active alarms 60 .* and 10 more alarms/);
  assert.deepEqual(
    requests.filter((path) => path !== "/-/adapters"),
    [],
  );

  assert.equal(await page.locator(".overview .run").count(), 240);
  await page.getByTitle("M300: E300 · Jammed").waitFor();

  // A new alarm moves neither the list under the reader nor the focus.
  const list = page.locator("aside .list").first();
  await list.locator("a").nth(20).focus();
  const name = await page.locator(":focus").innerText();
  await adapter.send("|M1:system|FAULT|E1|||Jammed");
  await sees(page.locator("aside"), "Active alarms 61");
  await lists(page.locator(":focus"), [name]);
  assert.ok((await list.evaluate((it) => it.scrollTop)) > 0);

  await page.getByRole("searchbox").fill("m299");
  await lists(page.locator(".card h2"), ["M299"]);
  await card(page, "M299").click();
  await sees(page.locator("main"), /^M299 .* Fault E299 · Jammed/);
});

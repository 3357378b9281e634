import assert from "node:assert/strict";

import { card, lists, sees, test, value } from "./support/browser.js";
import { DEVICES, shop } from "./support/programs.js";
import { proxy } from "./support/proxy.js";
import { DRILL } from "./support/tools.js";

const OUTAGE = { tolerate: /net::ERR_(CONNECTION|INCOMPLETE_CHUNKED|EMPTY_RESPONSE|SOCKET_NOT_CONNECTED)/ };

test("a killed agent is lost, and after its restart nothing of the old one remains", async (t, open) => {
  const { agent, mill } = await shop(t, ["|execution|ACTIVE|load|90", "|system|FAULT|E7|||Too hot"]);
  const page = await open(`${agent.url}#/?machine=Mill`, OUTAGE);
  await sees(page.locator("main"), "Fault E7");
  await lists(page.locator("#link"), ["Live"]);

  await agent.program.stop("SIGKILL");
  await sees(page.getByRole("alert"), /^Lost the agent\..* What you see is from .*\d\d:\d\d:\d\d/);
  await lists(page.locator("#link"), ["Lost"]);
  await lists(value(page, "load"), ["90 %"]);

  mill.greeting = ["|avail|AVAILABLE|execution|READY|load|5"];
  await agent.run();
  await sees(page.locator("#notice"), "The agent restarted");
  await lists(page.locator("#link"), ["Live"]);
  await mill.send("|load|6");
  await page.getByRole("img", { name: "Chart of Load: 5 to 6 %" }).waitFor();
  await lists(page.locator(".changes td:nth-child(2)"), ["Ready", "Unavailable"]);
  assert.doesNotMatch(await page.locator("body").innerText(), /E7|Lost/);
});

test("an agent that falls silent is lost, and is found again without a restart", async (t, open) => {
  const { agent, mill } = await shop(t, ["|execution|ACTIVE"]);
  const page = await open(agent.url);
  await sees(card(page, "Mill"), "Active");

  agent.program.signal("SIGSTOP");
  await sees(page.getByRole("alert"), "Lost the agent. It has stopped answering.");
  await mill.send("|execution|STOPPED");
  agent.program.signal("SIGCONT");
  await sees(card(page, "Mill"), "Stopped");
  await lists(page.locator("#link"), ["Live"]);
  assert.doesNotMatch(await page.locator("body").innerText(), /restarted|Lost/);
});

test("a view that is opened while the agent is lost fills in when it is back", async (t, open) => {
  const { agent } = await shop(t, ["|load|90"]);
  const page = await open(agent.url, OUTAGE);
  await sees(card(page, "Mill"), "Available");
  await agent.program.stop();
  await lists(page.locator("#link"), ["Lost"]);

  await card(page, "Mill").click();
  await lists(value(page, "load"), ["Not known"]);
  await agent.run();
  await lists(value(page, "load"), ["90 %"]);
});

test("a hidden tab gives up its stream, and catches up when it is shown", async (t, open) => {
  const { agent, mill } = await shop(t, ["|load|1"]);
  const page = await open(`${agent.url}#/?machine=Mill`);
  // A headless browser hides no tab.
  const hide = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  await page.getByRole("img", { name: "Chart of Load: 1 to 1 %" }).waitFor();
  await mill.send("|load|2");
  await page.getByRole("img", { name: "Chart of Load: 1 to 2 %" }).waitFor();
  await Promise.all([page.waitForEvent("requestfailed", (it) => it.url().includes("interval=")), hide(true)]);
  await lists(page.locator("#link"), ["Connecting"]);

  await mill.send("|load|9", "|load|3");
  await agent.holds(">3<");
  await hide(false);
  await page.getByRole("img", { name: "Chart of Load: 1 to 9 %" }).waitFor();
});

test("a changed device model is followed", async (t, open) => {
  const { agent } = await shop(t);
  const page = await open(agent.url);
  await lists(page.locator(".card h2"), ["Mill", "Saw"]);
  await agent.describe(DEVICES.replace('name="Saw"', 'name="Bandsaw"'));
  agent.program.signal("SIGHUP");
  await lists(page.locator(".card h2"), ["Bandsaw", "Mill"]);
});

/** Goes through all that needs a request of its own: a snapshot, the stream, adapters, history and assets. */
async function tour(page, mill) {
  await sees(card(page, "Mill"), /Available Adapter connected/);
  await mill.send("|execution|ACTIVE|load|7", "|system|FAULT|E7|||Too hot", "|variables|feed=12", DRILL);
  await sees(card(page, "Mill"), /Active .* Fault E7/);
  await card(page, "Mill").click();
  await page.getByRole("img", { name: "Chart of Load: 7 to 7 %" }).waitFor();
  await lists(value(page, "variables"), ["feed 12"]);
  await page.getByRole("link", { name: "Its tools" }).click();
  await sees(page.locator("main"), "75 of 100 min");
}

const STYLED = "StreamsStyle { Location = /view.xsl }\nDevicesStyle { Location = /view.xsl }";
for (const [name, settings] of Object.entries({
  "version 1.2": "SchemaVersion = 1.2",
  "version 1.7, JSON 1 and stylesheets": `SchemaVersion = 1.7\nJsonVersion = 1\nPretty = yes\n${STYLED}`,
  "no Agent device": "DisableAgentDevice = yes",
})) {
  test(`it works with ${name}`, async (t, open) => {
    const { agent, mill } = await shop(t, [], { settings });
    await tour(await open(agent.url), mill);
  });
}

test("it works with a login", async (t, open) => {
  const { agent, mill } = await shop(t, [], { settings: "Logins { viewer { Password = sesame } }" });
  assert.equal((await fetch(agent.url)).status, 401);
  await tour(await open(agent.url, { httpCredentials: { username: "viewer", password: "sesame" } }), mill);
});

test("it works under a prefix", async (t, open) => {
  const { agent, mill } = await shop(t);
  await tour(await open(await proxy(t, agent, "/line/4/")), mill);
});

test("it polls an agent that has no stream to spare", async (t, open) => {
  const { agent, mill } = await shop(t, [], { settings: "Limits { Streams = 1 }" });
  const taken = await fetch(`${agent.url}sample?interval=1000`);
  await tour(await open(agent.url, { tolerate: /status of 503/ }), mill);
  await taken.body.cancel();
});

import assert from "node:assert/strict";

import { card, lists, sees, test, value } from "./support/browser.js";
import { Adapter } from "./support/adapter.js";
import { Agent, DEVICES, shop } from "./support/programs.js";
import { tool } from "./support/tools.js";

/** Markup that names its place, and that makes an element which the page itself never does. */
const markup = (place) => `<q title='${place}'>${place}</q>&amp;<img src=x onerror=alert(1)>`;
const escaped = (text) => text.replace(/[<>&"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

async function showsAsText(page, locator, ...places) {
  for (const place of places) await sees(locator, markup(place));
  assert.equal(await page.locator("q, img").count(), 0);
}

test("markup in names, values, alarms and tools stays text", async (t, open) => {
  const xml = (place) => escaped(markup(place));
  const devices = DEVICES.replace('name="Mill" uuid="mill-1"', `name="${xml("machine")}" uuid="${xml('uuid"')}"`)
    .replace('manufacturer="Example"', `manufacturer="${xml("maker")}"`)
    .replace("Three-axis mill", xml("about"))
    .replace('name="C"', `name="${xml("component")}"`)
    .replace('id="load"', `id="load" name="${xml("item")}"`)
    .replace('units="PERCENT"', `units="${xml("units")}"`);
  const mill = await Adapter.start(t);
  const page = await open((await Agent.start(t, { devices, adapters: { first: mill } })).url);
  await lists(page.locator("#link"), ["Live"]);
  await mill.send(
    `|avail|AVAILABLE|load|5|program|${markup("program")}|message|N1|${markup("message")}`,
    `|system|FAULT|${markup("code")}|||${markup("alarm")}`,
    `|variables|note="${markup("entry")}"`,
    tool(markup("id"), {
      description: xml("tool"),
      location: ["POT", xml("pot")],
      measurements: `<FunctionalLength code="${xml("measure")}" units="${xml("length")}">1</FunctionalLength>`,
    }),
  );
  await showsAsText(page, page.locator(".cards"), "machine", "maker", "program", "code", "alarm");
  await showsAsText(page, page.locator("aside"), "machine", "code", "alarm");

  await card(page, markup("machine")).click();
  await showsAsText(page, page.locator(".heading"), "machine", "about");
  await showsAsText(page, page.locator(".tree"), "component", "item", "units", "program", "alarm", "entry");
  await showsAsText(page, page.locator(".chart"), "component", "units");
  await value(page, "message").click();
  await showsAsText(page, page.locator(".lanes"), "message");
  await showsAsText(page, page.locator(".changes"), "message");
  await mill.send(`|program|${markup("live")}`);
  await showsAsText(page, value(page, "program"), "live");

  await page.getByRole("link", { name: "Its tools" }).click();
  await showsAsText(page, page.locator(".tools"), "machine", "id", "tool", "pot", "length");
  await page.evaluate((name) => (location.hash = `#/?${new URLSearchParams({ machine: name })}`), markup("link"));
  await showsAsText(page, page.locator("main"), "link");
});

test("the browser enforces the policy", async (t, open) => {
  const { agent } = await shop(t);
  const page = await open(agent.url, { tolerate: /Trusted|Content Security Policy/ });
  const refusal = (action) => page.evaluate(action).then(String, (error) => error.message);
  assert.match(await refusal(() => (document.body.innerHTML = "<q></q>")), /TrustedHTML/);
  assert.match(await refusal(() => (document.createElement("script").text = "1")), /TrustedScript/);
  const violated = await page.evaluate(
    () =>
      new Promise((resolve) => {
        addEventListener(
          "securitypolicyviolation",
          ({ effectiveDirective: name }) => /style/.test(name) && resolve(name),
        );
        document.body.setAttribute("style", "color: red");
      }),
  );
  assert.equal(violated, "style-src-attr");
});

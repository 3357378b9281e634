import assert from "node:assert/strict";

import { lists, sees, test } from "./support/browser.js";
import { shop } from "./support/programs.js";
import { DRILL, TAP, tool } from "./support/tools.js";

const row = (page, name) => page.locator(".tools tbody tr", { hasText: name });
const positions = (page) => page.locator(".tools tbody td:first-child");

test("tools show their position, status, life and tolerances", async (t, open) => {
  const others = [tool("face", { location: ["SPINDLE", 1] }), tool("spare", { statuses: ["NEW"] })];
  const { agent } = await shop(t, [DRILL, TAP, ...others]);
  const page = await open(`${agent.url}#/tools`);
  await lists(positions(page), ["Spindle 1", "Pot 2", "Pot 10", "None"]);
  await sees(row(page, "Drill"), /Available Used 75 of 100 min Functional length 100.05 mm 99.9 to 100.1$/);
  await sees(row(page, "Tap"), /Broken 40 of 400 parts Low .* 62.4 mm .* Out of tolerance: 17.5 mm under/);

  const meter = row(page, "Drill").getByRole("meter");
  const [bar, fill] = [await meter.boundingBox(), await meter.locator(".fill").boundingBox()];
  assert.deepEqual([await meter.getAttribute("aria-valuenow"), (fill.width / bar.width).toFixed(2)], ["75", "0.75"]);

  await page.getByRole("button", { name: "Need attention 1" }).click();
  await lists(positions(page), ["Pot 2"]);
});

test("tools follow updates and removals", async (t, open) => {
  const { agent, mill } = await shop(t, [DRILL]);
  const page = await open(`${agent.url}#/tools`);
  await sees(row(page, "Drill"), "75 of 100 min");

  await mill.send("|@UPDATE_ASSET@|drill|ToolLife@type=MINUTES|80");
  await sees(row(page, "Drill"), "20 of 100 min Low");
  await mill.send("|@UPDATE_ASSET@|drill|ToolLife@type=MINUTES|104|FunctionalLength|100.3", TAP);
  await sees(row(page, "Drill"), /0 of 100 min Used up .* 0.2 mm over/);
  await lists(positions(page), ["Pot 2", "Pot 10"]);
  await mill.send("|@REMOVE_ASSET@|drill");
  await lists(positions(page), ["Pot 2"]);
});

test("many measurements are folded away, but never one that is out of tolerance", async (t, open) => {
  const plain = ["BodyDiameterMax", "BodyLengthMax", "ShankDiameter", "ShankLength", "ShankHeight"];
  const measurements = `${plain.map((type) => `<${type}>20</${type}>`).join("")}<Weight maximum="900">950</Weight>`;
  const { agent, mill } = await shop(t, [tool("face", { measurements })]);
  const page = await open(`${agent.url}#/tools`);
  await sees(row(page, "face"), /Body length max 20 mm Weight 950 g .* 50 g over 3 more measurements$/);

  await page.getByText("3 more measurements").press("Enter");
  await mill.send("|@UPDATE_ASSET@|face|ShankHeight|21");
  await sees(row(page, "face"), /Shank height 21 mm$/);
  await lists(page.locator(":focus"), ["3 more measurements"]);
});

test("a large magazine is shown a page at a time, and searched whole", async (t, open) => {
  const tools = Array.from({ length: 130 }, (_, index) => tool(`tool-${index}`, { location: ["POT", index] }));
  const { agent } = await shop(t, tools);
  const page = await open(`${agent.url}#/tools`);
  await page.getByRole("searchbox").fill("tool-129");
  await lists(positions(page), ["Pot 129"]);
  await page.getByRole("searchbox").fill("");
  await sees(positions(page), /Pot 99$/);
  await page.getByRole("button", { name: "Show more (30 others)" }).click();
  await sees(positions(page), /Pot 129$/);
});

import assert from "node:assert/strict";

import { PHONE, lists, sees, test } from "./support/browser.js";
import { Program, shop } from "./support/programs.js";
import { DRILL, TAP } from "./support/tools.js";

const LONG = "LONG_".repeat(40);
const BUSY = [
  `|execution|ACTIVE|load|5|program|${LONG}`,
  `|system|FAULT|E7|||${LONG}`,
  "|system|WARNING|W3|||Oil is low",
  `|variables|${LONG}=${LONG}`,
  DRILL,
  TAP,
];

/** Shows each view in turn, full of data, to `check`. */
async function eachView(t, open, options, check) {
  const { agent } = await shop(t, BUSY);
  const page = await open(agent.url, options);
  for (const [hash, text] of [
    ["#/", "Oil is low"],
    ["#/?machine=Mill&timeline=program", /Steady at 5.*ongoing/],
    ["#/tools", /Out of tolerance.*Drill/],
  ]) {
    await page.goto(agent.url + hash);
    await sees(page.locator("main"), text);
    await check(page, hash);
  }
  const cell = new Program(t, "mtc-cell", ["--parts", "1000"]);
  const lathe = await open(await cell.printed(/lathe +serves (\S+)\s/), options);
  await sees(lathe.locator(".log"), "Ready");
  await check(lathe, "#/interfaces");
}

test("a keyboard alone opens a machine, charts a value and goes on to the tools", async (t, open) => {
  const { agent, mill } = await shop(t, ["|speed|8000", DRILL]);
  const page = await open(agent.url);
  const [{ keyboard }, focused] = [page, page.locator(":focus")];
  const tabTo = async (name, key = "Tab") => {
    for (let presses = 0; presses < 30; presses++) {
      await keyboard.press(key);
      if ((await focused.allInnerTexts())[0] === name) return;
    }
    assert.fail(`${key} does not reach ${name}`);
  };
  await lists(page.locator("#link"), ["Live"]);
  await tabTo("Mill");
  // A change in the card must not take the focus from it.
  await mill.send("|execution|ACTIVE");
  await sees(page.locator(".cards"), "Active");
  await keyboard.press("Enter");
  await lists(page.locator("h1:focus"), ["Mill"]);

  await keyboard.type("/velocity");
  await lists(page.locator(".row .name"), ["Rotary velocity"]);
  for (const name of ["Axes", "Rotary C", "Rotary velocity 8000 rpm"]) {
    await keyboard.press("ArrowDown");
    await lists(focused, [name]);
  }
  assert.equal(await focused.evaluate((it) => getComputedStyle(it).outlineStyle), "solid");
  await keyboard.press("Enter");
  await sees(page.locator(".chart"), "Rotary velocity Rotary C 8000 rpm");

  await tabTo("Its tools", "Shift+Tab");
  await keyboard.press("Enter");
  await lists(page.locator("h1:focus"), ["Tools of Mill"]);
});

test("no view scrolls sideways on a phone", (t, open) =>
  eachView(t, open, PHONE, async (page, hash) => {
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), PHONE.viewport.width, hash);
  }));

for (const colorScheme of ["light", "dark"]) {
  test(`all text has a contrast of 4.5 in ${colorScheme}, and each state a shape and a word`, (t, open) =>
    eachView(t, open, { colorScheme }, async (page, hash) => {
      const { isDark, faint, read } = await page.evaluate(contrasts);
      assert.deepEqual([isDark, faint, read > 20], [colorScheme === "dark", [], true], hash);

      const marks = await page
        .locator(".mark")
        .evaluateAll((all) =>
          all.map((it) => [it.className, it.querySelector("path").getAttribute("d"), it.textContent]),
        );
      const [tones, shapes] = [0, 1].map((index) => new Set(marks.map((mark) => mark[index])).size);
      assert.ok(tones > 1 && shapes === tones && marks.every(([, , word]) => word), hash);
    }));
}

/** Runs in the page, and measures each text against what is behind it as WCAG 2 does. */
function contrasts() {
  const channels = (colour) => colour.match(/[\d.]+/g).map(Number);
  const behind = (element) => {
    const [red, green, blue, alpha = 1] = channels(getComputedStyle(element).backgroundColor);
    const below = alpha < 1 ? behind(element.parentElement) : [0, 0, 0];
    return [red, green, blue].map((own, index) => alpha * own + (1 - alpha) * below[index]);
  };
  const linear = (byte) => (byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4);
  const luminance = (rgb) => [0.2126, 0.7152, 0.0722].reduce((sum, weight, at) => sum + weight * linear(rgb[at]), 0);
  const hasText = (element) => [...element.childNodes].some((node) => node instanceof Text && node.data.trim());
  const all = [...document.body.querySelectorAll("*")].filter((it) => it.checkVisibility() && hasText(it));
  const faint = all.filter((element) => {
    const pair = [channels(getComputedStyle(element).color), behind(element)].map((rgb) => luminance(rgb) + 0.05);
    return Math.max(...pair) / Math.min(...pair) < 4.5;
  });
  return { isDark: luminance(behind(document.body)) < 0.5, faint: faint.map((it) => it.outerHTML), read: all.length };
}

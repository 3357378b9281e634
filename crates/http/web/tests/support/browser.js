/** Opens pages in Chromium. Any test fails whose page breaks its policy, logs an error or asks another host. */

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test as nodeTest, after } from "node:test";
import { chromium } from "playwright-core";

import { PATIENCE, until } from "./programs.js";

const QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"];
/** This replaces Playwright's list. The address bar's pages are slow to make, and the rest use the network. */
const FEATURES_OFF = [
  "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup",
  "AimEnabled,HttpsUpgrades,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PreconnectToSearch",
];
const LOOPBACK_ONLY = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
assert.ok(executablePath, "install chromium, or name it in $CHROMIUM");
const args = [...QUIET, LOOPBACK_ONLY, `--disable-features=${FEATURES_OFF}`];
const browser = await chromium.launch({ executablePath, args });
after(() => browser.close());

/**
 * A test whose body also gets `open(url, options)`. The options are a Playwright context's, and `tolerate`: a pattern
 * for the console's errors that the test brings about.
 */
export function test(name, body) {
  nodeTest(name, { timeout: 3 * PATIENCE }, async (t) => {
    const [contexts, faults] = [[], []];
    const open = async (url, { tolerate, ...options } = {}) => {
      const viewport = { width: 1400, height: 900 };
      const context = await browser.newContext({ viewport, locale: "en-GB", timezoneId: "UTC", ...options });
      contexts.push(context);
      context.setDefaultTimeout(PATIENCE);
      const page = await context.newPage();
      // Chromium reports a violation of the policy as an error in the console.
      page.on("console", (message) => {
        const text = `${message.text()} ${message.location().url}`;
        if (message.type() === "error" && !tolerate?.test(text)) faults.push(text);
      });
      page.on("pageerror", (error) => faults.push(error.stack));
      page.on("request", (request) => {
        if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`asked for ${request.url()}`);
      });
      await page.goto(url);
      return page;
    };
    try {
      await body(t, open);
      assert.deepEqual(faults, []);
    } finally {
      // Before the agents stop, which the pages would notice.
      await Promise.all(contexts.map((context) => context.close()));
    }
  });
}

/** Waits until the visible elements' text, with white space as single spaces, has this string or fits this pattern. */
export async function sees(locator, wanted) {
  let text;
  await until(
    async () => {
      text = (await texts(locator)).join(" ");
      return typeof wanted === "string" ? text.includes(wanted) : wanted.test(text);
    },
    () => `${wanted} in ${locator}, which has: ${text.slice(0, 2000)}`,
  );
}

/** Waits until the visible elements have exactly these texts. */
export async function lists(locator, wanted) {
  let found;
  await until(
    async () => JSON.stringify((found = await texts(locator))) === JSON.stringify(wanted),
    () => `${JSON.stringify(wanted)} in ${locator}, which has: ${JSON.stringify(found).slice(0, 2000)}`,
  );
}

export function card(page, name) {
  return page.locator(".card").filter({ has: page.getByRole("link", { name, exact: true }) });
}

/** The live value of a data item in a machine's tree. */
export function value(page, id) {
  return page.locator(`[data-id="${id}"] .value`);
}

async function texts(locator) {
  const all = await locator.evaluateAll((all) => all.filter((it) => it.checkVisibility()).map((it) => it.innerText));
  return all.map((text) => text.replace(/\s+/g, " ").trim());
}

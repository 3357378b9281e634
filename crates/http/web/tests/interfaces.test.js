import { lists, sees, test } from "./support/browser.js";
import { DEVICES, Program, shop } from "./support/programs.js";

test("the URL that mtc-cell prints opens on a machine's services at work", async (t, open) => {
  const cell = new Program(t, "mtc-cell", ["--parts", "1000", "--speed", "10"]);
  const page = await open(await cell.printed(/lathe +serves (\S+)\s/));
  await lists(page.locator("h1"), ["Interfaces"]);
  await sees(page.locator(".interface header"), /Bar feeder interface .* Enabled/);
  // The cell goes round and round, so each state comes again.
  const unload = page.locator(".service", { hasText: "Material unload" }).locator("[aria-current]");
  for (const state of ["Ready", "Active", "Ready"]) await lists(unload, [state]);
  await sees(
    page.locator(".log"),
    /Open door response Ready .* Open door response Complete .* Open door response Active/,
  );
});

test("each state of a service is shown, and none is missing from the log", async (t, open) => {
  const door = `<Interfaces id="interfaces"><Components><DoorInterface id="door"><DataItems>
    <DataItem id="door_state" category="EVENT" type="INTERFACE_STATE"/>
    <DataItem id="open" category="EVENT" type="OPEN_DOOR" subType="RESPONSE"/>
  </DataItems></DoorInterface></Components></Interfaces>`;
  const devices = DEVICES.replace("<Axes", `${door}<Axes`);
  const { agent, mill } = await shop(t, ["|door_state|ENABLED", "|open|READY"], { devices });
  await agent.holds(">READY<");
  const page = await open(`${agent.url}#/?machine=Mill`);
  await page.getByRole("link", { name: "Its interfaces" }).click();
  const now = page.locator(".service [aria-current]");
  await lists(now, ["Ready"]);

  await mill.send("|open|ACTIVE", "|open|COMPLETE", "|open|READY", "|open|ACTIVE", "|open|FAIL");
  await lists(now, ["Fail"]);
  await sees(page.locator(".log .mark"), /^Fail Active Ready Complete Active Ready Enabled Unavailable/);
  await mill.send("|door_state|DISABLED", "|open|NOT_READY");
  await sees(page.locator(".interface header"), "Disabled");
  await lists(now, ["Not ready"]);
  mill.unplug();
  await lists(now, ["Unavailable"]);
});

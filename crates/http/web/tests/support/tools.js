/** Makes the SHDR line for a cutting tool. Its arguments are XML, so a test escapes them itself. */
export function tool(id, { description = "", statuses = ["USED"], life = "", location, measurements = "" }) {
  const [holder, position] = location ?? [];
  const xml = [
    `<CuttingTool serialNumber="1" toolId="1">`,
    description && `<Description>${description}</Description>`,
    `<CuttingToolLifeCycle>`,
    `<CutterStatus>${statuses.map((status) => `<Status>${status}</Status>`).join("")}</CutterStatus>`,
    life,
    location ? `<Location type="${holder}">${position}</Location>` : "",
    measurements && `<Measurements>${measurements}</Measurements>`,
    `</CuttingToolLifeCycle></CuttingTool>`,
  ];
  return `|@ASSET@|${id}|CuttingTool|${xml.join("")}`;
}

export const DRILL = tool("drill", {
  description: "Drill 8.5",
  statuses: ["USED", "AVAILABLE"],
  life: '<ToolLife type="MINUTES" countDirection="UP" initial="0" warning="80" limit="100">25</ToolLife>',
  location: ["POT", 10],
  measurements: '<FunctionalLength code="LF" minimum="99.9" maximum="100.1">100.05</FunctionalLength>',
});

export const TAP = tool("tap", {
  description: "Tap M10",
  statuses: ["BROKEN"],
  life: '<ToolLife type="PART_COUNT" countDirection="DOWN" initial="400" warning="50" limit="0">40</ToolLife>',
  location: ["POT", 2],
  measurements: '<FunctionalLength code="LF" minimum="79.9" maximum="80.1">62.4</FunctionalLength>',
});

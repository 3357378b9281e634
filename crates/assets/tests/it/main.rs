//! The crate as its users call it.

mod buffer;
mod document;
mod update;

use mtconnect_assets::Asset;

fn asset(xml: &str) -> Asset {
    Asset::read(xml).unwrap().0
}

const TOOL: &str = r#"<CuttingTool assetId="a" serialNumber="7" toolId="drill" timestamp="2030-01-02T03:04:05Z">
  <Description>left <v:b xmlns:v="urn:v">bold</v:b> right</Description>
  <CuttingToolLifeCycle>
    <CutterStatus><Status>NEW</Status></CutterStatus>
    <ToolLife type="MINUTES" countDirection="UP" limit="300">10</ToolLife>
    <ToolLife type="PART_COUNT" countDirection="UP" limit="50">2</ToolLife>
    <Measurements>
      <OverallToolLength code="OAL">120.5</OverallToolLength><FunctionalLength>100</FunctionalLength>
    </Measurements>
    <CuttingItems count="6">
      <CuttingItem indices="1-4"><Measurements><CuttingDiameter>8</CuttingDiameter></Measurements></CuttingItem>
      <CuttingItem indices="5-6">
        <Measurements><CuttingDiameter>12</CuttingDiameter><FunctionalLength>90</FunctionalLength></Measurements>
      </CuttingItem>
    </CuttingItems>
    <v:Coating xmlns:v="urn:v" N="2" value="x"><v:layer>TiN</v:layer><v:Gap/><v:layer> 007 </v:layer></v:Coating>
    <Own xmlns="urn:own"><Inner>1</Inner><Back xmlns="">2</Back></Own>
  </CuttingToolLifeCycle>
</CuttingTool>"#;

<?xml version="1.0" encoding="UTF-8"?>
<MTConnectAssets xmlns="urn:mtconnect.org:MTConnectAssets:2.4">
  <Header creationTime="2030-01-02T03:00:00Z" sender="crib" instanceId="1" version="2.4.0.0" assetBufferSize="64" assetCount="5"/>
  <Assets>
    <CuttingTool assetId="drill.1" toolId="drill" serialNumber="1" deviceUuid="mill-1" timestamp="2030-01-02T03:00:00Z">
      <CuttingToolLifeCycle>
        <CutterStatus><Status>USED</Status><Status>AVAILABLE</Status></CutterStatus>
        <ToolLife type="MINUTES" countDirection="UP" warning="80" limit="90">60</ToolLife>
        <Location type="POT">24</Location>
        <ProcessFeedRate>2.5</ProcessFeedRate>
      </CuttingToolLifeCycle>
    </CuttingTool>
    <CuttingTool assetId="face.1" toolId="face" serialNumber="1" deviceUuid="mill-1" timestamp="2030-01-02T03:00:00Z">
      <CuttingToolLifeCycle>
        <CutterStatus><Status>USED</Status></CutterStatus>
        <Location type="POT" negativeOverlap="1" positiveOverlap="1">1</Location>
        <CuttingItems count="4">
          <CuttingItem indices="1-4">
            <ItemLife type="PART_COUNT" countDirection="DOWN" initial="200" warning="20">12</ItemLife>
            <Measurements><CuttingDiameter minimum="62.9" maximum="63.1">62.7</CuttingDiameter></Measurements>
          </CuttingItem>
        </CuttingItems>
      </CuttingToolLifeCycle>
    </CuttingTool>
    <CuttingTool assetId="tap.1" toolId="tap" serialNumber="1" deviceUuid="mill-1" timestamp="2030-01-02T03:00:00Z">
      <CuttingToolLifeCycle>
        <CutterStatus><Status>NEW</Status></CutterStatus>
        <Measurements><OverallToolLength>80.5</OverallToolLength></Measurements>
      </CuttingToolLifeCycle>
      <CuttingToolArchetypeReference>tap</CuttingToolArchetypeReference>
    </CuttingTool>
    <CuttingToolArchetype assetId="tap" toolId="tap" deviceUuid="mill-1" timestamp="2030-01-02T03:00:00Z">
      <CuttingToolLifeCycle>
        <Measurements><OverallToolLength minimum="79.9" nominal="80" maximum="80.1"/></Measurements>
      </CuttingToolLifeCycle>
    </CuttingToolArchetype>
    <Fixture assetId="vice.1" deviceUuid="mill-1" timestamp="2030-01-02T03:00:00Z"><FixtureId>V1</FixtureId></Fixture>
  </Assets>
</MTConnectAssets>

<CuttingTool assetId="t1" toolId="drill" serialNumber="7" timestamp="2030-01-02T03:04:05Z" manufacturers="A,B" xmlns:x="urn:example.com:x">
<Description>A drill</Description><CuttingToolLifeCycle><CutterStatus><Status>USED</Status></CutterStatus><ReconditionCount maximumCount="3">1</ReconditionCount>
<ToolLife type="MINUTES" countDirection="UP" initial="0" limit="90" warning="80">12</ToolLife><ProgramToolNumber>4</ProgramToolNumber>
<Location type="POT" positiveOverlap="1" negativeOverlap="0">5</Location><ProcessSpindleSpeed maximum="900">600</ProcessSpindleSpeed>
<Measurements><OverallToolLength code="OAL" minimum="99" maximum="101">100.5</OverallToolLength></Measurements>
<CuttingItems count="4"><CuttingItem indices="1-3,4"><ItemLife type="WEAR" countDirection="DOWN">2</ItemLife>
<Measurements><CuttingDiameter code="DC">8</CuttingDiameter></Measurements></CuttingItem></CuttingItems><x:Coating>TiN</x:Coating></CuttingToolLifeCycle></CuttingTool>

<MTConnectAssets xmlns="urn:mtconnect.org:MTConnectAssets:1.8"><Header instanceId="7" assetCount="3"/><Assets>
<CuttingToolArchetype assetId="a1" toolId="drill"><CuttingToolDefinition format="TEXT"><![CDATA[a < b]]></CuttingToolDefinition></CuttingToolArchetype>
<File assetId="f1" name="part.nc" size="12" removed="true"><FileProperties><FileProperty name="k">v</FileProperty></FileProperties></File>
<v:Gauge xmlns:v="urn:example.com:v" assetId="g1" deviceUuid="m-1">ring <v:Size unit="mm">20</v:Size></v:Gauge></Assets></MTConnectAssets>

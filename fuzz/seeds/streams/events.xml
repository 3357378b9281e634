<MTConnectStreams xmlns="urn:mtconnect.org:MTConnectStreams:2.7" xmlns:x="urn:example.com:x"><Header instanceId="7" firstSequence="1" lastSequence="9" nextSequence="10"/>
<Streams><DeviceStream name="mill" uuid="m-1"><ComponentStream component="Linear" componentId="x" name="X">
<Events><Message dataItemId="m" sequence="1" timestamp="2030-01-02T03:04:05.25Z" nativeCode="7">A &amp; B</Message>
<VariableDataSet dataItemId="d" sequence="2" timestamp="2030-01-02T03:04:05.25Z" count="2" resetTriggered="DAY"><Entry key="a">1</Entry><Entry key="b" removed="true"/></VariableDataSet>
<WorkOffsetTable dataItemId="t" sequence="3" timestamp="2030-01-02T03:04:05.25Z" count="1"><Entry key="G54"><Cell key="X">1.5</Cell></Entry></WorkOffsetTable>
<AssetChanged dataItemId="a" sequence="4" timestamp="2030-01-02T03:04:05.25Z" assetType="CuttingTool">t1</AssetChanged></Events>
</ComponentStream></DeviceStream></Streams></MTConnectStreams>

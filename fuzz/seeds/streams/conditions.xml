<MTConnectStreams xmlns="urn:mtconnect.org:MTConnectStreams:2.7" xmlns:x="urn:example.com:x"><Header instanceId="7" firstSequence="1" lastSequence="9" nextSequence="10"/>
<Streams><DeviceStream name="mill" uuid="m-1"><ComponentStream component="Linear" componentId="x" name="X">
<Events><Alarm dataItemId="l" sequence="1" timestamp="2030-01-02T03:04:05.25Z" code="JAM" nativeCode="4" severity="ERROR" state="ACTIVE">stuck</Alarm></Events>
<Condition><Fault dataItemId="c" sequence="2" timestamp="2030-01-02T03:04:05.25Z" type="LOAD" nativeCode="E7" conditionId="e" qualifier="HIGH">hot</Fault>
<Normal dataItemId="k" sequence="3" timestamp="2030-01-02T03:04:05.25Z" type="x:PH"/></Condition>
</ComponentStream></DeviceStream></Streams></MTConnectStreams>

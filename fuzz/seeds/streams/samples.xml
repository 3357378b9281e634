<MTConnectStreams xmlns="urn:mtconnect.org:MTConnectStreams:2.7" xmlns:x="urn:example.com:x"><Header instanceId="7" firstSequence="1" lastSequence="9" nextSequence="10"/>
<Streams><DeviceStream name="mill" uuid="m-1"><ComponentStream component="Linear" componentId="x" name="X">
<Samples><Position dataItemId="p" sequence="1" timestamp="2030-01-02T03:04:05.25Z" subType="ACTUAL" duration="2" statistic="AVERAGE">-12.5e1</Position>
<PathPosition dataItemId="v" sequence="2" timestamp="2030-01-02T03:04:05.25Z">1 2 3</PathPosition>
<LoadTimeSeries dataItemId="s" sequence="3" timestamp="2030-01-02T03:04:05.25Z" sampleCount="2" sampleRate="100">1 2.5</LoadTimeSeries>
<x:Ph dataItemId="h" sequence="4" timestamp="2030-01-02T03:04:05.25Z" x:probe="b">UNAVAILABLE</x:Ph></Samples><x:Note>new</x:Note>
</ComponentStream></DeviceStream></Streams></MTConnectStreams>

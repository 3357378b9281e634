<?xml version="1.0" encoding="UTF-8"?>
<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7" xmlns:x="urn:example.com:x">
<Header instanceId="7" sender="cell" version="2.7" bufferSize="64" creationTime="2030-01-02T03:04:05Z"/>
<Devices><Agent id="g" name="agent" uuid="a-1"/>
<Device id="m" name="mill" uuid="m-1" x:bay="4"><Description manufacturer="A &amp; B">Mill <x:Note>new</x:Note></Description>
<DataItems><DataItem id="avail" category="EVENT" type="AVAILABILITY"/><DataItem id="ph" category="SAMPLE" type="x:PH"/></DataItems>
<Components><Axes id="a"><Components><Linear id="x" name="X"><DataItems>
<DataItem id="xp" category="SAMPLE" type="POSITION" subType="ACTUAL" units="MILLIMETER" nativeScale="10"><Source componentId="x">Xact</Source>
<Filters><Filter type="PERIOD">0.5</Filter></Filters></DataItem>
<DataItem id="xc" category="CONDITION" type="LOAD"/></DataItems></Linear></Components></Axes>
<Controller id="c"><References><DataItemRef idRef="xp"/><ComponentRef idRef="a" name="axes"/></References></Controller>
</Components></Device></Devices></MTConnectDevices>

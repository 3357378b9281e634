<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:1.3"><Devices><Device id="d" name="saw"><Components><Interfaces id="i"><Components>
<DoorInterface id="di"><DataItems><DataItem id="o" category="EVENT" type="OPEN_DOOR" subType="REQUEST"/>
<DataItem id="t" category="SAMPLE" type="LOAD"><Constraints><Filter type="MINIMUM_DELTA">2</Filter></Constraints></DataItem></DataItems>
<References><Reference dataItemId="o"/></References></DoorInterface></Components></Interfaces></Components></Device></Devices></MTConnectDevices>

<?xml version="1.0" encoding="UTF-8"?>
<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7" xmlns:x="urn:example.com:x">
  <Header creationTime="2030-01-02T03:04:05Z" sender="cell" instanceId="7" version="2.7" bufferSize="8"/>
  <Devices>
    <Device id="l" name="lathe" uuid="lathe-1" sampleInterval="10">
      <Description manufacturer="Müller &amp; Söhne" serialNumber="42">Drehmaschine, 20 °C</Description>
      <Configuration>
        <CoordinateSystems>
          <CoordinateSystem id="machine" type="MACHINE"><Origin>0 0 1.5</Origin></CoordinateSystem>
        </CoordinateSystems>
      </Configuration>
      <DataItems>
        <DataItem id="avail" category="EVENT" type="AVAILABILITY"/>
        <DataItem id="door" category="EVENT" type="DOOR_STATE"/>
      </DataItems>
      <Components>
        <Controller id="control">
          <DataItems>
            <DataItem id="parts" category="EVENT" type="PART_COUNT" discrete="true">
              <InitialValue>0</InitialValue>
              <ResetTrigger>SHIFT</ResetTrigger>
            </DataItem>
            <DataItem id="mode" category="EVENT" type="CONTROLLER_MODE">
              <Constraints><Value>AUTOMATIC</Value><Value>MANUAL</Value></Constraints>
            </DataItem>
            <DataItem id="vars" category="EVENT" type="VARIABLE" representation="DATA_SET">
              <Definition><EntryDefinitions><EntryDefinition key="feed" type="PATH_FEEDRATE"/></EntryDefinitions></Definition>
            </DataItem>
            <DataItem id="ph" category="EVENT" type="x:COOLANT_STATE"/>
          </DataItems>
        </Controller>
        <Interfaces id="interfaces">
          <Components>
            <DoorInterface id="door_if">
              <DataItems>
                <DataItem id="door_if_state" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="open" category="EVENT" type="OPEN_DOOR" subType="RESPONSE"/>
              </DataItems>
              <References>
                <ComponentRef idRef="z"/>
                <DataItemRef idRef="door" name="door"/>
              </References>
            </DoorInterface>
          </Components>
        </Interfaces>
        <Linear id="z" name="Z" nativeName="Z1">
          <DataItems>
            <DataItem id="zpos" name="Zact" category="SAMPLE" type="POSITION" subType="ACTUAL" units="MILLIMETER"
                      nativeUnits="INCH" nativeScale="10" significantDigits="4" coordinateSystemIdRef="machine">
              <Source>Z_ACT</Source>
              <Constraints><Minimum>-5</Minimum><Maximum>400.5</Maximum></Constraints>
              <Filters><Filter type="MINIMUM_DELTA">0.5</Filter><Filter type="PERIOD">2</Filter></Filters>
            </DataItem>
            <DataItem id="zheat" category="CONDITION" type="TEMPERATURE" compositionId="motor">
              <Source dataItemId="zpos"/>
            </DataItem>
          </DataItems>
          <Compositions><Composition id="motor" type="MOTOR" name="servo"/></Compositions>
        </Linear>
      </Components>
    </Device>
  </Devices>
</MTConnectDevices>

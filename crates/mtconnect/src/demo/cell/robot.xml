<?xml version="1.0" encoding="UTF-8"?>
<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7">
  <Devices>
    <Device id="robot" name="Robot" uuid="cell-robot">
      <Description manufacturer="Demo">A simulated robot that takes parts from the lathe</Description>
      <DataItems>
        <DataItem id="availability" category="EVENT" type="AVAILABILITY"/>
      </DataItems>
      <Components>
        <Controller id="controller" name="controller">
          <DataItems>
            <DataItem id="execution" category="EVENT" type="EXECUTION"/>
          </DataItems>
        </Controller>
        <Interfaces id="interfaces" name="interfaces">
          <Components>
            <MaterialHandlerInterface id="handler" name="handler">
              <DataItems>
                <DataItem id="handler_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="handler_unload" category="EVENT" type="MATERIAL_UNLOAD" subType="RESPONSE"/>
              </DataItems>
            </MaterialHandlerInterface>
            <DoorInterface id="door" name="door">
              <DataItems>
                <DataItem id="door_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="door_open" category="EVENT" type="OPEN_DOOR" subType="REQUEST"/>
                <DataItem id="door_close" category="EVENT" type="CLOSE_DOOR" subType="REQUEST"/>
              </DataItems>
            </DoorInterface>
            <ChuckInterface id="sub_chuck" name="sub_chuck">
              <DataItems>
                <DataItem id="sub_chuck_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="sub_chuck_open" category="EVENT" type="OPEN_CHUCK" subType="REQUEST"/>
                <DataItem id="sub_chuck_close" category="EVENT" type="CLOSE_CHUCK" subType="REQUEST"/>
              </DataItems>
            </ChuckInterface>
          </Components>
        </Interfaces>
      </Components>
    </Device>
  </Devices>
</MTConnectDevices>

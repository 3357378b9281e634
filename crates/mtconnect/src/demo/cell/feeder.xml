<?xml version="1.0" encoding="UTF-8"?>
<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7">
  <Devices>
    <Device id="feeder" name="Feeder" uuid="cell-feeder">
      <Description manufacturer="Demo">A simulated bar feeder</Description>
      <DataItems>
        <DataItem id="availability" category="EVENT" type="AVAILABILITY"/>
      </DataItems>
      <Components>
        <Controller id="controller" name="controller">
          <DataItems>
            <DataItem id="execution" category="EVENT" type="EXECUTION"/>
            <DataItem id="end_of_bar" category="EVENT" type="END_OF_BAR" subType="PRIMARY"/>
          </DataItems>
        </Controller>
        <Interfaces id="interfaces" name="interfaces">
          <Components>
            <BarFeederInterface id="bar" name="bar">
              <DataItems>
                <DataItem id="bar_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="bar_feed" category="EVENT" type="MATERIAL_FEED" subType="RESPONSE"/>
                <DataItem id="bar_retract" category="EVENT" type="MATERIAL_RETRACT" subType="RESPONSE"/>
                <DataItem id="bar_change" category="EVENT" type="MATERIAL_CHANGE" subType="RESPONSE"/>
              </DataItems>
              <References>
                <DataItemRef idRef="end_of_bar"/>
              </References>
            </BarFeederInterface>
            <ChuckInterface id="main_chuck" name="main_chuck">
              <DataItems>
                <DataItem id="main_chuck_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="main_chuck_open" category="EVENT" type="OPEN_CHUCK" subType="REQUEST"/>
                <DataItem id="main_chuck_close" category="EVENT" type="CLOSE_CHUCK" subType="REQUEST"/>
              </DataItems>
            </ChuckInterface>
          </Components>
        </Interfaces>
      </Components>
    </Device>
  </Devices>
</MTConnectDevices>

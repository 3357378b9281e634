<?xml version="1.0" encoding="UTF-8"?>
<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7">
  <Devices>
    <Device id="lathe" name="Lathe" uuid="cell-lathe">
      <Description manufacturer="Demo">A simulated lathe that turns parts from bar, and parts them off into its sub-spindle</Description>
      <DataItems>
        <DataItem id="availability" category="EVENT" type="AVAILABILITY"/>
      </DataItems>
      <Components>
        <Axes id="axes" name="axes">
          <Components>
            <Rotary id="main_spindle" name="C">
              <Components>
                <Chuck id="main_jaws" name="main">
                  <DataItems>
                    <DataItem id="main_chuck_state" category="EVENT" type="CHUCK_STATE"/>
                  </DataItems>
                </Chuck>
              </Components>
            </Rotary>
            <Rotary id="sub_spindle" name="C2">
              <Components>
                <Chuck id="sub_jaws" name="sub">
                  <DataItems>
                    <DataItem id="sub_chuck_state" category="EVENT" type="CHUCK_STATE"/>
                  </DataItems>
                </Chuck>
              </Components>
            </Rotary>
          </Components>
        </Axes>
        <Controller id="controller" name="controller">
          <DataItems>
            <DataItem id="execution" category="EVENT" type="EXECUTION"/>
            <DataItem id="part_count" category="EVENT" type="PART_COUNT" units="COUNT"/>
          </DataItems>
        </Controller>
        <Door id="front_door" name="front">
          <DataItems>
            <DataItem id="door_state" category="EVENT" type="DOOR_STATE"/>
          </DataItems>
        </Door>
        <Interfaces id="interfaces" name="interfaces">
          <Components>
            <BarFeederInterface id="bar" name="bar">
              <DataItems>
                <DataItem id="bar_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="bar_feed" category="EVENT" type="MATERIAL_FEED" subType="REQUEST"/>
                <DataItem id="bar_retract" category="EVENT" type="MATERIAL_RETRACT" subType="REQUEST"/>
                <DataItem id="bar_change" category="EVENT" type="MATERIAL_CHANGE" subType="REQUEST"/>
              </DataItems>
            </BarFeederInterface>
            <ChuckInterface id="main_chuck" name="main_chuck">
              <DataItems>
                <DataItem id="main_chuck_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="main_chuck_open" category="EVENT" type="OPEN_CHUCK" subType="RESPONSE"/>
                <DataItem id="main_chuck_close" category="EVENT" type="CLOSE_CHUCK" subType="RESPONSE"/>
              </DataItems>
              <References>
                <DataItemRef idRef="main_chuck_state"/>
              </References>
            </ChuckInterface>
            <MaterialHandlerInterface id="handler" name="handler">
              <DataItems>
                <DataItem id="handler_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="handler_unload" category="EVENT" type="MATERIAL_UNLOAD" subType="REQUEST"/>
              </DataItems>
            </MaterialHandlerInterface>
            <DoorInterface id="door" name="door">
              <DataItems>
                <DataItem id="door_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="door_open" category="EVENT" type="OPEN_DOOR" subType="RESPONSE"/>
                <DataItem id="door_close" category="EVENT" type="CLOSE_DOOR" subType="RESPONSE"/>
              </DataItems>
              <References>
                <DataItemRef idRef="door_state"/>
              </References>
            </DoorInterface>
            <ChuckInterface id="sub_chuck" name="sub_chuck">
              <DataItems>
                <DataItem id="sub_chuck_interface" category="EVENT" type="INTERFACE_STATE"/>
                <DataItem id="sub_chuck_open" category="EVENT" type="OPEN_CHUCK" subType="RESPONSE"/>
                <DataItem id="sub_chuck_close" category="EVENT" type="CLOSE_CHUCK" subType="RESPONSE"/>
              </DataItems>
              <References>
                <DataItemRef idRef="sub_chuck_state"/>
              </References>
            </ChuckInterface>
          </Components>
        </Interfaces>
      </Components>
    </Device>
  </Devices>
</MTConnectDevices>

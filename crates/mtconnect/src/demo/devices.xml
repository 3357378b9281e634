<?xml version="1.0" encoding="UTF-8"?>
<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.7">
  <Devices>
    <Device id="mill" name="Mill" uuid="demo-mill">
      <Description manufacturer="Demo" model="VMC-3" serialNumber="M-0417">A simulated three-axis vertical machining center</Description>
      <DataItems>
        <DataItem id="mill_availability" name="availability" category="EVENT" type="AVAILABILITY"/>
        <DataItem id="mill_functional_mode" name="functional_mode" category="EVENT" type="FUNCTIONAL_MODE"/>
      </DataItems>
      <Components>
        <Axes id="mill_axes" name="axes">
          <Components>
            <Linear id="mill_x" name="X">
              <DataItems>
                <DataItem id="mill_x_position" name="x_position" category="SAMPLE" type="POSITION" units="MILLIMETER" subType="ACTUAL" coordinateSystem="WORK"/>
                <DataItem id="mill_x_load" name="x_load" category="SAMPLE" type="LOAD" units="PERCENT"/>
                <DataItem id="mill_x_servo" name="x_servo" category="CONDITION" type="ACTUATOR"/>
              </DataItems>
            </Linear>
            <Linear id="mill_y" name="Y">
              <DataItems>
                <DataItem id="mill_y_position" name="y_position" category="SAMPLE" type="POSITION" units="MILLIMETER" subType="ACTUAL" coordinateSystem="WORK"/>
                <DataItem id="mill_y_load" name="y_load" category="SAMPLE" type="LOAD" units="PERCENT"/>
                <DataItem id="mill_y_servo" name="y_servo" category="CONDITION" type="ACTUATOR"/>
              </DataItems>
            </Linear>
            <Linear id="mill_z" name="Z">
              <DataItems>
                <DataItem id="mill_z_position" name="z_position" category="SAMPLE" type="POSITION" units="MILLIMETER" subType="ACTUAL" coordinateSystem="WORK"/>
                <DataItem id="mill_z_load" name="z_load" category="SAMPLE" type="LOAD" units="PERCENT"/>
                <DataItem id="mill_z_servo" name="z_servo" category="CONDITION" type="ACTUATOR"/>
              </DataItems>
            </Linear>
            <Rotary id="mill_c" name="C">
              <DataItems>
                <DataItem id="mill_spindle_speed" name="spindle_speed" category="SAMPLE" type="ROTARY_VELOCITY" units="REVOLUTION/MINUTE" subType="ACTUAL"/>
                <DataItem id="mill_spindle_load" name="spindle_load" category="SAMPLE" type="LOAD" units="PERCENT"/>
                <DataItem id="mill_spindle_temperature" name="spindle_temperature" category="SAMPLE" type="TEMPERATURE" units="CELSIUS"/>
                <DataItem id="mill_spindle_vibration" name="spindle_vibration" category="SAMPLE" type="DISPLACEMENT" units="MILLIMETER" representation="TIME_SERIES" sampleRate="50"/>
                <DataItem id="mill_rotary_mode" name="rotary_mode" category="EVENT" type="ROTARY_MODE"/>
                <DataItem id="mill_spindle_overload" name="spindle_overload" category="CONDITION" type="LOAD"/>
              </DataItems>
            </Rotary>
          </Components>
        </Axes>
        <Controller id="mill_controller" name="controller">
          <DataItems>
            <DataItem id="mill_mode" name="mode" category="EVENT" type="CONTROLLER_MODE"/>
            <DataItem id="mill_emergency_stop" name="emergency_stop" category="EVENT" type="EMERGENCY_STOP"/>
            <DataItem id="mill_message" name="message" category="EVENT" type="MESSAGE"/>
            <DataItem id="mill_logic" name="logic" category="CONDITION" type="LOGIC_PROGRAM"/>
          </DataItems>
          <Components>
            <Path id="mill_path" name="path">
              <DataItems>
                <DataItem id="mill_execution" name="execution" category="EVENT" type="EXECUTION"/>
                <DataItem id="mill_program" name="program" category="EVENT" type="PROGRAM"/>
                <DataItem id="mill_operation" name="operation" category="EVENT" type="PROGRAM_COMMENT"/>
                <DataItem id="mill_block" name="block" category="EVENT" type="BLOCK"/>
                <DataItem id="mill_line" name="line" category="EVENT" type="LINE_NUMBER" subType="ABSOLUTE"/>
                <DataItem id="mill_tool_number" name="tool_number" category="EVENT" type="TOOL_NUMBER"/>
                <DataItem id="mill_tool_asset" name="tool_asset" category="EVENT" type="TOOL_ASSET_ID"/>
                <DataItem id="mill_part_count" name="part_count" category="EVENT" type="PART_COUNT" units="COUNT"/>
                <DataItem id="mill_feed_override" name="feed_override" category="EVENT" type="PATH_FEEDRATE_OVERRIDE" subType="PROGRAMMED" units="PERCENT"/>
                <DataItem id="mill_variables" name="variables" category="EVENT" type="VARIABLE" representation="DATA_SET"/>
                <DataItem id="mill_feedrate" name="feedrate" category="SAMPLE" type="PATH_FEEDRATE" units="MILLIMETER/SECOND" subType="ACTUAL"/>
                <DataItem id="mill_path_position" name="path_position" category="SAMPLE" type="PATH_POSITION" units="MILLIMETER_3D" coordinateSystem="WORK"/>
                <DataItem id="mill_cycle_time" name="cycle_time" category="SAMPLE" type="PROCESS_TIMER" units="SECOND" subType="PROCESS"/>
                <DataItem id="mill_tool_life" name="tool_life" category="CONDITION" type="SYSTEM"/>
              </DataItems>
            </Path>
          </Components>
        </Controller>
        <Door id="mill_door" name="door">
          <DataItems>
            <DataItem id="mill_door_state" name="door_state" category="EVENT" type="DOOR_STATE"/>
          </DataItems>
        </Door>
        <Systems id="mill_systems" name="systems">
          <Components>
            <Electric id="mill_electric" name="electric">
              <DataItems>
                <DataItem id="mill_power" name="power" category="SAMPLE" type="WATTAGE" units="WATT"/>
              </DataItems>
            </Electric>
            <Coolant id="mill_coolant" name="coolant">
              <DataItems>
                <DataItem id="mill_coolant_level" name="coolant_level" category="SAMPLE" type="FILL_LEVEL" units="PERCENT"/>
                <DataItem id="mill_coolant_low" name="coolant_low" category="CONDITION" type="FILL_LEVEL"/>
              </DataItems>
            </Coolant>
            <Pneumatic id="mill_pneumatic" name="air">
              <DataItems>
                <DataItem id="mill_air_pressure" name="air_pressure" category="CONDITION" type="PRESSURE"/>
              </DataItems>
            </Pneumatic>
            <Lubrication id="mill_lubrication" name="lubrication">
              <DataItems>
                <DataItem id="mill_way_oil" name="way_oil" category="CONDITION" type="FILL_LEVEL"/>
              </DataItems>
            </Lubrication>
          </Components>
        </Systems>
      </Components>
    </Device>
    <Device id="lathe" name="Lathe" uuid="demo-lathe">
      <Description manufacturer="Demo" model="TC-2" serialNumber="L-0952">A simulated two-axis turning center</Description>
      <DataItems>
        <DataItem id="lathe_availability" name="availability" category="EVENT" type="AVAILABILITY"/>
        <DataItem id="lathe_functional_mode" name="functional_mode" category="EVENT" type="FUNCTIONAL_MODE"/>
      </DataItems>
      <Components>
        <Axes id="lathe_axes" name="axes">
          <Components>
            <Linear id="lathe_x" name="X">
              <DataItems>
                <DataItem id="lathe_x_position" name="x_position" category="SAMPLE" type="POSITION" units="MILLIMETER" subType="ACTUAL" coordinateSystem="WORK"/>
                <DataItem id="lathe_x_load" name="x_load" category="SAMPLE" type="LOAD" units="PERCENT"/>
                <DataItem id="lathe_x_servo" name="x_servo" category="CONDITION" type="ACTUATOR"/>
              </DataItems>
            </Linear>
            <Linear id="lathe_z" name="Z">
              <DataItems>
                <DataItem id="lathe_z_position" name="z_position" category="SAMPLE" type="POSITION" units="MILLIMETER" subType="ACTUAL" coordinateSystem="WORK"/>
                <DataItem id="lathe_z_load" name="z_load" category="SAMPLE" type="LOAD" units="PERCENT"/>
                <DataItem id="lathe_z_servo" name="z_servo" category="CONDITION" type="ACTUATOR"/>
              </DataItems>
            </Linear>
            <Rotary id="lathe_c" name="C">
              <DataItems>
                <DataItem id="lathe_spindle_speed" name="spindle_speed" category="SAMPLE" type="ROTARY_VELOCITY" units="REVOLUTION/MINUTE" subType="ACTUAL"/>
                <DataItem id="lathe_spindle_load" name="spindle_load" category="SAMPLE" type="LOAD" units="PERCENT"/>
                <DataItem id="lathe_spindle_temperature" name="spindle_temperature" category="SAMPLE" type="TEMPERATURE" units="CELSIUS"/>
                <DataItem id="lathe_rotary_mode" name="rotary_mode" category="EVENT" type="ROTARY_MODE"/>
                <DataItem id="lathe_spindle_overload" name="spindle_overload" category="CONDITION" type="LOAD"/>
              </DataItems>
              <Components>
                <Chuck id="lathe_chuck" name="chuck">
                  <DataItems>
                    <DataItem id="lathe_chuck_state" name="chuck_state" category="EVENT" type="CHUCK_STATE"/>
                  </DataItems>
                </Chuck>
              </Components>
            </Rotary>
          </Components>
        </Axes>
        <Controller id="lathe_controller" name="controller">
          <DataItems>
            <DataItem id="lathe_mode" name="mode" category="EVENT" type="CONTROLLER_MODE"/>
            <DataItem id="lathe_emergency_stop" name="emergency_stop" category="EVENT" type="EMERGENCY_STOP"/>
            <DataItem id="lathe_message" name="message" category="EVENT" type="MESSAGE"/>
            <DataItem id="lathe_logic" name="logic" category="CONDITION" type="LOGIC_PROGRAM"/>
          </DataItems>
          <Components>
            <Path id="lathe_path" name="path">
              <DataItems>
                <DataItem id="lathe_execution" name="execution" category="EVENT" type="EXECUTION"/>
                <DataItem id="lathe_program" name="program" category="EVENT" type="PROGRAM"/>
                <DataItem id="lathe_operation" name="operation" category="EVENT" type="PROGRAM_COMMENT"/>
                <DataItem id="lathe_block" name="block" category="EVENT" type="BLOCK"/>
                <DataItem id="lathe_line" name="line" category="EVENT" type="LINE_NUMBER" subType="ABSOLUTE"/>
                <DataItem id="lathe_tool_number" name="tool_number" category="EVENT" type="TOOL_NUMBER"/>
                <DataItem id="lathe_tool_asset" name="tool_asset" category="EVENT" type="TOOL_ASSET_ID"/>
                <DataItem id="lathe_part_count" name="part_count" category="EVENT" type="PART_COUNT" units="COUNT"/>
                <DataItem id="lathe_feed_override" name="feed_override" category="EVENT" type="PATH_FEEDRATE_OVERRIDE" subType="PROGRAMMED" units="PERCENT"/>
                <DataItem id="lathe_variables" name="variables" category="EVENT" type="VARIABLE" representation="DATA_SET"/>
                <DataItem id="lathe_feedrate" name="feedrate" category="SAMPLE" type="PATH_FEEDRATE" units="MILLIMETER/SECOND" subType="ACTUAL"/>
                <DataItem id="lathe_path_position" name="path_position" category="SAMPLE" type="PATH_POSITION" units="MILLIMETER_3D" coordinateSystem="WORK"/>
                <DataItem id="lathe_cycle_time" name="cycle_time" category="SAMPLE" type="PROCESS_TIMER" units="SECOND" subType="PROCESS"/>
                <DataItem id="lathe_tool_life" name="tool_life" category="CONDITION" type="SYSTEM"/>
              </DataItems>
            </Path>
          </Components>
        </Controller>
        <Door id="lathe_door" name="door">
          <DataItems>
            <DataItem id="lathe_door_state" name="door_state" category="EVENT" type="DOOR_STATE"/>
          </DataItems>
        </Door>
        <Systems id="lathe_systems" name="systems">
          <Components>
            <Electric id="lathe_electric" name="electric">
              <DataItems>
                <DataItem id="lathe_power" name="power" category="SAMPLE" type="WATTAGE" units="WATT"/>
              </DataItems>
            </Electric>
            <Coolant id="lathe_coolant" name="coolant">
              <DataItems>
                <DataItem id="lathe_coolant_level" name="coolant_level" category="SAMPLE" type="FILL_LEVEL" units="PERCENT"/>
                <DataItem id="lathe_coolant_low" name="coolant_low" category="CONDITION" type="FILL_LEVEL"/>
              </DataItems>
            </Coolant>
            <Pneumatic id="lathe_pneumatic" name="air">
              <DataItems>
                <DataItem id="lathe_air_pressure" name="air_pressure" category="CONDITION" type="PRESSURE"/>
              </DataItems>
            </Pneumatic>
            <Lubrication id="lathe_lubrication" name="lubrication">
              <DataItems>
                <DataItem id="lathe_way_oil" name="way_oil" category="CONDITION" type="FILL_LEVEL"/>
              </DataItems>
            </Lubrication>
          </Components>
        </Systems>
      </Components>
    </Device>
  </Devices>
</MTConnectDevices>

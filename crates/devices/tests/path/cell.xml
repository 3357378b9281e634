<MTConnectDevices xmlns:v="urn:example.com:cell" xmlns:w="urn:example.com:cell">
  <Header/>
  <Devices>
    <Device id="mill" name="mill" uuid="u-mill">
      <Description manufacturer="Acme">Three  axes <v:Note xml:lang="de-AT">alt</v:Note></Description>
      <DataItems>
        <DataItem id="avail" type="AVAILABILITY" category="EVENT"/>
      </DataItems>
      <Components>
        <Axes id="axes">
          <Components>
            <Linear id="x" name="X">
              <DataItems>
                <DataItem id="xact" type="POSITION" subType="ACTUAL" category="SAMPLE" units="MILLIMETER"/>
                <DataItem id="xcom" type="POSITION" subType="COMMANDED" category="SAMPLE" units="MILLIMETER"/>
                <DataItem id="xload" type="LOAD" category="SAMPLE" units="PERCENT" sampleRate="10"/>
              </DataItems>
            </Linear>
            <Linear id="y" name="Y">
              <DataItems>
                <DataItem id="yact" type="POSITION" subType="ACTUAL" category="SAMPLE" units="MILLIMETER" sampleRate="2.5"/>
              </DataItems>
            </Linear>
            <Rotary id="c" name="C">
              <DataItems>
                <DataItem id="mode" type="ROTARY_MODE" category="EVENT">
                  <Constraints><Value>SPINDLE</Value></Constraints>
                </DataItem>
                <DataItem id="hot" type="TEMPERATURE" category="CONDITION">
                  <Source dataItemId="xload"/>
                </DataItem>
              </DataItems>
            </Rotary>
          </Components>
        </Axes>
        <v:Blower id="blower" v:stage="2">
          <DataItems>
            <DataItem id="air" name="Lüfter" type="v:AIR" category="EVENT"/>
          </DataItems>
        </v:Blower>
      </Components>
    </Device>
    <Device id="lathe" name="lathe" uuid="u-lathe">
      <DataItems>
        <DataItem id="avail2" type="AVAILABILITY" category="EVENT"/>
      </DataItems>
      <Components>
        <Axes id="axes2">
          <Components>
            <Linear id="z" name="Z">
              <DataItems>
                <DataItem id="zact" type="POSITION" subType="ACTUAL" category="SAMPLE" units="MILLIMETER"/>
              </DataItems>
            </Linear>
          </Components>
        </Axes>
      </Components>
    </Device>
  </Devices>
</MTConnectDevices>

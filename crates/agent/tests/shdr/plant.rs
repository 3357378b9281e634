use mtconnect_agent::{Agent, AgentBuilder, Query};
use mtconnect_core::Reading;
use mtconnect_devices::DeviceModel;

const DEVICES: &str = r#"<Devices>
  <Device id="mill" name="mill" uuid="mill-1"><DataItems>
    <DataItem id="avail" category="EVENT" type="AVAILABILITY"/>
    <DataItem id="x" name="Xact" category="SAMPLE" type="POSITION" units="MILLIMETER" nativeUnits="CENTIMETER"/>
    <DataItem id="exec" category="EVENT" type="EXECUTION"/>
    <DataItem id="block" category="EVENT" type="BLOCK"/>
    <DataItem id="parts" category="EVENT" type="PART_COUNT"><ResetTrigger>DAY</ResetTrigger></DataItem>
    <DataItem id="vars" category="EVENT" type="VARIABLE" representation="DATA_SET"/>
    <DataItem id="system" category="CONDITION" type="SYSTEM"/>
  </DataItems></Device>
  <Device id="lathe" name="lathe" uuid="lathe-1"><DataItems>
    <DataItem id="l_exec" name="exec" category="EVENT" type="EXECUTION"/>
  </DataItems></Device>
</Devices>"#;

pub fn plant() -> AgentBuilder {
    Agent::builder(DeviceModel::read(DEVICES).unwrap().0).with_buffer_size(1024)
}

/// Every observation in the buffer, with its data item's id.
pub fn history(agent: &Agent) -> Vec<(String, Reading)> {
    let streams = agent.sample(&Query::new().with_count(1000)).unwrap();
    let mut all: Vec<_> = streams.observations().collect();
    all.sort_by_key(|seen| seen.sequence());
    all.iter().map(|seen| (seen.data_item().id().to_owned(), seen.reading().clone())).collect()
}

/// A data item's readings after its first `UNAVAILABLE`.
pub fn readings(agent: &Agent, id: &str) -> Vec<Reading> {
    history(agent).into_iter().filter(|(found, _)| found == id).skip(1).map(|(_, reading)| reading).collect()
}

pub fn values(agent: &Agent, id: &str) -> Vec<String> {
    readings(agent, id).iter().map(|reading| reading.value().to_string()).collect()
}

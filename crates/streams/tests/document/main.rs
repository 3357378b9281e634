//! The Streams document as typed values.

mod corpus;
#[cfg(feature = "json")]
mod json;
mod write;
mod xml;

use mtconnect_core::Diagnostic;
use mtconnect_streams::document::StreamsDocument;

/// A document whose one component holds `groups`.
fn document(groups: &str) -> String {
    format!(
        r#"<MTConnectStreams xmlns="urn:mtconnect.org:MTConnectStreams:2.7" xmlns:x="urn:example.com:Streams">
<Header creationTime="2030-01-02T03:04:05Z" sender="cell" instanceId="7" version="2.7.0.1" bufferSize="64" firstSequence="1" lastSequence="20" nextSequence="21"/>
<Streams><DeviceStream name="mill" uuid="m-01"><ComponentStream component="Linear" componentId="x" name="X">
{}
</ComponentStream></DeviceStream></Streams></MTConnectStreams>"#,
        groups.replace(" @", r#" timestamp="2030-01-02T03:04:05.123456789Z""#)
    )
}

fn read(groups: &str) -> (StreamsDocument, Vec<Diagnostic>) {
    StreamsDocument::read(document(groups)).unwrap()
}

const EVERY_KIND: &str = r#"<Samples>
<Position dataItemId="p" sequence="2" @ name="Xact" subType="ACTUAL" statistic="AVERAGE" duration="1.5">12.5</Position>
<PathPosition dataItemId="pp" sequence="3" @>1 2.5 -INF</PathPosition>
<PositionTimeSeries dataItemId="ts" sequence="4" @ sampleCount="2" sampleRate="100">0.1 0.2</PositionTimeSeries>
<Load dataItemId="l" sequence="1" @>UNAVAILABLE</Load>
</Samples><Events>
<PartCount dataItemId="pc" sequence="5" @ resetTriggered="DAY">42</PartCount>
<Message dataItemId="m" sequence="6" @ nativeCode="M3">Mill &amp; Turn</Message>
<VariableDataSet dataItemId="v" sequence="7" @ count="3">
  <Entry key="feed">12</Entry><Entry key="tool">007</Entry><Entry key="old" removed="true"/></VariableDataSet>
<WorkOffsetTable dataItemId="w" sequence="8" @ count="1"><Entry key="G54"><Cell key="X">1.5</Cell></Entry></WorkOffsetTable>
<AssetChanged dataItemId="a" sequence="9" @ assetType="CuttingTool" hash="h1">T1</AssetChanged>
</Events><Condition>
<Fault dataItemId="c" sequence="10" @ type="TEMPERATURE" nativeCode="E7" conditionId="E7a" qualifier="HIGH">Too hot</Fault>
<Unavailable dataItemId="c" sequence="11" @ type="TEMPERATURE"/>
</Condition>"#;

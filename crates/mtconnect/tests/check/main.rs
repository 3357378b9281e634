//! The checker, on files and on agents with faults put in.
#![cfg(all(feature = "check", feature = "http"))]

mod files;
mod live;
mod proxy;

use mtconnect::{check::Report, core::Severity};

/// Valid in every version from 1.2.
const DEVICES: &str = r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:1.8"><Devices>
<Device id="m" name="mill" uuid="mill-1">
  <DataItems><DataItem id="avail" category="EVENT" type="AVAILABILITY"/></DataItems>
  <Components>
    <Axes id="axes" name="axes"><Components><Linear id="x" name="X"><DataItems>
      <DataItem id="xpos" name="Xact" category="SAMPLE" type="POSITION" subType="ACTUAL" units="MILLIMETER">
        <Constraints><Minimum>-1</Minimum><Maximum>1e12</Maximum></Constraints>
      </DataItem>
    </DataItems></Linear></Components></Axes>
    <Controller id="c" name="controller"><DataItems>
      <DataItem id="exec" name="execution" category="EVENT" type="EXECUTION"/>
      <DataItem id="system" category="CONDITION" type="SYSTEM"/>
    </DataItems></Controller>
  </Components>
</Device>
<Device id="l" name="lathe" uuid="lathe-1">
  <DataItems><DataItem id="l_avail" category="EVENT" type="AVAILABILITY"/></DataItems>
  <Components><Controller id="lc" name="controller"><DataItems>
    <DataItem id="program" category="EVENT" type="PROGRAM"/>
  </DataItems></Controller></Components>
</Device>
</Devices></MTConnectDevices>"#;

const TOOL: &str = r#"<CuttingTool assetId="drill.7" serialNumber="7" toolId="drill" deviceUuid="mill-1"
    timestamp="2030-01-02T03:04:05Z"><CuttingToolLifeCycle>
<CutterStatus><Status>NEW</Status></CutterStatus>
</CuttingToolLifeCycle></CuttingTool>"#;

/// The codes of the findings of one severity, in order.
fn codes(report: &Report, severity: Severity) -> Vec<&'static str> {
    let all = report.findings().iter().map(|finding| finding.diagnostic());
    all.filter(|each| each.severity() == severity).map(|each| each.code()).collect()
}

fn shown(report: &Report) -> String {
    report.findings().iter().map(|finding| format!("\n{finding}")).collect()
}

//! What configurations from real plants mean. They are read, and never started.

use std::{collections::BTreeSet, fs, path::Path};

use crate::config::{Config, Settings, Syntax, Tree, adapter::Protocol, log::Output, sink::SinkKind};

/// The settings that differ between these files, and the keys that were named at start.
fn summary(config: &Config) -> String {
    let Settings { devices, agent, http, monitor, ingest, adapters, sinks, files, log, .. } = &*config.settings;
    let mut words = vec![devices.path.display().to_string(), config.address().to_string()];
    words.extend(agent.version.map(|version| format!("v{version}")));
    words.push(format!("buffer={} threads={}", agent.buffer_size, agent.worker_threads));
    let flags = [
        (http.allow_put, "put"),
        (http.pretty, "pretty"),
        (monitor.is_on, "monitor"),
        (ingest.validation, "validation"),
        (ingest.ignore_timestamps, "arrival-time"),
        (!ingest.upper_case, "keep-case"),
        (!ingest.preserve_uuid, "any-uuid"),
        (ingest.shdr_version == 2, "shdr2"),
        (agent.source_device_models && agent.unique_ids && agent.version_device_xml, "replicates"),
    ];
    words.extend(flags.iter().filter(|(is_on, _)| *is_on).map(|(_, word)| word.to_string()));
    words.extend(http.allow_put_from.iter().map(|(host, _)| format!("put-from={host}")));
    words.extend(http.headers.iter().map(|(name, value, _)| format!("{name}={value}")));
    words.extend(adapters.iter().map(|adapter| {
        let (device, auto) =
            (adapter.device.as_deref().unwrap_or("*"), if adapter.auto_available { "+auto" } else { "" });
        match &adapter.protocol {
            Protocol::Shdr(shdr) => format!("{device}@{}{auto}", shdr.address.to_string().replace("127.0.0.1:", "")),
            Protocol::Relay(relay) => format!("{device}@{}", relay.url),
            Protocol::Mqtt(source) => format!("{device}@{:?}", source.topics),
        }
    }));
    let documents = sinks.iter().filter(|sink| matches!(sink.kind, SinkKind::Documents(_)));
    words.extend(documents.map(|sink| format!("mqtt={}", sink.broker.addresses[0])));
    words.push(format!("files={}", files.served.len()));
    words.extend(
        files.documents.iter().flat_map(|document| document.declarations.namespaces()).map(|(_, urn)| urn.to_owned()),
    );
    words.push(match &log.output {
        Output::File(file) => format!("{:?}>{}", log.level, file.path.display()),
        console => format!("{:?}>{console:?}", log.level),
    });
    let named: BTreeSet<_> =
        config.diagnostics().iter().filter_map(|finding| finding.message().split('`').nth(1)).collect();
    words.extend(named.iter().map(|key| format!("!{key}")));
    words.join(" ")
}

#[track_caller]
fn means(name: &str, expected: &str) {
    let bytes = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/cfg").join(name)).unwrap();
    let config = Config::read_with(&bytes, name, |name| (name == "SOURCE_URL").then(|| "http://127.0.0.1:5001".into()));
    assert_eq!(summary(&config.unwrap()), expected);
    let tree = Tree::parse(&bytes, Syntax::Blocks).unwrap();
    assert_eq!(Tree::parse(tree.to_string(), Syntax::Blocks).unwrap(), tree);
}

macro_rules! files {
    ($($test:ident: $name:literal => $expected:literal;)*) => {$(
        #[test]
        #[ignore = "needs ../shared"]
        fn $test() {
            means($name, $expected);
        }
    )*};
}

files! {
    a_fanuc_driver: "Ladder99-fanuc-driver__docker-agent.cfg" =>
        "./devices.xml 127.0.0.1:5000 v2.0 buffer=131072 threads=1 put pretty monitor shdr2 put-from=127.0.0.1 f_sim@7878 \
         files=3 Debug>Stdout !FilterDuplicates !PidFile !Protocol !ServiceName";
    a_validating_agent: "ffmfg-tal-mtconnect-monitoring__cppagent-agent.cfg" =>
        "Devices.xml 127.0.0.1:5000 v2.7 buffer=131072 threads=2 monitor validation Mazak01@7878 files=0 Warning>Stdout";
    an_mqtt_sink: "mtconnect-cppagent__agentmqtt.cfg" =>
        "Devices.xml 0.0.0.0:5000 v2.7 buffer=131072 threads=3 OKUMA@7878 Mazak@7878 mqtt=127.0.0.1:1883 files=4 \
         Info>/mtconnect/log/agent.log";
    a_tool_presetter: "mtconnect-cppagent__assets-agent.cfg" =>
        "Devices.xml 0.0.0.0:5000 buffer=131072 threads=1 put presetter@7878+auto cnc@7879+auto rfid1@7880 files=0 \
         Debug>Stdout";
    cross_origin_headers: "mtconnect-cppagent__compose-agent.cfg" =>
        "Devices.xml 0.0.0.0:5000 v2.7 buffer=131072 threads=3 Access-Control-Allow-Origin=* \
         Access-Control-Allow-Methods=GET Access-Control-Allow-Headers=Accept OKUMA@7878 Mazak@7878 files=4 \
         Warning>/mtconnect/log/agent.log";
    data_sets: "mtconnect-cppagent__data_set.cfg" =>
        "data_set.xml 0.0.0.0:5000 v1.5 buffer=131072 threads=1 put pretty monitor VMC-3Axis@7878 files=1 Debug>agent.log";
    the_reference_demo: "mtconnect-cppagent__demo-agent.cfg" =>
        "Devices.xml 0.0.0.0:5001 v2.7 buffer=131072 threads=3 monitor OKUMA@7878 Mazak@7879 files=4 Warning>agent.log";
    a_replicator: "mtconnect-cppagent__replicator-agent.cfg" =>
        "Devices.xml 0.0.0.0:5000 v2.0 buffer=131072 threads=3 replicates *@http://127.0.0.1:5001/ files=3 \
         Debug>/mtconnect/log/agent.log";
    a_unix_service: "mtconnect-cppagent__unix-agent.cfg" =>
        "../simulator/VMC-3Axis.xml 0.0.0.0:5000 v1.3 buffer=131072 threads=1 put monitor VMC-3Axis@7878 files=3 \
         Info>/var/log/mtconnect/agent.log";
    three_adapters_for_one_machine: "mtconnect-ros_bridge__nist-agent.cfg" =>
        "Devices.xml 0.0.0.0:5000 buffer=131072 threads=1 arrival-time cnc@7878 cnc@7879 cnc@7879 files=0 \
         Info>./agent.log !ServiceName";
    a_robot_and_a_machine: "mtconnect-ros_bridge__simulator-agent.cfg" =>
        "BothDevices.xml 0.0.0.0:5000 buffer=131072 threads=1 put Robot@7878 cnc@7879 files=3 Debug>Stdout";
    a_work_cell: "mtconnect-ros_mtconnect_2__simulator-agent.cfg" =>
        "/home/etc_demo/catkin_ws/src/ceccrebot/simulator/src/deviceFiles/combined.xml 0.0.0.0:5000 v1.5 buffer=131072 \
         threads=1 arrival-time any-uuid put-from=127.0.0.1 robot@7996 robot@7996+auto cnc@7896 conv@7796 buffer@7696 \
         cmm@7596 conv2@7496 files=1 Debug>agent.log !FilterDuplicates !ServiceName";
    extension_schemas: "mtconnect-schema_dev__pump.cfg" =>
        "Devices.xml 0.0.0.0:5000 buffer=131072 threads=1 e-Series@7878 files=4 urn:example.com:ExampleDevices:1.2 \
         urn:example.com:ExampleStreams:1.2 Debug>agent_log.log";
    a_test_bed: "usnistgov-smstestbed__agent.cfg" =>
        "/etc/mtconnect/agent/Devices.xml 0.0.0.0:5000 v1.3 buffer=1048576 threads=1 put monitor keep-case GFAgie01@7878 \
         Mazak01@7879 Mazak03@7881 Hurco01@7882 Hurco02@7883 Hurco03@7884 Hurco04@7885 Hurco06@7887 files=4 \
         urn:nist.gov:NistStreams:1.3 Info>/var/log/mtc_agent.log !FilterDuplicates";
}

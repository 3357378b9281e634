use mtconnect_core::{Format, Header, JsonVersion, Version};
use mtconnect_devices::{Component, DataItem, Device, DeviceModel};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::{LATHE, read, xml};

fn config() -> ProptestConfig {
    ProptestConfig { rng_seed: RngSeed::Fixed(7), cases: 200, failure_persistence: None, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn any_text_stays_text(text in "[a-z<>&\"'\\]é]([a-z<>&\"' \t\n\\\\]{0,8}[a-z<&])?") {
        let text = text.as_str();
        let item = DataItem::event(text, "BLOCK").with_name(text).with_source(text).with_constant(text);
        let component = Component::new("d", "Door").with_native_name(text).with_data_item(item);
        let device = Device::new("m", text, text).with_description(text).with_component(component);
        let model = DeviceModel::new().with_device(device);
        prop_assert_eq!(&read(xml(&model, Version::V2_7)), &model);
        let json = model.write(&Header::default(), &Format::json(Version::V2_7, JsonVersion::V2));
        let json: serde_json::Value = serde_json::from_str(&json).unwrap();
        prop_assert_eq!(&json["MTConnectDevices"]["Devices"]["Device"][0]["Description"]["value"], text);
    }

    #[test]
    fn whatever_is_read_is_written_so_that_it_reads_the_same(edits in prop::collection::vec((0..80usize, 0..80usize), 1..4)) {
        let mut lines: Vec<&str> = LATHE.lines().collect();
        for (from, to) in edits {
            let line = lines.remove(3 + from % (lines.len() - 5));
            if to % 4 > 0 {
                lines.insert(3 + to % (lines.len() - 4), line);
            }
        }
        if let Ok((model, _)) = DeviceModel::read(lines.join("\n")) {
            let (back, _) = DeviceModel::read(xml(&model, Version::V2_7)).unwrap();
            prop_assert_eq!(xml(&back, Version::V2_7), xml(&model, Version::V2_7));
            prop_assert_eq!(back.check(Version::V2_7).len(), model.check(Version::V2_7).len());
        }
    }
}

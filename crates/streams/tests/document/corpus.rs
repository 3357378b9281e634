use std::{fs, path::Path};

use mtconnect_core::Format;
use mtconnect_streams::document::StreamsDocument;

#[test]
#[ignore = "needs ../shared"]
fn no_observation_of_a_real_document_is_lost() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/corpus/streams");
    let mut total = 0;
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.extension().unwrap() == "json" && !cfg!(feature = "json") {
            continue;
        }
        let bytes = fs::read(&path).unwrap();
        let (document, _) =
            StreamsDocument::read(&bytes).unwrap_or_else(|why| panic!("{}", why.in_file(path.display())));
        let written = String::from_utf8_lossy(&bytes).matches("dataItemId").count();
        assert_eq!(document.observations().len(), written, "{}", path.display());
        let (again, _) = StreamsDocument::read(
            document.write(&Format::xml(document.version().unwrap_or(mtconnect_core::Version::LATEST))),
        )
        .unwrap();
        assert_eq!(values(&again), values(&document), "{}", path.display());
        total += written;
    }
    assert!(total > 1000);
}

fn values(document: &StreamsDocument) -> std::collections::BTreeSet<String> {
    let all = document.observations().iter();
    all.map(|each| format!("{} {} {} {}", each.sequence(), each.timestamp(), each.data_item_id(), each.value()))
        .collect()
}

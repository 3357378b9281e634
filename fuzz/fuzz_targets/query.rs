//! The query of a request, and the Error document that refuses it.

#![no_main]

use mtconnect_core::{ErrorDocument, Header};
use mtconnect_fuzz::{assert_well_formed, format_for};
use mtconnect_http::parse_query;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let format = format_for(input);
    match parse_query(&String::from_utf8_lossy(input), format.version()) {
        Ok(escaped) => {
            assert!(escaped.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"%=&".contains(&byte)), "{escaped}");
            assert_eq!(parse_query(&escaped, format.version()), Ok(escaped));
        }
        Err(errors) => {
            let (count, written) = (errors.len(), ErrorDocument::new(Header::default(), errors).write(&format));
            assert_well_formed(&written, &format);
            assert_eq!(ErrorDocument::read(&written).expect("our own refusal").errors().len(), count, "{written}");
        }
    }
});

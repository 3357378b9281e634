//! Logins, addresses and origins.

use base64::{Engine, engine::general_purpose::STANDARD};
use mtconnect_http::{Login, Options, Page, Rights};

use crate::plant::Plant;

pub fn basic(credentials: &str) -> String {
    format!("Authorization: Basic {}", STANDARD.encode(credentials))
}

fn guarded() -> Options {
    Options::new()
        .with_allow_put(true)
        .with_login(Login::basic("viewer", "sü:ß", Rights::Read))
        .with_login(Login::bearer("t0ken", Rights::Write))
        .with_login(Login::bearer("", Rights::Write))
}

#[tokio::test]
async fn everything_but_a_preflight_needs_the_login() {
    let options = guarded()
        .with_route("/health", || Page::new(200, "text/plain", Vec::new()))
        .with_files("/manifest", concat!(env!("CARGO_MANIFEST_DIR"), "/Cargo.toml"));
    let plant = Plant::new(options).await;
    for target in ["/probe", "/probe?version=1.2", "/assets", "/swagger", "/health", "/manifest"] {
        let reply = plant.get(target).await;
        assert_eq!(reply.refusal(), "401 UNAUTHORIZED", "{target}");
        assert!(reply.header("Www-Authenticate").unwrap().starts_with("Basic "));
        assert_eq!(plant.get_with(target, &[&basic("viewer:sü:ß")]).await.status, 200, "{target}");
        assert_eq!(plant.get_with(target, &["Authorization: bearer t0ken"]).await.status, 200, "{target}");
    }
    let preflight = plant.send("OPTIONS /probe", &[], "").await;
    assert!(preflight.header("Access-Control-Allow-Headers").unwrap().ends_with("Authorization"));
}

#[tokio::test]
async fn only_the_exact_secret_is_taken() {
    let plant = Plant::new(guarded()).await;
    let bearers = ["t0ke", "t0kent0ken", "T0KEN", "", "viewer:sü:ß"].map(|it| format!("Authorization: Bearer {it}"));
    for header in ["viewer:sü", "viewer:", "Viewer:sü:ß", "t0ken", ""].map(basic).into_iter().chain(bearers) {
        assert_eq!(plant.get_with("/probe", &[&header]).await.status, 401, "{header}");
    }
}

#[test]
fn secrets_stay_out_of_debug_output() {
    let shown = format!("{:?}", guarded());
    let bytes = format!("{:?}", b"t0ken");
    assert!(["t0ken", "sü", bytes.trim_matches(['[', ']'])].iter().all(|secret| !shown.contains(secret)), "{shown}");
}

#[tokio::test]
async fn an_allowed_origin_is_told_that_it_may_read() {
    let plant = Plant::new(Options::new().with_allowed_origin("HTTPS://MES.example:443/")).await;
    for (origin, allowed) in [("https://mes.example", true), ("http://mes.example", false), ("null", false)] {
        for request in ["GET /probe", "OPTIONS /probe"] {
            let reply = plant.send(request, &[&format!("Origin: {origin}")], "").await;
            assert_eq!(reply.header("Access-Control-Allow-Origin"), allowed.then_some(origin));
            assert_eq!(reply.header("Vary"), Some("Origin"));
        }
    }
}

#[cfg(feature = "write")]
mod writing {
    use super::*;

    /// The status of a write, which must have had its effect exactly if that is 200.
    async fn write(options: Options, headers: &[&str]) -> u16 {
        let plant = Plant::new(options).await;
        let before = plant.next_sequence();
        let status = plant.send("POST /saw?run=ACTIVE", headers, "").await.status;
        assert_eq!(plant.next_sequence() > before, status == 200);
        status
    }

    #[tokio::test]
    async fn reading_and_writing_are_separate_rights() {
        let open = || guarded().with_login(Login::anonymous(Rights::Read));
        assert_eq!(Plant::new(open()).await.get("/probe").await.status, 200);
        assert_eq!(write(open(), &[]).await, 401);
        assert_eq!(write(open(), &[&basic("viewer:sü:ß")]).await, 403);
        assert_eq!(write(open(), &["Authorization: Bearer t0ken"]).await, 200);
        assert_eq!(write(open().with_allow_put(false), &["Authorization: Bearer t0ken"]).await, 405);
    }

    #[tokio::test]
    async fn a_list_of_addresses_allows_those_and_no_others() {
        let from = |list: &[&str]| Options::new().with_allow_put_from(list.iter().map(|it| it.parse().unwrap()));
        assert_eq!(write(from(&["127.0.0.9", "127.0.0.1"]), &[]).await, 200);
        assert_eq!(write(from(&["::ffff:127.0.0.1"]), &[]).await, 200);
        assert_eq!(write(from(&["127.0.0.9"]).with_allow_put(true), &["X-Forwarded-For: 127.0.0.9"]).await, 405);
        assert_eq!(write(from(&[]).with_allow_put(true), &[]).await, 405);
    }

    #[tokio::test]
    async fn a_foreign_page_writes_only_if_its_origin_is_allowed() {
        let options = Options::new().with_allow_put(true).with_header("Access-Control-Allow-Origin", "*").unwrap();
        for (host, origin, status) in [
            ("plant:5000", "http://plant:5000", 200),
            ("127.0.0.1:5000", "http://127.0.0.1:5000", 200),
            ("[::1]:5000", "http://[::1]:5000", 200),
            ("agent.example", "https://agent.example", 200),
            ("plant:5000", "https://mes.example", 200),
            ("plant:5000", "http://plant:8080", 403),
            ("plant:5000", "https://mes.example.other.example", 403),
            ("plant:5000", "null", 403),
            ("rebound.example:5000", "http://rebound.example:5000", 403),
        ] {
            let options = options.clone().with_allowed_origin("https://mes.example");
            assert_eq!(
                write(options, &[&format!("Host: {host}"), &format!("Origin: {origin}")]).await,
                status,
                "{origin}"
            );
        }
    }

    #[tokio::test]
    async fn allowing_every_origin_lends_none_a_visitors_password() {
        let (options, origin) = (Options::new().with_allow_put(true).with_allowed_origin("*"), "Origin: http://other");
        assert_eq!(write(options.clone(), &[origin]).await, 200);
        let options =
            options.with_login(Login::basic("a", "b", Rights::Write)).with_login(Login::bearer("c", Rights::Write));
        assert_eq!(write(options.clone(), &[origin, &basic("a:b")]).await, 403);
        assert_eq!(write(options, &[origin, "Authorization: Bearer c"]).await, 200);
    }
}

use std::fs;

use mtconnect_http::Options;
use tempfile::TempDir;

use crate::plant::Plant;

const STYLE: &str =
    r#"<s xmlns:m="urn:mtconnect.org:MTConnectStreams:1.3" xmlns:d='urn:mtconnect.org:MTConnectDevices:x.y' v="1.3"/>"#;

async fn site() -> (Plant, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let at = |name| folder.path().join(name);
    fs::create_dir_all(at("www/deep")).unwrap();
    let files =
        ["secret.txt", "www/.hidden", "www/index.html", "www/a b.CSS", "www/part.nc", "www/raw", "www/deep/b.js"];
    for name in files {
        fs::write(at(name), name).unwrap();
    }
    fs::write(at("www/style.xsl"), STYLE).unwrap();
    fs::write(at("www/big.txt"), "0123456789".repeat(30_000)).unwrap();
    let options = Options::new()
        .with_files("/logo", at("www/a b.CSS"))
        .with_files("/flat/", at("www"))
        .with_directory("/site/", at("www"), "index.html")
        .with_mime_type(".nc", "text/x-gcode");
    (Plant::new(options).await, folder)
}

#[tokio::test]
async fn files_are_served_with_their_types() {
    let (plant, _folder) = site().await;
    for (target, name, media_type) in [
        ("/logo", "www/a b.CSS", "text/css"),
        ("/flat/a%20b.CSS?v=2", "www/a b.CSS", "text/css"),
        ("/flat/part.nc", "www/part.nc", "text/x-gcode"),
        ("/site/raw", "www/raw", "application/octet-stream"),
        ("/site/deep/b.js", "www/deep/b.js", "text/javascript"),
        ("/site/", "www/index.html", "text/html"),
    ] {
        let reply = plant.get(target).await;
        assert_eq!((reply.text(), reply.header("Content-Type")), (name, Some(media_type)));
    }
    for target in ["/flat/deep/b.js", "/flat/", "/site/deep/", "/site/none", "/sites/raw"] {
        assert_eq!(plant.get(target).await.refusal(), "404 INVALID_URI", "{target}");
    }
}

#[tokio::test]
async fn a_folder_without_its_slash_redirects_to_its_default_on_this_host() {
    let (plant, _folder) = site().await;
    for target in ["/site", "//site"] {
        let reply = plant.get(target).await;
        assert_eq!((reply.status, reply.header("Location")), (308, Some("/site/index.html")));
    }
}

#[tokio::test]
async fn nothing_outside_a_folder_is_served() {
    let (plant, folder) = site().await;
    let secret = folder.path().join("secret.txt");
    #[cfg(unix)]
    for (target, link) in [(&*secret, "out.txt"), (folder.path(), "up"), (&folder.path().join("www/raw"), "in")] {
        std::os::unix::fs::symlink(target, folder.path().join("www").join(link)).unwrap();
    }
    let absolute = secret.to_str().unwrap().replace(['/', '\\'], "%2F").replace(' ', "%20");
    let climbs = ["../secret.txt", "%2e%2e/secret.txt", "..%2Fsecret.txt", "..%5Csecret.txt", "deep/../../secret.txt"];
    for name in climbs.into_iter().chain([&*absolute, "raw%00", ".hidden", "out.txt", "up/secret.txt"]) {
        for location in ["site", "flat"] {
            assert_eq!(plant.get(&format!("/{location}/{name}")).await.refusal(), "404 INVALID_URI", "{name}");
        }
    }
    #[cfg(unix)]
    assert_eq!(plant.get("/site/in").await.text(), "www/raw");
}

#[tokio::test]
async fn the_names_that_windows_gives_a_meaning_are_not_served() {
    let (plant, _folder) = site().await;
    for name in ["NUL", "con", "nul.txt", "deep/CON", "raw::$DATA", "C:raw", "deep%5Cb.js", "raw.", "raw%20"] {
        assert_eq!(plant.get(&format!("/site/{name}")).await.refusal(), "404 INVALID_URI", "{name}");
    }
}

#[tokio::test]
async fn a_hidden_file_is_not_served_by_its_short_name() {
    let (plant, folder) = site().await;
    let www = folder.path().join("www");
    #[cfg(windows)]
    let short = {
        let listing = std::process::Command::new("cmd").args(["/c", "dir /a /x"]).current_dir(&www).output().unwrap();
        let listing = String::from_utf8_lossy(&listing.stdout);
        let line = listing.lines().find(|line| line.ends_with(" .hidden")).unwrap();
        // A volume may have short names turned off.
        line.split_whitespace().find(|word| word.contains('~')).unwrap_or(".hidden").to_owned()
    };
    #[cfg(unix)]
    let short = std::os::unix::fs::symlink(".hidden", www.join("HIDDEN~1")).map(|()| "HIDDEN~1".to_owned()).unwrap();
    assert_eq!(fs::read_to_string(www.join(&short)).unwrap(), "www/.hidden");
    assert_eq!(plant.get(&format!("/site/{short}")).await.refusal(), "404 INVALID_URI");
    fs::write(www.join("old~1.nc"), "G0").unwrap();
    assert_eq!(plant.get("/site/old~1.nc").await.text(), "G0");
}

#[tokio::test]
async fn only_files_from_the_set_size_are_gzipped() {
    let (plant, folder) = site().await;
    let (gzip, big) = (["Accept-Encoding: gzip"], "0123456789".repeat(30_000));
    assert_eq!(plant.get_with("/site/big.txt", &gzip).await.gunzipped(), big);
    assert_eq!(plant.get("/site/big.txt").await.text(), big);
    let options = Options::new().with_files("/", folder.path().join("www")).with_min_compress_size(300_001);
    assert_eq!(Plant::new(options).await.get_with("/big.txt", &gzip).await.text(), big);
}

#[tokio::test]
async fn a_stylesheet_is_served_in_the_documents_version_and_left_alone_on_disk() {
    let (plant, folder) = site().await;
    let style = |version: &str| STYLE.replace(":1.3", &format!(":{version}")).replace("x.y", version);
    assert_eq!(plant.get("/site/style.xsl").await.text(), style("2.7"));
    assert_eq!(plant.get("/site/style.xsl?version=1.5").await.text(), style("1.5"));
    assert_eq!(plant.get_with("/site/style.xsl", &["Referer: http://plant/?version=1.8"]).await.text(), style("1.8"));
    let path = folder.path().join("www/style.xsl");
    assert_eq!(fs::read_to_string(&path).unwrap(), STYLE);

    let utf_16 = |text: &str| Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    fs::write(&path, utf_16(STYLE)).unwrap();
    assert_eq!(plant.get("/site/style.xsl").await.body, utf_16(&style("2.7")));
}

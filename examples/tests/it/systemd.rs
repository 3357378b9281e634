//! `docs/mtc-agent.service`, as systemd reads it.

use std::{fs, path::Path, process::Command};

use crate::rig;

/// The unit, with the agent that was just built.
fn unit() -> String {
    let unit = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/mtc-agent.service")).unwrap();
    assert!(unit.contains("ExecStart=/usr/local/bin/mtc-agent "));
    unit.replace("/usr/local/bin/mtc-agent", &format!("\"{}\"", env!("CARGO_BIN_EXE_mtc-agent")))
}

/// The exit status, and all that it prints.
fn analyze(arguments: &[&str], unit: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("mtc-agent.service");
    fs::write(&file, unit).unwrap();
    let (status, out, errors) =
        rig::outcome(Command::new("systemd-analyze").args(arguments).arg(file).output().unwrap());
    (status, out + &errors)
}

/// A warning does not change the exit status, so anything printed counts.
fn verify(unit: &str) -> Result<(), String> {
    match analyze(&["verify"], unit) {
        (0, text) if text.is_empty() => Ok(()),
        (_, text) => Err(text),
    }
}

#[test]
#[ignore = "needs systemd-analyze"]
fn the_unit_is_accepted_without_a_warning_and_a_broken_one_is_not() {
    let unit = unit();
    assert_eq!(verify(&unit), Ok(()));
    assert_eq!(
        verify(&unit.replace("\n#Read", "\nRead").replace("\n#Capa", "\nCapa").replace("\n#Amb", "\nAmb")),
        Ok(())
    );
    for (sound, broken, cause) in [
        ("mtc-agent\" run", "mtc-absent\" run", "mtc-absent"),
        ("ProtectHome=", "ProtectHouse=", "ProtectHouse"),
        ("Restart=on-failure", "Restart=sometimes", "sometimes"),
    ] {
        assert!(verify(&unit.replace(sound, broken)).is_err_and(|text| text.contains(cause)), "{broken}");
    }
}

#[test]
#[ignore = "needs systemd-analyze"]
fn the_unit_is_hardened() {
    let (status, table) = analyze(&["security", "--offline=true", "--threshold=15"], &unit());
    assert_eq!(status, 0, "{table}");
}

//! What all six commands have in common: help, version, completions and a closed pipe.

use std::{
    fs::{self, File},
    io::{self, PipeWriter},
    path::Path,
    process::Stdio,
};

use mtconnect::demo::{self, Change, Simulator};
use mtconnect_agent::Agent;
use mtconnect_client::blocking::Client;
use mtconnect_http::Options;
use tempfile::TempDir;

use crate::rig::{self, Process, Served};

const COMMANDS: [&str; 6] = ["mtc-adapter", "mtc-agent", "mtc-cell", "mtc-check", "mtc-tools", "mtc-watch"];

const DEVICES: &str = r#"<MTConnectDevices xmlns="urn:mtconnect.org:MTConnectDevices:2.0"><Devices>
<Device id="m" name="mill" uuid="mill-1"><DataItems><DataItem id="a" type="AVAILABILITY" category="EVENT"/></DataItems>
</Device></Devices></MTConnectDevices>"#;

/// A command line without quotes.
fn command(line: &str) -> std::process::Command {
    let mut words = line.split_whitespace();
    let mut command = rig::command(words.next().unwrap());
    command.args(words).stdin(Stdio::null());
    command
}

/// What a command prints, when it succeeds and has nothing else to say.
#[track_caller]
fn printed(line: &str) -> String {
    let (status, output, errors) = rig::outcome(command(line).output().unwrap());
    assert_eq!((status, errors.as_str()), (0, ""), "{line}");
    output
}

/// A command, and then each subcommand that its help lists.
fn with_subcommands(name: &str) -> Vec<String> {
    let help = printed(&format!("{name} --help"));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let subcommands = listed.filter_map(|line| line.split_whitespace().next()).filter(|word| *word != "help");
    [name.to_owned()].into_iter().chain(subcommands.map(|word| format!("{name} {word}"))).collect()
}

/// The command lines in a help's examples, without their comments and redirections.
fn examples(help: &str) -> Vec<&str> {
    let lines = help.lines().skip_while(|line| *line != "Examples:").map(str::trim);
    lines.filter(|line| line.starts_with("mtc-")).map(|line| line.split(['#', '>']).next().unwrap().trim()).collect()
}

fn closed_pipe() -> PipeWriter {
    io::pipe().unwrap().1
}

/// The exit status and standard error of a command whose output nobody reads.
fn unread(line: &str, folder: &Path) -> (Option<i32>, String) {
    let errors = folder.join("errors");
    let file = File::create(&errors).unwrap();
    let status = Process::start(command(line).current_dir(folder).stdout(closed_pipe()).stderr(file)).exit();
    (status.code(), fs::read_to_string(errors).unwrap())
}

#[test]
fn every_binary_is_in_these_tests() {
    let folders = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src/bin")).unwrap();
    let mut names: Vec<_> = folders.map(|folder| folder.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, COMMANDS);
}

#[test]
fn the_short_and_long_help_of_each_command_and_subcommand_have_an_example_of_it() {
    let all: Vec<_> = COMMANDS.into_iter().flat_map(with_subcommands).collect();
    assert!(
        ["mtc-agent demo", "mtc-adapter replay", "mtc-tools show"].iter().all(|one| all.contains(&one.to_string()))
    );
    for name in all {
        for flag in ["-h", "--help"] {
            let help = printed(&format!("{name} {flag}"));
            assert!(examples(&help).iter().any(|example| example.starts_with(&name)), "{name} {flag}:\n{help}");
        }
    }
}

/// A last `--help` keeps an example from running, once each word and value before it has been accepted.
#[test]
fn each_example_parses() {
    let parse = |line: &str| rig::outcome(command(line).arg("--help").output().unwrap());
    for wrong in ["mtc-cell --part 3", "mtc-cell --parts 0", "mtc-agent walk", "mtc-tools show a b c"] {
        assert_eq!(parse(wrong).0, 2, "{wrong}");
    }
    for name in COMMANDS {
        for example in examples(&printed(&format!("{name} --help"))) {
            let (status, help, errors) = parse(example);
            assert!(status == 0 && help.contains("Usage:"), "{example}: {errors}");
        }
    }
}

#[test]
fn the_version_is_the_name_and_the_release() {
    for line in COMMANDS.map(|name| format!("{name} --version")).into_iter().chain(["mtc-agent version".into()]) {
        let (name, _) = line.split_once(' ').unwrap();
        assert_eq!(printed(&line), format!("{name} {}\n", env!("CARGO_PKG_VERSION")));
    }
}

#[test]
fn each_shell_gets_a_script_with_the_subcommands_and_options() {
    for name in COMMANDS {
        let all = with_subcommands(name);
        let helps: String = all.iter().map(|each| printed(&format!("{each} -h"))).collect();
        let options = helps.split_whitespace().filter_map(|word| word.strip_prefix("--"));
        let options = options.filter(|word| word.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-'));
        let words: Vec<_> = options.chain(all.iter().flat_map(|each| each.split(' '))).collect();
        for (shell, registration) in [
            ("bash", format!("complete -F _{}", name.split('-').next().unwrap())),
            ("elvish", format!("edit:completion:arg-completer[{name}]")),
            ("fish", format!("complete -c {name}")),
            ("powershell", format!("Register-ArgumentCompleter -Native -CommandName '{name}'")),
            ("zsh", format!("#compdef {name}")),
        ] {
            let script = printed(&format!("{name} --completions {shell}"));
            for word in words.iter().chain([&registration.as_str()]) {
                assert!(script.contains(word), "{name} in {shell} lacks {word}");
            }
        }
        assert_eq!(command(&format!("{name} --completions cmd")).output().unwrap().status.code(), Some(2));
    }
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_an_option_of_each_command() {
    for (line, start, whole) in [
        ("mtc-adapter replay", "--lo", "--loop"),
        ("mtc-agent serve", "--st", "--storage"),
        ("mtc-cell", "--pa", "--parts"),
        ("mtc-check", "--le", "--level"),
        ("mtc-tools show", "--inc", "--inches"),
        ("mtc-watch", "--on", "--once"),
    ] {
        let words: Vec<_> = line.split(' ').collect();
        let (name, before, at) = (words[0], words[words.len() - 1], words.len());
        let script = printed(&format!("{name} --completions bash"));
        let press_tab = format!(
            "{script}\nCOMP_WORDS=({line} {start}); COMP_CWORD={at}\n\
             $(complete -p {name} | sed 's/.*-F \\([^ ]*\\).*/\\1/') {name} {start} {before}; echo ${{COMPREPLY[*]}}"
        );
        let output = std::process::Command::new("bash").args(["-c", &press_tab]).output().unwrap();
        assert_eq!(rig::outcome(output), (0, format!("{whole}\n"), String::new()), "{line}");
    }
}

#[test]
fn help_version_and_completions_end_quietly_on_a_closed_pipe() {
    let folder = TempDir::new().unwrap();
    for name in COMMANDS {
        for flag in ["--help", "--version", "--completions zsh"] {
            assert_eq!(unread(&format!("{name} {flag}"), folder.path()), (Some(0), String::new()), "{name} {flag}");
        }
    }
}

#[test]
fn work_ends_quietly_on_a_closed_pipe() {
    let folder = TempDir::new().unwrap();
    let tool = Simulator::new(1).advance(Default::default()).find_map(|change| match change {
        Change::Asset { asset, .. } => Some(asset.to_xml()),
        _ => None,
    });
    fs::write(folder.path().join("tool.xml"), tool.unwrap()).unwrap();
    fs::write(folder.path().join("Devices.xml"), DEVICES).unwrap();
    let served = Served::new(&Agent::builder(demo::model()).build().unwrap(), Options::new());
    let watch =
        ["jsonl", "csv", "table", "table --once"].map(|it| format!("mtc-watch {} --format {it}", served.address));
    let others = [
        "mtc-adapter simulate --print-devices",
        "mtc-agent version",
        "mtc-cell --parts 1000",
        "mtc-check Devices.xml",
        "mtc-check Devices.xml --format json",
        "mtc-tools list tool.xml",
        "mtc-tools show tool.xml",
        "mtc-tools convert tool.xml --to csv",
        "mtc-tools convert tool.xml --to json",
    ];
    for line in others.into_iter().chain(watch.iter().map(String::as_str)) {
        assert_eq!(unread(line, folder.path()), (Some(0), String::new()), "{line}");
    }
}

#[test]
fn a_failure_keeps_its_status_when_nobody_reads_either_output() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("twice.xml"), DEVICES.replace("id=\"a\"", "id=\"m\"")).unwrap();
    for (line, status) in [
        ("mtc-adapter replay missing.log", 1),
        ("mtc-agent run missing.cfg", 1),
        ("mtc-cell --parts 0", 2),
        ("mtc-check twice.xml", 1),
        ("mtc-tools list missing.xml", 1),
        ("mtc-watch ftp://127.0.0.1", 1),
    ] {
        let mut command = command(line);
        command.current_dir(folder.path()).stdout(closed_pipe()).stderr(closed_pipe());
        assert_eq!(Process::start(&mut command).exit().code(), Some(status), "{line}");
    }
}

#[test]
fn an_agent_whose_output_is_closed_goes_on_serving() {
    let folder = TempDir::new().unwrap();
    let log = folder.path().join("log");
    let mut demo = command("mtc-agent demo --port 0");
    let mut agent = Process::start(demo.stdout(closed_pipe()).stderr(File::create(&log).unwrap()));
    let client = Client::new(&format!("http://{}", agent.address(&log))).unwrap();
    assert!(!client.current(&Default::default()).unwrap().observations().is_empty());
}

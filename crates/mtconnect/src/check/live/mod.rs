//! A read-only test of a running agent against Part 1 §4 and §5.
//!
//! The agent goes on working meanwhile, so no test expects two replies to be equal. Each is held to its own Header,
//! and to what other replies showed under the same sequence numbers.

mod assets;
mod current;
mod refusals;
mod reply;
mod sample;
mod streaming;

use std::{collections::BTreeMap, time::Duration};

use mtconnect_client::{Client, Request};
use mtconnect_core::{Diagnostic, DocumentKind, Header, ProtocolRule, Severity, Timestamp, Version};
use mtconnect_devices::{Device, DeviceModel};
use mtconnect_streams::document::Observation;

use self::reply::Reply;
use super::{
    CheckError, Checker, Findings, Index, Report, Source, Subject,
    devices::{self, Use},
    header, listed, quoted,
};

/// How often a test starts again because the buffer has overtaken it.
const TRIES: usize = 3;
const LARGEST_SKEW: Duration = Duration::from_secs(300);

/// Why a test ends early.
enum Stop {
    /// A finding says why.
    Failed,
    /// What it asked for has left the buffer.
    Overtaken,
    /// The agent no longer answers.
    Lost,
    /// The `instanceId` has changed, so nothing known of the agent holds.
    Restarted,
}

type Outcome<T = ()> = Result<T, Stop>;

/// One run of all the tests.
struct Run<'a> {
    client: &'a Client,
    model: &'a DeviceModel,
    index: Index<'a>,
    version: Version,
    longest_silence: Duration,
    /// The URL names a device, so the observations of others are not shown.
    is_scoped: bool,
    findings: Findings,
    /// The probe's Header, if its numbers can be relied on.
    probed: Option<Header>,
    /// The newest Streams Header.
    latest: Option<Header>,
    /// Every observation that any reply has shown.
    shown: BTreeMap<u64, Observation>,
}

pub(super) async fn check(checker: &Checker, client: &Client) -> Result<Report, CheckError> {
    let (mut findings, mut version, is_disturbed) = attempt(checker, client).await?;
    if is_disturbed {
        // A restart or a reload is no fault, unless it happens every time.
        (findings, version, _) = attempt(checker, client).await?;
    }
    Ok(findings.into_report(client.url(), Subject::Agent, version))
}

/// Gives the findings, the version served, and whether the agent restarted or changed its devices meanwhile.
async fn attempt(checker: &Checker, client: &Client) -> Result<(Findings, Option<Version>, bool), CheckError> {
    let request = Request::probe(None);
    let response = client.send(request.clone()).await.map_err(CheckError::new)?;
    let reply = Reply::new(client, &request, response);
    let is_refused = !reply.is_success() || reply.kind == Some(DocumentKind::Error);
    if is_refused && let Err(error) = reply.response.to_model() {
        return Err(CheckError::new(error));
    }
    let mut findings = Findings::default();
    let Some((model, version)) = devices::read(&reply.source, Use::of(checker.version), &mut findings) else {
        return Ok((findings, None, false));
    };
    let has_numbers = header::check(&reply.source, DocumentKind::Devices, version, &mut findings);
    let url = client.url();
    let last_step = url.splitn(4, '/').nth(3).and_then(|path| path.rsplit('/').next());
    let last_step = last_step.map(|step| percent_encoding::percent_decode_str(step).decode_utf8_lossy());
    let mut run = Run {
        client,
        model: &model,
        index: Index::of_probe(&model),
        version,
        longest_silence: checker.longest_silence,
        is_scoped: last_step.is_some_and(|step| model.device(&step).is_some()),
        findings,
        probed: model.header().filter(|_| has_numbers).cloned(),
        latest: None,
        shown: BTreeMap::new(),
    };
    run.media_type(&reply);
    run.identity(&reply.source);
    let is_disturbed = match run.all().await {
        Err(stop) => matches!(stop, Stop::Restarted),
        Ok(()) => client.probe().await.is_ok_and(|now| !ids(&now).eq(ids(&model))),
    };
    Ok((run.findings, Some(version), is_disturbed))
}

fn ids(model: &DeviceModel) -> impl Iterator<Item = &str> {
    model.data_items().map(|item| item.id())
}

impl<'a> Run<'a> {
    async fn all(&mut self) -> Outcome {
        macro_rules! tests {
            ($($test:ident: $what:literal,)*) => {$(
                for tried in 1..=TRIES {
                    match self.$test().await {
                        Ok(()) | Err(Stop::Failed) => break,
                        Err(Stop::Overtaken) if tried < TRIES => {}
                        Err(Stop::Overtaken) => self.untested($what, "the buffer turns over too fast"),
                        Err(stop) => return Err(stop),
                    }
                }
            )*};
        }
        tests! {
            probes: "`probe`",
            current: "`current`",
            current_paths: "`path`",
            default_sample: "`sample` without parameters",
            paging: "paging",
            filtered_sample: "`sample` with a `path`",
            current_at: "`at`",
            refusals: "error codes",
            assets: "assets",
            sample_stream: "a stream of `sample`",
            current_stream: "a stream of `current`",
            heartbeat: "the heartbeat",
        }
        Ok(())
    }

    fn untested(&mut self, what: &str, cause: &str) {
        let note = Diagnostic::new(Severity::Note, "not-tested", format!("{what} could not be tested: {cause}"));
        self.findings.add(&Source::new(&self.client.url(), String::new()), note);
    }

    /// The last machine, which an agent that ignores the device in a URL is least likely to give alone.
    fn machine(&self) -> Option<&'a Device> {
        self.model.devices().iter().rfind(|device| !device.is_agent())
    }

    /// A machine that a URL can name.
    fn routable_machine(&self) -> Option<&'a Device> {
        let is_first = |device: &&Device| self.model.device(device.name()).is_some_and(|it| std::ptr::eq(it, *device));
        let is_plain = |device: &&Device| !device.name().is_empty() && !device.name().contains('/');
        self.machine().filter(|_| !self.is_scoped).filter(is_plain).filter(is_first)
    }

    /// What the probe's Header says of the agent.
    fn identity(&mut self, source: &Source) {
        let Some(header) = self.model.header() else { return };
        let mut warn = |code, message: String, hint: &str| {
            let finding = Diagnostic::warning(code, message).at(header::place(source));
            self.findings.add(source, finding.with_clause("Part 1 §4.10").with_hint(hint));
        };
        let (now, then) = (Timestamp::now(), header.creation_time());
        let skew = now.duration_since(then).or_else(|| then.duration_since(now)).unwrap_or_default();
        if skew > LARGEST_SKEW && then != Timestamp::UNIX_EPOCH {
            let message = format!("`creationTime` is {} minutes from this computer's time", skew.as_secs() / 60);
            warn("clock-skew", message, "check both clocks, and that the agent gives UTC and not local time");
        }
        if !self.version.has(ProtocolRule::LongHeaderVersion) {
            if !header.sender().is_empty() && !header.sender().starts_with("http") {
                let message = format!("`sender` is {}", quoted(header.sender()));
                warn("header-form", message, "write it as http://address:port/");
            }
            if let Some(named) = header.agent_version().filter(|named| *named != self.version.to_string()) {
                let hint = format!("write the standard's two numbers, {}", self.version);
                warn("header-form", format!("`version` is {}", quoted(named)), &hint);
            }
        }
    }

    /// Part 1 §5.2: parameters are ignored, and a device can be probed alone.
    async fn probes(&mut self) -> Outcome {
        let request = Request::probe(None).with_parameter("unknown", 1);
        self.document(&request, DocumentKind::Devices, "Part 1 §5.2").await?;
        let Some(device) = self.routable_machine() else { return Ok(()) };
        let reply = self.document(&Request::probe(Some(device.name())), DocumentKind::Devices, "Part 1 §5.2").await?;
        // What is wrong in the device has been reported for the whole probe.
        let Ok((model, _)) = DeviceModel::read(reply.source.text()) else { return Ok(()) };
        let names = || model.devices().iter().filter(|each| !each.is_agent()).map(Device::name);
        if !names().eq([device.name()]) {
            let message = format!("a probe of {} gives {}", quoted(device.name()), listed(names()));
            self.fault(&reply.source, "device-filter", message, "Part 1 §5.2", None);
        }
        Ok(())
    }

    /// Reports an error the first time that it is made, at an observation or else at the Header.
    fn fault(&mut self, source: &Source, code: &'static str, message: String, clause: &'static str, at: Option<u64>) {
        self.findings.once(source, code, "", || {
            let place = at.map_or_else(|| header::place(source), |sequence| source.place_of(sequence));
            let finding = Diagnostic::error(code, message).at(place).with_clause(clause);
            match consequence(code) {
                Some(hint) => finding.with_hint(hint),
                None => finding,
            }
        });
    }
}

/// What a fault means for the agent's clients.
fn consequence(code: &str) -> Option<&'static str> {
    Some(match code {
        "instance-id" => {
            "it may change only when the sequence numbers start again; clients then discard what they have"
        }
        "next-sequence" => "a client asks for `nextSequence` next, and so loses or repeats observations",
        "sample-skips" => "a client that follows `nextSequence` never gets it",
        "current-incomplete" => "a data item without a value must be shown as UNAVAILABLE",
        "observation-changed" => "an observation must keep its sequence number, timestamp and value",
        "no-heartbeat" => "send an empty document, or a client cannot tell a quiet machine from a lost link",
        _ => return None,
    })
}

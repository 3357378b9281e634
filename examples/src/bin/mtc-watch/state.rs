use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};

use mtconnect_cli::{Failure, read_file};
use mtconnect_client::Position;
use mtconnect_core::encoding::decode;
use serde::{Deserialize, Serialize};

/// How long another program may keep the file from being replaced.
const PATIENCE: Duration = Duration::from_secs(2);
/// Windows' `ERROR_ACCESS_DENIED` and `ERROR_SHARING_VIOLATION`.
const IN_USE: [i32; 2] = [5, 32];

/// A position on disk. It is replaced whole, so a crash leaves the old one or the new.
pub struct StateFile {
    path: PathBuf,
    scratch: PathBuf,
    position: Option<Position>,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct Saved {
    instance_id: u64,
    next_sequence: u64,
}

impl StateFile {
    /// Reads the file if it is there and not empty, and makes sure that it can be written.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let bytes = if path.exists() { read_file(path)? } else { Vec::new() };
        let saved: Option<Saved> = match decode(&bytes).trim() {
            "" => None,
            text => Some(serde_json::from_str(text).map_err(|cause| {
                format!("{}: this is not a state file ({cause}); delete it to start afresh", path.display())
            })?),
        };
        let position = saved.map(|saved| Position::new(saved.instance_id, saved.next_sequence));
        let state = Self { path: path.into(), scratch: path.with_added_extension("new"), position };
        File::create(&state.scratch)
            .and_then(|_| fs::remove_file(&state.scratch))
            .map_err(|cause| state.refusal(&cause))?;
        Ok(state)
    }

    pub fn position(&self) -> Option<Position> {
        self.position
    }

    pub fn save(&mut self, position: Position) -> Result<(), Failure> {
        if self.position.replace(position) == Some(position) {
            return Ok(());
        }
        let text =
            serde_json::to_string(&Saved { instance_id: position.instance_id(), next_sequence: position.sequence() })?;
        let write = || {
            let mut file = File::create(&self.scratch)?;
            file.write_all((text + "\n").as_bytes())?;
            file.sync_data()?;
            replace(&self.scratch, &self.path)
        };
        write().map_err(|cause| self.refusal(&cause))
    }

    fn refusal(&self, cause: &io::Error) -> Failure {
        format!("{}: the position cannot be saved: {cause}", self.path.display()).into()
    }
}

/// Windows refuses while another program has either file open, as a virus scanner does with each new one.
fn replace(from: &Path, to: &Path) -> io::Result<()> {
    let is_in_use = |error: &io::Error| cfg!(windows) && error.raw_os_error().is_some_and(|it| IN_USE.contains(&it));
    let began = Instant::now();
    loop {
        match fs::rename(from, to) {
            Err(error) if is_in_use(&error) && began.elapsed() < PATIENCE => thread::sleep(Duration::from_millis(20)),
            outcome => return outcome,
        }
    }
}

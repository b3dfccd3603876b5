//! What became of an item: a line of JSON for people and programs, and for the next run.

use std::io::{self, Write};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::digest::Digest;
use super::paths::{AnyPath, folder_of};
use super::stamp::Stamp;

/// Fields may be added within a version. None is ever removed or given another meaning.
const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
pub struct Record {
    version: u32,
    pub name: AnyPath,
    pub input: AnyPath,
    status: Status,
    pub error: Option<String>,
    pub warnings: Vec<String>,
    #[serde(default)]
    pub notes: Vec<String>,
    pub time_ms: f64,
    /// The release that drew it.
    rastrum: String,
    /// The hash of the options.
    settings: String,
    /// The files that were read, from the input's folder.
    pub files: Vec<Stamp>,
    /// Where files were looked for in vain, from the same folder.
    pub missing: Vec<AnyPath>,
    /// The files that were written, from the output folder.
    pub outputs: Vec<Stamp>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Failed,
}

impl Record {
    pub fn new(name: AnyPath, input: AnyPath, settings: &str) -> Self {
        Self {
            version: VERSION,
            name,
            input,
            status: Status::Ok,
            error: None,
            warnings: Vec::new(),
            notes: Vec::new(),
            time_ms: 0.0,
            rastrum: env!("CARGO_PKG_VERSION").into(),
            settings: settings.into(),
            files: Vec::new(),
            missing: Vec::new(),
            outputs: Vec::new(),
        }
    }

    /// `None` for a line that is torn, or of another version.
    pub fn parse(line: &[u8]) -> Option<Self> {
        serde_json::from_slice(line).ok().filter(|record: &Self| record.version == VERSION)
    }

    /// Writes the line in one piece.
    pub fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut line = serde_json::to_vec(self)?;
        line.push(b'\n');
        out.write_all(&line)
    }

    pub fn fail(&mut self, cause: String) {
        (self.status, self.error) = (Status::Failed, Some(cause));
    }

    /// Whether drawing `input` with these settings would give what `out_dir` holds already.
    ///
    /// The outputs are checked like the inputs, so a record that a later run has overtaken does not
    /// hold, and records need no order.
    pub fn holds(&mut self, input: &Path, out_dir: &Path, settings: &Digest) -> bool {
        let home = folder_of(input);
        self.input = input.to_owned().into();
        (self.status == Status::Ok && settings.matches(&self.settings))
            && self.missing.iter().all(|path| !home.join(&**path).exists())
            && self.outputs.iter_mut().all(|stamp| stamp.holds(out_dir))
            && self.files.iter_mut().all(|stamp| stamp.holds(home))
    }
}

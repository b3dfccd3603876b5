//! `rastrum batch`.

use std::path::PathBuf;
use std::time::Instant;

use rastrum::batch::{self, Shard};
use serde_json::json;

use super::console::{self, Result, Verdict, milliseconds, printable};
use super::flags::Flags;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum batch models --out-dir thumbnails --size 256
  rastrum batch --list models.txt --out-dir data --turntable 24 --depth --mask --cameras
  rastrum batch models --out-dir thumbnails --shard 3/16

NAME is a model's path below its folder: models/a/b.obj becomes DIR/a/b.obj.png, and gets a line in
DIR/records-K-of-N.jsonl. A second run draws only what failed, changed or is gone.

Exit status: 0 all are done; 1 some failed; 2 bad usage, or the run could not go on.")]
pub struct Batch {
    /// Folders to search for models, and single models or scene files
    #[arg(value_name = "INPUT", required_unless_present = "list")]
    inputs: Vec<PathBuf>,
    /// The folder to write to; shards may share it
    #[arg(short, long, value_name = "DIR")]
    out_dir: PathBuf,
    /// A file with a model's path on each line; - for standard input. Repeatable
    #[arg(long, value_name = "FILE")]
    list: Vec<PathBuf>,
    /// Draw only the Kth of N parts, which are the same on every machine
    #[arg(long, value_name = "K/N", default_value = "1/1")]
    shard: Shard,
    /// Draw again what is done already
    #[arg(long)]
    force: bool,
    /// Print the counts as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<batch::Batch>,
}

impl Batch {
    pub fn run(self) -> Result<Verdict> {
        let start = Instant::now();
        let mut batch = self.flags.apply_to(batch::Batch::new(self.out_dir))?;
        self.inputs.into_iter().fold(&mut batch, batch::Batch::input);
        self.list.into_iter().fold(&mut batch, batch::Batch::list);
        let summary = batch.shard(self.shard).force(self.force).run(console::progress())?;

        let (drawn, skipped, failed) = (summary.drawn(), summary.skipped(), summary.failed());
        let records = summary.records().to_string_lossy();
        console::print(if self.json {
            json!({
                "drawn": drawn,
                "skipped": skipped,
                "failed": failed,
                "records": records,
                "time_ms": milliseconds(start.elapsed()),
            })
            .to_string()
        } else {
            format!("{drawn} drawn, {skipped} skipped, {failed} failed; see {}", printable(records))
        })?;
        Ok(Verdict::of(failed == 0))
    }
}

//! `rastrum batch`.
//!
//! The [`inputs`] are gathered first, and the shard's part of them goes into a [`queue`]. With the
//! output [`folder`] entered, the [`journal`] tells which are done already. Each of the rest is
//! drawn to [`order`] by the [`recipe`], and leaves a [`record`].

mod digest;
mod folder;
mod inputs;
mod journal;
mod list;
mod order;
mod queue;
mod recipe;
mod record;
mod shard;
mod stamp;

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;

use self::folder::Folder;
use self::journal::Journal;
use self::order::Order;
use self::queue::Queue;
use self::recipe::Recipe;
use self::record::Record;
use self::shard::Shard;
use super::console::{self, Result, fail, milliseconds, printable};
use super::render::Claims;
use super::{Verdict, crew};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum batch models --out-dir thumbnails --size 256
  rastrum batch --list models.txt --out-dir data --turntable 24 --depth --mask --cameras
  rastrum batch models --out-dir thumbnails --shard 3/16

models/a/b.obj becomes DIR/a/b.obj.png, and gets a line in DIR/records-K-of-N.jsonl. A second run
draws only what failed, changed or is gone.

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
    recipe: Recipe,
}

impl Batch {
    pub fn run(self) -> Result<Verdict> {
        let start = Instant::now();
        self.recipe.check()?;
        let mut queue = Queue::new(self.shard);
        inputs::gather(&self.inputs, &self.list, |item| queue.offer(item))?;
        if queue.offered() == 0 {
            fail!("no model was found: a folder is searched for OBJ, STL, PLY, glTF and GLB files");
        }

        let records = Journal::path(&self.out_dir, self.shard);
        let lists = Claims::reading(&self.list);
        lists.spare(&records)?;
        let _entered = Folder::enter(&self.out_dir, self.shard)?;
        let digest = self.recipe.digest();
        let reusable = (!self.force).then_some(&digest);
        let mut journal = Journal::resume(&self.out_dir, self.shard, reusable, &mut queue)?;

        let (total, items) = (queue.len(), queue.into_unfinished()?);
        let (skipped, mut drawn, mut failed) = (total - items.len(), 0, 0);
        let progress = console::progress(items.len());
        let order =
            Order { recipe: &self.recipe, digest: digest.as_str(), out_dir: &self.out_dir, lists };
        crew::work_through(
            items,
            |worker, item| Ok(order.fill(worker, item?)),
            |record: Result<Record>| {
                let record = record?;
                if !record.warnings.is_empty() || !record.notes.is_empty() || record.error.is_some()
                {
                    progress.suspend(|| {
                        record.warnings.iter().for_each(console::warn);
                        record.notes.iter().for_each(console::note);
                        record.error.iter().for_each(console::error);
                    });
                }
                *(if record.error.is_some() { &mut failed } else { &mut drawn }) += 1_usize;
                progress.inc(1);
                journal.append(&record)
            },
        )?;
        drop(progress);

        let records = records.to_string_lossy();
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

//! `rastrum diff`.

use std::path::PathBuf;

use rastrum::job::{self, Job};

use super::console::{self, Result, Verdict};
use super::flags::{Flags, Shapes};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  rastrum diff old.stl new.stl -o change.png
  rastrum diff old.obj new.3mf --threshold 0.05 --markdown

Exit status: 0 the same shape; 1 another; 2 a model cannot be read.")]
#[command(mut_arg("size", |size| size.help("Each panel's width and height, or one number for a square [default: 640x480]")))]
pub struct Diff {
    /// The model or scene file as it was; /dev/null if there was none
    old: PathBuf,
    /// The one as it is; /dev/null if there is none
    new: PathBuf,
    /// Draw old, new and the difference side by side, from the direction that shows the change best
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The distance up to which surfaces count as the same [default: a thousandth of the diagonal]
    #[arg(long, value_name = "DISTANCE")]
    threshold: Option<f64>,
    /// Print a table for a pull request
    #[arg(long, conflicts_with = "json")]
    markdown: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: Flags<Shapes>,
}

impl Diff {
    pub fn run(self) -> Result<Verdict> {
        let options = self.flags.options()?;
        let jobs = [Job::new(&self.old, &options)?, Job::new(&self.new, &options)?];
        let diff = job::Diff::new(jobs, &options, self.threshold)?;
        console::remarks(diff.warnings(), diff.notes());
        self.output.iter().try_for_each(|path| diff.save(path))?;

        let text = if self.json {
            let mut json = diff.shapes().to_json();
            json["notes"] = diff.notes().into();
            json.to_string()
        } else if self.markdown {
            diff.markdown()
        } else {
            diff.shapes().to_string()
        };
        let is_piped = self.output.is_some_and(|path| path.as_os_str() == "-");
        if is_piped {
            console::say(text)
        } else {
            console::print(text)?
        }
        Ok(Verdict::of(diff.shapes().is_same()))
    }
}

//! Drawing one item, and recording all that went in and came out.

use std::path::Path;
use std::time::{Instant, SystemTime};

use super::inputs::Item;
use super::paths::{AnyPath, folder_of};
use super::products::BatchOptions;
use super::record::Record;
use super::stamp::Stamp;
use crate::error::{Error, Result, bail};
use crate::export::{OverwriteGuard, make_folder_of};
use crate::job::workers::Worker;
use crate::job::{Description, Environments, LoadedJob};
use crate::{Model, Renderer};

/// What is the same for all the items of a run.
pub struct Drawer<'a> {
    pub options: &'a BatchOptions,
    pub digest: &'a str,
    pub out_dir: &'a Path,
    /// The lists, which no output may replace.
    pub lists: OverwriteGuard,
    pub environments: Environments,
}

impl Drawer<'_> {
    /// Whatever goes wrong ends up in the record.
    pub fn draw(&self, worker: &mut Worker<'_>, Item { name, input, fault }: Item) -> Record {
        let (start, mut record) = (Instant::now(), Record::new(name, input, self.digest));
        let fault = fault.or_else(|| {
            let (error, input) = (self.attempt(worker, &mut record).err()?, &record.input);
            // Among a million models, a message is of no use without the model's name.
            let is_named = error.to_string().starts_with(&*input.to_string_lossy());
            Some(if is_named { error } else { Error::invalid(error).in_file(input) }.to_string())
        });
        fault.into_iter().for_each(|cause| record.fail(cause));
        record.time_ms = start.elapsed().as_micros() as f64 / 1e3;
        record
    }

    fn attempt(&self, worker: &mut Worker<'_>, record: &mut Record) -> Result<()> {
        // A pipe would hold up the run, and could not be read again by the next.
        if record.input.metadata().is_ok_and(|found| !found.is_file()) {
            bail!("this is not a file");
        }
        if self.options.is_ambiguous(&record.name) {
            bail!("its picture would be named like another model's depth, ids, normals or mask");
        }
        let read_at = SystemTime::now();
        let description = Description::read(&record.input, &self.options.picture)?;
        let environment = self.environments.get(&description.options)?;
        worker.attempt(description.weight(self.options.pictures_in_memory()), |renderer, lease| {
            let loader = description.options.loader();
            let job = LoadedJob::new(description.clone(), |paths| {
                paths.iter().map(|path| lease.load(&loader, path)).collect()
            })?
            .lit_by(environment.clone());
            lease.pool().install(|| self.write(&job, read_at, renderer, record))
        })
    }

    fn write(
        &self,
        job: &LoadedJob,
        read_at: SystemTime,
        renderer: &mut Renderer,
        record: &mut Record,
    ) -> Result<()> {
        let (input, stem) = (record.input.clone(), self.out_dir.join(&*record.name));
        let outputs = self.options.outputs(&job.description, Some(&job.playback), stem.clone())?;

        let home = folder_of(&input);
        let missing = job.models().iter().flat_map(Model::missing_files);
        record.missing = missing.map(|path| AnyPath::relative_to(home, path)).collect();
        record.files = job.files().map(|path| Stamp::take(home, path, Some(read_at))).collect();
        (record.warnings, record.notes) = (job.model_warnings().collect(), job.notes());

        make_folder_of(&stem)?;
        let report = job.write_outputs(&outputs, self.lists.clone(), renderer)?;
        record.warnings.extend_from_slice(report.warnings());
        record.notes.extend_from_slice(report.notes());
        record.outputs =
            report.files().iter().map(|path| Stamp::take(self.out_dir, path, None)).collect();
        Ok(())
    }
}

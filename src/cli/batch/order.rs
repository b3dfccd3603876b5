//! Drawing one item, and noting all that went in and came out.

use std::fs;
use std::path::Path;
use std::time::{Instant, SystemTime};

use rastrum::{Model, Renderer};

use super::inputs::Item;
use super::recipe::Recipe;
use super::record::{AnyPath, Record, folder_of};
use super::stamp::Stamp;
use crate::cli::advice;
use crate::cli::console::{Failure, Result, fail, milliseconds};
use crate::cli::crew::Worker;
use crate::cli::job::{Description, Job};
use crate::cli::render::{Claims, sequence};

/// What is the same for all the items of a run.
pub struct Order<'a> {
    pub recipe: &'a Recipe,
    pub digest: &'a str,
    pub out_dir: &'a Path,
    /// The lists, which no output may replace.
    pub lists: Claims,
}

impl Order<'_> {
    /// Whatever goes wrong ends up in the record.
    pub fn fill(&self, worker: &mut Worker<'_>, Item { name, input, fault }: Item) -> Record {
        let (start, mut record) = (Instant::now(), Record::new(name, input, self.digest));
        let fault = fault.or_else(|| {
            let (cause, input) = (self.attempt(worker, &mut record).err()?, &record.input);
            // Among a million models, a message is of no use without the model's name.
            let is_named = cause.to_string().starts_with(&*input.to_string_lossy());
            Some(if is_named { cause } else { Failure::in_file(input, cause) }.to_string())
        });
        fault.into_iter().for_each(|cause| record.fail(cause));
        record.time_ms = milliseconds(start.elapsed());
        record
    }

    fn attempt(&self, worker: &mut Worker<'_>, record: &mut Record) -> Result<()> {
        // A pipe would hold up the run, and could not be read again by the next.
        if record.input.metadata().is_ok_and(|found| !found.is_file()) {
            fail!("this is not a file");
        }
        if self.recipe.is_ambiguous(&record.name) {
            fail!("its picture would be named like another model's depth, ids, normals or mask");
        }
        let read_at = SystemTime::now();
        let description = Description::read(&record.input, &self.recipe.options)?;
        worker.attempt(description.weight(self.recipe.pictures_in_memory()), |renderer, lease| {
            let loader = description.options.reading.loader();
            let job = description.clone().load_in_turn(|path| lease.load(&loader, path))?;
            lease.pool().install(|| self.draw(&job, read_at, renderer, record))
        })
    }

    fn draw(
        &self,
        job: &Job,
        read_at: SystemTime,
        renderer: &mut Renderer,
        record: &mut Record,
    ) -> Result<()> {
        let (input, stem) = (record.input.clone(), self.out_dir.join(&*record.name));
        let outputs = self.recipe.outputs(&job.description, stem.clone())?;
        record.notes = job.notes().map(ToString::to_string).collect();

        let home = folder_of(&input);
        let missing = job.models.iter().flat_map(Model::missing_files);
        record.missing = missing.map(|path| AnyPath::seen_from(home, path)).collect();
        record.files = job.files().map(|path| Stamp::take(home, path, Some(read_at))).collect();
        record.warnings = job.warnings().map(ToString::to_string).collect();

        let (mut claims, folder) = (self.lists.clone(), folder_of(&stem));
        fs::create_dir_all(folder)
            .map_err(|error| Failure::io("make the folder", folder, error))?;
        job.files().for_each(|path| claims.read(path));
        outputs.claim(claims)?;
        sequence::shoot(job, &outputs, renderer, |renderer, settings| {
            let frame = renderer.render(&job.scene, settings)?;
            let complaint = advice::for_frame(&input, &frame);
            record.warnings.extend(complaint.filter(|new| !record.warnings.contains(new)));
            for note in advice::notes(&input, &frame) {
                record.notes.extend(Some(note).filter(|new| !record.notes.contains(new)));
            }
            Ok(frame)
        })?;
        let written = outputs.files();
        record.outputs = written.iter().map(|path| Stamp::take(self.out_dir, path, None)).collect();
        Ok(())
    }
}

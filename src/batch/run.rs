//! A batch from start to finish.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::digest::Digest;
use super::draw::Drawer;
use super::folder::Folder;
use super::inputs;
use super::journal::Journal;
use super::products::{BatchOptions, Products};
use super::queue::Queue;
use super::record::Record;
use super::shard::Shard;
use crate::error::{Result, ensure};
use crate::export::OverwriteGuard;
use crate::job::key::{KeyTable, unknown_key};
use crate::job::parse::is_standard_stream;
use crate::job::workers::{self, Worker};
use crate::job::{Environments, Event, Form, Key, Options, Value};

/// Models to draw into one folder: what `rastrum batch` runs.
#[derive(Debug, Clone)]
pub struct Batch {
    out_dir: PathBuf,
    inputs: Vec<PathBuf>,
    lists: Vec<PathBuf>,
    shard: Shard,
    force: bool,
    working_dir: PathBuf,
    stop: Arc<AtomicBool>,
    options: BatchOptions,
}

/// The counts of one run.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Summary {
    drawn: usize,
    skipped: usize,
    failed: usize,
    records: PathBuf,
}

impl Batch {
    /// A batch without models, which writes below this folder. Shards may share it.
    pub fn new(out_dir: impl Into<PathBuf>) -> Self {
        let (inputs, lists, shard, force, working_dir, stop, options) = Default::default();
        Self { out_dir: out_dir.into(), inputs, lists, shard, force, working_dir, stop, options }
    }

    /// Its options: the [`Options`] that shape a picture, and outputs by kind instead of by name.
    #[doc(hidden)]
    pub fn keys() -> impl Iterator<Item = &'static Key> {
        Products::keys()
            .iter()
            .chain(Options::keys().iter().filter(|key| key.group.shapes_picture()))
    }

    /// Sets one of those. A layer such as `depth` takes its ending, or `true` for the usual one.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<&mut Self> {
        let key = Self::keys().find(|key| key.name == name);
        let key = key.ok_or_else(|| unknown_key(name, Self::keys().map(Key::name)))?;
        let value = match (key.form, value.into()) {
            (Form::Optional(usual), value) if value == true.into() => usual.into(),
            (_, value) => value,
        };
        if key.group.shapes_picture() {
            self.options.picture.set_key(key, &value)?;
        } else {
            self.options.products.set_key(key, &value)?;
        }
        Ok(self)
    }

    /// Adds a folder to search for models, a model or a scene file.
    pub fn input(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.inputs.push(path.into());
        self
    }

    /// Adds a file with a model's path on each line. `-` is standard input.
    pub fn list(&mut self, path: impl Into<PathBuf>) -> &mut Self {
        self.lists.push(path.into());
        self
    }

    /// Draws only this part of the models.
    pub fn shard(&mut self, shard: Shard) -> &mut Self {
        self.shard = shard;
        self
    }

    /// Draws again what is done already.
    pub fn force(&mut self, force: bool) -> &mut Self {
        self.force = force;
        self
    }

    /// Makes relative paths start at this folder, those in lists and options too, as if it were the
    /// current one.
    #[doc(hidden)]
    pub fn working_dir(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.working_dir = folder.into();
        self
    }

    /// Once another thread sets this flag, the run finishes the models in hand and ends with an error.
    pub fn stop_flag(&mut self, flag: Arc<AtomicBool>) -> &mut Self {
        self.stop = flag;
        self
    }

    /// Draws the models, on as many threads as the current rayon pool has. A model that fails is
    /// recorded and counted; an error means that the run could not go on.
    pub fn run(&self, mut on_event: impl FnMut(Event<'_>)) -> Result<Summary> {
        // The hash is of the options as they were given, so that it is the same in any folder.
        self.rebased().run_dyn(&self.options.digest(), &mut on_event)
    }

    /// With its paths joined to the working folder.
    fn rebased(&self) -> Self {
        let mut batch = self.clone();
        let lists = batch.lists.iter_mut().filter(|list| !is_standard_stream(list));
        for path in batch.inputs.iter_mut().chain(lists).chain([&mut batch.out_dir]) {
            *path = self.working_dir.join(&path);
        }
        batch.options.picture.rebase(&self.working_dir);
        batch
    }

    fn check_not_stopped(&self) -> Result<()> {
        ensure!(!self.stop.load(Relaxed), "the batch was stopped; another run goes on with it");
        Ok(())
    }

    fn run_dyn(&self, digest: &Digest, on_event: &mut dyn FnMut(Event<'_>)) -> Result<Summary> {
        self.options.check()?.iter().for_each(|warning| on_event(Event::Warning(warning)));
        let environments = Environments::default();
        environments.get(&self.options.picture)?;
        let mut queue = Queue::new(self.shard);
        let offer = |item| self.check_not_stopped().and_then(|()| queue.offer(item));
        inputs::gather(&self.inputs, &self.lists, &self.working_dir, offer)?;
        ensure!(
            queue.offered() > 0,
            "no model was found: a folder is searched for {} files",
            crate::Format::names_in_words()
        );

        let (records, lists) =
            (Journal::path(&self.out_dir, self.shard), OverwriteGuard::new(&self.lists));
        lists.refuse_input(&records)?;
        let waiting = format!("{}: waiting for another run of this shard", self.out_dir.display());
        let _locked =
            Folder::lock(&self.out_dir, self.shard, || on_event(Event::Warning(&waiting)))?;
        let reusable = (!self.force).then_some(digest);
        let mut journal = Journal::resume(&self.out_dir, self.shard, reusable, &mut queue)?;

        let (total, items) = (queue.len(), queue.into_unfinished()?);
        let mut summary = Summary { drawn: 0, skipped: total - items.len(), failed: 0, records };
        on_event(Event::Started(items.len()));
        let drawer = Drawer {
            options: &self.options,
            digest: digest.as_str(),
            out_dir: &self.out_dir,
            lists,
            environments,
        };
        let finish = |record: Result<Option<Record>>| {
            let Some(record) = record? else { return Ok(()) };
            record.warnings.iter().for_each(|warning| on_event(Event::Warning(warning)));
            record.notes.iter().for_each(|note| on_event(Event::Note(note)));
            record.error.iter().for_each(|error| on_event(Event::Error(error)));
            *(if record.error.is_some() { &mut summary.failed } else { &mut summary.drawn }) += 1;
            on_event(Event::Advanced);
            journal.append(&record)
        };
        let draw = |worker: &mut Worker<'_>, item: Result<_>| {
            (!self.stop.load(Relaxed)).then(|| Ok(drawer.draw(worker, item?))).transpose()
        };
        workers::work_through(items, draw, finish)?;
        self.check_not_stopped()?;
        Ok(summary)
    }
}

impl Summary {
    /// The models that this run drew.
    pub fn drawn(&self) -> usize {
        self.drawn
    }

    /// The models that an earlier run had drawn, and that have not changed.
    pub fn skipped(&self) -> usize {
        self.skipped
    }

    /// The models that could not be drawn.
    pub fn failed(&self) -> usize {
        self.failed
    }

    /// The file with a line of JSON for each model of the shard.
    pub fn records(&self) -> &Path {
        &self.records
    }
}

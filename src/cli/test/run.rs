//! Drawing the cases and checking them.
//!
//! Cases that share a model share a slot for it, which the first one fills and the last one frees.
//! They run next to each other, so few models are in memory at a time.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use rastrum::golden::{Outcome, read_image};
use rastrum::{Model, Renderer};
use rayon::prelude::*;

use super::suite::Case;
use crate::cli::advice;
use crate::cli::console::{self, Result, fail};
use crate::cli::crew::{self, Worker};
use crate::cli::job::{Description, Job, Shot};
use crate::cli::options::Layer;
use crate::cli::render::Claims;

/// What came of a case.
pub struct Finding<'a> {
    pub case: &'a Case,
    pub outcome: Result<Outcome>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
    pub time: Duration,
}

type Slot = Arc<Mutex<Option<Result<Model>>>>;

/// A case that is ready to run.
struct Task<'a> {
    number: usize,
    case: &'a Case,
    description: Result<Description>,
    models: HashMap<PathBuf, Slot>,
}

/// What a case's models told of themselves.
#[derive(Default)]
struct Notes {
    files: Vec<PathBuf>,
    warnings: Vec<String>,
    notes: Vec<String>,
}

/// Checks the cases, and adds every file that they read to `inputs`. With `create`, golden images
/// that are missing are made; none is replaced.
pub fn check<'a>(
    cases: &[&'a Case],
    create: bool,
    inputs: &mut Claims,
) -> Result<Vec<Finding<'a>>> {
    let (mut findings, progress) = (Vec::new(), console::progress(cases.len()));
    let work = |worker: &mut Worker<'_>, task: Task<'a>| {
        let (start, number, case, mut notes) =
            (Instant::now(), task.number, task.case, Notes::default());
        let outcome = task.run(worker, create, &mut notes);
        let Notes { files, warnings, notes } = notes;
        (number, Finding { case, outcome, warnings, notes, time: start.elapsed() }, files)
    };
    crew::work_through(plan(cases).into_iter(), work, |(number, finding, files)| {
        files.iter().for_each(|file| inputs.read(file));
        findings.push((number, finding));
        progress.inc(1);
        Ok(())
    })?;
    findings.sort_unstable_by_key(|&(number, _)| number);
    Ok(findings.into_iter().map(|(_, finding)| finding).collect())
}

/// Accepts the pictures that failed. This waits until all cases have run, for only then is it known
/// that no model uses a golden image as a texture.
pub fn replace_goldens(findings: &mut [Finding<'_>], inputs: &Claims) {
    findings.par_iter_mut().for_each(|Finding { case: Case { golden, .. }, outcome, .. }| {
        let replace = || {
            inputs.spare(golden.path())?;
            Ok(golden.clone().with_update(true).check(&read_image(golden.actual_path())?)?)
        };
        if outcome.as_ref().is_ok_and(|outcome| !outcome.is_success()) {
            *outcome = replace();
        }
    });
}

fn plan<'a>(cases: &[&'a Case]) -> Vec<Task<'a>> {
    let mut slots: HashMap<_, (usize, Slot)> = HashMap::new();
    let mut tasks = Vec::new();
    for (number, &case) in cases.iter().enumerate() {
        let mut description = Description::read(&case.input, &case.keys.options);
        let (mut models, mut newest) = (HashMap::new(), 0);
        if let Ok(Description { options, objects, .. }) = &mut description {
            options.reading.strict.get_or_insert(true);
            for model in objects.iter().map(|object| &object.model) {
                let (key, count) = ((home_of(model), options.reading.given("")), slots.len());
                let (rank, slot) = slots.entry(key).or_insert_with(|| (count, Slot::default()));
                models.insert(model.clone(), Arc::clone(slot));
                newest = newest.max(*rank);
            }
        }
        tasks.push((newest, Task { number, case, description, models }));
    }
    tasks.sort_by_key(|&(newest, _)| newest);
    tasks.into_iter().map(|(_, task)| task).collect()
}

/// One spelling for a model. A link to it is another model, since it has other files around it.
fn home_of(model: &Path) -> PathBuf {
    let real = || Some(model.parent()?.canonicalize().ok()?.join(model.file_name()?));
    real().unwrap_or_else(|| Path::new(".").canonicalize().unwrap_or_default().join(model))
}

impl Task<'_> {
    fn run(self, worker: &mut Worker<'_>, create: bool, notes: &mut Notes) -> Result<Outcome> {
        let Self { case, description, models, .. } = self;
        let description = description?;
        notes.files.extend(models.keys().cloned());
        worker.attempt(description.weight(2), move |renderer, lease| {
            let loader = description.options.reading.loader();
            // One model at a time: two cases may name the same ones in opposite orders.
            let job = description.clone().load_in_turn(|path| {
                let mut slot = models[path].lock().unwrap_or_else(PoisonError::into_inner);
                let model = slot.take().unwrap_or_else(|| lease.load(&loader, path));
                *slot = (!lease.was_denied()).then(|| model.clone());
                model
            })?;
            notes.files.extend(job.files().cloned());
            notes.warnings.extend(job.warnings().map(ToString::to_string));
            notes.notes.extend(job.notes().map(ToString::to_string));
            lease.pool().install(|| draw_and_check(case, &job, renderer, create, &mut notes.notes))
        })
    }
}

fn draw_and_check(
    case: &Case,
    job: &Job,
    renderer: &mut Renderer,
    create: bool,
    notes: &mut Vec<String>,
) -> Result<Outcome> {
    let settings = job.description.settings(Shot { view: case.view, turn: None })?;
    let frame = renderer.render(&job.scene, &settings)?;
    notes.extend(advice::notes(&case.input, &frame));
    if let Some(complaint) = advice::for_frame(&case.input, &frame)
        && case.keys.allow_empty != Some(true)
    {
        fail!("{complaint}; if that is meant, set `allow-empty = true`");
    }
    let (golden, own_files) = (&case.golden, Claims::reading(job.files()));
    [golden.actual_path(), golden.diff_path()].iter().try_for_each(|path| own_files.spare(path))?;
    let outcome =
        golden.clone().with_update(create && !golden.path().exists()).check(frame.image());
    renderer.recycle(frame);
    Ok(outcome?)
}

//! Drawing the cases and checking them.
//!
//! Cases that share a model share a slot for it, which the first one fills and the last one frees.
//! They run next to each other, so few models are in memory at a time.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::file::Case;
use super::results::CaseResult;
use crate::error::{Result, bail};
use crate::export::OverwriteGuard;
use crate::golden::{Outcome, read_image};
use crate::job::workers::{self, Worker};
use crate::job::{Description, Environments, Event, LoadedJob, Shot};
use crate::parallel;
use crate::{Model, Renderer};

type Slot = Arc<Mutex<Option<Result<Model>>>>;

/// A case that is ready to run.
struct Task<'a> {
    number: usize,
    case: &'a Case,
    description: Result<Description>,
    models: HashMap<PathBuf, Slot>,
}

/// What a case read, and what there is to say of it.
#[derive(Default)]
struct Log {
    files: Vec<PathBuf>,
    warnings: Vec<String>,
    notes: Vec<String>,
}

/// Checks the cases, and adds every file that they read to `inputs`. With `create`, golden images
/// that are missing are made; none is replaced.
pub fn check(
    cases: &[&Case],
    create: bool,
    inputs: &mut OverwriteGuard,
    on_event: &mut dyn FnMut(Event<'_>),
) -> Result<Vec<CaseResult>> {
    on_event(Event::Started(cases.len()));
    let environments = Environments::default();
    let work = |worker: &mut Worker<'_>, task: Task<'_>| {
        let (start, number, mut log) = (Instant::now(), task.number, Log::default());
        let Case { name, input, golden, .. } = task.case.clone();
        let outcome = task.run(worker, &environments, create, &mut log);
        let (Log { files, warnings, notes }, time) = (log, start.elapsed());
        (number, CaseResult { name, input, golden, outcome, warnings, notes, time }, files)
    };
    let mut results = vec![None; cases.len()];
    workers::work_through(plan(cases).into_iter(), work, |(number, result, files)| {
        files.iter().for_each(|file| inputs.add_input(file));
        results[number] = Some(result);
        on_event(Event::Advanced);
        Ok(())
    })?;
    Ok(results.into_iter().flatten().collect())
}

/// Accepts the pictures that failed. This waits until all cases have run, for only then is it known
/// that no model uses a golden image as a texture.
pub fn replace_goldens(results: &mut [CaseResult], inputs: &OverwriteGuard) {
    parallel::for_each(results, |CaseResult { golden, outcome, .. }| {
        let replace = || {
            inputs.refuse_input(golden.path())?;
            golden.clone().with_update(true).check(&read_image(golden.actual_path())?)
        };
        if outcome.as_ref().is_ok_and(|outcome| !outcome.is_success()) {
            *outcome = replace();
        }
    });
}

fn plan<'a>(cases: &[&'a Case]) -> Vec<Task<'a>> {
    let mut slots: HashMap<_, (usize, Slot)> = HashMap::new();
    // For each slot, the tasks that need no later one.
    let mut tasks: Vec<Vec<Task<'a>>> = vec![Vec::new()];
    for (number, &case) in cases.iter().enumerate() {
        let mut description = Description::read(&case.input, &case.options);
        let (mut models, mut newest) = (HashMap::new(), 0);
        if let Ok(Description { options, objects, .. }) = &mut description {
            options.strict.get_or_insert(true);
            for model in objects.iter().map(|object| &object.model) {
                let (key, count) =
                    ((identity(model), format!("{:?}", options.loader())), slots.len());
                let (rank, slot) = slots.entry(key).or_insert_with(|| (count, Slot::default()));
                models.insert(model.clone(), Arc::clone(slot));
                newest = newest.max(*rank);
            }
        }
        tasks.resize_with(tasks.len().max(newest + 1), Vec::new);
        tasks[newest].push(Task { number, case, description, models });
    }
    tasks.into_iter().flatten().collect()
}

/// One spelling for a model. A link to it is another model, since it has other files around it.
fn identity(model: &Path) -> PathBuf {
    let real = || Some(model.parent()?.canonicalize().ok()?.join(model.file_name()?));
    real().unwrap_or_else(|| Path::new(".").canonicalize().unwrap_or_default().join(model))
}

impl Task<'_> {
    fn run(
        self,
        worker: &mut Worker<'_>,
        environments: &Environments,
        create: bool,
        log: &mut Log,
    ) -> Result<Outcome> {
        let Self { case, description, models, .. } = self;
        let description = description?;
        log.files.extend(models.keys().cloned());
        let environment = environments.get(&description.options)?;
        worker.attempt(description.weight(2), move |renderer, lease| {
            let loader = description.options.loader();
            let load = |path: &&Path| {
                let mut slot = models[*path].lock().unwrap_or_else(PoisonError::into_inner);
                let model = slot.take().unwrap_or_else(|| lease.load(&loader, path));
                *slot = (!lease.was_denied()).then(|| model.clone());
                model
            };
            // One model at a time: two cases may name the same ones in opposite orders.
            let job =
                LoadedJob::new(description.clone(), |paths| paths.iter().map(load).collect())?
                    .lit_by(environment.clone());
            log.files.extend(job.files().cloned());
            log.warnings.extend(job.model_warnings());
            log.notes.extend(job.notes());
            lease.pool().install(|| draw_and_check(case, &job, renderer, create, &mut log.notes))
        })
    }
}

fn draw_and_check(
    case: &Case,
    job: &LoadedJob,
    renderer: &mut Renderer,
    create: bool,
    notes: &mut Vec<String>,
) -> Result<Outcome> {
    let settings = job.settings_of(Shot { view: case.view, ..Shot::default() }, job.scene())?;
    let frame = renderer.render(job.scene(), &settings)?;
    let (empty, more_notes) = job.remarks(&frame);
    notes.extend(more_notes);
    if let Some(complaint) = empty.filter(|_| !case.allow_empty) {
        bail!("{complaint}; if that is meant, set `allow-empty = true`");
    }
    let (golden, inputs) = (&case.golden, OverwriteGuard::new(job.files()));
    [golden.actual_path(), golden.diff_path()]
        .iter()
        .try_for_each(|path| inputs.refuse_input(path))?;
    let outcome =
        golden.clone().with_update(create && !golden.path().exists()).check(frame.image());
    renderer.recycle(frame);
    outcome
}

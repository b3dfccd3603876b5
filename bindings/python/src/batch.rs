//! A batch, on threads of its own, while the caller's thread passes on its messages and watches for
//! Ctrl-C.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use pyo3::prelude::*;
use rastrum::batch::{Batch, Summary};
use rastrum::job::Event;

use crate::error::{Failure, Result, guarded};
use crate::options::{Keywords, Plain};
use crate::threads;

/// How often signals are looked for.
const POLL: Duration = Duration::from_millis(50);

/// How long a stopped batch is waited for. A model that takes longer is finished in the background.
const GRACE: Duration = Duration::from_secs(2);

/// The attributes of a `rastrum._share.Share`.
#[derive(FromPyObject)]
pub struct Share {
    inputs: Vec<PathBuf>,
    lists: Vec<PathBuf>,
    out_dir: PathBuf,
    working_dir: PathBuf,
    shard: String,
    force: bool,
    threads: Option<usize>,
    options: Keywords,
}

enum News {
    Warning(String),
    Done(Result<Summary>),
}

/// The counts of drawn, skipped and failed models, and the file of records. `warn` gets each warning
/// and each model's error. `poll` is called often. An exception from either stops the run.
#[pyfunction]
pub fn run_batch(
    share: Share,
    warn: &Bound<'_, PyAny>,
    poll: &Bound<'_, PyAny>,
) -> PyResult<(usize, usize, usize, PathBuf)> {
    let (py, stop) = (warn.py(), Arc::new(AtomicBool::new(false)));
    let news = Mutex::new(start(share, &stop)?);
    let next =
        || py.detach(|| news.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(POLL));
    let interruption = loop {
        let passed_on = match next() {
            Ok(News::Done(summary)) => {
                let summary = summary?;
                return Ok((
                    summary.drawn(),
                    summary.skipped(),
                    summary.failed(),
                    summary.records().into(),
                ));
            }
            Ok(News::Warning(message)) => warn.call1((message,)).map(drop),
            Err(RecvTimeoutError::Timeout) => Ok(()),
            Err(RecvTimeoutError::Disconnected) => {
                Err(Failure::new("the batch's thread is gone").into())
            }
        };
        if let Err(error) = passed_on.and_then(|()| poll.call0()).and_then(|_| py.check_signals()) {
            break error;
        }
    };
    stop.store(true, Relaxed);
    let since = Instant::now();
    while since.elapsed() < GRACE
        && matches!(next(), Ok(News::Warning(_)) | Err(RecvTimeoutError::Timeout))
    {}
    Err(interruption)
}

/// Fails if an option is unknown, or has a bad value.
#[pyfunction]
pub fn check_batch(options: Keywords) -> Result<()> {
    with_options(Batch::new(""), options).map(drop)
}

fn with_options(mut batch: Batch, options: Keywords) -> Result<Batch> {
    for (name, Plain(value)) in options {
        batch.set(&name, value)?;
    }
    Ok(batch)
}

fn start(share: Share, stop: &Arc<AtomicBool>) -> Result<Receiver<News>> {
    let mut batch = with_options(Batch::new(share.out_dir), share.options)?;
    share.inputs.into_iter().fold(&mut batch, Batch::input);
    share.lists.into_iter().fold(&mut batch, Batch::list);
    batch
        .working_dir(share.working_dir)
        .shard(share.shard.parse()?)
        .force(share.force)
        .stop_flag(Arc::clone(stop));

    let (sender, news) = sync_channel(64);
    // A pool that is dropped finishes its work first.
    threads::new_pool(share.threads)?.spawn(move || {
        let on_event = |event: Event<'_>| {
            if let Event::Warning(message) | Event::Error(message) = event {
                _ = sender.send(News::Warning(message.into()));
            }
        };
        _ = sender.send(News::Done(guarded(|| Ok(batch.run(on_event)?))));
    });
    Ok(news)
}

//! Where the work runs: outside the GIL, on threads that belong to this process.
//!
//! A forked child has none of its parent's threads, so rayon's global pool would wait for ever there.
//! It is never used. The pools here are marked with their process, and a child starts its own.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pyo3::prelude::*;
use rastrum::job::Environments;
use rastrum::{Renderer, SimdLevel};
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Failure, Result, guarded};

/// The most memories that are kept while nothing uses them.
const MOST_IDLE: usize = 64;

/// What one call leaves for the next.
#[derive(Default)]
pub struct Memory {
    pub renderer: Renderer,
    pub environments: Environments,
}

/// What a call has to itself. All that ask for no number of threads share one pool.
struct Worker {
    threads: Option<usize>,
    pool: Arc<ThreadPool>,
    memory: Memory,
}

struct Idle {
    process: u32,
    shared_pool: Option<Arc<ThreadPool>>,
    workers: Vec<Worker>,
}

/// Runs `work` in a pool of so many threads, or of one for each core.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&mut Memory) -> Result<T> + Send,
) -> Result<T> {
    let mut worker = Idle::lock(py).take(threads)?;
    let Worker { pool, memory, .. } = &mut worker;
    let result = py.detach(|| guarded(|| pool.install(|| work(memory))));
    if result.is_err() {
        memory.renderer = Renderer::new();
    }
    let workers = &mut Idle::lock(py).workers;
    workers.drain(..workers.len().saturating_sub(MOST_IDLE - 1));
    workers.push(worker);
    result
}

pub fn new_pool(threads: Option<usize>) -> Result<ThreadPool> {
    SimdLevel::from_env()?;
    let pool = ThreadPoolBuilder::new().num_threads(threads.unwrap_or(0)).build();
    pool.map_err(|error| Failure::new(format_args!("cannot start threads: {error}")))
}

impl Idle {
    const fn new(process: u32) -> Self {
        Self { process, shared_pool: None, workers: Vec::new() }
    }

    /// The lock is held only under the GIL, and so never at the moment of a fork.
    fn lock(_: Python<'_>) -> MutexGuard<'static, Self> {
        static IDLE: Mutex<Idle> = Mutex::new(Idle::new(0));
        let (mut idle, process) =
            (IDLE.lock().unwrap_or_else(PoisonError::into_inner), std::process::id());
        if idle.process != process {
            // Dropping the parent's pools would take locks that its threads may have held.
            std::mem::forget(std::mem::replace(&mut *idle, Self::new(process)));
        }
        idle
    }

    fn take(&mut self, threads: Option<usize>) -> Result<Worker> {
        if let Some(place) = self.workers.iter().rposition(|worker| worker.threads == threads) {
            return Ok(self.workers.remove(place));
        }
        let pool = match (threads, &mut self.shared_pool) {
            (Some(_), _) => Arc::new(new_pool(threads)?),
            (None, Some(shared)) => Arc::clone(shared),
            (None, none) => Arc::clone(none.insert(Arc::new(new_pool(None)?))),
        };
        Ok(Worker { threads, pool, memory: Memory::default() })
    }
}

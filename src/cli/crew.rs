//! Working through many items at once: the cases of a suite, or the models of a batch.
//!
//! A parallel iterator would do it in a line, but a rayon thread that waits for a part of one item
//! takes up another item meanwhile. Then nothing bounds how many are in memory, and a thread can
//! come to wait for a lock that it holds itself. So each worker here is a pool of one thread, in
//! which an item runs undisturbed and may wait for anything. Only the drawing of heavy items goes
//! to a pool that all share, and a budget keeps too many of those from being in memory together.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use rastrum::Renderer;
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::console::{Failure, Result};

/// The most that the items at work may weigh together. One that weighs more works alone.
const BUDGET: u64 = 256 << 20;

/// From this weight on, an item has enough work in it for several threads.
const HEAVY: u64 = 16 << 20;

/// One thread's means of work.
pub struct Worker<'a> {
    renderer: Renderer,
    own_pool: ThreadPool,
    shared_pool: &'a ThreadPool,
    budget: &'a Budget,
    /// There are fewer items than threads.
    is_quiet: bool,
}

/// Calls `work` for every item on all threads, and `finish` for every result on this one, as they
/// come. An error from `finish` ends the run.
pub fn work_through<T, R: Send>(
    items: impl ExactSizeIterator<Item = T> + Send,
    work: impl Fn(&mut Worker<'_>, T) -> R + Sync,
    finish: impl FnMut(R) -> Result<()>,
) -> Result<()> {
    let (threads, count) = (rayon::current_num_threads(), items.len());
    let shared_pool = &ThreadPoolBuilder::new().num_threads(threads).build().map_err(no_threads)?;
    let (items, budget, work) = (&Mutex::new(items), &Budget::default(), &work);
    let next = move || lock(items).next();
    std::thread::scope(|scope| {
        let (sender, results) = sync_channel(4 * threads);
        let start = |sender: SyncSender<R>| {
            std::thread::Builder::new().spawn_scoped(scope, move || -> Result<()> {
                let own_pool = ThreadPoolBuilder::new().num_threads(1).use_current_thread().build();
                let (own_pool, renderer) = (own_pool.map_err(no_threads)?, Renderer::new());
                let is_quiet = count < threads;
                let mut worker = Worker { renderer, own_pool, shared_pool, budget, is_quiet };
                while next().is_some_and(|item| sender.send(work(&mut worker, item)).is_ok()) {}
                Ok(())
            })
        };
        let workers = std::iter::repeat_n(sender, threads.min(count)).map(start);
        let workers = workers.collect::<Result<Vec<_>, _>>().map_err(no_threads)?;
        results.into_iter().try_for_each(finish)?;
        workers.into_iter().try_for_each(|worker| worker.join().map_err(|panic| bug(&*panic))?)
    })
}

impl Worker<'_> {
    /// Runs `task` once the budget has room for its weight, and turns a panic into a failure.
    ///
    /// The task is given the pool to draw and load in. Inside that pool it must not wait for a lock.
    pub fn attempt<T>(
        &mut self,
        weight: u64,
        task: impl FnOnce(&mut Renderer, &ThreadPool) -> Result<T>,
    ) -> Result<T> {
        let (_loan, is_heavy) = (self.budget.lend(weight), weight >= HEAVY);
        let pool = if is_heavy || self.is_quiet { self.shared_pool } else { &self.own_pool };
        let outcome = catch_unwind(AssertUnwindSafe(|| task(&mut self.renderer, pool)));
        // A renderer keeps its working memory, which would outlast the loan.
        if is_heavy || outcome.is_err() {
            self.renderer = Renderer::new();
        }
        outcome.map_err(|panic| bug(&*panic))?
    }
}

/// The weight that is at work. Those who wait are served in turn, so light items cannot starve a
/// heavy one.
#[derive(Default)]
struct Budget {
    turn: Mutex<()>,
    lent: Mutex<u64>,
    returned: Condvar,
}

struct Loan<'a>(&'a Budget, u64);

impl Budget {
    fn lend(&self, weight: u64) -> Loan<'_> {
        let (_turn, weight) = (lock(&self.turn), weight.min(BUDGET));
        let lent = self.returned.wait_while(lock(&self.lent), |lent| *lent + weight > BUDGET);
        *lent.unwrap_or_else(PoisonError::into_inner) += weight;
        Loan(self, weight)
    }
}

impl Drop for Loan<'_> {
    fn drop(&mut self) {
        *lock(&self.0.lent) -= self.1;
        self.0.returned.notify_one();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn no_threads(error: impl std::fmt::Display) -> Failure {
    Failure::new(format_args!("cannot start threads: {error}"))
}

fn bug(panic: &(dyn std::any::Any + Send)) -> Failure {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let message = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    Failure::new(format_args!("a bug in rastrum, please report it: {message}"))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

    use super::*;

    /// The results of `task` for the numbers below 40, on four threads.
    fn results<T: Send>(weight: u64, task: impl Fn(u32) -> T + Sync) -> Vec<Result<T>> {
        let mut results = Vec::new();
        let work = |worker: &mut Worker<'_>, item| {
            worker.attempt(weight, |_, pool| Ok(pool.install(|| task(item))))
        };
        let keep = |result| {
            results.push(result);
            Ok(())
        };
        let pool = ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        pool.install(|| work_through(0..40, work, keep)).unwrap();
        results
    }

    #[test]
    fn a_panic_costs_one_item() {
        for weight in [1, BUDGET] {
            let results = results(weight, |item| assert!(item != 7, "item {item} is unlucky"));
            let failures: Vec<_> = results.iter().filter_map(|item| item.as_ref().err()).collect();
            assert_eq!((results.len(), failures.len()), (40, 1));
            assert!(failures[0].to_string().ends_with("item 7 is unlucky"));
        }
    }

    #[test]
    fn the_items_at_work_stay_within_the_budget() {
        for (weight, most) in [(BUDGET / 2, 2), (10 * BUDGET, 1)] {
            let at_work = AtomicU32::new(0);
            let results = results(weight, |_| {
                at_work.fetch_add(1, SeqCst);
                (0..20).for_each(|_| std::thread::yield_now());
                at_work.fetch_sub(1, SeqCst)
            });
            assert!(results.into_iter().all(|together| together.unwrap() <= most));
        }
    }
}

//! Working through many items at once: the cases of a suite, or the models of a batch.
//!
//! A parallel iterator would do it in a line, but a rayon thread that waits for a part of one item
//! takes up another item meanwhile. Then nothing bounds how many are in memory, and a thread can
//! come to wait for a lock that it holds itself. So each worker here is a pool of one thread, in
//! which an item runs undisturbed. Only the loading and drawing of heavy items goes to a pool that
//! all share, and a budget keeps too many of those from being in memory together.
//!
//! Nothing can deadlock, because a worker waits for the budget only while it holds nothing, holds
//! one model's lock at a time, and runs no rayon task that waits for either.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::mpsc::{SyncSender, sync_channel};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::error::{Error, Result};
use crate::import::TextureBudget;
use crate::{Loader, Model, Renderer};

/// The most that the items at work may weigh together. One that weighs more works alone.
const BUDGET: u64 = 256 << 20;

/// From this weight on, an item has enough work in it for several threads.
const HEAVY: u64 = 16 << 20;

/// News from a suite or a batch while it runs. It arrives on the thread that started the run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// So many cases or models are going to be drawn.
    Started(usize),
    /// One of them is done, well or not.
    Advanced,
    /// Something is worth knowing, and is no fault.
    Note(&'a str),
    /// Something was guessed, dropped or not found, or an option has no effect.
    Warning(&'a str),
    /// A model failed, and the rest go on.
    Error(&'a str),
}

/// One thread's renderer, and the pools and the budget that it may use.
pub struct Worker<'a> {
    renderer: Renderer,
    own_pool: ThreadPool,
    shared_pool: &'a ThreadPool,
    budget: &'a Arc<Budget>,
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
    let (items, budget, work) = (&Mutex::new(items), &Arc::default(), &work);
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
    /// The weight of textures is known only during a load. If the budget has no room for them then,
    /// the task fails, gives up all that it holds, and runs again when there is room for the whole.
    pub fn attempt<T>(
        &mut self,
        mut weight: u64,
        mut task: impl FnMut(&mut Renderer, &Lease<'_>) -> Result<T>,
    ) -> Result<T> {
        let untextured = weight;
        loop {
            let loan = Arc::new(Loan::take(self.budget, untextured, weight));
            let Self { renderer, own_pool, shared_pool, is_quiet, .. } = self;
            let light_pool = if *is_quiet { *shared_pool } else { own_pool };
            let lease = Lease { loan, light_pool, shared_pool };
            let outcome = catch_unwind(AssertUnwindSafe(|| task(renderer, &lease)));
            // A renderer keeps its working memory, which would outlast the loan.
            if lease.is_heavy() || outcome.is_err() {
                *renderer = Renderer::new();
            }
            let account = lock(&lease.loan.account);
            if !account.was_denied {
                return outcome.map_err(|panic| bug(&*panic))?;
            }
            weight = account.needed;
        }
    }
}

/// One item's share of the budget and of the threads.
pub struct Lease<'a> {
    loan: Arc<Loan>,
    light_pool: &'a ThreadPool,
    shared_pool: &'a ThreadPool,
}

impl Lease<'_> {
    /// The pool to work in. Inside it, nothing may wait for a lock.
    pub fn pool(&self) -> &ThreadPool {
        if self.is_heavy() { self.shared_pool } else { self.light_pool }
    }

    /// Reads a model, and adds its textures to the item's weight.
    pub fn load(&self, loader: &Loader, path: &Path) -> Result<Model> {
        let loader = loader.clone().texture_budget(self.loan.clone());
        let model = self.pool().install(|| loader.load(path));
        if self.was_denied() {
            return Err(Error::limit("there is no room for the textures yet"));
        }
        model
    }

    /// Whether the task is going to run again.
    pub fn was_denied(&self) -> bool {
        lock(&self.loan.account).was_denied
    }

    fn is_heavy(&self) -> bool {
        lock(&self.loan.account).lent >= HEAVY
    }
}

/// The weight that is at work. Those who wait are served in turn, so light items cannot starve a
/// heavy one.
#[derive(Debug, Default)]
struct Budget {
    turn: Mutex<()>,
    lent: Mutex<u64>,
    returned: Condvar,
}

#[derive(Debug)]
struct Loan {
    budget: Arc<Budget>,
    account: Mutex<Account>,
}

#[derive(Debug)]
struct Account {
    lent: u64,
    /// The item's weight as far as it is known.
    needed: u64,
    was_denied: bool,
}

impl Loan {
    /// Waits until `weight` can be lent to an item that is known to need `needed` of it.
    fn take(budget: &Arc<Budget>, needed: u64, weight: u64) -> Self {
        let (_turn, lent) = (lock(&budget.turn), weight.min(BUDGET));
        let total = budget.returned.wait_while(lock(&budget.lent), |total| *total + lent > BUDGET);
        *total.unwrap_or_else(PoisonError::into_inner) += lent;
        let account = Mutex::new(Account { lent, needed, was_denied: false });
        Self { budget: Arc::clone(budget), account }
    }
}

impl TextureBudget for Loan {
    fn grant(&self, bytes: u64) -> bool {
        let (mut account, mut total) = (lock(&self.account), lock(&self.budget.lent));
        account.needed = account.needed.saturating_add(bytes);
        let more = account.needed.min(BUDGET).saturating_sub(account.lent);
        account.was_denied |= *total + more > BUDGET;
        if !account.was_denied {
            (*total, account.lent) = (*total + more, account.lent + more);
        }
        !account.was_denied
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        let lent = lock(&self.account).lent;
        *lock(&self.budget.lent) -= lent;
        self.budget.returned.notify_one();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn no_threads(error: impl std::fmt::Display) -> Error {
    Error::limit(format_args!("cannot start threads: {error}"))
}

fn bug(panic: &(dyn std::any::Any + Send)) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let message = text.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    Error::invalid(format_args!("a bug in rastrum, please report it: {message}"))
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};

    use super::*;

    /// The results of `task` for the numbers below 40, on four threads.
    fn results<T: Send>(weight: u64, task: impl Fn(u32) -> T + Sync) -> Vec<Result<T>> {
        let mut results = Vec::new();
        let work = |worker: &mut Worker<'_>, item| {
            worker.attempt(weight, |_, lease| Ok(lease.pool().install(|| task(item))))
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
    fn textures_are_granted_only_while_the_budget_has_room() {
        let budget = Arc::default();
        let [first, second] = [1, 1].map(|weight| Loan::take(&budget, weight, weight));
        assert!(first.grant(BUDGET / 2) && !second.grant(BUDGET / 2) && !second.grant(1));
        assert_eq!(lock(&second.account).needed, BUDGET / 2 + 2);
        drop(second);
        assert!(first.grant(10 * BUDGET), "an item that is alone may have any weight");
        drop(first);
        assert_eq!(*lock(&budget.lent), 0);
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

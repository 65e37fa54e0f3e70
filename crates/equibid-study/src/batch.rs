//! Runs entries on all cores, and hands their records over in input order.
//!
//! Each worker takes a few entries at a time. Whichever finishes the oldest parcel writes it out,
//! and any that follow it, while the others go on. So reading, solving and writing overlap, a
//! hard case holds nobody up, and memory does not grow with the number of cases.

use std::{
    collections::BTreeMap,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, atomic::Ordering},
    time::{Duration, Instant},
};

use crate::{
    Entry, Record, SettingError, Settings, Task,
    error::require,
    repeats::{Repeats, SharedResults},
    run::{Origin, Run},
};

/// Workers wait when this many parcels are finished but not yet written.
const WINDOW: usize = 256;
/// Parcels grow while they take less than this, so that locking costs nothing to speak of.
const QUICK: Duration = Duration::from_micros(300);
const LARGEST_PARCEL: usize = 16;

/// How a batch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Every entry has its records.
    Complete,
    /// [`Settings::stop`] was set first.
    Interrupted,
}

/// A task, and how to do it.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    /// What is asked of each entry.
    pub task: Task,
    /// How it is done.
    pub settings: &'a Settings,
    /// After an interruption, whether to leave out the records that follow a missing one.
    pub without_gaps: bool,
}

struct Queue<E> {
    /// Finished parcels by their turn, each with whether it is whole.
    finished: BTreeMap<usize, (Vec<Record>, bool)>,
    next: usize,
    writing: bool,
    interrupted: bool,
    /// Set when the sink fails or a worker panics.
    abandoned: bool,
    error: Option<E>,
}

struct Shared<I, S, E> {
    /// The entries, and the number of parcels taken from them.
    input: Mutex<(I, usize)>,
    sink: Mutex<S>,
    queue: Mutex<Queue<E>>,
    room: Condvar,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Wakes the other workers if this one panics, so that the panic is seen rather than a hang.
struct PanicGuard<'a, I, S, E>(&'a Shared<I, S, E>);

impl<I, S, E> Drop for PanicGuard<'_, I, S, E> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(&self.0.queue).abandoned = true;
            self.0.room.notify_all();
        }
    }
}

impl Batch<'_> {
    /// Gives `sink` every entry's records, in order.
    ///
    /// # Errors
    /// A setting that is out of range, or the first error of `sink`.
    pub fn run<E: From<SettingError> + Send>(
        &self,
        entries: impl Iterator<Item = Entry> + Send,
        sink: impl FnMut(Record) -> Result<(), E> + Send,
    ) -> Result<Ending, E> {
        self.settings.validate()?;
        require(self.task == Task::Solve || self.settings.merge.is_none(), || {
            "only solve can merge firms".into()
        })?;
        let pool =
            rayon::ThreadPoolBuilder::new().num_threads(self.settings.threads.unwrap_or(0)).build();
        let pool = pool
            .map_err(|error| SettingError(format!("the threads could not be started: {error}")))?;
        let queue = Queue {
            finished: BTreeMap::new(),
            next: 0,
            writing: false,
            interrupted: false,
            abandoned: false,
            error: None,
        };
        let shares_results = self.task == Task::Solve && self.settings.merge.is_none();
        let mut repeats = Repeats::default();
        let entries = entries.map(move |entry| {
            let results = if shares_results { repeats.of(&entry) } else { None };
            (entry, results)
        });
        let shared = Shared {
            input: Mutex::new((entries.fuse(), 0)),
            sink: Mutex::new(sink),
            queue: Mutex::new(queue),
            room: Condvar::new(),
        };
        let run = Arc::new(Run { task: self.task, settings: self.settings.clone() });
        // A worker that runs out of entries returns to the pool, and helps with a large case.
        pool.broadcast(|_| self.work(&shared, &run));
        let mut queue = lock(&shared.queue);
        match queue.error.take() {
            Some(error) => Err(error),
            None => Ok(if queue.interrupted { Ending::Interrupted } else { Ending::Complete }),
        }
    }

    fn work<I, S, E>(&self, shared: &Shared<I, S, E>, run: &Arc<Run>)
    where
        I: Iterator<Item = (Entry, Option<SharedResults>)>,
        S: FnMut(Record) -> Result<(), E>,
    {
        let _guard = PanicGuard(shared);
        let stopped = || self.settings.stop.load(Ordering::Relaxed);
        let mut parcel = Vec::new();
        let mut size = 1;
        loop {
            let turn = {
                let (entries, taken) = &mut *lock(&shared.input);
                parcel.extend(entries.take(size));
                if parcel.is_empty() {
                    return;
                }
                *taken += 1;
                *taken - 1
            };
            let began = Instant::now();
            let mut records = Vec::with_capacity(size);
            let mut whole = true;
            for (entry, results) in parcel.drain(..) {
                let before = records.len();
                match results {
                    _ if stopped() => {}
                    Some(results) => results.solve(&entry, self.settings, &mut records),
                    None => self.task.on_entry(&entry, self.settings, &mut records),
                }
                let origin = Arc::new(Origin { entry, run: Arc::clone(run) });
                for record in &mut records[before..] {
                    record.provenance.0 = Some(Arc::clone(&origin));
                }
                // A search that was cut short is no result.
                if stopped() {
                    records.truncate(before);
                    whole = false;
                }
            }
            size = if began.elapsed() < QUICK {
                LARGEST_PARCEL.min(2 * size)
            } else {
                size.div_ceil(2)
            };
            if !self.deliver(shared, turn, records, whole) {
                return;
            }
        }
    }

    /// Files a parcel, writes what is due, and waits for room. Returns whether to go on.
    fn deliver<I, S: FnMut(Record) -> Result<(), E>, E>(
        &self,
        shared: &Shared<I, S, E>,
        turn: usize,
        records: Vec<Record>,
        whole: bool,
    ) -> bool {
        let mut queue = lock(&shared.queue);
        queue.finished.insert(turn, (records, whole));
        while !queue.writing && !queue.abandoned {
            let next = queue.next;
            let Some((records, whole)) = queue.finished.remove(&next) else { break };
            let wanted = !(queue.interrupted && self.without_gaps);
            queue.writing = true;
            queue.interrupted |= !whole;
            drop(queue);
            let written = if wanted {
                records.into_iter().try_for_each(&mut *lock(&shared.sink))
            } else {
                Ok(())
            };
            queue = lock(&shared.queue);
            queue.writing = false;
            queue.next = next + 1;
            if let Err(error) = written {
                queue.abandoned = true;
                queue.error = Some(error);
            }
            shared.room.notify_all();
        }
        let is_full = |queue: &mut Queue<E>| queue.finished.len() >= WINDOW && !queue.abandoned;
        whole
            && !shared
                .room
                .wait_while(queue, is_full)
                .unwrap_or_else(PoisonError::into_inner)
                .abandoned
    }
}

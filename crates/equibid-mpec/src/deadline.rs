//! When the engine must give up: at its time limit, or when the user says so.

use std::{
    sync::{
        atomic::{AtomicBool, Ordering},
        mpsc::{self, RecvTimeoutError},
    },
    time::{Duration, Instant},
};

/// How often a solver that cannot be interrupted is looked in on.
const GLANCE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub struct Deadline<'a> {
    began: Instant,
    limit: Duration,
    stop: &'a AtomicBool,
}

impl<'a> Deadline<'a> {
    pub fn after(limit: Duration, stop: &'a AtomicBool) -> Self {
        Self { began: Instant::now(), limit, stop }
    }

    /// The seconds that are left.
    pub fn left(&self) -> f64 {
        let is_stopped = self.stop.load(Ordering::Relaxed);
        if is_stopped { 0.0 } else { self.limit.saturating_sub(self.began.elapsed()).as_secs_f64() }
    }

    pub fn has_passed(&self) -> bool {
        self.left() == 0.0
    }

    /// Does `work` on a thread of its own, and leaves it behind if the deadline passes first. The
    /// solvers take a time limit, but keep it loosely, and cannot be told to stop.
    pub fn wait_for<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new().spawn(move || _ = sender.send(work())).ok()?;
        loop {
            match receiver.recv_timeout(GLANCE) {
                Err(RecvTimeoutError::Timeout) if !self.has_passed() => {}
                result => return result.ok(),
            }
        }
    }
}

//! Work that leaves the GIL free, and that Ctrl-C can end.

use std::{
    sync::atomic::{AtomicBool, Ordering},
    thread,
    time::Duration,
};

use pyo3::prelude::*;

use crate::errors::input_error;

/// How often Python is asked whether Ctrl-C was pressed.
const SIGNAL_CHECKS: Duration = Duration::from_millis(50);

/// Does `work` without the GIL. Ctrl-C sets `stop`, waits for it to end, and is then raised.
pub fn interruptibly<T: Send>(
    py: Python,
    stop: &AtomicBool,
    work: impl FnOnce() -> anyhow::Result<T> + Send,
) -> PyResult<T> {
    let caller = thread::current();
    let done = AtomicBool::new(false);
    py.detach(|| {
        thread::scope(|scope| {
            let worker = scope.spawn(|| {
                let result = work();
                done.store(true, Ordering::Release);
                caller.unpark();
                result
            });
            while !done.load(Ordering::Acquire) && !worker.is_finished() {
                thread::park_timeout(SIGNAL_CHECKS);
                Python::attach(|py| py.check_signals())
                    .inspect_err(|_| stop.store(true, Ordering::Relaxed))?;
            }
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            result.map_err(input_error)
        })
    })
}

//! What a format of results must do.

use equibid_files::{Panic, without_panic};
use equibid_study::Record;

use crate::failure::Failure;

/// One format of results.
pub trait Format: Send {
    fn write(&mut self, record: &Record) -> Result<(), Failure>;

    /// What the user should know of the records so far.
    fn warning(&self) -> Option<String> {
        None
    }

    /// Completes the file. `partial` is a sentence if the run was interrupted.
    fn finish(self: Box<Self>, partial: Option<&str>) -> Result<(), Failure>;
}

/// Text is handed to the system in pieces of this size.
pub const BUFFER_BYTES: usize = 1 << 16;

/// A format whose library panics when its temporary files cannot be written.
pub struct Guarded<F>(Box<F>);

/// Does `work`, and turns a panic of the library into a failure.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    without_panic(work).unwrap_or_else(|Panic { message }| {
        // The system's own words stand in the message, between quotes.
        let cause = message.rsplit('"').nth(1).unwrap_or(&message);
        Err(Failure::Panicked(cause.into()))
    })
}

impl<F> Guarded<F> {
    pub fn new(create: impl FnOnce() -> Result<F, Failure>) -> Result<Self, Failure> {
        guarded(create).map(|format| Self(Box::new(format)))
    }
}

impl<F: Format> Format for Guarded<F> {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        guarded(|| self.0.write(record))
    }

    fn warning(&self) -> Option<String> {
        self.0.warning()
    }

    fn finish(self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        guarded(|| self.0.finish(partial))
    }
}

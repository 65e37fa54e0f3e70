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

/// Does `work`, and turns a panic into a failure. The library of workbooks panics when its temporary
/// files cannot be written.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    without_panic(work).unwrap_or_else(|Panic { message }| {
        // The system's own words stand in the message, between quotes.
        let cause = message.rsplit('"').nth(1).unwrap_or(&message);
        Err(Failure::Panicked(cause.into()))
    })
}

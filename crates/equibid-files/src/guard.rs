//! Calls into libraries that panic where they should fail: on a damaged file, or a full disk.

use std::{
    cell::Cell,
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

thread_local! {
    static IS_GUARDED: Cell<bool> = const { Cell::new(false) };
}

/// A panic that was caught.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Panic {
    /// What it said, or nothing if that was no formatted text.
    pub message: String,
}

/// Does `work`. A panic in it prints nothing, and comes back as an error.
///
/// # Errors
/// If `work` panics.
pub fn without_panic<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_GUARDED.get() {
                usual(panic);
            }
        }));
    });
    let before = IS_GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_GUARDED.set(before);
    result.map_err(|payload| Panic {
        message: payload.downcast::<String>().map(|text| *text).unwrap_or_default(),
    })
}

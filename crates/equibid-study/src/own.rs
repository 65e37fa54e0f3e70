//! The user's own columns beside a case, such as a group or a note.
//!
//! A header that is nearly an input's, a column past the 200th and a text of over 32,767 characters
//! are not carried, and a warning lists them as not read.

use std::sync::Arc;

/// A case's text under each header of the user's own. No header is that of an input or a result.
pub type OwnCells = Arc<[(Arc<str>, String)]>;

//! The user's own columns beside a case, such as a group or a note.

use std::sync::Arc;

/// A case's text under each header of the user's own. No header is that of an input or a result.
pub type OwnCells = Arc<[(Arc<str>, String)]>;

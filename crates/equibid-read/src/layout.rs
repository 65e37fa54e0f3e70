//! What every layout of cases is given, and must do.

use std::path::PathBuf;

use equibid_market::Mechanism;
use equibid_study::{Entry, Selection};

/// How a file is read. Start from [`ReadOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Overrides the file's mechanism.
    pub mechanism: Option<Mechanism>,
    /// The cases to take. Default: all, or those from `L16` to `K16` of a LINGO workbook.
    pub cases: Option<Selection>,
    /// The sheet that holds case rows, for a workbook that has several.
    pub sheet: Option<String>,
    /// The workbook whose `OUT_WNN` is matched to the cases, for a comparison. It may be the same.
    pub recorded: Option<PathBuf>,
}

/// An error here is a problem with the whole file, without the file's name.
pub type Entries<'a> = Box<dyn Iterator<Item = Result<Entry, String>> + Send + 'a>;

/// A file in one layout. It is read once to check and measure it, and again to solve it.
pub trait Layout: Send + Sync {
    fn entries(&self) -> Result<Entries<'_>, String>;

    /// What the user should know of the file as a whole.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

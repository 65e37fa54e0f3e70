//! What every layout of cases is given, and must do.

use std::path::PathBuf;

use equibid_files::Spelling;
use equibid_market::Mechanism;
use equibid_study::{Entry, Selection};

use crate::{error::Result, import_notes::ImportNote};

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
    /// The workbook whose `OUT_WNN` is matched to the cases, for a comparison. It may be the
    /// file of the cases, and results beside its case rows then serve if it has no such sheet.
    pub recorded: Option<PathBuf>,
    /// Whether a workbook of results gives the offers that its `GENERATORS` starts from, and not
    /// the final ones. No part of the stable interface.
    #[doc(hidden)]
    pub from_the_start: bool,
    /// How messages write these options. No part of the stable interface.
    #[doc(hidden)]
    pub spelling: Spelling,
}

/// An error here is a problem with the whole file, without the file's name.
pub type Entries<'a> = Box<dyn Iterator<Item = Result<Entry>> + Send + 'a>;

/// A file in one layout. It is read once to check and measure it, and again to solve it.
pub trait Layout: Send + Sync {
    fn entries(&self) -> Result<Entries<'_>>;

    /// Whether its entries have the recorded results that stand beside them.
    fn has_recorded(&self) -> bool {
        false
    }

    /// Gives `visit` every entry, and returns what the user should know of the file as a whole.
    fn survey(&self, visit: &mut dyn FnMut(Entry)) -> Result<Vec<String>> {
        self.entries()?.try_for_each(|entry| entry.map(&mut *visit))?;
        Ok(self.warnings())
    }

    /// The same, for a layout that needs no survey of its own. It is asked after every entry.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// Cases that have all been read already.
pub struct InMemory {
    pub entries: Vec<Entry>,
    pub warnings: Vec<String>,
}

impl Layout for InMemory {
    fn entries(&self) -> Result<Entries<'_>> {
        Ok(Box::new(self.entries.iter().cloned().map(Ok)))
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}

/// The cases of a file, and what else it says.
pub struct Detected {
    pub layout: Box<dyn Layout>,
    pub warnings: Vec<String>,
    /// What `import` assumed and noted, if it made the file.
    pub import_notes: Vec<ImportNote>,
}

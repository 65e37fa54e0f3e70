//! Why a file cannot be written.

use std::{
    io,
    path::{Path, PathBuf},
};

use equibid_files::{FileError, is_in_use};

/// Why a file cannot be written. The message follows the file's name, which [`Failure::of`] adds.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant is")]
pub enum Failure {
    // The path.
    #[error("it is the input {}, which is never overwritten", .0.display())]
    IsInput(PathBuf),
    #[error("its draft would be the input {}, which is never overwritten", .0.display())]
    DraftIsInput(PathBuf),
    #[error("it cannot be written: {}", .0.kind())]
    Refused(io::Error),
    #[error(
        "another program, such as Excel, has it open; close it there, or choose another name for the output"
    )]
    InUse,
    #[error("another program has its draft {} open; close it there, and try again", .0.display())]
    DraftInUse(PathBuf),
    #[error("it cannot be written: it is read-only")]
    ReadOnly,
    #[error("it cannot be written: it is not a file")]
    NotAFile,
    #[error("it cannot be written: there is no folder {}", .0.display())]
    NoFolder(PathBuf),
    #[error("it cannot be replaced ({cause}); the results are in {}", kept.display())]
    NotReplaced { cause: io::Error, kept: PathBuf },
    #[error(
        "another program, such as Excel, opened it during the run, so it was not replaced; the results are in {}",
        kept.display()
    )]
    OpenedMeanwhile { kept: PathBuf },

    // The format.
    #[error("results can be written as .xlsx, .csv, .jsonl, .html, .pdf, .svg or .tex")]
    NoFormatOfResults,
    #[error(transparent)]
    Presentation(#[from] equibid_study::SettingError),
    #[error("cases can be written as .xlsx, .csv, .tsv, .json or .jsonl")]
    NoFormatOfCases,
    #[error("a study is written as .xlsx")]
    NoFormatOfStudy,

    #[error(
        "a LaTeX table has at most {most} {what}, and this would have {count}; \
         choose fewer, or write .csv"
    )]
    TooLargeTable { what: &'static str, count: usize, most: usize },

    // Cases that a workbook's layout cannot hold.
    #[error("the cases need more columns than a sheet has; use .csv or .jsonl")]
    TooManyColumns,
    #[error(
        "a firm's availability or its plants need more room than a cell has; use .csv or .jsonl"
    )]
    TooManyPlants,
    #[error("a network needs more room than a cell has; use .csv, .jsonl or the one-market layout")]
    TooLargeNetwork,
    #[error("a plant with an availability has no name that tells it from the others; give it one")]
    NoHeading,
    #[error("the one-market layout holds a single case")]
    SeveralMarkets,
    #[error(
        "LINGO's layout holds two firms and two scenarios, without capacities, plants or \
         contracts, and no network, availability or price_cap"
    )]
    BeyondLingo,

    // An earlier run of a sweep.
    #[error("{} is left from a run that did not end", .0.display())]
    UnfinishedRun(PathBuf),
    #[error("only .csv and .jsonl results can be resumed")]
    NotResumable,
    #[error(
        "it cannot be resumed, because it comes from other cases, values, settings or another shard"
    )]
    OtherSweep,
    #[error(
        "it cannot be resumed, because it was made with {name} = {then}, and this run has {now}"
    )]
    OtherSetting { name: String, then: String, now: String },
    #[error("it has columns of another run")]
    OtherColumns,

    // The system and the libraries, in their own words.
    #[error("it cannot be written: {0}")]
    Panicked(String),
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error(transparent)]
    Csv(#[from] csv::Error),
    #[error(transparent)]
    Xlsx(#[from] rust_xlsxwriter::XlsxError),
    #[error(transparent)]
    Page(#[from] equibid_report::PageError),
}

impl Failure {
    /// Why the system refused to open a file for writing.
    pub(crate) fn refused(error: io::Error) -> Self {
        if is_in_use(&error) { Self::InUse } else { Self::Refused(error) }
    }

    /// The failure as an error of the file at `path`.
    pub fn of(self, path: &Path) -> FileError {
        FileError::new(path, self)
    }
}

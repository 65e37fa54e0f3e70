//! Why a file, or one case in it, cannot be read.
//!
//! Each part of the reader has its own list of causes, with their wording. A [`ReadError`] is one
//! of them and its place. It becomes text only as it leaves the crate, in [`ReadError::message`].

mod format;
mod json;
mod layout;
mod load;
mod table;
mod value;

use equibid_files::{Hint, Spelling};
use equibid_market::{CaseError, UnknownMechanism};

pub use self::{
    format::FormatError, json::JsonError, layout::LayoutError, load::LoadError, table::TableError,
    value::BadValue,
};

pub type Result<T, E = ReadError> = std::result::Result<T, E>;

/// A cause and its place.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "a cause is described by its message")]
pub enum ReadError {
    #[error(transparent)]
    Format(#[from] FormatError),
    #[error(transparent)]
    Layout(#[from] LayoutError),
    #[error(transparent)]
    Table(#[from] TableError),
    #[error(transparent)]
    Json(#[from] JsonError),

    #[error(transparent)]
    Load(#[from] LoadError),

    #[error(transparent)]
    Case(#[from] CaseError),
    #[error(transparent)]
    Mechanism(#[from] UnknownMechanism),
    /// `subject` names a value and its place: "Firms!B3: alpha of firm 2".
    #[error("{subject} {problem}")]
    Value { subject: String, problem: BadValue },
    /// `context` says where the cause lies, and ends with its own punctuation.
    #[error("{context}{cause}")]
    Within { context: String, cause: Box<Self> },
    /// An error in a LINGO workbook, with a sentence on the headers that are out of place.
    #[error("{cause}. {moved}")]
    HeadersMoved { cause: Box<Self>, moved: String },
    /// A header that does not tell which column a field is.
    #[error("{problem}")]
    UnclearField { problem: String, field: &'static str },
    /// An error in a cell of a list, whose row may be left out.
    #[error("{cause}")]
    InCell { cause: Box<Self>, row: u32, column: u32 },
    /// A sentence made elsewhere: a stored result's error, or a warning that counts as one.
    #[error("{0}")]
    Worded(String),
}

impl BadValue {
    /// The error of the value that `subject` names.
    pub fn of(self, subject: impl Into<String>) -> ReadError {
        ReadError::Value { subject: subject.into(), problem: self }
    }
}

impl ReadError {
    /// An error with a file, a line or a cell in front of it.
    pub fn at(place: impl std::fmt::Display, cause: impl Into<Self>) -> Self {
        cause.into().after(format!("{place}: "))
    }

    /// The error, after words that lead up to it.
    pub fn after(self, context: impl Into<String>) -> Self {
        Self::Within { context: context.into(), cause: Box::new(self) }
    }

    /// The error, as one in the cell of a list at this row and column.
    pub(crate) fn in_cell(self, (row, column): (u32, u32)) -> Self {
        Self::InCell { cause: Box::new(self), row, column }
    }

    /// The field that an error over columns is about.
    pub fn unclear_field(&self) -> Option<&'static str> {
        match self {
            Self::Within { cause, .. } => cause.unclear_field(),
            Self::UnclearField { field, .. } => Some(field),
            _ => None,
        }
    }

    /// What the user reads: the error, and the option that would mend it if there is one.
    pub fn message(&self, spelling: Spelling) -> String {
        match self {
            Self::Within { context, cause } => format!("{context}{}", cause.message(spelling)),
            Self::HeadersMoved { cause, moved } => format!("{}. {moved}", cause.message(spelling)),
            Self::Layout(LayoutError::SeveralTables { .. }) => {
                format!("{self}; choose one with {}", spelling.of(Hint::Sheet))
            }
            Self::Layout(LayoutError::NoLingoMechanism)
            | Self::Table(TableError::NoMechanism)
            | Self::Json(JsonError::NoMechanism)
            | Self::Value { problem: BadValue::NoMechanism, .. } => {
                format!("{self}, or use {}", spelling.of(Hint::Mechanism))
            }
            _ => self.to_string(),
        }
    }
}

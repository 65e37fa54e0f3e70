//! Plants or load of which no study can be made.

mod cost;
mod formula;
mod matpower;

use equibid_market::MAX_FIRMS;
use equibid_read::lists::ReadError;

pub use self::{cost::BadCost, formula::FormulaError, matpower::MatpowerError};

pub type Result<T, E = ImportError> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum ImportError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Matpower(#[from] MatpowerError),

    #[error("a formula is given for {field}, which is no field; the fields are {fields}")]
    UnknownField { field: String, fields: String },
    #[error("{0} is given twice")]
    Repeated(String),
    #[error("{field} is given, but there is no table of {table}")]
    NoTableFor { field: String, table: &'static str },
    #[error("{0} is no table; the tables are {tables}", tables = crate::fields::TABLES.join(", "))]
    UnknownTable(String),
    #[error(
        "{0} is no condition; write a header or a formula, then = or != and a value, or <, <=, > \
         or >= and a number"
    )]
    BadCondition(String),
    #[error("no table has the headers in the condition {text}{headers}")]
    IdleCondition { text: String, headers: String },
    #[error("none of its plants is in service")]
    NoPlants,

    #[error(
        "owners by area are for a MATPOWER case; in a table, head the column of areas \
         \"owner\""
    )]
    AreasInTable,
    #[error(
        "its plants have {0} owners, and the limit is {MAX_FIRMS} firms; group them under \
         fewer"
    )]
    TooManyOwners(usize),
    #[error("it has no load, and no total capacity to guess one from; give a table of load")]
    NoLoad,
    #[error("it lists no buses, so its network needs a table of buses")]
    NoBuses,
    #[error("no load is above 0")]
    NoPositiveLoad,
    #[error("it is a table of availability, which needs a table of load for the same periods")]
    AvailabilityAlone,
    #[error("it is a table of actual availability, which needs a table of the forecast too")]
    NoForecast,
    #[error("its capacities are in {own}, and those before it in {first}; they must have one unit")]
    UnitsDiffer { own: String, first: String },
}

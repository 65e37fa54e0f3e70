//! A MATPOWER case that cannot be read.

use super::cost::BadCost;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MatpowerError {
    #[error(
        "line {line}: the file computes its data ({text}), and only plain numbers are read. \
         Load it in MATPOWER, and write it out with savecase"
    )]
    Computed { line: usize, text: String },
    #[error("line {line}: a bracket is never closed")]
    OpenBracket { line: usize },
    #[error("it has no matrix {0}, which a MATPOWER case with costs has")]
    NoMatrix(&'static str),
    #[error("line {line}: this row of {name} has {count} numbers, and needs {needed}")]
    RowLength { line: usize, name: &'static str, count: usize, needed: usize },
    #[error(
        "gencost has {costs} rows, for {generators} generators; it must have as many rows as gen, \
         or twice as many"
    )]
    CostRows { costs: usize, generators: usize },
    #[error("line {line}: the bus's load is not a finite number")]
    BadLoad { line: usize },
    #[error("line {line}: the status or the Pmax of generator {number} is not a number")]
    BadGenerator { line: usize, number: usize },
    #[error("it has no matrix branch, and so no network")]
    NoBranches,
    #[error("line {line}: the status or the rateA of branch {number} is not a number")]
    BadBranch { line: usize, number: usize },
    #[error("line {line}: generator {number} is at bus {bus}, which is not listed")]
    UnknownBus { line: usize, number: usize, bus: f64 },
    #[error("line {line}: the cost of generator {number} {problem}")]
    Cost { line: usize, number: usize, problem: BadCost },
}

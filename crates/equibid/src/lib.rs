//! Proven equilibria of electricity markets under two settlements and stochastic settlement.
//!
//! Generators offer linear supply curves, and an operator clears them against uncertain demand
//! `p = Y_s − Z·C`. Offers are an *equilibrium* when a proven bound shows that no firm can gain
//! more than a tolerance by changing its own.
//!
//! # One case
//!
//! ```
//! use equibid::{Case, Firm, Mechanism, Scenario, Settings, Status};
//!
//! let demand = vec![Scenario::new(0.5, 100.0), Scenario::new(0.5, 150.0)];
//! let firms = vec![Firm::new(50.0, 1.0, 0.5); 2];
//! let case = Case::new(Mechanism::TwoSettlement, 1.0, demand, firms);
//!
//! let solution = equibid::solve(&case, &Settings::default())?;
//! assert_eq!(solution.status, Status::Equilibrium);
//! assert!((solution.outcome.forward_price() - 84.307033).abs() < 1e-6);
//!
//! // Offering true costs is no equilibrium, and `check` says who would move.
//! let truthful = equibid::check(&case, &Settings::default())?;
//! let (_firm, better) = truthful.deviation();
//! assert_eq!(truthful.status, Status::NotAnEquilibrium);
//! assert!(better.gain > 40.0);
//! # Ok::<(), equibid::Error>(())
//! ```
//!
//! # Files
//!
//! ```
//! use equibid::{Mechanism, ReadOptions, Settings, Task};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let (input, output) = (folder.path().join("cases.jsonl"), folder.path().join("results.xlsx"));
//! equibid::write_cases(&input, &equibid::example("duopoly").unwrap().cases())?;
//!
//! let mut settings = Settings::default();
//! settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
//! let entries = equibid::read(&input, &ReadOptions::default())?;
//! let records = equibid::run(Task::Solve, entries, &settings)?;
//! for record in &records {
//!     println!("{}: {}", record.label(), record.status());
//! }
//! equibid::write(&output, &records)?;
//! # Ok::<(), equibid::Error>(())
//! ```
//!
//! # A sweep
//!
//! ```
//! use equibid::{Entry, Mechanism, Settings, Shard, Sweep, Task};
//!
//! let case = equibid::example("symmetric").unwrap().cases().remove(0);
//! let sweep = Sweep::new(vec!["b=1,3".parse()?])?;
//! let mut settings = Settings::default();
//! settings.mechanisms = vec![Mechanism::TwoSettlement, Mechanism::Stochastic];
//!
//! let points = sweep.entries(vec![Entry::new(1, case)], Shard::default());
//! let records = equibid::run(Task::Solve, points, &settings)?;
//! let gains: Vec<_> = records.iter().filter_map(|record| record.versus()).collect();
//! // Stochastic settlement wins while the operator's b is below 2.19.
//! assert!(gains[0].welfare > 0.0 && gains[1].welfare < 0.0);
//! # Ok::<(), equibid::Error>(())
//! ```
//!
//! What this crate documents is Equibid's stable interface. The `equibid-*` crates behind it may
//! change in any release.

#[doc(hidden)]
pub mod cli;
mod examples;

use std::path::Path;

pub use equibid_files::FileError;
pub use equibid_game::{BestResponse, Fragility, Method, Optimality, Solution, Status, Step, Turn};
pub use equibid_market::{
    Case, CaseError, Economics, Field, Firm, Market, Mechanism, Offer, Outcome, Scenario,
    UnknownMechanism, closed_form,
};
pub use equibid_mpec::ModelFormat;
pub use equibid_read::ReadOptions;
use equibid_read::Source;
use equibid_study::Batch;
use equibid_study::Shape;
pub use equibid_study::{
    Axis, Comparison, CrossCheck, Difference, Ending, EngineKind, Entry, Limits, Point, Record,
    Recorded, Selection, SettingError, Settings, Shard, Solved, Sweep, Task, Verdict, Versus,
};
use equibid_write::Output;
pub use equibid_write::to_json;
pub use examples::{EXAMPLES, Example, example};

/// Bad input. How a search ended is no error, but a [`Status`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A number in a case is out of range.
    #[error(transparent)]
    Case(#[from] CaseError),
    /// A setting is out of range.
    #[error(transparent)]
    Setting(#[from] SettingError),
    /// A file cannot be read or written.
    #[error(transparent)]
    File(#[from] FileError),
}

fn one(task: Task, case: &Case, settings: &Settings) -> Result<Solution, Error> {
    settings.validate()?;
    Ok(task.on_case(case.clone(), None, &Limits::default(), settings)?.solution)
}

/// Seeks an equilibrium of one case, under its own mechanism.
///
/// # Errors
/// If the case or a setting is out of range.
pub fn solve(case: &Case, settings: &Settings) -> Result<Solution, Error> {
    one(Task::Solve, case, settings)
}

/// Clears one case at its own offers, and finds each firm's best response and regret.
///
/// # Errors
/// If the case or a setting is out of range.
pub fn check(case: &Case, settings: &Settings) -> Result<Solution, Error> {
    one(Task::Check, case, settings)
}

/// The MPEC of one firm, counted from 0, while its rivals keep the case's offers. Of the settings
/// only [`Settings::big_m`] matters.
///
/// ```
/// use equibid::{ModelFormat, Settings};
///
/// let case = &equibid::example("duopoly").unwrap().cases()[0];
/// let model = equibid::export(case, 0, ModelFormat::Lp, &Settings::default())?;
/// assert!(model.contains("Maximize"));
/// # Ok::<(), equibid::Error>(())
/// ```
///
/// # Errors
/// If the case or a setting is out of range, or there is no such firm.
pub fn export(
    case: &Case,
    firm: usize,
    format: ModelFormat,
    settings: &Settings,
) -> Result<String, Error> {
    settings.validate()?;
    let market = Market::new(case.clone())?;
    if firm >= case.firms.len() {
        return Err(SettingError::new(format!(
            "there is no firm {}; the case has {}",
            firm.saturating_add(1),
            case.firms.len()
        ))
        .into());
    }
    Ok(equibid_mpec::export(&market, market.starting_offers(), firm, settings.big_m, format))
}

/// Reads a file of cases in any layout. A bad case is an entry with an error, and spoils no other.
///
/// # Errors
/// If the file as a whole cannot be read.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Entry>, Error> {
    Ok(Source::open(path.as_ref(), options)?.entries().collect())
}

/// Does `task` for every entry on all cores, and returns the records in order.
///
/// # Errors
/// If a setting is out of range.
pub fn run(
    task: Task,
    entries: impl IntoIterator<Item = Entry, IntoIter: Send>,
    settings: &Settings,
) -> Result<Vec<Record>, Error> {
    let mut records = Vec::new();
    run_each(task, entries, settings, |record| {
        records.push(record);
        Ok::<_, Error>(())
    })?;
    Ok(records)
}

/// Solves the cases of a LINGO workbook, and judges the results that its `OUT_WNN` records, or
/// that of [`ReadOptions::recorded`]. Each record has a [`Record::comparison`].
///
/// # Errors
/// If a file cannot be read, or a setting is out of range.
pub fn compare(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    settings: &Settings,
) -> Result<Vec<Record>, Error> {
    let mut options = options.clone();
    options.recorded.get_or_insert_with(|| path.as_ref().into());
    run(Task::Compare, read(path, &options)?, settings)
}

/// As [`run`], in constant memory: `sink` gets each record in order, as soon as it is due.
///
/// # Errors
/// If a setting is out of range, or `sink` fails.
pub fn run_each<E: From<SettingError> + Send>(
    task: Task,
    entries: impl IntoIterator<Item = Entry, IntoIter: Send>,
    settings: &Settings,
    sink: impl FnMut(Record) -> Result<(), E> + Send,
) -> Result<Ending, E> {
    Batch { task, settings, without_gaps: false }.run(entries.into_iter(), sink)
}

/// Writes results in the format of the path's extension, whole or not at all.
///
/// # Errors
/// If the extension is unknown, or the file cannot be written.
pub fn write(path: impl AsRef<Path>, records: &[Record]) -> Result<(), Error> {
    let mut output = Output::create(path.as_ref(), &[], &Shape::of(records), None)?;
    records.iter().try_for_each(|record| output.write(record))?;
    Ok(output.finish(Ending::Complete)?)
}

/// Writes cases in the format of the path's extension, for [`read`] or the user to open.
///
/// # Errors
/// If the extension is unknown, or the file cannot be written.
pub fn write_cases(path: impl AsRef<Path>, cases: &[Case]) -> Result<(), Error> {
    Ok(equibid_write::write_cases(path.as_ref(), cases, equibid_write::CaseLayout::Rows)?)
}

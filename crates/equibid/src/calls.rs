//! The functions of the library.

use std::path::Path;

use equibid_files::Spelling;
use equibid_game::Solution;
use equibid_import::ImportOptions;
use equibid_market::{Case, Market, Offer};
use equibid_mpec::ModelFormat;
use equibid_read::{Input, ReadOptions, Source};
use equibid_report::{Conclusion, Presentation};
use equibid_study::{Ending, Entry, Limits, Record, SettingError, Settings, Shape, Task, require};
use equibid_write::Output;

use crate::{error::Error, plan::Plan, wording::word};

fn one(task: Task, case: &Case, settings: &Settings) -> Result<Solution, Error> {
    settings.validate()?;
    require(settings.merge.is_none(), || {
        "a merger has two results; use run, or solve the case that Merger::apply gives".into()
    })?;
    task.admit(case, settings)?;
    let mut solved = task.on_case(case.clone(), &Limits::default(), settings)?;
    word(&mut solved, Spelling::default());
    Ok(solved.solution)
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

/// The one offer of each firm, in the model of `firm`. A mix takes the place of a firm's offer.
fn offers_against(market: &Market, firm: usize) -> Result<Vec<Offer>, SettingError> {
    let mut offers = market.starting_offers().to_vec();
    for rival in market.players().filter(|&rival| rival != firm) {
        let drawn = market.firms()[rival].mix.iter().filter(|chance| chance.probability > 0.0);
        let drawn: Vec<_> = drawn.map(|chance| market.admit(chance.offer)).collect();
        require(drawn.iter().all(|offer| *offer == drawn[0]), || {
            format!(
                "firm {} has a mix of {} offers, but a model holds one offer for each rival; \
                 check gives firm {}'s best response to the mix",
                rival + 1,
                drawn.len(),
                firm + 1
            )
        })?;
        offers[rival] = drawn.first().copied().unwrap_or(offers[rival]);
    }
    Ok(offers)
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
/// If the case or a setting is out of range, or there is no such firm, or it is a price taker.
/// Also if a rival mixes between offers, or a network cannot be cleared at the case's offers.
pub fn export(
    case: &Case,
    firm: usize,
    format: ModelFormat,
    settings: &Settings,
) -> Result<String, Error> {
    settings.validate()?;
    let market = Market::new(case.clone())?;
    let (number, count) = (firm.saturating_add(1), case.firms.len());
    require(firm < count, || format!("there is no firm {number}; the case has {count}"))?;
    require(case.firms[firm].is_player(), || {
        format!("firm {number} is a price taker, and has no offer to choose")
    })?;
    let offers = offers_against(&market, firm)?;
    let model = equibid_mpec::export(&market, &offers, firm, settings.big_m, format);
    let fault = "the network cannot be cleared at the case's offers, so no model can be written";
    model.ok_or_else(|| SettingError::new(fault.to_owned()).into())
}

/// Reads a file of cases in any layout. A bad case is an entry with an error, and spoils no other.
/// A file of results gives their final offers and mixes. The first entry also has the warnings
/// about the file as a whole. `-` is standard input.
///
/// # Errors
/// If the file as a whole cannot be read.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Vec<Entry>, Error> {
    let source = Source::open(path.as_ref(), options)?;
    let mut entries: Vec<_> = source.entries().collect();
    if let Some(first) = entries.first_mut() {
        first.warnings.extend(source.warnings());
    }
    Ok(entries)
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

/// Solves the cases of a file, and judges the results that it records: in `OUT_WNN`, or beside its
/// case rows. [`ReadOptions::recorded`] may name another workbook. Each record has a
/// [`Record::comparison`].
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
    Plan::new(task, settings.clone()).run(entries.into_iter(), sink)
}

/// What some results conclude, in sentences: which design is better, and a series' totals.
pub fn conclusion(records: &[Record]) -> Vec<String> {
    Conclusion::of(records).sentences(Spelling::default())
}

/// Makes the workbook `output` from a table of plants or a MATPOWER case, and a table of load.
/// Returns sentences on what was assumed and what was left out.
///
/// # Errors
/// If an option is out of range, or a file cannot be read or written.
pub fn import(
    fleet: impl AsRef<Path>,
    load: Option<&Path>,
    output: impl AsRef<Path>,
    options: &ImportOptions,
) -> Result<Vec<String>, Error> {
    let file = |path: &Path| Input::File(path.into());
    crate::importing::import(file(fleet.as_ref()), load.map(file), output.as_ref(), options)
}

/// Writes results in the format of the path's extension, whole or not at all.
///
/// # Errors
/// If the extension is unknown, or the file cannot be written.
pub fn write(path: impl AsRef<Path>, records: &[Record]) -> Result<(), Error> {
    write_with(path, records, &Presentation::default())
}

/// As [`write()`], with the keys and the labels of a figure, a LaTeX table or a report.
///
/// # Errors
/// As [`write()`], or if the results lack a key that is asked for.
pub fn write_with(
    path: impl AsRef<Path>,
    records: &[Record],
    presentation: &Presentation,
) -> Result<(), Error> {
    let shape = Shape::of(records);
    let mut output = Output::create(path.as_ref(), &[], &shape, Spelling::default(), presentation)?;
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

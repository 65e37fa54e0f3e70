//! Makes a study from other people's tables, and notes all that it has to assume.
//!
//! # How the types work together
//!
//! [`import`] reads a `Fleet` from a table of plants or a MATPOWER case, as its [`ImportOptions`]
//! say. `Given` opens every table, with the sheet, the formulas and the conditions that the user
//! gives for it. The fleet and its network make a template of a case, and the periods of load and
//! availability make that a [`Study`], whose `sense` is checked last.
//!
//! The rows of a table are read by [`equibid_read::lists`], as those of a study's own sheets are.
//! Nothing that reads or solves a case depends on this crate.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod condition;
mod error;
mod fields;
mod fleet;
mod formula;
mod given;
mod matpower;
mod network;
mod options;
mod plant_table;
mod pypsa;
mod sense;
mod series;
mod template;

use equibid_files::FileError;
use equibid_read::{Input, lists::load::megawatts};
use equibid_study::load::{Study, system_order, time_mean};

pub use self::options::{ImportOptions, Owners};
use self::{fleet::Fleet, given::Given};

/// The study of a table of plants, a MATPOWER case or a folder of PyPSA's, and a table of load. The
/// options are valid.
///
/// # Errors
/// If a file cannot be read, or holds what Equibid cannot model.
pub fn import(
    mut plants: Input,
    mut load: Option<Input>,
    options: &ImportOptions,
) -> Result<Study, FileError> {
    let (options, mut notes) = (&mut options.clone(), Vec::new());
    if let Input::File(path) = &mut plants
        && path.is_dir()
    {
        notes = pypsa::open(path, &mut load, options)?;
        path.push("generators.csv");
    }
    let path = plants.path();
    let in_fleet = |problem| FileError::new(&path, problem);
    let given = Given::new(options).map_err(in_fleet)?;
    series::check_tables(load.is_some(), options)?;
    let mut fleet = Fleet::read(plants, &given)?;
    fleet.notes.extend(notes);
    options.more_plants.iter().try_for_each(|more| fleet.add_table(more, &given))?;
    let mut template = fleet.template(&path, &given)?;
    let periods = match load {
        Some(input) => fleet.read_series(input, &given, &mut template.firms)?,
        None => fleet.assume_loads(system_order(&template.firms).capacity()).map_err(in_fleet)?,
    };
    given.check_used().map_err(in_fleet)?;
    let unit = megawatts(fleet.capacity_heading.as_deref());
    let mut study = fleet.study(template, periods, options);
    study.notes.extend(template::notes(&study));
    study.notes.extend(sense::check(&study, unit, options.spelling));
    Ok(study)
}

/// Sentences on the size of a study, on what was assumed, and on what was noticed or left out.
pub fn describe(study: &Study) -> Vec<String> {
    let firms = &study.template.firms;
    let plants = || firms.iter().flat_map(|firm| &firm.plants);
    let capacity: f64 = plants().map(|plant| plant.capacity.unwrap_or(f64::INFINITY)).sum();
    let mean_load = time_mean(&study.periods, |period| period.load);
    let mut size = format!(
        "Plants: {}. Firms: {}. Capacity: {}. Periods: {}. Mean load: {}.",
        plants().count(),
        firms.len(),
        capacity as f32,
        study.periods.len(),
        mean_load as f32
    );
    let (buses, lines) = (study.template.buses.len(), study.template.lines.len());
    if buses > 0 {
        size += &format!(" Buses: {buses}. Lines: {lines}.");
    }
    let assumed = study.assumptions.iter().map(|(_, sentence)| format!("Assumed: {sentence}"));
    [size].into_iter().chain(assumed).chain(study.notes.iter().cloned()).collect()
}

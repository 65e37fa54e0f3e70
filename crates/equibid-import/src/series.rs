//! The periods of an import: its table of load, and its tables of availability.

use std::path::Path;

use equibid_files::FileError;
use equibid_market::Firm;
use equibid_read::{
    Input,
    lists::{
        self,
        load::{self, LoadOrigin, Notes, PlantNames, Snapshots, Table},
    },
};
use equibid_study::load::Period;

use crate::{Fleet, ImportOptions, error::ImportError, fields, given::Given};

/// The times that PyPSA keeps beside a table, if there are any.
fn snapshots_beside(input: &Input) -> Result<Option<Snapshots>, FileError> {
    let Input::File(table) = input else { return Ok(None) };
    let path = table.with_file_name("snapshots.csv");
    let read =
        || Snapshots::read(&lists::open(Input::File(path.clone()), load::TIMES, None, None)?.0);
    path.is_file().then(read).transpose().map_err(|problem| FileError::new(&path, problem))
}

impl Fleet {
    fn note(&mut self, table: &str, of_file: Vec<String>, notes: Notes) {
        let all = notes.understood.into_iter().chain(of_file).chain(notes.warnings);
        self.notes.extend(all.map(|note| format!("In the table of {table}: {note}")));
    }

    /// Gives the periods their availability. A plant that gets one is offered at cost, and has its
    /// whole capacity, since in PyPSA such a table stands in place of its `p_max_pu`.
    fn read_availability(
        &mut self,
        loads: &mut load::Loads,
        firms: &mut [Firm],
        given: &Given,
    ) -> Result<(), FileError> {
        let mut whole = firms.to_vec();
        for plant in whole.iter_mut().flat_map(|firm| &mut firm.plants) {
            let derated = self.derated.iter().find(|(listed, _)| listed == plant);
            plant.capacity = plant.capacity.map(|own| own / derated.map_or(1.0, |own| own.1));
        }
        let names = PlantNames::new(&whole, &self.names, self.capacity_heading.as_deref());
        for (table, input) in given.options.tables_of_availability() {
            let (snapshots, kind) = (snapshots_beside(&input)?, table.kind());
            let name = fields::table(kind.sheet).unwrap_or_default();
            given.read((name, kind), input, Some(&names), |list, of_file| {
                let (origin, snapshots) = (LoadOrigin::Import, snapshots.as_ref());
                let notes = loads.add_availability(table, list, &names, origin, snapshots)?;
                self.note(&kind.sheet.to_lowercase(), of_file, notes);
                Ok(())
            })?;
        }
        let variable = &loads.periods[0].availability;
        let mut is_restored = false;
        for own in variable {
            let (plant, whole) = (&mut firms[own.firm].plants[own.plant], &whole[own.firm]);
            is_restored |= *plant != whole.plants[own.plant];
            *plant = whole.plants[own.plant].clone().offered_at_cost();
        }
        self.notes.push(format!(
            "The plants with an availability ({}) are at_cost, so their owners cannot withhold \
             them. The load must not be net of their output.{}",
            variable.len(),
            if is_restored { " Their capacity is not multiplied by p_max_pu." } else { "" }
        ));
        Ok(())
    }

    /// The periods of a table of load, with any availability that is `given`.
    pub fn read_series(
        &mut self,
        input: Input,
        given: &Given,
        firms: &mut [Firm],
    ) -> Result<Vec<Period>, FileError> {
        let (path, has_availability) = (input.path(), given.options.has_availability());
        let is_dated = has_availability || given.options.shares.is_some();
        let snapshots = if is_dated { snapshots_beside(&input)? } else { None };
        let (mut loads, of_file) =
            given.read(("load", load::KIND), input, None, |list, of_file| {
                Ok((load::read(list, LoadOrigin::Import, snapshots.as_ref())?, of_file))
            })?;
        if has_availability {
            self.read_availability(&mut loads, firms, given)?;
        }
        let fitted = loads.fit(firms, self.capacity_heading.as_deref());
        fitted.map_err(|problem| FileError::new(&path, problem))?;
        if loads.periods.iter().all(|period| period.load <= 0.0) {
            return Err(FileError::new(&path, ImportError::NoPositiveLoad));
        }
        self.note("load", of_file, loads.notes);
        Ok(loads.periods)
    }
}

/// Refuses a table of availability that lacks the table it goes with.
pub fn check_tables(has_load: bool, options: &ImportOptions) -> Result<(), FileError> {
    let refuse = |path: &Path, problem| Err(FileError::new(path, problem));
    match options.tables_of_availability().next() {
        Some((Table::Actual, input)) => refuse(&input.path(), ImportError::NoForecast),
        Some((_, input)) if !has_load => refuse(&input.path(), ImportError::AvailabilityAlone),
        _ => Ok(()),
    }
}

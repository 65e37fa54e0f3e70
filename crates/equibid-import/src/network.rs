//! The network of an import: from tables, or from a MATPOWER case.

use std::path::{Path, PathBuf};

use equibid_files::FileError;
use equibid_market::{Case, CaseError, Field, network::Line};
use equibid_read::{
    Input,
    lists::{
        self, BadValue, List, ListKind, Network, ReadError, StatedBus,
        network::{self, BUSES, LINES, NetworkList},
    },
};

use crate::{
    ImportOptions,
    error::ImportError,
    matpower::{branches, matlab::Script},
    options::input,
};

/// Buses or lines, and where they came from.
struct Sourced<T> {
    path: PathBuf,
    items: Vec<T>,
    /// The place of a field of the item at an index.
    place: Box<dyn Fn(usize, Field) -> String>,
}

impl<T: Clone + 'static> Sourced<T> {
    fn of_table(
        input: Input,
        kind: ListKind,
        read: fn(List) -> Result<NetworkList<T>, ReadError>,
        notes: &mut Vec<String>,
    ) -> Result<Self, FileError> {
        let path = input.path();
        let in_file = |problem: ReadError| FileError::new(&path, problem);
        let (list, warnings) = lists::open(input, kind, None).map_err(in_file)?;
        let table = read(list).map_err(in_file)?;
        let items = table.items.iter().map(|(_, item)| item.clone().map_err(in_file));
        let items = items.collect::<Result<_, _>>()?;
        let what = kind.sheet.to_lowercase();
        notes.push(format!("Read from the table of {what}: {}.", table.list.understood()));
        let warnings = warnings.iter().chain(&table.warnings);
        notes.extend(warnings.map(|warning| format!("In the table of {what}: {warning}")));
        Ok(Self { path, items, place: Box::new(move |at, field| table.place(at, field)) })
    }

    fn of_case(path: &Path, placed: branches::WithLines<T>) -> Self {
        let (lines, items): (Vec<usize>, _) = placed.into_iter().unzip();
        let place = Box::new(move |at: usize, _| format!("line {}", lines[at]));
        Self { path: path.into(), items, place }
    }

    /// An error in the item at an index.
    fn error(&self, at: usize, error: &CaseError) -> FileError {
        FileError::new(&self.path, format!("{}: {error}", (self.place)(at, error.field)))
    }
}

pub struct Imported {
    buses: Sourced<StatedBus>,
    lines: Sourced<Line>,
}

impl Imported {
    /// `script` is the MATPOWER case at `path`, if the fleet is one. It gives what no table does.
    pub fn read(
        path: &Path,
        script: Option<&Script>,
        options: &ImportOptions,
        notes: &mut Vec<String>,
    ) -> Result<Self, FileError> {
        let in_fleet = |problem| FileError::new(path, problem);
        let buses = match (input(options.buses.as_ref(), options.bus_table.as_ref()), script) {
            (Some(input), _) => Sourced::of_table(input, BUSES, network::buses, notes)?,
            (None, Some(script)) => {
                Sourced::of_case(path, branches::buses(script, notes).map_err(in_fleet)?)
            }
            (None, None) => return Err(FileError::new(path, ImportError::NoBuses)),
        };
        if buses.items.is_empty() {
            return Err(FileError::new(&buses.path, ImportError::EmptyBuses));
        }
        if let Some(at) = buses.items.iter().position(|item| !item.bus.intercepts.is_empty()) {
            let subject = format!("{}: Y", (buses.place)(at, Field::BusIntercepts(at)));
            return Err(FileError::new(&buses.path, BadValue::BesideLoad.of(subject)));
        }
        let lines = match (input(options.lines.as_ref(), options.line_table.as_ref()), script) {
            (Some(input), _) => Sourced::of_table(input, LINES, network::lines, notes)?,
            (None, Some(script)) => {
                Sourced::of_case(path, branches::lines(script, notes).map_err(in_fleet)?)
            }
            (None, None) => Sourced::of_case(path, Vec::new()),
        };
        Ok(Self { buses, lines })
    }

    /// The case on this network, and its Z if the buses give their own.
    pub fn under(&self, case: Case) -> Result<(Case, Option<f64>), FileError> {
        let network = Network { buses: self.buses.items.clone(), lines: self.lines.items.clone() };
        let in_file = |problem: BadValue| FileError::new(&self.buses.path, problem.of("buses"));
        let has_slopes = network.slope().is_some();
        let case = network.under(case).map_err(in_file)?;
        let slope = has_slopes.then_some(case.demand_slope);
        Ok((case, slope))
    }

    /// An error with its file and its cell, if it lies in the network.
    pub fn locate(&self, error: &CaseError) -> Option<FileError> {
        match error.field {
            Field::Buses | Field::Scenarios => Some(FileError::new(&self.buses.path, error)),
            Field::Lines => Some(FileError::new(&self.lines.path, error)),
            Field::BusName(at) | Field::BusShare(at) | Field::BusIntercepts(at) => {
                Some(self.buses.error(at, error))
            }
            Field::FromBus(at) | Field::ToBus(at) | Field::Reactance(at) | Field::Limit(at) => {
                Some(self.lines.error(at, error))
            }
            _ => None,
        }
    }
}

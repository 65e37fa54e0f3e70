//! The network of an import: from tables, or from a MATPOWER case.

use std::path::{Path, PathBuf};

use equibid_files::FileError;
use equibid_market::{Case, CaseError, Field, network::Line};

use super::{ImportOptions, branches, matlab::Script, tables};
use crate::{
    error::{BadValue, ImportError, ReadError, Result},
    key::{self, Key},
    network::{Network, StatedBus},
    source::{Columns, Input},
    table::{
        list::List,
        network::{self, BUS, BUS_COLUMNS, BUSES, LINE, LINE_COLUMNS, LINES, Table},
        synonyms::Synonyms,
    },
};

/// Gives the place of a key of an item.
type Placer = Box<dyn Fn(usize, &str) -> String>;

/// Buses or lines, and where they came from.
struct Part<T> {
    path: PathBuf,
    items: Vec<T>,
    place: Placer,
}

impl<T: Clone + 'static> Part<T> {
    fn of_table(
        input: Input,
        (sheet, item): (&str, &str),
        known: &[Synonyms],
        read: fn(List) -> Result<Table<T>>,
        notes: &mut Vec<String>,
    ) -> Result<Self, FileError> {
        let path = input.path();
        let in_file = |problem: ReadError| FileError::new(&path, problem);
        let (list, warnings) = tables::list(input, sheet, known, &[], item).map_err(in_file)?;
        let table = read(list).map_err(in_file)?;
        let items = table
            .rows
            .iter()
            .map(|row| row.item.clone())
            .collect::<Result<_>>()
            .map_err(in_file)?;
        let what = sheet.to_lowercase();
        notes.push(format!("Read from the table of {what}: {}.", table.list.understood(&["case"])));
        notes.extend(
            warnings
                .iter()
                .chain(&table.warnings)
                .map(|warning| format!("In the table of {what}: {warning}")),
        );
        Ok(Self { path, items, place: Box::new(move |at, key| table.place(at, key)) })
    }

    fn of_case(path: &Path, placed: branches::Placed<T>) -> Self {
        let (lines, items): (Vec<_>, _) = placed.into_iter().unzip();
        Self {
            path: path.into(),
            items,
            place: Box::new(move |at, _| format!("line {}", lines[at])),
        }
    }

    fn error(&self, error: &CaseError) -> FileError {
        let place =
            key::within_network(error.field).map(|key| (self.place)(Key::of(error.field).1, key));
        FileError::new(
            &self.path,
            place.map_or(error.to_string(), |place| format!("{place}: {error}")),
        )
    }
}

fn input(file: Option<&PathBuf>, table: Option<&Columns>) -> Option<Input> {
    file.cloned().map(Input::File).or(table.cloned().map(Input::Columns))
}

pub struct Imported {
    buses: Part<StatedBus>,
    lines: Part<Line>,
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
            (Some(input), _) => {
                Part::of_table(input, (BUSES, BUS), BUS_COLUMNS, network::buses, notes)?
            }
            (None, Some(script)) => {
                let buses = branches::buses(script, notes).map_err(in_fleet)?.into_iter();
                Part::of_case(
                    path,
                    buses.map(|(line, bus)| (line, StatedBus { bus, slope: None })).collect(),
                )
            }
            (None, None) => return Err(FileError::new(path, ImportError::NoBuses)),
        };
        if buses.items.is_empty() {
            return Err(FileError::new(&buses.path, ImportError::EmptyBuses));
        }
        if let Some(at) = buses.items.iter().position(|item| !item.bus.intercepts.is_empty()) {
            let subject = format!("{}: Y", (buses.place)(at, "Y"));
            return Err(FileError::new(&buses.path, BadValue::BesideLoad.of(subject)));
        }
        let lines = match (input(options.lines.as_ref(), options.line_table.as_ref()), script) {
            (Some(input), _) => {
                Part::of_table(input, (LINES, LINE), LINE_COLUMNS, network::lines, notes)?
            }
            (None, Some(script)) => {
                Part::of_case(path, branches::lines(script, notes).map_err(in_fleet)?)
            }
            (None, None) => Part::of_case(path, Vec::new()),
        };
        Ok(Self { buses, lines })
    }

    /// Whether the buses give their own Z.
    pub fn has_slopes(&self) -> bool {
        self.buses.items.iter().any(|item| item.slope.is_some())
    }

    /// The case on this network.
    pub fn under(&self, case: Case) -> Result<Case, FileError> {
        let network = Network { buses: self.buses.items.clone(), lines: self.lines.items.clone() };
        network.under(case).map_err(|problem| FileError::new(&self.buses.path, problem.of("buses")))
    }

    /// An error with its file and its cell, if it lies in the network.
    pub fn locate(&self, error: &CaseError) -> Option<FileError> {
        match Key::of(error.field).0 {
            Key::Lines => Some(self.lines.error(error)),
            key if key == Key::Buses || error.field == Field::Scenarios => {
                Some(self.buses.error(error))
            }
            _ => None,
        }
    }
}

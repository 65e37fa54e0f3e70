//! The network of an import: from tables, or from a MATPOWER case.

use std::{collections::HashSet, path::Path, rc::Rc};

use equibid_files::FileError;
use equibid_market::{Case, CaseError, Field, network::Line};
use equibid_read::lists::network::{self, BUSES, LINES, NetworkList};
use equibid_read::lists::{self, BadValue, Network, StatedBus, excerpt};

use crate::error::{ImportError, Result};
use crate::{Fleet, given::Given, matpower::branches, options::input};

/// A bus or a line, with its file and the place there of each field.
struct Sourced<T> {
    item: T,
    path: Rc<Path>,
    place: Box<dyn Fn(Field) -> String>,
}

impl<T: Clone + 'static> Sourced<T> {
    fn of_table(path: &Path, table: NetworkList<T>) -> Result<Vec<Self>> {
        let (table, path) = (Rc::new(table), Rc::<Path>::from(path));
        let sourced = |at: usize| {
            let (table, path) = (table.clone(), path.clone());
            let item = table.items[at].1.clone().map_err(|error| table.list.advised(error))?;
            Ok(Self { item, path, place: Box::new(move |field| table.place(at, field)) })
        };
        (0..table.items.len()).map(sourced).collect()
    }

    fn of_case(path: &Path, placed: branches::WithLines<T>) -> Vec<Self> {
        let place = |line| Box::new(move |_| format!("line {line}"));
        let sourced = |(line, item)| Self { item, path: path.into(), place: place(line) };
        placed.into_iter().map(sourced).collect()
    }

    fn error(&self, field: Field, problem: impl std::fmt::Display) -> FileError {
        FileError::new(&self.path, format!("{}: {problem}", (self.place)(field)))
    }
}

/// How a table was read, and its warnings.
fn notes_on<T>(what: &str, table: &NetworkList<T>, of_file: &[String]) -> Vec<String> {
    let all = of_file.iter().chain(&table.warnings);
    let read = format!("Read from the table of {what}: {}.", table.list.understood());
    [read].into_iter().chain(all.map(|note| format!("In the table of {what}: {note}"))).collect()
}

/// There is at least one bus.
pub struct Imported {
    buses: Vec<Sourced<StatedBus>>,
    lines: Vec<Sourced<Line>>,
}

impl Imported {
    /// The `fleet` at `path` gives what no table does, if it is a MATPOWER case.
    pub fn read(path: &Path, fleet: &mut Fleet, given: &Given) -> Result<Self, FileError> {
        let (Fleet { script, notes, capacity_heading, .. }, options) = (&mut *fleet, given.options);
        let in_fleet = |problem| FileError::new(path, problem);
        let (mut buses, mut lines, mut voltages) = (Vec::new(), Vec::new(), Default::default());
        if let Some(input) = input(options.buses.as_ref(), options.bus_table.as_ref()) {
            let path = input.path();
            buses = given.read(("buses", BUSES), input, None, |list, of_file| {
                let table = network::buses(list, options.shares.as_ref())?;
                notes.extend(notes_on("buses", &table, &of_file));
                voltages = table.voltages.clone();
                Sourced::of_table(&path, table)
            })?;
        } else if let Some(script) = script {
            buses = Sourced::of_case(path, branches::buses(script, notes).map_err(in_fleet)?);
        }
        if buses.is_empty() {
            return Err(FileError::new(path, ImportError::NoBuses));
        } else if let Some(bus) = buses.iter().find(|own| !own.item.bus.intercepts.is_empty()) {
            return Err(bus.error(Field::BusIntercepts(0), BadValue::BesideLoad.of("Y")));
        }
        let of_lines = input(options.lines.as_ref(), options.line_table.as_ref());
        if let Some(script) = script.as_ref().filter(|_| of_lines.is_none()) {
            lines = Sourced::of_case(path, branches::lines(script, notes).map_err(in_fleet)?);
        }
        let transformers = input(options.transformers.as_ref(), None);
        for (what, input) in [("lines", of_lines), ("transformers", transformers)] {
            let Some((path, input)) = input.map(|own| (own.path(), own)) else { continue };
            let mut more = given.read((what, LINES), input, None, |list, of_file| {
                let mut table = lists::lines(list, &voltages)?;
                table.convert_limits(capacity_heading.as_deref());
                notes.extend(notes_on(what, &table, &of_file));
                Sourced::of_table(&path, table)
            })?;
            let names = more.iter_mut().filter_map(|own| own.item.name.as_mut());
            names.filter(|_| what != "lines").for_each(|name| name.insert_str(0, "transformer "));
            lines.extend(more);
        }
        Ok(Self { buses, lines }.without_idle_parts(fleet))
    }

    /// Leaves out the lines from a bus to itself, and the islands with no demand and no plant.
    fn without_idle_parts(mut self, fleet: &mut Fleet) -> Self {
        let demand = self.buses.iter().map(|own| &own.item);
        let demand = demand.filter(|own| own.bus.share != 0.0 || own.slope.is_some());
        let mut live: HashSet<_> = demand.map(|own| own.bus.name.clone()).collect();
        if live.is_empty() {
            return self;
        }
        live.extend(fleet.plants.iter().filter_map(|(_, plant)| plant.bus.clone()));
        let mut known = 0;
        while std::mem::replace(&mut known, live.len()) < live.len() {
            for Line { from_bus, to_bus, .. } in self.lines.iter().map(|own| &own.item) {
                if live.contains(from_bus) != live.contains(to_bus) {
                    live.extend([from_bus.clone(), to_bus.clone()]);
                }
            }
        }
        let idle = self.buses.extract_if(.., |own| !live.contains(&own.item.bus.name));
        let idle = Vec::from_iter(idle.map(|own| own.item.bus.name));
        let is_idle = |line: &Line| idle.contains(&line.from_bus) && idle.contains(&line.to_bus);
        self.lines.retain(|own| !is_idle(&own.item));
        let loops = self.lines.extract_if(.., |own| own.item.from_bus == own.item.to_bus);
        let loops = Vec::from_iter(loops.map(|own| own.item.from_bus));
        let islands = "buses that are cut off, and have no load and no plant";
        for (what, names) in [(islands, idle), ("lines from a bus to itself", loops)] {
            let Some((count, bus)) = names.first().map(|it| (names.len(), excerpt(it))) else {
                continue;
            };
            fleet.notes.push(format!("Left out: the {what} ({count}, the first at bus {bus})."));
        }
        self
    }

    /// The case on this network, and its Z if the buses give their own.
    pub fn under(&self, case: Case) -> Result<(Case, Option<f64>), FileError> {
        let buses = self.buses.iter().map(|own| own.item.clone()).collect();
        let lines = self.lines.iter().map(|own| own.item.clone()).collect();
        let network = Network { buses, lines };
        let in_file = |problem: BadValue| FileError::new(&self.buses[0].path, problem.of("buses"));
        let has_slopes = network.slope().is_some();
        let case = network.under(case).map_err(in_file)?;
        let slope = has_slopes.then_some(case.demand_slope);
        Ok((case, slope))
    }

    /// An error with its file and its cell, if it lies in the network.
    pub fn locate(&self, error: &CaseError) -> Option<FileError> {
        match error.field {
            Field::Buses | Field::Scenarios => Some(FileError::new(&self.buses[0].path, error)),
            Field::Lines => Some(FileError::new(&self.lines.first()?.path, error)),
            Field::BusName(at) | Field::BusShare(at) | Field::BusIntercepts(at) => {
                Some(self.buses[at].error(error.field, error))
            }
            Field::FromBus(at) | Field::ToBus(at) | Field::Reactance(at) | Field::Limit(at) => {
                Some(self.lines[at].error(error.field, error))
            }
            _ => None,
        }
    }
}

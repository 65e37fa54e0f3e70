//! The cells of one case in a table, however they are laid out.

use equibid_market::{Case, Chance, Mechanism, Plant};

use crate::{
    error::{BadValue, ReadError, Result},
    key::Key,
    network::{Network, bus_name},
    number::Decimal,
    stated::{Stated, build},
    tree::lists::{self, ListReader},
    value::Value,
};

/// Firms and scenarios count from 0.
pub trait Cells {
    /// How many firms and scenarios there are.
    fn count(&self) -> (usize, usize);
    /// Takes a cell.
    fn get(&self, key: Key, index: usize) -> Option<&Value>;
    fn name_of_firm(&self, firm: usize) -> Option<String>;
    /// The file and the cell, for an error.
    fn place(&self, key: Key, index: usize) -> String;
    fn decimal(&self) -> Decimal;

    /// Whether a firm's input would come from a cell that holds for all firms.
    fn holds_for_all(&self, _key: Key, _firm: usize) -> bool {
        false
    }

    /// The plants that a sheet of their own gives a firm.
    fn listed_plants(&self, _firm: usize) -> Result<Vec<Plant>> {
        Ok(Vec::new())
    }

    /// The mix that a sheet of its own gives a firm.
    fn listed_mix(&self, _firm: usize) -> Result<Vec<Chance>> {
        Ok(Vec::new())
    }

    /// The buses and the lines that sheets of their own give the case.
    fn listed_network(&self) -> Result<Network> {
        Ok(Network::default())
    }

    /// Whether the cell of the buses, or of the lines, holds a list. Anything else there is a
    /// remark.
    fn holds_list(&self, _key: Key) -> bool {
        false
    }
}

/// A list: the one that is `listed` on a sheet, or the one that a cell holds in JSON.
fn list<T>(
    cells: &impl Cells,
    key: Key,
    firm: usize,
    listed: Vec<T>,
    read: ListReader<T>,
) -> Result<Vec<T>> {
    let error = |problem| cells.error(key, firm, problem);
    match cells.get(key, firm).filter(|cell| !cell.is_missing()) {
        None => Ok(listed),
        Some(_) if !listed.is_empty() => Err(error(BadValue::ListedTwice)),
        Some(Value::Text(text)) => lists::of_text(text, read)
            .map_err(|cause| cause.after(format!("{} cannot be read: ", cells.subject(key, firm)))),
        Some(other) => Err(error(BadValue::NotAList(other.shown()))),
    }
}

impl<T: Cells> Stated for T {
    fn size(&self) -> (usize, usize) {
        self.count()
    }

    fn number(&self, key: Key, index: usize) -> Result<Option<f64>, BadValue> {
        self.get(key, index)
            .filter(|cell| !cell.is_missing())
            .map(|cell| cell.within(key.range(), self.decimal()))
            .transpose()
    }

    fn firm_name(&self, firm: usize) -> Option<String> {
        self.name_of_firm(firm)
    }

    fn plants(&self, firm: usize) -> Result<Vec<Plant>> {
        list(self, Key::Plants, firm, self.listed_plants(firm)?, lists::plants)
    }

    fn mix(&self, firm: usize) -> Result<Vec<Chance>> {
        list(self, Key::Mix, firm, self.listed_mix(firm)?, lists::mix)
    }

    fn bus(&self, firm: usize) -> Result<Option<String>, BadValue> {
        bus_name(self.get(Key::Bus, firm))
    }

    fn network(&self) -> Result<Network> {
        let Network { mut buses, mut lines } = self.listed_network()?;
        if self.holds_list(Key::Buses) {
            buses = list(self, Key::Buses, 0, buses, lists::buses)?;
        }
        if self.holds_list(Key::Lines) {
            lines = list(self, Key::Lines, 0, lines, lists::lines)?;
        }
        Ok(Network { buses, lines })
    }

    fn is_shared(&self, key: Key, firm: usize) -> bool {
        self.holds_for_all(key, firm)
    }

    fn subject(&self, key: Key, index: usize) -> String {
        let owner = if key.is_of_firm() {
            format!(" of firm {}", index + 1)
        } else if key.is_of_scenario() {
            format!(" of scenario {}", index + 1)
        } else {
            String::new()
        };
        format!("{}: {}{owner}", self.place(key, index), key.spelling())
    }
}

/// The case, under the mechanism that is `given`, or else its own.
pub fn case(cells: &impl Cells, given: Option<Mechanism>) -> Result<Case> {
    let own = cells.get(Key::Mechanism, 0).filter(|cell| !cell.is_missing());
    let stated = || match own.and_then(Value::label) {
        Some(name) => name
            .parse::<Mechanism>()
            .map_err(|error| ReadError::at(cells.place(Key::Mechanism, 0), error)),
        None => Err(cells.error(Key::Mechanism, 0, BadValue::NoMechanism)),
    };
    build(cells, given.map_or_else(stated, Ok)?)
}

/// A warning if a table has given just one firm, which is more often a slip than a monopoly.
pub fn lone_firm(case: &Result<Case>, advice: &str) -> Option<String> {
    let is_alone = case.as_ref().is_ok_and(|case| case.firms.len() == 1);
    is_alone.then(|| format!("Only one firm was read, so this is a monopoly. For more, {advice}."))
}

/// The advice for a table with one case a row.
pub const NUMBER_THE_COLUMNS: &str = "number their columns: alpha1, alpha2";

//! What an import is told.

use std::{collections::HashMap, path::PathBuf};

use equibid_files::Spelling;
use equibid_read::{Columns, Input, lists::load::Table};

/// Who owns the generators of a MATPOWER case, which does not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Owners {
    /// A firm for each area.
    Area,
    /// A firm for each generator.
    Unit,
}

/// What an import is told. It assumes the rest, and says so. Start from [`ImportOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ImportOptions {
    /// Demand's elasticity. Default: 0.1.
    pub elasticity: Option<f64>,
    /// Every firm's δ. Default: a tenth of Z.
    pub deviation_cost: Option<f64>,
    /// The operator's b. Default: a tenth of Z.
    pub slope: Option<f64>,
    /// Default: a table's own owners; for a MATPOWER case its areas, if it has several.
    pub owners: Option<Owners>,
    /// Fields, each with a header or arithmetic on headers and numbers: `("alpha", "rate*price")`.
    /// A field may follow its table, as in `lines.limit`; otherwise it is of the plants or the
    /// load. Default: the columns are known by their headers.
    pub columns: Vec<(String, String)>,
    /// What must hold for a row to be kept, in whichever table has its headers: `"area=EAST"`.
    pub conditions: Vec<String>,
    /// Tables, each with the name of its sheet: `("plants", "Units")`. The tables are `plants`,
    /// `load`, `buses`, `lines`, `availability` and `actual_availability`.
    pub sheets: Vec<(String, String)>,
    /// Whether a MATPOWER case keeps its buses and lines.
    pub network: bool,
    /// A table of buses: `name` and `share`. The table of plants then needs a column `bus`.
    pub buses: Option<PathBuf>,
    /// A table of lines: `from_bus`, `to_bus`, `reactance`, and perhaps `limit` and `name`.
    pub lines: Option<PathBuf>,
    /// Whether every firm offers a mark-up on its true costs.
    pub cost_plus: bool,
    /// Whether every firm chooses only `a`, and keeps `slope` as its b.
    pub fixed_slope: bool,
    /// More tables of plants, which join the fleet. The `columns` apply to each.
    pub more_plants: Vec<PathBuf>,
    /// A table with a time and a column a plant: what it is forecast to be able to produce, in
    /// shares of its capacity or in MW. Those plants become `at_cost`.
    pub availability: Option<PathBuf>,
    /// A table like it, of what occurred. One with a finer step is averaged over each period.
    pub actual_availability: Option<PathBuf>,
    /// How messages write an option.
    #[doc(hidden)]
    pub spelling: Spelling,
    /// The buses, from a program. No part of the stable interface.
    #[doc(hidden)]
    pub bus_table: Option<Columns>,
    /// The lines, likewise.
    #[doc(hidden)]
    pub line_table: Option<Columns>,
    /// The availability, likewise.
    #[doc(hidden)]
    pub availability_table: Option<Columns>,
    /// The actual availability, likewise.
    #[doc(hidden)]
    pub actual_availability_table: Option<Columns>,
    /// The mean load of each bus, and the table of transformers, in a folder of PyPSA's.
    pub(crate) shares: Option<HashMap<String, f64>>,
    pub(crate) transformers: Option<PathBuf>,
}

/// A table that is given as a file, or by a program.
pub(crate) fn input(file: Option<&PathBuf>, table: Option<&Columns>) -> Option<Input> {
    file.cloned().map(Input::File).or(table.cloned().map(Input::Columns))
}

impl ImportOptions {
    /// Every file that they name. No part of the stable interface.
    #[doc(hidden)]
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        let tables = [&self.buses, &self.lines, &self.availability, &self.actual_availability];
        tables.into_iter().flatten().chain(&self.more_plants)
    }

    pub(crate) fn has_availability(&self) -> bool {
        self.availability.is_some() || self.availability_table.is_some()
    }

    /// Those that are given, the forecast first.
    pub(crate) fn tables_of_availability(&self) -> impl Iterator<Item = (Table, Input)> {
        let tables = [
            (Table::Forecast, &self.availability, &self.availability_table),
            (Table::Actual, &self.actual_availability, &self.actual_availability_table),
        ];
        tables
            .into_iter()
            .filter_map(|(table, file, own)| Some((table, input(file.as_ref(), own.as_ref())?)))
    }

    /// Whether the study is to have buses.
    pub(crate) fn keeps_buses(&self) -> bool {
        let has_tables = self.bus_table.is_some() || self.line_table.is_some();
        self.network || self.buses.is_some() || self.lines.is_some() || has_tables
    }
}

//! What an import is told.

use std::path::PathBuf;

use equibid_files::Spelling;
use equibid_read::Columns;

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
    /// Fields of the plants or the load, each with a header or arithmetic on headers and numbers:
    /// `("alpha", "heat_rate*fuel_price")`. Default: the columns are known by their headers.
    pub columns: Vec<(String, String)>,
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
    /// How messages write an option.
    #[doc(hidden)]
    pub spelling: Spelling,
    /// The buses, from a program. No part of the stable interface.
    #[doc(hidden)]
    pub bus_table: Option<Columns>,
    /// The lines, likewise.
    #[doc(hidden)]
    pub line_table: Option<Columns>,
}

impl ImportOptions {
    /// Whether the study is to have buses.
    pub(crate) fn keeps_buses(&self) -> bool {
        let has_tables = self.bus_table.is_some() || self.line_table.is_some();
        self.network || self.buses.is_some() || self.lines.is_some() || has_tables
    }
}

//! The size of a run, and what its records hold.

use std::borrow::Borrow;

use equibid_market::{Case, FIRM_INPUTS, MAX_FIRMS, MAX_PAIRS, MAX_SCENARIOS, Mechanism, Role};

use crate::{
    keys::stated,
    own::OwnCells,
    record::{Record, is_same_case},
    settings::Task,
    sweep::Sweep,
};

/// What a writer must know before the first record, in order to stream.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// How many cases there are.
    pub cases: usize,
    /// The most firms in a case.
    pub firms: usize,
    /// The most scenarios in a case.
    pub scenarios: usize,
    /// Whether LINGO's models can state some case.
    pub fits_lingo: bool,
    /// Whether some firm has plants.
    pub has_plants: bool,
    /// Whether some plant has an availability or a forward one, or is offered at cost.
    pub has_wind_plants: bool,
    /// Whether some case is on a network.
    pub has_buses: bool,
    /// The most lines in a case.
    pub lines: usize,
    /// Whether some plant, or firm without plants, has an availability.
    pub has_availability: bool,
    /// Whether some case has a cap on prices.
    pub has_cap: bool,
    /// Whether some firm may have a mix.
    pub has_mixes: bool,
    /// Whether the cases are the periods of a series of load.
    pub is_series: bool,
    /// Whether some such period lasts more or less than an hour.
    pub has_hours: bool,
    /// How many records each case has.
    pub mechanisms: usize,
    /// Their mechanisms, if there are several.
    pub designs: Vec<Mechanism>,
    /// The headers of the user's own columns.
    pub own_columns: Vec<String>,
    /// The command line, as it was typed.
    pub command: Option<String>,
    /// Whether as many again follow them, for the case after a merger.
    pub merges: bool,
    /// Whether the records hold best responses worth showing.
    pub checks: bool,
    /// Whether the records hold comparisons with recorded results.
    pub compares: bool,
    /// Whether the records list several equilibria.
    pub lists_equilibria: bool,
    /// Whether the records say if they are robust.
    pub robust: bool,
    /// Whether bounds on all equilibria were asked for.
    pub all_equilibria: bool,
    /// The optional inputs of a firm that some case has.
    pub inputs: Vec<&'static str>,
    /// The grid, if the cases are the points of a sweep.
    pub sweep: Option<Sweep>,
    /// What `import` assumed and noted, if it made the file of the cases.
    pub import_notes: Vec<String>,
}

/// Whether a case names its buses. Only then do its results show buses, lines and congestion, and
/// this is the one place that decides it. Any other case is a network of one bus, with no lines.
pub fn has_buses(case: &Case) -> bool {
    !case.buses.is_empty()
}

impl Shape {
    /// Counts one more case, which may be invalid.
    pub fn add(&mut self, case: Option<&Case>) {
        self.cases += 1;
        self.mechanisms = self.mechanisms.max(1);
        if let Some(case) = case.filter(|case| case.firms.len() * case.scenarios.len() <= MAX_PAIRS)
        {
            self.firms = self.firms.max(case.firms.len().min(MAX_FIRMS));
            self.scenarios = self.scenarios.max(case.scenarios.len().min(MAX_SCENARIOS));
            self.fits_lingo |= case.fits_lingo();
            self.has_plants |= case.firms.iter().any(|firm| !firm.plants.is_empty());
            self.has_wind_plants |= stated::has_wind(&case.firms);
            self.has_buses |= has_buses(case);
            self.has_availability |= case.has_availability();
            self.has_cap |= case.price_cap.is_some();
            self.lines = self.lines.max(case.lines.len());
            self.has_mixes |= case.firms.iter().any(|firm| !firm.mix.is_empty());
            for input in FIRM_INPUTS.iter().filter(|input| input.role == Role::Optional) {
                if !self.uses(input.symbol) && input.is_used(&case.firms) {
                    self.inputs.push(input.symbol);
                }
            }
        }
    }

    /// Notes how long a case lasts, if it is a period of a series.
    pub fn add_period(&mut self, hours: Option<f64>) {
        self.is_series |= hours.is_some();
        self.has_hours |= hours.is_some_and(|hours| hours != 1.0);
    }

    /// Notes the user's own columns beside a case.
    pub fn add_own(&mut self, cells: Option<&OwnCells>) {
        for (at, (header, _)) in cells.iter().flat_map(|cells| cells.iter()).enumerate() {
            let is_it = |known: &String| **known == **header;
            if !self.own_columns.get(at).is_some_and(is_it) && !self.own_columns.iter().any(is_it) {
                self.own_columns.push(header.to_string());
            }
        }
    }

    /// Notes that some period has several cases. They keep their hours, but add up to no series.
    pub fn add_repeats(&mut self) {
        self.has_hours |= std::mem::take(&mut self.is_series);
    }

    /// Whether some case has the optional input with this symbol, or the sweep sets it.
    pub fn uses(&self, symbol: &str) -> bool {
        let mut swept = self.sweep.iter().flat_map(Sweep::inputs);
        self.inputs.contains(&symbol) || swept.any(|varied| varied.symbol == symbol)
    }

    /// Whether some case has a cap on prices, or the sweep sets one.
    pub fn uses_cap(&self) -> bool {
        self.has_cap || self.sweep.as_ref().is_some_and(Sweep::sets_cap)
    }

    /// Whether its tables show what firms earn scenario by scenario.
    pub fn shows_scenario_profits(&self) -> bool {
        self.has_availability || self.uses_cap()
    }

    /// The shape of records that are all at hand.
    pub fn of<R: Borrow<Record>>(records: &[R]) -> Self {
        let records: Vec<&Record> = records.iter().map(Borrow::borrow).collect();
        let mut shape = Self::default();
        for record in &records {
            shape.add(record.result.as_ref().ok().map(|solved| solved.market.case()));
            if let Some(solution) = record.solution() {
                shape.lists_equilibria |= !solution.equilibria.is_empty();
                shape.has_mixes |= !solution.mixes.is_empty();
                shape.robust |= solution.robust.is_some();
            }
            shape.add_period(record.hours);
            shape.add_own(record.own.as_ref());
            shape.designs.extend(record.mechanism.filter(|own| !shape.designs.contains(own)));
            shape.has_mixes |= record.settings.is_some_and(|own| own.mixed);
            shape.all_equilibria |= record.settings.is_some_and(|own| own.all_equilibria);
            shape.merges |= record.merged.is_some();
            shape.compares |= record.task == Task::Compare;
            shape.checks |= record.task == Task::Check;
        }
        if records.iter().any(|record| record.is_among_repeats) {
            shape.add_repeats();
        }
        shape.sweep =
            records.first().and_then(|record| Some(record.point.as_ref()?.sweep().clone()));
        // Results that were joined from several files have no notes in common.
        let notes = records.first().and_then(|record| record.import_notes.as_ref());
        let is_shared = records.iter().all(|record| record.import_notes.as_ref() == notes);
        shape.import_notes =
            notes.filter(|_| is_shared).map(|notes| notes.to_vec()).unwrap_or_default();
        // The records of one case under several mechanisms follow each other.
        let cases = records.chunk_by(|l, r| is_same_case(l, r) && l.mechanism != r.mechanism);
        shape.mechanisms = cases.map(<[&Record]>::len).max().unwrap_or(1);
        shape.designs.retain(|_| shape.mechanisms > 1);
        shape.cases = records.len().div_ceil(shape.mechanisms * shape.sides());
        shape
    }

    /// How many records a complete run gives.
    pub fn records(&self) -> usize {
        self.cases * self.mechanisms * self.sides()
    }

    /// How many results a case has under each mechanism.
    fn sides(&self) -> usize {
        1 + usize::from(self.merges)
    }
}

//! The size of a run, and what its records hold.

use equibid_market::Case;

use crate::{Record, Sweep, Task};

/// What a writer must know before the first record, in order to stream.
#[derive(Clone, Debug, Default)]
pub struct Shape {
    /// How many cases there are.
    pub cases: usize,
    /// The most firms in a case.
    pub firms: usize,
    /// The most scenarios in a case.
    pub scenarios: usize,
    /// Whether some case has two firms and two scenarios.
    pub two_by_two: bool,
    /// How many records each case has.
    pub mechanisms: usize,
    /// Whether the records hold best responses worth showing.
    pub checks: bool,
    /// Whether the records hold comparisons with recorded results.
    pub compares: bool,
    /// Whether the records list the equilibria from seeded starts.
    pub starts: bool,
    /// The grid, if the cases are the points of a sweep.
    pub sweep: Option<Sweep>,
}

impl Shape {
    /// Counts one more case, which may be invalid.
    pub fn add(&mut self, case: Option<&Case>) {
        self.cases += 1;
        self.mechanisms = self.mechanisms.max(1);
        if let Some(case) =
            case.filter(|case| case.firms.len() * case.scenarios.len() <= equibid_market::MAX_PAIRS)
        {
            self.firms = self.firms.max(case.firms.len().min(equibid_market::MAX_FIRMS));
            self.scenarios =
                self.scenarios.max(case.scenarios.len().min(equibid_market::MAX_SCENARIOS));
            self.two_by_two |= (case.firms.len(), case.scenarios.len()) == (2, 2);
        }
    }

    /// The shape of records that are all at hand.
    pub fn of(records: &[Record]) -> Self {
        let mut shape = Self::default();
        for record in records {
            shape.add(record.result.as_ref().ok().map(|solved| solved.market.case()));
            shape.starts |=
                record.solution().is_some_and(|solution| !solution.equilibria.is_empty());
            shape.compares |= record.task == Task::Compare;
            shape.checks |= record.task == Task::Check;
        }
        shape.sweep =
            records.first().and_then(|record| Some(record.point.as_ref()?.sweep().clone()));
        // The records of one case under several mechanisms follow each other.
        let place =
            |record: &Record| (record.number, record.point.as_ref().map(|point| point.number()));
        shape.mechanisms = records
            .chunk_by(|l, r| place(l) == place(r) && l.mechanism != r.mechanism)
            .map(<[Record]>::len)
            .max()
            .unwrap_or(1);
        shape.cases = records.len().div_ceil(shape.mechanisms);
        shape
    }

    /// How many records a complete run gives.
    pub fn records(&self) -> usize {
        self.cases * self.mechanisms
    }
}

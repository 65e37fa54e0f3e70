//! What the conclusion of a run needs to know of one result.

use equibid_game::{AllEquilibria, Status, not_covered};
use equibid_market::{Firm, Mechanism};

use crate::{
    crossing::Trial,
    record::{Record, Solved},
    settings::Task,
    sweep::Point,
    versus::{Basis, Ranking, Versus, welfare_range},
};

/// The figures of a result that a conclusion rests on. A row of a sweep's output holds them too, so
/// a resumed sweep need not solve its earlier points again.
#[derive(Clone, Copy, Debug)]
pub struct Figures {
    /// The mechanism, unless the case could not be read.
    pub mechanism: Option<Mechanism>,
    /// What is known of the offers.
    pub status: Status,
    /// Whether the result is robust, if that was asked for.
    pub robust: Option<bool>,
    /// First-best welfare.
    pub first_best: f64,
    /// The least and the most welfare of the equilibria that the result lists, or its own.
    pub welfare: (f64, f64),
    /// The same of the robust equilibria that were found beside an ordinary result.
    pub robust_welfare: Option<(f64, f64)>,
    /// Whether the result lists its equilibria.
    pub lists_equilibria: bool,
    /// What is proven of all equilibria, if that was asked for.
    pub all_equilibria: Option<AllEquilibria>,
    /// The difference from the first mechanism.
    pub versus: Option<Versus>,
}

impl Figures {
    /// The ranking on a basis, if there is one.
    pub fn ranking(&self, basis: Basis) -> Option<Ranking> {
        Some(basis.rank(&self.versus?)?.0)
    }
}

/// A result's place in its run, and its figures.
#[derive(Clone, Copy, Debug)]
pub struct Summary<'a> {
    /// The case's place in its file, counted from 1.
    pub number: usize,
    /// The case's name.
    pub name: Option<&'a str>,
    /// Its place in a sweep.
    pub point: Option<&'a Point>,
    /// How long it lasts, if it is one period of a series.
    pub hours: Option<f64>,
    /// Its figures.
    pub figures: Figures,
    /// Whether the search for all equilibria covers its market, asked for or not.
    pub is_covered: bool,
    /// The values that were tried between this point of a sweep and those before it.
    pub trials: &'a [Trial],
    /// Its firms, unless its case could not be read.
    pub firms: &'a [Firm],
    /// The probability that each of them loses money, where the conclusion is to tell that.
    pub losses: &'a [f64],
}

impl<'a> Summary<'a> {
    /// The summary of a record.
    pub fn of(record: &'a Record) -> Self {
        let (solved, solution) = (record.result.as_ref().ok(), record.solution());
        Self {
            number: record.number,
            name: record.name.as_deref(),
            point: record.point.as_ref(),
            hours: record.hours,
            figures: Figures {
                mechanism: record.mechanism,
                status: record.status(),
                robust: solution.and_then(|solution| solution.robust),
                first_best: solved.map_or(0.0, |solved| solved.market.first_best_welfare()),
                welfare: solution.map(welfare_range).unwrap_or_default(),
                robust_welfare: solved.and_then(Solved::robust_range),
                lists_equilibria: solution.is_some_and(|solution| !solution.equilibria.is_empty()),
                all_equilibria: solution.and_then(|solution| solution.all_equilibria),
                versus: record.versus(),
            },
            is_covered: solved.is_some_and(|solved| not_covered(&solved.market).is_none()),
            trials: solved.map_or(&[], |solved| &solved.trials),
            firms: solved.map_or(&[], |solved| solved.market.firms()),
            losses: &[],
        }
    }

    /// The summary of an entry whose figures were read from an earlier run.
    pub fn kept(entry: &'a crate::Entry, figures: Figures) -> Self {
        let duopoly = entry.case.as_ref().ok().filter(|case| case.firms.len() == 2);
        let market = duopoly
            .zip(figures.mechanism)
            .and_then(|(case, mechanism)| Task::Solve.market(case.clone().under(mechanism)).ok());
        Self {
            number: entry.number,
            name: entry.name.as_deref(),
            point: entry.point.as_ref(),
            hours: entry.reading.hours(),
            figures,
            is_covered: market.is_some_and(|market| not_covered(&market).is_none()),
            trials: &[],
            firms: entry.case.as_ref().map_or(&[], |case| &case.firms),
            losses: &[],
        }
    }
}

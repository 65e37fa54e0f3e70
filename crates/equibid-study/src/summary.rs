//! What the conclusion of a run needs to know of one result.

use equibid_game::{AllEquilibria, Rules, Solution, Status, not_covered, too_large_to_tremble};
use equibid_market::{Firm, Market, Mechanism, Outcome};

use crate::{
    crossing::Trial,
    mixes::regret_share,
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
    /// Whether they are one offer for each firm, proven only to the mixed tolerance.
    pub is_approximate: bool,
    /// The regret that the status allows, as a share of first-best welfare.
    pub tolerance: Option<f64>,
    /// The largest regret as a share of that firm's own profit.
    pub regret_share: Option<f64>,
    /// Whether the result is robust, if that was asked for.
    pub robust: Option<bool>,
    /// First-best welfare.
    pub first_best: f64,
    /// The consumers' surplus in the result's own equilibrium.
    pub consumer_surplus: f64,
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

    /// Whether robust equilibria were sought for a ranking, and a design has none.
    fn lacks_robust_ranking(&self) -> bool {
        self.versus.is_some_and(|own| own.has_sought_robust && own.robust_ranking.is_none())
    }
}

/// A firm's residual supply index on the network, if it is pivotal only because of the lines.
pub fn pivotal_behind_a_line(market: &Market, outcome: &Outcome, firm: usize) -> Option<f64> {
    let has_rivals_enough =
        market.residual_supply_index(outcome, firm).is_none_or(|own| own >= 1.0);
    let may_be = market.firms()[firm].is_player() && has_rivals_enough;
    may_be.then(|| market.network_residual_supply_index(firm))?.filter(|&index| index < 1.0)
}

/// A clause on the limit on size that keeps robust equilibria from being sought, if there is one.
pub fn tremble_limit(market: &Market) -> Option<String> {
    let tremble = Rules::for_firms(market.firms().len()).tremble;
    let limit = too_large_to_tremble(market, tremble)?;
    Some(format!("a surprise in demand adds {} scenarios, and then {limit}", tremble.levels))
}

/// A result's place in its run, and its figures.
#[derive(Clone, Debug)]
pub struct Summary<'a> {
    /// The case's place in its file, counted from 1.
    pub number: usize,
    /// The case's name.
    pub name: Option<&'a str>,
    /// Its place in a sweep.
    pub point: Option<&'a Point>,
    /// How long it lasts, if it is one period of a series.
    pub hours: Option<f64>,
    /// Its load, likewise.
    pub load: Option<f64>,
    /// Its figures.
    pub figures: Figures,
    /// Whether the search for all equilibria covers its market, asked for or not.
    pub is_covered: bool,
    /// The limit on size for which it lacks a robust ranking, if that is the cause.
    pub tremble_limit: Option<String>,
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
        let figures = Figures {
            mechanism: record.mechanism,
            status: record.status(),
            is_approximate: solution.is_some_and(Solution::is_approximate),
            tolerance: solution.map(|solution| solution.tolerance),
            regret_share: solution.and_then(regret_share),
            robust: solution.and_then(|solution| solution.robust),
            first_best: solved.map_or(0.0, |solved| solved.market.first_best_welfare()),
            consumer_surplus: solved.map_or(0.0, |solved| solved.economics.consumer_surplus),
            welfare: solution.map(welfare_range).unwrap_or_default(),
            robust_welfare: solved.and_then(Solved::robust_range),
            lists_equilibria: solution.is_some_and(|solution| !solution.equilibria.is_empty()),
            all_equilibria: solution.and_then(|solution| solution.all_equilibria),
            versus: record.versus(),
        };
        let lacking = solved.filter(|_| figures.lacks_robust_ranking());
        Self {
            number: record.number,
            name: record.name.as_deref(),
            point: record.point.as_ref(),
            hours: record.hours,
            load: record.load,
            figures,
            tremble_limit: lacking.and_then(|solved| tremble_limit(&solved.market)),
            is_covered: solved.is_some_and(|solved| not_covered(&solved.market).is_none()),
            trials: solved.map_or(&[], |solved| &solved.trials),
            firms: solved.map_or(&[], |solved| solved.market.firms()),
            losses: &[],
        }
    }

    /// The summary of an entry whose figures were read from an earlier run.
    pub fn kept(entry: &'a crate::Entry, figures: Figures) -> Self {
        let market = || {
            let case = entry.case.clone().ok()?.under(figures.mechanism?);
            Task::Solve.market(case).ok()
        };
        let is_duopoly = entry.case.as_ref().is_ok_and(|case| case.firms.len() == 2);
        let lacking = figures.lacks_robust_ranking().then(market).flatten();
        Self {
            number: entry.number,
            name: entry.name.as_deref(),
            point: entry.point.as_ref(),
            hours: entry.reading.hours(),
            load: entry.reading.load(),
            figures,
            tremble_limit: lacking.as_ref().and_then(tremble_limit),
            is_covered: is_duopoly && market().is_some_and(|own| not_covered(&own).is_none()),
            trials: &[],
            firms: entry.case.as_ref().map_or(&[], |case| &case.firms),
            losses: &[],
        }
    }
}

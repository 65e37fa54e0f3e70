//! Ranks one mechanism's result against another's, over their robust equilibria where that is
//! needed.

use equibid_game::{Solution, robust_equilibria};

use crate::{
    all_equilibria::holds_of_all,
    congestion::congestion_rent,
    model::model,
    record::Solved,
    settings::Settings,
    sweep::Sweep,
    versus::{LEVEL, Ranking, Versus, difference, no_difference, ranked, welfare_range},
};

/// A ranking is flagged if it rests on a looser tolerance. First best may be 60 times a firm's
/// profit, so a looser one can leave a firm enough to gain that prices move by several percent.
pub const STRICT_TOLERANCE: f64 = 1e-6;

/// `other` less `first`, if both are proven.
pub(crate) fn versus(first: &Solved, other: &Solved) -> Option<Versus> {
    let less = |figure: fn(&Solved) -> f64| figure(other) - figure(first);

    let versus = Versus {
        welfare_range: difference(welfare_range(&other.solution), welfare_range(&first.solution)),
        own_welfare: Some(welfare_range(&other.solution)),
        other_welfare: Some(welfare_range(&first.solution)),
        robust: first.solution.robust.zip(other.solution.robust).map(|(one, two)| one && two),
        welfare: less(|solved| solved.solution.outcome.welfare()),
        efficiency: less(|solved| solved.economics.efficiency.unwrap_or(0.0)),
        consumer_surplus: less(|solved| solved.economics.consumer_surplus),
        producer_profit: less(|solved| solved.economics.producer_profit),
        congestion_rent: congestion_rent(&other.market, &other.economics)
            .map(|rent| rent - first.economics.congestion_rent),
        deviation_cost: less(|solved| solved.economics.deviation_cost),
        forward_price: less(|solved| solved.solution.outcome.forward_price()),
        ..no_difference(first.market.mechanism())
    };
    let is_proven = first.solution.status.is_proven() && other.solution.status.is_proven();
    let first_best = first.market.first_best_welfare();
    let versus = ranked(versus, first_best);
    let proven = holds_of_all(versus.ranking, [&other.solution, &first.solution], first_best);
    is_proven.then_some(Versus { proven, ..versus })
}

impl Solved {
    /// Seeks the robust equilibria beside an ordinary result, unless that has been done.
    fn seek_robust(&mut self, settings: &Settings) {
        let rules = settings.rules(self.market.firms().len(), &self.limits);
        self.robust_equilibria
            .get_or_insert_with(|| robust_equilibria(&model(&self.market, &rules), &rules));
    }

    /// The least and the most welfare of the robust equilibria found beside an ordinary result.
    pub(crate) fn robust_range(&self) -> Option<(f64, f64)> {
        let all = self.robust_equilibria.as_ref()?;
        Some((all.first()?.outcome.welfare(), all.last()?.outcome.welfare()))
    }

    /// Compares this result with `first`, if both are proven. Where the ranking depends on the
    /// equilibrium, it also ranks the robust equilibria.
    pub(crate) fn rank(&mut self, first: &mut Self, settings: &Settings) -> Option<Versus> {
        let mut versus = versus(first, self)?;
        if versus.ranking == Ranking::Depends && !settings.robust {
            first.seek_robust(settings);
            self.seek_robust(settings);
            versus.own_robust_welfare = self.robust_range();
            versus.other_robust_welfare = first.robust_range();
            let ranges = versus.own_robust_welfare.zip(versus.other_robust_welfare);
            versus.robust_welfare_range = ranges.map(|(range, first)| difference(range, first));
            versus.has_sought_robust = true;
        }
        Some(ranked(versus, first.market.first_best_welfare()))
    }

    /// The operator's best b is judged by the robust equilibria. So a sweep over b seeks them
    /// wherever the operator's welfare depends on the equilibrium, whatever the ranking.
    pub(crate) fn seek_robust_for_operator(&mut self, sweep: &Sweep, settings: &Settings) {
        let (least, most) = welfare_range(&self.solution);
        let depends = most - least > LEVEL * self.market.first_best_welfare();
        if sweep.is_set_by_operator(self.market.mechanism()) && depends && !settings.robust {
            self.seek_robust(settings);
        }
    }
}

/// The robust equilibria that were found beside an ordinary result, in rising order of welfare.
pub fn robust_beside(solved: &Solved) -> &[Solution] {
    solved.robust_equilibria.as_deref().unwrap_or_default()
}

/// The least and the most welfare of those, or else of the result's own equilibria.
pub fn preferred_range(solved: &Solved) -> (f64, f64) {
    solved.robust_range().unwrap_or_else(|| welfare_range(&solved.solution))
}

/// The least and the most welfare of all the equilibria found, robust or not.
pub fn widest_range(solved: &Solved) -> (f64, f64) {
    let (all, robust) = (welfare_range(&solved.solution), preferred_range(solved));
    (all.0.min(robust.0), all.1.max(robust.1))
}

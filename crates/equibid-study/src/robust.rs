//! What a study asks of robust equilibria: a ranking over them, and whether given offers are one.

use equibid_game::{Deviation, Rules, Solution, Status, regretted, robust_equilibria};
use equibid_market::{MAX_PAIRS, MAX_SCENARIOS, Market, Predispatch};

use crate::{
    model::with_model,
    record::Solved,
    settings::Settings,
    sweep::Sweep,
    versus::{LEVEL, Ranking, Versus, difference, welfare_range},
};

/// Why an equilibrium does not count as robust.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NotRobust {
    /// A firm would rather have made another offer.
    Regretted(Deviation),
    /// The market is too large to take a tremble's scenarios as well, so nothing is known.
    TooLarge,
}

/// Judges an equilibrium. It is robust if no firm would regret its offer, or if it `has_outcome_of`
/// a robust one.
pub(crate) fn judge(
    market: &Market,
    equilibrium: &Solution,
    rules: &Rules,
    has_outcome_of: impl Fn(&Solution) -> bool,
) -> Result<(), NotRobust> {
    let scenarios = market.scenarios().len() + rules.tremble.levels;
    if scenarios > MAX_SCENARIOS || scenarios * market.firms().len() > MAX_PAIRS {
        return Err(NotRobust::TooLarge);
    }
    with_model(market, rules, |model| match regretted(model, &equilibrium.offers, rules) {
        Some(deviation) if !robust_equilibria(model, rules).iter().any(has_outcome_of) => {
            Err(NotRobust::Regretted(deviation))
        }
        _ => Ok(()),
    })
}

/// Records in a checked solution whether it is a robust equilibrium. If it is an equilibrium but
/// not a robust one, returns the reason.
pub(crate) fn check(
    market: &Market,
    solution: &mut Solution,
    rules: &Rules,
    rtol: f64,
) -> Option<NotRobust> {
    let is_same = |robust: &Solution| robust.outcome.distance(&solution.outcome) <= rtol;
    let judgement =
        (solution.status == Status::Equilibrium).then(|| judge(market, solution, rules, is_same));
    solution.robust = Some(judgement == Some(Ok(())));
    judgement?.err()
}

impl Solved {
    /// Seeks the robust equilibria beside an ordinary result, unless that has been done.
    fn seek_robust(&mut self, settings: &Settings) {
        let rules = settings.rules(self.market.firms().len(), &self.limits);
        self.robust_equilibria.get_or_insert_with(|| {
            with_model(&self.market, &rules, |model| robust_equilibria(model, &rules))
        });
    }

    /// The least and the most welfare of the robust equilibria found beside an ordinary result.
    fn robust_range(&self) -> Option<(f64, f64)> {
        let all = self.robust_equilibria.as_ref()?;
        Some((all.first()?.outcome.welfare(), all.last()?.outcome.welfare()))
    }

    /// Compares this result with `first`, if both are proven. Where the ranking depends on the
    /// equilibrium, it also ranks the robust equilibria.
    pub(crate) fn rank(&mut self, first: &mut Self, settings: &Settings) -> Option<Versus> {
        let mut versus = Versus::new(first, self)?;
        if versus.ranking == Ranking::Depends && !settings.robust {
            first.seek_robust(settings);
            self.seek_robust(settings);
            let ranges = self.robust_range().zip(first.robust_range());
            versus.robust_welfare_range = ranges.map(|(own, first)| difference(own, first));
            versus.has_sought_robust = true;
        }
        Some(versus.ranked(&first.market))
    }

    /// The operator's best b is judged by the robust equilibria. So a sweep over b seeks them wherever
    /// the operator's welfare depends on the equilibrium, whatever the ranking.
    pub(crate) fn seek_robust_for_operator(&mut self, sweep: &Sweep, settings: &Settings) {
        let is_over_slope =
            matches!(sweep.axes(), [axis] if axis.name().trim_end_matches(char::is_numeric) == "b");
        let sets_slope =
            matches!(self.market.mechanism().predispatch(), Predispatch::ExpectedOutput);
        let (least, most) = welfare_range(&self.solution);
        let depends = most - least > LEVEL * self.market.first_best_welfare();
        if is_over_slope && sets_slope && depends && !settings.robust {
            self.seek_robust(settings);
        }
    }

    /// The robust equilibria that were found beside an ordinary result, in rising order of welfare;
    /// no part of the stable interface.
    #[doc(hidden)]
    pub fn robust_beside(&self) -> &[Solution] {
        self.robust_equilibria.as_deref().unwrap_or_default()
    }

    /// The least and the most welfare of those, or else of the result's own equilibria; no part of
    /// the stable interface.
    #[doc(hidden)]
    pub fn preferred_range(&self) -> (f64, f64) {
        self.robust_range().unwrap_or_else(|| welfare_range(&self.solution))
    }
}

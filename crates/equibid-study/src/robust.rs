//! Judges whether given offers are a robust equilibrium.

use equibid_game::{Rules, Solution, Status, regretted, robust_equilibria, too_large_to_tremble};
use equibid_market::Market;

use crate::{model::model, remark::NotRobust};

/// Judges an equilibrium. It is robust if no firm would regret its offer, or if it `has_outcome_of`
/// a robust one.
pub(crate) fn judge(
    market: &Market,
    equilibrium: &Solution,
    rules: &Rules,
    has_outcome_of: impl Fn(&Solution) -> bool,
) -> Result<(), NotRobust> {
    if too_large_to_tremble(market, rules.tremble).is_some() {
        return Err(NotRobust::TooLarge);
    }
    let model = &model(market, rules);
    match regretted(model, &equilibrium.offers, rules) {
        Some(deviation) if !robust_equilibria(model, rules).iter().any(has_outcome_of) => {
            Err(NotRobust::Regretted(deviation))
        }
        _ => Ok(()),
    }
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

//! Seeded starts, far from the best offers so far and near them. It helps where the equilibrium is
//! in another regime, or on another side of a tie.

use std::ops::ControlFlow::Continue;

use super::state::{Flow, StagedSearch};
use crate::{play::iteration::Iteration, tuning::TUNING};
use equibid_engine::Scope;

pub(super) fn run(search: &mut StagedSearch) -> Flow {
    let market = search.game.market;
    for _ in 0..(TUNING.restarts as f64 * search.game.rules.effort) as usize {
        if !search.game.has_work_left() {
            break;
        }
        let StagedSearch { game, starts, best, .. } = search;
        let offers = match (starts.toss(), starts.toss()) {
            (true, true) => starts.anywhere(market),
            (true, false) => starts.turned(market, best),
            (false, _) => starts.perturbed(market, best),
        };
        let is_global = game.responses.are_global() && starts.toss();
        let scope = if is_global { Scope::Global } else { Scope::Local };
        search.iterate(Iteration::brief(scope), offers)?;
    }
    Continue(())
}

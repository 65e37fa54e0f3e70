//! A direct search on the regret itself, by Nelder and Mead's simplex. It helps where no iteration
//! converges, and leaves the offers with the least regret where it finds no equilibrium.

use std::ops::ControlFlow::Continue;

use equibid_market::Offer;

use super::state::{Flow, StagedSearch};
use crate::{
    numerics::nelder_mead::minimise,
    play::{coordinates::Neighbourhood, game::Game},
    solution::Solution,
    tuning::TUNING,
};

/// Offers near those of `from`, with as little to gain at the known peaks as it can find. It moves
/// the firms with the most to gain, and then the largest.
fn descend(game: &mut Game, from: &Solution) -> Vec<Offer> {
    let market = game.market;
    let mut firms: Vec<usize> = market.players().collect();
    let gain = |firm: usize| from.best_responses[firm].gain;
    let output = |firm: usize| from.outcome.predispatch()[firm];
    firms.sort_by(|&l, &r| gain(r).total_cmp(&gain(l)).then(output(r).total_cmp(&output(l))));
    let near = |&firm: &usize| Neighbourhood {
        market,
        firm,
        centre: from.offers[firm],
        output: output(firm),
    };
    let movers: Vec<Neighbourhood> = firms.iter().take(TUNING.most_movers).map(near).collect();
    let offers_at = |point: &[f64]| {
        let mut offers = from.offers.clone();
        for (mover, pair) in movers.iter().zip(point.chunks(2)) {
            offers[mover.firm] = mover.offer_at(pair);
        }
        offers
    };

    let enough = TUNING.share_of_tolerance * game.money(game.rules.tolerance);
    let mut best = (vec![0.0; 2 * movers.len()], from.deviation().1.gain);
    let mut least = best.1;
    let mut trials = TUNING.simplex_trials * best.0.len();
    let mut failures = 0;
    loop {
        // A gain is of the second order in the distance to a peak, and of the first at a kink.
        // After a simplex of the one size fails, it tries a larger on the other side, and then a
        // smaller.
        let share = best.1 / game.money(1.0);
        let sizes = [share.sqrt(), -share.sqrt().sqrt(), share];
        let Some(&size) = sizes.get(failures) else { return offers_at(&best.0) };
        let steps: Vec<f64> = movers.iter().flat_map(|mover| mover.steps(size)).collect();
        let found = minimise(&best, &steps, TUNING.simplex_level * best.1, &mut |point| {
            trials = trials.checked_sub(1).filter(|_| least > enough && game.has_work_left())?;
            let offers = offers_at(point);
            let gain =
                firms.iter().map(|&firm| game.respond(&offers, firm).gain).fold(0.0, f64::max);
            least = least.min(gain);
            Some(gain)
        });
        failures = if found.1 < (1.0 - TUNING.least_progress) * best.1 { 0 } else { failures + 1 };
        best = found;
    }
}

pub(super) fn run(search: &mut StagedSearch) -> Flow {
    search.game.learn(&search.best);
    while search.best.regret() < search.lessened && search.game.has_work_left() {
        let before = search.best.regret();
        let offers = descend(search.game, &search.best);
        if offers == search.best.offers {
            search.lessened = before;
            break;
        }
        let solution = search.game.certify(&offers);
        let has_learnt = search.game.learn(&solution);
        search.keep(solution)?;
        let has_stalled = search.best.regret() > (1.0 - TUNING.least_simplex_progress) * before;
        if has_stalled && !has_learnt && search.game.has_work_left() {
            search.lessened = search.best.regret();
        }
    }
    Continue(())
}

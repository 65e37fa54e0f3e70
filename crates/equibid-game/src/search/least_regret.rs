//! A direct search on the regret itself, by Nelder and Mead's simplex. It helps where no iteration
//! converges, and leaves the offers with the least regret where it finds no equilibrium.

use std::ops::ControlFlow::Continue;

use equibid_market::{Offer, profit::contract_settlement};

use super::state::{Flow, Search};
use crate::{
    model::Scope,
    numerics::nelder_mead::minimise,
    play::{coordinates::Neighbourhood, game::Game},
    solution::Solution,
    tuning::TUNING,
};

/// The peaks of each firm's profit that certificates have shown. Climbing each again costs far less
/// than a global response.
struct Peaks(Vec<Vec<Offer>>);

impl Peaks {
    /// The most that a firm gains by climbing from its own offer, or from one of its peaks.
    fn gain(&self, game: &mut Game, offers: &[Offer], firm: usize) -> f64 {
        if game.responses.are_global() {
            return game.respond(offers, firm, Scope::Global).gain;
        }
        let model = game.model;
        let contract = game.market.firms()[firm].contract;
        let price = |offers: &[Offer]| {
            if contract > 0.0 { model.market().expected_price(&model.clear(offers)) } else { 0.0 }
        };
        let nearby = game.respond(offers, firm, Scope::Local);
        let mut best = nearby.profit;
        let mut moved = offers.to_vec();
        for &peak in &self.0[firm] {
            moved[firm] = peak;
            let profit = game.respond(&moved, firm, Scope::Local).profit;
            best = best.max(profit + contract_settlement(contract, price(&moved) - price(offers)));
        }
        nearby.gain + (best - nearby.profit)
    }

    /// Adds each best response that matters, and that the known peaks miss. Returns whether there was one.
    fn learn(&mut self, game: &mut Game, solution: &Solution) -> bool {
        let matters = TUNING.significant * solution.deviation().1.gain;
        let mut has_learnt = false;
        for best in solution.deviations().filter(|own| own.gain > matters) {
            if self.gain(game, &solution.offers, best.firm) < (1.0 - TUNING.slight) * best.gain {
                self.0[best.firm].insert(0, best.offer);
                self.0[best.firm].truncate(TUNING.shortlist);
                has_learnt = true;
            }
        }
        has_learnt
    }
}

/// Offers near those of `from`, with as little to gain at the known peaks as it can find. It moves
/// the firms with the most to gain, and then the largest.
fn descend(game: &mut Game, from: &Solution, peaks: &Peaks) -> Vec<Offer> {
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

    let enough = TUNING.enough * game.money(game.rules.tolerance);
    let mut best = (vec![0.0; 2 * movers.len()], from.deviation().1.gain);
    let mut least = best.1;
    let mut trials = TUNING.simplex_trials * best.0.len();
    let mut failures = 0;
    loop {
        // A gain is of the second order in the distance to a peak, and of the first at a kink. After
        // a simplex of the one size fails, it tries a larger on the other side, and then a smaller.
        let share = best.1 / game.money(1.0);
        let sizes = [share.sqrt(), -share.sqrt().sqrt(), share];
        let Some(&size) = sizes.get(failures) else { return offers_at(&best.0) };
        let steps: Vec<f64> = movers.iter().flat_map(|mover| mover.steps(size)).collect();
        let found = minimise(&best, &steps, TUNING.simplex_level * best.1, &mut |point| {
            trials = trials.checked_sub(1).filter(|_| least > enough && game.has_work_left())?;
            let offers = offers_at(point);
            let gain =
                firms.iter().map(|&firm| peaks.gain(game, &offers, firm)).fold(0.0, f64::max);
            least = least.min(gain);
            Some(gain)
        });
        failures = if found.1 < (1.0 - TUNING.slight) * best.1 { 0 } else { failures + 1 };
        best = found;
    }
}

pub(super) fn run(search: &mut Search) -> Flow {
    let mut peaks = Peaks(vec![Vec::new(); search.best.offers.len()]);
    peaks.learn(search.game, &search.best);
    while search.best.regret() < search.lessened && search.game.has_work_left() {
        let before = search.best.regret();
        let offers = descend(search.game, &search.best, &peaks);
        let solution = search.game.certify(&offers);
        let has_learnt = peaks.learn(search.game, &solution);
        search.keep(solution)?;
        let has_stalled = search.best.regret() > (1.0 - TUNING.significant) * before;
        if has_stalled && !has_learnt && search.game.has_work_left() {
            search.lessened = search.best.regret();
        }
    }
    Continue(())
}

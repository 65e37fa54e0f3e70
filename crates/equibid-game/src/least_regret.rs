//! A direct search for the offers with the least regret, where no iteration reaches an equilibrium.

use equibid_market::{Offer, profit::contract_settlement};

use crate::{
    chart::Handle,
    game::{Game, Reach},
    simplex::minimise,
    solution::Solution,
    work,
};

/// The firms that are moved: those with the most to gain, and then the largest.
const MOVERS: usize = 6;
/// A simplex that fails to lower the regret by this share counts as a failure, and this many end it.
const PROGRESS: f64 = 0.02;
const FAILURES: usize = 3;
/// A simplex ends when its values agree to this share of the regret.
const LEVEL: f64 = 1e-3;
/// It ends after this many trials for each axis in any case, so that the peaks can be brought up to date.
const TRIALS_AN_AXIS: usize = 100;
/// A firm keeps this many peaks, of those that gain at least this share of the most that any does.
const PEAKS: usize = 3;
const MATTERS: f64 = 0.3;
/// The search ends at this share of the tolerance.
const ENOUGH: f64 = 0.5;

/// The peaks of each firm's profit that certificates have shown. Climbing each again costs far less
/// than a global response.
pub(crate) struct Peaks(Vec<Vec<Offer>>);

impl Peaks {
    pub fn new(firms: usize) -> Self {
        Self(vec![Vec::new(); firms])
    }

    /// The most that a firm gains by climbing from its own offer, or from one of its peaks.
    fn gain(&self, game: &mut Game, offers: &[Offer], firm: usize) -> f64 {
        let market = game.market;
        if work::has_short_cuts(market) {
            return game.respond(offers, firm, Reach::Proven).gain;
        }
        let contract = market.firms()[firm].contract;
        let price = |offers: &[Offer]| {
            if contract > 0.0 { market.expected_price(&market.clear_admitted(offers)) } else { 0.0 }
        };
        let nearby = game.respond(offers, firm, Reach::Local);
        let mut best = nearby.profit;
        let mut moved = offers.to_vec();
        for &peak in &self.0[firm] {
            moved[firm] = peak;
            let profit = game.respond(&moved, firm, Reach::Local).profit;
            best = best.max(profit + contract_settlement(contract, price(&moved) - price(offers)));
        }
        nearby.gain + (best - nearby.profit)
    }

    /// Adds each best response that the known peaks miss. Returns whether there was one.
    pub fn learn(&mut self, game: &mut Game, solution: &Solution) -> bool {
        let mut has_learnt = false;
        for firm in game.market.players() {
            let best = &solution.best_responses[firm];
            let matters = best.gain > MATTERS * solution.deviation().1.gain;
            if matters && self.gain(game, &solution.offers, firm) < (1.0 - PROGRESS) * best.gain {
                self.0[firm].truncate(PEAKS - 1);
                self.0[firm].insert(0, best.offer);
                has_learnt = true;
            }
        }
        has_learnt
    }
}

/// Offers near those of `from`, with as little to gain at the known peaks as the work allows.
pub(crate) fn search(game: &mut Game, from: &Solution, peaks: &Peaks) -> Vec<Offer> {
    let market = game.market;
    let welfare = market.first_best_welfare();
    let mut firms: Vec<usize> = market.players().collect();
    let gain = |firm: usize| from.best_responses[firm].gain;
    let output = |firm: usize| from.outcome.predispatch()[firm];
    firms.sort_by(|&l, &r| gain(r).total_cmp(&gain(l)).then(output(r).total_cmp(&output(l))));
    let handle = |&firm: &usize| Handle { offer: from.offers[firm], output: output(firm) };
    let handles: Vec<Handle> = firms.iter().take(MOVERS).map(handle).collect();
    let place = |point: &[f64]| {
        let mut offers = from.offers.clone();
        for ((&firm, handle), pair) in firms.iter().zip(&handles).zip(point.chunks(2)) {
            offers[firm] = handle.at(market, pair);
        }
        offers
    };

    let enough = ENOUGH * game.rules.tolerance * welfare;
    let mut best = (vec![0.0; 2 * handles.len()], from.deviation().1.gain);
    let mut least = best.1;
    let mut trials = TRIALS_AN_AXIS * best.0.len();
    let mut failures = 0;
    while failures < FAILURES {
        // A gain is of the second order in the distance to a peak, and of the first at a kink.
        let share = best.1 / welfare;
        let size = [share.sqrt(), -share.sqrt().sqrt(), share][failures];
        let steps: Vec<f64> =
            handles.iter().flat_map(|handle| handle.steps(market, size)).collect();
        let found = minimise(&best, &steps, LEVEL * best.1, &mut |point| {
            trials = trials.checked_sub(1).filter(|_| least > enough && game.has_work_left())?;
            let offers = place(point);
            let gain =
                firms.iter().map(|&firm| peaks.gain(game, &offers, firm)).fold(0.0, f64::max);
            least = least.min(gain);
            Some(gain)
        });
        failures = if found.1 < (1.0 - PROGRESS) * best.1 { 0 } else { failures + 1 };
        best = found;
    }
    place(&best.0)
}

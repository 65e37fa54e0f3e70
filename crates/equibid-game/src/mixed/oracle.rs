//! A firm's best offer against its rivals' mixes, by direct search. It proves nothing.

use equibid_engine::Scope;
use equibid_market::{Chance, Offer};

use crate::{
    notice::Deviation,
    numerics::nelder_mead::minimise,
    play::{coordinates::Neighbourhood, game::Game},
    profiles::profiles,
    tuning::TUNING,
};

/// One firm against the others' mixes.
pub(super) struct Oracle {
    firm: usize,
    profiles: Vec<(f64, Vec<Offer>)>,
}

/// What an offer gives, in expectation over the rivals' mixes.
#[derive(Clone, Copy, Default)]
pub(super) struct Expected {
    /// The profit less the value of the firm's contract.
    pub profit: f64,
    /// The pre-dispatch.
    pub output: f64,
}

impl Oracle {
    pub fn new(mixes: &[Vec<Chance>], firm: usize) -> Self {
        Self { firm, profiles: profiles(mixes, Some(firm)) }
    }

    pub fn expect(&mut self, game: &mut Game, offer: Offer) -> Expected {
        let mut sum = Expected::default();
        for (weight, offers) in &mut self.profiles {
            offers[self.firm] = offer;
            let outcome = game.clear(offers);
            sum.profit += *weight * game.market.settled_profit(&outcome, self.firm, Some(0.0));
            sum.output += *weight * outcome.predispatch()[self.firm];
        }
        sum
    }

    /// The best offer found, and what it gains over the mix `own`. It climbs from the best of the
    /// `known` offers and of the best responses to the likeliest profiles.
    pub fn respond(
        &mut self,
        game: &mut Game,
        own: &[Chance],
        known: impl Iterator<Item = Offer>,
        scope: Scope,
    ) -> Deviation {
        let (market, firm) = (game.market, self.firm);
        let present: f64 = own
            .iter()
            .map(|chance| chance.probability * self.expect(game, chance.offer).profit)
            .sum();
        if let Some(best) = game.model.respond_to_mixes(&self.profiles, firm, scope) {
            game.budget.charge_response(&best);
            return Deviation { firm, offer: best.offer, gain: best.profit - present };
        }
        let likeliest = self.profiles.iter().take(TUNING.shortlist);
        let answers: Vec<Offer> =
            likeliest.map(|(_, offers)| game.respond(offers, firm).offer).collect();
        let start = |centre| {
            let Expected { profit, output } = self.expect(game, centre);
            (Neighbourhood { market, firm, centre, output }, profit - present)
        };
        let mut starts: Vec<_> = known.chain(answers).map(start).collect();
        starts.sort_by(|l, r| r.1.total_cmp(&l.1));
        starts.dedup_by(|next, kept| next.0.centre == kept.0.centre);
        starts.truncate(TUNING.shortlist.max(own.len()));
        let peaks = starts.into_iter().map(|(near, gain)| self.climb(game, near, gain, present));
        let stay = Deviation { firm, offer: own[0].offer, gain: 0.0 };
        peaks.max_by(|l, r| l.gain.total_cmp(&r.gain)).unwrap_or(stay)
    }

    /// Climbs from an offer that has a `gain` over the `present` profit.
    fn climb(
        &mut self,
        game: &mut Game,
        near: Neighbourhood,
        gain: f64,
        present: f64,
    ) -> Deviation {
        let allowed = game.money(game.rules.mixed_tolerance);
        // A gain is of the second order in the distance to a peak.
        let steps = near.steps(((gain.abs() + allowed) / game.money(1.0)).sqrt());
        let mut trials = 0..TUNING.simplex_trials;
        let mut loss = |point: &[f64]| {
            trials.next().map(|_| present - self.expect(game, near.offer_at(point)).profit)
        };
        let start = (vec![0.0; 2], -gain);
        let (point, loss) = minimise(&start, &steps, TUNING.mixed_accuracy * allowed, &mut loss);
        let offer = if -loss > gain { near.offer_at(&point) } else { near.centre };
        Deviation { firm: self.firm, offer, gain: -loss }
    }
}

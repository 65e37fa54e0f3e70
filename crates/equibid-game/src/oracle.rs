//! A firm's best offer against its rivals' mixes, by direct search. It proves nothing.

use equibid_market::{Chance, Offer};

use crate::{
    chart::Handle,
    game::{Game, Reach},
    mixes::profiles,
    simplex::minimise,
    work,
};

/// The search starts from the best response to each of this many of the likeliest profiles, too.
const ANSWERED_PROFILES: usize = 3;
/// It climbs from this many of its starts, for at most this many trials each.
const CLIMBS: usize = 3;
const TRIALS: usize = 120;
/// A climb ends within this share of the tolerance.
const LEVEL: f64 = 0.01;

/// One firm against the others' mixes.
pub(crate) struct Opponent {
    firm: usize,
    profiles: Vec<(f64, Vec<Offer>)>,
}

impl Opponent {
    pub fn new(mixes: &[Vec<Chance>], firm: usize) -> Self {
        Self { firm, profiles: profiles(mixes, Some(firm)) }
    }

    /// The expected profit of an offer less the value of the firm's contract, and its pre-dispatch.
    pub fn value(&mut self, game: &mut Game, offer: Offer) -> (f64, f64) {
        let market = game.market;
        let mut value = 0.0;
        let mut output = 0.0;
        for (weight, offers) in &mut self.profiles {
            offers[self.firm] = offer;
            let outcome = market.clear_admitted(offers);
            value += *weight * market.settled_profit(&outcome, self.firm, Some(0.0));
            output += *weight * outcome.predispatch()[self.firm];
        }
        game.charge(self.profiles.len() as u64 * work::clearing(market));
        (value, output)
    }

    /// The best offer found, and what it gains over `own`. `known` are offers worth starting from.
    pub fn respond(
        &mut self,
        game: &mut Game,
        own: &[Chance],
        known: impl Iterator<Item = Offer>,
    ) -> (Offer, f64) {
        let market = game.market;
        let welfare = market.first_best_welfare();
        let firm = self.firm;
        let answers: Vec<Offer> = self
            .profiles
            .iter()
            .take(ANSWERED_PROFILES)
            .map(|(_, offers)| game.respond(offers, firm, Reach::Global).offer)
            .collect();
        let present: f64 =
            own.iter().map(|chance| chance.probability * self.value(game, chance.offer).0).sum();
        let mut starts: Vec<(Handle, f64)> = known
            .chain(answers)
            .map(|offer| {
                let (value, output) = self.value(game, offer);
                (Handle { offer, output }, value - present)
            })
            .collect();
        starts.sort_by(|l, r| r.1.total_cmp(&l.1));
        starts.dedup_by(|next, kept| next.0.offer == kept.0.offer);
        let level = LEVEL * game.rules.mixed_tolerance * welfare;
        let climb = |&(handle, gain): &(Handle, f64)| {
            let steps = handle.steps(market, ((gain.abs() + level / LEVEL) / welfare).sqrt());
            let mut trials = 0..TRIALS;
            let (pair, loss) = minimise(&(vec![0.0; 2], -gain), &steps, level, &mut |pair| {
                trials.next().map(|_| present - self.value(game, handle.at(market, pair)).0)
            });
            (if -loss > gain { handle.at(market, &pair) } else { handle.offer }, -loss)
        };
        starts
            .iter()
            .take(CLIMBS.max(own.len()))
            .map(climb)
            .max_by(|l, r| l.1.total_cmp(&r.1))
            .unwrap_or((own[0].offer, 0.0))
    }
}

//! Seeks a mixed equilibrium by a double oracle: it solves the game among lists of offers, adds each
//! firm's best response to that solution, and repeats.

use equibid_market::{Chance, MAX_PAIRS, Offer};

use crate::{
    certificate::certify_mixes,
    chart::Handle,
    finite::FiniteGame,
    game::Game,
    oracle::Opponent,
    solution::{Solution, Status, Step},
    work,
};

/// The work that it may do, in allowances.
const ALLOWANCES: f64 = 40.0;
/// The lists are judged once no gain is known above this share of the tolerance.
const ENOUGH: f64 = 0.5;
/// A round adds offers for at most this many firms, of those that gain this share of the most.
const ADDING: usize = 4;
const WORTH_ADDING: f64 = 0.1;
/// The most sets of offers that the mixes may make. Past it, the nearest twins are merged.
const MOST_PROFILES: usize = 400;
/// An offer leaves its list after this many rounds without weight: between two firms, and among more.
const PATIENCE: [usize; 2] = [16, 4];

/// Two offers of a firm's mix, as one.
struct Merger {
    firm: usize,
    pair: [usize; 2],
    merged: Chance,
    /// What the merged offer earns less than the two, times its weight.
    loss: f64,
}

struct Search<'a, 'b> {
    game: &'a mut Game<'b>,
    finite: FiniteGame<'b>,
    /// The regret allowed, in money.
    allowed: f64,
}

impl Search<'_, '_> {
    /// Each player's best offer that is found against `mixes`, and its gain, the greatest first.
    fn responses(&mut self, mixes: &[Vec<Chance>]) -> Vec<(usize, Offer, f64)> {
        let market = self.game.market;
        let respond = |firm: usize| {
            let known = self.finite.lists[firm]
                .iter()
                .map(|own| own.chance.offer)
                .chain(mixes[firm].iter().map(|own| own.offer));
            let (offer, gain) = Opponent::new(mixes, firm).respond(self.game, &mixes[firm], known);
            (firm, offer, gain)
        };
        let mut responses: Vec<_> = market.players().map(respond).collect();
        responses.sort_by(|l, r| r.2.total_cmp(&l.2));
        responses
    }

    /// The ways to merge two of a firm's offers, the one that costs it least first.
    fn mergers(&mut self, mixes: &[Vec<Chance>]) -> Vec<Merger> {
        let market = self.game.market;
        let mut mergers = Vec::new();
        for (firm, mix) in mixes.iter().enumerate().filter(|(_, mix)| mix.len() > 1) {
            let mut opponent = Opponent::new(mixes, firm);
            let values: Vec<(f64, f64)> =
                mix.iter().map(|own| opponent.value(self.game, own.offer)).collect();
            for pair in (0..mix.len()).flat_map(|one| (0..one).map(move |other| [one, other])) {
                let [one, other] = pair.map(|at| mix[at]);
                let probability = one.probability + other.probability;
                let handle = Handle { offer: one.offer, output: values[pair[0]].1 };
                let offer = handle.at(
                    market,
                    &handle.place(&other.offer).map(|part| part * other.probability / probability),
                );
                let loss = probability * (values[pair[0]].0 - opponent.value(self.game, offer).0);
                mergers.push(Merger { firm, pair, merged: Chance::new(probability, offer), loss });
            }
        }
        mergers.sort_by(|l, r| l.loss.total_cmp(&r.loss));
        mergers
    }

    /// Merges near twins for as long as nobody is found to gain much by it.
    fn shortened(&mut self, mut mixes: Vec<Vec<Chance>>) -> Vec<Vec<Chance>> {
        'shorter: while self.game.has_work_left() {
            let allowed = ENOUGH * self.allowed;
            for merger in
                self.mergers(&mixes).into_iter().filter(|own| own.loss <= allowed).take(ADDING)
            {
                let mut trial = mixes.clone();
                trial[merger.firm].remove(merger.pair[0]);
                trial[merger.firm][merger.pair[1]] = merger.merged;
                if self.responses(&trial)[0].2 <= allowed {
                    mixes = trial;
                    continue 'shorter;
                }
            }
            break;
        }
        mixes
            .iter_mut()
            .for_each(|mix| mix.sort_by(|l, r| r.probability.total_cmp(&l.probability)));
        mixes
    }

    /// Keeps the lists, and the sets of offers that they make, few. Returns the mixes.
    fn prune(&mut self) -> Vec<Vec<Chance>> {
        let market = self.game.market;
        let patience = PATIENCE[usize::from(self.game.players > 2)];
        self.finite
            .lists
            .iter_mut()
            .for_each(|list| list.retain(|own| own.idle_rounds <= patience));
        let most = MOST_PROFILES.min(MAX_PAIRS / (market.firms().len() * market.scenarios().len()));
        loop {
            let mixes = self.finite.mixes();
            if mixes.iter().map(Vec::len).fold(1, usize::saturating_mul) <= most.max(1) {
                return mixes;
            }
            let Merger { firm, pair, merged, .. } = self.mergers(&mixes).swap_remove(0);
            self.finite.lists[firm]
                .retain(|own| pair.iter().all(|&at| own.chance != mixes[firm][at]));
            self.finite.add(firm, merged);
        }
    }

    fn certify(&mut self, mixes: &[Vec<Chance>]) -> Solution {
        let solution = certify_mixes(self.game.market, mixes, self.game.rules);
        self.game.charge(solution.best_responses.iter().map(|best| best.work.0).sum());
        solution
    }

    fn run(&mut self) -> Option<Solution> {
        while self.game.has_work_left() {
            let mixes = self.prune();
            let mut responses = self.responses(&mixes);
            if responses[0].2 <= ENOUGH * self.allowed {
                let short = self.shortened(mixes);
                let solution = self.certify(&short);
                if solution.status != Status::NotAnEquilibrium
                    && solution.deviation().1.gain <= ENOUGH * self.allowed
                    || solution.status.is_proven()
                {
                    return Some(solution).filter(|own| own.status.is_proven());
                }
                let best = solution.best_responses.iter().enumerate();
                responses = best.map(|(firm, own)| (firm, own.offer, own.gain)).collect();
                responses.sort_by(|l, r| r.2.total_cmp(&l.2));
            }
            for &(firm, offer, _) in
                responses.iter().take(ADDING).filter(|own| own.2 >= WORTH_ADDING * responses[0].2)
            {
                self.finite.add(firm, Chance::new(0.0, offer));
            }
            self.finite.solve();
            self.game.charge(
                std::mem::take(&mut self.finite.clearings) * work::clearing(self.game.market),
            );
        }
        None
    }
}

/// A proven mixed equilibrium, if one is found from the offers of `failed`.
pub(crate) fn seek(game: &mut Game, failed: &Solution) -> Option<Solution> {
    let market = game.market;
    let allowed = game.rules.mixed_tolerance * market.first_best_welfare();
    game.step = Step::DoubleOracle;
    game.allow(ALLOWANCES * game.rules.effort);
    game.trust_local_responses();
    let mut search = Search { game, finite: FiniteGame::new(market, &failed.offers), allowed };
    let found = if failed.regret() <= allowed {
        Some(search.certify(&search.finite.mixes())).filter(|own| own.status.is_proven())
    } else {
        (allowed > 0.0 && market.firms().len() > 1).then(|| search.run()).flatten()
    };
    found.map(|own| Solution { found_by: Some(Step::DoubleOracle), ..own })
}

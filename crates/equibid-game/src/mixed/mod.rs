//! Seeks a mixed equilibrium by the double oracle method: it solves the finite game among lists of
//! offers, adds each firm's best response to that solution, and repeats.

mod finite_game;
mod merging;
mod oracle;

use equibid_market::{Chance, MAX_PAIRS};

use crate::{
    notice::Deviation, play::game::Game, solution::Solution, status::Status, step::Step,
    tuning::TUNING,
};
use finite_game::FiniteGame;
use merging::mergers;
use oracle::Oracle;

struct DoubleOracle<'a, 'b> {
    game: &'a mut Game<'b>,
    finite: FiniteGame,
    /// Mixes are judged once no gain above this is known, in money.
    enough: f64,
}

fn greatest_first(deviations: impl Iterator<Item = Deviation>) -> Vec<Deviation> {
    let mut deviations: Vec<_> = deviations.collect();
    deviations.sort_by(|l, r| r.gain.total_cmp(&l.gain));
    deviations
}

impl DoubleOracle<'_, '_> {
    /// Each player's best offer that is found against `mixes`, the greatest gain first.
    fn deviations(&mut self, mixes: &[Vec<Chance>]) -> Vec<Deviation> {
        greatest_first(self.game.market.players().map(|firm| {
            let listed = self.finite.lists[firm].iter().map(|listed| &listed.chance);
            let known = listed.chain(&mixes[firm]).map(|chance| chance.offer);
            Oracle::new(mixes, firm).respond(self.game, &mixes[firm], known)
        }))
    }

    /// Merges near twins for as long as nobody is found to gain much by it.
    fn shortened(&mut self, mut mixes: Vec<Vec<Chance>>) -> Vec<Vec<Chance>> {
        while self.game.has_work_left() {
            let enough = self.enough;
            let cheap =
                mergers(self.game, &mixes).into_iter().filter(|merger| merger.loss <= enough);
            let mut trials = cheap.take(TUNING.shortlist).map(|merger| merger.applied_to(&mixes));
            match trials.find(|trial| self.deviations(trial)[0].gain <= enough) {
                Some(shorter) => mixes = shorter,
                None => break,
            }
        }
        for mix in &mut mixes {
            mix.sort_by(|l, r| r.probability.total_cmp(&l.probability));
        }
        mixes
    }

    /// Keeps the lists few, and the profiles that they make. Returns the mixes.
    fn prune(&mut self) -> Vec<Vec<Chance>> {
        let market = self.game.market;
        let patience = TUNING.unused_rounds[usize::from(self.game.players > 2)];
        for list in &mut self.finite.lists {
            list.retain(|listed| listed.unused_rounds <= patience);
        }
        let allowed = MAX_PAIRS / (market.firms().len() * market.scenarios().len());
        loop {
            let mixes = self.finite.mixes();
            let profiles = mixes.iter().map(Vec::len).fold(1, usize::saturating_mul);
            if profiles <= allowed.clamp(1, TUNING.most_profiles) {
                return mixes;
            }
            let merger = mergers(self.game, &mixes).swap_remove(0);
            let is_merged = |chance| merger.pair.iter().any(|&at| chance == mixes[merger.firm][at]);
            self.finite.lists[merger.firm].retain(|listed| !is_merged(listed.chance));
            self.finite.add(merger.firm, merger.merged);
        }
    }

    /// The certificate at which it ends, unless its work runs out first.
    fn run(&mut self) -> Option<Solution> {
        while self.game.has_work_left() {
            let mixes = self.prune();
            let mut deviations = self.deviations(&mixes);
            if deviations[0].gain <= self.enough {
                let mixes = self.shortened(mixes);
                let solution = self.game.certify_mixes(&mixes);
                deviations = greatest_first(solution.deviations());
                if solution.status == Status::MixedEquilibrium || deviations[0].gain <= self.enough
                {
                    return Some(solution);
                }
            }
            let worth_adding = TUNING.worth_adding * deviations[0].gain;
            let shortlist = deviations.iter().take(TUNING.shortlist);
            for deviation in shortlist.filter(|candidate| candidate.gain >= worth_adding) {
                self.finite.add(deviation.firm, Chance::new(0.0, deviation.offer));
            }
            self.finite.solve(self.game);
        }
        None
    }
}

/// A proven mixed equilibrium, if one is found from the offers of `failed`.
pub(crate) fn seek(game: &mut Game, failed: &Solution) -> Option<Solution> {
    let allowed = game.money(game.rules.mixed_tolerance);
    game.step = Step::DoubleOracle;
    game.budget.grant(TUNING.mixed_budgets * game.rules.effort);
    game.prefer_local_responses();
    let finite = FiniteGame::new(&failed.offers);
    let found = if failed.regret() <= allowed {
        Some(game.certify_mixes(&finite.mixes()))
    } else if allowed > 0.0 && failed.offers.len() > 1 {
        // Each further round is costly, so it leaves the proof little more than its gap.
        let enough = (1.0 - TUNING.gap_share - TUNING.mixed_accuracy) * allowed;
        DoubleOracle { game, finite, enough }.run()
    } else {
        None
    };
    found.filter(|solution| solution.status.is_proven())
}

//! Seeks a mixed equilibrium by the double oracle method: it solves the finite game among lists of
//! offers, adds each firm's best response to that solution, and repeats.

mod finite_game;
mod merging;
mod oracle;

use equibid_engine::Scope;
use equibid_market::{Chance, MAX_PAIRS};

use crate::{
    notice::Deviation,
    play::{game::Game, iteration::Stalls},
    solution::Solution,
    status::Status,
    step::Step,
    tuning::TUNING,
};
use finite_game::FiniteGame;
use merging::mergers;
use oracle::Oracle;

#[derive(Clone, Copy)]
struct Watched {
    /// How far the firm looks. It takes the costly global look once a certificate has shown that the
    /// wide one misses a gain.
    scope: Scope,
    /// Its gain when it was last asked, doubled for each round that it has sat out since.
    gain: f64,
}

struct DoubleOracle<'a, 'b> {
    game: &'a mut Game<'b>,
    finite: FiniteGame,
    /// Mixes are judged once no gain above this is known, in money.
    enough: f64,
    /// What is known of each firm.
    firms: Vec<Watched>,
    /// The certificate with the least regret so far.
    certified: Option<Solution>,
}

fn greatest_first(deviations: impl Iterator<Item = Deviation>) -> Vec<Deviation> {
    let mut deviations: Vec<_> = deviations.collect();
    deviations.sort_by(|l, r| r.gain.total_cmp(&l.gain));
    deviations
}

/// Whether some offers are nearer to an equilibrium than others. Where a proof has run out of work and
/// left no bound, only the gains that were found can tell.
fn is_closer(one: &Solution, other: &Solution) -> bool {
    if one.regret().is_finite() && other.regret().is_finite() {
        one.regret() < other.regret()
    } else {
        one.status.is_proven() || one.best_deviation().gain < other.best_deviation().gain
    }
}

impl DoubleOracle<'_, '_> {
    /// A player's best offer that is found against `mixes`.
    fn deviation(&mut self, mixes: &[Vec<Chance>], firm: usize) -> Deviation {
        let listed = self.finite.lists[firm].iter().map(|listed| &listed.chance);
        let known = listed.chain(&mixes[firm]).map(|chance| chance.offer);
        Oracle::new(mixes, firm).respond(self.game, &mixes[firm], known, self.firms[firm].scope)
    }

    /// The players, those that are likeliest to gain first.
    fn by_promise(&self) -> Vec<usize> {
        let mut players: Vec<usize> = self.game.market.players().collect();
        players.sort_by(|&l, &r| self.firms[r].gain.total_cmp(&self.firms[l].gain));
        players
    }

    /// The players' best offers, the greatest gain first. A firm that does not mix meets the most
    /// profiles and mostly gains least, so one sits out while its gain is too small to be listed.
    fn deviations(&mut self, mixes: &[Vec<Chance>]) -> Vec<Deviation> {
        let (mut deviations, mut most) = (Vec::new(), 0f64);
        for firm in self.by_promise() {
            let last = self.firms[firm].gain;
            self.firms[firm].gain = if most > self.enough && last < TUNING.worth_adding * most {
                2.0 * last.max(TUNING.worth_adding * self.enough)
            } else {
                let own = self.deviation(mixes, firm);
                deviations.push(own);
                most = most.max(own.gain);
                own.gain
            };
        }
        greatest_first(deviations.into_iter())
    }

    /// Whether no player is found to gain enough against `mixes`.
    fn holds(&mut self, mixes: &[Vec<Chance>]) -> bool {
        self.by_promise().into_iter().all(|firm| self.deviation(mixes, firm).gain <= self.enough)
    }

    /// Merges near twins for as long as nobody is found to gain much by it.
    fn shortened(&mut self, mut mixes: Vec<Vec<Chance>>) -> Vec<Vec<Chance>> {
        while self.game.has_work_left() {
            let enough = self.enough;
            let cheap =
                mergers(self.game, &mixes).into_iter().filter(|merger| merger.loss <= enough);
            let mut trials = cheap.take(TUNING.shortlist).map(|merger| merger.applied_to(&mixes));
            match trials.find(|trial| self.holds(trial)) {
                Some(shorter) => mixes = shorter,
                None => break,
            }
        }
        for mix in &mut mixes {
            mix.sort_by(|l, r| r.probability.total_cmp(&l.probability));
        }
        mixes
    }

    /// Keeps the lists few, and the profiles that they make. Returns the mixes. A search that
    /// has `stalled` for some rounds keeps its offers so much longer, since it may be going round.
    fn prune(&mut self, stalled: usize) -> Vec<Vec<Chance>> {
        let market = self.game.market;
        let patience = TUNING.unused_rounds[usize::from(self.game.players > 2)] + stalled;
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

    /// Puts mixes through the certificate, and keeps that if it is the best. Returns the gains.
    fn certify(&mut self, mixes: &[Vec<Chance>]) -> Vec<Deviation> {
        let solution = self.game.certify_mixes(mixes);
        let deviations = greatest_first(solution.deviations());
        for missed in deviations.iter().filter(|own| own.gain > self.enough) {
            self.firms[missed.firm].scope = Scope::Global;
        }
        if self.certified.as_ref().is_none_or(|best| is_closer(&solution, best)) {
            self.certified = Some(solution);
        }
        deviations
    }

    /// Tightens the mixes until no firm gains enough, or its work ends, or it stalls.
    fn run(&mut self) {
        // A wide look may miss a gain, so a round counts for the greatest of the last few.
        let mut recent = [f64::INFINITY; TUNING.shortlist];
        let (mut stalls, mut stalled) = (Stalls::new(), 0);
        let (mut least, mut uncertified) = (f64::INFINITY, None);
        while self.game.has_work_left() && stalled <= TUNING.mixed_patience {
            let mixes = self.prune(stalled);
            let mut deviations = self.deviations(&mixes);
            let is_due = deviations[0].gain <= self.enough;
            if is_due {
                let shorter = self.shortened(mixes.clone());
                deviations = self.certify(&shorter);
                let is_proven = self.certified.as_ref().is_some_and(|best| best.status.is_proven());
                if is_proven || deviations[0].gain <= self.enough {
                    return;
                }
            }
            recent.rotate_right(1);
            recent[0] = deviations[0].gain;
            let gain = recent.into_iter().fold(0.0, f64::max);
            if gain <= least {
                (least, uncertified) = (gain, Some(mixes).filter(|_| !is_due));
            }
            stalled = stalls.stalled_after(gain);
            let worth_adding = TUNING.worth_adding * deviations[0].gain;
            let shortlist = deviations.iter().take(TUNING.shortlist);
            for deviation in shortlist.filter(|candidate| candidate.gain >= worth_adding) {
                self.finite.add(deviation.firm, Chance::new(0.0, deviation.offer));
            }
            self.finite.solve(self.game);
        }
        if let Some(mixes) = uncertified.filter(|_| !self.game.is_stopped()) {
            self.certify(&mixes);
        }
    }
}

/// The budgets that the search may take. On a network it is the main path and not a last resort, so
/// it gets more, which the periods of a series share.
fn budgets(game: &Game) -> f64 {
    if game.market.case().buses.is_empty() {
        return TUNING.mixed_budgets;
    }
    let share = (TUNING.full_mixed_periods as f64 / game.rules.periods as f64).min(1.0);
    (share * TUNING.network_mixed_budgets).max(TUNING.mixed_budgets * game.rules.series_share)
}

/// The mixes with the least regret that are found from the offers of `failed`, if that is less than
/// theirs. They are an equilibrium only if their status says so.
pub(crate) fn seek(game: &mut Game, failed: &Solution) -> Option<Solution> {
    let allowed = game.money(game.rules.mixed_tolerance);
    game.step = Step::DoubleOracle;
    game.budget.grant(budgets(game) * game.rules.effort);
    game.prefer_local_responses();
    let finite = FiniteGame::new(&failed.offers);
    let mut found = if failed.regret() <= allowed {
        game.certify_mixes(&finite.mixes())
    } else {
        (allowed > 0.0 && failed.offers.len() > 1).then_some(())?;
        // Each further round is costly, so it leaves the proof little more than its gap.
        let enough = (1.0 - TUNING.gap_share - TUNING.mixed_accuracy) * allowed;
        let firms = vec![Watched { scope: Scope::Wide, gain: f64::INFINITY }; failed.offers.len()];
        let mut search = DoubleOracle { game, finite, enough, firms, certified: None };
        search.run();
        search.certified?
    };
    if found.status == Status::NotAnEquilibrium {
        found.status = Status::NotFound;
    }
    (found.status.is_proven() || found.is_random() && is_closer(&found, failed)).then_some(found)
}

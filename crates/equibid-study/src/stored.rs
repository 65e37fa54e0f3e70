//! Rebuilds a record that was stored. Its offers go through the certificate again, so nothing that
//! a file says can make them an equilibrium.

use equibid_game::{AllEquilibria, BestResponse, Optimality, Rules, Solution, Status, Step, Turn};
use equibid_market::{Chance, Market, Mechanism, Offer};

use crate::{
    applied::AppliedSettings,
    crossing::Trial,
    engines::CrossCheck,
    entry::Entry,
    merger::MergerFigures,
    model,
    record::{Record, Solved},
    remark::Remark,
    settings::{EngineKind, Settings, Task},
    versus::{Versus, ranked},
};

/// Offers, and what a search once said of them.
#[derive(Clone, Debug, Default)]
pub struct Claim {
    /// The offers.
    pub offers: Vec<Offer>,
    /// Each firm's mix, or nothing.
    pub mixes: Vec<Vec<Chance>>,
    /// `rep`.
    pub turns: usize,
    /// The stage that found them.
    pub found_by: Option<Step>,
    /// Whether they were found to be robust, if that was asked.
    pub robust: Option<bool>,
    /// `st1` and `st2`.
    pub last_turns: [Option<Optimality>; 2],
}

/// A result as it was stored.
#[derive(Clone, Debug)]
pub struct Stored {
    /// Its case.
    pub entry: Entry,
    /// Its mechanism, which an invalid case may have too.
    pub mechanism: Option<Mechanism>,
    /// Who computed its best responses.
    pub engine: EngineKind,
    /// The other settings that it records.
    pub settings: Option<AppliedSettings>,
    /// The status that it claims.
    pub status: Status,
    /// Its offers.
    pub claim: Claim,
    /// The equilibria that it lists.
    pub equilibria: Vec<Claim>,
    /// What it says of all equilibria. That is not proven again, and goes if any proof is lost.
    pub all_equilibria: Option<AllEquilibria>,
    /// The robust equilibria that were found beside it.
    pub robust_equilibria: Vec<Claim>,
    /// The best responses that it shows, if any.
    pub responses: Vec<BestResponse>,
    /// The loop's cycle.
    pub cycle: Vec<Vec<Offer>>,
    /// Every turn, if a trace was asked for.
    pub trace: Vec<Turn>,
    /// Otherwise the first turns, if they were kept.
    pub path: Vec<Turn>,
    /// Its difference from the first mechanism.
    pub versus: Option<Versus>,
    /// What a merger changed.
    pub merger: Option<MergerFigures>,
    /// The values that were tried between its point and those before it.
    pub trials: Vec<Trial>,
    /// Its load, if it is one period of a series.
    pub load: Option<f64>,
    /// How long that period lasts. Results that do not say are of one hour.
    pub hours: Option<f64>,
    /// The other engine, its status, and each way in which the two differ.
    pub cross_check: Option<(EngineKind, Status, Vec<String>)>,
    /// Its warnings.
    pub warnings: Vec<String>,
}

impl Claim {
    /// What the certificate makes of the offers, unless the market has no such offers.
    fn judge(&self, market: &Market, rules: &Rules) -> Option<Solution> {
        market.clear(&self.offers).ok()?;
        let mut offers = market.starting_offers().to_vec();
        market.players().for_each(|firm| offers[firm] = market.admit(self.offers[firm]));
        let mut solution = if self.mixes.iter().all(Vec::is_empty) {
            model::check(market, &offers, rules)
        } else {
            let mut case = market.case().clone();
            case.firms.iter_mut().zip(&self.mixes).for_each(|(firm, mix)| firm.mix.clone_from(mix));
            model::check(&Market::new(case).ok()?, &offers, rules)
        };
        solution.turns = self.turns;
        solution.found_by = self.found_by.filter(|_| solution.status.is_proven());
        solution.robust =
            self.robust.map(|robust| robust && solution.status == Status::Equilibrium);
        solution.last_turns = self.last_turns;
        solution.next_mover = (solution.next_mover + self.turns % offers.len()) % offers.len();
        Some(solution)
    }
}

impl Stored {
    fn solved(self, market: Market, task: Task, settings: &Settings) -> Option<Solved> {
        let mut rules = settings.rules(market.firms().len(), &self.entry.limits);
        if let Some(own) = self.settings {
            (rules.tolerance, rules.mixed_tolerance) = (own.tolerance, own.mixed_tolerance);
        }
        let mut solution = self.claim.judge(&market, &rules)?;
        let notices = std::mem::take(&mut solution.notices);
        let is_lost = self.status.is_proven() && solution.status != self.status;
        let mut remarks: Vec<_> = if is_lost {
            [Remark::ProofLost]
                .into_iter()
                .chain(notices.iter().cloned().map(Remark::Search))
                .collect()
        } else {
            self.warnings.into_iter().map(Remark::Read).collect()
        };
        // How a search failed is for the file to say. That it succeeded is not.
        if !self.status.is_proven() {
            solution.status = self.status;
        }
        if self.engine != EngineKind::Exact && self.responses.len() == solution.offers.len() {
            solution.best_responses = self.responses;
        }
        let mut proven = |claims: &[Claim]| {
            let mut equilibria = Vec::new();
            for claim in claims {
                match claim.judge(&market, &rules)? {
                    other if other.status == Status::Equilibrium => equilibria.push(other),
                    _ if remarks.contains(&Remark::ProofLost) => {}
                    _ => remarks.push(Remark::ProofLost),
                }
            }
            Some(equilibria)
        };
        solution.equilibria = proven(&self.equilibria)?;
        let robust_equilibria = Some(proven(&self.robust_equilibria)?);
        let is_intact = !remarks.contains(&Remark::ProofLost);
        solution.all_equilibria = self.all_equilibria.filter(|_| is_intact);
        solution.cycle = self.cycle;
        solution.trace = self.trace;
        let mut solved = Solved {
            versus: self
                .versus
                .filter(|_| is_intact)
                .map(|versus| ranked(versus, market.first_best_welfare())),
            merger: self.merger.filter(|_| is_intact),
            trials: self.trials,
            robust_equilibria,
            path: self.path,
            cross_check: self.cross_check.map(|(engine, status, disagreements)| CrossCheck {
                engine,
                status,
                disagreements,
            }),
            remarks,
            noticed_again: notices,
            ..Solved::new(market, solution, &rules, &self.entry.limits)
        };
        if task == Task::Compare {
            solved.compare(&self.entry, settings.rtol);
        }
        Some(solved)
    }

    /// The record, unless the case and the offers do not go together. `settings` are those of the
    /// run that made it, and stand in for any that it does not record.
    pub fn recall(self, task: Task, settings: &Settings) -> Option<Record> {
        let entry = self.entry.clone();
        let Self { mechanism, engine, load, settings: applied, .. } = self;
        let hours = load.map(|_| self.hours.filter(|&hours| hours > 0.0).unwrap_or(1.0));
        let result = match entry.case.clone() {
            Ok(case) => {
                let market = Market::new(case).ok()?;
                let needs_threads = equibid_game::uses_threads(&market);
                let judge = || self.solved(market, task, settings);
                // A pool of its own, because the global one does not survive a fork.
                let pool = needs_threads.then(|| rayon::ThreadPoolBuilder::new().build().ok());
                Ok(if let Some(pool) = pool.flatten() { pool.install(judge) } else { judge() }?)
            }
            Err(error) => Err(error),
        };
        let record = task.record(&entry, mechanism, settings, result);
        Some(Record { engine, settings: applied, load, hours, ..record })
    }
}

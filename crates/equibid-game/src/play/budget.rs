//! How much work a search may do. Work is counted and not timed, so that a search ends in the same
//! place on every machine. A unit is one pass over a supplier or a group of scenarios.

use equibid_engine::BestResponse;
use equibid_market::Market;

use crate::tuning::TUNING;

/// The work that has been done, and the amount at which the present stage ends.
#[derive(Clone, Copy)]
pub(crate) struct WorkBudget {
    spent: u64,
    limit: u64,
    /// What one stage may do at an effort of 1. It grows as the power ¾ of the work of a round.
    standard: f64,
    clearing: u64,
    /// What a response is charged if its engine counts no work. Such an engine is slow, and gets as
    /// many turns from a standard budget as the LINGO loop has.
    uncounted_response: u64,
}

impl WorkBudget {
    pub fn new(market: &Market) -> Self {
        let firms = market.firms().len();
        let pieces: usize = (0..firms).map(|firm| market.fleet(firm).pieces().len()).sum();
        let levels = market.states().min(TUNING.costly_levels);
        let players = market.players().count();
        let round = (players * (levels + pieces + TUNING.overhead)) as f64;
        // Square roots are exact to the bit on every machine, which a power is not.
        let standard = TUNING.budget * (round * round.sqrt()).sqrt();
        Self {
            spent: 0,
            limit: u64::MAX,
            standard,
            clearing: ((firms + TUNING.overhead) * (market.scenarios().len() / 2 + TUNING.overhead))
                as u64,
            uncounted_response: standard as u64 / (TUNING.turns_per_firm * players.max(1)) as u64,
        }
    }

    /// Lets what follows do so many standard budgets of work.
    pub fn grant(&mut self, budgets: f64) {
        self.limit = self.spent.saturating_add((budgets * self.standard) as u64);
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.limit
    }

    pub fn charge_response(&mut self, response: &BestResponse) {
        self.charge(if response.work.0 > 0 { response.work.0 } else { self.uncounted_response });
    }

    pub fn charge_proof(&mut self, responses: &[BestResponse]) {
        self.charge(responses.iter().map(|best| best.work.0).sum());
    }

    pub fn charge_clearings(&mut self, count: usize) {
        self.charge(count as u64 * self.clearing);
    }

    fn charge(&mut self, work: u64) {
        self.spent = self.spent.saturating_add(work);
    }
}

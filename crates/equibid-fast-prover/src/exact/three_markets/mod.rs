//! A short cut for two levels of demand and a forward market, where residual demand has at most two
//! slopes (lemma 10). That is so in every duopoly of the paper's.
//!
//! The best offer lies on a [`border`] between regimes, or is a [`peak`] within one. Both are few,
//! and are the roots of polynomials, so every one of them is tried.

mod border;
mod enumeration;
mod envelope;
mod peak;
mod residual;
mod roots;

use equibid_market::SupplyLine;

use super::{
    allowance::{of_knots, of_short_cut},
    climb::BestLine,
    frame::Slopes,
    problem::{Problem, Sale},
    stacks::Stacks,
};
use enumeration::{Each, Enumeration};
use residual::{Residual, TrialLine};

/// With more links than this in the three markets, the branch and bound is quicker.
const MOST_LINKS: usize = 15;
/// What it is charged for each pair of links.
const WORK_A_PAIR: usize = 2;

/// The room that the short cut works in.
#[derive(Default)]
pub(super) struct ThreeMarkets {
    markets: Each<Residual>,
    knots: Vec<Sale>,
    trials: Vec<TrialLine>,
}

impl ThreeMarkets {
    /// A bound on the gain and an offer that attains it, if the short cut applies. `known` is the
    /// best offer so far.
    pub fn solve(
        &mut self,
        problem: &Problem,
        stacks: &mut Stacks,
        known: BestLine,
    ) -> Option<(f64, SupplyLine)> {
        let (Some(forward), [low, high], [_pool]) =
            (problem.forward, problem.spot.all(), stacks.spot().suppliers())
        else {
            return None;
        };
        let intercepts = [problem.spot.intercept(0), forward.mean(), problem.spot.highest()];
        for (market, intercept) in self.markets.iter_mut().zip(intercepts) {
            market.load(problem, stacks.spot(), intercept);
        }
        let markets = &self.markets;
        let links = || markets.iter().flat_map(|market| &market.links);
        let residual = links().map(|link| Slopes::only(link.slope)).reduce(Slopes::with)?;
        let count = links().count();
        if count > MOST_LINKS
            || links().any(|link| residual.least < link.slope && link.slope < residual.most)
        {
            return None;
        }
        stacks.add_work(WORK_A_PAIR * count * count);
        let probability = [low.probability, high.probability];
        let mut enumeration =
            Enumeration { problem, markets, residual, probability, best: known, is_complete: true };
        enumeration.level_peaks();
        enumeration.borders(&mut self.knots, &mut self.trials);
        enumeration.curved_peaks();

        // An error in a price moves output by that over the slopes of the two lines that meet.
        let output_terms =
            links().map(|link| link.start.price.abs() / (problem.slopes.least + link.slope));
        let bound = enumeration.best.gain
            + of_short_cut(problem, output_terms.fold(0.0, f64::max))
            + of_knots(problem, stacks.spot());
        (enumeration.is_complete && bound.is_finite()).then_some((bound, enumeration.best.line))
    }
}

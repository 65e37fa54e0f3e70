//! Looks a finished solution over, for what the user should know.

use equibid_market::{FLATTEST, Market, Offer, Predispatch, STEEPEST};
use equibid_prover::{Optimality, uncovered};

use crate::{
    fragility,
    notice::{Looseness, Notice, SlopeEnd},
    rules::Rules,
    solution::{Solution, Status},
};

/// A slope within this share of an end of its range is on it.
const ON_END: f64 = 1e-9;

/// An offer this near the flat end, in ratio, may be held back by it, or be undercut from beyond it.
const NEARLY_FLAT: f64 = 100.0;
/// Offers beyond that end are tried down to this share of it.
const FLATTER: f64 = 1e-3;

/// The notice about the firms for which `has` holds, if there are any.
fn about(
    firms: usize,
    has: impl Fn(usize) -> bool,
    notice: impl FnOnce(Vec<usize>) -> Notice,
) -> Option<Notice> {
    let those: Vec<_> = (0..firms).filter(|&firm| has(firm)).collect();
    (!those.is_empty()).then(|| notice(those))
}

/// Why offers are not proven to be an equilibrium.
fn obstacle(market: &Market, solution: &Solution, rules: &Rules) -> Notice {
    let tolerance = if solution.mixes.is_empty() { rules.tolerance } else { rules.mixed_tolerance };
    let allowed = tolerance * market.first_best_welfare();
    let deviation = solution.best_deviation();
    let stopped = solution.best_responses.iter().any(|best| best.optimality != Optimality::Global);
    match uncovered(market) {
        Some(input) => Notice::Uncovered(input),
        None if deviation.gain > allowed => Notice::Gain(deviation),
        None if stopped => Notice::LooseBound { cause: Looseness::WorkLimit, allowed },
        None => Notice::LooseBound { cause: Looseness::Rounding, allowed },
    }
}

/// The firm that would gain most by a slope below the range, if that is more than the tolerance.
fn flatter_gain(market: &Market, offers: &[Offer], rules: &Rules) -> Option<Notice> {
    let is_flat = |offer: &Offer| offer.slope <= NEARLY_FLAT * FLATTEST * market.demand_slope();
    let has_floor = match market.mechanism().predispatch() {
        Predispatch::ForwardMarket => market.players().any(|firm| is_flat(&offers[firm])),
        Predispatch::ExpectedOutput => false,
    };
    let gain = |firm| (firm, rules.prover().gain_below_range(market, offers, firm, FLATTER));
    let firms = market.players().filter(|_| has_floor);
    let (firm, gain) = firms.map(gain).max_by(|l, r| l.1.total_cmp(&r.1))?;
    (gain > rules.tolerance * market.first_best_welfare())
        .then_some(Notice::FlatterGains(firm, gain))
}

fn slopes_at_ends(market: &Market, offers: &[Offer]) -> impl Iterator<Item = Notice> {
    let z = market.demand_slope();
    let (chosen, flat): (fn(&Offer) -> f64, _) = match market.mechanism().predispatch() {
        Predispatch::ForwardMarket => (|offer| offer.slope, (SlopeEnd::FlatOffer, FLATTEST * z)),
        Predispatch::ExpectedOutput => {
            (|offer| offer.deviation_slope, (SlopeEnd::NoDeviationSlope, 0.0))
        }
    };
    [flat, (SlopeEnd::FixedQuantity, STEEPEST * z)].into_iter().filter_map(move |(end, slope)| {
        let is_there = |firm: usize| {
            !market.firms()[firm].price_taker
                && (chosen(&offers[firm]) - slope).abs() <= ON_END * slope
        };
        about(offers.len(), is_there, |firms| Notice::SlopeAtEnd(end, firms))
    })
}

/// Fills in the solution's fragility and its notices.
pub(crate) fn review(market: &Market, mut solution: Solution, rules: &Rules) -> Solution {
    for other in &mut solution.equilibria {
        other.fragility = fragility::of(market, &other.offers, &other.outcome);
    }
    let mut notices = Vec::new();
    if !solution.cycle.is_empty() {
        notices.push(Notice::Cycle(solution.cycle.len()));
    } else if solution.status == Status::NotFound {
        notices.push(Notice::RanOut(rules.method));
    }
    if solution.status == Status::Equilibrium {
        solution.fragility = fragility::of(market, &solution.offers, &solution.outcome);
        notices.extend(flatter_gain(market, &solution.offers, rules));
    } else if solution.status == Status::MixedEquilibrium {
        notices.push(Notice::Mixed);
    } else {
        notices.push(obstacle(market, &solution, rules));
        let was_sought = solution.status != Status::NotAnEquilibrium && solution.turns > 0;
        let has_gain = matches!(notices.last(), Some(Notice::Gain(_)));
        notices.extend((was_sought && has_gain).then_some(if rules.mixed {
            Notice::NoMixFound
        } else {
            Notice::TryMixed
        }));
    }
    let fragility = &solution.fragility;
    notices.extend(about(fragility.len(), |firm| fragility[firm].tie, Notice::Tie));
    notices.extend(about(fragility.len(), |firm| fragility[firm].kink, Notice::Kink));
    notices.extend((solution.equilibria.len() > 1).then_some(Notice::SeveralEquilibria));
    notices.extend(slopes_at_ends(market, &solution.offers));
    Solution { notices, ..solution }
}

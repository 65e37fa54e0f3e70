//! Looks a finished solution over, for what the user should know.

use equibid_fast_prover::Optimality;
use equibid_market::{FLATTEST, Market, Offer, Outcome, Predispatch, STEEPEST};

use crate::{
    model::Model,
    notice::{Deviation, Looseness, Notice, SlopeEnd},
    offers::Scale,
    rules::Rules,
    solution::Solution,
    status::Status,
    tuning::TUNING,
};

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
fn obstacle(model: &dyn Model, solution: &Solution, rules: &Rules) -> Notice {
    let tolerance = if solution.mixes.is_empty() { rules.tolerance } else { rules.mixed_tolerance };
    let allowed = tolerance * model.market().first_best_welfare();
    let deviation = solution.best_deviation();
    let stopped = solution.best_responses.iter().any(|best| best.optimality != Optimality::Global);
    match model.uncovered() {
        Some(input) => Notice::Uncovered(input),
        None if deviation.gain > allowed => Notice::Gain(deviation),
        None if stopped => Notice::LooseBound { cause: Looseness::WorkLimit, allowed },
        None => Notice::LooseBound { cause: Looseness::Rounding, allowed },
    }
}

/// The firm that would gain most by a slope below the range, if that is more than the tolerance.
fn flatter_gain(model: &dyn Model, offers: &[Offer], rules: &Rules) -> Option<Notice> {
    let market = model.market();
    let gains = market.players().map(|firm| (firm, model.gain_below_range(offers, firm)));
    let (firm, gain) = gains.max_by(|l, r| l.1.total_cmp(&r.1))?;
    (gain > rules.tolerance * market.first_best_welfare())
        .then_some(Notice::FlatterGains(firm, gain))
}

/// The largest gain that is a fair share of the firm's own best profit. The tolerance is a share of
/// welfare, so a very small firm could forgo all its profit and still pass the certificate.
fn small_firm_gain(model: &dyn Model, solution: &Solution) -> Option<Notice> {
    let market = model.market();
    let is_large = |deviation: &Deviation| {
        deviation.gain
            > TUNING.share_of_own_profit * solution.best_responses[deviation.firm].profit.abs()
    };
    // A firm that is just kept out gains a sliver on each unit, from prices that are not exact.
    let is_real = |deviation: &Deviation| {
        let mut moved = solution.offers.clone();
        moved[deviation.firm] = deviation.offer;
        let sold = |outcome: &Outcome| {
            outcome.predispatch()[deviation.firm].max(market.mean(outcome.outputs(deviation.firm)))
        };
        let output = sold(&model.clear(&moved)).max(sold(&solution.outcome));
        let least = TUNING.negligible * Scale::of(market).price * output;
        deviation.gain > least.max(TUNING.rounding * market.first_best_welfare())
    };
    let gains = solution.deviations().filter(is_large).filter(is_real);
    gains.max_by(|l, r| l.gain.total_cmp(&r.gain)).map(Notice::SmallFirmGains)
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
                && !market.firms()[firm].fixed_slope
                && (chosen(&offers[firm]) - slope).abs() <= TUNING.same_offer * slope
        };
        about(offers.len(), is_there, |firms| Notice::SlopeAtEnd(end, firms))
    })
}

/// Fills in the solution's fragility and its notices.
pub(crate) fn review(model: &dyn Model, mut solution: Solution, rules: &Rules) -> Solution {
    let market = model.market();
    for other in &mut solution.equilibria {
        other.fragility = model.fragility(&other.offers, &other.outcome);
    }
    let mut notices = Vec::new();
    if !solution.cycle.is_empty() {
        notices.push(Notice::Cycle(solution.cycle.len()));
    } else if solution.status == Status::NotFound {
        notices.push(Notice::RanOut(rules.method));
    }
    if solution.status == Status::Equilibrium {
        solution.fragility = model.fragility(&solution.offers, &solution.outcome);
        notices.extend(flatter_gain(model, &solution.offers, rules));
    } else if solution.status == Status::MixedEquilibrium {
        notices.push(Notice::Mixed);
    } else {
        notices.push(obstacle(model, &solution, rules));
        let was_sought = solution.status != Status::NotAnEquilibrium && solution.turns > 0;
        let has_gain = matches!(notices.last(), Some(Notice::Gain(_)));
        notices.extend((was_sought && has_gain).then_some(if rules.mixed {
            Notice::NoMixFound
        } else {
            Notice::TryMixed
        }));
    }
    if solution.status.is_proven() {
        notices.extend(small_firm_gain(model, &solution));
    }
    notices.extend((solution.robust == Some(false)).then_some(Notice::NoRobustFound));
    // A tremble has settled the ties and kinks of a robust equilibrium.
    let fragility = if solution.robust == Some(true) { &[][..] } else { &solution.fragility };
    notices.extend(about(fragility.len(), |firm| fragility[firm].tie, Notice::Tie));
    notices.extend(about(fragility.len(), |firm| fragility[firm].kink, Notice::Kink));
    notices.extend((solution.equilibria.len() > 1).then_some(Notice::SeveralEquilibria));
    notices.extend(model.notices(&solution));
    notices.extend(slopes_at_ends(market, &solution.offers));
    Solution { notices, ..solution }
}

//! Looks a finished solution over, for what the user should know.

use equibid_engine::{ExcludedGain, Optimality};
use equibid_market::{FLATTEST, Market, Offer, Outcome, Predispatch, STEEPEST};

use crate::{
    all_equilibria,
    model::Model,
    notice::{Deviation, Looseness, Notice, SlopeEnd},
    offers::MarketScale,
    robust::too_large_to_tremble,
    rules::Rules,
    solution::Solution,
    status::Status,
    tuning::TUNING,
};

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Solution {
    /// Whether some firm draws from more than one offer.
    pub fn is_random(&self) -> bool {
        self.mixes.iter().any(|mix| mix.iter().filter(|own| own.probability > 0.0).count() > 1)
    }

    /// Whether it is one offer for each firm, proven only to the mixed tolerance.
    pub fn is_approximate(&self) -> bool {
        self.status == Status::MixedEquilibrium && !self.is_random()
    }
}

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
fn obstacle(model: &Model, solution: &Solution, rules: &Rules) -> Notice {
    let tolerance = if solution.mixes.is_empty() { rules.tolerance } else { rules.mixed_tolerance };
    let allowed = tolerance * model.market().first_best_welfare();
    let deviation = solution.best_deviation();
    let stopped = solution.best_responses.iter().any(|best| best.optimality != Optimality::Global);
    let cause = if stopped { Looseness::WorkLimit } else { Looseness::Rounding };
    if deviation.gain > allowed {
        Notice::Gain(deviation)
    } else {
        Notice::LooseBound { cause, allowed }
    }
}

/// The gains above the tolerance from offers that the game does not allow: the greatest from a
/// flatter slope, and each from marking up one bus.
fn excluded_gains(
    model: &Model,
    solution: &Solution,
    rules: &Rules,
) -> (Option<Notice>, Vec<Notice>) {
    let (market, pure) = (model.market(), solution.mixes.is_empty().then(|| solution.profiles()));
    let fixed_price = market.expected_price(&solution.outcome);
    let allowed = rules.tolerance * market.first_best_welfare();
    let (mut flatter, mut most, mut at_buses) = (None, allowed, Vec::new());
    for firm in market.players().filter(|_| solution.status.is_proven()) {
        let mixed = pure.is_none().then(|| solution.rivals_of(firm));
        let profiles = pure.as_deref().or(mixed.as_deref()).unwrap_or_default();
        match model.excluded_gain(profiles, firm, fixed_price) {
            Some(ExcludedGain::FlatterSlope(gain))
                if gain > allowed && gain >= most && pure.is_some() =>
            {
                (flatter, most) = (Some(Notice::FlatterGains(firm, gain)), gain);
            }
            Some(ExcludedGain::OneBus { bus, rise, gain }) if gain > allowed => {
                at_buses.push(Notice::BusMarkup { firm, bus, rise, gain });
            }
            _ => {}
        }
    }
    (flatter, at_buses)
}

/// The largest gain that is a fair share of the firm's own best profit. The tolerance is a share of
/// welfare, so a very small firm could forgo all its profit and still pass the certificate.
fn small_firm_gain(model: &Model, solution: &Solution) -> Option<Notice> {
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
        let least = TUNING.negligible * MarketScale::of(market).price * output;
        deviation.gain > least.max(TUNING.least_gain * market.first_best_welfare())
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
            market.firms()[firm].is_player()
                && !market.firms()[firm].fixed_slope
                && (chosen(&offers[firm]) - slope).abs() <= TUNING.same_offer * slope
        };
        about(offers.len(), is_there, |firms| Notice::SlopeAtEnd(end, firms))
    })
}

/// Fills in the solution's fragility and its notices.
pub(crate) fn review(model: &Model, mut solution: Solution, rules: &Rules) -> Solution {
    let market = model.market();
    for other in &mut solution.equilibria {
        other.fragility = market.fragility(&other.offers, &other.outcome);
    }
    let (mut notices, (flatter, at_buses)) = (Vec::new(), excluded_gains(model, &solution, rules));
    if !solution.cycle.is_empty() {
        notices.push(Notice::Cycle(solution.cycle.len()));
    } else if solution.status == Status::NotFound {
        notices.push(Notice::RanOut(rules.method));
    }
    if solution.status == Status::Equilibrium {
        solution.fragility = market.fragility(&solution.offers, &solution.outcome);
        notices.extend(flatter);
    } else if solution.status == Status::MixedEquilibrium {
        notices.push(if solution.is_random() { Notice::Mixed } else { Notice::Approximate });
    } else {
        notices.extend(solution.is_random().then_some(Notice::MixFallsShort));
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
    let of_claim = |claim| all_equilibria::notice(market, &claim, solution.status);
    notices.extend(solution.all_equilibria.and_then(of_claim));
    notices.extend((solution.robust == Some(false)).then(|| {
        too_large_to_tremble(market, rules.tremble)
            .map_or(Notice::NoRobustFound, |_| Notice::TooLargeToTremble)
    }));
    // A tremble has settled the ties and kinks of a robust equilibrium.
    let fragility = if solution.robust == Some(true) { &[][..] } else { &solution.fragility };
    notices.extend(about(fragility.len(), |firm| fragility[firm].tie, Notice::Tie));
    notices.extend(about(fragility.len(), |firm| fragility[firm].kink, Notice::Kink));
    notices.extend((solution.equilibria.len() > 1).then_some(Notice::SeveralEquilibria));
    let has_other_prices = solution.profiles().iter().any(|own| market.has_other_prices(&own.1));
    notices.extend(has_other_prices.then_some(Notice::OtherPrices).into_iter().chain(at_buses));
    notices.extend(slopes_at_ends(market, &solution.offers));
    Solution { notices, ..solution }
}

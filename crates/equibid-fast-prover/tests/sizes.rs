//! Markets whose numbers differ greatly in size, judged in extended arithmetic.
//!
//! `EQUIBID_MARKETS` multiplies the number of markets, for a longer run.

use equibid_fast_prover::Exact;
use equibid_market::{Market, Offer, Outcome, Plant};
use equibid_testkit::{
    assert_near,
    extended::Reference,
    market,
    random::Draw,
    reference::hard,
    search::{maximise, objective},
};

/// A price or an output may err by this share of the prices around it.
const ACCURACY: f64 = 1e-9;

/// Markets from a longer run, in which a contract, a steep plant, a far scenario or a vast δ once
/// hid an error.
const HARD_SEEDS: [u64; 10] =
    [1242, 1278, 2684, 3892, 7934, 10_148, 19_217, 23_540, 26_079, 41_419];

/// Asserts that `fault` finds nothing in any of the markets, and lists all that it does find.
fn assert_no_market_has(mut fault: impl FnMut(&Market, &mut Draw) -> Option<String>) {
    let count =
        400 * std::env::var("EQUIBID_MARKETS").map_or(1, |text| text.parse().expect("a count"));
    let in_market = |seed: u64| {
        let mut draw = Draw::new(seed);
        let decades = draw.pick(&[4.0, 10.0, 20.0]);
        let market = market(&draw.profile_of_any_sizes(decades));
        fault(&market, &mut draw)
            .map(|fault| format!("seed {seed}: {fault} in {:?}", market.case()))
    };
    let faults: Vec<_> = (0..count).chain(HARD_SEEDS).filter_map(in_market).collect();
    assert!(faults.is_empty(), "{} of {count}:\n{}", faults.len(), faults.join("\n"));
}

fn differs(what: &str, got: f64, want: f64, allowed: f64) -> Option<String> {
    let is_near = (got - want).abs() <= allowed;
    (!is_near).then(|| format!("{what} is {got:e}, not {want:e} ± {allowed:.1e}"))
}

fn fault_of_clearing(market: &Market, got: &Outcome, want: &Reference) -> Option<String> {
    let z = market.demand_slope();
    let states = market.scenarios().iter().zip(&want.spot_prices);
    let sizes: Vec<_> = states.map(|(s, price)| s.intercept.abs() + price.abs()).collect();
    let usual = market.mean(&sizes) + want.forward_price.abs();
    let in_scenario = |s: usize| {
        let allowed = ACCURACY * (sizes[s] + usual);
        let of_firm = |i: usize| differs("y", got.outputs(i)[s], want.outputs[s][i], allowed / z);
        differs("p", got.spot_prices()[s], want.spot_prices[s], allowed)
            .or_else(|| (0..market.firms().len()).find_map(of_firm))
    };
    differs("f", got.forward_price(), want.forward_price, ACCURACY * usual)
        .or_else(|| (0..sizes.len()).find_map(in_scenario))
}

#[test]
fn offers_clear_as_in_extended_arithmetic() {
    assert_no_market_has(|market, _| {
        let offers = market.starting_offers();
        let want = Reference::at_offers(market, offers);
        fault_of_clearing(market, &market.clear_admitted(offers), &want)
    });
}

#[test]
fn first_best_is_that_of_extended_arithmetic() {
    assert_no_market_has(|market, _| {
        let want = Reference::first_best(market);
        let welfare = want.welfare.max(0.0);
        fault_of_clearing(market, &market.first_best(), &want)
            .or_else(|| differs("W", market.first_best_welfare(), welfare, 1e-6 * welfare))
    });
}

#[test]
fn firms_that_can_hardly_deviate_stop_at_the_right_step_of_their_cost() {
    assert_no_market_has(|_, draw| {
        let mut case = draw.fleet_profile(3, 4);
        for firm in &mut case.firms {
            firm.deviation_cost = draw.magnitude(7.0, 22.0);
        }
        let market = market(&case);
        fault_of_clearing(&market, &market.first_best(), &Reference::first_best(&market))
            .map(|fault| format!("{fault} in {case:?}, drawn after that"))
    });
}

/// The best offer of the first firm that a search by clearing finds from `start`.
fn searched_offer(market: &Market, start: Offer, draw: &mut Draw) -> Offer {
    let mut offers = market.starting_offers().to_vec();
    let present = market.clear_admitted(&offers);
    offers[0] = start;
    let output = market.clear_admitted(&offers).predispatch()[0];
    let mut best = (f64::NEG_INFINITY, start);
    maximise(market, 0, (start, output), 60, draw, |offer| {
        offers[0] = offer;
        let profit = objective(market, &present, &market.clear_admitted(&offers), 0);
        if profit > best.0 {
            best = (profit, offer);
        }
        profit
    });
    best.1
}

/// A certificate takes the bound less the lower of the engine's and clearing's present profits
/// as the most that a firm can gain.
#[test]
fn no_offer_beats_a_bound_or_the_regret_that_follows_from_it() {
    let exact = Exact { most_work: 100_000, ..Exact::default() };
    let mut markets = 0;
    let mut bounded = 0;
    assert_no_market_has(|market, draw| {
        let offers = market.starting_offers();
        let response = exact.best_response(market, offers, 0);
        markets += 1;
        let bound = response.bound?;
        bounded += 1;
        let present = Reference::at_offers(market, offers);
        let earned = |offer: Offer| {
            let changed = [&[offer], &offers[1..]].concat();
            Reference::at_offers(market, &changed).objective(market, &present, 0)
        };
        let present_profit = present.objective(market, &present, 0);
        let tried = [response.offer, searched_offer(market, response.offer, draw)];
        let best = tried.into_iter().map(earned).fold(present_profit, f64::max);
        let cleared = market.clear_admitted(offers).profits()[0];
        let overstated = cleared.min(response.profit - response.gain) - present_profit;
        let excess = best + overstated.max(0.0) - bound;
        let allowed = 1e-12 * (market.first_best_welfare() + best.abs() + present_profit.abs());
        (excess > allowed).then(|| {
            let welfare = market.first_best_welfare();
            format!("{best:e} + {overstated:.1e} beats {bound:e} by {excess:.1e}, with W = {welfare:.1e}")
        })
    });
    println!("{bounded} of {markets} have a bound");
    assert!(bounded * 10 > markets * 9, "{bounded} of {markets}");
}

#[test]
fn no_offer_beats_a_bound_against_mixes() {
    let exact = Exact { gap: 1e-7, most_work: 30_000, ..Exact::default() };
    assert_no_market_has(|market, draw| {
        let offers = market.starting_offers();
        let rivals = market.firms()[1..].iter().map(|firm| draw.offer(market.case(), firm));
        let others = std::iter::once(offers[0]).chain(rivals.map(|offer| market.admit(offer)));
        let profiles = [(0.75, offers.to_vec()), (0.25, others.collect())];
        let present = Reference::at_offers(market, offers);
        let response = exact.best_response_to_mixes(market, &profiles, 0, present.expected_price());
        let bound = response.bound?;
        let in_profile = |(weight, offers): &(f64, Vec<Offer>)| {
            let changed = [&[response.offer], &offers[1..]].concat();
            weight * Reference::at_offers(market, &changed).objective(market, &present, 0)
        };
        let terms = profiles.each_ref().map(in_profile);
        let excess = terms[0] + terms[1] - bound;
        // The engine is given the contract's price as a double, and the reference keeps all its
        // digits.
        let sold = market.firms()[0].contract * present.expected_price().abs();
        let allowed = 1e-12 * (market.first_best_welfare() + terms[0].abs() + terms[1].abs())
            + 4.0 * f64::EPSILON * sold;
        (excess > allowed).then(|| format!("{bound:e} is beaten by {excess:.1e}"))
    });
}

#[test]
fn a_rare_scenario_far_below_the_others_leaves_the_forward_price_right() {
    let market = market(&hard("far-low-scenario.json")[0]);
    let offers = market.starting_offers();
    // Two firms that offer 50 + q meet E[Y] = 135.16 − 0.0001.
    let price = (135.1599 + 100.0) / 3.0;
    assert_near!(market.clear_admitted(offers).forward_price(), price, 1e-12);
    let response = Exact::default().best_response(&market, offers, 0);
    assert_near!(response.bound.expect("a bound"), response.profit, 1e-5);
}

#[test]
fn a_plant_too_dear_to_run_leaves_first_best_as_it_is() {
    let mut case = hard("dear-plant-first-best.json").remove(0);
    let with_it = market(&case).first_best_welfare();
    case.firms[2].plants.pop();
    assert_near!(with_it, market(&case).first_best_welfare(), 1e-9);
    assert_near!(with_it, 3128.41, 0.005);
}

#[test]
fn no_sliver_of_output_is_costed_at_a_plant_too_dear_to_run() {
    let mut draw = Draw::new(1);
    let mut case = hard("dear-plant-first-best.json").remove(0);
    for _ in 0..50 {
        let mut cheap = |slope: f64| {
            Plant::new(draw.between(1.0, 30.0), slope).with_capacity(draw.between(1.0, 9.0))
        };
        case.firms[2].plants = vec![cheap(0.0), cheap(1.5), cheap(0.0)];
        let without_it = market(&case).first_best_welfare();
        case.firms[2].plants.push(Plant::new(1e17, 0.37).with_capacity(9.0));
        assert_near!(market(&case).first_best_welfare(), without_it, 1e-9);
    }
}

#[test]
fn a_flat_offer_that_just_fills_its_capacity_keeps_its_bound() {
    let market = market(&hard("bound-dropped.json")[0]);
    let response = Exact::default().best_response(&market, market.starting_offers(), 0);
    assert_near!(response.profit, 4.562_509_499_990_5, 1e-11);
    assert_near!(response.bound.expect("a bound"), 4.562_509_499_990_5, 1e-7);
}

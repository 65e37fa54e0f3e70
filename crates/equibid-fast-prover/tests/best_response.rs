//! Best responses, against the reference and an independent search.

use equibid_engine::{BestResponse, Optimality};
use equibid_fast_prover::Exact;
use equibid_market::{Case, Firm, Market, Mechanism, Offer};
use equibid_testkit::{assert_near, market, random::Draw, reference, search, worked_example};

fn respond(market: &Market, firm: usize) -> BestResponse {
    Exact::default().best_response(market, market.starting_offers(), firm)
}

fn offers_after(market: &Market, firm: usize, offer: Offer) -> Vec<Offer> {
    let mut offers = market.starting_offers().to_vec();
    offers[firm] = offer;
    offers
}

fn profit_of(market: &Market, firm: usize, offer: Offer) -> f64 {
    let present = market.clear(market.starting_offers()).unwrap();
    search::objective(
        market,
        &present,
        &market.clear(&offers_after(market, firm, offer)).unwrap(),
        firm,
    )
}

#[test]
fn every_reference_best_response_is_reached_and_bounded() {
    for row in reference::rows("best-responses.jsonl") {
        let market = market(&row.case);
        let welfare = market.first_best_welfare();
        for (firm, known) in row.numbers("best_profit").into_iter().enumerate() {
            let best = respond(&market, firm);
            let bound = best.bound.unwrap();
            assert!(best.profit >= known - 1e-7 * welfare, "{} {best:?}", row.name());
            assert!(bound >= known - 1e-9 * welfare, "{} {best:?}", row.name());
            assert_near!(bound, best.profit, 1e-8 * welfare, "{}", row.name());
            assert_near!(
                profit_of(&market, firm, best.offer),
                best.profit,
                1e-10 * welfare,
                "{}",
                row.name()
            );
            assert_eq!(best.optimality, Optimality::Global);
        }
    }
}

/// Searches near the present offer, near the best one and at random. Returns whether every bound
/// was closed.
fn assert_unbeaten(case: &Case, engine: Exact, draw: &mut Draw) -> bool {
    let market = market(case);
    let mut closed = true;
    for firm in market.players().take(3) {
        let best = engine.best_response(&market, market.starting_offers(), firm);
        // Clearing itself rounds at a share of the turnover, however small welfare is.
        let turnover = market.clear_admitted(market.starting_offers()).forward_price().powi(2)
            / case.demand_slope;
        let scale = market.first_best_welfare().max(turnover);
        let bound = best.bound.unwrap_or_else(|| panic!("firm {firm} has no bound in {case:?}"));
        for start in [market.starting_offers()[firm], best.offer] {
            let found =
                search::best_profit_from(&market, market.starting_offers(), firm, start, 80, draw);
            assert!(
                found <= bound + 1e-11 * scale,
                "firm {firm} earns {found}, past {best:?} in {case:?}"
            );
        }
        assert_near!(profit_of(&market, firm, best.offer), best.profit, 1e-9 * scale, "{case:?}");
        closed &= bound - best.profit <= 1e-8 * market.first_best_welfare();
    }
    // A contract can be worth serving where nothing is worth producing. No bound closes to 0 then.
    closed
        || market.first_best_welfare() == 0.0 && case.firms.iter().any(|firm| firm.contract > 0.0)
}

#[test]
fn no_random_offer_beats_the_bound() {
    let mut draw = Draw::new(3);
    for (count, firms, scenarios) in [(600, 2, 2), (400, 5, 8), (20, 12, 60)] {
        for _ in 0..count {
            for case in [draw.profile(firms, scenarios), draw.fleet_profile(firms, scenarios)] {
                assert!(
                    assert_unbeaten(&case, Exact::default(), &mut draw),
                    "the bound is open in {case:?}"
                );
            }
        }
    }
}

#[test]
fn the_bound_holds_in_awkward_markets() {
    let mut draw = Draw::new(4);
    let mut closed = 0;
    for size in [2, 4].repeat(500) {
        closed += usize::from(assert_unbeaten(
            &draw.awkward_profile(size, size),
            Exact::default(),
            &mut draw,
        ));
    }
    // The rest have prices in the millions or almost no welfare, and rounding exceeds the gap.
    assert!(closed >= 990, "{closed}");
}

#[test]
fn the_bound_holds_in_awkward_fleets() {
    let mut draw = Draw::new(14);
    let mut is_closed = |&size: &usize| {
        assert_unbeaten(&draw.awkward_fleet_profile(size, size), Exact::default(), &mut draw)
    };
    let closed = [2, 4].repeat(500).iter().filter(|size| is_closed(size)).count();
    assert!(closed >= 950, "{closed}");
}

#[test]
fn every_reference_gain_of_a_fleet_is_reached_and_bounded() {
    for row in reference::rows("fleets.jsonl") {
        let market = market(&row.case);
        let allowed = 1e-8 * market.first_best_welfare();
        for (firm, own) in row.case.firms.iter().enumerate() {
            let known = row.known["gain"][firm].as_f64();
            assert_eq!(known.is_none(), own.price_taker);
            let Some(known) = known else { continue };
            let best = respond(&market, firm);
            let present = profit_of(&market, firm, market.starting_offers()[firm]);
            let regret = best.bound.unwrap() - present;
            assert!(regret >= known - allowed, "{} {best:?}", row.name());
            assert_near!(regret, best.gain, allowed, "{}", row.name());
            let gain = profit_of(&market, firm, best.offer) - present;
            assert_near!(gain, best.gain, allowed, "{}", row.name());
        }
    }
}

#[test]
fn a_work_limit_leaves_a_bound_that_still_holds() {
    let mut draw = Draw::new(5);
    let mut open = 0;
    for most_work in [100, 500, 1500, 5000].repeat(60) {
        let case = draw.profile(5, 8);
        let engine = Exact { most_work, ..Exact::default() };
        open += usize::from(!assert_unbeaten(&case, engine, &mut draw));
        let market = market(&case);
        let cut_short = engine.best_response(&market, market.starting_offers(), 0);
        let full = respond(&market, 0);
        assert!(cut_short.bound.unwrap() >= full.profit - 1e-12 * market.first_best_welfare());
        assert!(
            cut_short.optimality == Optimality::Feasible
                || full.profit - cut_short.profit <= 1e-8 * market.first_best_welfare()
        );
    }
    assert!(open > 50);
}

#[test]
fn ties_go_to_the_present_offer_then_the_nearest_slope_then_intercept() {
    for &mechanism in Mechanism::ALL {
        let with_second = |alpha: f64, offer: Offer| {
            let mut case = worked_example(mechanism);
            case.firms[1] = Firm::new(alpha, 1.0, 0.0).with_offer(offer);
            market(&case)
        };
        // Too dear ever to run: it stays put, or asks just the top price.
        let idle = with_second(140.0, Offer::new(300.0, 1.0, 2.0));
        assert_eq!(respond(&idle, 1).offer, idle.starting_offers()[1]);
        let losing = with_second(140.0, Offer::new(60.0, 1.0, 2.0));
        let best = respond(&losing, 1).offer;
        assert_eq!(best.spot_slope(), losing.starting_offers()[1].spot_slope());
        assert_near!(
            best.intercept,
            idle.clear(idle.starting_offers()).unwrap().spot_prices()[1],
            1e-9
        );

        // Under ts a small sale forward always earns a premium, which breaks the remaining ties.
        if mechanism == Mechanism::TwoSettlement {
            continue;
        }
        // It runs in the high scenario alone: it keeps its slope if that keeps it out of the rest.
        let peaker = with_second(95.0, Offer::new(95.0, 1.0, 0.3));
        let kept = respond(&peaker, 1);
        assert!(kept.gain > 0.0);
        assert_eq!(kept.offer.spot_slope(), peaker.starting_offers()[1].spot_slope());
        let steep = with_second(
            95.0,
            Offer::new(95.0, if mechanism.has_forward_market() { 900.0 } else { 1.0 }, 900.0),
        );
        let nearest = respond(&steep, 1);
        assert_near!(nearest.profit, kept.profit, 1e-9);
        let outcome = steep.clear(&offers_after(&steep, 1, nearest.offer)).unwrap();
        let threshold =
            nearest.offer.intercept - nearest.offer.deviation_slope * outcome.predispatch()[1];
        assert_near!(threshold, outcome.spot_prices()[0], 1e-8);
        assert!(nearest.offer.spot_slope() > 5.0 && nearest.offer.spot_slope() < 900.0);
    }
}

#[test]
fn a_best_response_is_its_own_best_response() {
    let mut draw = Draw::new(6);
    for round in 0..2000 {
        let market =
            market(&if round < 1000 { draw.profile(3, 4) } else { draw.fleet_profile(3, 4) });
        let first = respond(&market, 0).offer;
        let second =
            Exact::default().best_response(&market, &offers_after(&market, 0, first), 0).offer;
        assert_near!(
            second.spot_slope(),
            first.spot_slope(),
            1e-6 * first.spot_slope(),
            "{:?}",
            market.case()
        );
        assert_near!(
            second.intercept,
            first.intercept,
            1e-6 * (1.0 + first.intercept.abs()),
            "{:?}",
            market.case()
        );
    }
}

/// A third level of demand with almost no probability takes the shortcut for two levels away.
#[test]
fn the_shortcut_for_two_levels_agrees_with_the_general_search() {
    let mut draw = Draw::new(10);
    for round in 0..3000 {
        let mut case = if round < 1500 { draw.profile(4, 2) } else { draw.fleet_profile(4, 2) };
        let welfare = market(&case).first_best_welfare();
        let quick = respond(&market(&case), 0);
        case.scenarios
            .push(equibid_market::Scenario::new(1e-13, case.scenarios[0].intercept + 1.0));
        assert_near!(
            respond(&market(&case), 0).profit,
            quick.profit,
            2e-9 * welfare.max(1.0),
            "{case:?}"
        );
    }
}

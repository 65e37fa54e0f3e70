//! A property test for each lemma of stochastic settlement.

use equibid_game::Watch;
use equibid_market::Mechanism;
use equibid_testkit::{market, random::Draw};

use super::*;

/// Gives `test` the patches of a random strip, an offer in it, and the problem at that offer.
fn for_each_offer(mut test: impl FnMut(&Problem, &[Patch], Point, &Problem)) {
    let mut strips = 0;
    for seed in 0..40 {
        let mut draw = Draw::new(seed);
        let market = market(&draw.network_profile(Mechanism::Stochastic, 4, 3));
        let problem = Problem::at_starting_offers(&market);
        let (found, watch) = (Found::nothing(problem.present), &Watch::default());
        let mut incumbent = Incumbent { found, gap: 0.0, allowance: 0.0, watch };
        let [flattest, steepest] = [1.0, 1.5].map(|factor| factor * 3f64.powi(seed as i32 % 8 - 3));
        let strip = [(-3e3, flattest), (500.0, flattest), (500.0, steepest), (-3e3, steepest)];
        let strip = strip.map(|(a, d)| Point::new(a, d));
        let Ok(patches) = cover(&problem, &problem.profiles[0], &strip, &mut incumbent) else {
            continue;
        };
        strips += 1;
        for _ in 0..25 {
            let at = Point::new(draw.between(-60.0, 120.0), draw.between(flattest, steepest));
            let offer = Offer::new(at.x, problem.present.slope, at.t * market.demand_slope());
            test(&problem, &patches, at, &problem.moved_to(offer).unwrap());
        }
    }
    assert!(strips >= 30, "{strips}");
}

fn holds(patch: &Patch, offer: Point) -> bool {
    let mut region = Region::default();
    region.reset(&patch.corners);
    for axis in [Affine::X + -offer.x, Affine::T + -offer.t] {
        region.restrict(axis + 1e-9);
        region.restrict(axis * -1.0 + 1e-9);
    }
    !region.corners.is_empty()
}

#[test]
fn the_regime_of_any_offer_has_a_patch_that_holds_the_offer_and_bounds_its_profit() {
    for_each_offer(|_, patches, offer, there| {
        let active = there.profiles[0].clearing.active_set();
        let mut own =
            patches.iter().filter(|patch| patch.regime.active == active && holds(patch, offer));
        assert!(own.any(|patch| patch.bound >= there.present_profit() - 1e-7));
    });
}

#[test]
fn a_cell_s_ceiling_is_above_the_profit_by_an_amount_of_the_second_order() {
    for_each_offer(|problem, patches, offer, there| {
        let active = there.profiles[0].clearing.active_set();
        let mut own =
            patches.iter().filter(|patch| patch.regime.active == active && holds(patch, offer));
        // With several pieces of cost, more than one patch of the regime may hold the offer.
        let (Some(patch), None) = (own.next(), own.next()) else { return };
        let [wide, narrow] = [0.1, 0.001].map(|size| {
            let corner = Point::new(size, size * offer.t);
            let reference = Point::new(offer.x - corner.x, offer.t - corner.t);
            let cell = Cell::new(problem, &problem.profiles[0], &patch.regime, reference).unwrap();
            let corners = [corner, Point::new(-corner.x, corner.t), Point::new(0.0, -corner.t)];
            let (profit, excess) = cell.ceiling(&corners, &cell.enclose(&corners).unwrap());
            assert!(profit.at(corner) + excess >= there.present_profit() - 1e-7);
            excess
        });
        assert!(narrow <= 1e-3 * wide + 1e-9, "{wide} {narrow}");
    });
}

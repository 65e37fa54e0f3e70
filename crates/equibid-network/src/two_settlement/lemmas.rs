//! A property test for each lemma of two settlements.

use equibid_game::Watch;
use equibid_market::Mechanism;
use equibid_testkit::{assert_near, market, random::Draw};

use super::*;

fn for_each_plane(mut test: impl FnMut(&Plane, &mut Draw)) {
    for seed in 0..60 {
        let mut draw = Draw::new(seed);
        let mechanism = draw.pick(&[Mechanism::TwoSettlement, Mechanism::TwoSettlementSpot]);
        let market = market(&draw.network_profile(mechanism, 5, 3));
        let problem = Problem::at_starting_offers(&market);
        test(&Plane::new(&problem, &mut 0).unwrap(), &mut draw);
    }
}

/// A point between the corners of a convex polygon.
fn inside(corners: &[Point], draw: &mut Draw) -> Point {
    corners.iter().fold(corners[0], |point, corner| {
        let share = draw.between(0.0, 1.0);
        Point::new(point.x + share * (corner.x - point.x), point.t + share * (corner.t - point.t))
    })
}

fn cleared_profit(plane: &Plane, offer: Point) -> f64 {
    plane.problem.moved_to(plane.offer(offer)).unwrap().present_profit()
}

#[test]
fn the_curves_give_any_offer_the_profit_that_clearing_does() {
    for_each_plane(|plane, draw| {
        let root = plane.root().unwrap();
        for _ in 0..10 {
            let offer = inside(&root, draw);
            let places: Vec<_> =
                plane.curves().map(|curve| curve.meet(offer, curve.whole())).collect();
            let cleared = cleared_profit(plane, offer);
            assert_near!(
                plane.profiles[0].separate(&places).profit,
                cleared,
                1e-7 * (1.0 + cleared.abs())
            );
        }
    });
}

#[test]
fn no_offer_outside_the_root_earns_more_than_the_one_on_its_edge() {
    for_each_plane(|plane, draw| {
        let root = plane.root().unwrap();
        for (edge, outward) in [([root[0], root[3]], -1.0), ([root[1], root[2]], 1.0)] {
            let on_edge = inside(&edge, draw);
            let beyond = Point::new(on_edge.x + outward * draw.magnitude(-1.0, 3.0), on_edge.t);
            let most = cleared_profit(plane, on_edge);
            assert!(cleared_profit(plane, beyond) <= most + 1e-7 * (1.0 + most.abs()));
        }
    });
}

#[test]
fn no_offer_of_a_polygon_earns_more_than_its_ceiling_which_closes_in_on_it() {
    for_each_plane(|plane, draw| {
        let (found, watch) = (Found::nothing(plane.problem.present), &Watch::default());
        let mut incumbent = Incumbent { found, gap: 0.0, allowance: 0.0, watch };
        let whole = plane.curves().map(Curve::whole).collect();
        let mut polygon = plane.bounded(&mut incumbent, plane.root().unwrap(), whole);
        let mut excess = 0.0;
        for _ in 0..45 {
            let profit = cleared_profit(plane, inside(&polygon.region.corners, draw));
            excess = (polygon.bound - profit) / (1.0 + profit.abs());
            assert!(excess >= -1e-7);
            let Some(mut halves) = plane.halves(&mut incumbent, polygon.region) else { break };
            polygon = halves.swap_remove(draw.count(0, halves.len() - 1));
        }
        assert!(excess < 1e-3, "{excess}");
    });
}

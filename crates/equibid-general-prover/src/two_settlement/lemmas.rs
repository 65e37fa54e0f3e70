//! A property test for each lemma of two settlements.

use equibid_market::Mechanism;
use equibid_testkit::{assert_near, market, random::Draw};

use super::*;

fn for_each_plane(mut test: impl FnMut(&mut Plane, &mut Draw)) {
    for seed in 0..60 {
        let mut draw = Draw::new(seed);
        let mechanism = draw.pick(&[Mechanism::TwoSettlement, Mechanism::TwoSettlementSpot]);
        let market = market(&draw.network_profile(mechanism, 5, 3));
        let problem = ResponseProblem::at_starting_offers(&market);
        test(&mut Plane::new(&problem, &mut 0).unwrap(), &mut draw);
    }
}

/// A point between the corners of a convex polygon.
fn inside(corners: &[Point2], draw: &mut Draw) -> Point2 {
    corners.iter().fold(corners[0], |point, corner| {
        let share = draw.between(0.0, 1.0);
        Point2::new(point.x + share * (corner.x - point.x), point.t + share * (corner.t - point.t))
    })
}

fn cleared_profit(plane: &Plane, offer: Point2) -> f64 {
    plane.problem.moved_to(plane.offer(offer)).unwrap().present_profit()
}

#[test]
fn the_curves_give_any_offer_the_profit_that_clearing_does() {
    for_each_plane(|plane, draw| {
        let Polygon { corners, arcs, .. } = plane.root().unwrap();
        for _ in 0..10 {
            let offer = inside(&corners, draw);
            let cleared = cleared_profit(plane, offer);
            assert_near!(plane.profit(offer, &arcs), cleared, 1e-7 * (1.0 + cleared.abs()));
        }
    });
}

#[test]
fn no_offer_outside_the_root_earns_more_than_the_one_on_its_edge() {
    for_each_plane(|plane, draw| {
        let root = plane.root().unwrap().corners;
        for (edge, outward) in [([root[0], root[3]], -1.0), ([root[1], root[2]], 1.0)] {
            let on_edge = inside(&edge, draw);
            let beyond = Point2::new(on_edge.x + outward * draw.magnitude(-1.0, 3.0), on_edge.t);
            let most = cleared_profit(plane, on_edge);
            assert!(cleared_profit(plane, beyond) <= most + 1e-7 * (1.0 + most.abs()));
        }
    });
}

/// Gives `test` ever smaller polygons, each with its bound. Nothing is cut away from them, since
/// the best offer is never recorded.
fn descend(
    plane: &mut Plane,
    draw: &mut Draw,
    mut test: impl FnMut(&mut Plane, &Bounded<Polygon>, &mut Draw),
) {
    let (found, stop) = (Found::nothing(plane.problem.present), &Default::default());
    let mut incumbent = Incumbent::new(found, 0.0, f64::INFINITY, stop);
    let mut polygon = plane.root().unwrap();
    for _ in 0..30 {
        let mut parts = Vec::new();
        let Some(()) = plane.branch(&mut incumbent, polygon, &mut parts) else { break };
        let part = parts.swap_remove(draw.count(0, parts.len() - 1));
        test(plane, &part, draw);
        polygon = part.region;
    }
}

#[test]
fn no_offer_of_a_polygon_earns_more_than_its_bound() {
    for_each_plane(|plane, draw| {
        descend(plane, draw, |plane, polygon, draw| {
            let profit = cleared_profit(plane, inside(&polygon.region.corners, draw));
            assert!(polygon.bound >= profit - 1e-7 * (1.0 + profit.abs()));
        });
    });
}

#[test]
fn within_a_regime_taylor_s_quadratic_is_above_the_profit_and_closes_in_on_it() {
    let mut closed = 0;
    for_each_plane(|plane, draw| {
        let mut excess = f64::INFINITY;
        descend(
            plane,
            draw,
            |plane, Bounded { region: Polygon { corners, arcs, .. }, .. }, draw| {
                if arcs.iter().all(|[from, to]| from.segment == to.segment) {
                    let [centre, offer] = [(); 2].map(|()| inside(corners, draw));
                    let (profit, mut corners) = (plane.profit(offer, arcs), corners.clone());
                    plane.profit(centre, arcs);
                    measure_from(&mut corners, centre);
                    let turns = span(&corners, |corner| corner.t);
                    let model =
                        plane.profiles[0].taylor(&Centred { centre, corners: &corners, turns });
                    let above = model.at(Point2::new(offer.x - centre.x, offer.t - centre.t));
                    excess = (above - profit) / (1.0 + profit.abs());
                    assert!(excess >= -1e-9, "{excess}");
                }
            },
        );
        closed += usize::from(excess < 1e-6);
    });
    assert!(closed >= 55, "{closed}");
}

//! A property test for each lemma of stochastic settlement.

use equibid_market::{Market, Mechanism, Offer};
use equibid_plane::{NOWHERE, Region, centre, hull};
use equibid_testkit::{assert_near, market, random::Draw};

use super::{ceiling::CellCeiling, cell::RegimeCell, cover::Patch, envelope::Envelope, *};

/// Random networks with several scenarios, every other one awkward. `EQUIBID_MARKETS` multiplies
/// their number, for a longer run.
fn markets(count: u64) -> impl Iterator<Item = (u64, Market, Draw)> {
    let times = std::env::var("EQUIBID_MARKETS").map_or(1, |text| text.parse().unwrap());
    let drawn = (0..count * times).map(|seed| {
        let mut draw = Draw::new(seed);
        let case = match seed % 2 {
            0 => draw.network_profile(Mechanism::Stochastic, 8, 4),
            _ => draw.awkward_network_profile(Mechanism::Stochastic),
        };
        (seed, market(&case), draw)
    });
    drawn.filter(|(_, market, _)| market.first_best_welfare() > 1.0)
}

/// A rise in a, and a d as a multiple of Z.
fn any_offer(problem: &ResponseProblem, draw: &mut Draw) -> (f64, f64) {
    let a = draw.between(-100.0, 180.0) - problem.present.slope * draw.between(0.0, 10.0);
    (a - problem.present.intercept, draw.magnitude(-3.0, 4.0))
}

fn moved<'a>(problem: &ResponseProblem<'a>, (rise, d): (f64, f64)) -> Option<ResponseProblem<'a>> {
    let ResponseProblem { market, present, .. } = problem;
    problem.moved_to(Offer::new(present.intercept + rise, present.slope, d * market.demand_slope()))
}

#[test]
fn every_offer_is_in_a_patch_that_bounds_its_profit() {
    let mut failures = 0;
    for (seed, market, mut draw) in markets(120) {
        let problem = ResponseProblem::at_starting_offers(&market);
        let (found, stop) = (Found::nothing(problem.present), &Default::default());
        let mut incumbent = Incumbent::new(found, 0.0, 0.0, stop);
        let Some((_, overlays)) = root(&problem, &mut incumbent) else {
            failures += 1;
            continue;
        };
        for _ in 0..60 {
            let (a, d) = any_offer(&problem, &mut draw);
            let Some(profit) = moved(&problem, (a, d)).map(|there| there.present_profit()) else {
                continue;
            };
            let [low, high] = overlays.iter().map(|own| own.block.a).fold(NOWHERE, hull);
            let (point, least) = (
                OfferBlock { a: [a.clamp(low, high); 2], d: [d; 2] },
                profit - 1e-8 * market.first_best_welfare(),
            );
            let holds =
                |patch: &Patch| patch.block.within(&point).is_some() && patch.bound >= least;
            assert!(
                overlays.iter().flat_map(|own| &own.patches[0]).any(holds),
                "seed {seed}: {a} {d}"
            );
        }
    }
    assert!(failures <= markets(120).count() / 100, "{failures}");
}

#[test]
fn a_ceiling_is_above_the_profit_by_an_amount_of_the_second_order_and_by_none_with_two_scenarios() {
    for (seed, market, mut draw) in markets(120).filter(|drawn| drawn.0 % 2 == 0) {
        let problem = ResponseProblem::at_starting_offers(&market);
        let (a, d) = any_offer(&problem, &mut draw);
        let there = moved(&problem, (a, d)).unwrap();
        let mut cache = RegimeCache::new(&there.profiles[0].clearing, 0).unwrap();
        let regime = cache.locate(&there.profiles[0].clearing).unwrap();
        let mut cell = RegimeCell::new(&there);
        cell.solve(&cache, &regime).unwrap();
        let rounding = 1e-8 * (market.first_best_welfare() + there.present_profit().abs());
        let [wide, narrow] = [0.1, 0.001].map(|size| {
            let block = OfferBlock {
                a: [-size, 2.0 * size],
                d: [d * (1.0 - 2.0 * size), d * (1.0 + size)],
            };
            let (coordinates, mut region) =
                (BlockCoordinates::new(&there, block, cell.sized_modes()), Region::default());
            coordinates.outline(&mut region);
            cell.fit(&cache, &coordinates, &region.corners);
            let CellCeiling { profit, excess, .. } =
                CellCeiling::of(&cell, &cache, &region.corners);
            assert!(
                profit.maximum(&region.corners).0 + excess >= there.present_profit() - rounding
            );
            let inside = centre(&region.corners);
            let near = there.moved_to(coordinates.offer(inside, &there)).unwrap();
            let has_one_piece = there.market.fleet(0).pieces().len() == 1;
            if has_one_piece && regime == cache.locate(&near.profiles[0].clearing).unwrap() {
                assert_near!(
                    profit.at(inside),
                    near.present_profit(),
                    2.0 * excess + rounding,
                    "seed {seed}"
                );
            }
            excess
        });
        assert!(narrow <= 1e-3 * wide + rounding, "seed {seed}: {wide} {narrow}");
        assert!(market.case().scenarios.len() > 2 || wide == 0.0, "seed {seed}");
    }
}

#[test]
fn the_envelope_is_above_the_profit_on_any_block_and_near_it_on_a_small_one() {
    let windy = (0..120).map(|seed| {
        let mut draw = Draw::new(seed);
        (seed, market(&draw.tied_network_with_wind(Mechanism::Stochastic)), draw)
    });
    let (mut tried, mut near) = (0, 0);
    for (seed, market, mut draw) in markets(120).chain(windy) {
        let problem = ResponseProblem::at_starting_offers(&market);
        let Some(mut envelope) = Envelope::new(&problem) else { continue };
        for size in [30.0, 1.0, 1e-3] {
            let (a, d) = any_offer(&problem, &mut draw);
            let block = OfferBlock { a: [a - size, a + size], d: [d / (1.0 + size), d] };
            let Some(survey) = envelope.survey(&block, size / 100.0, None) else { continue };
            let mut most = f64::NEG_INFINITY;
            for _ in 0..10 {
                let offer = [block.a, block.d].map(|[low, high]| {
                    let inside = draw.between(low, high);
                    draw.pick(&[low, high, inside])
                });
                most = most
                    .max(moved(&problem, offer.into()).map_or(most, |own| own.present_profit()));
            }
            assert!(most <= survey.bound, "seed {seed}: {most} on {block:?}");
            tried += usize::from(size < 1.0);
            near +=
                usize::from(size < 1.0 && survey.bound <= most + 0.1 * market.first_best_welfare());
        }
    }
    assert!(tried >= 100 && 10 * near >= 8 * tried, "{near} of {tried}");
}

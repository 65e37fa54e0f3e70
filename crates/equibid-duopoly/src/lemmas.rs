//! A property test for each lemma, against the market's own clearing.

use equibid_fast_prover::Exact;
use equibid_market::{Market, Mechanism, Offer};
use equibid_testkit::{assert_near, market, random::Draw};

use crate::{
    cell::{EntryPattern, OfferCell, SlopeState},
    duopoly::{Duopoly, steepness},
    far_moves,
    form::{AXES, Form, UNIT_BOX},
    small_moves,
    system::Conditions,
};

/// Markets of one to four scenarios. Every third has round numbers, so that levels and costs tie.
fn markets(count: u64) -> impl Iterator<Item = (u64, Market, Draw)> {
    let times = std::env::var("EQUIBID_MARKETS").map_or(1, |text| text.parse().unwrap());
    let drawn = (0..count * times).map(|seed| {
        let mut draw = Draw::new(seed);
        let (mechanism, scenarios) = (draw.pick(Mechanism::ALL), draw.count(1, 4));
        let mut case = draw.case(mechanism, 2, scenarios);
        if seed % 3 == 0 {
            case.demand_slope = 1.0;
            for scenario in &mut case.scenarios {
                scenario.probability = 1.0 / scenarios as f64;
                scenario.intercept = draw.pick(&[100.0, 120.0, 140.0]);
            }
            for firm in &mut case.firms {
                firm.linear_cost = draw.pick(&[20.0, 50.0, 100.0]);
                (firm.quadratic_cost, firm.deviation_cost) =
                    (draw.pick(&[0.0, 1.0]), draw.pick(&[0.0, 0.5]));
            }
        }
        (seed, market(&case), draw)
    });
    drawn.filter(|own| own.1.first_best_welfare() > 0.0)
}

fn any_point(draw: &mut Draw) -> [f64; AXES] {
    [(); AXES].map(|()| draw.between(-1.0, 1.0))
}

/// A cell of any pattern with this share of each axis, all of whose slopes are within their range.
fn any_cell(duopoly: &Duopoly, draw: &mut Draw, share: f64) -> OfferCell {
    let patterns = EntryPattern::all(duopoly);
    loop {
        let whole: Vec<_> = draw.pick(&patterns).cells(duopoly).collect();
        let middle = any_point(draw).map(|own| own * (1.0 - share));
        let cell = draw.pick(&whole).part(&middle.map(|own| [own - share, own + share]));
        let (at, leader) = (cell.dispatch(duopoly), cell.pattern.leader);
        let is_within = |firm: usize| {
            let ([low, high], [least, most]) =
                (at.steepness[firm].range(&UNIT_BOX), duopoly.firms[firm].steepness);
            least + 1e-3 < low && high < most - 1e-3
        };
        let [one, other] = cell.pattern.entries;
        let is_ordered = one != other
            || one.first == 0
            || cell.extent[2 + leader][1] <= cell.extent[3 - leader][0];
        let sells =
            |firm: usize| cell.pattern.entries[firm].first > 0 || cell.extent[2 + firm][1] > 0.0;
        if (0..2).all(|firm| is_within(firm) && sells(firm)) && is_ordered {
            return cell;
        }
    }
}

fn offers_at(duopoly: &Duopoly, cell: &OfferCell, point: &[f64; AXES]) -> [Offer; 2] {
    cell.at(point).dispatch(duopoly).offers(duopoly)
}

/// A firm's profit, in the duopoly's money.
fn profit(market: &Market, offers: &[Offer; 2], firm: usize) -> f64 {
    market.clear_admitted(offers).profits()[firm] * market.demand_slope()
}

#[track_caller]
fn assert_encloses(form: &Form, point: &[f64; AXES], value: f64, seed: u64) {
    assert_near!(form.at(point), value, form.error + 1e-9 * (100.0 + value.abs()), "seed {seed}");
}

#[test]
fn lemma_1_a_cell_s_forms_enclose_the_clearing_of_each_of_its_points() {
    for (seed, market, mut draw) in markets(1500) {
        let duopoly = &Duopoly::new(&market);
        let share = draw.pick(&[0.2, 0.01]);
        let (cell, point) = (any_cell(duopoly, &mut draw, share), any_point(&mut draw));
        let (at, offers) = (cell.dispatch(duopoly), offers_at(duopoly, &cell, &point));
        let outcome = market.clear_admitted(&offers);
        for firm in 0..2 {
            for (level, output) in at.outputs[firm].iter().enumerate() {
                assert_encloses(output, &point, duopoly.output(&outcome, firm, level), seed);
            }
            assert_encloses(
                &duopoly.profit(firm, &at.sales(firm)),
                &point,
                profit(&market, &offers, firm),
                seed,
            );
        }
        let welfare = outcome.welfare() * market.demand_slope();
        assert_encloses(&duopoly.welfare(&at.outputs, &at.prices), &point, welfare, seed);
    }
}

#[test]
fn lemma_1_any_offers_that_sell_and_lose_no_money_are_those_of_a_point_of_a_cell() {
    let mut checked = 0;
    for (seed, market, mut draw) in markets(1500) {
        let (duopoly, z) = (&Duopoly::new(&market), market.demand_slope());
        let offers = [0, 1].map(|firm| {
            let (output, price) = (draw.between(0.0, 60.0) / z, draw.between(0.0, 150.0));
            market.offer_through(
                &market.starting_offers()[firm],
                output,
                price,
                draw.magnitude(-3.0, 2.0),
            )
        });
        let outcome = market.clear_admitted(&offers);
        if outcome.profits().iter().any(|&own| own < 0.0) || outcome.profits() == [0.0; 2] {
            continue;
        }
        let output = |firm, level| duopoly.output(&outcome, firm, level);
        let first =
            |firm| (0..=duopoly.top()).take_while(|&level| output(firm, level) == 0.0).count();
        let slopes = offers.map(|offer| offer.spot_slope() / z);
        let thresholds = [0, 1].map(|firm| {
            offers[firm].intercept - offers[firm].deviation_slope * outcome.predispatch()[firm]
        });
        let place = |firm: usize| match first(firm) {
            0 => output(firm, 0),
            _ if first(firm) > duopoly.top() => 0.5,
            _ => {
                thresholds[firm]
                    + ((thresholds[firm] - thresholds[1 - firm]) / slopes[1 - firm]).max(0.0)
            }
        };
        let holds = |cell: &OfferCell| {
            let own = slopes.map(steepness);
            let [one, other] =
                cell.steeper.map_or(own, |firm| [own[firm], own[1 - firm] / own[firm]]);
            let point = [one, other, place(0), place(1)];
            let at = OfferCell { extent: point.map(|own| [own; 2]), ..*cell }.dispatch(duopoly);
            let is_same = |firm: usize| {
                at.outputs[firm]
                    .iter()
                    .enumerate()
                    .all(|(level, own)| (own.centre - output(firm, level)).abs() < 1e-6)
            };
            point.iter().zip(cell.extent).all(|(&own, [low, high])| low <= own && own <= high)
                && is_same(0)
                && is_same(1)
        };
        let mut cells = EntryPattern::all(duopoly).into_iter().flat_map(|own| own.cells(duopoly));
        assert!(cells.any(|cell| holds(&cell)), "seed {seed}");
        checked += 1;
    }
    assert!(checked > 300, "{checked}");
}

/// Whether a firm gains by some small move, judged by clearing alone.
fn gains_nearby(market: &Market, offers: &[Offer; 2], firm: usize) -> bool {
    let (present, z) = (profit(market, offers, firm), market.demand_slope());
    let (outcome, own) = (market.clear_admitted(offers), offers[firm]);
    let (q, top) = (
        outcome.predispatch()[firm],
        outcome.spot_prices().iter().copied().fold(f64::MIN, f64::max),
    );
    let asked = if outcome.outputs(firm).iter().all(|&y| y < 1e-9) {
        top
    } else {
        own.intercept + own.slope * q
    };
    (0..2000).map(|step| f64::from(step) * std::f64::consts::TAU / 2000.0).any(|angle| {
        let mut moved = *offers;
        let slope = own.spot_slope() + 1e-8 * z * angle.sin();
        moved[firm] = market.offer_through(&own, q, asked + 2e-7 * angle.cos(), slope);
        profit(market, &moved, firm) > present + 3e-10
    })
}

/// Random offers nearly always leave a gain. So the firm's α and β are first fitted to meet its
/// equations, and its inequalities must then say whether it gains.
#[test]
fn lemma_2_a_firm_whose_conditions_fail_gains_by_a_small_move_and_one_whose_conditions_hold_does_not()
 {
    let mut counts = [0; 2];
    for (seed, market, mut draw) in markets(600) {
        let duopoly = &Duopoly::new(&market);
        let mut cell = any_cell(duopoly, &mut draw, 0.01).at(&[0.0; AXES]);
        cell.slopes = [SlopeState::Inside; 2];
        let (firm, offers) = (draw.count(0, 1), offers_at(duopoly, &cell, &[0.0; AXES]));
        // Far below 0, the rounding of a profit would hide a small gain.
        if cell.dispatch(duopoly).prices[0].centre < -20.0 {
            continue;
        }
        let with_costs = |[alpha, beta]: [f64; 2]| {
            let mut case = market.case().clone();
            (case.firms[firm].linear_cost, case.firms[firm].quadratic_cost) = (alpha, beta);
            case
        };
        let conditions = |costs: [f64; 2]| {
            let mut duopoly = Duopoly::new(&market);
            (duopoly.firms[firm].alpha, duopoly.firms[firm].beta) =
                (costs[0], costs[1] / market.demand_slope());
            let mut all = Conditions::lenient();
            small_moves::state_of_firm(&duopoly, &cell, &cell.dispatch(&duopoly), firm, &mut all);
            all
        };
        for _ in 0..8 {
            // The equations are linear in the costs.
            let mut costs = [draw.between(-50.0, 100.0), draw.between(0.0, 3.0)];
            let value = |costs, row: usize| conditions(costs).equations[row].centre;
            let rises =
                |row| [[1.0, 0.0], [0.0, 1.0]].map(|unit| value(unit, row) - value([0.0; 2], row));
            match conditions(costs).equations.len() {
                0 => {}
                1 => costs[0] -= value(costs, 0) / rises(0)[0],
                _ => {
                    let ([a, b], [c, d], [e, f]) =
                        (rises(0), rises(1), [0, 1].map(|row| -value([0.0; 2], row)));
                    costs = [(e * d - b * f) / (a * d - b * c), (a * f - e * c) / (a * d - b * c)];
                }
            }
            let Ok(fitted) = Market::new(with_costs(costs)) else { continue };
            let all = conditions(costs);
            let worst = all.inequalities.iter().map(|own| own.centre).fold(0.0, f64::min);
            if costs[0].abs() < 1e3 && costs[1] < 1e2 && !(-0.05..-1e-9).contains(&worst) {
                assert_eq!(
                    gains_nearby(&fitted, &offers, firm),
                    worst < -1e-9,
                    "seed {seed}: {cell:?}"
                );
                counts[usize::from(worst < -1e-9)] += 1;
            }
        }
    }
    assert!(counts[0] > 200 && counts[1] > 200, "{counts:?}");
}

#[test]
fn lemma_3_no_firm_s_regret_is_less_than_what_a_far_move_is_said_to_gain() {
    let (mut followed, mut sharp) = (0, 0);
    for (seed, market, mut draw) in markets(2000) {
        let duopoly = &Duopoly::new(&market);
        let share = draw.pick(&[0.05, 1e-3]);
        let (cell, firm) = (any_cell(duopoly, &mut draw, share), draw.count(0, 1));
        let mut moved = offers_at(duopoly, &cell, &[0.0; AXES]);
        let best = Exact::default().best_response(&market, &moved, firm);
        moved[firm] = best.offer;
        let Ok(loss) = far_moves::loss(duopoly, &cell.dispatch(duopoly), firm, &moved) else {
            continue;
        };
        for _ in 0..4 {
            let point = any_point(&mut draw);
            let there =
                Exact::default().best_response(&market, &offers_at(duopoly, &cell, &point), firm);
            let regret = (there.bound.unwrap_or(f64::INFINITY) - there.profit + there.gain)
                * market.demand_slope();
            assert!(-loss.at(&point) - loss.error <= regret + 1e-7, "seed {seed}");
        }
        followed += 1;
        sharp += usize::from(-loss.centre > 0.9 * best.gain * market.demand_slope());
    }
    assert!(followed > 1500 && 10 * sharp > 8 * followed, "{followed} {sharp}");
}

#[test]
fn lemma_4_the_part_that_is_left_holds_a_point_that_meets_the_conditions() {
    for seed in 0..3000 {
        let mut draw = Draw::new(seed);
        let (point, mut conditions) = (any_point(&mut draw), Conditions::default());
        // A form that encloses a function with some value at the point.
        let mut through = |value: f64| {
            let (slopes, error) =
                (any_point(&mut draw).map(|own| own.round() * 0.5), draw.pick(&[1e-12, 0.01]));
            let form = Form { centre: 0.0, error, slopes };
            Form { centre: value - form.at(&point) + error * draw.between(-0.9, 0.9), ..form }
        };
        (0..seed % 5).try_for_each(|_| conditions.zero(through(0.0))).unwrap();
        (0..seed % 7)
            .try_for_each(|row| conditions.not_negative(through(0.1 * (row % 2) as f64)))
            .unwrap();
        conditions.eliminate().unwrap();
        let mut part = conditions.feasible_part().unwrap();
        conditions.narrow_by_pairs(&mut part).unwrap();
        assert!(
            point.iter().zip(part).all(|(&own, [low, high])| low <= own && own <= high),
            "seed {seed}"
        );
        let [least, most] = conditions.close_range(&through(7.0), &part);
        assert!(least <= 7.0 && 7.0 <= most, "seed {seed}");
    }
}

//! A property test for each lemma of `docs/proofs/fast.md`.

use equibid_market::{
    Firm, Market, Mechanism, Offer, SupplyLine,
    regime::{Column::Solution, Run},
};
use equibid_testkit::{assert_near, extended::Reference, market, random::Draw, search::objective};

use super::{
    Exact, across,
    allowance::{Allowance, of_origin},
    branch_and_bound::BranchAndBound,
    flat::FlatOffers,
    frame::Corner,
    mean_output::MeanOutputBound,
    mixed,
    model::{Moving, RegimeModel, free_groups, free_levels},
    problem::Problem,
    stacks::Stacks,
    three_markets::ThreeMarkets,
    two_levels::TwoLevels,
    within::{Placement, Reach, Remainder},
};

const MARKETS: usize = 3_000;
const SAMPLES: usize = 12;

/// Gives `test` the first firm's problem in random markets, with and without fleets.
fn each_problem(
    seed: u64,
    scenarios: usize,
    mut test: impl FnMut(&Market, &Problem, &mut Stacks, &mut Draw),
) {
    let mut draw = Draw::new(seed);
    let mut stacks = Stacks::default();
    for round in 0..MARKETS {
        let mut case = if round % 4 == 0 {
            draw.profile(4, scenarios)
        } else {
            draw.fleet_profile(4, scenarios)
        };
        if round % 5 == 0 && !case.mechanism.has_forward_market() {
            case.firms.iter_mut().for_each(|firm| firm.slope = Some(1e-4));
        }
        let market = market(&case);
        let problem = Problem::new(&market, market.starting_offers(), 0, None, &mut stacks);
        if !problem.cannot_gain {
            test(&market, &problem, &mut stacks, &mut draw);
        }
    }
}

fn blend(lines: &[SupplyLine], draw: &mut Draw) -> SupplyLine {
    let weights: Vec<f64> = lines.iter().map(|_| draw.between(0.01, 1.0).powi(4)).collect();
    let mean = |part: fn(&SupplyLine) -> f64| {
        lines.iter().zip(&weights).map(|(line, weight)| weight * part(line)).sum::<f64>()
            / weights.iter().sum::<f64>()
    };
    SupplyLine {
        shift: mean(|line| line.shift),
        price: mean(|line| line.price),
        output: mean(|line| line.output),
    }
}

fn between(from: SupplyLine, to: SupplyLine, share: f64) -> SupplyLine {
    let part = |of: fn(&SupplyLine) -> f64| of(&from) + share * (of(&to) - of(&from));
    SupplyLine {
        shift: part(|line| line.shift),
        price: part(|line| line.price),
        output: part(|line| line.output),
    }
}

fn triangle_near(near: SupplyLine, domain: &[SupplyLine], draw: &mut Draw) -> [SupplyLine; 3] {
    let size = draw.magnitude(-2.5, 0.0);
    [(); 3].map(|()| between(near, blend(domain, draw), size))
}

fn slack(problem: &Problem) -> f64 {
    1e-11 * problem.root_bound
}

/// A triangle of offers of any size, and the model of the regime at a point in it.
struct Triangle {
    lines: [SupplyLine; 3],
    model: RegimeModel,
    corners: [Corner; 3],
    remainder: Remainder,
    placement: Placement,
}

impl Triangle {
    fn new(problem: &Problem, stacks: &mut Stacks, draw: &mut Draw) -> Self {
        let domain = problem.domain();
        let near = if draw.count(0, 1) == 0 { problem.present } else { blend(&domain, draw) };
        let lines = triangle_near(near, &domain, draw);
        assert!(problem.settle(stacks, blend(&lines, draw)));
        let mut model = RegimeModel::new(problem, stacks);
        model.add_adjoint(problem, stacks);
        let corners = lines.map(|line| model.frame.corner(line));
        let remainder = Remainder::new(problem, stacks, &model, &corners);
        let placement = remainder.placement(problem, stacks, &model, &corners);
        Self { lines, model, corners, remainder, placement }
    }

    fn sample(&self, draw: &mut Draw) -> Corner {
        self.model.frame.corner(blend(&self.lines, draw))
    }
}

#[test]
fn lemma_1_offers_outside_the_domain_add_nothing_and_none_beats_the_root_bound() {
    each_problem(1, 6, |_, problem, stacks, draw| {
        let slope = draw.magnitude(-3.0, 3.0);
        let largest_sale = problem.largest_sale;
        let edge = problem
            .evaluate(stacks, SupplyLine::through(largest_sale.output, largest_sale.price, slope))
            .expect("it clears");
        let beyond = problem
            .evaluate(
                stacks,
                SupplyLine::through(
                    largest_sale.output,
                    largest_sale.price - draw.magnitude(-2.0, 2.0),
                    slope,
                ),
            )
            .expect("it clears");
        assert!(beyond <= edge.max(0.0) + slack(problem), "{beyond} against {edge}");
        let idle = SupplyLine::through(0.0, problem.idle_price + draw.magnitude(-6.0, 2.0), slope);
        assert!(problem.evaluate(stacks, idle).expect("it clears").abs() <= slack(problem));
        assert!(
            problem.evaluate(stacks, blend(&problem.domain(), draw)).expect("it clears")
                <= problem.root_bound
        );
    });
}

#[test]
fn lemma_1_a_firm_whose_premium_never_pays_has_no_offer_that_gains() {
    let (mut draw, mut search) = (Draw::new(12), BranchAndBound::default());
    let (mut ruled_out, mut gaining) = (0, 0);
    for _ in 0..MARKETS {
        let mut case = draw.fleet_profile(4, 6).under(Mechanism::TwoSettlement);
        case.firms[0] = Firm::new(1e4, 0.0, 0.0);
        let prices = market(&case).clear_admitted(market(&case).starting_offers());
        let highest = prices.spot_prices().iter().copied().fold(f64::MIN, f64::max);
        case.firms[0].linear_cost = highest + draw.magnitude(-1.0, 1.5);
        let market = market(&case);
        let problem = Problem::new(&market, market.starting_offers(), 0, None, &mut search.stacks);
        search.begin(&problem);
        let exact = Exact { most_work: 20_000, ..Exact::default() };
        search.branch_and_bound(&problem, &exact.limits(&market));
        search.stacks.take_work();
        let gains = search.best.gain > slack(&problem);
        assert!(!(gains && problem.cannot_gain), "{case:?}");
        ruled_out += usize::from(problem.cannot_gain);
        gaining += usize::from(gains);
    }
    assert!(ruled_out > MARKETS / 4 && gaining > MARKETS / 100, "{ruled_out} and {gaining}");
}

#[test]
fn lemma_2_a_regime_moves_within_epsilon_of_its_model() {
    each_problem(2, 8, |_, problem, stacks, draw| {
        let triangle = Triangle::new(problem, stacks, draw);
        let sample = triangle.sample(draw);
        let modelled: Vec<_> = free_groups(stacks.spot())
            .map(|group| Moving::of(&group.solved.output).at(sample.point))
            .collect();
        stacks.solve(sample.line);
        let errors = free_groups(stacks.spot()).zip(modelled).map(|(group, model)| {
            let error = group.solved.output[Solution].plus(-1.0, model);
            group.band.mass * error.mean.powi(2) + group.band.spread * error.rise.powi(2)
        });
        assert!(
            errors.sum::<f64>().sqrt()
                <= triangle.remainder.error() + 1e-9 * problem.root_bound.sqrt()
        );
    });
}

#[test]
fn lemma_3_a_polygon_within_a_regime_clears_in_it() {
    let mut tried = 0;
    each_problem(3, 8, |_, problem, stacks, draw| {
        let triangle = Triangle::new(problem, stacks, draw);
        let regime = |stacks: &Stacks| {
            (
                stacks.spot().runs().to_vec(),
                stacks
                    .spot()
                    .groups()
                    .iter()
                    .map(|group| (group.end, group.line_segment))
                    .collect::<Vec<_>>(),
            )
        };
        let at_reference = regime(stacks);
        for line in triangle.lines.iter().filter(|_| triangle.placement.reach == Reach::Within) {
            problem.settle(stacks, *line);
            assert_eq!(regime(stacks), at_reference);
            tried += 1;
        }
    });
    assert!(tried > MARKETS);
}

#[test]
fn lemma_4_the_ceiling_is_above_the_gain_within_a_regime() {
    each_problem(4, 8, |_, problem, stacks, draw| {
        let triangle = Triangle::new(problem, stacks, draw);
        let ceiling =
            triangle.remainder.ceiling(problem, stacks, &triangle.model, &triangle.corners);
        for _ in (0..SAMPLES).filter(|_| triangle.placement.reach == Reach::Within) {
            let sample = triangle.sample(draw);
            let gain = problem.evaluate(stacks, sample.line).expect("it clears");
            assert!(
                gain <= ceiling.at(sample.point) + slack(problem),
                "{gain} against {}",
                ceiling.at(sample.point)
            );
        }
    });
}

#[test]
fn lemma_4_other_pieces_of_cost_leave_the_clearing_and_add_at_most_their_shortfall() {
    let mut needed = 0;
    each_problem(41, 8, |_, problem, stacks, draw| {
        for _ in 0..SAMPLES {
            let triangle = Triangle::new(problem, stacks, draw);
            let Triangle { model, remainder, corners, placement, .. } = &triangle;
            if placement.reach != Reach::CostKnots {
                continue;
            }
            let ceiling = remainder.ceiling(problem, stacks, model, corners);
            let shortfall =
                across::past_cost_knots(problem, stacks, model, remainder, corners, 0.0);
            let runs = |stacks: &Stacks| {
                let groups = stacks.spot().groups();
                let levels = |run: &Run| (groups[run.first].first, groups[run.end - 1].end);
                let mut runs = Vec::from_iter(
                    stacks.spot().runs().iter().map(|run| (run.segment, levels(run))),
                );
                runs.sort_unstable();
                (runs, free_levels(stacks.spot()))
            };
            let at_reference = runs(stacks);
            for sample in corners.iter().copied().chain([triangle.sample(draw)]) {
                let missed = problem.evaluate(stacks, sample.line).expect("it clears")
                    - ceiling.at(sample.point);
                assert_eq!(runs(stacks), at_reference);
                assert!(
                    missed <= shortfall.total + slack(problem),
                    "{missed} against {}",
                    shortfall.total
                );
                needed += usize::from(missed > slack(problem));
            }
        }
    });
    assert!(needed > 50, "{needed}");
}

fn assert_shortfall_covers(seed: u64, is_coupled: bool) {
    let mut needed = 0;
    each_problem(seed, 12, |market, problem, stacks, draw| {
        for _ in (0..SAMPLES).filter(|_| market.mechanism().has_forward_market() != is_coupled) {
            let triangle = Triangle::new(problem, stacks, draw);
            let Triangle { model, remainder, corners, .. } = &triangle;
            let shortfall = across::shortfall(
                problem,
                stacks,
                model,
                remainder,
                corners,
                &mut across::Scratch::default(),
            )
            .total;
            for sample in corners.iter().copied().chain([triangle.sample(draw)]) {
                let missed = problem.evaluate(stacks, sample.line).expect("it clears")
                    - model.gain.at(sample.point);
                assert!(
                    missed <= shortfall + slack(problem),
                    "{missed} against {shortfall} in {:?}",
                    market.case()
                );
                needed += usize::from(missed > 0.1 * shortfall + slack(problem));
            }
        }
    });
    assert!(needed > MARKETS / 10, "{needed}");
}

#[test]
fn lemma_5_the_shortfall_covers_other_regimes_level_by_level() {
    assert_shortfall_covers(5, false);
}

#[test]
fn lemma_6_the_shortfall_covers_other_regimes_of_coupled_rivals() {
    assert_shortfall_covers(6, true);
}

#[test]
fn lemma_7_the_short_cut_bounds_every_offer() {
    let mut attained = 0;
    each_problem(7, 2, |_, problem, stacks, draw| {
        let Some((bound, line)) = TwoLevels::default().solve(problem, stacks.spot()) else {
            return;
        };
        let best = problem.evaluate(stacks, line).expect("it clears");
        attained += usize::from(best >= bound - slack(problem));
        for size in [0.0, 1e-3, 0.1, 1.0] {
            let far = blend(&problem.domain(), draw);
            let gain = problem
                .evaluate(
                    stacks,
                    SupplyLine { shift: line.shift + size * (far.shift - line.shift), ..line },
                )
                .expect("it clears");
            assert!(
                gain <= bound && problem.evaluate(stacks, far).expect("it clears") <= bound,
                "{gain} against {bound}"
            );
        }
    });
    assert!(attained > MARKETS / 10, "{attained}");
}

/// The model's gain at its reference is judged in extended arithmetic. Each market gets a rival
/// that is nearly flat, and each offer is near that rival's price, where rounding is worth most
/// output.
#[test]
fn lemma_8_the_allowance_covers_the_rounding_of_a_model() {
    let mut draw = Draw::new(8);
    let mut stacks = Stacks::default();
    let mut against_flat = 0;
    for round in 0..MARKETS / 3 {
        let mut case = draw.fleet_profile(3, 4);
        let price = draw.between(40.0, 80.0);
        let mut flat = || {
            let slope = draw.magnitude(-6.0, -3.0);
            Offer::new(price - slope * draw.between(0.0, 20.0), slope, 0.0)
        };
        case.firms.push(Firm::new(0.0, 0.0, 0.0).with_offer(flat()));
        // Without a d, an offer and its line are the same numbers, so only the model rounds.
        let own = if round % 2 == 0 { flat() } else { Offer::new(price - 10.0, 1.5, 0.0) };
        case.firms[0] = case.firms[0].clone().with_offer(own);
        let market = market(&case);
        let mut offers = market.starting_offers().to_vec();
        let problem = Problem::new(&market, &offers, 0, None, &mut stacks);
        assert!(problem.settle(&mut stacks, problem.present));
        let model = RegimeModel::new(&problem, &mut stacks);
        let allowance = Allowance::new(&problem, &stacks, &model, &model.gain)
            .at(&model.frame.corner(model.frame.reference))
            + of_origin(&problem);
        let outcome = Reference::at_offers(&market, &offers);
        offers[0].intercept = problem.spot.highest();
        let idle = Reference::at_offers(&market, &offers);
        let gain = market.demand_slope() * outcome.objective(&market, &idle, 0);
        assert_near!(model.gain.base, gain, allowance, "in {case:?}");
        assert!(allowance < 1e-9 * problem.spot.highest().powi(2), "{allowance} in {case:?}");
        against_flat += usize::from(problem.flattest_residual < 1e-3 && gain != 0.0);
    }
    assert!(against_flat > MARKETS / 5, "{against_flat}");
}

/// A profile's quadratic and margin are compared with clearing at the offers themselves, which
/// under `sfsp` knows nothing of the map from offers to spot lines.
#[test]
fn lemma_9_the_weighted_quadratics_and_margins_bound_the_expected_gain() {
    let mut draw = Draw::new(9);
    let mut needed = 0;
    for _ in 0..MARKETS {
        let case = draw.fleet_profile(3, 6);
        let market = market(&case);
        let z = market.demand_slope();
        let present = market.starting_offers()[0];
        let profiles = [0.2, 0.3, 0.5].map(|weight| {
            let rivals = case.firms[1..].iter().map(|firm| market.admit(draw.offer(&case, firm)));
            (weight, std::iter::once(present).chain(rivals).collect::<Vec<_>>())
        });
        let expected_gain = |offer: Offer| {
            let in_profile = |(weight, offers): &(f64, Vec<Offer>)| {
                let idle = Offer::new(market.spot_levels().highest(), present.slope, 0.0);
                let [idle, outcome] = [idle, offer]
                    .map(|tried| market.clear_admitted(&[&[tried], &offers[1..]].concat()));
                weight * z * objective(&market, &idle, &outcome, 0)
            };
            profiles.iter().map(in_profile).sum::<f64>()
        };
        let mut search = mixed::MixedBranchAndBound::new(&market, &profiles, 0);
        let domain = search.domain();
        let lines = triangle_near(search.best_offer, &domain, &mut draw);
        let (frame, appraisal) = search.appraise_polygon(&lines);
        for line in lines.into_iter().chain([blend(&lines, &mut draw)]) {
            let gain = expected_gain(search.offer_of(line, &market, &present));
            let missed = gain - appraisal.estimate.at(frame.corner(line).point);
            assert!(
                missed <= appraisal.margin + 1e-8,
                "{missed} against {} in {case:?}",
                appraisal.margin
            );
            needed += usize::from(missed > 0.1 * appraisal.margin + 1e-8);
        }
        // Below the domain's lower edge, an offer gains no more than the edge or standing idle.
        let slope = draw.between(0.0, 1.0).powi(8);
        let edge = between(domain[1], domain[2], slope);
        let beyond =
            SupplyLine { shift: edge.shift + edge.price * draw.magnitude(-2.0, 2.0), ..edge };
        let [edge, beyond] =
            [edge, beyond].map(|line| expected_gain(search.offer_of(line, &market, &present)));
        assert!(beyond <= edge.max(0.0) + 1e-8, "{beyond} against {edge} in {case:?}");
    }
    assert!(needed > MARKETS / 20, "{needed}");
}

/// The branch and bound shares no step with this short cut but the statement of the problem.
#[test]
fn lemma_10_the_best_of_borders_and_peaks_is_that_of_the_branch_and_bound() {
    let mut draw = Draw::new(10);
    let mut search = BranchAndBound::default();
    let mut applied = 0;
    let mut missed = 0;
    for round in 0..10 * MARKETS {
        let mut case = match round % 4 {
            0 => draw.profile(2, 2),
            1 => draw.awkward_profile(3, 2),
            2 => draw.fleet_profile(2, 2),
            _ => draw.awkward_fleet_profile(2, 2),
        };
        if let [first, second] = &mut case.scenarios[..]
            && round % 3 == 0
        {
            let rare = draw.magnitude(-9.0, -1.0);
            first.probability = draw.pick(&[rare, 1.0 - rare]);
            second.probability = 1.0 - first.probability;
        }
        let market = market(&case);
        let problem = Problem::new(&market, market.starting_offers(), 0, None, &mut search.stacks);
        search.begin(&problem);
        let found = ThreeMarkets::default().solve(&problem, &mut search.stacks, search.best);
        let Some((bound, line)) = found.filter(|_| !problem.cannot_gain) else { continue };
        let exact = Exact { most_work: 20_000, ..Exact::default() };
        search.branch_and_bound(&problem, &exact.limits(&market));
        search.stacks.take_work();
        let best = search.best.gain;
        assert!(best <= bound, "{best} against {bound} in {case:?}");
        applied += 1;
        missed += usize::from(
            problem.evaluate(&mut search.stacks, line).expect("it clears")
                < bound - slack(&problem),
        );
    }
    assert!(applied > MARKETS && missed < applied / 50, "{missed} of {applied}");
}

#[test]
fn lemma_11_flat_offers_gain_no_more_than_their_prices_and_swings_allow() {
    let mut close = 0;
    each_problem(11, 8, |_, problem, stacks, draw| {
        let Some(flat) = FlatOffers::new(problem, stacks.spot()) else { return };
        for _ in 0..10 * SAMPLES {
            let price = draw.pick(&[-1.0, 1.0]) * draw.magnitude(-4.0, 1.5);
            let steepest = draw.magnitude(-4.0, 0.0);
            let corners = [(); 3].map(|()| {
                SupplyLine::through(
                    draw.between(0.0, 40.0),
                    price,
                    steepest * draw.between(0.1, 1.0),
                )
            });
            let bound = flat.bound(problem, &corners);
            let gain = problem.evaluate(stacks, blend(&corners, draw)).expect("it clears");
            assert!(gain <= bound, "{gain} against {bound}");
            close += usize::from(gain > 0.9 * bound);
        }
    });
    assert!(close > MARKETS / 10, "{close}");
}

#[test]
fn lemma_12_no_offer_gains_more_than_its_mean_output_allows() {
    let mut close = 0;
    each_problem(12, 8, |_, problem, stacks, draw| {
        let Some(bound) = MeanOutputBound::new(problem, stacks.spot()) else { return };
        for _ in 0..SAMPLES {
            let gain = problem.evaluate(stacks, blend(&problem.domain(), draw)).expect("it clears");
            let output = stacks.spot().mean_output(Solution);
            let [exactly, about] = [0.0, draw.magnitude(-1.0, 2.0)].map(|error| {
                bound.within(problem, stacks.spot(), [output - error, output + error])
            });
            assert!(
                gain <= exactly && exactly <= about + slack(problem),
                "{gain}, {exactly}, {about}"
            );
            close += usize::from(exactly - gain < 0.01 * gain.abs());
        }
    });
    assert!(close > MARKETS / 10, "{close}");
}

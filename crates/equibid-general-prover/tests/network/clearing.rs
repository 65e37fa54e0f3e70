//! Clearing, against the reference, published prices, Clarabel and the conditions of optimality.

use clarabel::{
    algebra::CscMatrix,
    solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT},
};
use equibid_market::{
    Case, FLATTEST, Firm, Market, Mechanism, Outcome, Scenario,
    network::{Bus, Line},
};
use equibid_testkit::{assert_near, market, random::Draw, reference};

use crate::{check, drawn, seeds, with_fixed_slopes};

fn cleared(market: &Market) -> Outcome {
    market.clear(market.starting_offers()).unwrap()
}

#[test]
fn the_reference_s_prices_outputs_and_welfare_are_matched() {
    for row in reference::rows("networks.jsonl") {
        let market = market(&row.case);
        let outcome = cleared(&market);
        let table =
            |key: &str| serde_json::from_value::<Vec<Vec<f64>>>(row.known[key].clone()).unwrap();
        let prices = outcome.buses().iter().flat_map(|bus| &bus.spot_prices);
        let outputs = (0..row.case.firms.len()).flat_map(|firm| outcome.outputs(firm));
        for (got, want) in
            prices.chain(outputs).zip([table("prices"), table("y")].concat().concat())
        {
            assert_near!(*got, want, 1e-6, "{}", row.name());
        }
        assert_near!(outcome.welfare(), row.number("welfare"), 1e-5, "{}", row.name());
        assert_near!(
            market.first_best_welfare(),
            row.number("first_best_welfare"),
            1e-5,
            "{}",
            row.name()
        );
    }
}

#[test]
fn pjm_s_five_buses_have_their_published_prices() {
    let row = &reference::rows("networks-published.jsonl")[2];
    let market = market(&row.case);
    for (got, want) in
        market.competitive_bus_prices().iter().zip(row.numbers("published_competitive_prices"))
    {
        assert_near!(*got, want, 0.002);
    }
}

/// What the operator sees of a plant: its firm, its bus, its offered α and β, and its capacity.
struct Offered(usize, usize, f64, f64, f64);

/// The plants of each firm that shows them, or else the firm as one, each with its outputs.
fn offered(market: &Market, outcome: &Outcome) -> Vec<(Offered, Vec<f64>)> {
    let mut all = Vec::new();
    for (index, firm) in market.firms().iter().enumerate() {
        let bus = |named: Option<&String>| named.or(firm.bus.as_ref()).unwrap().parse().unwrap();
        let floor = FLATTEST * market.demand_slope();
        if !firm.is_cost_plus() && !firm.price_taker {
            let whole = Offered(index, bus(None), 0.0, 0.0, market.fleet(index).capacity());
            all.push((whole, outcome.outputs(index).to_vec()));
            continue;
        }
        let (plants, outputs) = match firm.plants.len() {
            0 => (vec![firm.as_plant()], vec![outcome.outputs(index).to_vec()]),
            _ => (firm.plants.clone(), market.plant_outputs(outcome, index)),
        };
        for (own, outputs) in plants.iter().zip(outputs) {
            let capacity = own.capacity.unwrap_or(f64::INFINITY);
            all.push((
                Offered(
                    index,
                    bus(own.bus.as_ref()),
                    own.linear_cost,
                    own.quadratic_cost.max(floor),
                    capacity,
                ),
                outputs,
            ));
        }
    }
    all
}

/// A firm's mark-up as a, b and d.
fn markup(market: &Market, firm: usize) -> [f64; 3] {
    let (own, offer) = (&market.firms()[firm], market.starting_offers()[firm]);
    let has_d = f64::from(!market.mechanism().has_forward_market());
    if own.price_taker {
        [0.0, 0.0, has_d * own.deviation_cost]
    } else {
        [offer.intercept, offer.slope, offer.deviation_slope]
    }
}

fn ends(line: &Line) -> [usize; 2] {
    [&line.from_bus, &line.to_bus].map(|name| name.parse().unwrap())
}

fn share(case: &Case, bus: usize) -> f64 {
    case.buses[bus].share / case.buses.iter().map(|bus| bus.share).sum::<f64>()
}

#[test]
fn every_scenario_meets_the_conditions_of_optimality() {
    for seed in seeds(1500) {
        let case = drawn(seed).0;
        let market = market(&case);
        let outcome = cleared(&market);
        assert_eq!(outcome.buses().len(), case.buses.len(), "seed {seed} did not clear");
        for s in 0..case.scenarios.len() {
            let price = |bus: usize| outcome.buses()[bus].spot_prices[s];
            let mut left: Vec<f64> =
                outcome.buses().iter().map(|bus| -bus.consumption[s]).collect();
            for (Offered(firm, bus, alpha, beta, capacity), outputs) in offered(&market, &outcome) {
                let ([a, b, d], x, y) =
                    (markup(&market, firm), outputs[s], outcome.outputs(firm)[s]);
                let margin = price(bus)
                    - alpha
                    - beta * x
                    - a
                    - b * y
                    - d * (y - outcome.predispatch()[firm]);
                let small = 1e-7 * (1.0 + b + d * 1e-2);
                assert!(
                    (x < 1e-7 || margin > -small) && (x > capacity - 1e-7 || margin < small),
                    "seed {seed}"
                );
                left[bus] += x;
            }
            for (bus, own) in outcome.buses().iter().enumerate() {
                let wanted = (case.intercept_at(bus, s) - price(bus)) * share(&case, bus)
                    / case.demand_slope;
                assert_near!(own.consumption[s], wanted.max(0.0), 1e-7, "seed {seed}");
            }
            // Moving one bus's angle must gain nothing, at the prices and the shadow prices.
            let mut pull = vec![0.0; left.len()];
            for (line, own) in case.lines.iter().zip(outcome.lines()) {
                let ([from, to], flow, shadow) = (ends(line), own.flows[s], own.shadow_prices[s]);
                let room = line.limit.unwrap_or(f64::INFINITY) - flow.abs();
                assert!(room > -1e-9 && (shadow == 0.0 || room < 1e-7), "seed {seed}");
                // A line with a limit of 0 has no direction, and so takes whatever holds it.
                let gain = (price(to) - price(from) - shadow * flow.signum()) / line.reactance;
                let gain = if line.limit == Some(0.0) { f64::NAN } else { gain };
                (left[from], left[to]) = (left[from] - flow, left[to] + flow);
                (pull[from], pull[to]) = (pull[from] + gain, pull[to] - gain);
            }
            assert!(left.iter().all(|imbalance| imbalance.abs() < 1e-7), "seed {seed}");
            assert!(pull.iter().all(|force| force.is_nan() || force.abs() < 1e-5), "seed {seed}");
        }
    }
}

/// Every scenario at once, in angles and with q as a variable, on Clarabel. It gives each firm's
/// outputs.
fn on_clarabel(market: &Market, plants: &[Offered]) -> Option<Vec<Vec<f64>>> {
    let case = market.case();
    let (buses, firms) = (case.buses.len(), case.firms.len());
    let width = plants.len() + 2 * buses;
    let size = width * case.scenarios.len() + firms;
    let (mut hessian, mut linear) = (vec![vec![0.0; size]; size], vec![0.0; size]);
    let (mut equal, mut at_most) = (Vec::new(), Vec::new());
    let row = |terms: &[(usize, f64)]| {
        terms.iter().fold(vec![0.0; size], |mut row, &(at, coefficient)| {
            row[at] += coefficient;
            row
        })
    };
    let mut square = |weight: f64, terms: &[(usize, f64)]| {
        for (&(l, left), &(r, right)) in
            terms.iter().flat_map(|l| terms.iter().map(move |r| (l, r)))
        {
            hessian[l][r] += if l <= r { weight * left * right } else { 0.0 };
        }
    };
    for (s, Scenario { probability: theta, .. }) in case.scenarios.iter().enumerate() {
        let [x, c, angle] = [0, plants.len(), plants.len() + buses]
            .map(|start| move |k: usize| s * width + start + k);
        let mut balances: Vec<_> = (0..buses).map(|bus| vec![(c(bus), -1.0)]).collect();
        for (j, &Offered(firm, bus, alpha, beta, capacity)) in plants.iter().enumerate() {
            linear[x(j)] = theta * (alpha + markup(market, firm)[0]);
            square(theta * beta, &[(x(j), 1.0)]);
            balances[bus].push((x(j), 1.0));
            at_most.extend([(row(&[(x(j), -1.0)]), 0.0), (row(&[(x(j), 1.0)]), capacity.min(1e4))]);
        }
        for firm in 0..firms {
            let [_, b, d] = markup(market, firm);
            let mut y: Vec<_> =
                (0..plants.len()).filter(|&j| plants[j].0 == firm).map(|j| (x(j), 1.0)).collect();
            square(theta * b, &y);
            y.push((size - firms + firm, -1.0));
            square(theta * d, &y);
        }
        for bus in 0..buses {
            let has_demand = share(case, bus) > 0.0;
            linear[c(bus)] = -theta * case.intercept_at(bus, s);
            square(
                if has_demand { theta * case.demand_slope / share(case, bus) } else { 0.0 },
                &[(c(bus), 1.0)],
            );
            (if has_demand { &mut at_most } else { &mut equal })
                .push((row(&[(c(bus), -1.0)]), 0.0));
        }
        for line in &case.lines {
            let [from, to] = ends(line);
            let flow = |sign: f64| {
                [(angle(from), sign / line.reactance), (angle(to), -sign / line.reactance)]
            };
            balances[from].extend(flow(-1.0));
            balances[to].extend(flow(1.0));
            at_most.extend(
                line.limit
                    .into_iter()
                    .flat_map(|limit| [1.0, -1.0].map(|sign| (row(&flow(sign)), limit))),
            );
        }
        equal.extend(
            balances.iter().map(|terms| (row(terms), 0.0)).chain([(row(&[(angle(0), 1.0)]), 0.0)]),
        );
    }
    let cones =
        [SupportedConeT::ZeroConeT(equal.len()), SupportedConeT::NonnegativeConeT(at_most.len())];
    let (rows, limits): (Vec<_>, Vec<_>) = equal.into_iter().chain(at_most).unzip();
    let settings = DefaultSettings {
        verbose: false,
        tol_gap_abs: 1e-11,
        tol_gap_rel: 1e-11,
        ..DefaultSettings::default()
    };
    let mut solver = DefaultSolver::new(
        &CscMatrix::from(&hessian),
        &linear,
        &CscMatrix::from(&rows),
        &limits,
        &cones,
        settings,
    )
    .ok()?;
    solver.solve();
    let sold = |firm, s: usize| {
        (0..plants.len())
            .filter(|&j| plants[j].0 == firm)
            .map(|j| solver.solution.x[s * width + j])
            .sum()
    };
    let outputs = (0..firms).map(|firm| (0..case.scenarios.len()).map(|s| sold(firm, s)).collect());
    (solver.solution.status == SolverStatus::Solved).then(|| outputs.collect())
}

#[test]
fn the_outputs_are_clarabel_s() {
    let mut compared = 0;
    for seed in 0..200 {
        let market = market(&drawn(seed).0);
        // An interior point does not resolve the shares of flat offers, or the effect of a huge d.
        let is_moderate =
            |firm| (0.01..1e4).contains(&markup(&market, firm)[1..].iter().sum::<f64>());
        let outcome = cleared(&market);
        let plants: Vec<_> = offered(&market, &outcome).into_iter().map(|unit| unit.0).collect();
        let Some(theirs) =
            on_clarabel(&market, &plants).filter(|_| market.players().all(is_moderate))
        else {
            continue;
        };
        compared += 1;
        for firm in market.players() {
            outcome
                .outputs(firm)
                .iter()
                .zip(&theirs[firm])
                .for_each(|(ours, theirs)| assert_near!(*ours, *theirs, 2e-3, "seed {seed}"));
        }
    }
    assert!(compared > 120, "{compared}");
}

#[test]
fn welfare_is_the_value_of_demand_less_the_costs_and_the_rent_is_what_consumers_pay_more() {
    for seed in seeds(600) {
        let case = drawn(seed).0;
        let market = market(&case);
        let outcome = cleared(&market);
        let economics = market.economics(&outcome);
        let (mut value, mut paid) = (0.0, 0.0);
        for (bus, own) in
            outcome.buses().iter().enumerate().filter(|numbered| share(&case, numbered.0) > 0.0)
        {
            for (s, (scenario, c)) in case.scenarios.iter().zip(&own.consumption).enumerate() {
                let slope = case.demand_slope / share(&case, bus);
                value += scenario.probability * (case.intercept_at(bus, s) - 0.5 * slope * c) * c;
                paid += scenario.probability * own.spot_prices[s] * c;
            }
        }
        let costs = economics.production_cost + economics.deviation_cost;
        assert_near!(outcome.welfare(), value - costs, 1e-5, "seed {seed}");
        assert!(outcome.welfare() <= market.first_best_welfare() + 1e-3, "seed {seed}");
        if !case.mechanism.pays_premium() {
            assert_near!(economics.congestion_rent, paid - economics.payments, 1e-5, "seed {seed}");
        }
    }
}

#[test]
fn one_bus_or_no_limits_clears_as_the_market_without_a_network() {
    let mut draw = Draw::new(71);
    for _ in 0..500 {
        let plain = draw.fleet_profile(4, 4);
        let buses = draw.count(1, 4);
        let mut case = plain.clone();
        case.buses =
            (0..buses).map(|bus| Bus::new(bus.to_string(), draw.between(0.1, 5.0))).collect();
        case.lines = (1..buses).map(|bus| Line::new("0", bus.to_string(), 0.1)).collect();
        case.firms
            .iter_mut()
            .for_each(|firm| firm.bus = Some(draw.count(0, buses - 1).to_string()));
        let (one, other) = (market(&plain), market(&case));
        let (ours, theirs) = (cleared(&other), cleared(&one));
        assert!(ours.distance(&theirs) < 1e-8 || theirs.welfare() == 0.0, "{case:?}");
        assert_near!(other.first_best_welfare(), one.first_best_welfare(), 1e-6);
        ours.profits().iter().zip(theirs.profits()).for_each(|(l, r)| assert_near!(*l, *r, 1e-6));
        let (ours, theirs) = (other.economics(&ours), one.economics(&theirs));
        assert_near!(ours.consumer_surplus, theirs.consumer_surplus, 1e-6);
        assert_near!(ours.payments, theirs.payments, 1e-6);
        assert_eq!(ours.congestion_rent, 0.0);
    }
}

#[test]
fn a_full_plant_behind_a_full_line_gets_the_price_without_congestion_and_a_notice() {
    let firm = Firm::new(10.0, 0.1, 0.0).with_capacity(20.0).at_bus("plant");
    let case = |limit| {
        let buses = vec![Bus::new("plant", 0.0), Bus::new("town", 1.0)];
        let lines = vec![Line::new("plant", "town", 0.1).with_limit(limit)];
        let case = Case::new(
            Mechanism::TwoSettlement,
            1.0,
            vec![Scenario::new(1.0, 100.0)],
            vec![firm.clone()],
        );
        with_fixed_slopes(case.with_network(buses, lines))
    };
    for (limit, price, is_one_of_many) in
        [(20.0, 80.0, true), (19.0, 11.9, false), (21.0, 80.0, false)]
    {
        let checked = check(&case(limit));
        assert_near!(checked.outcome.buses()[0].spot_prices[0], price, 1e-8);
        assert_eq!(
            checked.notices.iter().any(|notice| notice.kind() == "other-prices"),
            is_one_of_many
        );
    }
}

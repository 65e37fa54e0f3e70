//! The plots of one case.

use equibid_game::Status;
use equibid_market::{Market, Offer, Predispatch};
use equibid_study::{Solved, significant};

use crate::figure::Plot;
use crate::plot::{COLOURS, Cell, Heat, Marker, NEUTRAL, Series, Stroke, bars, lines, short};
use crate::supply::{self, Ramp};

/// The firms whose curves are drawn, largest first.
const FIRMS: usize = COLOURS - 1;
/// The firms whose profit is mapped.
const MAPPED: usize = 4;
/// The scenarios whose demand is drawn, and whose dispatch is.
const DEMANDS: usize = 6;
const BARS: usize = 12;
/// The columns and rows of a map of profit.
const GRID: (usize, usize) = (41, 33);

pub fn firm_name(market: &Market, firm: usize) -> String {
    market.firms()[firm].name.clone().unwrap_or_else(|| format!("firm {}", firm + 1))
}

/// The firms with the most output, in input order.
fn largest(Solved { solution, .. }: &Solved, count: usize) -> Vec<usize> {
    let size = |firm: usize| solution.outcome.outputs(firm).iter().sum::<f64>();
    let mut firms = Vec::from_iter(0..solution.offers.len());
    firms.sort_by(|&l, &r| size(r).total_cmp(&size(l)));
    firms.truncate(count);
    firms.sort_unstable();
    firms
}

/// Scenarios evenly spread by Y, from the lowest to the highest.
fn spread(market: &Market, count: usize) -> Vec<usize> {
    let mut order = Vec::from_iter(0..market.scenarios().len());
    order.sort_by(|&l, &r| {
        market.scenarios()[l].intercept.total_cmp(&market.scenarios()[r].intercept)
    });
    let count = count.min(order.len());
    (0..count).map(|k| order[k * (order.len() - 1) / (count - 1).max(1)]).collect()
}

/// The prices that a plot of offers covers.
fn price_range(Solved { market, solution, .. }: &Solved) -> (f64, f64) {
    let prices = || solution.outcome.spot_prices().iter().copied();
    let low = prices()
        .chain((0..market.firms().len()).map(|firm| market.fleet(firm).pieces()[0].price))
        .fold(f64::INFINITY, f64::min);
    let high = prices().fold(low, f64::max);
    (low - 0.1 * (high - low), high + 0.25 * (high - low).max(1e-3 * high.abs()))
}

fn is_proven(solved: &Solved) -> bool {
    solved.solution.status.is_proven()
}

/// The mark for an outcome: a dot only if it is proven.
fn mark(solved: &Solved) -> Stroke {
    if is_proven(solved) { Stroke::Dots } else { Stroke::Crosses }
}

/// The market's offered supply against true marginal cost and each scenario's demand, as SVG.
pub fn offer_plot(solved: &Solved) -> String {
    let market = &solved.market;
    let outcome = &solved.solution.outcome;
    let window = price_range(solved);
    let z = market.demand_slope();
    let shown = spread(market, DEMANDS);
    let cleared: Vec<_> = shown
        .iter()
        .map(|&s| {
            (
                (market.scenarios()[s].intercept - outcome.spot_prices()[s]) / z,
                outcome.spot_prices()[s],
            )
        })
        .collect();
    let most = cleared
        .iter()
        .fold(0.2 * (window.1 - window.0) / z, |most, point| most.max(1.35 * point.0));
    let total = |curve: fn(&Solved, usize) -> Vec<Ramp>| {
        let ramps: Vec<_> =
            (0..market.firms().len()).flat_map(|firm| curve(solved, firm)).collect();
        supply::line(&ramps, window, most)
    };
    let has_fleet =
        market.firms().iter().any(|firm| firm.capacity.is_some() || !firm.plants.is_empty());
    let demand = shown.iter().flat_map(|&s| {
        let y = market.scenarios()[s].intercept;
        let from = ((y - window.1) / z).clamp(0.0, most);
        let to = ((y - window.0) / z).clamp(0.0, most);
        [(from, y - z * from), (to, y - z * to), (to, f64::NAN)]
    });
    let series = [
        Series::new("offers", 0, Stroke::Line, total(supply::offered)),
        Series::new("true marginal cost", 0, Stroke::Dashed, total(supply::true_cost)),
        Series::new(
            "merit order",
            2,
            Stroke::Line,
            if has_fleet { total(supply::merit_order) } else { Vec::new() },
        ),
        Series::new("demand", 1, Stroke::Line, demand),
        Series::new(
            if is_proven(solved) { "clearing" } else { "clearing, not proven" },
            NEUTRAL,
            mark(solved),
            cleared,
        ),
    ];
    lines("total output", "spot price", false, &series)
}

fn firm_curves(solved: &Solved) -> String {
    let outcome = &solved.solution.outcome;
    let firms = largest(solved, FIRMS);
    let window = price_range(solved);
    let least = 0.1 * (window.1 - window.0)
        / solved.market.demand_slope()
        / solved.market.firms().len() as f64;
    let most = firms
        .iter()
        .flat_map(|&firm| outcome.outputs(firm))
        .fold(least, |most, output| most.max(1.3 * output));
    let series = firms.iter().enumerate().flat_map(|(colour, &firm)| {
        let [offered, cost] = [supply::offered, supply::true_cost]
            .map(|curve| supply::line(&curve(solved, firm), window, most));
        let sales = spread(&solved.market, DEMANDS)
            .into_iter()
            .map(move |s| (outcome.outputs(firm)[s], outcome.spot_prices()[s]));
        [
            Series::new(firm_name(&solved.market, firm), colour, Stroke::Line, offered),
            Series::new("", colour, Stroke::Dashed, cost),
            Series::new("", colour, mark(solved), sales),
        ]
    });
    lines("the firm's output", "spot price", false, &series.collect::<Vec<_>>())
}

fn dispatch(solved: &Solved) -> String {
    let market = &solved.market;
    let outcome = &solved.solution.outcome;
    let firms = largest(solved, FIRMS);
    let shown = spread(market, BARS);
    let names: Vec<_> = std::iter::once("q".into())
        .chain(shown.iter().map(|&s| {
            let intercept = market.scenarios()[s].intercept;
            short(significant(intercept, 3))
        }))
        .collect();
    let row = |firm: usize| {
        std::iter::once(outcome.predispatch()[firm])
            .chain(shown.iter().map(move |&s| outcome.outputs(firm)[s]))
    };
    let mut layers: Vec<_> = firms
        .iter()
        .map(|&firm| (firm_name(market, firm), row(firm).collect::<Vec<_>>()))
        .collect();
    let others = (0..market.firms().len())
        .filter(|firm| !firms.contains(firm))
        .map(|firm| row(firm).collect::<Vec<_>>());
    layers.extend(
        others
            .reduce(|sum, next| sum.iter().zip(next).map(|(l, r)| l + r).collect())
            .map(|sum| ("the others".into(), sum)),
    );
    bars("pre-dispatch, then each scenario by its Y", "output", &names, &layers)
}

fn welfare(siblings: &[&Solved]) -> String {
    let name = |solved: &&Solved| {
        format!(
            "{}{}",
            solved.market.mechanism(),
            if is_proven(solved) { "" } else { " (not proven)" }
        )
    };
    // An outcome that is not proven gets its name, but no bar.
    let layer = |label: &str, part: fn(&Solved) -> f64| {
        (
            label.into(),
            siblings
                .iter()
                .map(|solved| if is_proven(solved) { part(solved) } else { 0.0 })
                .collect(),
        )
    };
    let layers = [
        layer("consumers", |solved| solved.economics.consumer_surplus),
        layer("producers", |solved| solved.economics.producer_profit),
        layer("short of first best", |solved| {
            solved.market.first_best_welfare() - solved.solution.outcome.welfare()
        }),
    ];
    bars("mechanism", "welfare", &siblings.iter().map(name).collect::<Vec<_>>(), &layers)
}

/// What each firm asked for its final pre-dispatch after each turn, and what it gained by the turn.
fn path(solved: &Solved) -> Vec<Plot> {
    let turns = if solved.path.is_empty() { &solved.solution.trace } else { &solved.path };
    let firms = largest(solved, FIRMS);
    let window = price_range(solved);
    let welfare = solved.market.first_best_welfare();
    let plot = |title: &str, value: &dyn Fn(usize, &equibid_game::BestResponse) -> f64| {
        let series = firms.iter().enumerate().map(|(colour, &firm)| {
            let own = turns
                .iter()
                .zip(1..)
                .filter(|(turn, _)| turn.firm == firm)
                .map(|(turn, number)| (f64::from(number), value(firm, &turn.response)));
            Series::new(firm_name(&solved.market, firm), colour, Stroke::Line, own)
        });
        lines("turn", title, false, &series.collect::<Vec<_>>())
    };
    let overshoot = 3.0 * (window.1 - window.0);
    let asked = |firm: usize, offer: &Offer| {
        (offer.intercept + offer.slope * solved.solution.outcome.predispatch()[firm])
            .clamp(window.0 - overshoot, window.1 + overshoot)
    };
    let plots = [
        Plot::new(
            "The loop's path: offers",
            plot("price asked for the final q", &|firm, best| asked(firm, &best.offer)),
        ),
        Plot::new(
            "The loop's path: gains",
            plot("log₁₀ of gain over first best", &|_, best| {
                (best.gain / welfare).max(1e-16).log10()
            }),
        ),
    ];
    plots.into_iter().filter(|_| !turns.is_empty()).collect()
}

/// A firm's profit over the price that it asks for its pre-dispatch, and its slope.
fn profit_map(solved: &Solved, firm: usize) -> String {
    let Solved { market, solution, .. } = solved;
    let present = solution.offers[firm];
    let q = solution.outcome.predispatch()[firm];
    let z = market.demand_slope();
    let place = |offer: &Offer| (offer.intercept + offer.slope * q, offer.spot_slope().log10());
    let here = place(&present);
    let better = place(&solution.best_responses[firm].offer);
    let width = ((solution.outcome.forward_price() - market.fleet(firm).price_at(q)).abs()
        + q * present.slope.min(10.0 * z))
    .max(0.1 * (price_range(solved).1 - price_range(solved).0));
    let prices = (here.0 - width, here.0 + width);
    let (flattest, steepest) = market.spot_slope_range(&present);
    let slopes = (
        (here.1.min(better.1) - 1.5).max(flattest.log10()),
        (here.1.max(better.1).max(z.log10()) + 1.5).min(steepest.log10()),
    );
    let along = |(low, high): (f64, f64), at: usize, count: usize| {
        low + (high - low) * at as f64 / (count - 1) as f64
    };
    let fixed_price = market.expected_price(&solution.outcome);
    let mut offers = solution.offers.clone();
    let mut profit = |column, row| {
        offers[firm] = market.offer_through(
            &present,
            q,
            along(prices, column, GRID.0),
            10f64.powf(along(slopes, row, GRID.1)),
        );
        // Large losses would take up all the colours.
        let best = solution.best_responses[firm].profit;
        let floor = best - 1.2 * best.abs().max(1e-3 * market.first_best_welfare());
        Cell::Value(
            market
                .settled_profit(&market.clear_admitted(&offers), firm, Some(fixed_price))
                .max(floor),
        )
    };
    let rows =
        (0..GRID.1).map(|row| (0..GRID.0).map(|column| profit(column, row)).collect()).collect();
    let cell = |value: f64, (low, high): (f64, f64), count: usize| {
        ((value - low) / (high - low)).clamp(0.0, 1.0) * (count - 1) as f64
    };
    let marker = |label, stroke, (price, slope)| Marker {
        label,
        stroke,
        at: (cell(price, prices, GRID.0), cell(slope, slopes, GRID.1)),
    };
    let markers = if is_proven(solved) {
        vec![marker("equilibrium", Stroke::Dots, here)]
    } else {
        vec![
            marker("its offer, not proven", Stroke::Crosses, here),
            marker("its best response", Stroke::Dots, better),
        ]
    };
    let rounded =
        |value: f64, digits: usize| short(format!("{value:.digits$e}").parse().unwrap_or(value));
    let titles = [
        "price asked for its q: a + b·q",
        match market.mechanism().predispatch() {
            Predispatch::ForwardMarket => "slope b",
            Predispatch::ExpectedOutput => "slope b + d",
        },
        "profit",
    ];
    let labels: [&dyn Fn(usize) -> String; 2] =
        [&|at| rounded(along(prices, at, GRID.0), 2), &|at| {
            rounded(10f64.powf(along(slopes, at, GRID.1)), 1)
        }];
    Heat { titles, labels, rows, diverging: false, markers }.svg()
}

/// Every plot of a case. `siblings` are its results under each mechanism.
pub(super) fn all(solved: &Solved, siblings: &[&Solved]) -> Vec<Plot> {
    let is_mixed = !solved.solution.mixes.is_empty();
    let caveat = match solved.solution.status {
        Status::Equilibrium => "",
        Status::MixedEquilibrium => " (the likeliest offers; outputs and prices are expectations)",
        _ => " (no proven equilibrium)",
    };
    let mut plots = vec![
        Plot::new(format!("Supply and demand{caveat}"), offer_plot(solved)),
        Plot::new(
            format!("Each firm's offer, and its true marginal cost dashed{caveat}"),
            firm_curves(solved),
        ),
        Plot::new(format!("Dispatch{caveat}"), dispatch(solved)),
        Plot::new("Welfare by mechanism", welfare(siblings)),
    ];
    plots.extend(path(solved));
    let count = if solved.market.firms().len() <= 2 * MAPPED { 2 * MAPPED } else { MAPPED };
    // A map against the rivals' likeliest offers would not be the profit that a mix is chosen for.
    let mapped = |&firm: &usize| !is_mixed && !solved.market.firms()[firm].price_taker;
    plots.extend(largest(solved, count).into_iter().filter(mapped).map(|firm| {
        Plot::new(
            format!("Profit of {} over its offers", firm_name(&solved.market, firm)),
            profit_map(solved, firm),
        )
    }));
    plots
}

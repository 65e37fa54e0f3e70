//! What the report shows of one case's wind, and of the demand that its cap leaves unserved.

use equibid_study::{Solved, Wind, keys::Look, words::rounded};

use crate::{
    design::under_each,
    figure::Plot,
    network::mean_intercept,
    plot::bars,
    shown::{BARS, scenario_axis, spread, total_output},
    table::{LISTED, PageTable, cell, input},
};

fn wind(Solved { market, solution, economics, .. }: &Solved) -> Wind {
    Wind::of(market, &solution.outcome, economics)
}

/// The wind that is available, used and curtailed in each scenario.
fn by_scenario(Solved { market, solution, .. }: &Solved) -> [Vec<f64>; 3] {
    let available = market.available_by_scenario();
    let curtailed = market.curtailment_by_scenario(&solution.outcome);
    let used = available.iter().zip(&curtailed).map(|(all, lost)| (all - lost).max(0.0)).collect();
    [available, used, curtailed]
}

/// The sentences for a case's proven results.
pub fn sentences(proven: &[&Solved]) -> Vec<String> {
    let Some(&first) = proven.first() else { return Vec::new() };
    let listed = |figure: fn(&Solved) -> f64| {
        under_each(proven.iter().map(|own| (own.market.mechanism(), rounded(figure(own), 4))))
    };
    let case = first.market.case();
    let of_wind = case.has_availability().then(|| {
        format!(
            "Of a mean available wind of {}, the amount sold forward is {}. \
             The mean that is curtailed is {}.",
            rounded(wind(first).available, 4),
            listed(|own| wind(own).sold_forward),
            listed(|own| own.economics.curtailment)
        )
    });
    let of_cap = case.price_cap.map(|_| {
        let unserved = listed(|own| own.economics.unserved);
        format!("The mean demand that is unserved at the cap is {unserved}.")
    });
    of_wind.into_iter().chain(of_cap).collect()
}

/// The first scenarios. It is empty unless the case has an availability or a cap.
pub fn table(solved: &Solved) -> PageTable {
    let Solved { market, solution, .. } = solved;
    let (has_wind, has_cap) = (market.case().has_availability(), market.case().price_cap.is_some());
    let of_wind = ["wind available", "wind used", "wind curtailed"];
    let headers = ["scenario", "probability", "Y", "spot price", "consumption"];
    let mut table =
        PageTable::headed(headers.into_iter().chain(of_wind).chain(["demand unserved"]));
    let (wind, unserved) = (by_scenario(solved), market.unserved_by_scenario(&solution.outcome));
    let amount = |is_shown: bool, own: f64| cell(is_shown.then_some(own).into(), Look::Amount);
    for (s, own) in
        market.scenarios().iter().enumerate().take(LISTED).filter(|_| has_wind || has_cap)
    {
        let lead = [
            input(s + 1),
            input(own.probability),
            input(mean_intercept(market.case(), s)),
            solution.outcome.spot_prices()[s].into(),
            total_output(solved, s).into(),
        ];
        let of_wind = wind.iter().map(|figure| amount(has_wind, figure[s]));
        table.push(lead.into_iter().chain(of_wind).chain([amount(has_cap, unserved[s])]));
    }
    table
}

/// Bars of the wind and of demand, for a case that has an availability or a cap.
pub fn plots(solved: &Solved, caveat: &str) -> Vec<Plot> {
    let Solved { market, solution, .. } = solved;
    let shown = spread(market, BARS);
    let each = |figure: &[f64]| shown.iter().map(|&s| figure[s]).collect::<Vec<_>>();
    let of_wind = market.case().has_availability().then(|| {
        let (title, mut names) = scenario_axis(market, "pre-dispatch, then ", &shown);
        names.insert(0, "q".into());
        let [_, used, curtailed] = by_scenario(solved);
        let layers = [
            ("used".into(), [vec![0.0], each(&used)].concat()),
            ("curtailed".into(), [vec![0.0], each(&curtailed)].concat()),
            (
                "sold forward".into(),
                [vec![wind(solved).sold_forward], vec![0.0; shown.len()]].concat(),
            ),
        ];
        Plot::new(format!("Wind{caveat}"), bars(&title, "Wind", &names, &layers))
    });
    let of_cap = market.case().price_cap.map(|_| {
        let (title, names) = scenario_axis(market, "", &shown);
        let layers = [
            ("served".into(), shown.iter().map(|&s| total_output(solved, s)).collect()),
            ("unserved".into(), each(&market.unserved_by_scenario(&solution.outcome))),
        ];
        Plot::new(format!("Demand under the cap{caveat}"), bars(&title, "Demand", &names, &layers))
    });
    of_wind.into_iter().chain(of_cap).collect()
}

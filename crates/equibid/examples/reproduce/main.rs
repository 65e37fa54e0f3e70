//! Regenerates `docs/paper.md` and its plots. `scripts/reproduce` calls it.
//!
//! Every equilibrium here comes from the numerical solver, started at true costs, with the closed
//! form switched off.

mod uniqueness;
mod unlike;

use std::{fs, path::Path};

use anyhow::{Context, Result};
use equibid::{
    Case, Entry, Mechanism, Offer, Record, Settings, Status, Task, closed_form::LikeFirms,
};
use equibid_report::plot::{Heat, NEUTRAL, PlotSeries, Stroke, Tile, colour_of, lines};
use equibid_testkit::{counter_example, market, random::Draw, worked_example};

use Mechanism::{Stochastic, TwoSettlement, TwoSettlementSpot};

const MARKETS: u64 = 200;

fn run(task: Task, cases: impl IntoIterator<Item = Case>) -> Result<Vec<Record>> {
    let mut settings = Settings::default();
    settings.candidate = false;
    let entries: Vec<_> =
        cases.into_iter().zip(1..).map(|(case, number)| Entry::new(number, case)).collect();
    Ok(equibid::run(task, entries, &settings)?)
}

/// A figure of a proven equilibrium, and otherwise not a number.
fn proven(record: &Record, figure: impl Fn(&equibid::Solved) -> f64) -> f64 {
    record
        .result
        .as_ref()
        .ok()
        .filter(|_| record.status() == Status::Equilibrium)
        .map_or(f64::NAN, figure)
}

fn efficiencies(cases: impl IntoIterator<Item = Case>) -> Result<Vec<f64>> {
    Ok(run(Task::Solve, cases)?
        .iter()
        .map(|record| {
            proven(record, |solved| 100.0 * solved.economics.efficiency.unwrap_or(f64::NAN))
        })
        .collect())
}

fn formulas(case: &Case) -> LikeFirms {
    LikeFirms::of(&market(case)).expect("like firms")
}

fn at_closed_form(case: Case) -> Case {
    let offer: Offer = if case.mechanism == Stochastic {
        formulas(&case).stochastic(case.firms[0].offer().slope)
    } else {
        formulas(&case).two_settlement()
    };
    let offers = vec![offer; case.firms.len()];
    case.with_offers(&offers)
}

fn with_slope(mut case: Case, slope: f64) -> Case {
    case.firms.iter_mut().for_each(|firm| firm.slope = Some(slope));
    case
}

/// A line, with crosses where nothing is proven.
fn curve(label: &str, colour: usize, xs: &[f64], ys: &[f64]) -> [PlotSeries; 2] {
    let points = || xs.iter().copied().zip(ys.iter().copied());
    [
        PlotSeries::new(label, colour, Stroke::Line, points()),
        PlotSeries::new(
            "not proven",
            colour,
            Stroke::Crosses,
            points().filter(|point| point.1.is_nan()),
        ),
    ]
}

fn symmetric_table() -> Result<String> {
    let mut table = String::from(
        "| n | b̂ | `ts`: a | `ts`: f | `sfsp`: a | `sfsp`: d | `sfsp`: f | Solver's largest miss |\n|---|---|---|---|---|---|---|---|\n",
    );
    for n in 2..=10 {
        let cases = [TwoSettlement, Stochastic].map(|mechanism| {
            let mut case = worked_example(mechanism);
            case.firms = vec![case.firms[0].clone(); n];
            case
        });
        let solved = run(Task::Solve, cases.clone())?;
        let closed = run(Task::Check, cases.map(at_closed_form))?;
        let [two, stochastic] = [0, 1].map(|k| closed[k].solution().expect("a valid case"));
        let miss = [(0, two), (1, stochastic)].map(|(k, closed)| {
            proven(&solved[k], |solved| solved.solution.outcome.distance(&closed.outcome))
        });
        let ts = two.offers[0];
        let sfsp = stochastic.offers[0];
        let figures = [
            ts.slope,
            ts.intercept,
            two.outcome.forward_price(),
            sfsp.intercept,
            sfsp.deviation_slope,
            stochastic.outcome.forward_price(),
        ];
        let miss = if miss.iter().all(|miss| miss.is_finite()) {
            format!("{:.0e}", miss[0].max(miss[1]))
        } else {
            "not proven".into()
        };
        table += &format!(
            "| {n} | {} | {miss} |\n",
            figures.map(|figure| format!("{figure:.4}")).join(" | ")
        );
    }
    Ok(table)
}

fn random_table() -> Result<String> {
    let mut table = String::from(
        "| Mechanism | Closed form has every y > 0 | Closed form is proven | \
         Solver proves an equilibrium | Solver reaches the closed form |\n|---|---|---|---|---|\n",
    );
    for mechanism in [TwoSettlementSpot, Stochastic, TwoSettlement] {
        let cases = || (0..MARKETS).map(|seed| Draw::new(seed).like_firms(mechanism));
        let solved = run(Task::Solve, cases())?;
        let closed = run(Task::Check, cases().map(at_closed_form))?;
        let stands = |records: &[Record]| {
            records.iter().filter(|record| record.status() == Status::Equilibrium).count()
        };
        let outcomes =
            || closed.iter().filter_map(Record::solution).map(|solution| &solution.outcome);
        let same = solved
            .iter()
            .zip(outcomes())
            .filter(|(record, outcome)| {
                proven(record, |solved| solved.solution.outcome.distance(outcome)) < 1e-4
            })
            .count();
        let running = outcomes().filter(|outcome| outcome.all_dispatched()).count();
        table += &format!(
            "| `{mechanism}` | {running} | {} | {} | {same} |\n",
            stands(&closed),
            stands(&solved)
        );
    }
    Ok(table)
}

/// The values of the operator's b at which the worked example is solved.
fn operator_slopes() -> Vec<f64> {
    (1..=80).map(|step| 0.05 * f64::from(step)).collect()
}

fn welfare_against_b() -> Result<String> {
    let slopes = operator_slopes();
    let threshold = formulas(&worked_example(Stochastic)).threshold_slope();
    let under =
        |mechanism| efficiencies(slopes.iter().map(|&b| with_slope(worked_example(mechanism), b)));
    let two = under(TwoSettlement)?;
    let stochastic = under(Stochastic)?;
    let crossing = PlotSeries::new(
        format!("threshold {threshold:.3}"),
        NEUTRAL,
        Stroke::Dots,
        [(threshold, two[0])],
    );
    let series = [
        &curve("two settlements", colour_of(TwoSettlement), &slopes, &two)[..],
        &curve("stochastic", colour_of(Stochastic), &slopes, &stochastic),
        &[crossing],
    ]
    .concat();
    Ok(lines("the operator's slope b", "welfare (% of first best)", false, &series))
}

fn where_the_closed_form_fails() -> Result<String> {
    let alpha = |column: usize| 20.0 + 2.0 * column as f64;
    let theta = |row: usize| 0.02 * (row + 1) as f64;
    let row = |row: usize| {
        let cases = (0..=40).map(|column| {
            let mut case = counter_example();
            case.firms.iter_mut().for_each(|firm| firm.linear_cost = alpha(column));
            case.scenarios[0].probability = theta(row);
            case.scenarios[1].probability = 1.0 - theta(row);
            at_closed_form(case)
        });
        let gain = |solution: &equibid::Solution| {
            Tile::Value(100.0 * solution.deviation().1.gain / solution.outcome.profits()[0])
        };
        Ok(run(Task::Check, cases)?.iter().filter_map(Record::solution).map(gain).collect())
    };
    let titles =
        ["Marginal cost α", "Probability of low demand", "Gain from deviating (% of profit)"];
    Ok(Heat {
        titles,
        values: [(0..=40).map(alpha).collect(), (0..45).map(theta).collect()],
        rows: (0..45).map(row).collect::<Result<_>>()?,
        sides: None,
        markers: Vec::new(),
    }
    .svg())
}

fn main() -> Result<()> {
    let docs = std::env::args().nth(1).context("give the folder of the docs")?;
    let save = |name: &str, text: &str| fs::write(Path::new(&docs).join(name), text);
    fs::create_dir_all(Path::new(&docs).join("plots"))?;
    save("plots/welfare-against-b.svg", &welfare_against_b()?)?;
    save("plots/closed-form-fails.svg", &where_the_closed_form_fails()?)?;

    let gap = unlike::as_the_gap_grows()?;
    save("plots/unlike-firms.svg", &gap.plot)?;
    let ieee = unlike::towards_ieee57()?;
    save("plots/ieee57.svg", &ieee.plot)?;

    let page = include_str!("page.md")
        .replace("{symmetric}", symmetric_table()?.trim_end())
        .replace("{random}", random_table()?.trim_end())
        .replace("{examples}", &uniqueness::examples()?)
        .replace("{slopes}", &uniqueness::against_b()?)
        .replace("{duopolies}", &uniqueness::random_duopolies()?)
        .replace("{gaps}", &gap.text)
        .replace("{sample}", &unlike::random_sample()?)
        .replace("{ieee}", &ieee.text);
    Ok(save("paper.md", &page)?)
}

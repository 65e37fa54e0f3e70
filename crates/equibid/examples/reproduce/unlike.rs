//! The study of unlike firms: how often, and where, stochastic settlement has the higher welfare.

use anyhow::{Context, Result};
use equibid::{
    Case, Entry,
    Mechanism::{Stochastic, TwoSettlement},
    Ranking, Record, Settings, Task, Versus,
};
use equibid_report::plot::lines;
use equibid_testkit::{random::Draw, worked_example};

use crate::{curve, with_slope};

/// The size of the random sample.
const SAMPLE: u64 = 1000;
/// The columns of a table. The last is for cases in which a design has no robust equilibrium.
const RANKINGS: [Option<Ranking>; 5] = [
    Some(Ranking::Higher),
    Some(Ranking::Lower),
    Some(Ranking::Same),
    Some(Ranking::Depends),
    None,
];
const HEADERS: &str =
    "`sfsp` is higher | `ts` is higher | The same | It depends | No robust ranking";

/// A plot, and the text that goes with it.
pub struct Section {
    pub plot: String,
    pub text: String,
}

/// The difference of `sfsp` from `ts` with first-best welfare, if both have the equilibrium asked
/// for.
type Gain = Option<(Versus, f64)>;

/// The gain in each case: over the robust equilibria, or else over all those found.
fn gains(cases: impl Iterator<Item = Case>, robust: bool) -> Result<Vec<Gain>> {
    let mut settings = Settings::default();
    settings.candidate = false;
    settings.robust = robust;
    settings.mechanisms = vec![TwoSettlement, Stochastic];
    let entries: Vec<_> = cases.map(|case| Entry::new(1, case)).collect();
    let gain = |record: &Record| {
        let versus = record.versus().filter(|versus| versus.robust != Some(false))?;
        Some((versus, record.result.as_ref().ok()?.market.first_best_welfare()))
    };
    Ok(equibid::run(Task::Solve, entries, &settings)?.iter().skip(1).step_by(2).map(gain).collect())
}

fn ranking(gain: &Gain) -> Option<Ranking> {
    gain.map(|(versus, _)| versus.ranking)
}

/// A difference in welfare, in percent of first best.
fn percent(gain: &Gain, figure: fn(Versus) -> f64) -> f64 {
    gain.map_or(f64::NAN, |(versus, best)| 100.0 * figure(versus) / best)
}

/// The robust gain for each b, as `spread` moves the firms apart, with its plot.
fn courses(
    title: &str,
    spreads: &[f64],
    slopes: [f64; 3],
    case_at: impl Fn(f64) -> Case,
) -> Result<(String, Vec<Vec<Gain>>)> {
    let mut series = Vec::new();
    let mut courses = Vec::new();
    for (colour, b) in slopes.into_iter().enumerate() {
        let course = gains(spreads.iter().map(|&spread| with_slope(case_at(spread), b)), true)?;
        let own: Vec<_> =
            course.iter().map(|gain| percent(gain, |versus| versus.welfare)).collect();
        let band = spreads.iter().zip(&course).map(|(&x, gain)| {
            (
                x,
                percent(gain, |versus| versus.welfare_range.0),
                percent(gain, |versus| versus.welfare_range.1),
            )
        });
        let [line, crosses] = curve(&format!("b = {b}"), colour, spreads, &own);
        series.extend([line.with_band(band), crosses]);
        courses.push(course);
    }
    Ok((lines(title, "gain of sfsp (% of first best)", false, &series), courses))
}

/// The gaps, which are 0, 1, 2 and so on, that have a ranking.
fn stretches(course: &[Gain], wanted: Option<Ranking>) -> String {
    let ranked: Vec<_> = course.iter().map(ranking).enumerate().collect();
    let runs = ranked.chunk_by(|left, right| left.1 == right.1).filter(|run| run[0].1 == wanted);
    let runs = runs.map(|run| match run {
        [(first, _), .., (last, _)] => format!("{first}–{last}"),
        _ => run[0].0.to_string(),
    });
    runs.collect::<Vec<_>>().join(", ")
}

/// The two α of the worked example move apart.
pub fn as_the_gap_grows() -> Result<Section> {
    let (gaps, slopes) = (Vec::from_iter((0..=60).map(f64::from)), [0.5, 1.0, 2.0]);
    let case_at = |gap: f64| {
        let mut case = worked_example(Stochastic);
        case.firms[0].linear_cost = 50.0 - 0.5 * gap;
        case.firms[1].linear_cost = 50.0 + 0.5 * gap;
        case
    };
    let (plot, courses) = courses("gap between the two firms' α", &gaps, slopes, case_at)?;
    let mut text =
        format!("| b | {HEADERS} | Among all equilibria, it depends |\n{}|", "|---".repeat(7));
    for (b, course) in slopes.into_iter().zip(&courses) {
        let all = gains(gaps.iter().map(|&gap| with_slope(case_at(gap), b)), false)?;
        let cells = RANKINGS.map(|ranking| stretches(course, ranking)).join(" | ");
        text += &format!("\n| {b} | {cells} | {} |", stretches(&all, Some(Ranking::Depends)));
    }
    Ok(Section { plot, text })
}

/// A row of the sample's table, for some of its cases.
fn sample_row(label: &str, gains: &[Gain]) -> String {
    let share = |kind| {
        let count = gains.iter().filter(|gain| ranking(gain) == kind).count();
        format!("{:.1}%", 100.0 * count as f64 / gains.len() as f64)
    };
    let ranked = || gains.iter().filter(|gain| gain.is_some());
    let sum: f64 = ranked().map(|gain| percent(gain, |versus| versus.welfare)).sum();
    let mean = sum / ranked().count() as f64;
    format!("| {label} | {} | {} | {mean:+.2}% |", gains.len(), RANKINGS.map(share).join(" | "))
}

/// The robust rankings of seeded random cases, by the operator's b and by the gap between the α.
pub fn random_sample() -> Result<String> {
    let cases = Vec::from_iter((0..SAMPLE).map(|seed| Draw::new(seed).case(Stochastic, 2, 2)));
    let gains = gains(cases.iter().cloned(), true)?;
    let row = |label: &str, has: &dyn Fn(&Case) -> bool| {
        let own = cases.iter().zip(&gains).filter(|(case, _)| has(case));
        sample_row(label, &own.map(|(_, gain)| *gain).collect::<Vec<_>>())
    };
    let mut rows = vec![
        format!("| | Cases | {HEADERS} | Mean gain of `sfsp` |\n{}|", "|---".repeat(8)),
        row("All", &|_| true),
    ];
    for b in [0.01, 0.1, 0.5, 1.0, 2.0] {
        rows.push(row(&format!("b = {b}"), &|case| case.firms[0].slope == Some(b)));
    }
    for (low, high) in [(0.0, 10.0), (10.0, 25.0), (25.0, 45.0), (45.0, 85.0)] {
        let gap = |case: &Case| (case.firms[0].linear_cost - case.firms[1].linear_cost).abs();
        rows.push(row(&format!("The α are {low} to {high} apart"), &|case| {
            (low..high).contains(&gap(case))
        }));
    }
    Ok(rows.join("\n"))
}

/// A difference, over the robust equilibria.
fn range(gain: &Gain) -> String {
    let ends = [
        percent(gain, |versus| versus.welfare_range.0),
        percent(gain, |versus| versus.welfare_range.1),
    ];
    match ends.map(|end| format!("{end:+.2}%")) {
        _ if gain.is_none() => "No robust ranking".into(),
        [least, most] if least == most => least,
        [least, most] => format!("{least} to {most}"),
    }
}

/// Seven like firms grow into the IEEE 57-bus generators.
pub fn towards_ieee57() -> Result<Section> {
    let ieee = equibid::example("ieee57").context("the example")?.cases().remove(0);
    let shares = Vec::from_iter((0..=20).map(|step| 0.05 * f64::from(step)));
    let case_at = |share: f64| {
        let mean = |of: fn(&equibid::Firm) -> f64| {
            ieee.firms.iter().map(of).sum::<f64>() / ieee.firms.len() as f64
        };
        let alpha = mean(|firm| firm.linear_cost);
        let beta = mean(|firm| firm.quadratic_cost);
        let capacity = mean(|firm| firm.capacity.unwrap_or(f64::INFINITY));
        let mut case = ieee.clone();
        for firm in &mut case.firms {
            let beta = beta + share * (firm.quadratic_cost - beta);
            let capacity = capacity + share * (firm.capacity.unwrap_or(capacity) - capacity);
            *firm = equibid::Firm::new(alpha + share * (firm.linear_cost - alpha), beta, beta)
                .with_capacity(capacity);
        }
        case
    };
    let (title, slopes) = ("from like firms (0) to the IEEE 57 plants (1)", [0.02, 0.1, 0.3]);
    let (plot, courses) = courses(title, &shares, slopes, case_at)?;
    let mut text = String::from("| b | `sfsp` less `ts`, as a share of first best |\n|---|---|");
    for (b, course) in slopes.into_iter().zip(&courses) {
        text += &format!("\n| {b} | {} |", range(&course[shares.len() - 1]));
    }
    Ok(Section { plot, text })
}

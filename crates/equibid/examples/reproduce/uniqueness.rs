//! The paper's cases of two firms in which the closed form is the only equilibrium.

use anyhow::{Context, Result};
use equibid::{
    AllEquilibria, Case, Entry, EquilibriumCount,
    Mechanism::{Stochastic, TwoSettlement, TwoSettlementSpot},
    Settings, Status, Task,
};
use equibid_testkit::{counter_example, random::Draw, worked_example};

use crate::{MARKETS, at_closed_form, operator_slopes, run, with_slope};

/// How the closed form stands among all the pure-strategy equilibria.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    Only,
    OneOfSeveral,
    Undecided,
    NoEquilibrium,
}

impl Standing {
    const ALL: [Self; 4] = [Self::Only, Self::OneOfSeveral, Self::Undecided, Self::NoEquilibrium];

    fn words(self) -> &'static str {
        match self {
            Self::Only => "the only one",
            Self::OneOfSeveral => "one of several",
            Self::Undecided => "one, perhaps of several",
            Self::NoEquilibrium => "no equilibrium",
        }
    }
}

/// The standing of each case's closed form, and what is proven of all its equilibria.
fn standings(cases: Vec<Case>) -> Result<Vec<(Standing, AllEquilibria)>> {
    let mut settings = Settings::default();
    settings.all_equilibria = true;
    // A search that starts at an equilibrium keeps it, so the count is about the closed form.
    let cases = Vec::from_iter(cases.into_iter().map(at_closed_form));
    let entries = Vec::from_iter(cases.iter().map(|case| Entry::new(1, case.clone())));
    let solved = equibid::run(Task::Solve, entries, &settings)?;
    let closed = run(Task::Check, cases)?;
    let each = solved.iter().zip(&closed).map(|(solved, closed)| {
        let (solved, closed) = solved.solution().zip(closed.solution()).context("a valid case")?;
        let claim = solved.all_equilibria.context("a claim")?;
        let is_listed = solved.outcome.distance(&closed.outcome) < 1e-4;
        let standing = match claim.count {
            _ if closed.status != Status::Equilibrium => Standing::NoEquilibrium,
            EquilibriumCount::One if is_listed => Standing::Only,
            EquilibriumCount::Several => Standing::OneOfSeveral,
            _ => Standing::Undecided,
        };
        Ok((standing, claim))
    });
    each.collect()
}

/// The worked example and the counter-example, under each mechanism.
pub fn examples() -> Result<String> {
    let mut table = format!(
        "| Market | Mechanism | The closed form is | Outcomes of equilibria | Bounds on their welfare |\n{}|",
        "|---".repeat(5)
    );
    let counter_example = with_slope(counter_example(), 1.0);
    for (name, case) in
        [("Worked example", worked_example(Stochastic)), ("Counter-example", counter_example)]
    {
        let mechanisms = [TwoSettlementSpot, Stochastic, TwoSettlement];
        let found = standings(mechanisms.map(|own| case.clone().under(own)).into())?;
        for (mechanism, (standing, claim)) in mechanisms.into_iter().zip(found) {
            let slope = if mechanism == Stochastic { ", b = 1" } else { "" };
            let bounds = claim.welfare.map_or(String::new(), |(low, high)| {
                format!("{:.1} to {:.1}", 0.1 * (10.0 * low).floor(), 0.1 * (10.0 * high).ceil())
            });
            let (standing, count) = (standing.words(), claim.count.name());
            table +=
                &format!("\n| {name} | `{mechanism}`{slope} | {standing} | {count} | {bounds} |");
        }
    }
    Ok(table)
}

/// The worked example under `sfsp`, at each b of the plot.
pub fn against_b() -> Result<String> {
    let slopes = operator_slopes();
    let cases = slopes.iter().map(|&b| with_slope(worked_example(Stochastic), b));
    let found = standings(cases.collect())?;
    let found = Vec::from_iter(slopes.iter().zip(found).map(|(b, own)| (b, own.0)));
    let stretches = found.chunk_by(|left, right| left.1 == right.1).map(|run| match run {
        [(from, own), .., (to, _)] => format!("{} from b = {from:.2} to {to:.2}", own.words()),
        _ => format!("{} at b = {:.2}", run[0].1.words(), run[0].0),
    });
    Ok(format!(
        "The worked example was also solved under `sfsp` at {} evenly spaced values of b. Among those, \
         the closed form is\n{}.",
        slopes.len(),
        Vec::from_iter(stretches).join(", and ")
    ))
}

/// The seeded markets of like firms that have two.
pub fn random_duopolies() -> Result<String> {
    let headers = Standing::ALL.map(|own| format!("It is {}", own.words())).join(" | ");
    let mut table = format!(
        "| Mechanism | Markets | {headers} | The market has no pure-strategy equilibrium |\n{}|",
        "|---".repeat(7)
    );
    for mechanism in [TwoSettlementSpot, Stochastic, TwoSettlement] {
        let cases = (0..MARKETS).map(|seed| Draw::new(seed).like_firms(mechanism));
        let found = standings(cases.filter(|case| case.firms.len() == 2).collect())?;
        let counts =
            Standing::ALL.map(|kind| found.iter().filter(|own| own.0 == kind).count().to_string());
        let none = found.iter().filter(|own| own.1.count == EquilibriumCount::None).count();
        table +=
            &format!("\n| `{mechanism}` | {} | {} | {none} |", found.len(), counts.join(" | "));
    }
    Ok(table)
}

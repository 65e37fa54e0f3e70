//! What a report of a single case says of its prices and its network.

use equibid_study::{Congestion, Record, Solved, line_label, significant};

use crate::{design, figure::percent_of_time, plot::short};

fn rounded(number: f64) -> String {
    short(significant(number, 4))
}

/// How often lines bind, and what that earns, if the case is on a network.
fn congestion(solved: &Solved) -> Option<String> {
    let Solved { market, solution, economics, .. } = solved;
    if market.case().buses.is_empty() {
        return None;
    }
    let design = design::name(market.mechanism());
    let shares = Congestion::of(market, &solution.outcome).by_line;
    let binding = || market.case().lines.iter().zip(&shares).filter(|(_, share)| **share > 0.0);
    let Some((line, &share)) = binding().min_by(|left, right| right.1.total_cmp(left.1)) else {
        return Some(format!("Under {design}, no line binds."));
    };
    let others = match binding().count() {
        1 => String::new(),
        count => format!(", and none of the {count} that bind does so more often"),
    };
    Some(format!(
        "Under {design}, line {} binds {} of the time{others}. The congestion rent is {}.",
        line_label(line),
        percent_of_time(share),
        rounded(economics.congestion_rent)
    ))
}

/// The sentences for those of the case's results that are proven.
pub fn sentences(records: &[Record]) -> Vec<String> {
    let proven = records.iter().filter(|record| record.status().is_proven());
    let proven: Vec<_> = proven.flat_map(|record| &record.result).collect();
    let Some(first) = proven.first() else { return Vec::new() };
    let price =
        |solved: &&Solved| (solved.market.mechanism(), rounded(solved.economics.expected_price));
    let prices = format!(
        "The mean spot price is {}, against a competitive {}.",
        design::under_each(proven.iter().map(price)),
        rounded(first.market.competitive_price()),
    );
    let has_others = proven
        .iter()
        .any(|solved| solved.solution.equilibria.len() > 1 || !solved.robust_beside().is_empty());
    let what =
        if first.market.case().buses.is_empty() { "Prices" } else { "Prices and congestion" };
    let others = has_others.then(|| format!("{what} may differ in the other equilibria found."));
    [prices].into_iter().chain(proven.into_iter().filter_map(congestion)).chain(others).collect()
}

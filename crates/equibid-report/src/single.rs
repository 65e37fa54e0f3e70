//! What a report of a single case says of its prices, its network and its wind.

use equibid_study::{
    Congestion, Record, Solved, congestion_rent, line_label, pivotal_behind_a_line, proven,
    words::{first_few, percent_of_time, rounded},
};

use crate::{
    design, mix,
    shown::{firm_name, has_others, what_may_differ},
    wind,
};

/// The pivotal firms that are named.
const NAMED: usize = 6;

/// How often lines bind, and what that earns, if the case is on a network.
fn congestion(solved: &Solved) -> Option<String> {
    let Solved { market, solution, economics, .. } = solved;
    let rent = rounded(congestion_rent(market, economics)?, 4);
    let design = design::name(market.mechanism());
    let congestion = Congestion::of(market, &solution.outcome);
    let binding = congestion.binding();
    let Some(&line) = binding.first() else {
        return Some(format!("Under {design}, no line binds."));
    };
    let others = match binding.len() {
        1 => String::new(),
        count => format!(", and none of the {count} that bind does so more often"),
    };
    Some(format!(
        "Under {design}, line {} binds {} of the time{others}. The congestion rent is {rent}.",
        line_label(&market.case().lines[line]),
        percent_of_time(congestion.by_line[line]),
    ))
}

/// The firms that are pivotal only because of the lines, if there are any.
fn pivotal(Solved { market, solution, .. }: &Solved) -> Option<String> {
    let firms = Vec::from_iter(market.players().filter_map(|firm| {
        let index = pivotal_behind_a_line(market, &solution.outcome, firm)?;
        Some(format!("{} ({})", firm_name(market, firm), rounded(index, 3)))
    }));
    (!firms.is_empty()).then(|| {
        let firms = first_few(firms.into_iter(), NAMED);
        format!("The lines make these firms pivotal, with a network rsi below 1: {firms}.")
    })
}

/// The sentences for those of the case's results that are proven.
pub fn sentences(records: &[Record]) -> Vec<String> {
    let proven: Vec<_> = records.iter().filter_map(proven).collect();
    let Some(&first) = proven.first() else { return Vec::new() };
    let price =
        |solved: &&Solved| (solved.market.mechanism(), rounded(solved.economics.expected_price, 4));
    let prices = format!(
        "The mean spot price is {}, against a competitive {}.",
        design::under_each(proven.iter().map(price)),
        rounded(first.market.competitive_price(), 4),
    );
    let spreads: Vec<_> = proven.iter().copied().filter_map(mix::sentence).collect();
    let congestion: Vec<_> = proven.iter().copied().filter_map(congestion).collect();
    let quantities = wind::sentences(&proven);
    let what = what_may_differ(!congestion.is_empty(), !quantities.is_empty());
    let others = proven
        .into_iter()
        .any(has_others)
        .then(|| format!("{what} may differ in the other equilibria found."));
    let sentences = [prices].into_iter().chain(spreads).chain(congestion).chain(quantities);
    sentences.chain(others).chain(pivotal(first)).collect()
}

//! What the table on the screen says of a network.

use equibid_study::{Congestion, line_label, significant};

use crate::{Market, Outcome};

/// The headers of its cells.
pub const HEADERS: [&str; 2] = ["bus prices", "lines that bind"];
/// The lines that are named.
const NAMED: usize = 3;
const DIGITS: usize = 4;

/// The least and the greatest of the buses' mean prices.
fn prices(market: &Market, outcome: &Outcome) -> String {
    let prices = || outcome.buses().iter().map(|bus| market.mean(&bus.spot_prices));
    let ends = [prices().fold(f64::INFINITY, f64::min), prices().fold(f64::NEG_INFINITY, f64::max)];
    match ends.map(|price| equibid_report::plot::short(significant(price, DIGITS))) {
        [least, most] if least == most => least,
        [least, most] => format!("{least} to {most}"),
    }
}

/// The lines that bind most often. `name` makes a name fit to print.
fn binding(market: &Market, outcome: &Outcome, name: fn(&str) -> String) -> String {
    let lines = Congestion::of(market, outcome).binding();
    let label = |&line: &usize| name(&line_label(&market.case().lines[line]));
    let named = lines.iter().take(NAMED).map(label).collect::<Vec<_>>().join(", ");
    match lines.len() {
        0 => "none".into(),
        1..=NAMED => named,
        count => format!("{named} and {} more", count - NAMED),
    }
}

/// An outcome's cells, which are blank without a network.
pub fn cells(market: &Market, outcome: &Outcome, name: fn(&str) -> String) -> [String; 2] {
    if outcome.buses().is_empty() {
        return Default::default();
    }
    [prices(market, outcome), binding(market, outcome, name)]
}

//! One firm's MPEC on a network, or beside firms that are `cost_plus` or have a `fixed_slope`.
//!
//! `data` states the problem in the case's own units, `bounds` finds each M, `conditions` writes
//! the operator's conditions of optimality, and `profit` the objective.

mod bounds;
mod conditions;
mod data;
mod profit;

use equibid_market::{Market, Offer};

use super::program::{self, Polynomial, Program, Row, named, number};
use bounds::{Bounds, Range};
use data::Data;

const PREAMBLE: [&str; 8] = [
    "Written by Equibid. The objective is the firm's profit. Its revenue is written as what demand",
    "pays, less the rivals' revenue and the congestion rent, which is concave.",
    "Where prices are not unique this model takes the firm's best, so it may exceed Equibid's.",
    "A name ends in its scenario s, or in f for the forward market. y_i_s is a firm's output,",
    "x_i_s its deviation from q_i, g_i_s the output of the firms' i-th unit, and t_s the mark-up.",
    "c_k_s is a bus's consumption and p_k_s its price. flow_l_s is a line's flow.",
    "lo_ and hi_ mark the multipliers of a variable's limits, and at_ their binaries.",
    "The bounds hold for every offer that earns at least as much as the firm's present one.",
];
/// What every reader of models takes for infinity.
const INFINITE: f64 = 1e30;

/// A weight, and the name of the variable that it multiplies.
type Term = (f64, String);

/// The program, while it is being written.
struct Writer<'a> {
    data: &'a Data<'a>,
    bounds: &'a Bounds,
    /// The user's M, in place of the derived bound on each multiplier.
    big_m: Option<f64>,
    program: Program,
}

impl Writer<'_> {
    /// The name of a figure of a firm, unit, bus or line in an auction.
    fn name(&self, figure: &str, of: usize, auction: usize) -> String {
        format!("{figure}_{}_{}", of + 1, self.data.tag(auction))
    }

    /// The name of a firm's pre-dispatch.
    fn predispatch(firm: usize) -> String {
        format!("q_{}", firm + 1)
    }

    fn variable(&mut self, name: &str, (low, high): Range) {
        self.program.bounds.push((name.into(), low.max(-INFINITE), high.min(INFINITE)));
    }

    /// Requires that `terms` and `constant` sum to 0.
    fn equation(&mut self, name: String, terms: &[Term], constant: f64) {
        let body = Polynomial::linear(terms, constant);
        self.program.rows.push(Row { name, body, is_equality: true });
    }

    /// Requires that they sum to at most 0.
    fn inequality(&mut self, name: String, terms: &[Term], constant: f64) {
        let body = Polynomial::linear(terms, constant);
        self.program.rows.push(Row { name, body, is_equality: false });
    }

    /// Adds a variable that is the sum of `terms` and `constant`.
    fn define(&mut self, name: &str, range: Range, mut terms: Vec<Term>, constant: f64) {
        self.variable(name, range);
        terms.push((-1.0, name.into()));
        self.equation(format!("is_{name}"), &terms, constant);
    }
}

fn comments(data: &Data, bounds: &Bounds, offers: &[Offer]) -> Vec<String> {
    let market = data.market;
    let mut lines = vec![program::title(market, data.firm)];
    lines.extend(PREAMBLE.map(String::from));
    if let Some(premium) = bounds.premium {
        lines.push(format!("Assumed: the best offer's premium is at most {}.", number(premium)));
    }
    if data.nodal.forward().is_some() {
        lines.push("Assumed: at the best offer the forward market is within its bounds.".into());
    }
    if data.lines.iter().any(|line| line.limit == 0.0) {
        let most = number(bounds.closed_line);
        lines.push(format!("Assumed: a line whose limit is 0 has a multiplier of at most {most}."));
    }
    lines.extend(program::rivals(market, offers, data.firm, "and offers its true costs"));
    let buses = market.case().buses.iter().zip(1..);
    lines.extend(buses.map(|(bus, k)| format!("Bus {k} is{}.", named(Some(&bus.name)))));
    lines.extend(data.units.iter().zip(1..).map(|(unit, number)| {
        format!("Unit {number} belongs to firm {}, at bus {}.", unit.firm + 1, unit.bus + 1)
    }));
    lines
}

/// The MPEC of `firm`. There is none if the market has no network, or does not clear at `offers`.
pub(super) fn program(
    market: &Market,
    offers: &[Offer],
    firm: usize,
    big_m: Option<f64>,
) -> Option<Program> {
    let data = Data::new(market, offers, firm)?;
    let bounds = Bounds::new(&data);
    let program = Program { comments: comments(&data, &bounds, offers), ..Program::default() };
    let mut writer = Writer { data: &data, bounds: &bounds, big_m, program };
    writer.add_conditions();
    writer.add_profit();
    Some(writer.program)
}

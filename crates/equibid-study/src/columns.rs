//! The columns of the result tables, which the CSV file and the workbook share.
#![allow(missing_docs)]

use std::borrow::Cow;

use equibid_game::{Fragility, Solution};
use equibid_market::{Economics, Market, Outcome};

use crate::{Record, Shape};

/// The content of a cell.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum<'a> {
    /// Nothing.
    Blank,
    /// Always finite.
    Number(f64),
    /// Never a formula.
    Text(Cow<'a, str>),
}

impl From<f64> for Datum<'_> {
    fn from(number: f64) -> Self {
        if number.is_finite() { Self::Number(number) } else { Self::Blank }
    }
}

impl From<usize> for Datum<'_> {
    fn from(count: usize) -> Self {
        Self::Number(count as f64)
    }
}

impl<'a> From<&'a str> for Datum<'a> {
    fn from(text: &'a str) -> Self {
        if text.is_empty() { Self::Blank } else { Self::Text(text.into()) }
    }
}

impl From<String> for Datum<'_> {
    fn from(text: String) -> Self {
        if text.is_empty() { Self::Blank } else { Self::Text(text.into()) }
    }
}

impl<'a, T: Into<Datum<'a>>> From<Option<T>> for Datum<'a> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Blank, Into::into)
    }
}

/// How a workbook shows a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Look {
    /// As the user would type it.
    Plain,
    /// With four decimals.
    Amount,
    /// With an exponent.
    Tiny,
    /// Text, in a column of this width.
    Words(u8),
}

/// A valid record, and a firm and a scenario of it where the column needs them.
#[derive(Clone, Copy)]
pub struct At<'a> {
    pub market: &'a Market,
    pub solution: &'a Solution,
    pub economics: &'a Economics,
    pub firm: usize,
    pub scenario: usize,
}

#[derive(Clone, Copy)]
enum Getter {
    /// The value of a sweep's axis.
    Varied(usize),
    OfRecord(for<'a> fn(&'a Record) -> Datum<'a>),
    OfSolved(for<'a> fn(At<'a>) -> Datum<'a>),
}

#[derive(Clone)]
pub struct Column {
    pub name: Cow<'static, str>,
    pub look: Look,
    getter: Getter,
}

const fn of_record(
    name: &'static str,
    look: Look,
    getter: for<'a> fn(&'a Record) -> Datum<'a>,
) -> Column {
    Column { name: Cow::Borrowed(name), look, getter: Getter::OfRecord(getter) }
}

const fn of_solved(
    name: &'static str,
    look: Look,
    getter: for<'a> fn(At<'a>) -> Datum<'a>,
) -> Column {
    Column { name: Cow::Borrowed(name), look, getter: Getter::OfSolved(getter) }
}

impl Column {
    pub fn header(&self) -> (String, Look) {
        (self.name.to_string(), self.look)
    }

    /// The cell for a record, which is blank if the record has no such firm or scenario.
    pub fn get<'a>(&self, record: &'a Record, firm: usize, scenario: usize) -> Datum<'a> {
        match (self.getter, &record.result) {
            (Getter::Varied(axis), _) => {
                record.point.as_ref().map(|point| point.value(axis)).into()
            }
            (Getter::OfRecord(getter), _) => getter(record),
            (Getter::OfSolved(getter), Ok(solved))
                if firm < solved.market.firms().len()
                    && scenario < solved.market.scenarios().len() =>
            {
                getter(At {
                    market: &solved.market,
                    solution: &solved.solution,
                    economics: &solved.economics,
                    firm,
                    scenario,
                })
            }
            _ => Datum::Blank,
        }
    }
}

use Look::{Amount, Plain, Tiny, Words};

/// What tells one record from another.
pub fn identity(shape: &Shape) -> Vec<Column> {
    let mut columns = vec![
        of_record("case", Plain, |record| record.number.into()),
        of_record("name", Words(22), |record| Datum::Text(record.label())),
        of_record("mechanism", Words(12), |record| {
            record.mechanism.map(|mechanism| mechanism.name()).into()
        }),
    ];
    if let Some(sweep) = &shape.sweep {
        let varied = sweep.axes().iter().enumerate().map(|(at, axis)| Column {
            name: axis.name().to_owned().into(),
            look: Plain,
            getter: Getter::Varied(at),
        });
        let point = of_record("point", Plain, |record| {
            record.point.as_ref().map(|point| point.number()).into()
        });
        columns.splice(2..2, std::iter::once(point).chain(varied));
    }
    columns
}

/// A record's identity, and then `rest`, with no name twice.
pub fn led<T>(
    shape: &Shape,
    mut rest: Vec<T>,
    column_of: impl Fn(&T) -> &Column,
    lead: impl Fn(Column) -> T,
) -> Vec<T> {
    let mut identity = identity(shape);
    for varied in identity.iter_mut().filter(|column| matches!(column.getter, Getter::Varied(_))) {
        // `Z` and `alpha2` are inputs, and hold the same. `b2` is a result, and `alpha` one firm's.
        let is_same = varied.name == "Z"
            || (varied.name.ends_with(char::is_numeric)
                && varied.name.trim_end_matches(char::is_numeric) != "b");
        match rest.iter().position(|other| column_of(other).name == varied.name) {
            Some(at) if is_same => drop(rest.remove(at)),
            Some(_) => varied.name = format!("varied_{}", varied.name).into(),
            None => {}
        }
    }
    identity.into_iter().map(lead).chain(rest).collect()
}

/// A record's figures as a whole.
pub fn summary(shape: &Shape) -> Vec<Column> {
    let mut columns = vec![
        of_record("status", Words(18), |record| record.status().name().into()),
        of_solved("regret", Tiny, |at| at.solution.regret().into()),
        of_solved("rep", Plain, |at| at.solution.turns.into()),
        of_solved("found_by", Words(11), |at| at.solution.found_by.map(|step| step.name()).into()),
        of_solved("f", Amount, |at| at.solution.outcome.forward_price().into()),
        of_solved("welfare", Amount, |at| at.solution.outcome.welfare().into()),
        of_solved("first_best_welfare", Amount, |at| at.market.first_best_welfare().into()),
        of_solved("efficiency", Amount, |at| at.economics.efficiency.into()),
        of_solved("consumer_surplus", Amount, |at| at.economics.consumer_surplus.into()),
        of_solved("producer_profit", Amount, |at| at.economics.producer_profit.into()),
        of_solved("payments", Amount, |at| at.economics.payments.into()),
        of_solved("production_cost", Amount, |at| at.economics.production_cost.into()),
        of_solved("deviation_cost", Amount, |at| at.economics.deviation_cost.into()),
        of_solved("markup", Amount, |at| at.economics.markup.into()),
        of_solved("lerner", Amount, |at| at.economics.lerner.into()),
        of_solved("expected_price", Amount, |at| at.economics.expected_price.into()),
        of_solved("forward_premium", Amount, |at| at.economics.forward_premium.into()),
        of_solved("price_spread", Amount, |at| at.economics.price_spread.into()),
        of_solved("price_sd", Amount, |at| at.economics.price_sd.into()),
        of_solved("Z", Plain, |at| at.market.demand_slope().into()),
        of_record("engine", Words(9), |record| record.engine.name().into()),
        of_record("solver", Words(9), |record| record.engine.solver().into()),
        of_solved("rests_on", Words(11), |at| rests_on(&at.solution.fragility).into()),
        of_solved("cycle_period", Plain, |at| {
            Some(at.solution.cycle.len()).filter(|&period| period > 0).into()
        }),
    ];
    if shape.mechanisms > 1 {
        columns.extend([
            of_record("versus", Words(9), |record| {
                record.versus().map(|versus| versus.mechanism.name()).into()
            }),
            of_record("welfare_gain", Amount, |record| {
                record.versus().map(|versus| versus.welfare).into()
            }),
            of_record("efficiency_gain", Amount, |record| {
                record.versus().map(|versus| versus.efficiency).into()
            }),
            of_record("consumer_surplus_gain", Amount, |record| {
                record.versus().map(|versus| versus.consumer_surplus).into()
            }),
            of_record("producer_profit_gain", Amount, |record| {
                record.versus().map(|versus| versus.producer_profit).into()
            }),
            of_record("deviation_cost_gain", Amount, |record| {
                record.versus().map(|versus| versus.deviation_cost).into()
            }),
            of_record("f_gain", Amount, |record| {
                record.versus().map(|versus| versus.forward_price).into()
            }),
        ]);
    }
    if shape.sweep.as_ref().is_some_and(|sweep| sweep.stamp().is_some()) {
        columns.push(of_record("sweep", Words(11), |record| {
            record.point.as_ref().and_then(|point| point.sweep().stamp()).into()
        }));
    }
    if shape.compares {
        columns.insert(0, VERDICT);
        columns.push(of_record("recorded_regret", Tiny, |record| {
            record.comparison().and_then(|c| c.audit.as_ref()).map(Solution::regret).into()
        }));
    }
    if shape.starts {
        columns.extend([
            of_solved("equilibria", Plain, |at| at.solution.equilibria.len().into()),
            of_solved("f_low", Amount, |at| {
                at.solution.range(Outcome::forward_price).map(|range| range.0).into()
            }),
            of_solved("f_high", Amount, |at| {
                at.solution.range(Outcome::forward_price).map(|range| range.1).into()
            }),
            of_solved("welfare_low", Amount, |at| {
                at.solution.range(Outcome::welfare).map(|range| range.0).into()
            }),
            of_solved("welfare_high", Amount, |at| {
                at.solution.range(Outcome::welfare).map(|range| range.1).into()
            }),
        ]);
    }
    columns
}

fn rests_on(fragility: &[Fragility]) -> &'static str {
    match (fragility.iter().any(|firm| firm.tie), fragility.iter().any(|firm| firm.kink)) {
        (true, true) => "tie, kink",
        (true, false) => "tie",
        (false, true) => "kink",
        (false, false) => "",
    }
}

/// A record's sentences.
pub const REMARKS: [Column; 2] = [
    of_record("error", Words(12), |record| record.result.as_ref().err().map(String::as_str).into()),
    of_record("warnings", Words(90), |record| record.warnings().join(" ").into()),
];

pub const VERDICT: Column =
    of_record("verdict", Words(19), |record| record.verdict().map(|verdict| verdict.name()).into());
pub const FIRM_NUMBER: Column = of_solved("firm", Plain, |at| (at.firm + 1).into());
pub const SCENARIO_NUMBER: Column = of_solved("scenario", Plain, |at| (at.scenario + 1).into());
pub const PREDISPATCH: Column =
    of_solved("q", Amount, |at| at.solution.outcome.predispatch()[at.firm].into());
pub const OUTPUT: Column =
    of_solved("y", Amount, |at| at.solution.outcome.outputs(at.firm)[at.scenario].into());
pub const DEVIATION: Column = of_solved("x", Amount, |at| {
    let outcome = &at.solution.outcome;
    (outcome.outputs(at.firm)[at.scenario] - outcome.predispatch()[at.firm]).into()
});

pub const SCENARIO: [Column; 3] = [
    of_solved("theta", Plain, |at| at.market.scenarios()[at.scenario].probability.into()),
    of_solved("Y", Plain, |at| at.market.scenarios()[at.scenario].intercept.into()),
    of_solved("p", Amount, |at| at.solution.outcome.spot_prices()[at.scenario].into()),
];

/// One firm's figures.
pub fn firm(shape: &Shape) -> Vec<Column> {
    let mut columns = vec![
        of_solved("name", Words(14), |at| at.market.firms()[at.firm].name.as_deref().into()),
        of_solved("alpha", Plain, |at| at.market.firms()[at.firm].linear_cost.into()),
        of_solved("beta", Plain, |at| at.market.firms()[at.firm].quadratic_cost.into()),
        of_solved("delta", Plain, |at| at.market.firms()[at.firm].deviation_cost.into()),
        of_solved("a", Amount, |at| at.solution.offers[at.firm].intercept.into()),
        of_solved("b", Amount, |at| at.solution.offers[at.firm].slope.into()),
        of_solved("d", Amount, |at| at.solution.offers[at.firm].deviation_slope.into()),
        PREDISPATCH,
        of_solved("profit", Amount, |at| at.solution.outcome.profits()[at.firm].into()),
        of_solved("regret", Tiny, |at| at.solution.regrets[at.firm].into()),
        of_solved("markup", Amount, |at| at.market.markup(&at.solution.outcome, at.firm).into()),
    ];
    if shape.checks {
        columns.extend([
            of_solved("best_a", Amount, |at| {
                at.solution.best_responses[at.firm].offer.intercept.into()
            }),
            of_solved("best_b", Amount, |at| {
                at.solution.best_responses[at.firm].offer.slope.into()
            }),
            of_solved("best_d", Amount, |at| {
                at.solution.best_responses[at.firm].offer.deviation_slope.into()
            }),
            of_solved("best_profit", Amount, |at| {
                at.solution.best_responses[at.firm].profit.into()
            }),
            of_solved("best_bound", Amount, |at| at.solution.best_responses[at.firm].bound.into()),
        ]);
    }
    columns
}

/// Whether a header, in lower case and without its underscores and number, is one of the results'.
pub fn is_result_column(word: &str) -> bool {
    let all = Shape {
        firms: 1,
        scenarios: 1,
        mechanisms: 2,
        checks: true,
        compares: true,
        starts: true,
        ..Shape::default()
    };
    ["point", "sweep", "firms"].contains(&word)
        || word.starts_with("varied")
        || wide(&all)
            .iter()
            .any(|(column, ..)| column.name.replace(['_', '1'], "").eq_ignore_ascii_case(word))
}

/// A column of the wide table, with its firm and scenario.
pub type Placed = (Column, usize, usize);

/// One row a record: firms and scenarios go across, numbered as in a table of case rows.
pub fn wide(shape: &Shape) -> Vec<Placed> {
    let numbered = |column: &Column, suffix: String| Column {
        name: format!("{}{suffix}", column.name).into(),
        ..column.clone()
    };
    let mut columns: Vec<Placed> =
        summary(shape).into_iter().map(|column| (column, 0, 0)).collect();
    for s in 0..shape.scenarios {
        columns
            .extend(SCENARIO.iter().map(|column| (numbered(column, format!("{}", s + 1)), 0, s)));
    }
    for i in 0..shape.firms {
        columns.extend(
            firm(shape).iter().map(|column| (numbered(column, format!("{}", i + 1)), i, 0)),
        );
        if shape.firms * shape.scenarios <= equibid_market::MAX_PAIRS {
            columns.extend(
                (0..shape.scenarios)
                    .map(|s| (numbered(&DEVIATION, format!("{}_{}", i + 1, s + 1)), i, s)),
            );
        }
    }
    columns.extend(REMARKS.map(|column| (column, 0, 0)));
    led(shape, columns, |placed| &placed.0, |column| (column, 0, 0))
}

/// The headers and the rows that a CSV file of these records would have.
pub fn wide_table(records: &[Record]) -> (Vec<String>, Vec<Vec<Datum<'_>>>) {
    let columns = wide(&Shape::of(records));
    let row = |record| {
        columns
            .iter()
            .map(|(column, firm, scenario)| column.get(record, *firm, *scenario))
            .collect()
    };
    (
        columns.iter().map(|(column, ..)| column.name.to_string()).collect(),
        records.iter().map(row).collect(),
    )
}

/// Whether a key is one that a result has and a case has not. A result can be read back as a case,
/// so the reader passes over these.
pub fn is_result_key(key: &str) -> bool {
    const KEYS: &str = "case engine solver cross_check status error regret rep found_by st1 st2 f \
        p welfare first_best_welfare warnings q x profit best_response start \
        precision max_rep point varied sweep versus markup lerner efficiency \
        consumer_surplus producer_profit payments production_cost deviation_cost \
        expected_price forward_premium price_spread price_sd verdict recorded \
        differences tie kink deviation cycle equilibria ranges trace";
    KEYS.split(' ').any(|own| own == key)
}

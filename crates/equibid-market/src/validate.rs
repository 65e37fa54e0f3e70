//! What makes a case valid.

use std::fmt;

use crate::{Case, Scenario};

/// The most firms in a case.
pub const MAX_FIRMS: usize = 1_000;
/// The most scenarios in a case.
pub const MAX_SCENARIOS: usize = 100_000;
/// The most firms × scenarios in a case. A result holds a number for each pair.
pub const MAX_PAIRS: usize = 2_000_000;

/// No input is larger, and Z is no smaller than its inverse, so that no product overflows.
const LARGEST: f64 = 1e30;
/// Probabilities this close to a sum of 1 were cut off after three digits, or better.
const TRUNCATED_SUM: f64 = 1.5e-3;
/// Rounding never excuses a sum further from 1 than this, however many scenarios there are.
const ROUNDED_SUM: f64 = 0.05;

/// The place of a number in a case. Indices count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// Z.
    DemandSlope,
    /// The list of firms.
    Firms,
    /// The list of scenarios.
    Scenarios,
    /// A firm's α.
    LinearCost(usize),
    /// A firm's β.
    QuadraticCost(usize),
    /// A firm's δ.
    DeviationCost(usize),
    /// A firm's `a`.
    Intercept(usize),
    /// A firm's `b`.
    Slope(usize),
    /// A firm's `d`.
    DeviationSlope(usize),
    /// A scenario's θ.
    Probability(usize),
    /// All the θ together.
    Probabilities,
    /// A scenario's Y.
    DemandIntercept(usize),
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (symbol, owner, index) = match *self {
            Self::DemandSlope => return f.write_str("Z"),
            Self::Firms => return f.write_str("firms"),
            Self::Scenarios => return f.write_str("scenarios"),
            Self::Probabilities => return f.write_str("the probabilities (theta)"),
            Self::LinearCost(i) => ("alpha", "firm", i),
            Self::QuadraticCost(i) => ("beta", "firm", i),
            Self::DeviationCost(i) => ("delta", "firm", i),
            Self::Intercept(i) => ("a", "firm", i),
            Self::Slope(i) => ("b", "firm", i),
            Self::DeviationSlope(i) => ("d", "firm", i),
            Self::Probability(s) => ("theta", "scenario", s),
            Self::DemandIntercept(s) => ("Y", "scenario", s),
        };
        write!(f, "{symbol} of {owner} {}", index + 1)
    }
}

/// Why a case cannot be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{field} {problem}")]
#[non_exhaustive]
pub struct CaseError {
    /// The number at fault.
    pub field: Field,
    /// What is wrong with it, as the rest of a sentence.
    pub problem: String,
}

pub(crate) fn fault<T>(field: Field, problem: impl Into<String>) -> Result<T, CaseError> {
    Err(CaseError { field, problem: problem.into() })
}

fn in_range(field: Field, value: f64) -> Result<(), CaseError> {
    if value.abs() <= LARGEST {
        return Ok(());
    }
    fault(field, format!("is {value:e}; it must be a number no larger than {LARGEST:e}"))
}

fn not_negative(field: Field, value: f64) -> Result<(), CaseError> {
    in_range(field, value)?;
    if value < 0.0 {
        return fault(field, format!("is {value}; it must not be negative"));
    }
    Ok(())
}

fn counted(field: Field, count: usize, most: usize) -> Result<(), CaseError> {
    match count {
        0 => fault(field, "are missing; a case needs at least one"),
        _ if count > most => fault(field, format!("number {count}; the limit is {most}")),
        _ => Ok(()),
    }
}

/// Whether rounding each probability to the digits shown explains a sum that misses 1.
fn sum_is_rounded(scenarios: &[Scenario], sum: f64) -> bool {
    let miss = (sum - 1.0).abs();
    let explains = |unit: f64| {
        let on_grid = |s: &Scenario| {
            let units = s.probability / unit;
            (units - units.round()).abs() < 1e-6
        };
        miss < 0.499 * unit * scenarios.len() as f64 && scenarios.iter().all(on_grid)
    };
    miss <= TRUNCATED_SUM
        || (miss <= ROUNDED_SUM && [1e-2, 1e-3, 1e-4, 1e-5].into_iter().any(explains))
}

pub(crate) fn validate(case: &Case) -> Result<(), CaseError> {
    let (firms, scenarios, z) = (case.firms.len(), case.scenarios.len(), case.demand_slope);
    counted(Field::Firms, firms, MAX_FIRMS)?;
    counted(Field::Scenarios, scenarios, MAX_SCENARIOS)?;
    if firms * scenarios > MAX_PAIRS {
        let problem = format!("times firms make {}; the limit is {MAX_PAIRS}", firms * scenarios);
        return fault(Field::Scenarios, problem);
    }
    if case.first_mover >= firms {
        return fault(Field::Firms, "do not include the one that is to move first");
    }
    in_range(Field::DemandSlope, z)?;
    if z <= 0.0 {
        return fault(Field::DemandSlope, format!("is {z}; it must be greater than 0"));
    }
    if z < 1.0 / LARGEST {
        return fault(Field::DemandSlope, format!("is {z:e}; it must be at least 1e-30"));
    }
    for (i, firm) in case.firms.iter().enumerate() {
        let offer = firm.offer();
        in_range(Field::LinearCost(i), firm.linear_cost)?;
        not_negative(Field::QuadraticCost(i), firm.quadratic_cost)?;
        not_negative(Field::DeviationCost(i), firm.deviation_cost)?;
        in_range(Field::Intercept(i), offer.intercept)?;
        not_negative(Field::Slope(i), offer.slope)?;
        if !case.mechanism.has_forward_market() {
            not_negative(Field::DeviationSlope(i), offer.deviation_slope)?;
            if firm.slope.is_none() {
                return fault(Field::Slope(i), "is missing; in sfsp the operator's b is required");
            }
        }
    }
    for (s, scenario) in case.scenarios.iter().enumerate() {
        not_negative(Field::Probability(s), scenario.probability)?;
        in_range(Field::DemandIntercept(s), scenario.intercept)?;
    }
    let sum: f64 = case.scenarios.iter().map(|s| s.probability).sum();
    if !sum_is_rounded(&case.scenarios, sum) {
        return fault(Field::Probabilities, format!("sum to {}; they must sum to 1", sum as f32));
    }
    Ok(())
}

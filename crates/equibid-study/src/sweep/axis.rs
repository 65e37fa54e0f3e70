//! One parameter of a sweep, and its values.

use std::str::FromStr;

use equibid_market::{Case, Firm, MAX_FIRMS};

use crate::{SettingError, settings::require};

/// In the order in which they are applied, so that `alpha2` overrides `alpha`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Parameter {
    Firms,
    DemandSlope,
    OfAll(Trait),
    OfOne(Trait, usize),
    DemandIntercept(usize),
    Probability(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Trait {
    Alpha,
    Beta,
    Delta,
    Slope,
}

impl Trait {
    fn set(self, firm: &mut Firm, value: f64) {
        match self {
            Self::Alpha => firm.linear_cost = value,
            Self::Beta => firm.quadratic_cost = value,
            Self::Delta => firm.deviation_cost = value,
            Self::Slope => firm.slope = Some(value),
        }
    }
}

impl Parameter {
    /// The parameter and its usual spelling.
    fn parse(name: &str) -> Option<(Self, String)> {
        let lower = name.trim().to_lowercase();
        let (word, digits) =
            lower.split_at(lower.trim_end_matches(|c: char| c.is_ascii_digit()).len());
        let number = if digits.is_empty() {
            None
        } else {
            Some(digits.parse::<usize>().ok().filter(|&number| number > 0)?)
        };
        let of_firms = |word: &'static str, which| {
            (word, number.map_or(Self::OfAll(which), |number| Self::OfOne(which, number - 1)))
        };
        let (word, parameter) = match (word, number) {
            ("firms", None) => ("firms", Self::Firms),
            ("z", None) => ("Z", Self::DemandSlope),
            ("alpha" | "α", _) => of_firms("alpha", Trait::Alpha),
            ("beta" | "β", _) => of_firms("beta", Trait::Beta),
            ("delta" | "δ", _) => of_firms("delta", Trait::Delta),
            ("b", _) => of_firms("b", Trait::Slope),
            ("y", Some(number)) => ("Y", Self::DemandIntercept(number - 1)),
            ("theta" | "θ", Some(number)) => ("theta", Self::Probability(number - 1)),
            _ => return None,
        };
        Some((
            parameter,
            format!("{word}{}", number.map(|number| number.to_string()).unwrap_or_default()),
        ))
    }

    /// The firms and the scenarios that a case needs in order to have it.
    pub fn needs(self) -> (usize, usize) {
        match self {
            Self::OfOne(_, firm) => (firm + 1, 0),
            Self::DemandIntercept(scenario) | Self::Probability(scenario) => (0, scenario + 1),
            _ => (0, 0),
        }
    }

    /// Sets it in a case that has what it needs.
    pub fn set(self, case: &mut Case, value: f64) {
        match self {
            Self::Firms => {
                let mut first = case.firms.swap_remove(0);
                first.name = None;
                (case.firms, case.first_mover) = (vec![first; value as usize], 0);
            }
            Self::DemandSlope => case.demand_slope = value,
            Self::OfAll(which) => case.firms.iter_mut().for_each(|firm| which.set(firm, value)),
            Self::OfOne(which, firm) => which.set(&mut case.firms[firm], value),
            Self::DemandIntercept(scenario) => case.scenarios[scenario].intercept = value,
            Self::Probability(scenario) => case.scenarios[scenario].probability = value,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
enum Values {
    List(Vec<f64>),
    /// Kept as a rule, so that a million steps take no memory.
    Steps {
        low: f64,
        high: f64,
        count: usize,
        geometric: bool,
    },
}

/// A parameter and its values, written like `b=0.1,1,2`, `Z=0.5:2:16` or `b=0.01:10:31:log`.
///
/// The parameters are `Z`, `firms` (copies of the first), `Y1` and `theta1` (of one scenario), and
/// `alpha`, `beta`, `delta` and `b` (of all firms, or with a number of one).
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    name: String,
    pub(super) parameter: Parameter,
    values: Values,
}

/// `value` without the last digits that arithmetic left on it: 0.3, not 0.30000000000000004.
pub(super) fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

impl Axis {
    /// An axis with a list of values.
    ///
    /// # Errors
    /// If the name is no parameter's, or a value is not one that it can take.
    pub fn new(name: &str, values: Vec<f64>) -> Result<Self, SettingError> {
        require(values.iter().all(|value| value.is_finite()), || {
            format!("the values of {name} must be finite numbers")
        })?;
        Self::checked(name, Values::List(values))
    }

    fn checked(name: &str, values: Values) -> Result<Self, SettingError> {
        let unknown = || {
            SettingError(format!(
                "`{name}` cannot be varied; use Z, b, alpha, beta, delta, firms, or the likes of alpha2, Y1 and theta1"
            ))
        };
        let (parameter, name) = Parameter::parse(name).ok_or_else(unknown)?;
        let axis = Self { name, parameter, values };
        require(axis.count() > 0, || format!("{} has no values", axis.name))?;
        let is_count =
            |value: f64| value.fract() == 0.0 && (1.0..=MAX_FIRMS as f64).contains(&value);
        let whole = parameter != Parameter::Firms
            || (axis.count() <= MAX_FIRMS
                && (0..axis.count()).all(|step| is_count(axis.value(step))));
        require(whole, || format!("firms must be whole numbers from 1 to {MAX_FIRMS}"))?;
        Ok(axis)
    }

    /// The parameter's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many values it has.
    pub fn count(&self) -> usize {
        match &self.values {
            Values::List(values) => values.len(),
            Values::Steps { count, .. } => *count,
        }
    }

    /// One of its values, counted from 0. Panics if there is no such value.
    pub fn value(&self, step: usize) -> f64 {
        assert!(step < self.count(), "the axis has no such step");
        match self.values {
            Values::List(ref values) => values[step],
            Values::Steps { low, .. } if step == 0 => low,
            Values::Steps { high, count, .. } if step + 1 == count => high,
            Values::Steps { low, high, count, geometric } => {
                let (taken, left) = (step as f64, (count - 1 - step) as f64);
                tidy(if geometric {
                    low * (high / low).powf(taken / (taken + left))
                } else {
                    (low * left + high * taken) / (taken + left)
                })
            }
        }
    }
}

impl FromStr for Axis {
    type Err = SettingError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let wrong = || {
            SettingError(format!(
                "`{text}` is not NAME=VALUES; write it like b=0.1,1,2 or Z=LOW:HIGH:COUNT"
            ))
        };
        let number = |text: &str| {
            text.trim()
                .replace('−', "-")
                .parse()
                .ok()
                .filter(|number: &f64| number.abs() < 1e100)
                .ok_or_else(wrong)
        };
        let (name, values) = text.split_once('=').ok_or_else(wrong)?;
        let values = match values.split(':').collect::<Vec<_>>()[..] {
            [list] => Values::List(list.split(',').map(number).collect::<Result<_, _>>()?),
            [low, high, count, ref rest @ ..] if rest.is_empty() || rest == ["log"] => {
                let (low, high, geometric) = (number(low)?, number(high)?, !rest.is_empty());
                require(!geometric || low.min(high) > 0.0, || {
                    format!("`{text}` has logarithmic steps, so its ends must be above 0")
                })?;
                Values::Steps {
                    low,
                    high,
                    count: count.trim().parse().map_err(|_| wrong())?,
                    geometric,
                }
            }
            _ => return Err(wrong()),
        };
        Self::checked(name, values)
    }
}

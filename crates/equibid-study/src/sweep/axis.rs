//! One parameter of a sweep, and its values.

use std::{fmt, str::FromStr};

use equibid_market::{Case, MAX_FIRMS};

use super::{
    line,
    parameter::{self, Parameter, VaryError},
};
use crate::{
    error::{SettingError, require},
    significant,
};

/// No value is larger, so that steps between two of them do not overflow.
const LARGEST: f64 = 1e100;

#[derive(Clone, Debug, PartialEq)]
enum AxisValues {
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
/// The parameters are `Z`, `elasticity` (of a series of load), `firms` (copies of the first), `Y1`
/// and `theta1` (of one scenario), `limit1` (of one line), `limit:LINE` (of the line with that name
/// or those buses, as in `limit:north-south`), `rating` (a factor on every line's limit), `wind` (a
/// factor on the capacity of whatever has an availability), `forward_availability` (of the same),
/// `price_cap`, and a firm's inputs, such as `alpha` and `b` (of all firms, or with a number of
/// one).
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    name: String,
    pub(super) parameter: Parameter,
    values: AxisValues,
}

/// `value` without the last digits that arithmetic left on it: 0.3, not 0.30000000000000004.
pub(super) fn tidy(value: f64) -> f64 {
    significant(value, 15)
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
        Self::checked(name, AxisValues::List(values))
    }

    fn checked(name: &str, values: AxisValues) -> Result<Self, SettingError> {
        let unknown =
            || SettingError(format!("`{name}` cannot be varied; use {}", parameter::names()));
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

    /// Its parameter in a case, where a line that is named has its place.
    pub(super) fn parameter_in(&self, case: &Case) -> Result<Parameter, VaryError> {
        match self.name.strip_prefix(line::PREFIX).filter(|_| !case.lines.is_empty()) {
            Some(words) => line::find(&case.lines, words).map(Parameter::Limit),
            None => Ok(self.parameter),
        }
    }

    /// Its text in a sweep's stamp. Stored sweeps bear a hash of it, so it must stay.
    pub(crate) fn stamped(&self) -> String {
        let values = match &self.values {
            AxisValues::List(values) => format!("List({values:?})"),
            AxisValues::Steps { low, high, count, geometric } => format!(
                "Steps {{ low: {low:?}, high: {high:?}, count: {count}, geometric: {geometric} }}"
            ),
        };
        let (name, parameter) = (&self.name, self.parameter.stamped());
        format!("Axis {{ name: {name:?}, parameter: {parameter}, values: {values} }}")
    }

    /// Whether its values are in order, and those between them can be taken too.
    pub(crate) fn is_continuous(&self) -> bool {
        self.is_in_order() && self.parameter != Parameter::Firms
    }

    /// Whether its values only rise, or only fall.
    pub(super) fn is_in_order(&self) -> bool {
        match &self.values {
            AxisValues::List(values) => values.is_sorted() || values.iter().rev().is_sorted(),
            AxisValues::Steps { .. } => true,
        }
    }

    /// The values that cut the step between two of its own into equal parts, or into equal ratios
    /// if its steps are logarithmic.
    pub(crate) fn between(&self, low: f64, high: f64, parts: usize) -> Vec<f64> {
        let geometric = matches!(self.values, AxisValues::Steps { geometric: true, .. });
        let values = AxisValues::Steps { low, high, count: parts + 1, geometric };
        let finer = Self { name: String::new(), parameter: self.parameter, values };
        (1..parts).map(|step| finer.value(step)).collect()
    }

    /// How many values it has.
    pub fn count(&self) -> usize {
        match &self.values {
            AxisValues::List(values) => values.len(),
            AxisValues::Steps { count, .. } => *count,
        }
    }

    /// "b = 0.5". A value that is too long to have been typed is rounded to six digits, or to as
    /// many as tell it from its neighbours.
    pub(crate) fn label(&self, step: usize) -> String {
        let value = self.value(step);
        let neighbours =
            (step.saturating_sub(1)..self.count().min(step + 2)).filter(|&at| at != step);
        let is_distinct = |&digits: &usize| {
            neighbours
                .clone()
                .all(|at| significant(self.value(at), digits) != significant(value, digits))
        };
        let digits = (6..16).find(is_distinct).filter(|_| significant(value, 10) != value);
        format!("{} = {}", self.name(), digits.map_or(value, |digits| significant(value, digits)))
    }

    /// One of its values, counted from 0. Panics if there is no such value.
    pub fn value(&self, step: usize) -> f64 {
        assert!(step < self.count(), "the axis has no such step");
        match self.values {
            AxisValues::List(ref values) => values[step],
            AxisValues::Steps { low, .. } if step == 0 => low,
            AxisValues::Steps { high, count, .. } if step + 1 == count => high,
            AxisValues::Steps { low, high, count, geometric } => {
                let taken = step as f64;
                let left = (count - 1 - step) as f64;
                tidy(if geometric {
                    low * (high / low).powf(taken / (taken + left))
                } else {
                    (low * left + high * taken) / (taken + left)
                })
            }
        }
    }
}

/// As `NAME=VALUES`, which parses back.
impl fmt::Display for Axis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.values {
            AxisValues::List(values) => {
                let values: Vec<_> = values.iter().map(f64::to_string).collect();
                write!(f, "{}={}", self.name, values.join(","))
            }
            AxisValues::Steps { low, high, count, geometric } => {
                let scale = if *geometric { ":log" } else { "" };
                write!(f, "{}={low}:{high}:{count}{scale}", self.name)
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
                .filter(|number: &f64| number.abs() < LARGEST)
                .ok_or_else(wrong)
        };
        let (name, values) = text.rsplit_once('=').ok_or_else(wrong)?;
        let values = match values.split(':').collect::<Vec<_>>()[..] {
            [list] => AxisValues::List(list.split(',').map(number).collect::<Result<_, _>>()?),
            [low, high, count, ref rest @ ..] if rest.is_empty() || rest == ["log"] => {
                let low = number(low)?;
                let high = number(high)?;
                let geometric = !rest.is_empty();
                require(!geometric || low.min(high) > 0.0, || {
                    format!("`{text}` has logarithmic steps, so its ends must be above 0")
                })?;
                AxisValues::Steps {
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

//! What a stored result says beyond its case, in any format: its tolerance, and its period.

use equibid_game::Status;
use equibid_study::{Entry, StoredPeriod, keys::table};

use crate::{
    error::{BadValue, ReadError, Result},
    number::Decimal,
    value::Value,
};

/// The terms on which a result was found. Earlier releases stored only some of them.
#[derive(Clone, Copy, Default)]
pub struct StoredTerms {
    tolerance: Option<f64>,
    proven_regret: Option<f64>,
    period: Option<StoredPeriod>,
}

impl StoredTerms {
    /// Reads them from a result's `cell` of each name. `error` puts that cell's place on a problem.
    pub fn read(
        cell: impl Fn(&str) -> Option<Value>,
        decimal: Decimal,
        error: impl Fn(&str, BadValue) -> ReadError,
    ) -> Result<Self> {
        let filled = |name: &str| cell(name).filter(|cell| !cell.is_missing());
        let checked = |name: &str, fault: fn(f64) -> Option<BadValue>| {
            let valid = |number| fault(number).map_or(Ok(number), Err);
            let number = filled(name).map(|cell| cell.number(decimal).and_then(valid));
            number.transpose().map_err(|problem| error(name, problem))
        };
        let tolerance = checked(table::TOLERANCE.name, |share| {
            let problem = || format!("is {share}; it must be above 0 and below 1");
            (!(share > 0.0 && share < 1.0)).then(|| BadValue::OutOfRange(problem()))
        })?;
        let hours = checked(table::HOURS.name, |hours| {
            (!(hours > 0.0 && hours.is_finite())).then_some(BadValue::NotPositive(hours))
        })?;
        // No result is computed from the rest, so a cell that holds no number is passed over.
        let number = |name: &str| filled(name)?.number(decimal).ok().filter(|x| x.is_finite());
        let status = filled(table::STATUS.name).and_then(|cell| cell.label());
        let is_proven =
            Status::ALL.iter().any(|own| own.is_proven() && status.as_deref() == Some(own.name()));
        let regret = number(table::REGRET.name).zip(number(table::FIRST_BEST_WELFARE.name));
        let load = number(table::LOAD.name);
        Ok(Self {
            tolerance,
            proven_regret: regret.filter(|_| is_proven).map(|(regret, welfare)| regret / welfare),
            period: (load.is_some() || hours.is_some()).then(|| StoredPeriod {
                number: number(table::CASE.name).map(|number| number as usize),
                load,
                hours: hours.unwrap_or(1.0),
                is_among_repeats: false,
            }),
        })
    }

    /// Gives them to the result's entry.
    pub fn give_to(self, entry: &mut Entry) {
        entry.tolerance = self.tolerance;
        entry.reading.proven_regret = self.proven_regret;
        entry.reading.period = self.period;
    }
}

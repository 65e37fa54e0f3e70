//! A series beside the fleet that must serve it: one unit for both, and sizes that go together.

use equibid_market::{Firm, MAX_PAIRS, MAX_SCENARIOS};
use equibid_study::{
    load::{Availability, Period, system_order, time_mean},
    significant,
};

use super::{
    Loads,
    units::{LoadUnit, MW},
};
use crate::error::{LoadError, Result};

/// No fleet is kept for a peak load below this share of its capacity.
const LEAST_USE: f64 = 0.05;
/// No forecast is out by this factor on average.
const WORST_BIAS: f64 = 2.0;

fn peak(periods: &[Period]) -> f64 {
    periods.iter().map(|period| period.load).fold(0.0, f64::max)
}

/// A warning if the load is far from the capacity.
pub fn against_capacity(periods: &[Period], capacity: f64) -> Option<String> {
    let short = periods.iter().filter(|period| period.load > capacity).count();
    let share = peak(periods) / capacity;
    let finding = if short > 0 {
        format!(
            "The load is above all capacity, {}, in {short} of {} periods.",
            capacity as f32,
            periods.len()
        )
    } else if share > 0.0 && share < LEAST_USE {
        format!(
            "The load is at most {}% of all capacity, {}.",
            significant(100.0 * share, 2),
            capacity as f32
        )
    } else {
        return None;
    };
    Some(finding + " Check that both have one unit.")
}

/// A warning if the load is within all `capacity`, but above what is forecast to be available.
fn against_availability(periods: &[Period], firms: &[Firm], capacity: f64) -> Option<String> {
    let lost =
        |own: &Availability| (1.0 - own.forecast) * firms[own.firm].own_plants()[own.plant].limit();
    let is_short = |period: &&Period| {
        period.load > capacity - period.availability.iter().map(lost).sum::<f64>()
    };
    let short = periods.iter().filter(is_short).count();
    (short > 0 && peak(periods) <= capacity).then(|| {
        format!("The load is above the available capacity in {short} of {} periods.", periods.len())
    })
}

/// A warning if `actual` cannot be what the load turned out to be.
fn against_actual(periods: &[Period]) -> Option<String> {
    let both: Vec<_> = periods.iter().filter(|period| period.actual.is_some()).cloned().collect();
    let load = time_mean(&both, |period| period.load.abs());
    let actual = time_mean(&both, |period| period.actual.map_or(0.0, f64::abs));
    (actual > WORST_BIAS * load || load > WORST_BIAS * actual).then(|| {
        format!(
            "actual averages {}, and the load {}. Check that both have one unit and cover one area.",
            actual as f32, load as f32
        )
    })
}

/// A warning if the periods are the scenarios of one case, and are too many.
fn against_limits(periods: &[Period], firms: &[Firm]) -> Option<String> {
    let plants: usize = firms.iter().map(|firm| firm.plants.len().max(1)).sum();
    let most = MAX_SCENARIOS.min(MAX_PAIRS / plants.max(1));
    (periods.len() > most && !periods.iter().any(Period::has_actual)).then(|| {
        format!(
            "This study is too long to solve. Without a column actual its {} periods are the \
             scenarios of one case, and the limit for this fleet is {most}. Give actual, or fewer rows.",
            periods.len()
        )
    })
}

impl Loads {
    /// Puts the load in the unit of the firms' capacities, which `header` may name, and checks it.
    /// If it names none, they are in MW or in the load's unit, whichever brings the two nearer.
    pub fn fit(&mut self, firms: &[Firm], header: Option<&str>) -> Result<()> {
        let capacity = system_order(firms).capacity();
        let distance = |factor: f64| (factor * peak(&self.periods) / capacity).ln().abs();
        let to_megawatts = match (self.unit, header.and_then(LoadUnit::in_header)) {
            (Some(own), Some(other)) if own.power == other.power => None,
            (Some(own), Some(other)) if other.power != MW.power => {
                return Err(
                    LoadError::UnitsDiffer { load: own.power, capacity: other.power }.into()
                );
            }
            (Some(own), None) => Some(own).filter(|_| distance(own.megawatts) < distance(1.0)),
            (own, _) => own,
        };
        if let Some(LoadUnit { power, megawatts, .. }) = to_megawatts {
            for period in &mut self.periods {
                period.load *= megawatts;
                period.actual = period.actual.map(|actual| actual * megawatts);
            }
            self.notes
                .warnings
                .push(format!("The load was converted from {power} to MW, the unit of capacity."));
        }
        let periods = &self.periods;
        let findings = [
            against_capacity(periods, capacity),
            against_availability(periods, firms, capacity),
            against_actual(periods),
            against_limits(periods, firms),
        ];
        self.notes.warnings.extend(findings.into_iter().flatten());
        Ok(())
    }
}

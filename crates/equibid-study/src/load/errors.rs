//! The typical errors of a series' forecasts.

use equibid_market::MAX_SCENARIOS;

use super::period::{Period, weighted};

/// Some periods whose errors are alike.
#[derive(Clone, Debug)]
pub struct Group {
    pub probability: f64,
    /// Their mean error of the load, and then that of each availability.
    pub errors: Vec<f64>,
}

/// The weight of each period whose errors are all known, and those errors. A quantity that has no
/// actual value in any period has no error.
fn known_errors(periods: &[Period]) -> Vec<(f64, Vec<f64>)> {
    let mut is_observed = vec![false; periods.first().map_or(0, |own| own.actuals().count())];
    for period in periods {
        let both = is_observed.iter_mut().zip(period.actuals());
        both.for_each(|(is_observed, actual)| *is_observed |= actual.is_some());
    }
    let errors = |period: &Period| -> Option<Vec<f64>> {
        let error = |((forecast, actual), &is_observed): ((f64, Option<f64>), &bool)| {
            if is_observed { Some(actual? - forecast) } else { Some(0.0) }
        };
        period.forecasts().zip(period.actuals()).zip(&is_observed).map(error).collect()
    };
    let observed = weighted(periods).filter(|(_, period)| period.has_actual());
    observed.filter_map(|(weight, period)| Some((weight, errors(period)?))).collect()
}

/// How many periods have every actual value that the series gives.
pub fn periods_with_errors(periods: &[Period]) -> usize {
    known_errors(periods).len()
}

/// The periods, sorted by the error of their net load and cut into at most `scenarios` groups of
/// about equal time. A period counts as so many of the shortest, and the cuts fall between those,
/// so a long one may lie in several groups. `capacities` has one for each availability.
pub fn groups(periods: &[Period], capacities: &[f64], scenarios: usize) -> Vec<Group> {
    let net = |errors: &[f64]| {
        errors[1..].iter().zip(capacities).fold(errors[0], |net, (error, size)| net - size * error)
    };
    let mut known = known_errors(periods);
    known.sort_by(|left, right| net(&left.1).total_cmp(&net(&right.1)));
    let total: f64 = known.iter().map(|(weight, _)| weight).sum();
    // A weight such as 1 ÷ (1/12) may fall short of its whole number by a rounding.
    let whole = |weight: f64| (weight + 1e-6).floor();
    let most = (whole(total) as usize).min(MAX_SCENARIOS).max(known.len());
    let count = scenarios.min(most);
    let cut = |run| if run == count { total } else { whole(run as f64 * total / count as f64) };
    let mut runs = vec![(0.0, vec![0.0; 1 + capacities.len()]); count];
    let (mut run, mut elapsed) = (0, 0.0);
    for (weight, errors) in known {
        let end = elapsed + weight;
        while elapsed < end && run < count {
            let until = cut(run + 1).min(end);
            let (time, sums) = &mut runs[run];
            *time += until - elapsed;
            sums.iter_mut().zip(&errors).for_each(|(sum, error)| *sum += (until - elapsed) * error);
            run += usize::from(until < end);
            elapsed = until;
        }
    }
    runs.retain(|&(weight, _)| weight > 0.0);
    let group = |(weight, sums): (f64, Vec<f64>)| Group {
        probability: weight / total,
        errors: sums.into_iter().map(|sum| sum / weight).collect(),
    };
    runs.into_iter().map(group).collect()
}

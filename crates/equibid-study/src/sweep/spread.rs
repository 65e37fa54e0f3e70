//! Widens or narrows demand about its mean.

use equibid_market::Case;

/// Multiplies each Y's distance from the mean Y by `factor`, weighing scenarios by their
/// probabilities. A bus's own Y moves about its own mean.
pub(super) fn scale(case: &mut Case, factor: f64) {
    let weights = Vec::from_iter(case.scenarios.iter().map(|scenario| scenario.probability));
    let total: f64 = weights.iter().sum();
    let scale = |intercepts: Vec<&mut f64>| {
        let each = intercepts.iter().zip(&weights).map(|(own, weight)| **own * weight);
        let mean = each.sum::<f64>() / total;
        // Without a mean the case is invalid, and its error should name the user's own number.
        if factor != 1.0 && mean.is_finite() {
            intercepts.into_iter().for_each(|own| *own = mean + factor * (*own - mean));
        }
    };
    scale(case.scenarios.iter_mut().map(|scenario| &mut scenario.intercept).collect());
    case.buses.iter_mut().for_each(|bus| scale(bus.intercepts.iter_mut().collect()));
}

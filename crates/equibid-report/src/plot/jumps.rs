//! Where a figure jumps from one equilibrium to another, as far as the points of a grid show it.
//!
//! Along one equilibrium a figure is continuous, so its slope over a step is like that on one side
//! of the step or on the other, even at a kink. Over a jump it is like neither.

use equibid_study::extremes;

/// A step is a jump if it is this many times as steep as the line on both sides of it.
const STEEPER: f64 = 4.0;
/// A change below this share of the line's whole range could not be seen, and breaks nothing.
pub const VISIBLE: f64 = 0.01;

/// Whether each step between these points is too steep. A first or a last step has only one side
/// to be judged by, and a smooth curve may be steepest there, so it counts only if `is_suspect`.
pub fn steep(points: &[(f64, f64)], is_suspect: impl Fn(usize) -> bool) -> Vec<bool> {
    let heights = points.iter().map(|point| point.1).filter(|y| y.is_finite());
    let least = extremes(heights)
        .map_or(0.0, |(low, high)| (VISIBLE * (high - low)).max(1e-6 * low.abs().max(high.abs())));
    let slope = |step: Option<usize>| {
        let [from, to] = *points.get(step?..)?.first_chunk()?;
        Some(((to.1 - from.1) / (to.0 - from.0)).abs()).filter(|slope| slope.is_finite())
    };
    let is_jump = |step: usize| {
        // The slope of the next step on one side, or of the one beyond if that is a jump too.
        let side = |way: isize| {
            let [near, far] = [way, 2 * way].map(|by| slope(step.checked_add_signed(by)));
            near.map(|near| far.filter(|far| near > STEEPER * far).unwrap_or(near))
        };
        let beside = match (side(-1), side(1)) {
            (Some(before), Some(after)) => before.max(after),
            (Some(only), None) | (None, Some(only)) if is_suspect(step) => only,
            _ => return false,
        };
        (points[step + 1].1 - points[step].1).abs() > least
            && slope(Some(step)).is_some_and(|own| own > STEEPER * beside)
    };
    (0..points.len().saturating_sub(1)).map(is_jump).collect()
}

/// Whether a line goes over from one end of the equilibria found to the other. Each of its two
/// points has its own value, the least and the most.
pub fn changes_sides(ends: [[f64; 3]; 2], visible: f64) -> bool {
    let [from, to] = ends
        .map(|[own, least, most]| (most - least > visible).then(|| (own - least) / (most - least)));
    from.zip(to).is_some_and(|(from, to)| (to - from).abs() > 0.5)
}

#[cfg(test)]
mod tests {
    use super::steep;

    fn jumps(count: u32, curve: impl Fn(f64) -> f64) -> Vec<usize> {
        let xs = (0..count).map(|at| f64::from(at) / f64::from(count - 1));
        let found = steep(&Vec::from_iter(xs.map(|x| (x, curve(x)))), |_| false);
        (0..found.len()).filter(|&step| found[step]).collect()
    }

    #[test]
    fn a_jump_breaks_a_line_and_a_kink_a_peak_or_a_steep_end_does_not() {
        for count in [5, 11, 41, 400] {
            let curves: [fn(f64) -> f64; 5] = [
                |x| 1.0 / (x + 0.01),
                |x| (x - 0.43).abs(),
                |x| (x - 0.43).max(0.0),
                |x| (6.0 * x).sin(),
                |x| 1e3 + 1e-9 * (1e4 * x).sin(),
            ];
            assert!(curves.iter().all(|curve| jumps(count, curve).is_empty()), "{count}");
        }
        assert_eq!(jumps(8, |x| if x < 0.5 { 30.0 } else { 40.0 * (x - 1.02).powi(2) }), [3]);
        assert_eq!(jumps(11, |x| x + if x > 0.43 { 1.0 } else { 0.0 }), [4]);
        assert_eq!(jumps(11, |x| x + if (0.43..0.53).contains(&x) { 1.0 } else { 0.0 }), [4, 5]);
    }
}

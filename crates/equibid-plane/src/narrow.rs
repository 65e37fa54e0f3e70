//! The part of a convex polygon where a quadratic can reach a level.

use crate::{Affine2, Point2, Quadratic2, Region, measure_from, sizes, span};

/// The rounding of a quadratic, as a share of its terms.
const QUADRATIC_ROUNDING: f64 = 64.0 * f64::EPSILON;
/// A sliver counts as no thinner than this share of its length, or its rounding would be magnified.
const THINNEST: f64 = 1e-4;

/// Keeps the part of a region where a linear function is at most `most` in size.
fn confine(region: &mut Region, function: Affine2, most: f64) {
    let most = most * (1.0 + QUADRATIC_ROUNDING);
    region.restrict(function + most);
    region.restrict(function * -1.0 + most);
}

/// Cuts a region down around the points where a quadratic is not negative. Nothing else is cut
/// away, wherever `peak` is, but most is if the quadratic is greatest there. It need not be
/// concave.
pub fn narrow(region: &mut Region, surplus: &Quadratic2, peak: Point2) {
    let by_t = surplus.t + 2.0 * surplus.tt * peak.t + surplus.xt * peak.x;
    let rise = Affine2 { base: 0.0, x: surplus.slope_by_x(peak), t: by_t };
    let (bend, top) = (surplus.curvature(), surplus.at(peak));
    measure_from(&mut region.corners, peak);
    region.restrict(rise + top + bend.maximum(&region.corners).0);
    let sizes = sizes(&region.corners);

    // This product is not negative on the region, and it makes a sliver along an edge concave.
    let [least, most] = span(&region.corners, |corner| rise.at(corner));
    let thickness = (most - least).max(THINNEST * rise.change_magnitude(sizes));
    let weight = if thickness > 0.0 { thickness.recip() } else { 0.0 };
    let above = bend + rise + top + (rise + -least) * (rise * -1.0 + most) * weight;
    keep_ridge(region, &(above + QUADRATIC_ROUNDING * above.magnitude(sizes)), sizes);
    measure_from(&mut region.corners, Point2::new(-peak.x, -peak.t));
}

/// Keeps a parallelogram around the points where a quadratic is not negative, as far as that is
/// concave. Completing the square leaves a ridge, and its height as a quadratic in one coordinate.
fn keep_ridge(region: &mut Region, surplus: &Quadratic2, sizes: Point2) {
    let Quadratic2 { base, x, t, xx, xt, tt } = *surplus;
    let (across, along, [slope, curvature, slope_along, curvature_along]) = match xx < 0.0 {
        true => (Affine2::X, Affine2::T, [x, xx, t, tt]),
        false => (Affine2::T, Affine2::X, [t, tt, x, xx]),
    };
    if curvature < 0.0 && !region.corners.is_empty() {
        let ridge = (along * xt + slope) * (-0.5 / curvature);
        let square = ridge * ridge * -curvature;
        let height = square
            + along * (along * curvature_along + slope_along)
            + (base + QUADRATIC_ROUNDING * square.magnitude(sizes));
        let highest = height.maximum(&region.corners).0.max(0.0);
        confine(region, across - ridge, (highest / -curvature).sqrt());
        let (slope, curvature) = (height.x + height.t, height.xx + height.tt);
        if curvature < 0.0 {
            let summit = -0.5 * slope / curvature;
            let highest = (height.base + 0.5 * slope * summit).max(0.0);
            confine(region, along + -summit, (highest / -curvature).sqrt());
        }
    }
}

#[cfg(test)]
mod tests {
    use equibid_testkit::random::Draw;

    use super::*;

    fn holds(region: &Region, point: Point2) -> bool {
        let mut part = Region::default();
        part.reset(&region.corners);
        confine(&mut part, Affine2::X + -point.x, 1e-9);
        confine(&mut part, Affine2::T + -point.t, 1e-9);
        !part.corners.is_empty()
    }

    #[test]
    fn narrowing_keeps_a_peak_on_a_slanting_edge_however_little_it_is_above_the_level() {
        for seed in 0..400 {
            let mut draw = Draw::new(seed);
            let mut point = || Point2::new(draw.between(-90.0, 90.0), draw.between(-90.0, 90.0));
            let (triangle, mut region) = ([point(), point(), point()], Region::default());
            let [x, t] = [(); 2].map(|()| draw.between(-100.0, 100.0));
            let [xx, tt] = [(); 2].map(|()| -draw.magnitude(-20.0, 0.0));
            let quadratic = Quadratic2 { base: 0.0, x, t, xx, xt: 0.0, tt };
            let (most, peak) = quadratic.maximum(&triangle);
            region.reset(&triangle);
            narrow(&mut region, &(quadratic + (1e-9 - most)), peak);
            assert!(holds(&region, peak), "seed {seed}");
        }
    }

    #[test]
    fn narrowing_keeps_every_point_that_reaches_the_level_and_little_else() {
        let square =
            [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)].map(|(x, t)| Point2::new(x, t));
        let mut narrow_ones = 0;
        for seed in 0..400 {
            let mut draw = Draw::new(seed);
            let [x, t, xx, xt, tt] = [(); 5].map(|()| draw.between(-1.0, 1.0));
            let quadratic = Quadratic2 { base: 0.0, x, t, xx: xx - 0.7, xt, tt: tt - 0.7 };
            let ((most, peak), depth) = (quadratic.maximum(&square), draw.magnitude(-6.0, 0.0));
            let (surplus, mut region) = (quadratic + (depth - most), Region::default());
            region.reset(&square);
            narrow(&mut region, &surplus, peak);
            for _ in 0..200 {
                let size = draw.magnitude(-4.0, 0.3);
                let [x, t] = [peak.x, peak.t]
                    .map(|at| (at + size * draw.between(-1.0, 1.0)).clamp(-1.0, 1.0));
                assert!(
                    surplus.at(Point2::new(x, t)) < 0.0 || holds(&region, Point2::new(x, t)),
                    "seed {seed}"
                );
            }
            let [low, high] = span(&region.corners, |corner| corner.t);
            narrow_ones += usize::from(high - low <= 10.0 * depth.sqrt());
        }
        assert!(narrow_ones >= 340, "{narrow_ones}");
    }
}

//! Convex polygons, given by their corners.

use crate::{Affine2, Point2};

/// The least and the greatest value of a function at the corners.
#[inline]
pub fn span(corners: &[Point2], of: impl Fn(Point2) -> f64) -> [f64; 2] {
    corners.iter().map(|&corner| of(corner)).fold(NOWHERE, |span, value| hull(span, [value; 2]))
}

/// The span of no values.
pub const NOWHERE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

/// The least span that holds two others.
#[inline]
pub fn hull(one: [f64; 2], other: [f64; 2]) -> [f64; 2] {
    [
        if other[0] < one[0] { other[0] } else { one[0] },
        if other[1] > one[1] { other[1] } else { one[1] },
    ]
}

/// The greatest size of a linear function at the corners.
#[inline]
pub fn greatest_size(corners: &[Point2], function: Affine2) -> f64 {
    let [least, most] = span(corners, |corner| function.at(corner));
    most.max(-least)
}

/// The greatest size of each coordinate.
#[inline]
pub fn sizes(corners: &[Point2]) -> Point2 {
    Point2::new(greatest_size(corners, Affine2::X), greatest_size(corners, Affine2::T))
}

/// The mean of the corners.
#[inline]
pub fn centre(corners: &[Point2]) -> Point2 {
    let mean = |of: fn(&Point2) -> f64| corners.iter().map(of).sum::<f64>() / corners.len() as f64;
    Point2::new(mean(|corner| corner.x), mean(|corner| corner.t))
}

/// The area.
pub fn area(corners: &[Point2]) -> f64 {
    0.5 * edges(corners).map(|(from, to)| (to.x - from.x) * (to.t + from.t)).sum::<f64>().abs()
}

/// Measures the corners from another origin.
#[inline]
pub fn measure_from(corners: &mut [Point2], origin: Point2) {
    for corner in corners {
        *corner = Point2::new(corner.x - origin.x, corner.t - origin.t);
    }
}

#[inline]
pub(crate) fn edges(polygon: &[Point2]) -> impl Iterator<Item = (Point2, Point2)> {
    let mut last = polygon.last().copied().unwrap_or_default();
    polygon.iter().map(move |&point| (std::mem::replace(&mut last, point), point))
}

/// Counts crossings, which an edge of almost no length cannot upset as it would a side test.
#[inline]
pub(crate) fn contains(polygon: &[Point2], Point2 { x, t }: Point2) -> bool {
    let crosses = |(from, to): &(Point2, Point2)| {
        (from.t > t) != (to.t > t) && x < from.x + (to.x - from.x) * (t - from.t) / (to.t - from.t)
    };
    edges(polygon).filter(crosses).count() % 2 == 1
}

/// Gives `keep` the corners of the part of a convex polygon where a linear function is not
/// negative. The two sides of one cut get the same new corners, so they leave no gap.
#[inline]
pub fn clip<const N: usize>(
    corners: impl DoubleEndedIterator<Item = ([f64; N], f64)> + Clone,
    mut keep: impl FnMut([f64; N]),
) {
    let Some((mut last, mut last_margin)) = corners.clone().next_back() else { return };
    for (next, margin) in corners {
        if (last_margin < 0.0 && margin > 0.0) || (last_margin > 0.0 && margin < 0.0) {
            let total = last_margin.abs() + margin.abs();
            let on_last = margin.abs() / total;
            let on_next = last_margin.abs() / total;
            keep(std::array::from_fn(|k| last[k] * on_last + next[k] * on_next));
        }
        if margin >= 0.0 {
            keep(next);
        }
        last = next;
        last_margin = margin;
    }
}

/// A convex polygon that is cut down in place.
#[derive(Default)]
pub struct Region {
    /// Its corners, in order around it.
    pub corners: Vec<Point2>,
    spare: Vec<Point2>,
}

impl Region {
    /// Starts again from a polygon.
    #[inline]
    pub fn reset(&mut self, corners: &[Point2]) {
        self.corners.clear();
        self.corners.extend_from_slice(corners);
    }

    /// Keeps the part where `margin` is not negative.
    #[inline]
    pub fn restrict(&mut self, margin: Affine2) {
        let Self { corners, spare } = self;
        if corners.iter().any(|&point| margin.at(point) < 0.0) {
            std::mem::swap(corners, spare);
            corners.clear();
            let margins = spare.iter().map(|&point| ([point.x, point.t], margin.at(point)));
            clip(margins, |[x, t]| corners.push(Point2 { x, t }));
        }
    }
}

//! The offers still to be ruled out, as convex polygons, and how one is cut in two.

use std::ops::Range;

use equibid_engine::Optimality;
use equibid_market::SupplyLine;
use equibid_plane::{Affine2, BestFirst, Point2, Quadratic2, clip};

use super::{
    border::BORDER_SLACK,
    frame::{Corner, Frame},
};

/// How much more a shift must move output than a turn does, for a polygon to be halved by shift.
const SHIFT_HANDICAP: f64 = 6.0;
/// A wide range of slopes loosens the bounds even where it moves no output. The whole range
/// counts as a move of at least this share of the square of output.
const TURN_FLOOR: f64 = 2e-2;

/// A polygon, and a bound on the gain of its offers.
pub(super) struct OpenPolygon {
    pub bound: f64,
    corners: Range<usize>,
}

#[derive(Default)]
pub(super) struct Polygons {
    open: BestFirst<Range<usize>>,
    /// The greatest bound of the polygons that are ruled out.
    closed: f64,
    /// The corners of every polygon, each with `n₁ + n₂ = 1`.
    lines: Vec<SupplyLine>,
    /// The polygon in hand.
    pub corners: Vec<Corner>,
    pub points: Vec<Point2>,
}

impl Polygons {
    /// Starts again from one polygon. Standing idle gains 0.
    pub fn reset(&mut self, domain: &[SupplyLine], bound: f64) {
        self.closed = 0.0;
        self.open.clear();
        self.lines.clear();
        self.lines.extend(domain);
        self.open.push(bound, 0, 0..domain.len());
    }

    /// The polygon with the highest bound, if that is above `target`.
    pub fn next_above(&mut self, target: f64) -> Option<OpenPolygon> {
        self.open
            .pop_if(|bound| bound > target)
            .map(|(bound, corners)| OpenPolygon { bound, corners })
    }

    pub fn close(&mut self, bound: f64) {
        self.closed = self.closed.max(bound);
    }

    /// A bound on the gain of every offer, and whether no open polygon is above `target`.
    pub fn bound(&self, target: f64) -> (f64, Optimality) {
        let open = self.open.bound().unwrap_or(0.0);
        (
            self.closed.max(open),
            if open <= target { Optimality::Global } else { Optimality::Feasible },
        )
    }

    pub fn lines(&self, node: &OpenPolygon) -> &[SupplyLine] {
        &self.lines[node.corners.clone()]
    }

    pub fn centre(&self, node: &OpenPolygon) -> SupplyLine {
        let lines = self.lines(node);
        let mean =
            |part: fn(&SupplyLine) -> f64| lines.iter().map(part).sum::<f64>() / lines.len() as f64;
        SupplyLine {
            shift: mean(|line| line.shift),
            price: mean(|line| line.price),
            output: mean(|line| line.output),
        }
    }

    /// Takes a polygon in hand, as `frame` sees it.
    pub fn view(&mut self, node: &OpenPolygon, frame: &Frame) {
        self.corners.clear();
        self.corners
            .extend(self.lines[node.corners.clone()].iter().map(|&line| frame.corner(line)));
        self.points.clear();
        self.points.extend(self.corners.iter().map(|corner| corner.point));
    }

    /// The cut that halves the polygon in one coordinate, and the polygon's extent in it.
    pub fn middle(&self, coordinate: Affine2) -> (Affine2, f64) {
        let values = self.points.iter().map(|&point| coordinate.at(point));
        let low = values.clone().fold(f64::INFINITY, f64::min);
        let high = values.fold(f64::NEG_INFINITY, f64::max);
        (coordinate + -0.5 * (low + high), high - low)
    }

    /// Both halvings, the one across which output moves most first. `scale` is the square of
    /// output.
    pub fn halvings(&self, frame: &Frame, movement: &Quadratic2, scale: f64) -> [Affine2; 2] {
        let (shift, width) = self.middle(Affine2::X);
        let (turn, height) = self.middle(Affine2::T);
        let looseness = height * frame.slope / frame.resistance(frame.slope);
        // Where the firm's output is held everywhere, a shift is what would free it.
        let freed = frame.resistance(frame.slope).powi(-2);
        let by_shift = if movement.xx > 0.0 { movement.xx } else { freed } * width * width;
        let by_turn = movement.tt * height * height;
        if by_shift > SHIFT_HANDICAP * by_turn.max(TURN_FLOOR * scale * looseness * looseness) {
            [shift, turn]
        } else {
            [turn, shift]
        }
    }

    /// Cuts the polygon in hand along the first of `borders` that meets it. If none does it is a
    /// point, to rounding, and is closed.
    pub fn split(&mut self, mut borders: impl Iterator<Item = Affine2>, bound: f64) {
        if !borders.any(|border| self.cut(border, bound)) {
            self.close(bound);
        }
    }

    /// Cuts the polygon in hand in two, unless `border` misses it.
    pub fn cut(&mut self, border: Affine2, bound: f64) -> bool {
        let Self { corners, lines, open, .. } = self;
        let noise = |corner: &Corner| BORDER_SLACK * border.change_magnitude(corner.magnitude);
        let reaches =
            |side: f64| corners.iter().any(|corner| side * border.at(corner.point) > noise(corner));
        if !(reaches(1.0) && reaches(-1.0)) {
            return false;
        }
        for side in [1.0, -1.0] {
            let first = lines.len();
            // Dividing by the frame's scale makes the margin linear in the stored lines.
            let stored = |corner: &Corner| {
                let SupplyLine { shift, price, output } = corner.line;
                let scale = price + output;
                (
                    [shift, price, output].map(|part| part / scale),
                    side * border.at(corner.point) / scale,
                )
            };
            clip(corners.iter().map(stored), |[shift, price, output]| {
                lines.push(SupplyLine { shift, price, output })
            });
            open.push(bound, first, first..lines.len());
        }
        true
    }
}

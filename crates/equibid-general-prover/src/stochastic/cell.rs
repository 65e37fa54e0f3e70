//! One regime's figures, as linear functions of a chart's coordinates.

use equibid_dispatch::{Atlas, Mode, Modes, Row, Table};
use equibid_market::Piece;
use equibid_plane::{Affine2, Point2, sizes};

use super::chart::{Chart, Fit};
use crate::problem::Problem;

/// The rounding of a figure, as a share of the prices at stake, and as a share of its own terms.
pub(super) const ROUNDING: f64 = 1e-12;
const ROUNDING_OF_TERMS: f64 = 16.0 * f64::EPSILON;

/// For each scenario that can occur, the number of its table in the atlas. After those, for each,
/// the piece of cost that the firm is on.
pub(super) type Regime = [usize];

/// A linear function of a chart's coordinates, and how far off it may be.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub model: Affine2,
    pub error: f64,
}

/// A regime's equations, on a polygon of some chart. It is solved for one regime after another, in
/// the same memory.
pub(super) struct Cell<'a> {
    pub problem: &'a Problem<'a>,
    regime: Vec<usize>,
    pub modes: Modes,
    /// On the polygon: each mode's u, and each scenario's intercepts of the sellers with a d.
    pub fits: Vec<Fit>,
    intercepts: Vec<Estimate>,
}

/// One scenario of a cell.
pub(super) struct CellScenario<'a> {
    index: usize,
    pub table: &'a Table<'a>,
    /// The place of the firm's piece of cost.
    piece: usize,
    pub intercepts: &'a [Estimate],
    rounding: f64,
    problem: &'a Problem<'a>,
}

impl<'a> Cell<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let (regime, modes, fits, intercepts) = Default::default();
        Self { problem, regime, modes, fits, intercepts }
    }

    /// Takes up a regime. It fails only if its equations are singular.
    pub fn solve(&mut self, atlas: &Atlas, regime: &Regime) -> Option<()> {
        regime.clone_into(&mut self.regime);
        self.modes.solve(atlas, &regime[..regime.len() / 2])
    }

    /// Its modes, each with the size against which its rounding is judged.
    pub fn sized_modes(&self) -> impl Iterator<Item = (Mode, f64)> {
        self.modes.modes.iter().map(|&mode| (mode, self.modes.size))
    }

    /// Makes the intercepts linear on a polygon.
    pub fn fit(&mut self, atlas: &Atlas, chart: &Chart, corners: &[Point2]) {
        let Self { modes, fits, intercepts, .. } = self;
        fits.clear();
        fits.extend(modes.modes.iter().map(|&mode| chart.fit(mode, modes.size, corners)));
        let sizes = sizes(corners);
        intercepts.clear();
        for (row, slope) in modes.intercepts().zip(atlas.slopes().cycle()) {
            let mut model = Affine2 { base: row[0] + row[1] * chart.middle, x: row[1], t: 0.0 };
            let mut error = 0.0;
            for (rise, fit) in row[2..].iter().zip(&*fits) {
                model += fit.model * *rise;
                error += rise.abs() * (fit.error + fit.blur);
            }
            // A seller's slope turns the rounding of its output into that of its mark-up.
            let terms = row[0].abs() + slope * modes.size + model.base.abs();
            error += ROUNDING_OF_TERMS * (terms + model.change_magnitude(sizes));
            intercepts.push(Estimate { model, error });
        }
    }

    /// The greatest error of a mode's u, apart from rounding.
    pub fn error(&self) -> f64 {
        self.fits.iter().map(|fit| fit.error).fold(0.0, f64::max)
    }

    /// The greatest rounding of a mode's u.
    pub fn blur(&self) -> f64 {
        self.fits.iter().map(|fit| fit.blur).fold(0.0, f64::max)
    }

    #[inline]
    pub fn scenarios(&self) -> usize {
        self.regime.len() / 2
    }

    #[inline]
    pub fn scenario<'b>(&'b self, atlas: &'b Atlas, index: usize) -> CellScenario<'b> {
        let (coupled, scale) = (atlas.slopes().len(), self.problem.nodal.program().scale);
        CellScenario {
            index,
            table: atlas.table(self.regime[index]),
            piece: self.regime[self.scenarios() + index],
            intercepts: &self.intercepts[index * coupled..][..coupled],
            rounding: ROUNDING * scale + ROUNDING_OF_TERMS * self.modes.size,
            problem: self.problem,
        }
    }
}

impl<'a> CellScenario<'a> {
    /// A figure's value, before the intercepts change.
    #[inline]
    pub fn value(&self, row: Row) -> f64 {
        row.values[self.index]
    }

    #[inline]
    pub fn estimate(&self, row: Row) -> Estimate {
        let mut model = Affine2::constant(self.value(row));
        let mut error = self.rounding + ROUNDING_OF_TERMS * model.base.abs();
        for (rise, intercept) in row.rises.iter().zip(self.intercepts) {
            model += intercept.model * *rise;
            error += rise.abs() * intercept.error;
        }
        Estimate { model, error }
    }

    /// The piece of cost that one of the firm's units is on.
    #[inline]
    pub fn piece_of(&self, unit: usize) -> &'a Piece {
        &self.problem.nodal.cost_pieces(unit)[self.piece]
    }

    /// A figure that must stay within a range for the regime to hold, and that range. The figures
    /// are those of the table's limits, and last the firm's output within its piece of cost.
    #[inline]
    pub fn figure(&self, figure: usize) -> (Row<'a>, [f64; 2]) {
        if figure < self.table.limits().len() {
            self.table.limit(figure)
        } else {
            self.last_figure()
        }
    }

    pub fn last_figure(&self) -> (Row<'a>, [f64; 2]) {
        let Problem { market, nodal, firm, .. } = *self.problem;
        let pieces = nodal.cost_pieces(nodal.units(firm).start);
        let start = |piece: usize| Some(pieces.get(piece)?.output * market.demand_slope());
        let low = start(self.piece).filter(|_| self.piece > 0).unwrap_or(f64::NEG_INFINITY);
        (self.table.total(firm), [low, start(self.piece + 1).unwrap_or(f64::INFINITY)])
    }
}

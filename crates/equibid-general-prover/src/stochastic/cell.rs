//! One regime's figures, as linear functions of the coordinates: lemma C of
//! `docs/proofs/general.md`.
//!
//! A **figure** is a price, an output, a flow or a multiplier. A regime's **cell** is the set of
//! offers at which every figure of every scenario is within its range. The coordinates are x, the
//! rise in the firm's a less the middle ā of its block, and t, which gives the leading u.
//!
//! In scenario s, a seller i that has a d asks a + b·y + d·(y − q). Only its intercept a − d·q ties
//! the scenarios together. The tables hold the firm's d at 1, so it adds u = (d − 1)·(y − q) to its
//! own. Let c be the change in an intercept from that of the tables. Three linear maps then lead
//! from an offer to a figure, and each carries a bound e on its error:
//!
//! ```text
//! each mode k           u_k  = U_k(x, t) ± e_k                        Coordinates::fit
//!
//! each intercept        c_si = c⁰_si + c¹_si·(ā + x) + Σ_k C_sik·u_k   RegimeCell::fit
//!                       e_si = Σ_k |C_sik|·e_k + rounding
//!
//! each figure           v_s  = v⁰_s + Σ_i R_i·c_si                    CellScenario::estimate
//!                       e    = Σ_i |R_i|·e_si + rounding
//! ```
//!
//! [`Modes`] finds c⁰, c¹ and C from the condition q = E\[y\] of every such seller. The scenario's
//! [`RegimeTable`] holds v⁰ and R, which solve its conditions of optimality in the regime. With two
//! scenarios there is no other mode, so that every error is rounding.

use equibid_dispatch::{FigureRow, Mode, Modes, RegimeCache, RegimeTable};
use equibid_market::Piece;
use equibid_plane::{Affine2, Point2, sizes, span};

use super::{
    coordinates::{BlockCoordinates, ModeFit},
    cost::{CostFloor, PieceRange, Touch},
};
use crate::problem::ResponseProblem;

/// The rounding of a figure, as a share of the prices at stake.
const ROUNDING_OF_PRICES: f64 = 1e-12;
/// The rounding of a sum, as a share of its terms.
const ROUNDING_OF_TERMS: f64 = 16.0 * f64::EPSILON;

/// For each scenario that can occur, the number of its table in the cache.
pub(super) type RegimeKey = [usize];

/// A linear function of the coordinates, and how far off it may be.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimate {
    pub model: Affine2,
    pub error: f64,
}

/// A regime's equations, on a polygon of offers. It is solved for one regime after another, in
/// the same memory.
pub(super) struct RegimeCell<'a> {
    pub problem: &'a ResponseProblem<'a>,
    regime: Vec<usize>,
    /// The pieces of cost that the firm may be on in each scenario. If it is empty, they are all.
    pub pieces: Vec<PieceRange>,
    pub modes: Modes,
    /// On the polygon: each mode's u, and each scenario's intercepts of the sellers with a d.
    pub fits: Vec<ModeFit>,
    intercepts: Vec<Estimate>,
}

/// One scenario of a cell.
pub(super) struct CellScenario<'a> {
    /// Its place among the program's auctions, and among the values of its table.
    auction: usize,
    column: usize,
    pub table: &'a RegimeTable<'a>,
    /// The pieces of cost that the firm may be on, unless they are all.
    pieces: Option<PieceRange>,
    pub intercepts: &'a [Estimate],
    rounding: f64,
    problem: &'a ResponseProblem<'a>,
}

impl<'a> RegimeCell<'a> {
    pub fn new(problem: &'a ResponseProblem<'a>) -> Self {
        let (regime, pieces, modes, fits, intercepts) = Default::default();
        Self { problem, regime, pieces, modes, fits, intercepts }
    }

    /// Takes up a regime. It fails only if its equations are singular.
    pub fn solve(&mut self, cache: &RegimeCache, regime: &RegimeKey) -> Option<()> {
        if self.regime != regime {
            self.regime.clear();
            self.modes.solve(cache, regime)?;
            regime.clone_into(&mut self.regime);
        }
        Some(())
    }

    /// Its modes, each with the size against which its rounding is judged.
    pub fn sized_modes(&self) -> impl Iterator<Item = (Mode, f64)> {
        self.modes.modes.iter().map(|&mode| (mode, self.modes.size))
    }

    /// Finds each c and its error on a polygon. A row of the modes is c⁰, c¹, and then C.
    pub fn fit(&mut self, cache: &RegimeCache, coordinates: &BlockCoordinates, corners: &[Point2]) {
        let Self { modes, fits, intercepts, .. } = self;
        fits.clear();
        fits.extend(modes.modes.iter().map(|&mode| coordinates.fit(mode, modes.size, corners)));
        let sizes = sizes(corners);
        intercepts.clear();
        for (row, slope) in modes.intercepts().zip(cache.slopes().cycle()) {
            let mut model =
                Affine2 { base: row[0] + row[1] * coordinates.middle, x: row[1], t: 0.0 };
            let mut error = 0.0;
            for (rise, fit) in row[2..].iter().zip(&*fits) {
                model += fit.model * *rise;
                error += rise.abs() * (fit.error + fit.rounding);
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
    pub fn rounding(&self) -> f64 {
        self.fits.iter().map(|fit| fit.rounding).fold(0.0, f64::max)
    }

    #[inline]
    pub fn scenarios(&self) -> usize {
        self.regime.len()
    }

    #[inline]
    pub fn scenario<'b>(&'b self, cache: &'b RegimeCache, index: usize) -> CellScenario<'b> {
        let (coupled, scale) = (cache.slopes().len(), self.problem.nodal.program().scale);
        CellScenario {
            auction: cache.auction(index),
            column: cache.column(index),
            table: cache.table(self.regime[index]),
            pieces: self.pieces.get(index).copied(),
            intercepts: &self.intercepts[index * coupled..][..coupled],
            rounding: ROUNDING_OF_PRICES * scale + ROUNDING_OF_TERMS * self.modes.size,
            problem: self.problem,
        }
    }
}

impl<'a> CellScenario<'a> {
    /// v⁰: a figure's value before the intercepts change.
    #[inline]
    pub fn value(&self, row: FigureRow) -> f64 {
        row.values[self.column]
    }

    /// v and its error.
    #[inline]
    pub fn estimate(&self, row: FigureRow) -> Estimate {
        let mut model = Affine2::constant(self.value(row));
        let mut error = self.rounding + ROUNDING_OF_TERMS * model.base.abs();
        for (rise, intercept) in row.rises.iter().zip(self.intercepts) {
            model += intercept.model * *rise;
            error += rise.abs() * intercept.error;
        }
        Estimate { model, error }
    }

    /// The pieces of the true cost of one of the firm's units, and those of them that it may be on.
    #[inline]
    fn pieces_of(&self, unit: usize) -> (&'a [Piece], PieceRange) {
        let pieces = self.problem.nodal.true_cost(self.auction, unit).pieces();
        (pieces, self.pieces.filter(|_| pieces.len() > 1).unwrap_or([0, pieces.len() - 1]))
    }

    /// The pieces that the firm's offer may be on.
    pub fn piece_range(&self) -> PieceRange {
        self.pieces_of(self.problem.nodal.units(self.problem.firm).start).1
    }

    /// A quadratic below a unit's cost on a polygon, given its output in the case's own quantities.
    #[inline]
    pub fn cost_floor(
        &self,
        unit: usize,
        Estimate { model, error }: Estimate,
        (corners, touch): (&[Point2], Touch),
    ) -> CostFloor {
        let (pieces, range) = self.pieces_of(unit);
        if range[0] == range[1] {
            return CostFloor { piece: pieces[range[0]], slack: None };
        }
        let [least, most] = span(corners, |corner| model.at(corner));
        CostFloor::new(pieces, range, [least - error, most + error], touch)
    }

    /// The output of the firm's offer, and the range of it that those pieces cover, unless they are
    /// all.
    pub fn output_on_pieces(&self) -> Option<(FigureRow<'a>, [f64; 2])> {
        let ResponseProblem { market, nodal, firm, .. } = *self.problem;
        let (pieces, [first, last]) =
            self.pieces.map(|_| self.pieces_of(nodal.units(firm).start))?;
        let start = |piece: usize| Some(pieces.get(piece)?.output * market.demand_slope());
        let low = start(first).filter(|_| first > 0).unwrap_or(f64::NEG_INFINITY);
        Some((self.table.total(firm), [low, start(last + 1).unwrap_or(f64::INFINITY)]))
    }
}

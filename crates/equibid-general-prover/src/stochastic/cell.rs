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
use equibid_plane::{Affine2, Point2, sizes};

use super::coordinates::{BlockCoordinates, ModeFit};
use crate::problem::ResponseProblem;

/// The rounding of a figure, as a share of the prices at stake.
const ROUNDING_OF_PRICES: f64 = 1e-12;
/// The rounding of a sum, as a share of its terms.
const ROUNDING_OF_TERMS: f64 = 16.0 * f64::EPSILON;

/// For each scenario that can occur, the number of its table in the cache. After those, for each,
/// the piece of cost that the firm is on.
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
    /// The place of the firm's piece of cost.
    piece: usize,
    pub intercepts: &'a [Estimate],
    rounding: f64,
    problem: &'a ResponseProblem<'a>,
}

impl<'a> RegimeCell<'a> {
    pub fn new(problem: &'a ResponseProblem<'a>) -> Self {
        let (regime, modes, fits, intercepts) = Default::default();
        Self { problem, regime, modes, fits, intercepts }
    }

    /// Takes up a regime. It fails only if its equations are singular.
    pub fn solve(&mut self, cache: &RegimeCache, regime: &RegimeKey) -> Option<()> {
        regime.clone_into(&mut self.regime);
        self.modes.solve(cache, &regime[..regime.len() / 2])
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
        self.regime.len() / 2
    }

    #[inline]
    pub fn scenario<'b>(&'b self, cache: &'b RegimeCache, index: usize) -> CellScenario<'b> {
        let (coupled, scale) = (cache.slopes().len(), self.problem.nodal.program().scale);
        CellScenario {
            auction: cache.auction(index),
            column: cache.column(index),
            table: cache.table(self.regime[index]),
            piece: self.regime[self.scenarios() + index],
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

    /// The piece of cost that one of the firm's units is on.
    #[inline]
    pub fn piece_of(&self, unit: usize) -> &'a Piece {
        match self.problem.nodal.true_cost(self.auction, unit).pieces() {
            [only] => only,
            several => &several[self.piece],
        }
    }

    /// A figure that must stay within a range for the regime to hold, and that range. The figures
    /// are those of the table's limits, and last the firm's output within its piece of cost.
    #[inline]
    pub fn figure(&self, figure: usize) -> (FigureRow<'a>, [f64; 2]) {
        if figure < self.table.limits().len() {
            self.table.limit(figure)
        } else {
            self.last_figure()
        }
    }

    /// The output of the firm's offer, and the range of its present piece of cost.
    pub fn last_figure(&self) -> (FigureRow<'a>, [f64; 2]) {
        let ResponseProblem { market, nodal, firm, .. } = *self.problem;
        let pieces = nodal.true_cost(self.auction, nodal.units(firm).start).pieces();
        let start = |piece: usize| Some(pieces.get(piece)?.output * market.demand_slope());
        let low = start(self.piece).filter(|_| self.piece > 0).unwrap_or(f64::NEG_INFINITY);
        (self.table.total(firm), [low, start(self.piece + 1).unwrap_or(f64::INFINITY)])
    }
}

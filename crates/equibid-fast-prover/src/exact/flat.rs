//! A bound for offers so flat that the firm takes nearly all the swings of demand (lemma 11).
//!
//! Against a rival whose b is near 0, such offers lie in a thin wedge on which no linear model is
//! of much use. Their prices are known, though, and so is the least that their output can vary.

use equibid_market::{SupplyLine, profit::contract_settlement, regime::Regime};
use equibid_plane::{Affine2, Point2};

use super::{
    allowance::of_short_cut,
    frame::larger,
    problem::{Problem, greatest_stiffness},
};

/// Against a residual demand no flatter than this, the other bounds do as well.
const WORTH_TRYING: f64 = 0.1;

pub(super) struct FlatOffers {
    /// `K_max`: the most that demand and the rivals answer a price in one scenario.
    stiffness: f64,
    /// `Var Y`.
    variance: f64,
    /// `E[Y] − Y_min`.
    rise: f64,
    allowance: f64,
}

impl FlatOffers {
    /// It serves a firm of one plant without a limit, whose profit needs no forward market.
    pub fn new(problem: &Problem, rivals: &Regime) -> Option<Self> {
        let levels = problem.spot;
        let applies = problem.forward.is_none()
            && problem.pieces() == 1
            && !problem.has_capacity()
            && levels.count() > 1
            && problem.flattest_residual < WORTH_TRYING;
        applies.then(|| Self {
            stiffness: greatest_stiffness(rivals),
            variance: levels.band(0..levels.count()).spread,
            rise: levels.mean() - levels.intercept(0),
            allowance: of_short_cut(problem, 0.0),
        })
    }

    /// A bound on the gain within the polygon of these corners. It is infinite unless all are flat.
    pub fn bound(&self, problem: &Problem, corners: &[SupplyLine]) -> f64 {
        let costs = problem.costs(1);
        let steepest = corners.iter().map(SupplyLine::slope).fold(0.0, larger);
        if 2.0 * steepest > costs.quadratic + costs.deviation {
            return f64::INFINITY;
        }
        let kappa = 1.0 / (1.0 + steepest * self.stiffness);
        let most = problem.largest_sale.output;
        let all_free = (kappa * self.rise).min(most);
        // The ranges of q, each with the least rise of output with Y that gives its variance.
        let ranges = [
            ([0.0, all_free], Affine2::X * (1.0 / self.rise)),
            ([all_free, most], Affine2::constant(all_free / self.rise)),
        ];
        let fall = problem.spot.highest() - problem.spot.mean();
        let at_corner = |line: &SupplyLine| {
            let price = Affine2::X * line.slope() + line.threshold();
            let at_mean = costs.spot_profit(1.0, price, Affine2::X, Affine2::ZERO);
            let on_range = |&(ends, swing): &([f64; 2], Affine2)| {
                let gain =
                    at_mean + costs.spread_profit(self.variance, swing * line.slope(), swing);
                gain.maximum(&ends.map(|output| Point2::new(output, 0.0))).0
            };
            let least_price = line.threshold() - fall - problem.idle_mean_price;
            ranges.iter().map(on_range).fold(0.0, larger)
                + contract_settlement(problem.contract, least_price)
        };
        corners.iter().map(at_corner).fold(0.0, larger) + self.allowance
    }
}

//! The best `a` for a given slope, by following the clearing's path up and down from the present
//! one.

use std::sync::atomic::Ordering;

use equibid_dispatch::{Affine, Clearing, Quadratic};
use equibid_engine::Scope;

use crate::problem::{ClearedProfile, Found, ResponseProblem};

/// The firm's profit in one profile, as far as the next breakpoint or bend in its costs.
struct PathPiece<'a> {
    clearing: Clearing<'a>,
    /// Where the firm stands, and where the piece ends, as distances from the clearing's place.
    here: f64,
    end: f64,
    /// The profit, and the most that the firm sells in any auction, from the clearing's place.
    profit: Quadratic,
    output: Affine,
    /// The greatest in size of the prices at which it sells.
    price: f64,
    /// What the rounding of its prices is worth through its sales. Where flat offers tie, it moves
    /// those a million times as far.
    at_ties: f64,
}

impl<'a> PathPiece<'a> {
    fn new(problem: &ResponseProblem, clearing: Clearing<'a>) -> Self {
        let (profit, output) = Default::default();
        let mut piece =
            Self { clearing, here: 0.0, end: 0.0, profit, output, price: 0.0, at_ties: 0.0 };
        piece.measure(problem);
        piece
    }

    fn measure(&mut self, problem: &ResponseProblem) {
        let ResponseProblem { nodal, firm, .. } = *problem;
        let auctions = nodal.program().auctions.len();
        let bend = nodal.next_bend(&self.clearing, auctions, firm, self.here);
        self.end = self.clearing.reach().min(bend);
        let inside = self.here + 0.5 * (self.end - self.here).min(nodal.program().scale);
        self.profit = problem.profit(&self.clearing, inside);
        let (at, to_quantity) = (&self.clearing, problem.market.demand_slope().recip());
        (self.output, self.price, self.at_ties) = Default::default();
        for auction in 0..auctions {
            let mut sold = Affine::default();
            for (unit, price, output) in at.sales(auction, nodal.owned(firm)) {
                let (price, output) = (price.at(self.here), output * to_quantity);
                let margin = price - nodal.true_cost(auction, unit).price_at(output.at(inside));
                let moved = 2.0 * f64::EPSILON * price * output.rate;
                self.price = self.price.max(price.abs());
                self.at_ties = self.at_ties.max((moved * margin).abs());
                sold = sold + output;
            }
            if sold.at(inside) >= self.output.at(inside) {
                self.output = sold;
            }
        }
    }

    /// Moves on by `distance`, and into the next piece if this one ends there. It returns how far
    /// the profit jumps. Profit is continuous, so that is all rounding.
    fn advance(&mut self, problem: &ResponseProblem, distance: f64) -> Option<f64> {
        if distance < self.end - self.here {
            self.here += distance;
            return Some(0.0);
        }
        let before = self.profit.at(self.end);
        self.here = self.end;
        if self.end == self.clearing.reach() {
            self.clearing.advance()?;
            self.here = 0.0;
        }
        self.measure(problem);
        Some((self.profit.at(self.here) - before).abs())
    }
}

/// A search along the prices of some of the firm's units.
struct Walk<'a, 'b> {
    problem: &'a ResponseProblem<'b>,
    scope: Scope,
    best: Found,
}

impl Walk<'_, '_> {
    /// Follows the path in one direction to its end, or to its first peak if the scope is local. It
    /// fails if rounding derails the path, or the user gives up.
    fn follow(&mut self, paths: Vec<Clearing>, direction: f64) -> Option<()> {
        let problem = self.problem;
        let mut pieces: Vec<PathPiece> =
            paths.into_iter().map(|path| PathPiece::new(problem, path)).collect();
        let (mut travelled, mut jump) = (0.0, 0.0);
        loop {
            let weighted =
                || problem.profiles.iter().map(|profile| profile.probability).zip(&pieces);
            let length =
                pieces.iter().map(|piece| piece.end - piece.here).fold(f64::INFINITY, f64::min);
            let profit: Quadratic =
                weighted().map(|(weight, walk)| walk.profit.from(walk.here) * weight).sum();
            let peak = Some(profit.peak(length)).filter(|distance| distance.is_finite())?;
            let output = weighted()
                .map(|(weight, walk)| weight * walk.output.at(walk.here + peak).abs())
                .sum();
            let allowance = problem.allowance(output);
            let error = weighted().map(|(weight, walk)| weight * walk.clearing.error()).sum();
            let most = Some(profit.at(peak)).filter(|value| value.is_finite())?;
            let rounding = |walk: &PathPiece| problem.rounding_at(&walk.clearing, walk.price);
            let at_price: f64 = weighted().map(|(weight, walk)| weight * rounding(walk)).sum();
            let at_ties: f64 = weighted().map(|(weight, walk)| weight * walk.at_ties).sum();
            let bound =
                most + allowance + at_price + at_ties + problem.allowance_for(error, output) + jump;
            self.best.bound = self.best.bound.max(bound);
            if most > self.best.profit + problem.tie(output).max(at_price) {
                self.best.profit = most;
                self.best.offer.intercept =
                    problem.present.intercept + direction * (travelled + peak);
            }
            let has_fallen = profit.at(length) < most - allowance;
            if length == f64::INFINITY || self.scope == Scope::Local && has_fallen {
                self.best.work += pieces.iter().map(|piece| piece.clearing.work()).sum::<usize>();
                return Some(());
            }
            (!problem.stop.load(Ordering::Relaxed)).then_some(())?;
            let jumps = pieces.iter_mut().zip(&problem.profiles).map(|(piece, profile)| {
                Some(profile.probability * piece.advance(problem, length)?)
            });
            // The rounding may have arisen on either side of the breakpoint.
            jump = jumps.sum::<Option<f64>>()?;
            self.best.bound = self.best.bound.max(bound + jump);
            travelled += length;
        }
    }
}

/// The best rise in the prices of the firm's units for which `is_moved` holds, as a rise in its
/// `a`. Among equals it is the nearest.
pub(crate) fn best_rise<'a>(
    problem: &ResponseProblem<'a>,
    is_moved: &dyn Fn(usize) -> bool,
    scope: Scope,
) -> Found {
    let profit = problem.present_profit();
    let mut walk = Walk {
        problem,
        scope,
        best: Found { profit, bound: profit, ..Found::nothing(problem.present) },
    };
    let steered = |profile: &ClearedProfile<'a>| {
        profile.clearing.steered(problem.firm, is_moved).map(<(_, _)>::from)
    };
    let paths: Option<(Vec<_>, Vec<_>)> = problem.profiles.iter().map(steered).collect();
    let ends = paths.map(|(up, down)| [walk.follow(up, 1.0), walk.follow(down, -1.0)]);
    let is_whole = scope != Scope::Local && ends == Some([Some(()); 2]);
    Found { bound: if is_whole { walk.best.bound } else { f64::INFINITY }, ..walk.best }
}

/// The firm's best offer with its present slopes.
pub(crate) fn best_intercept(problem: &ResponseProblem, scope: Scope) -> Found {
    let found = best_rise(problem, &|_| true, scope);
    let is_sharp = found.bound - found.profit <= 4.0 * problem.allowance(problem.usual_output());
    if scope == Scope::Local || is_sharp {
        return found;
    }
    // The path was derailed or lost digits, so its best offer counts only for what a clearing gives
    // it.
    problem.confirmed(found)
}

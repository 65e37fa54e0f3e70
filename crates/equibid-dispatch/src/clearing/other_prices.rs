//! Whether other prices clear an auction as well.

use clarabel::{
    algebra::CscMatrix,
    solver::{DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, ZeroConeT},
};

use super::Clearing;
use crate::{
    dependence::{at_ends, has_redundant_lines},
    limits::Side,
};

/// A multiplier below this share of the prices leaves them no room to move.
const NO_ROOM: f64 = 1e-9;
/// The linear program finds a move in prices of about 1 if there is any. One below this is its
/// inaccuracy.
const NO_MOVE: f64 = 1e-5;

/// The greatest value of `objective·z`, where `z` is in the unit box, the `zero` rows times it are
/// 0, and the `not_positive` ones are at most 0.
fn maximum(objective: &[f64], zero: &[Vec<f64>], not_positive: &[Vec<f64>]) -> Option<f64> {
    let count = objective.len();
    let face = |(axis, sign)| (0..count).map(|own| f64::from(own == axis) * sign).collect();
    let faces: Vec<Vec<f64>> =
        (0..count).flat_map(|axis| [(axis, 1.0), (axis, -1.0)]).map(face).collect();
    let rows = CscMatrix::from(zero.iter().chain(not_positive).chain(&faces));
    let mut sides = vec![0.0; zero.len() + not_positive.len()];
    sides.resize(rows.m, 1.0);
    let cost: Vec<f64> = objective.iter().map(|weight| -weight).collect();
    let cones = [ZeroConeT(zero.len()), NonnegativeConeT(rows.m - zero.len())];
    let (linear, settings) = (CscMatrix::zeros((count, count)), DefaultSettings::default());
    let settings = DefaultSettings { verbose: false, ..settings };
    let mut solver = DefaultSolver::new(&linear, &cost, &rows, &sides, &cones, settings).ok()?;
    solver.solve();
    Some(-solver.solution.obj_val)
}

impl Clearing<'_> {
    /// Whether some auction would clear at other prices too, with the same dispatch.
    pub fn has_other_prices(&self) -> bool {
        (0..self.regimes.len()).any(|auction| self.has_other_prices_in(auction))
    }

    /// The price at bus 0 and the shadow price of each full line may change, so long as no unit
    /// inside its range sees its price move, and no multiplier of 0 takes the wrong sign. A linear
    /// program seeks such a change that moves a weighted sum of the prices. The weights are
    /// incommensurable, so that no move is hidden in that sum.
    fn has_other_prices_in(&self, auction: usize) -> bool {
        let (program, regime) = (self.program, &self.regimes[auction]);
        let (units, values) = (program.units.len(), regime.values());
        let ranges: Vec<_> =
            (0..program.limits()).map(|limit| regime.limits.range(limit)).collect();
        let mut sides: Vec<Side> = regime.sides.iter().map(|side| side.bound()).collect();
        at_ends(program, (&regime.sides, &ranges), values).for_each(|own| sides[own.0] = own.1);
        if sides[..units].contains(&Side::Free)
            && !has_redundant_lines(program, regime.limits, &sides)
        {
            return false;
        }
        let full: Vec<usize> = (units..sides.len()).filter(|&line| sides[line].binds()).collect();
        let price = |bus: usize| -> Vec<f64> {
            let falls = full.iter().map(|line| -program.grid.shift_factors(line - units)[bus]);
            [1.0].into_iter().chain(falls).collect()
        };
        let multiplier = |limit: usize| match program.units.get(limit) {
            Some(unit) => price(unit.bus),
            None => [0.0].into_iter().chain(full.iter().map(|&l| f64::from(l == limit))).collect(),
        };
        let (mut zero, mut not_positive) = (Vec::new(), Vec::new());
        let least = NO_ROOM * program.size_of_prices(values);
        for limit in (0..units).chain(full.iter().copied()) {
            let has_room = regime.sides[limit].binds() && values[limit].abs() > least;
            match sides[limit] {
                _ if has_room || ranges[limit].0 == ranges[limit].1 => {}
                Side::Lower => not_positive.push(multiplier(limit)),
                Side::Upper => not_positive.push(multiplier(limit).iter().map(|r| -r).collect()),
                _ => zero.push(multiplier(limit)),
            }
        }
        [1.0, -1.0].into_iter().any(|sign| {
            let mut objective = vec![0.0; 1 + full.len()];
            for bus in 0..program.grid.buses() {
                let weight = sign * (2.0 + (bus as f64).sin());
                crate::terms::add(&mut objective, &price(bus), weight);
            }
            maximum(&objective, &zero, &not_positive).is_none_or(|most| most > NO_MOVE)
        })
    }
}

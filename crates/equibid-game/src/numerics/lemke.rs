//! An equilibrium of a game whose payoffs are sums over pairs of players, by Lemke's algorithm.
//!
//! With costs A above 0, weights x and values v, it solves `A·x − v ≥ 0 ⊥ x` and `Σx − 1 ≥ 0 ⊥ v`.
//! The path starts with everyone's best answer to a prior, and so tends to end near that.

use std::collections::HashSet;

/// `costs[k][l]` is what strategy l adds to the cost of strategy k, and `owners` has the player of
/// each, in rising order from 0. Numbers below `rounding` are none. Returns a weight for each
/// strategy, unless rounding derails the path.
pub(crate) fn solve(
    costs: &[Vec<f64>],
    owners: &[usize],
    prior: &[f64],
    rounding: f64,
) -> Option<Vec<f64>> {
    let strategies = owners.len();
    let size = strategies + owners.last()? + 1;
    // The columns are the slacks, their complements, the artificial variable, and the right-hand
    // side.
    let artificial = 2 * size;
    let right = artificial + 1;
    let mut rows = vec![vec![0.0; right + 1]; size];
    for (index, row) in rows.iter_mut().enumerate() {
        row[index] = 1.0;
        // The right-hand sides differ from row to row, so that no two ratios tie.
        row[right] = rounding * (1.0 + index as f64).sqrt();
        if let Some(own) = costs.get(index) {
            row[size..].iter_mut().zip(own).for_each(|(entry, cost)| *entry = -cost);
            row[size + strategies + owners[index]] = 1.0;
            row[artificial] =
                -own.iter().zip(prior).map(|(cost, weight)| cost * weight).sum::<f64>();
        } else {
            row[size..]
                .iter_mut()
                .zip(owners)
                .for_each(|(entry, &owner)| *entry = -f64::from(strategies + owner == index));
            row[artificial] = -1.0;
            row[right] -= 1.0;
        }
    }
    let mut basis: Vec<usize> = (0..size).collect();
    let mut entering = artificial;
    let mut at = strategies;
    // The path never returns to a basis, unless rounding has derailed it.
    let mut visited = HashSet::new();
    while visited.insert((basis.clone(), entering)) {
        pivot(&mut rows, at, entering);
        let leaving = std::mem::replace(&mut basis[at], entering);
        if leaving == artificial {
            let weight = |strategy| {
                basis
                    .iter()
                    .position(|&variable| variable == size + strategy)
                    .map_or(0.0, |row| rows[row][right].max(0.0))
            };
            return Some((0..strategies).map(weight).collect());
        }
        entering = (leaving + size) % artificial;
        let ratio = |row: usize| rows[row][right] / rows[row][entering];
        at = (0..size)
            .filter(|&row| rows[row][entering] > rounding)
            .min_by(|&l, &r| ratio(l).total_cmp(&ratio(r)))?;
    }
    None
}

fn pivot(rows: &mut [Vec<f64>], at: usize, column: usize) {
    let unit: Vec<f64> = rows[at].iter().map(|entry| entry / rows[at][column]).collect();
    for row in rows.iter_mut() {
        let share = row[column];
        row.iter_mut().zip(&unit).for_each(|(entry, part)| *entry -= share * part);
    }
    rows[at] = unit;
}

#[cfg(test)]
mod tests {
    use equibid_testkit::random::Draw;

    #[test]
    fn no_strategy_with_weight_costs_more_than_another_of_its_player() {
        let mut draw = Draw::new(1);
        for _ in 0..500 {
            let players = draw.count(2, 4);
            let owners: Vec<usize> =
                (0..players).flat_map(|player| vec![player; draw.count(1, 5)]).collect();
            let mut cost =
                |one: usize, other: usize| if one == other { 1.0 } else { draw.between(1.0, 2.0) };
            let costs: Vec<Vec<f64>> = owners
                .iter()
                .map(|&one| owners.iter().map(|&other| cost(one, other)).collect())
                .collect();
            let weights = super::solve(&costs, &owners, &vec![0.3; owners.len()], 1e-13).unwrap();
            let total = |strategy: usize| {
                costs[strategy].iter().zip(&weights).map(|(l, r)| l * r).sum::<f64>()
            };
            for player in 0..players {
                let own = || (0..owners.len()).filter(|&strategy| owners[strategy] == player);
                let least = own().map(total).fold(f64::INFINITY, f64::min);
                assert!((own().map(|strategy| weights[strategy]).sum::<f64>() - 1.0).abs() < 1e-9);
                assert!(own().all(|strategy| weights[strategy] * (total(strategy) - least) < 1e-9));
            }
        }
    }
}

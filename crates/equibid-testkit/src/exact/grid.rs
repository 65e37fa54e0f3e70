//! The lines of a network, and the prices that they allow.

use dashu_ratio::RBig;
use equibid_market::Case;

use super::{
    number::{Number, dot, greatest, solve_equations, sum},
    program::{Constraint, Program},
};

/// A line that has a limit.
pub(super) struct LimitedLine<N> {
    pub limit: N,
    /// By bus, its flow when a unit enters there and leaves at the first bus.
    pub factors: Vec<N>,
}

/// The prices at a bus at which everyone there is content with the dispatch.
#[derive(Clone)]
pub(super) struct PriceRange<N> {
    pub least: Option<N>,
    pub most: Option<N>,
}

/// The place of a bus in a case. A case without buses has one.
pub(super) fn place(case: &Case, name: Option<&String>) -> usize {
    name.map_or(0, |name| case.buses.iter().position(|bus| bus.name == *name).expect("a bus"))
}

/// The lines that have a limit. Their factors are worked out exactly in either arithmetic, so that
/// those that are equal stay equal.
pub(super) fn limited_lines<N: Number>(case: &Case) -> Vec<LimitedLine<N>> {
    let buses = case.buses.len().max(1);
    let ends = |line: &equibid_market::network::Line| {
        (place(case, Some(&line.from_bus)), place(case, Some(&line.to_bus)))
    };
    let mut susceptances = vec![vec![RBig::ZERO; buses + 1]; buses];
    for line in &case.lines {
        let ((from, to), susceptance) = (ends(line), RBig::ONE / RBig::of(line.reactance));
        for (one, other) in [(from, to), (to, from)] {
            susceptances[one][one] += &susceptance;
            susceptances[one][other] -= &susceptance;
        }
    }
    // The first bus has the angle 0, and takes up the balance.
    susceptances[0].fill(RBig::ZERO);
    susceptances[0][0] = RBig::ONE;
    let angles = |entry: usize| {
        let mut rows = susceptances.clone();
        rows[entry][buses] = if entry == 0 { RBig::ZERO } else { RBig::ONE };
        solve_equations(rows).expect("reactances that determine the flows")
    };
    let angles: Vec<Vec<RBig>> = (0..buses).map(angles).collect();
    let limited = case.lines.iter().filter_map(|line| {
        let ((from, to), reactance) = (ends(line), RBig::of(line.reactance));
        let flow = |angles: &Vec<RBig>| N::nearest(&((&angles[from] - &angles[to]) / &reactance));
        Some(LimitedLine { limit: N::of(line.limit?), factors: angles.iter().map(flow).collect() })
    });
    limited.collect()
}

/// Of the prices that lie in each bus's range, those whose shadow prices have the least sum of
/// squares, and of those the lowest.
///
/// A bus's price is `p_k = λ − Σ μ_l·factor_lk`, where μ_l is 0 unless line l is full, and then has
/// the sign of its flow. Some λ fits all the ranges just when `p_i − p_j ≥ least_i − most_j` for
/// every two buses, which leaves a strictly convex program in μ alone.
pub(super) fn prices<N: Number>(
    lines: &[LimitedLine<N>],
    injections: &[N],
    ranges: &[PriceRange<N>],
) -> Option<Vec<N>> {
    let (mut full, mut constraints) = (Vec::new(), Vec::new());
    for line in lines {
        let flow = dot(&line.factors, injections);
        let has_room = |flow: N| (line.limit.clone() - &flow).is_above_zero();
        let sign = match (has_room(flow.clone()), has_room(-flow)) {
            (true, true) => continue,
            (true, false) => Some(1.0),
            (false, true) => Some(-1.0),
            (false, false) => None,
        };
        constraints
            .extend(sign.map(|sign| Constraint::at_most([(full.len(), N::of(sign))], N::ZERO)));
        full.push(line);
    }
    for (i, one) in ranges.iter().enumerate() {
        for (j, other) in ranges.iter().enumerate() {
            if let (Some(least), Some(most)) = (&one.least, &other.most) {
                let apart = full.iter().map(|line| line.factors[i].clone() - &line.factors[j]);
                constraints.push(Constraint::at_most(apart.enumerate(), most.clone() - least));
            }
        }
    }
    let linear = vec![N::ZERO; full.len()];
    let mut hessian = vec![linear.clone(); full.len()];
    hessian.iter_mut().enumerate().for_each(|(index, row)| row[index] = N::of(1.0));
    let program = Program { hessian: &hessian, linear: &linear, constraints: &constraints };
    let shadow_prices = program.solve(&mut Vec::new())?.x;
    let congestion = |bus: usize| {
        sum(full.iter().zip(&shadow_prices).map(|(line, mu)| line.factors[bus].clone() * mu))
    };
    let floors = ranges.iter().enumerate();
    let lambda =
        greatest(floors.filter_map(|(bus, range)| Some(congestion(bus) + range.least.as_ref()?)))?;
    Some((0..ranges.len()).map(|bus| lambda.clone() - &congestion(bus)).collect())
}

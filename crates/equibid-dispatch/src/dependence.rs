//! Limits that depend on each other, and the prices that are then taken.
//!
//! Each limit is a linear function of the outputs that are free. If the binding lines' flows and
//! the balance are linearly dependent, many prices clear the auction, and the rule is to take those
//! whose shadow prices μ have the least sum of squares. They are the prices of a market in which
//! each line may carry ε·μ more than its limit, as ε falls to 0.
//!
//! A limit that does not bind may depend on those that do, and stand exactly at its end. It is then
//! **pinned**. In that market it is beyond its end by ε·Σ c·μ, where c are the weights with which
//! the binding flows make it. So Σ c·μ is its figure, and it must bind once that is positive.
//!
//! Dependence is judged on the shift factors and the limits alone. The offers play no part, so the
//! judgement is the same at every offer, however flat or steep.

use crate::{
    dense::dot,
    kkt::{Kkt, Wanted},
    limits::{Limits, Side},
    program::Program,
    terms::add,
};

/// Shift factors that are this near to a combination of others depend on those.
const DEPENDENT: f64 = 1e-10;
/// Limits coincide if they differ by less than this share of the limits and capacities that bind.
const COINCIDENT: f64 = 1e-12;
/// A figure that is within this share of the prices of its end is worth testing for dependence.
const NEAR_END: f64 = 1e-9;

/// A function of the free outputs, as a weight for the balance and one for each independent line.
type Weights = Vec<f64>;

/// The balance and the binding lines of a regime, as functions of its free outputs.
struct Span<'a> {
    program: &'a Program,
    /// The units that do not bind, and the others with their outputs.
    free: Vec<usize>,
    held: Vec<(usize, f64)>,
    /// The binding lines that depend on none before them, each by its limit and with its flow.
    independent: Vec<(usize, f64)>,
    /// The other binding lines.
    redundant: Vec<(usize, Weights)>,
    /// An orthonormal basis of the span, by Gram and Schmidt's method.
    basis: Vec<(Vec<f64>, Weights)>,
}

impl<'a> Span<'a> {
    fn new(program: &'a Program, limits: &Limits, sides: &[Side]) -> Self {
        let (units, end) = (program.units.len(), |limit: usize| limits.end(limit, sides[limit]));
        let binding = |limit: usize| Some((limit, end(limit).filter(|_| sides[limit].binds())?));
        let free: Vec<usize> = (0..units).filter(|&unit| !sides[unit].binds()).collect();
        let weight = (free.len() as f64).sqrt().recip();
        let mut span = Self {
            program,
            basis: vec![(vec![weight; free.len()], vec![weight])],
            free,
            held: (0..units).filter_map(binding).collect(),
            independent: Vec::new(),
            redundant: Vec::new(),
        };
        for (limit, flow) in (units..sides.len()).filter_map(binding) {
            let (rest, weights) = span.project(limit);
            let length = dot(&rest, &rest).sqrt();
            if length <= DEPENDENT {
                span.redundant.push((limit, weights));
                continue;
            }
            let weights = weights.iter().map(|weight| -weight).chain([1.0]);
            let weights = weights.map(|weight| weight / length).collect();
            span.basis.push((rest.iter().map(|entry| entry / length).collect(), weights));
            span.independent.push((limit, flow));
        }
        span
    }

    /// The rise in a limit's output or flow with a unit's output.
    fn factor(&self, limit: usize, unit: usize) -> f64 {
        let Program { units, grid, .. } = self.program;
        match limit.checked_sub(units.len()) {
            Some(line) => grid.shift_factors(line)[units[unit].bus],
            None => f64::from(limit == unit),
        }
    }

    /// The part of a limit that is outside the span, and the weights of the part within it. The
    /// second pass removes the rounding of the first.
    fn project(&self, limit: usize) -> (Vec<f64>, Weights) {
        let mut rest: Vec<f64> = self.free.iter().map(|&unit| self.factor(limit, unit)).collect();
        let mut weights = vec![0.0; self.basis.len()];
        for (vector, own) in self.basis.iter().chain(&self.basis) {
            let part = dot(&rest, vector);
            add(&mut rest, vector, -part);
            add(&mut weights, own, part);
        }
        (rest, weights)
    }

    /// A limit's weights, if it depends on those that bind.
    fn weights(&self, limit: usize) -> Option<Weights> {
        let (rest, weights) = self.project(limit);
        (dot(&rest, &rest).sqrt() <= DEPENDENT).then_some(weights)
    }

    /// How far the output or flow of a limit with these weights is above `end`. It is exactly 0 if
    /// they coincide.
    fn excess(&self, limit: usize, weights: &[f64], end: f64) -> f64 {
        let lines = || self.independent.iter().zip(&weights[1..]);
        let of_held = self.held.iter().map(|&(unit, output)| {
            let explained = lines().map(|(&(line, _), weight)| weight * self.factor(line, unit));
            (self.factor(limit, unit) - weights[0] - explained.sum::<f64>()) * output
        });
        let value: f64 = lines().map(|((_, flow), weight)| weight * flow).chain(of_held).sum();
        let size: f64 = self.held.iter().chain(&self.independent).map(|own| own.1.abs()).sum();
        if (value - end).abs() <= COINCIDENT * size { 0.0 } else { value - end }
    }

    /// Σ c·μ in a list of figures.
    fn weighted_shadow_prices(&self, weights: &[f64], figures: &[f64]) -> f64 {
        let lines = self.independent.iter().zip(&weights[1..]);
        lines.map(|(&(line, _), weight)| weight * figures[line]).sum()
    }

    /// The change in an auction's figures with a redundant line's shadow price, where those of the
    /// independent lines make up for it. No free unit's price moves.
    fn price_change(&self, redundant: usize, weights: &[f64]) -> Vec<f64> {
        let program = self.program;
        let mut change = vec![0.0; program.figures()];
        let prices = program.price_index(0)..program.total_index(0);
        change[prices.clone()].fill(weights[0]);
        let others = self.independent.iter().zip(&weights[1..]).map(|(own, &by)| (own.0, -by));
        for (line, by) in others.chain([(redundant, 1.0)]) {
            change[line] = by;
            let factors = program.grid.shift_factors(line - program.units.len());
            add(&mut change[prices.clone()], factors, -by);
        }
        for &unit in &self.free {
            change[program.price_index(program.units[unit].bus)] = 0.0;
        }
        for &(unit, _) in &self.held {
            change[unit] = change[program.price_index(program.units[unit].bus)];
        }
        change
    }

    /// Moves the prices of each list to those whose shadow prices have the least sum of squares.
    fn least_squares(&self, lists: &mut [f64]) {
        let lines = self.program.units.len()..self.program.limits();
        let remove = |figures: &mut [f64], change: &[f64]| {
            let own = &change[lines.clone()];
            add(figures, change, -dot(&figures[lines.clone()], own) / dot(own, own));
        };
        let mut orthogonal: Vec<Vec<f64>> = Vec::new();
        for (line, weights) in &self.redundant {
            let mut change = self.price_change(*line, weights);
            orthogonal.iter().for_each(|earlier| remove(&mut change, earlier));
            orthogonal.push(change);
        }
        for figures in lists.chunks_exact_mut(self.program.figures()) {
            self.redundant.iter().for_each(|&(line, _)| figures[line] = 0.0);
            orthogonal.iter().for_each(|change| remove(figures, change));
        }
    }
}

/// Whether the binding lines of a regime depend on each other, or on the balance.
pub(crate) fn has_redundant_lines(program: &Program, limits: &Limits, sides: &[Side]) -> bool {
    program.is_congested(sides) && !Span::new(program, limits, sides).redundant.is_empty()
}

/// Sets free each line whose flow is fixed by the held units alone, unless its limit is 0. It has
/// no shadow price, so the regime's figures are the same either way.
pub(crate) fn free_idle_lines(program: &Program, limits: &Limits, sides: &mut [Side]) {
    let span = program.is_congested(sides).then(|| Span::new(program, limits, sides));
    for (line, weights) in span.into_iter().flat_map(|span| span.redundant) {
        let is_idle = weights[1..].iter().all(|weight| weight.abs() <= DEPENDENT);
        if is_idle && limits.range(line).1 > 0.0 {
            sides[line] = Side::Free;
        }
    }
}

/// [`Kkt::solve`] for a regime whose binding lines may depend on each other. It also says whether
/// they do. It fails if their limits contradict each other, so that the regime never holds.
pub(crate) fn solve<'t>(
    kkt: &mut Kkt,
    limits: &Limits,
    sides: &[Side],
    wanted: impl Fn(usize) -> Wanted<'t>,
    lists: &mut [f64],
) -> Option<(usize, bool)> {
    let program = kkt.program;
    let span = program.is_congested(sides).then(|| Span::new(program, limits, sides));
    let Some(span) = span.filter(|span| !span.redundant.is_empty()) else {
        return Some((kkt.solve(limits, sides, wanted, lists)?, false));
    };
    let mut independent = sides.to_vec();
    for (line, weights) in &span.redundant {
        let flow = limits.end(*line, sides[*line])?;
        (span.excess(*line, weights, flow) == 0.0).then_some(())?;
        independent[*line] = Side::Free;
    }
    let work = kkt.solve(limits, &independent, wanted, lists)?;
    span.least_squares(lists);
    Some((work + span.redundant.len() * lists.len(), true))
}

/// The free limits whose figures stand at an end of their `ranges`, each with the side there.
pub(crate) fn at_ends<'a>(
    program: &Program,
    (sides, ranges): (&'a [Side], &'a [(f64, f64)]),
    values: &'a [f64],
) -> impl Iterator<Item = (usize, Side)> + use<'a> {
    let near = NEAR_END * program.size_of_prices(values);
    let figures = sides.iter().zip(ranges).zip(values).enumerate();
    figures.filter_map(move |(limit, ((&side, &(lower, upper)), value))| {
        let is_lower = (value - lower).abs() <= near;
        let is_at_end = (is_lower | ((value - upper).abs() <= near)) && side == Side::Free;
        is_at_end.then_some((limit, if is_lower { Side::Lower } else { Side::Upper }))
    })
}

/// Pins those of some limits at their ends that depend on the binding ones, and gives them their
/// figures. It returns false if one is beyond its end instead, so that the regime never holds.
pub(crate) fn pin(
    program: &Program,
    limits: &Limits,
    sides: &mut [Side],
    at_ends: &[(usize, Side)],
    lists: &mut [f64],
) -> bool {
    let (span, mut may_hold) = (Span::new(program, limits, sides), true);
    for &(limit, side) in at_ends {
        let Some((weights, end)) = span.weights(limit).zip(limits.end(limit, side)) else {
            continue;
        };
        let (excess, is_upper) = (span.excess(limit, &weights, end), side == Side::Upper);
        if excess != 0.0 {
            may_hold &= (excess < 0.0) == is_upper;
            continue;
        }
        sides[limit] = if is_upper { Side::PinnedUpper } else { Side::PinnedLower };
        for figures in lists.chunks_exact_mut(program.figures()) {
            figures[limit] = span.weighted_shadow_prices(&weights, figures);
        }
    }
    may_hold
}

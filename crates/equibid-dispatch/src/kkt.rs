//! The conditions of optimality of one auction, once it is known which limits bind.
//!
//! The unknowns z are the price at bus 0, the shadow price of each binding line, and the mark-up of
//! each seller with several units. A unit is paid `g·z`, where g holds 1, its bus's shift factors
//! with their sign changed, and −1 for its seller. A free unit sells where that meets its marginal
//! cost, and `Σ g·x` gives the balance, the binding flows and the sellers' outputs. So the system
//! is symmetric, and has only as many rows as there are binding lines and such sellers.

use nalgebra::{DMatrix, DVector, Dyn, LU};

use crate::program::{Markup, Program, Unit};

/// A free unit flatter than this keeps its output as an unknown. Dividing by its slope would turn the
/// rounding of a price into a visible error in the balance.
const FLAT: f64 = 1e-2;

/// Where a unit's output, or a line's flow, stands in its range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Lower,
    Free,
    Upper,
}

/// The linear terms of an auction, or a change in them.
#[derive(Clone, Debug)]
pub(crate) struct Terms {
    /// The intercept of each unit's marginal cost.
    pub units: Vec<f64>,
    /// The intercept of each seller's mark-up.
    pub sellers: Vec<f64>,
}

impl Terms {
    pub fn zero(program: &Program) -> Self {
        Self { units: vec![0.0; program.units.len()], sellers: vec![0.0; program.sellers.len()] }
    }
}

/// Whether a solution is wanted, or only its change with the terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Solution,
    Change,
}

/// How a unit enters the system.
#[derive(Clone, Copy)]
struct Entry {
    /// Its slope, with its seller's if that has no other unit.
    slope: f64,
    /// The seller whose intercept adds to its own.
    sole_seller: Option<usize>,
    /// The row of its seller's mark-up.
    markup: Option<usize>,
    /// The row of its own output.
    output: Option<usize>,
}

/// The factorised system.
pub(crate) struct Kkt<'a> {
    program: &'a Program,
    markups: &'a [Markup],
    sides: &'a [Side],
    /// Each binding line's place among the limits, and its shift factors.
    binding: Vec<(usize, &'a [f64])>,
    entries: Vec<Entry>,
    matrix: DMatrix<f64>,
    factors: LU<f64, Dyn, Dyn>,
}

impl<'a> Kkt<'a> {
    pub fn new(program: &'a Program, markups: &'a [Markup], sides: &'a [Side]) -> Self {
        let units = program.units.len();
        let binding: Vec<_> = (units..sides.len())
            .filter(|&limit| sides[limit] != Side::Free)
            .map(|limit| (limit, program.grid.shift_factors(limit - units)))
            .collect();
        let entry = |slope| Entry { slope, sole_seller: None, markup: None, output: None };
        let mut entries: Vec<_> = program.units.iter().map(|unit| entry(unit.slope)).collect();
        let mut diagonal = vec![0.0; 1 + binding.len()];
        for (seller, own) in program.sellers.iter().enumerate() {
            let slope = markups[seller].spot_slope();
            if own.len() > 1 && slope > 0.0 {
                entries[own.clone()].iter_mut().for_each(|own| own.markup = Some(diagonal.len()));
                diagonal.push(1.0 / slope);
            } else {
                for entry in &mut entries[own.clone()] {
                    entry.sole_seller = Some(seller);
                    entry.slope += slope;
                }
            }
        }
        for (entry, side) in entries.iter_mut().zip(sides) {
            if *side == Side::Free && entry.slope < FLAT {
                entry.output = Some(diagonal.len());
                diagonal.push(-entry.slope);
            }
        }
        let size = diagonal.len();
        let mut matrix = DMatrix::from_diagonal(&DVector::from_vec(diagonal));
        let mut g = Vec::with_capacity(binding.len() + 2);
        for (unit, entry) in entries.iter().enumerate().filter(|own| sides[own.0] == Side::Free) {
            g.clear();
            g.extend(weights(&binding, program.units[unit].bus, entry));
            for &(column, weight) in &g {
                if let Some(own) = entry.output {
                    matrix[(own, column)] = weight;
                    matrix[(column, own)] = weight;
                } else {
                    let cells = &mut matrix.as_mut_slice()[column * size..][..size];
                    let share = weight / entry.slope;
                    g.iter().for_each(|&(row, other)| cells[row] += share * other);
                }
            }
        }
        Self { program, markups, sides, binding, entries, factors: matrix.clone().lu(), matrix }
    }

    /// About how many multiplications it took.
    pub fn work(&self) -> usize {
        self.entries.len() * (1 + self.binding.len()).pow(2) + self.matrix.nrows().pow(3) / 3
    }

    /// The end of its range at which a limit binds, or 0 if only a change is wanted.
    fn held(&self, limit: usize, wanted: Wanted) -> f64 {
        match (wanted, self.sides[limit]) {
            (Wanted::Change, _) | (_, Side::Free) => 0.0,
            (Wanted::Solution, Side::Lower) => self.program.range(limit).0,
            (Wanted::Solution, Side::Upper) => self.program.range(limit).1,
        }
    }

    fn intercept(&self, terms: &Terms, unit: usize) -> f64 {
        terms.units[unit] + self.entries[unit].sole_seller.map_or(0.0, |own| terms.sellers[own])
    }

    /// The unknowns, unless the system is singular.
    fn unknowns(&self, terms: &Terms, wanted: Wanted) -> Option<DVector<f64>> {
        let mut z = DVector::zeros(self.matrix.nrows());
        for (row, &(limit, _)) in self.binding.iter().enumerate() {
            z[1 + row] = -self.held(limit, wanted);
        }
        for (seller, own) in self.program.sellers.iter().enumerate() {
            if let Some(row) = self.entries[own.clone()].first().and_then(|entry| entry.markup) {
                z[row] = terms.sellers[seller] / self.markups[seller].spot_slope();
            }
        }
        for (unit, entry) in self.entries.iter().enumerate() {
            let known = match (self.sides[unit], entry.output) {
                (_, Some(row)) => {
                    z[row] = self.intercept(terms, unit);
                    0.0
                }
                (Side::Free, None) => -self.intercept(terms, unit) / entry.slope,
                (Side::Lower | Side::Upper, None) => self.held(unit, wanted),
            };
            if known != 0.0 {
                let g = weights(&self.binding, self.program.units[unit].bus, entry);
                g.for_each(|(row, weight)| z[row] -= weight * known);
            }
        }
        // Flat units make the entries very unlike in size. One step of iterative refinement makes each
        // row hold to rounding all the same.
        let mut residual = z.clone();
        self.factors.solve_mut(&mut z).then_some(())?;
        residual.gemv(-1.0, &self.matrix, &z, 1.0);
        self.factors.solve_mut(&mut residual);
        z += residual;
        z.iter().all(|own| own.is_finite()).then_some(z)
    }

    /// The auction's figures, in one list. For each limit it has the output or flow if that is free,
    /// and otherwise the gain from one unit more. Each bus's price follows, then each seller's
    /// output, and then its mark-up.
    pub fn solve(&self, terms: &Terms, wanted: Wanted) -> Option<Vec<f64>> {
        let program = self.program;
        let z = self.unknowns(terms, wanted)?;
        let buses = program.grid.buses();
        let mut figures = vec![0.0; program.limits() + buses + 2 * program.sellers.len()];
        let (limits, rest) = figures.split_at_mut(program.limits());
        let (prices, rest) = rest.split_at_mut(buses);
        let (totals, markups) = rest.split_at_mut(program.sellers.len());
        prices.fill(z[0]);
        for (row, (_, factors)) in self.binding.iter().enumerate() {
            prices.iter_mut().zip(*factors).for_each(|(price, own)| *price -= own * z[1 + row]);
        }
        let mut injections = vec![0.0; buses];
        let mut dispatch = |unit: usize| {
            let (entry, bus) = (&self.entries[unit], program.units[unit].bus);
            let margin =
                prices[bus] - self.intercept(terms, unit) - entry.markup.map_or(0.0, |row| z[row]);
            let output = if self.sides[unit] == Side::Free {
                limits[unit] = entry.output.map_or_else(|| margin / entry.slope, |row| z[row]);
                limits[unit]
            } else {
                let held = self.held(unit, wanted);
                limits[unit] = margin - entry.slope * held;
                held
            };
            injections[bus] += output;
            output
        };
        for (total, own) in totals.iter_mut().zip(&program.sellers) {
            *total = own.clone().map(&mut dispatch).sum();
        }
        for unit in program.demand() {
            dispatch(unit);
        }
        // A steep offer's intercept and slope nearly cancel, so a free unit's mark-up is read off its price.
        for (seller, (markup, own)) in markups.iter_mut().zip(&program.sellers).enumerate() {
            let Unit { bus, slope, .. } = program.units[own.start];
            *markup = match self.entries[own.start].markup {
                Some(row) => z[row],
                None if own.len() == 1 && self.sides[own.start] == Side::Free => {
                    prices[bus] - terms.units[own.start] - slope * totals[seller]
                }
                None => terms.sellers[seller] + self.markups[seller].spot_slope() * totals[seller],
            };
        }
        let lines = limits[program.units.len()..].iter_mut();
        lines.zip(program.grid.flows(&mut injections)).for_each(|(own, flow)| *own = flow);
        for (row, &(limit, _)) in self.binding.iter().enumerate() {
            limits[limit] = z[1 + row];
        }
        Some(figures)
    }
}

/// The entries of a unit's g, each with its row.
fn weights<'a>(
    binding: &'a [(usize, &'a [f64])],
    bus: usize,
    entry: &Entry,
) -> impl Iterator<Item = (usize, f64)> + use<'a> {
    let lines = binding.iter().zip(1..).map(move |((_, factors), row)| (row, -factors[bus]));
    [(0, 1.0)].into_iter().chain(lines).chain(entry.markup.map(|row| (row, -1.0)))
}

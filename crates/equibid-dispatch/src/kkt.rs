//! The conditions of optimality of one auction, once it is known which limits bind.
//!
//! The unknowns z are the price at bus 0, the mark-up of each seller with several units, and the
//! shadow price of each binding line. A unit is paid `g·z`, where g holds 1, −1 for its seller, and
//! its bus's shift factors with their sign changed. A free unit sells where that meets its marginal
//! cost, and `Σ g·x` gives the balance, the sellers' outputs and the binding flows. So the system
//! is symmetric, and has only as many rows as there are such sellers and binding lines.

use nalgebra::{DMatrix, DVectorView, DVectorViewMut, Dyn, LU};

use crate::{
    program::{Markup, Program, Side, Unit},
    terms::{Terms, add},
};

/// A free unit flatter than this keeps its output as an unknown. Dividing by its slope would turn
/// the rounding of a price into a visible error in the balance.
const FLAT: f64 = 1e-2;

/// Whether a solution is wanted, or only its change with the terms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Wanted {
    Solution,
    Change,
}

/// A unit, and where it enters the system.
#[derive(Clone, Copy, Debug)]
struct Placed {
    unit: usize,
    bus: usize,
    /// Demand has none.
    seller: Option<usize>,
    /// The row of its output, if it is free and flat.
    row: Option<usize>,
}

/// A binding line.
#[derive(Clone, Copy, Debug)]
struct BindingLine<'a> {
    /// Its place among the limits, and its row.
    limit: usize,
    row: usize,
    flow: f64,
    shift_factors: &'a [f64],
}

/// The system for some mark-ups. It is factorised for one regime after another, in the same memory.
#[derive(Clone, Debug)]
pub(crate) struct Kkt<'a> {
    program: &'a Program,
    /// Each seller's b + d, and the row of its mark-up if that is an unknown.
    sellers: Vec<(f64, Option<usize>)>,
    /// Each unit's slope, with its seller's where that has no row, and the inverse of that.
    slopes: Vec<(f64, f64)>,

    free: Vec<Placed>,
    /// The other units, with their outputs, unless those are 0.
    held: Vec<(Placed, f64)>,
    binding: Vec<BindingLine<'a>>,
    /// The matrix and its factors.
    system: Option<(DMatrix<f64>, LU<f64, Dyn, Dyn>)>,

    unknowns: Vec<f64>,
    residual: Vec<f64>,
    by_bus: [Vec<f64>; 2],
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    DVectorView::from(left).dot(&DVectorView::<f64>::from(right))
}

impl<'a> Kkt<'a> {
    pub fn new(program: &'a Program, markups: &[Markup]) -> Self {
        let mut slopes: Vec<_> = program.units.iter().map(|unit| (unit.slope, 0.0)).collect();
        let mut rows = 1..;
        let seller = |(units, markup): (&std::ops::Range<usize>, &Markup)| {
            let slope = markup.spot_slope();
            if units.len() > 1 && slope > 0.0 {
                return (slope, rows.next());
            }
            slopes[units.clone()].iter_mut().for_each(|unit| unit.0 += slope);
            (slope, None)
        };
        let sellers = program.sellers.iter().zip(markups).map(seller).collect();
        slopes.iter_mut().for_each(|(slope, inverse)| *inverse = slope.recip());
        Self {
            program,
            sellers,
            slopes,
            free: Vec::with_capacity(program.units.len()),
            held: Vec::new(),
            binding: Vec::new(),
            system: None,
            unknowns: Vec::new(),
            residual: Vec::new(),
            by_bus: [(); 2].map(|()| vec![0.0; program.grid.buses()]),
        }
    }

    /// The row of the mark-up that a unit's seller adds, if that is an unknown.
    fn markup_row(&self, unit: &Placed) -> Option<usize> {
        self.sellers[unit.seller?].1
    }

    /// Sorts the limits by their sides, and returns the number of rows.
    fn sort(&mut self, sides: &[Side]) -> usize {
        let program = self.program;
        let mut rows = 1 + self.sellers.iter().filter(|seller| seller.1.is_some()).count();
        let mut next_row = || {
            rows += 1;
            rows - 1
        };
        self.binding.clear();
        for (line, &side) in sides[program.units.len()..].iter().enumerate() {
            let limit = program.units.len() + line;
            if let Some(flow) = program.end(limit, side) {
                let shift_factors = program.grid.shift_factors(line);
                self.binding.push(BindingLine { limit, row: next_row(), flow, shift_factors });
            }
        }
        self.free.clear();
        self.held.clear();
        let owners = program.sellers.iter().cloned().zip((0..).map(Some));
        for (units, seller) in owners.chain([(program.demand(), None)]) {
            for unit in units {
                let placed = Placed { unit, bus: program.units[unit].bus, seller, row: None };
                match program.end(unit, sides[unit]) {
                    None if self.slopes[unit].0 < FLAT => {
                        self.free.push(Placed { row: Some(next_row()), ..placed });
                    }
                    None => self.free.push(placed),
                    Some(0.0) => {}
                    Some(output) => self.held.push((placed, output)),
                }
            }
        }
        rows
    }

    /// Takes up a regime. Returns about how many multiplications that took.
    pub fn factorise(&mut self, sides: &[Side]) -> usize {
        let size = self.sort(sides);
        // Only the lower triangle is filled at first, and the rows come in the order of z.
        let mut matrix = DMatrix::zeros(size, size);
        for &(slope, row) in &self.sellers {
            row.inspect(|&row| matrix[(row, row)] = slope.recip());
        }
        self.by_bus[0].fill(0.0);
        for unit in &self.free {
            let ((slope, inverse), markup) = (self.slopes[unit.unit], self.markup_row(unit));
            let lines = self.binding.iter().map(|line| (line.row, line.shift_factors[unit.bus]));
            if let Some(row) = unit.row {
                matrix[(row, 0)] = 1.0;
                markup.inspect(|&markup| matrix[(row, markup)] = -1.0);
                lines.for_each(|(line, factor)| matrix[(row, line)] = -factor);
                matrix[(row, row)] = -slope;
                continue;
            }
            self.by_bus[0][unit.bus] += inverse;
            if let Some(markup) = markup {
                matrix[(markup, 0)] -= inverse;
                matrix[(markup, markup)] += inverse;
                lines.for_each(|(line, factor)| matrix[(line, markup)] += factor * inverse);
            }
        }
        let [rises, weighted] = &mut self.by_bus;
        matrix[(0, 0)] = rises.iter().sum();
        for (count, line) in self.binding.iter().enumerate() {
            let products = rises.iter().zip(line.shift_factors).map(|(rise, factor)| rise * factor);
            weighted.iter_mut().zip(products).for_each(|(cell, product)| *cell = product);
            matrix[(line.row, 0)] = -dot(rises, line.shift_factors);
            for other in &self.binding[..=count] {
                matrix[(line.row, other.row)] = dot(weighted, other.shift_factors);
            }
        }
        matrix.fill_upper_triangle_with_lower_triangle();
        self.system = Some((matrix.clone(), matrix.lu()));
        self.slopes.len() * (1 + self.binding.len()).pow(2) + size.pow(3) / 3
    }

    /// The sellers' units that are free.
    pub fn free_to_sell(&self) -> impl Iterator<Item = usize> {
        self.free.iter().take_while(|unit| unit.seller.is_some()).map(|unit| unit.unit)
    }

    /// Sets the right-hand side, in place of the unknowns.
    fn state(&mut self, size: usize, terms: &Terms, wanted: Wanted) {
        let Self { sellers, unknowns: z, by_bus: [known, _], .. } = self;
        z.clear();
        z.resize(size, 0.0);
        known.fill(0.0);
        for (&(slope, row), intercept) in sellers.iter().zip(&terms.sellers) {
            row.inspect(|&row| z[row] = intercept / slope);
        }
        for unit in &self.free {
            let (intercept, markup) = match unit.seller.map(|seller| (seller, sellers[seller].1)) {
                Some((seller, None)) => (terms.units[unit.unit] + terms.sellers[seller], None),
                Some((_, markup)) => (terms.units[unit.unit], markup),
                None => (terms.units[unit.unit], None),
            };
            if let Some(row) = unit.row {
                z[row] = intercept;
            } else {
                let output = -intercept * self.slopes[unit.unit].1;
                known[unit.bus] += output;
                markup.inspect(|&row| z[row] += output);
            }
        }
        if wanted == Wanted::Solution {
            for &(unit, output) in &self.held {
                known[unit.bus] += output;
                unit.seller.and_then(|seller| sellers[seller].1).inspect(|&row| z[row] += output);
            }
            self.binding.iter().for_each(|line| z[line.row] = -line.flow);
        }
        z[0] = -known.iter().sum::<f64>();
        self.binding.iter().for_each(|line| z[line.row] += dot(known, line.shift_factors));
    }

    /// Finds the unknowns, unless the system is singular.
    fn find_unknowns(&mut self, terms: &Terms, wanted: Wanted) -> Option<()> {
        self.state(self.system.as_ref()?.0.nrows(), terms, wanted);
        let (matrix, factors) = self.system.as_ref()?;
        let solve = |side: &mut [f64]| factors.solve_mut(&mut DVectorViewMut::<f64>::from(side));
        // Flat units make the entries very unlike in size. One step of iterative refinement makes
        // each row hold to rounding all the same.
        self.residual.clone_from(&self.unknowns);
        solve(&mut self.unknowns).then_some(())?;
        let columns = matrix.as_slice().chunks_exact(matrix.nrows());
        columns.zip(&self.unknowns).for_each(|(column, z)| add(&mut self.residual, column, -z));
        solve(&mut self.residual);
        add(&mut self.unknowns, &self.residual, 1.0);
        self.unknowns.iter().all(|z| z.is_finite()).then_some(())
    }

    /// Sets the auction's figures, which are one list. For each limit it has the output or flow if
    /// that is free, and otherwise the gain from one unit more. Each bus's price follows, then each
    /// seller's output, and then its mark-up.
    pub fn solve(&mut self, terms: &Terms, wanted: Wanted, figures: &mut [f64]) -> Option<()> {
        self.find_unknowns(terms, wanted)?;
        let Self { program, unknowns: z, by_bus: [injections, _], .. } = self;
        let (limits, rest) = figures.split_at_mut(program.limits());
        let (prices, rest) = rest.split_at_mut(injections.len());
        let (totals, markups) = rest.split_at_mut(program.sellers.len());
        prices.fill(z[0]);
        self.binding.iter().for_each(|line| add(prices, line.shift_factors, -z[line.row]));

        // Every unit gets its margin at no output, from which the figures of those that run follow.
        let sellers = self.sellers.iter().zip(&terms.sellers);
        let asked = sellers.map(|(&(_, row), &intercept)| row.map_or(intercept, |row| z[row]));
        for (units, asked) in
            program.sellers.iter().cloned().zip(asked).chain([(program.demand(), 0.0)])
        {
            let inputs = program.units[units.clone()].iter().zip(&terms.units[units.clone()]);
            for (margin, (unit, intercept)) in limits[units].iter_mut().zip(inputs) {
                *margin = prices[unit.bus] - (intercept + asked);
            }
        }
        injections.fill(0.0);
        totals.fill(0.0);
        let mut dispatch = |unit: &Placed, output: f64| {
            injections[unit.bus] += output;
            unit.seller.inspect(|&seller| totals[seller] += output);
        };
        for (unit, output) in self.held.iter().filter(|_| wanted == Wanted::Solution) {
            limits[unit.unit] -= self.slopes[unit.unit].0 * output;
            dispatch(unit, *output);
        }
        for unit in &self.free {
            let figure = &mut limits[unit.unit];
            *figure = unit.row.map_or(*figure * self.slopes[unit.unit].1, |row| z[row]);
            dispatch(unit, *figure);
        }

        for (seller, &(slope, row)) in self.sellers.iter().enumerate() {
            markups[seller] =
                row.map_or(terms.sellers[seller] + slope * totals[seller], |row| z[row]);
        }
        // A steep offer's intercept and slope nearly cancel, so the mark-up of a seller's only unit
        // is read off its price.
        for (unit, seller) in self.free.iter().map_while(|unit| Some((unit.unit, unit.seller?))) {
            if program.sellers[seller].len() == 1 {
                let Unit { bus, slope, .. } = program.units[unit];
                markups[seller] = prices[bus] - terms.units[unit] - slope * totals[seller];
            }
        }
        program.grid.flows(injections, &mut limits[program.units.len()..]);
        self.binding.iter().for_each(|line| limits[line.limit] = z[line.row]);
        Some(())
    }
}

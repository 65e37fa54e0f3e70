//! The conditions of optimality of one auction, once it is known which limits bind.
//!
//! The unknowns z are the price at bus 0, the shadow price of each binding line, and the mark-up of
//! each seller with several units. A unit is paid `g·z`, where g holds 1, its bus's shift factors
//! with their sign changed, and −1 for its seller. A free unit sells where that meets its marginal
//! cost, and `Σ g·x` gives the balance, the binding flows and the sellers' outputs. So the system
//! is symmetric. Unless a seller has a flat unit that is free, its mark-up is eliminated by hand,
//! which mostly leaves one row and one for each binding line.

use std::ops::Range;

use nalgebra::DVectorView;

use crate::{
    dense,
    pair::Pair,
    program::{Markup, Program, Side},
};

/// A free unit flatter than this keeps its output as an unknown. Dividing by its slope would turn
/// the rounding of a price into a visible error in the balance.
const FLAT: f64 = 1e-2;

/// What is wanted of the system.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    /// The solution at some terms.
    Solution(&'a [f64]),
    /// How it changes with a change in the terms.
    Change(&'a [f64]),
}

/// Two things that are wanted, side by side.
struct Both<'a> {
    terms: [&'a [f64]; 2],
    /// The weight of the limits that bind: 1 in a solution, and 0 in a change.
    limits: Pair,
}

impl<'a> Both<'a> {
    #[inline]
    fn of(wanted: [Wanted<'a>; 2]) -> Self {
        let [one, other] = wanted.map(|wanted| match wanted {
            Wanted::Solution(terms) => (terms, 1.0),
            Wanted::Change(terms) => (terms, 0.0),
        });
        Self { terms: [one.0, &other.0[..one.0.len()]], limits: Pair(one.1, other.1) }
    }

    #[inline]
    fn term(&self, index: usize) -> Pair {
        Pair(self.terms[0][index], self.terms[1][index])
    }
}

/// A seller, or demand.
#[derive(Clone, Debug)]
struct Seller {
    units: Range<usize>,
    /// Its b + d, unless it has one unit, whose slope then takes that in.
    slope: f64,
    /// In the present regime: the row of its mark-up if that is an unknown, the rise in its units'
    /// output with their price, and the share of that rise which the mark-up leaves.
    row: Option<usize>,
    rise: f64,
    kept: f64,
}

/// How a unit's output is found.
#[derive(Clone, Copy, Debug)]
enum Output {
    /// It is at a limit.
    Held(f64),
    /// It is its margin times this inverse of its slope.
    Free(f64),
    /// It is the unknown of this row.
    Flat(usize),
}

#[derive(Clone, Copy, Debug)]
struct Unit {
    bus: usize,
    /// Its slope, and the inverse of that.
    slope: f64,
    inverse: f64,
    output: Output,
}

#[derive(Clone, Copy, Debug)]
struct BindingLine<'a> {
    /// Its place among the lines, and its row.
    line: usize,
    row: usize,
    flow: f64,
    shift_factors: &'a [f64],
}

/// The system for some mark-ups. It is solved for one regime after another, in the same memory.
#[derive(Clone, Debug)]
pub(crate) struct Kkt<'a> {
    program: &'a Program,
    sellers: Vec<Seller>,
    units: Vec<Unit>,
    binding: Vec<BindingLine<'a>>,
    /// For each seller and each binding line, the rise in that flow with the price of its units.
    /// Room for two numbers of each bus follows.
    pulls: Vec<f64>,
    size: usize,
    matrix: Vec<f64>,
    unknowns: Vec<Pair>,
    /// For each pair of right-hand sides, each seller's mark-up where the unknowns are 0.
    markups: Vec<Pair>,
    /// Room for two figures of each bus.
    by_bus: Vec<Pair>,
}

#[inline]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    DVectorView::from(left).dot(&DVectorView::<f64>::from(right))
}

impl<'a> Kkt<'a> {
    pub fn new(program: &'a Program, markups: &[Markup]) -> Self {
        let mut units = Vec::with_capacity(program.units.len());
        let seller = |(own, slope): (Range<usize>, f64)| {
            let (taken_in, slope) = if own.len() == 1 { (slope, 0.0) } else { (0.0, slope) };
            units.extend(program.units[own.clone()].iter().map(|unit| {
                let slope = unit.slope + taken_in;
                Unit { bus: unit.bus, slope, inverse: slope.recip(), output: Output::Held(0.0) }
            }));
            Seller { units: own, slope, row: None, rise: 0.0, kept: 1.0 }
        };
        let sellers = program.sellers.iter().cloned().zip(markups.iter().map(Markup::spot_slope));
        let sellers = sellers.chain([(program.demand(), 0.0)]).map(seller).collect();
        Self {
            program,
            sellers,
            units,
            binding: Vec::new(),
            pulls: Vec::new(),
            size: 0,
            matrix: Vec::new(),
            unknowns: Vec::new(),
            markups: Vec::new(),
            by_bus: vec![Pair::ZERO; 2 * program.grid.buses()],
        }
    }

    /// Gives a row to each binding line, and to each free unit that is flat and its seller.
    fn take_up(&mut self, sides: &[Side]) {
        let program = self.program;
        let (of_units, of_lines) = sides.split_at(self.units.len());
        let mut rows = 1..;
        self.binding.clear();
        for (line, &side) in of_lines.iter().enumerate().filter(|line| *line.1 != Side::Free) {
            let flow = program.end(of_units.len() + line, side).unwrap_or_default();
            let (row, shift_factors) = (rows.start, program.grid.shift_factors(line));
            self.binding.push(BindingLine { line, row, flow, shift_factors });
            rows.start += 1;
        }
        for seller in &mut self.sellers {
            let (first, own) = (rows.start, seller.units.clone());
            let units = self.units[own.clone()].iter_mut().zip(&program.units[own.clone()]);
            seller.rise = 0.0;
            for ((unit, stated), side) in units.zip(&of_units[own]) {
                unit.output = match side {
                    Side::Lower => Output::Held(stated.lower),
                    Side::Upper => Output::Held(stated.upper),
                    Side::Free if unit.slope < FLAT => {
                        Output::Flat(rows.next().unwrap_or_default())
                    }
                    Side::Free => {
                        seller.rise += unit.inverse;
                        Output::Free(unit.inverse)
                    }
                };
            }
            seller.row = (rows.start > first && seller.slope > 0.0).then(|| rows.next()).flatten();
            seller.kept =
                if seller.row.is_some() { 1.0 } else { (1.0 + seller.slope * seller.rise).recip() };
        }
        self.size = rows.start;
    }

    fn state_matrix(&mut self) {
        let Self { size, ref mut matrix, ref binding, ref mut pulls, .. } = *self;
        matrix.clear();
        matrix.resize(size * size, 0.0);
        let (count, buses) = (self.sellers.len() * binding.len(), self.program.grid.buses());
        pulls.clear();
        pulls.resize(if size == 1 { 0 } else { count + 2 * buses }, 0.0);
        let (pulls, by_bus) = pulls.split_at_mut(count);
        let (rises, weighted) = by_bus.split_at_mut(by_bus.len() / 2);
        let mut add = |row: usize, column: usize, entry: f64| {
            matrix[row * size + column] += entry;
            matrix[column * size + row] = matrix[row * size + column];
        };
        for (index, seller) in self.sellers.iter().enumerate() {
            add(0, 0, seller.rise * seller.kept);
            if size == 1 {
                continue;
            }
            let pulls = &mut pulls[index * binding.len()..][..binding.len()];
            for unit in &self.units[seller.units.clone()] {
                let lines = || binding.iter().map(|line| (line.row, line.shift_factors[unit.bus]));
                match unit.output {
                    Output::Held(_) => {}
                    Output::Flat(row) => {
                        add(row, 0, 1.0);
                        add(row, row, -unit.slope);
                        seller.row.inspect(|&markup| add(row, markup, -1.0));
                        lines().for_each(|(line, factor)| add(row, line, -factor));
                    }
                    Output::Free(rise) => {
                        rises[unit.bus] += rise;
                        pulls
                            .iter_mut()
                            .zip(lines())
                            .for_each(|(pull, (_, factor))| *pull += rise * factor);
                    }
                }
            }
            for (count, (line, &pull)) in binding.iter().zip(&*pulls).enumerate() {
                add(line.row, 0, -pull * seller.kept);
                match seller.row {
                    Some(markup) => add(line.row, markup, pull),
                    None => binding.iter().zip(&pulls[..=count]).for_each(|(other, theirs)| {
                        add(line.row, other.row, -seller.slope * seller.kept * pull * theirs);
                    }),
                }
            }
            if let Some(markup) = seller.row {
                add(markup, 0, -seller.rise);
                add(markup, markup, seller.rise + seller.slope.recip());
            }
        }
        for (count, line) in binding.iter().enumerate() {
            let products = rises.iter().zip(line.shift_factors).map(|(rise, factor)| rise * factor);
            weighted.iter_mut().zip(products).for_each(|(cell, product)| *cell = product);
            for other in &binding[..=count] {
                add(line.row, other.row, dot(weighted, other.shift_factors));
            }
        }
    }

    /// Each binding line, with the rise in its flow with the price of a seller's units.
    #[inline]
    fn pulls_of<'b>(
        binding: &'b [BindingLine],
        pulls: &'b [f64],
        seller: usize,
    ) -> impl Iterator<Item = (usize, f64)> {
        let own = &pulls[seller * binding.len()..];
        binding.iter().zip(own).map(|(line, &pull)| (line.row, pull))
    }

    /// Appends a right-hand side to the unknowns.
    fn state_side(&mut self, both: &Both) {
        let first = self.unknowns.len();
        self.unknowns.resize(first + self.size, Pair::ZERO);
        let (z, count) = (&mut self.unknowns[first..], self.units.len());
        let mut balance = Pair::ZERO;
        for (index, seller) in self.sellers.iter().enumerate() {
            let intercept = both.term(count + index);
            let asked = if seller.row.is_some() { Pair::ZERO } else { intercept };
            // Its output where the unknowns and its mark-up are 0.
            let mut total = Pair::ZERO;
            for (index, unit) in seller.units.clone().zip(&self.units[seller.units.clone()]) {
                let known = match unit.output {
                    Output::Held(output) => both.limits * output,
                    Output::Free(rise) => both.term(index) * -rise,
                    Output::Flat(row) => {
                        z[row] = both.term(index) + asked;
                        continue;
                    }
                };
                total += known;
                for line in &self.binding {
                    z[line.row] += known * line.shift_factors[unit.bus];
                }
            }
            balance -= (total - asked * seller.rise) * seller.kept;
            let markup = (intercept + total * seller.slope) * seller.kept;
            self.markups.push(markup);
            match seller.row {
                Some(row) => z[row] = total + intercept * seller.slope.recip(),
                None => Self::pulls_of(&self.binding, &self.pulls, index)
                    .for_each(|(row, pull)| z[row] -= markup * pull),
            }
        }
        z[0] = balance;
        self.binding.iter().for_each(|line| z[line.row] -= both.limits * line.flow);
    }

    /// Writes two lists of figures, from the unknowns of one pair.
    fn write_figures(&mut self, both: &Both, pair: usize, lists: &mut [f64]) {
        let (program, z) = (self.program, &self.unknowns[pair * self.size..][..self.size]);
        let (one, other) = lists.split_at_mut(lists.len() / 2);
        let other = &mut other[..one.len()];
        let mut write = |index: usize, figure: Pair| Pair(one[index], other[index]) = figure;
        let (prices, injections) = self.by_bus.split_at_mut(program.grid.buses());
        prices
            .iter_mut()
            .zip(&mut *injections)
            .for_each(|own| (*own.0, *own.1) = (z[0], Pair::ZERO));
        for line in &self.binding {
            prices
                .iter_mut()
                .zip(line.shift_factors)
                .for_each(|(price, &factor)| *price -= z[line.row] * factor);
        }
        prices.iter().enumerate().for_each(|(bus, &price)| write(program.price_index(bus), price));
        let count = self.units.len();
        for (index, seller) in self.sellers.iter().enumerate() {
            let eliminated = || {
                let lines = Self::pulls_of(&self.binding, &self.pulls, index);
                let rise = lines.fold(z[0] * seller.rise, |rise, (row, pull)| rise - z[row] * pull);
                self.markups[pair * self.sellers.len() + index]
                    + rise * (seller.slope * seller.kept)
            };
            let asked = seller.row.map_or_else(eliminated, |row| z[row]);
            let mut total = Pair::ZERO;
            for (index, unit) in seller.units.clone().zip(&self.units[seller.units.clone()]) {
                let margin = prices[unit.bus] - (both.term(index) + asked);
                let (output, figure) = match unit.output {
                    Output::Held(output) => {
                        (both.limits * output, margin - both.limits * (unit.slope * output))
                    }
                    Output::Free(rise) => (margin * rise, margin * rise),
                    Output::Flat(row) => (z[row], z[row]),
                };
                write(index, figure);
                injections[unit.bus] += output;
                total += output;
            }
            let markup = match self.units[seller.units.clone()] {
                _ if index == program.sellers.len() => break,
                // A steep offer's intercept and slope nearly cancel, so the mark-up of a seller's
                // only unit is read off its price.
                [Unit { bus, output: Output::Free(_) | Output::Flat(_), .. }] => {
                    let unit = seller.units.start;
                    prices[bus] - both.term(unit) - total * program.units[unit].slope
                }
                [Unit { slope, .. }] => {
                    asked + total * (slope - program.units[seller.units.start].slope)
                }
                _ => asked,
            };
            write(program.total_index(index), total);
            write(program.markup_index(index), markup);
        }
        program.grid.flows(injections, |line, flow| write(count + line, flow));
        self.binding.iter().for_each(|line| write(count + line.line, z[line.row]));
    }

    /// Fills `lists` with an even number of lists of [figures](Program::figures), each as it is
    /// `wanted`. Returns about how many multiplications that took, unless the system is singular.
    pub fn solve<'t>(
        &mut self,
        sides: &[Side],
        wanted: impl Fn(usize) -> Wanted<'t>,
        lists: &mut [f64],
    ) -> Option<usize> {
        let both = |pair: usize| Both::of([wanted(2 * pair), wanted(2 * pair + 1)]);
        let length = 2 * self.program.figures();
        self.take_up(sides);
        self.state_matrix();
        self.unknowns.clear();
        self.markups.clear();
        (0..lists.len() / length).for_each(|pair| self.state_side(&both(pair)));
        dense::solve(self.size, &self.matrix, &mut self.unknowns)?;
        for (pair, two) in lists.chunks_exact_mut(length).enumerate() {
            self.write_figures(&both(pair), pair, two);
        }
        let stating = self.units.len() * (1 + self.binding.len()).pow(2);
        Some(stating + self.size.pow(3) / 3 + 8 * lists.len())
    }
}

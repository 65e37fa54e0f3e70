//! The conditions of optimality of one auction, once it is known which limits bind.
//!
//! The unknowns z are the price at bus 0, the shadow price of each binding line, and the mark-up of
//! each seller with several units. A unit is paid `g·z`, where g holds 1, its bus's shift factors
//! with their sign changed, and −1 for its seller. A free unit sells where that meets its marginal
//! cost, and `Σ g·x` gives the balance, the binding flows and the sellers' outputs. So the system
//! is symmetric. Unless a seller has a flat unit that is free, its mark-up is eliminated by hand,
//! which mostly leaves one row and one for each binding line.

mod matrix;
mod sides;

use std::ops::Range;

use self::sides::Both;
use crate::{
    dense,
    limits::{Limits, Side},
    pair::Pair,
    program::{Markup, Program},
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

/// A seller, or demand.
#[derive(Clone, Debug)]
struct KktSeller {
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
enum OutputRule {
    /// It is at a limit.
    Held(f64),
    /// It is its margin times this inverse of its slope.
    Free(f64),
    /// It is the unknown of this row.
    Flat(usize),
}

#[derive(Clone, Copy, Debug)]
struct UnitTerms {
    bus: usize,
    /// Its slope, and the inverse of that.
    slope: f64,
    inverse: f64,
    output: OutputRule,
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
    pub program: &'a Program,
    sellers: Vec<KktSeller>,
    units: Vec<UnitTerms>,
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

impl<'a> Kkt<'a> {
    pub fn new(program: &'a Program, markups: &[Markup]) -> Self {
        let mut units = Vec::with_capacity(program.units.len());
        let seller = |(own, slope): (Range<usize>, f64)| {
            let (taken_in, slope) = if own.len() == 1 { (slope, 0.0) } else { (0.0, slope) };
            units.extend(program.units[own.clone()].iter().map(|unit| {
                let slope = unit.slope + taken_in;
                UnitTerms {
                    bus: unit.bus,
                    slope,
                    inverse: slope.recip(),
                    output: OutputRule::Held(0.0),
                }
            }));
            KktSeller { units: own, slope, row: None, rise: 0.0, kept: 1.0 }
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
    fn take_up(&mut self, limits: &Limits, sides: &[Side]) {
        let program = self.program;
        let (of_units, of_lines) = sides.split_at(self.units.len());
        let mut rows = 1..;
        self.binding.clear();
        for (line, &side) in of_lines.iter().enumerate().filter(|line| line.1.binds()) {
            let flow = limits.end(of_units.len() + line, side).unwrap_or_default();
            let (row, shift_factors) = (rows.start, program.grid.shift_factors(line));
            self.binding.push(BindingLine { line, row, flow, shift_factors });
            rows.start += 1;
        }
        for seller in &mut self.sellers {
            let (first, own) = (rows.start, seller.units.clone());
            let units = self.units[own.clone()].iter_mut().zip(own.clone());
            seller.rise = 0.0;
            for ((unit, index), side) in units.zip(&of_units[own]) {
                unit.output = match side {
                    Side::Lower => OutputRule::Held(limits.range(index).0),
                    Side::Upper => OutputRule::Held(limits.range(index).1),
                    _ if unit.slope < FLAT => OutputRule::Flat(rows.next().unwrap_or_default()),
                    _ => {
                        seller.rise += unit.inverse;
                        OutputRule::Free(unit.inverse)
                    }
                };
            }
            seller.row = (rows.start > first && seller.slope > 0.0).then(|| rows.next()).flatten();
            seller.kept =
                if seller.row.is_some() { 1.0 } else { (1.0 + seller.slope * seller.rise).recip() };
        }
        self.size = rows.start;
    }

    /// Fills `lists` with an even number of lists of [figures](Program::figures), each as it is
    /// `wanted`. Returns about how many multiplications that took, unless the system is singular.
    pub fn solve<'t>(
        &mut self,
        limits: &Limits,
        sides: &[Side],
        wanted: impl Fn(usize) -> Wanted<'t>,
        lists: &mut [f64],
    ) -> Option<usize> {
        let both = |pair: usize| Both::of([wanted(2 * pair), wanted(2 * pair + 1)]);
        let length = 2 * self.program.figures();
        self.take_up(limits, sides);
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

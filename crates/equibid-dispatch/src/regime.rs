//! One auction in one regime: which limits bind, and how its figures move while those do.

use crate::{
    affine::Affine,
    kkt::{Kkt, Wanted},
    program::{Program, Side},
    terms::{Terms, add},
};

/// A figure that moves less than this share as fast as the prices and outputs do is standing still.
/// A limit that depends on those that bind moves only by rounding, and must never join them.
const STILL: f64 = 1e-11;

/// The next limit to start or stop binding.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Breakpoint {
    pub distance: f64,
    pub limit: usize,
    pub side: Side,
}

/// The lists of figures are those of [`Kkt::solve`].
#[derive(Clone, Debug)]
pub(crate) struct Regime {
    pub sides: Vec<Side>,
    /// For each limit, the range in which its figure keeps the regime optimal.
    ranges: Vec<(f64, f64)>,
    /// The figures here, and their rise along the path.
    pub values: Vec<f64>,
    pub rates: Vec<f64>,
    /// How the terms move along the path, if they do.
    pub drive: Option<Terms>,
    /// The figures' rise with that alone, and with the intercept of each seller that has a d.
    pub driven: Vec<f64>,
    pub shifted: Vec<Vec<f64>>,
    /// The sellers' units that are free.
    selling: Vec<usize>,
    /// The first breakpoint along the path.
    pub next: Option<Breakpoint>,
}

fn optimal_range(program: &Program, limit: usize, side: Side) -> (f64, f64) {
    match (side, program.range(limit)) {
        (Side::Free, range) => range,
        (_, (lower, upper)) if lower == upper => (f64::NEG_INFINITY, f64::INFINITY),
        (Side::Lower, _) => (f64::NEG_INFINITY, 0.0),
        (Side::Upper, _) => (0.0, f64::INFINITY),
    }
}

impl Regime {
    /// A regime that is yet to be solved, among so many sellers with a d.
    pub fn new(program: &Program, sides: Vec<Side>, coupled: usize, drive: Option<Terms>) -> Self {
        let range = |(limit, &side)| optimal_range(program, limit, side);
        let ranges = sides.iter().enumerate().map(range).collect();
        let figures = || vec![0.0; program.figures()];
        Self {
            sides,
            ranges,
            values: figures(),
            rates: figures(),
            drive,
            driven: figures(),
            shifted: (0..coupled).map(|_| figures()).collect(),
            selling: Vec::new(),
            next: None,
        }
    }

    pub fn cross(&mut self, program: &Program, Breakpoint { limit, side, .. }: Breakpoint) {
        self.sides[limit] = side;
        self.ranges[limit] = optimal_range(program, limit, side);
    }

    /// Solves it at `terms`, which it spoils, and returns the work that took.
    pub fn solve(&mut self, kkt: &mut Kkt, terms: &mut Terms, coupled: &[usize]) -> Option<usize> {
        let work = kkt.factorise(&self.sides);
        self.selling.clear();
        self.selling.extend(kkt.free_to_sell());
        kkt.solve(terms, Wanted::Solution, &mut self.values)?;
        for (&seller, figures) in coupled.iter().zip(&mut self.shifted) {
            terms.clear();
            terms.sellers[seller] = 1.0;
            kkt.solve(terms, Wanted::Change, figures)?;
        }
        if !self.drive_by_shifts(coupled) {
            kkt.solve(self.drive.as_ref()?, Wanted::Change, &mut self.driven)?;
        }
        Some(work + (2 + coupled.len()) * self.values.len() * 8)
    }

    /// Finds what the drive does from the rises that are known, if it moves nothing but the
    /// intercepts of sellers with a d. Returns whether it does.
    pub fn drive_by_shifts(&mut self, coupled: &[usize]) -> bool {
        self.driven.fill(0.0);
        let Some(Terms { units, sellers }) = &self.drive else { return true };
        let is_known = |(seller, &rate): (usize, &f64)| rate == 0.0 || coupled.contains(&seller);
        if !(sellers.iter().enumerate().all(is_known) && units.iter().all(|&rate| rate == 0.0)) {
            return false;
        }
        for (&seller, figures) in coupled.iter().zip(&self.shifted) {
            if sellers[seller] != 0.0 {
                add(&mut self.driven, figures, sellers[seller]);
            }
        }
        true
    }

    /// How fast the drive moves a seller's intercept.
    pub fn drive_of(&self, seller: usize) -> f64 {
        self.drive.as_ref().map_or(0.0, |drive| drive.sellers[seller])
    }

    /// Turns the path round.
    pub fn reverse(&mut self) {
        let terms = self.drive.iter_mut().flat_map(|Terms { units, sellers }| [units, sellers]);
        for list in terms.chain([&mut self.driven, &mut self.rates]) {
            list.iter_mut().for_each(|rate| *rate = -*rate);
        }
        self.find_breakpoint();
    }

    /// Sets the rates, given how fast the intercept of each seller with a d moves through its q.
    /// Returns how fast the prices and the outputs move at most.
    pub fn set_rates(&mut self, program: &Program, shift_rates: &[f64]) -> f64 {
        self.rates.copy_from_slice(&self.driven);
        for (column, rate) in self.shifted.iter().zip(shift_rates) {
            add(&mut self.rates, column, *rate);
        }
        // Demand moves no faster than its price, and a flow no faster than all injections.
        let prices_and_totals =
            &self.rates[program.limits()..self.rates.len() - program.sellers.len()];
        let outputs = self.selling.iter().map(|&unit| self.rates[unit].abs());
        outputs.fold(greatest(prices_and_totals.iter().map(|rate| rate.abs())), f64::max)
    }

    /// Makes 0 the rates that are only rounding, where others are as great as `fastest`.
    pub fn round_rates(&mut self, fastest: f64) {
        for rate in &mut self.rates {
            *rate = if rate.abs() <= STILL * fastest { 0.0 } else { *rate };
        }
    }

    /// Finds the first breakpoint along the path. Among several at one place it is the first in
    /// order, which is Bland's rule against cycling.
    pub fn find_breakpoint(&mut self) {
        let (mut first, mut nearest) = (None, f64::INFINITY);
        let figures = self.ranges.iter().zip(&self.values).zip(&self.rates).enumerate();
        for (limit, ((&(lower, upper), value), &rate)) in figures {
            // Few figures get to an end of their range so soon, and this test is the quick one.
            let there = value + nearest * rate;
            if (there >= upper) | (there <= lower) {
                let room = (if rate > 0.0 { upper - value } else { value - lower }).max(0.0);
                if room < nearest * rate.abs() {
                    (first, nearest) = (Some(limit), room / rate.abs());
                }
            }
        }
        self.next = first.map(|limit| {
            let side = match self.sides[limit] {
                Side::Lower | Side::Upper => Side::Free,
                Side::Free if self.rates[limit] > 0.0 => Side::Upper,
                Side::Free => Side::Lower,
            };
            Breakpoint { distance: nearest, limit, side }
        });
    }

    /// Each figure's distance from each end of its range, with its limit and the side beyond that
    /// end.
    pub fn slacks(&self) -> impl Iterator<Item = (usize, Side, Affine)> {
        let ends = self.ranges.iter().enumerate().flat_map(|(limit, &(lower, upper))| {
            [(limit, Side::Lower, lower, 1.0), (limit, Side::Upper, upper, -1.0)]
        });
        ends.filter(|end| end.2.is_finite()).map(|(limit, side, end, sign)| {
            let beyond = if self.sides[limit] == Side::Free { side } else { Side::Free };
            (limit, beyond, (self.figure(limit) + -end) * sign)
        })
    }

    /// Whether every figure is within `slack` of its range.
    pub fn is_optimal(&self, slack: f64) -> bool {
        let holds = |(&(lower, upper), &value): (&(f64, f64), &f64)| {
            (value >= lower - slack) & (value <= upper + slack)
        };
        self.ranges.iter().zip(&self.values).map(holds).fold(true, |all, next| all & next)
    }

    #[inline]
    pub fn figure(&self, index: usize) -> Affine {
        Affine { value: self.values[index], rate: self.rates[index] }
    }

    /// A unit's output or a line's flow.
    #[inline]
    pub fn quantity(&self, program: &Program, limit: usize) -> Affine {
        program.end(limit, self.sides[limit]).map_or_else(|| self.figure(limit), Affine::constant)
    }
}

/// The greatest of some sizes. Their bits are in the same order as they are, and compare faster.
pub(crate) fn greatest(sizes: impl Iterator<Item = f64>) -> f64 {
    f64::from_bits(sizes.map(f64::to_bits).max().unwrap_or(0))
}

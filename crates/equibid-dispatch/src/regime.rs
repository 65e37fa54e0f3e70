//! One auction in one regime: which limits bind, and how its figures move while those do.

use crate::{
    affine::Affine,
    kkt::{Kkt, Side, Terms, Wanted},
    program::{Markup, Program},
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
    /// How the terms move along the path.
    pub drive: Terms,
    /// The figures' rise with that alone, and with the intercept of each seller that has a d.
    pub driven: Vec<f64>,
    pub shifted: Vec<Vec<f64>>,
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
    /// A regime that is yet to be solved.
    pub fn new(program: &Program, sides: Vec<Side>, drive: Terms) -> Self {
        let range = |(limit, &side)| optimal_range(program, limit, side);
        let ranges = sides.iter().enumerate().map(range).collect();
        let (values, rates, driven) = Default::default();
        Self { sides, ranges, values, rates, drive, driven, shifted: Vec::new(), next: None }
    }

    pub fn cross(&mut self, program: &Program, Breakpoint { limit, side, .. }: Breakpoint) {
        self.sides[limit] = side;
        self.ranges[limit] = optimal_range(program, limit, side);
    }

    /// Solves it at `terms`, and returns the work that took.
    pub fn solve(
        &mut self,
        program: &Program,
        markups: &[Markup],
        terms: &Terms,
        coupled: &[usize],
    ) -> Option<usize> {
        let kkt = Kkt::new(program, markups, &self.sides);
        self.values = kkt.solve(terms, Wanted::Solution)?;
        let is_driven = self.drive.units.iter().chain(&self.drive.sellers).any(|&own| own != 0.0);
        self.driven = if is_driven {
            kkt.solve(&self.drive, Wanted::Change)?
        } else {
            vec![0.0; self.values.len()]
        };
        self.shifted.clear();
        for &seller in coupled {
            let mut shift = Terms::zero(program);
            shift.sellers[seller] = 1.0;
            self.shifted.push(kkt.solve(&shift, Wanted::Change)?);
        }
        Some(kkt.work() + (2 + coupled.len()) * self.values.len() * 8)
    }

    /// Sets the rates, given how fast the intercept of each seller with a d moves through its q.
    /// Returns how fast the prices and the outputs move at most.
    pub fn set_rates(&mut self, program: &Program, shift_rates: &[f64]) -> f64 {
        self.rates.clone_from(&self.driven);
        for (column, rate) in self.shifted.iter().zip(shift_rates) {
            add(&mut self.rates, column, *rate);
        }
        let prices_and_totals =
            &self.rates[program.limits()..self.rates.len() - program.sellers.len()];
        let free = self.rates.iter().zip(&self.sides).filter(|own| *own.1 == Side::Free);
        let moving = free.map(|own| own.0).chain(prices_and_totals);
        moving.fold(0.0, |most, own| if own.abs() > most { own.abs() } else { most })
    }

    /// Makes 0 the rates that are only rounding, where others are as great as `fastest`.
    pub fn round_rates(&mut self, fastest: f64) {
        for rate in &mut self.rates {
            *rate = if rate.abs() <= STILL * fastest { 0.0 } else { *rate };
        }
    }

    /// Finds the first breakpoint along the path. Among several at one place it is the first in order, which
    /// is Bland's rule against cycling.
    pub fn find_breakpoint(&mut self) {
        let mut first: Option<(f64, usize)> = None;
        let figures = self.ranges.iter().zip(&self.values).zip(&self.rates).enumerate();
        for (limit, ((&(lower, upper), value), &rate)) in figures.filter(|own| *own.1.1 != 0.0) {
            let room = (if rate > 0.0 { upper - value } else { value - lower }).max(0.0);
            if room < first.map_or(f64::INFINITY, |own| own.0) * rate.abs() {
                first = Some((room / rate.abs(), limit));
            }
        }
        self.next = first.map(|(distance, limit)| {
            let side = match self.sides[limit] {
                Side::Lower | Side::Upper => Side::Free,
                Side::Free if self.rates[limit] > 0.0 => Side::Upper,
                Side::Free => Side::Lower,
            };
            Breakpoint { distance, limit, side }
        });
    }

    /// Each figure's distance from each end of its range, with its limit and the side beyond that end.
    pub fn slacks(&self) -> impl Iterator<Item = (usize, Side, Affine)> {
        let ends = self.ranges.iter().enumerate().flat_map(|(limit, &(lower, upper))| {
            [(limit, Side::Lower, lower, 1.0), (limit, Side::Upper, upper, -1.0)]
        });
        ends.filter(|own| own.2.is_finite()).map(|(limit, side, end, sign)| {
            let beyond = if self.sides[limit] == Side::Free { side } else { Side::Free };
            (limit, beyond, (self.figure(limit) + -end) * sign)
        })
    }

    /// How far the worst figure is outside its range.
    pub fn violation(&self) -> f64 {
        let outside =
            |(&(lower, upper), value): (&(f64, f64), &f64)| (lower - value).max(value - upper);
        self.ranges.iter().zip(&self.values).map(outside).fold(0.0, f64::max)
    }

    pub fn figure(&self, index: usize) -> Affine {
        Affine { value: self.values[index], rate: self.rates[index] }
    }

    /// A unit's output or a line's flow.
    pub fn quantity(&self, program: &Program, limit: usize) -> Affine {
        match self.sides[limit] {
            Side::Lower => Affine::constant(program.range(limit).0),
            Side::Free => self.figure(limit),
            Side::Upper => Affine::constant(program.range(limit).1),
        }
    }
}

/// Adds `times` × `other` to `sum`.
pub(crate) fn add(sum: &mut [f64], other: &[f64], times: f64) {
    sum.iter_mut().zip(other).for_each(|(own, other)| *own += times * other);
}

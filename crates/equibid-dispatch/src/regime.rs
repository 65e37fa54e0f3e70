//! One auction in one regime: which limits bind, and how its figures move while those do.

use crate::{
    affine::Affine,
    kkt::{Kkt, Wanted},
    program::{Markup, Program, Side},
    terms::{UnitChanges, add},
};

/// A figure that moves less than this share as fast as the prices and outputs do is standing still.
/// A limit that depends on those that bind moves only by rounding, and must never join them.
const STILL: f64 = 1e-11;

/// What is the same in the regimes of every auction.
#[derive(Clone, Debug)]
pub(crate) struct Solver<'a> {
    pub kkt: Kkt<'a>,
    /// The sellers with a d.
    pub coupled: Vec<usize>,
    /// Room for the terms of the auction that is being solved.
    pub terms: Vec<f64>,
    pub changes: UnitChanges,
}

impl<'a> Solver<'a> {
    pub fn new(program: &'a Program, markups: &[Markup]) -> Self {
        let has_d = |&seller: &usize| markups[seller].deviation_slope > 0.0;
        Self {
            kkt: Kkt::new(program, markups),
            coupled: (0..markups.len()).filter(has_d).collect(),
            terms: vec![0.0; program.terms()],
            changes: UnitChanges::new(program),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Regime {
    pub sides: Vec<Side>,
    /// For each limit, the range in which its figure keeps the regime optimal.
    ranges: Vec<(f64, f64)>,
    /// Lists of [figures](Program::figures), which all have the `length` of one. They are the
    /// figures' rise along the path, their values here, their rise with the intercept of each
    /// seller that has a d, their rise with the drive alone, and perhaps a spare one.
    lists: Vec<f64>,
    length: usize,
    /// How the terms move along the path. It is empty if they do not.
    pub drive: Vec<f64>,
    /// The distance to the first breakpoint along the path, and the limit that starts or stops
    /// binding there.
    pub reach: f64,
    next: usize,
}

pub(crate) fn optimal_range(program: &Program, limit: usize, side: Side) -> (f64, f64) {
    match (side, program.range(limit)) {
        (Side::Free, range) => range,
        (_, (lower, upper)) if lower == upper => (f64::NEG_INFINITY, f64::INFINITY),
        (Side::Lower, _) => (f64::NEG_INFINITY, 0.0),
        (Side::Upper, _) => (0.0, f64::INFINITY),
    }
}

impl Regime {
    /// A regime that is yet to be solved, among so many sellers with a d.
    pub fn new(program: &Program, sides: Vec<Side>, coupled: usize) -> Self {
        let range = |(limit, &side)| optimal_range(program, limit, side);
        let ranges = sides.iter().enumerate().map(range).collect();
        let length = program.figures();
        let lists = vec![0.0; length * (1 + (2 + coupled).next_multiple_of(2))];
        Self { sides, ranges, lists, length, drive: Vec::new(), reach: f64::INFINITY, next: 0 }
    }

    /// Takes the sides beyond the first breakpoint.
    pub fn cross(&mut self, program: &Program) {
        let limit = self.next;
        let side = self.sides[limit].beyond(self.rates()[limit] > 0.0);
        self.sides[limit] = side;
        self.ranges[limit] = optimal_range(program, limit, side);
    }

    #[inline]
    fn rates(&self) -> &[f64] {
        &self.lists[..self.length]
    }

    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.lists[self.length..][..self.length]
    }

    /// The figures' rise with the intercept of one of the sellers with a d. Their rise with the
    /// drive comes after the last of those.
    #[inline]
    pub fn rises(&self, place: usize) -> &[f64] {
        &self.lists[(2 + place) * self.length..][..self.length]
    }

    /// Solves it at the solver's terms, and returns the work that took.
    pub fn solve(&mut self, program: &Program, solver: &mut Solver) -> Option<usize> {
        let Solver { kkt, coupled, terms, changes } = solver;
        let wanted = |list: usize| match coupled.get(list.wrapping_sub(1)) {
            _ if list == 0 => Wanted::Solution(terms),
            Some(&seller) => Wanted::Change(changes.of(program.term_of(seller))),
            None if self.drive.is_empty() => Wanted::Change(changes.none()),
            None => Wanted::Change(&self.drive),
        };
        let count = (1 + coupled.len() + usize::from(!self.drive.is_empty())).next_multiple_of(2);
        kkt.solve(&self.sides, wanted, &mut self.lists[self.length..][..count * self.length])
    }

    /// Takes the drive away, among so many sellers with a d.
    pub fn halt(&mut self, coupled: usize) {
        self.drive.clear();
        self.lists[(2 + coupled) * self.length..].fill(0.0);
    }

    /// Adds `by` times each seller's [`Regime::rises`] to the values.
    pub fn shift(&mut self, by: impl Iterator<Item = f64>) {
        let (values, rises) = self.lists[self.length..].split_at_mut(self.length);
        by.zip(rises.chunks_exact(self.length)).for_each(|(by, rises)| add(values, rises, by));
    }

    /// Moves along the path, within the regime.
    pub fn slide(&mut self, distance: f64) {
        let (rates, values) = self.lists.split_at_mut(self.length);
        add(values, rates, distance);
        self.reach -= distance;
    }

    /// Turns the path round, among so many sellers with a d.
    pub fn reverse(&mut self, coupled: usize) {
        let (rates, rest) = self.lists.split_at_mut(self.length);
        for list in [rates, &mut rest[(1 + coupled) * self.length..], &mut self.drive] {
            list.iter_mut().for_each(|rate| *rate = -*rate);
        }
        self.find_breakpoint();
    }

    /// Sets the rates, given how fast the intercept of each seller with a d moves through its q.
    /// Returns how fast the prices and the outputs move at most.
    pub fn set_rates(&mut self, program: &Program, shift_rates: &[f64]) -> f64 {
        let (rates, rest) = self.lists.split_at_mut(self.length);
        let (shifted, driven) = rest[self.length..].split_at(shift_rates.len() * self.length);
        let shifts = shift_rates
            .iter()
            .enumerate()
            .map(|(place, &by)| (&shifted[place * self.length..], by));
        let mut parts = shifts.chain((!self.drive.is_empty()).then_some((driven, 1.0)));
        let (first, by) = parts.next().unwrap_or((driven, 0.0));
        rates.iter_mut().zip(first).for_each(|(rate, rise)| *rate = by * rise);
        parts.for_each(|(rises, by)| add(rates, rises, by));
        speed(program, &self.sides, rates)
    }

    /// Makes 0 the rates that are only rounding, where others are as great as `fastest`.
    pub fn round_rates(&mut self, fastest: f64) {
        round(&mut self.lists[..self.length], fastest);
    }

    /// Finds the first breakpoint along the path. Among several at one place it is the first in
    /// order, which is Bland's rule against cycling.
    pub fn find_breakpoint(&mut self) {
        let (mut first, mut nearest) = (0, f64::INFINITY);
        let figures = self.ranges.iter().zip(self.values()).zip(self.rates()).enumerate();
        for (limit, ((&(lower, upper), value), &rate)) in figures {
            // Few figures get to an end of their range so soon, and this test is the quick one.
            let there = value + nearest * rate;
            if (there >= upper) | (there <= lower) {
                let room = (if rate > 0.0 { upper - value } else { value - lower }).max(0.0);
                if room < nearest * rate.abs() {
                    (first, nearest) = (limit, room / rate.abs());
                }
            }
        }
        (self.next, self.reach) = (first, nearest);
    }

    /// Whether every figure is within `slack` of its range.
    pub fn is_optimal(&self, slack: f64) -> bool {
        let holds = |(&(lower, upper), &value): (&(f64, f64), &f64)| {
            (value >= lower - slack) & (value <= upper + slack)
        };
        self.ranges.iter().zip(self.values()).map(holds).fold(true, |all, next| all & next)
    }

    #[inline]
    pub fn figure(&self, index: usize) -> Affine {
        Affine { value: self.lists[self.length + index], rate: self.lists[index] }
    }

    /// A unit's output or a line's flow.
    #[inline]
    pub fn quantity(&self, program: &Program, limit: usize) -> Affine {
        program.end(limit, self.sides[limit]).map_or_else(|| self.figure(limit), Affine::constant)
    }
}

/// How fast the prices and the outputs move at most. Demand moves no faster than its price, and a
/// flow no faster than all injections.
#[inline]
pub(crate) fn speed(program: &Program, sides: &[Side], rates: &[f64]) -> f64 {
    let units = sides.iter().zip(&rates[..program.demand().start]);
    let outputs = units.map(|(&side, rate)| if side == Side::Free { rate.abs() } else { 0.0 });
    let prices_and_totals = &rates[program.price_index(0)..program.markup_index(0)];
    greatest(outputs.chain(prices_and_totals.iter().map(|rate| rate.abs())))
}

/// Makes 0 the rates that are only rounding, where others are as great as `fastest`.
pub(crate) fn round(rates: &mut [f64], fastest: f64) {
    for rate in rates {
        *rate = if rate.abs() <= STILL * fastest { 0.0 } else { *rate };
    }
}

/// The greatest of some sizes. A plain comparison is one instruction, which `f64::max` is not.
#[inline]
pub(crate) fn greatest(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.fold(0.0, |most, size| if size > most { size } else { most })
}

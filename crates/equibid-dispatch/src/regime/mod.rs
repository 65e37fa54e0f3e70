//! One auction in one regime: which limits bind, and how its figures move while those do.

mod pivot;

use crate::{
    affine::Affine,
    dependence,
    kkt::{Kkt, Wanted},
    limits::{Limits, Side},
    program::{Markup, Program},
    start::Start,
    terms::{UnitChanges, add},
};

/// A figure that moves less than this share as fast as the prices and outputs do is standing still.
/// A limit that depends on those that bind moves only by rounding, and must never join them.
pub const STILL: f64 = 1e-11;
/// A figure that is outside its range by more than this share of the prices shows that rounding
/// has derailed the path.
const DERAILED: f64 = 1e-8;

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
pub(crate) struct ActiveSet<'a> {
    pub limits: &'a Limits,
    pub sides: Vec<Side>,
    /// Whether a limit is pinned, or the binding lines may depend on each other.
    pub has_dependence: bool,
    /// The free limits that stand at an end of their range, each with its side there. They are
    /// sought only where a line binds.
    at_ends: Vec<(usize, Side)>,
    /// Those that have been bound at this place on the path. None is bound twice, since it may have
    /// been only near its end.
    tried: Vec<usize>,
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
    /// A figure that moves no faster than this is standing still.
    still: f64,
}

impl<'a> ActiveSet<'a> {
    /// A regime that is yet to be solved, among so many sellers with a d.
    pub fn new(program: &Program, limits: &'a Limits, start: &Start, coupled: usize) -> Self {
        let (length, mut ranges) = (program.figures(), Vec::new());
        limits.optimal_ranges(program, &start.sides, &mut ranges);
        Self {
            limits,
            sides: start.sides.clone(),
            has_dependence: start.has_dependence,
            at_ends: Vec::new(),
            tried: Vec::new(),
            ranges,
            lists: vec![0.0; length * (1 + (2 + coupled).next_multiple_of(2))],
            length,
            drive: Vec::new(),
            reach: f64::INFINITY,
            next: 0,
            still: 0.0,
        }
    }

    /// Takes the sides beyond the first breakpoint, and returns the limit that has changed.
    pub fn cross(&mut self, program: &Program) -> usize {
        let limit = self.next;
        self.take(program, limit, self.sides[limit].beyond(self.rates()[limit] > 0.0));
        limit
    }

    fn take(&mut self, program: &Program, limit: usize, side: Side) {
        self.sides[limit] = side;
        self.ranges[limit] = self.limits.optimal_range(limit, side);
        if program.demand().contains(&limit) {
            self.limits.optimal_ranges(program, &self.sides, &mut self.ranges);
        }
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

    /// Solves it at the solver's terms, and returns the work that took. `crossed` is the limit that
    /// has just changed, if one has.
    pub fn solve(&mut self, solver: &mut Solver, crossed: Option<usize>) -> Option<usize> {
        let had_dependence = self.has_dependence;
        let work = self.solve_sides(solver, crossed)?;
        Some(work + if had_dependence || self.has_dependence { self.pivot(solver)? } else { 0 })
    }

    fn solve_sides(&mut self, solver: &mut Solver, crossed: Option<usize>) -> Option<usize> {
        let Solver { kkt, coupled, terms, changes } = solver;
        let program = kkt.program;
        let wanted = |list: usize| match coupled.get(list.wrapping_sub(1)) {
            _ if list == 0 => Wanted::Solution(terms),
            Some(&seller) => Wanted::Change(changes.of(program.term_of(seller))),
            None if self.drive.is_empty() => Wanted::Change(changes.none()),
            None => Wanted::Change(&self.drive),
        };
        let count = (1 + coupled.len() + usize::from(!self.drive.is_empty())).next_multiple_of(2);
        let lists = &mut self.lists[self.length..][..count * self.length];
        // A limit that moved does not depend on the others, so it brings no redundant line.
        let independent = crossed.filter(|_| !self.has_dependence);
        let work;
        if self.has_dependence {
            self.sides.iter_mut().for_each(|side| *side = side.unpinned());
            (work, self.has_dependence) =
                dependence::solve(kkt, self.limits, &self.sides, wanted, lists)?;
            self.limits.optimal_ranges(program, &self.sides, &mut self.ranges);
        } else {
            work = kkt.solve(self.limits, &self.sides, wanted, lists)?;
        }
        self.at_ends.clear();
        if program.is_congested(&self.sides) {
            let at_ends = dependence::at_ends(program, (&self.sides, &self.ranges), lists);
            self.at_ends.extend(at_ends.filter(|own| Some(own.0) != independent));
        }
        if !self.at_ends.is_empty() {
            dependence::pin(program, self.limits, &mut self.sides, &self.at_ends, lists)
                .then_some(())?;
            for (limit, _) in self.at_ends.extract_if(.., |own| self.sides[own.0] != Side::Free) {
                self.ranges[limit] = self.limits.optimal_range(limit, self.sides[limit]);
                self.has_dependence = true;
            }
        }
        Some(work)
    }

    /// Takes the drive away, among so many sellers with a d.
    pub fn halt(&mut self, coupled: usize) {
        self.drive.clear();
        self.lists[(2 + coupled) * self.length..].fill(0.0);
    }

    /// Adds `by` times each seller's [`ActiveSet::rises`] to the values.
    pub fn shift(&mut self, by: impl Iterator<Item = f64>) {
        let (values, rises) = self.lists[self.length..].split_at_mut(self.length);
        by.zip(rises.chunks_exact(self.length)).for_each(|(by, rises)| add(values, rises, by));
    }

    /// Moves along the path, within the regime.
    pub fn slide(&mut self, distance: f64) {
        let (rates, values) = self.lists.split_at_mut(self.length);
        add(values, rates, distance);
        self.reach -= distance;
        if distance > 0.0 {
            self.tried.clear();
        }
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

    /// Takes the figures that move far slower than `fastest` to be standing still.
    pub fn set_fastest(&mut self, fastest: f64) {
        self.still = STILL * fastest;
    }

    /// Makes their rates 0. Only a ray needs that, on which rounding would grow without end.
    pub fn round_rates(&mut self) {
        round(&mut self.lists[..self.length], self.still);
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
                if room < nearest * rate.abs() && rate.abs() > self.still {
                    (first, nearest) = (limit, room / rate.abs());
                }
            }
        }
        (self.next, self.reach) = (first, nearest);
    }

    /// How far a limit's figure is outside its range, which is negative if it is inside.
    fn violation(&self, limit: usize) -> f64 {
        let ((lower, upper), value) = (self.ranges[limit], self.values()[limit]);
        (lower - value).max(value - upper)
    }

    /// The greatest lasting violation of a range, as a share of the prices' `size`. It fails if
    /// rounding has derailed the path. A violation does not last if a very short move makes up for
    /// it: the breakpoint is then only misplaced, which changes a greatest profit in the second
    /// order.
    pub fn error(&self, size: f64) -> Option<f64> {
        let mut error: f64 = 0.0;
        for (limit, (&(lower, upper), &value)) in self.ranges.iter().zip(self.values()).enumerate()
        {
            if !((value >= lower) & (value <= upper)) {
                let share =
                    Some(self.violation(limit) / size).filter(|&share| share <= DERAILED)?;
                if share > DERAILED * self.rates()[limit].abs() {
                    error = error.max(share);
                }
            }
        }
        Some(error)
    }

    #[inline]
    pub fn figure(&self, index: usize) -> Affine {
        Affine { value: self.lists[self.length + index], rate: self.lists[index] }
    }

    /// A unit's output or a line's flow.
    #[inline]
    pub fn quantity(&self, limit: usize) -> Affine {
        self.limits
            .end(limit, self.sides[limit])
            .map_or_else(|| self.figure(limit), Affine::constant)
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

/// Makes 0 the rates that are no greater than `least`.
pub(crate) fn round(rates: &mut [f64], least: f64) {
    for rate in rates {
        *rate = if rate.abs() <= least { 0.0 } else { *rate };
    }
}

/// The greatest of some sizes. A plain comparison is one instruction, which `f64::max` is not.
#[inline]
pub(crate) fn greatest(sizes: impl Iterator<Item = f64>) -> f64 {
    sizes.fold(0.0, |most, size| if size > most { size } else { most })
}

//! The solution of a program, and the path that it follows as the prices move.

mod figures;
mod other_prices;

use std::ops::Range;

use crate::{
    dense,
    pair::Pair,
    program::{Auction, Markup, Program},
    regime::{ActiveSet, Solver},
    start::{Start, WarmStart},
    terms::add,
};

/// A shift that is off by less than this share of the prices at stake is left as it is.
const DRIFT: f64 = 1e-13;
/// The rounding of a mark-up, as a share of its shift.
const SHIFT_ROUNDING: f64 = 8.0 * f64::EPSILON;
/// No path has more breakpoints than this for each limit, unless rounding makes it circle.
const BREAKPOINTS_PER_LIMIT: usize = 50;

/// A solution of some of a program's auctions, on a path along which their terms move.
///
/// Every figure is an [`Affine`](crate::Affine) function of the distance from here, as far as
/// [`Clearing::reach`]. Auctions are counted from the first that it holds.
#[derive(Clone, Debug)]
pub struct Clearing<'a> {
    pub(crate) program: &'a Program,
    auctions: Range<usize>,
    pub(crate) markups: Vec<Markup>,
    solver: Solver<'a>,
    /// For each seller with a d, −d·q, which adds to its intercept, and the rise of that.
    shifts: Vec<f64>,
    shift_rates: Vec<f64>,
    /// One of those sellers, by its place among them, and how fast its a moves along the path. Its
    /// shift then takes in that move, and the regimes need no drive.
    steering: Option<(usize, f64)>,
    /// Room for the system that gives the shifts.
    coupling: (Vec<f64>, Vec<Pair>),
    pub(crate) regimes: Vec<ActiveSet<'a>>,
    /// How far the terms have moved from the program's own.
    position: f64,
    /// The auction with the next breakpoint, and the distance to that.
    next: (usize, f64),
    breakpoints: usize,
    /// The greatest error of a regime on the path so far.
    error: f64,
    /// The greatest size of a price in them, or the prices at stake if that is more.
    highest_price: f64,
    work: usize,
}

impl Program {
    /// Solves every auction, from `near` if that is given. It fails only if rounding derails it.
    pub fn clear(&self, markups: &[Markup], near: Option<&WarmStart>) -> Option<Clearing<'_>> {
        let all = 0..self.auctions.len();
        let warm = near.and_then(|near| Clearing::solve(self, all.clone(), markups, &near.0));
        warm.or_else(|| {
            let own = |markup: &Markup| Markup { deviation_slope: 0.0, ..*markup };
            let alone: Vec<_> = markups.iter().map(own).collect();
            let (mut starts, mut work) = (Vec::<Start>::new(), 0);
            for (auction, Auction { limits, .. }) in self.auctions.iter().enumerate() {
                // A solution of one auction is a good start for another with the same limits.
                if auction > 0 && limits.is(&self.auctions[auction - 1].limits) {
                    starts.push(starts[auction - 1].clone());
                    continue;
                }
                let idle = [Start::idle(self, limits)];
                let own = Clearing::reached(self, auction..auction + 1, &alone, &idle)?;
                starts.extend(own.basis().0);
                work += own.work;
            }
            let mut clearing = Clearing::solve(self, all, markups, &starts)?;
            clearing.work += work;
            Some(clearing)
        })
    }

    /// Solves one auction by itself, for mark-ups without a d. `near` is a basis of every auction.
    pub fn clear_one(
        &self,
        auction: usize,
        markups: &[Markup],
        near: &WarmStart,
    ) -> Option<Clearing<'_>> {
        Clearing::solve(self, auction..auction + 1, markups, &near.0[auction..=auction])
    }
}

impl<'a> Clearing<'a> {
    fn unsolved(program: &'a Program, auctions: Range<usize>, markups: &[Markup]) -> Self {
        let solver = Solver::new(program, markups);
        Self {
            program,
            regimes: Vec::with_capacity(auctions.len()),
            auctions,
            markups: markups.to_vec(),
            shifts: vec![0.0; solver.coupled.len()],
            shift_rates: Vec::new(),
            steering: None,
            coupling: Default::default(),
            solver,
            position: 0.0,
            next: (0, f64::INFINITY),
            breakpoints: 0,
            error: 0.0,
            highest_price: 0.0,
            work: 0,
        }
    }

    /// The solution at the program's own terms, solved afresh to clear the rounding of the way
    /// there.
    fn solve(
        program: &'a Program,
        auctions: Range<usize>,
        markups: &[Markup],
        starts: &[Start],
    ) -> Option<Self> {
        let mut clearing = Self::reached(program, auctions, markups, starts)?;
        clearing.regimes.iter_mut().for_each(|regime| regime.halt(clearing.shifts.len()));
        (clearing.error, clearing.highest_price) = (0.0, 0.0);
        clearing.refresh()?;
        Some(clearing)
    }

    /// Moves the terms from those at which `starts` are optimal to the program's own.
    fn reached(
        program: &'a Program,
        auctions: Range<usize>,
        markups: &[Markup],
        starts: &[Start],
    ) -> Option<Self> {
        let mut clearing =
            Self { position: -1.0, ..Self::unsolved(program, auctions.clone(), markups) };
        for (shift, &seller) in clearing.shifts.iter_mut().zip(&clearing.solver.coupled) {
            let weighted = program.auctions[auctions.clone()].iter().zip(starts);
            let totals = weighted.map(|(auction, start)| {
                auction.probability * start.total(&program.sellers[seller])
            });
            *shift = -markups[seller].deviation_slope * totals.sum::<f64>();
        }
        for (auction, start) in starts.iter().enumerate() {
            clearing.set_terms(auction);
            let limits = &program.auctions[clearing.place_of(auction)].limits;
            let mut regime = ActiveSet::new(program, limits, start, clearing.shifts.len());
            regime.drive = start.distance(program, markups, &clearing.solver.terms);
            clearing.regimes.push(regime);
        }
        clearing.refresh()?;
        while clearing.reach() < -clearing.position {
            clearing.advance()?;
        }
        clearing.slide(-clearing.position);
        clearing.position = 0.0;
        Some(clearing)
    }

    /// The intercept of a seller's mark-up, at its present q.
    pub(crate) fn intercept(&self, seller: usize) -> f64 {
        let place = self.solver.coupled.binary_search(&seller);
        self.markups[seller].intercept + place.map_or(0.0, |place| self.shifts[place])
    }

    /// Takes up an auction's terms at the program's own prices.
    fn set_terms(&mut self, auction: usize) {
        let intercepts = &self.program.auctions[self.place_of(auction)].intercepts;
        let (of_units, of_sellers) = self.solver.terms.split_at_mut(intercepts.len());
        of_units.copy_from_slice(intercepts);
        of_sellers.iter_mut().zip(&self.markups).for_each(|(term, own)| *term = own.intercept);
        for (&seller, shift) in self.solver.coupled.iter().zip(&self.shifts) {
            of_sellers[seller] += shift;
        }
    }

    fn solve_regime(&mut self, auction: usize, crossed: Option<usize>) -> Option<()> {
        self.set_terms(auction);
        let regime = &mut self.regimes[auction];
        add(&mut self.solver.terms, &regime.drive, self.position);
        self.work += regime.solve(&mut self.solver, crossed)?;
        Some(())
    }

    /// Solves every regime afresh, which clears the rounding of earlier steps.
    fn refresh(&mut self) -> Option<()> {
        (0..self.regimes.len()).try_for_each(|auction| self.solve_regime(auction, None))?;
        self.look_ahead(0..self.regimes.len())
    }

    /// Finds how fast each shift −d·q moves along the path. If the regimes are `fresh`, or a shift
    /// has drifted, it also takes the Newton step that makes each shift −d·q. It returns whether it
    /// has.
    fn couple(&mut self, fresh: bool) -> Option<bool> {
        let (program, count) = (self.program, self.shifts.len());
        if count == 0 {
            return Some(false);
        }
        let (jacobian, steps) = &mut self.coupling;
        dense::refill(jacobian, count * count);
        steps.clear();
        for (row, &seller) in self.solver.coupled.iter().enumerate() {
            let markup = self.markups[seller];
            let above_slope = |list: &[f64]| program.above_slope(seller, markup.slope, list);
            let steered = self.steering.filter(|steering| steering.0 == row).unwrap_or_default().1;
            let mut step = Pair::ZERO;
            let auctions = &program.auctions[self.auctions.clone()];
            for (&Auction { probability, .. }, regime) in auctions.iter().zip(&self.regimes) {
                for column in 0..count {
                    jacobian[column * count + row] +=
                        probability * above_slope(regime.rises(column));
                }
                let drive = regime.drive.get(program.term_of(seller)).copied().unwrap_or(steered);
                let wanted = Pair(drive, markup.intercept + self.position * drive);
                let found = Pair(above_slope(regime.rises(count)), above_slope(regime.values()));
                step += (wanted - found) * probability;
            }
            steps.push(step);
        }
        dense::solve(count, jacobian, steps)?;
        self.shift_rates.clear();
        self.shift_rates.extend(steps.iter().map(|step| step.0));
        let is_stepped = fresh || steps.iter().any(|step| step.1.abs() > DRIFT * program.scale);
        if is_stepped {
            let corrections = || steps.iter().map(|step| step.1);
            self.shifts.iter_mut().zip(corrections()).for_each(|(shift, by)| *shift += by);
            self.regimes.iter_mut().for_each(|regime| regime.shift(corrections()));
        }
        Some(is_stepped)
    }

    /// Auctions that move together share their rounding. Each of the others has its own.
    fn set_rates(&mut self, auctions: Range<usize>) {
        let together = if self.shifts.is_empty() { 1 } else { auctions.len() };
        self.work += auctions.len() * self.program.figures() * (3 + self.shifts.len());
        for regimes in self.regimes[auctions].chunks_mut(together) {
            let speeds =
                regimes.iter_mut().map(|regime| regime.set_rates(self.program, &self.shift_rates));
            let fastest = speeds.fold(0.0, f64::max);
            regimes.iter_mut().for_each(|regime| regime.set_fastest(fastest));
        }
    }

    /// Finds the rates and the next breakpoint, after the `changed` regimes were solved. It checks
    /// the conditions of optimality wherever the values have changed.
    fn look_ahead(&mut self, changed: Range<usize>) -> Option<()> {
        let (program, all) = (self.program, 0..self.regimes.len());
        let is_stepped = self.couple(changed == all)?;
        let moved = if self.shifts.is_empty() { changed.clone() } else { all.clone() };
        self.set_rates(moved.clone());
        let mut auctions = moved.clone();
        if auctions.any(|auction| self.regimes[auction].bind_resting_limit(program)) {
            return self.refresh();
        }
        self.regimes[moved].iter_mut().for_each(ActiveSet::find_breakpoint);
        self.find_next();
        for regime in &self.regimes[if is_stepped { all } else { changed }] {
            let size = program.size_of_prices(regime.values());
            self.error = self.error.max(regime.error(size)?);
            self.highest_price = self.highest_price.max(size);
        }
        Some(())
    }

    /// It fails if there have been too many.
    fn count_breakpoint(&mut self) -> Option<()> {
        self.breakpoints += 1;
        let most = BREAKPOINTS_PER_LIMIT * self.regimes.len() * self.program.limits();
        (self.breakpoints <= most).then_some(())
    }

    fn round_on_ray(&mut self) {
        if self.reach() == f64::INFINITY {
            self.regimes.iter_mut().for_each(ActiveSet::round_rates);
        }
    }

    fn find_next(&mut self) {
        self.next = (0, f64::INFINITY);
        for (auction, regime) in self.regimes.iter().enumerate() {
            if regime.reach < self.next.1 {
                self.next = (auction, regime.reach);
            }
        }
    }

    fn slide(&mut self, distance: f64) {
        self.position += distance;
        add(&mut self.shifts, &self.shift_rates, distance);
        self.regimes.iter_mut().for_each(|regime| regime.slide(distance));
    }

    /// The two paths along which the prices of some of a seller's units rise, and fall. It must not
    /// have moved yet. It fails only if rounding derails it.
    pub fn steered(&self, seller: usize, is_moved: impl Fn(usize) -> bool) -> Option<[Self; 2]> {
        let units = self.program.sellers[seller].clone();
        let mut up = Self { breakpoints: 0, error: 0.0, work: 0, ..self.clone() };
        let is_whole = units.clone().all(&is_moved);
        let place = self.solver.coupled.binary_search(&seller).ok().filter(|_| is_whole);
        up.steering = place.map(|place| (place, 1.0));
        if up.steering.is_some() {
            up.look_ahead(0..up.regimes.len())?;
        } else {
            let is_driven = |term| match is_whole {
                true => term == self.program.term_of(seller),
                false => units.contains(&term) && is_moved(term),
            };
            for ActiveSet { drive, .. } in &mut up.regimes {
                drive.extend((0..self.program.terms()).map(|term| f64::from(is_driven(term))));
            }
            up.refresh()?;
        }
        let mut down = Self { work: 0, steering: place.map(|place| (place, -1.0)), ..up.clone() };
        down.shift_rates.iter_mut().for_each(|rate| *rate = -*rate);
        down.regimes.iter_mut().for_each(|regime| regime.reverse(self.shifts.len()));
        down.find_next();
        up.round_on_ray();
        down.round_on_ray();
        Some([up, down])
    }

    /// The distance to the next breakpoint, or infinity if there is none.
    #[inline]
    pub fn reach(&self) -> f64 {
        self.next.1
    }

    /// Moves to the next breakpoint, and into the regime beyond. It fails if there is none, or if
    /// rounding derails it.
    pub fn advance(&mut self) -> Option<()> {
        let (auction, distance) = self.next;
        (distance < f64::INFINITY).then_some(())?;
        self.count_breakpoint()?;
        self.slide(distance);
        let crossed = self.regimes[auction].cross(self.program);
        self.solve_regime(auction, Some(crossed))?;
        self.look_ahead(auction..auction + 1)?;
        self.round_on_ray();
        Some(())
    }

    /// How far the conditions of optimality have failed to hold on its path so far, as a share of
    /// the prices. It is 0 unless rounding has broken a tie.
    #[inline]
    pub fn error(&self) -> f64 {
        self.error
    }

    /// Each seller whose d·q is so much greater than the prices that its rounding hides whether one
    /// of the seller's limits binds, with that rounding.
    pub fn doubts(&self) -> impl Iterator<Item = (usize, f64)> {
        let roundings = self.shifts.iter().map(|shift| SHIFT_ROUNDING * shift.abs());
        self.solver.coupled.iter().copied().zip(roundings).filter(|&(seller, rounding)| {
            let is_in_doubt = |regime: &ActiveSet| {
                let mut units = self.program.sellers[seller].clone();
                units.any(|unit| {
                    regime.sides[unit].binds() && regime.values()[unit].abs() <= rounding
                })
            };
            rounding > DRIFT * self.program.scale && self.regimes.iter().any(is_in_doubt)
        })
    }

    /// The size of the prices on its path so far. Every figure's rounding is a share of that.
    #[inline]
    pub fn highest_price(&self) -> f64 {
        self.highest_price
    }

    /// This solution, as a start for another.
    pub fn basis(&self) -> WarmStart {
        let start = |(auction, regime): (usize, &ActiveSet)| {
            let markup = |(seller, markup): (usize, &Markup)| {
                self.intercept(seller) + markup.spot_slope() * self.total(auction, seller).value
            };
            let (units, buses) = (0..self.program.units.len(), 0..self.program.grid.buses());
            Start {
                sides: regime.sides.iter().map(|side| side.unpinned()).collect(),
                has_dependence: regime.has_dependence,
                outputs: units.map(|unit| self.output(auction, unit).value).collect(),
                prices: buses.map(|bus| self.price(auction, bus).value).collect(),
                markups: self.markups.iter().enumerate().map(markup).collect(),
            }
        };
        WarmStart(self.regimes.iter().enumerate().map(start).collect())
    }

    /// About how many multiplications it has taken since it was solved or steered.
    pub fn work(&self) -> usize {
        self.work
    }
}

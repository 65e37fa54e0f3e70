//! The solution of a program, and the path that it follows as the prices move.

mod figures;
mod regimes;

use std::ops::Range;

use nalgebra::DMatrix;

use crate::{
    kkt::{Kkt, Wanted},
    program::{Markup, Program, Side},
    regime::{Breakpoint, Regime, greatest},
    start::{Basis, Start},
    terms::{Terms, add},
};

/// A figure that is outside its range by more than this share of the prices at stake shows that
/// rounding has derailed the path.
const DERAILED: f64 = 1e-8;
/// No path has more breakpoints than this for each limit, unless rounding makes it circle.
const BREAKPOINTS_PER_LIMIT: usize = 50;

/// A solution of some of a program's auctions, on a path along which their terms move.
///
/// Every figure is an [`Affine`](crate::Affine) function of the distance from here, as far as
/// [`Clearing::reach`]. Auctions are counted from the first that it holds.
#[derive(Clone, Debug)]
pub struct Clearing<'a> {
    program: &'a Program,
    auctions: Range<usize>,
    markups: Vec<Markup>,
    kkt: Kkt<'a>,
    /// Room for the terms of the auction that is being solved.
    terms: Terms,
    /// The sellers with a d. For each, −d·q, which adds to its intercept, and the rise of that.
    coupled: Vec<usize>,
    shifts: Vec<f64>,
    shift_rates: Vec<f64>,
    regimes: Vec<Regime>,
    /// How far the terms have moved from the program's own.
    position: f64,
    /// The next breakpoint, with its auction.
    next: Option<(usize, Breakpoint)>,
    breakpoints: usize,
    work: usize,
}

impl Program {
    /// Solves every auction, from `near` if that is given. It fails only if rounding derails it.
    pub fn clear(&self, markups: &[Markup], near: Option<&Basis>) -> Option<Clearing<'_>> {
        let all = 0..self.auctions.len();
        let warm = near.and_then(|near| Clearing::solve(self, all.clone(), markups, &near.0));
        warm.or_else(|| {
            // The auctions differ only in demand, so the first is a good start for the others.
            let own = |markup: &Markup| Markup { deviation_slope: 0.0, ..*markup };
            let alone: Vec<_> = markups.iter().map(own).collect();
            let first = Clearing::reached(self, 0..1, &alone, &[Start::idle(self)])?;
            let mut clearing = Clearing::solve(self, all, markups, &first.basis().0)?;
            clearing.work += first.work;
            Some(clearing)
        })
    }

    /// Solves one auction by itself, for mark-ups without a d. `near` is a basis of every auction.
    pub fn clear_one(
        &self,
        auction: usize,
        markups: &[Markup],
        near: &Basis,
    ) -> Option<Clearing<'_>> {
        Clearing::solve(self, auction..auction + 1, markups, &near.0[auction..=auction])
    }
}

impl<'a> Clearing<'a> {
    fn unsolved(program: &'a Program, auctions: Range<usize>, markups: &[Markup]) -> Self {
        let has_d = |&seller: &usize| markups[seller].deviation_slope > 0.0;
        let coupled: Vec<usize> = (0..markups.len()).filter(has_d).collect();
        Self {
            program,
            auctions,
            markups: markups.to_vec(),
            kkt: Kkt::new(program, markups),
            terms: Terms::zero(program),
            shifts: vec![0.0; coupled.len()],
            shift_rates: Vec::new(),
            coupled,
            regimes: Vec::new(),
            position: 0.0,
            next: None,
            breakpoints: 0,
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
        clearing.regimes.iter_mut().for_each(|regime| regime.drive = None);
        clearing.refresh()?;
        Some(clearing)
    }

    /// Moves the terms from those at which `starts` are optimal to the program's own. One start may
    /// stand for all auctions.
    fn reached(
        program: &'a Program,
        auctions: Range<usize>,
        markups: &[Markup],
        starts: &[Start],
    ) -> Option<Self> {
        let starts = || starts.iter().cycle().take(auctions.len());
        let mut clearing =
            Self { position: -1.0, ..Self::unsolved(program, auctions.clone(), markups) };
        for (shift, &seller) in clearing.shifts.iter_mut().zip(&clearing.coupled) {
            let weighted = program.auctions[auctions.clone()].iter().zip(starts());
            let totals = weighted.map(|(auction, start)| {
                auction.probability * start.total(&program.sellers[seller])
            });
            *shift = -markups[seller].deviation_slope * totals.sum::<f64>();
        }
        for (auction, start) in starts().enumerate() {
            clearing.set_terms(auction);
            let drive = start.distance(program, markups, &clearing.terms);
            clearing.add_regime(start.sides.clone(), Some(drive));
        }
        clearing.refresh()?;
        while clearing.reach() < -clearing.position {
            clearing.advance()?;
        }
        clearing.slide(-clearing.position);
        clearing.position = 0.0;
        Some(clearing)
    }

    fn add_regime(&mut self, sides: Vec<Side>, drive: Option<Terms>) {
        self.regimes.push(Regime::new(self.program, sides, self.coupled.len(), drive));
    }

    /// The intercept of a seller's mark-up, at its present q.
    fn intercept(&self, seller: usize) -> f64 {
        let shift = self.coupled.binary_search(&seller).map_or(0.0, |place| self.shifts[place]);
        self.markups[seller].intercept + shift
    }

    /// Takes up an auction's terms at the program's own prices.
    fn set_terms(&mut self, auction: usize) {
        for seller in 0..self.markups.len() {
            self.terms.sellers[seller] = self.intercept(seller);
        }
        let auction = &self.program.auctions[self.auctions.start + auction];
        self.terms.units.copy_from_slice(&auction.intercepts);
    }

    fn solve_regime(&mut self, auction: usize) -> Option<()> {
        self.set_terms(auction);
        let regime = &mut self.regimes[auction];
        regime.drive.iter().for_each(|drive| self.terms.add(drive, self.position));
        self.work += regime.solve(&mut self.kkt, &mut self.terms, &self.coupled)?;
        Some(())
    }

    /// Solves every regime afresh, which clears the rounding of earlier steps.
    fn refresh(&mut self) -> Option<()> {
        (0..self.regimes.len()).try_for_each(|auction| self.solve_regime(auction))?;
        self.look_ahead(0..self.regimes.len())
    }

    /// The mean of some figure of each regime.
    fn mean(&self, of: impl Fn(&Regime) -> f64) -> f64 {
        let weighted = self.program.auctions[self.auctions.clone()].iter().zip(&self.regimes);
        weighted.map(|(auction, regime)| auction.probability * of(regime)).sum()
    }

    /// Finds how fast each shift −d·q moves along the path. If the regimes are `fresh`, it also
    /// takes the Newton step that makes each shift −d·q.
    fn couple(&mut self, fresh: bool) -> Option<()> {
        let count = self.coupled.len();
        if count == 0 {
            return Some(());
        }
        // That shift is the one at which the mean mark-up is a + b·q. This form has no d in it, and
        // so stays accurate however large d is.
        let above_slope = |row: usize, list: &[f64]| {
            let (seller, total) = (self.coupled[row], self.total_index(self.coupled[row]));
            list[total + self.markups.len()] - self.markups[seller].slope * list[total]
        };
        let jacobian = DMatrix::from_fn(count, count, |row, column| {
            self.mean(|regime| above_slope(row, &regime.shifted[column]))
        });
        let mut steps = DMatrix::from_fn(count, 2, |row, column| {
            let drive = |regime: &Regime| regime.drive_of(self.coupled[row]);
            let intercept = self.markups[self.coupled[row]].intercept;
            match column {
                0 => self.mean(|regime| drive(regime) - above_slope(row, &regime.driven)),
                _ => self.mean(|regime| {
                    intercept + self.position * drive(regime) - above_slope(row, &regime.values)
                }),
            }
        });
        jacobian.lu().solve_mut(&mut steps).then_some(())?;
        let (rates, correction) = steps.as_slice().split_at(count);
        rates.clone_into(&mut self.shift_rates);
        if fresh {
            add(&mut self.shifts, correction, 1.0);
            for Regime { values, shifted, .. } in &mut self.regimes {
                shifted.iter().zip(correction).for_each(|(column, by)| add(values, column, *by));
            }
        }
        Some(())
    }

    fn set_rates(&mut self, auctions: Range<usize>) {
        let regimes = &mut self.regimes[auctions];
        let speeds =
            regimes.iter_mut().map(|regime| regime.set_rates(self.program, &self.shift_rates));
        let fastest = speeds.fold(0.0, f64::max);
        for regime in regimes {
            regime.round_rates(fastest);
            self.work += regime.values.len() * (3 + self.coupled.len());
        }
    }

    /// Finds the rates and the next breakpoint, after the `changed` regimes were solved.
    fn look_ahead(&mut self, changed: Range<usize>) -> Option<()> {
        let all = 0..self.regimes.len();
        self.couple(changed == all)?;
        let moved = if self.coupled.is_empty() { changed.clone() } else { all };
        self.set_rates(moved.clone());
        self.regimes[moved].iter_mut().for_each(Regime::find_breakpoint);
        self.find_next();
        changed.into_iter().all(|auction| self.is_optimal(auction)).then_some(())
    }

    fn find_next(&mut self) {
        let regimes = self.regimes.iter().enumerate();
        let each = regimes.filter_map(|(auction, regime)| Some((auction, regime.next?)));
        self.next = each.min_by(|l, r| l.1.distance.total_cmp(&r.1.distance));
    }

    fn is_optimal(&self, auction: usize) -> bool {
        let regime = &self.regimes[auction];
        let prices = &regime.values[self.program.limits()..][..self.program.grid.buses()];
        let highest = greatest(prices.iter().map(|price| price.abs()));
        regime.is_optimal(DERAILED * highest.max(self.program.scale))
    }

    fn slide(&mut self, distance: f64) {
        self.position += distance;
        add(&mut self.shifts, &self.shift_rates, distance);
        for Regime { values, rates, next, .. } in &mut self.regimes {
            add(values, rates, distance);
            next.iter_mut().for_each(|event| event.distance -= distance);
        }
    }

    /// The two paths along which the prices of some of a seller's units rise, and fall. It must not
    /// have moved yet. It fails only if rounding derails it.
    pub fn steered(&self, seller: usize, is_moved: impl Fn(usize) -> bool) -> Option<[Self; 2]> {
        let mut drive = Terms::zero(self.program);
        let units = self.program.sellers[seller].clone();
        if units.clone().all(&is_moved) {
            drive.sellers[seller] = 1.0;
        } else {
            units.filter(|&unit| is_moved(unit)).for_each(|unit| drive.units[unit] = 1.0);
        }
        let mut up = Self { breakpoints: 0, work: 0, ..self.clone() };
        for regime in &mut up.regimes {
            regime.drive = Some(drive.clone());
            if !regime.drive_by_shifts(&up.coupled) {
                up.work += up.kkt.factorise(&regime.sides) + 8 * regime.values.len();
                up.kkt.solve(&drive, Wanted::Change, &mut regime.driven)?;
            }
        }
        up.look_ahead(0..up.regimes.len())?;
        let mut down = Self { work: 0, ..up.clone() };
        down.shift_rates.iter_mut().for_each(|rate| *rate = -*rate);
        down.regimes.iter_mut().for_each(Regime::reverse);
        down.find_next();
        Some([up, down])
    }

    /// The distance to the next breakpoint, or infinity if there is none.
    #[inline]
    pub fn reach(&self) -> f64 {
        self.next.map_or(f64::INFINITY, |(_, breakpoint)| breakpoint.distance)
    }

    /// Moves to the next breakpoint, and into the regime beyond. It fails if there is none, or if
    /// rounding derails it.
    pub fn advance(&mut self) -> Option<()> {
        let (auction, breakpoint) = self.next?;
        self.breakpoints += 1;
        let most = BREAKPOINTS_PER_LIMIT * self.regimes.len() * self.program.limits();
        (self.breakpoints <= most).then_some(())?;
        self.slide(breakpoint.distance);
        self.regimes[auction].cross(self.program, breakpoint);
        self.solve_regime(auction)?;
        self.look_ahead(auction..auction + 1)
    }

    /// This solution, as a start for another.
    pub fn basis(&self) -> Basis {
        let start = |(auction, regime): (usize, &Regime)| {
            let markup = |(seller, markup): (usize, &Markup)| {
                self.intercept(seller) + markup.spot_slope() * self.total(auction, seller).value
            };
            let (units, buses) = (0..self.program.units.len(), 0..self.program.grid.buses());
            Start {
                sides: regime.sides.clone(),
                outputs: units.map(|unit| self.output(auction, unit).value).collect(),
                prices: buses.map(|bus| self.price(auction, bus).value).collect(),
                markups: self.markups.iter().enumerate().map(markup).collect(),
            }
        };
        Basis(self.regimes.iter().enumerate().map(start).collect())
    }

    /// About how many multiplications it has taken since it was solved or steered.
    pub fn work(&self) -> usize {
        self.work
    }
}

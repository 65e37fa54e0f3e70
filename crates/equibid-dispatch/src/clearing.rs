//! The solution of a program, and the path that it follows as the prices move.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use crate::{
    affine::Affine,
    kkt::{Side, Terms},
    program::{Markup, Program},
    regime::{Breakpoint, Regime, add},
};

/// A figure that is outside its range by more than this share of the prices at stake shows that
/// rounding has derailed the path.
const DERAILED: f64 = 1e-8;
/// No path has more breakpoints than this for each limit, unless rounding makes it circle.
const BREAKPOINTS_PER_LIMIT: usize = 50;

/// A solution of one auction, from which another of the same program can be reached.
#[derive(Clone, Debug)]
struct Start {
    sides: Vec<Side>,
    outputs: Vec<f64>,
    prices: Vec<f64>,
    /// What each seller asked above its units' marginal costs.
    markups: Vec<f64>,
}

/// A solution of every auction. The nearer it is, the sooner a program is solved from it.
#[derive(Clone, Debug)]
pub struct Basis(Vec<Start>);

impl Start {
    /// Nobody trades, since demand is worth no more than the floor.
    fn idle(program: &Program) -> Self {
        let mut sides = vec![Side::Free; program.limits()];
        sides[..program.demand().start].fill(Side::Lower);
        Self {
            sides,
            outputs: vec![0.0; program.units.len()],
            prices: vec![program.floor; program.grid.buses()],
            markups: vec![0.0; program.sellers.len()],
        }
    }

    fn total(&self, units: &Range<usize>) -> f64 {
        self.outputs[units.clone()].iter().sum()
    }

    /// How far the terms of an auction are from terms at which this start is optimal.
    fn distance(&self, program: &Program, markups: &[Markup], terms: &Terms) -> Terms {
        let mut distance = Terms::zero(program);
        let mut asked = vec![0.0; program.units.len()];
        for (seller, own) in program.sellers.iter().enumerate() {
            let now = terms.sellers[seller] + markups[seller].spot_slope() * self.total(own);
            distance.sellers[seller] = now - self.markups[seller];
            asked[own.clone()].fill(self.markups[seller]);
        }
        for (index, unit) in program.units.iter().enumerate() {
            let cost = terms.units[index] + unit.slope * self.outputs[index] + asked[index];
            let excess = cost - self.prices[unit.bus];
            distance.units[index] = match self.sides[index] {
                Side::Lower => excess.min(0.0),
                Side::Free => excess,
                Side::Upper => excess.max(0.0),
            };
        }
        distance
    }
}

/// A solution of some of a program's auctions, on a path along which their terms move.
///
/// Every figure is an [`Affine`] function of the distance from here, as far as [`Clearing::reach`].
/// Auctions are counted from the first that it holds.
#[derive(Clone, Debug)]
pub struct Clearing<'a> {
    program: &'a Program,
    auctions: Range<usize>,
    markups: Vec<Markup>,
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
            let first = Clearing::solve(self, 0..1, &alone, &[Start::idle(self)])?;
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
    /// Moves the terms from those at which `starts` are optimal to the program's own. One start may
    /// stand for all auctions.
    fn solve(
        program: &'a Program,
        auctions: Range<usize>,
        markups: &[Markup],
        starts: &[Start],
    ) -> Option<Self> {
        let starts = || starts.iter().cycle().take(auctions.len());
        let has_d = |&seller: &usize| markups[seller].deviation_slope > 0.0;
        let coupled: Vec<usize> = (0..markups.len()).filter(has_d).collect();
        let shift = |&seller: &usize| {
            let weighted = program.auctions[auctions.clone()].iter().zip(starts());
            let totals = weighted
                .map(|(own, start)| own.probability * start.total(&program.sellers[seller]));
            -markups[seller].deviation_slope * totals.sum::<f64>()
        };
        let mut clearing = Self {
            program,
            auctions: auctions.clone(),
            markups: markups.to_vec(),
            shifts: coupled.iter().map(shift).collect(),
            shift_rates: Vec::new(),
            coupled,
            regimes: Vec::new(),
            position: -1.0,
            next: None,
            breakpoints: 0,
            work: 0,
        };
        for (auction, start) in starts().enumerate() {
            let drive = start.distance(program, markups, &clearing.own_terms(auction));
            clearing.regimes.push(Regime::new(program, start.sides.clone(), drive));
        }
        clearing.refresh()?;
        while clearing.reach() < -clearing.position {
            clearing.advance()?;
        }
        clearing.slide(-clearing.position);
        clearing.position = 0.0;
        clearing.refresh()?;
        Some(clearing)
    }

    /// An auction's terms at the program's own prices, and the present q.
    fn own_terms(&self, auction: usize) -> Terms {
        let mut sellers: Vec<f64> = self.markups.iter().map(|own| own.intercept).collect();
        self.coupled.iter().zip(&self.shifts).for_each(|(&seller, shift)| sellers[seller] += shift);
        let units = self.program.auctions[self.auctions.start + auction].intercepts.clone();
        Terms { units, sellers }
    }

    fn solve_regime(&mut self, auction: usize) -> Option<()> {
        let mut terms = self.own_terms(auction);
        let regime = &mut self.regimes[auction];
        add(&mut terms.units, &regime.drive.units, self.position);
        add(&mut terms.sellers, &regime.drive.sellers, self.position);
        self.work += regime.solve(self.program, &self.markups, &terms, &self.coupled)?;
        Some(())
    }

    /// Solves every regime afresh, which clears the rounding of earlier steps.
    fn refresh(&mut self) -> Option<()> {
        (0..self.regimes.len()).try_for_each(|auction| self.solve_regime(auction))?;
        self.couple(0..self.regimes.len())
    }

    /// A seller's mean output q, in one list of figures of each regime.
    fn mean_total(&self, seller: usize, list: impl Fn(&Regime) -> &[f64]) -> f64 {
        let at = self.total_index(seller);
        let weighted = self.program.auctions[self.auctions.clone()].iter().zip(&self.regimes);
        weighted.map(|(own, regime)| own.probability * list(regime)[at]).sum()
    }

    /// Makes each shift −d·q again after the `changed` regimes were solved, and finds the rates and
    /// the next breakpoint.
    fn couple(&mut self, changed: Range<usize>) -> Option<()> {
        let count = self.coupled.len();
        if count > 0 {
            let d = |row: usize| self.markups[self.coupled[row]].deviation_slope;
            let q = |row: usize, list: &dyn Fn(&Regime) -> &[f64]| {
                self.mean_total(self.coupled[row], list)
            };
            let jacobian = DMatrix::from_fn(count, count, |row, column| {
                f64::from(row == column) + d(row) * q(row, &|own| &own.shifted[column])
            });
            let residual = DVector::from_fn(count, |row, _| {
                -self.shifts[row] - d(row) * q(row, &|own| &own.values)
            });
            let drive = DVector::from_fn(count, |row, _| -d(row) * q(row, &|own| &own.driven));
            let factors = jacobian.lu();
            let correction = factors.solve(&residual)?;
            self.shift_rates = factors.solve(&drive)?.as_slice().to_vec();
            // Newton's step is taken only on a fresh solution. Elsewhere it would be one of rounding.
            if changed.len() == self.regimes.len() {
                add(&mut self.shifts, correction.as_slice(), 1.0);
                for Regime { values, shifted, .. } in &mut self.regimes {
                    shifted
                        .iter()
                        .zip(&correction)
                        .for_each(|(column, by)| add(values, column, *by));
                }
            }
        }
        let moved = if count > 0 { 0..self.regimes.len() } else { changed.clone() };
        for regime in &mut self.regimes[moved] {
            regime.set_rates(self.program, &self.shift_rates);
        }
        let each = self.regimes.iter().map(Regime::next_breakpoint).enumerate();
        let each = each.filter_map(|(auction, own)| Some((auction, own?)));
        self.next = each.min_by(|l, r| l.1.distance.total_cmp(&r.1.distance));
        self.work += self.regimes.len() * self.regimes[0].values.len() * (2 + count);
        changed.into_iter().all(|auction| self.is_optimal(auction)).then_some(())
    }

    fn is_optimal(&self, auction: usize) -> bool {
        let prices = (0..self.program.grid.buses()).map(|bus| self.price(auction, bus).value.abs());
        self.regimes[auction].violation() <= DERAILED * prices.fold(self.program.scale, f64::max)
    }

    fn slide(&mut self, distance: f64) {
        self.position += distance;
        add(&mut self.shifts, &self.shift_rates, distance);
        for Regime { values, rates, .. } in &mut self.regimes {
            add(values, rates, distance);
        }
    }

    /// Sets out on the path along which the prices of some of a seller's units rise at a `rate`.
    /// It must not have moved yet. It fails only if rounding derails it.
    pub fn steered(
        &self,
        seller: usize,
        is_moved: impl Fn(usize) -> bool,
        rate: f64,
    ) -> Option<Self> {
        let mut drive = Terms::zero(self.program);
        let units = self.program.sellers[seller].clone();
        if units.clone().all(&is_moved) {
            drive.sellers[seller] = rate;
        } else {
            units.filter(|&unit| is_moved(unit)).for_each(|unit| drive.units[unit] = rate);
        }
        let regime = |own: &Regime| Regime::new(self.program, own.sides.clone(), drive.clone());
        let mut steered = Self {
            auctions: self.auctions.clone(),
            markups: self.markups.clone(),
            coupled: self.coupled.clone(),
            shifts: self.shifts.clone(),
            shift_rates: Vec::new(),
            regimes: self.regimes.iter().map(regime).collect(),
            breakpoints: 0,
            work: 0,
            ..*self
        };
        steered.refresh()?;
        Some(steered)
    }

    /// The distance to the next breakpoint, or infinity if there is none.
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
        self.couple(auction..auction + 1)
    }

    /// This solution, as a start for another.
    pub fn basis(&self) -> Basis {
        let start = |(auction, regime): (usize, &Regime)| {
            let terms = self.own_terms(auction);
            let markup = |(seller, own): (usize, &Markup)| {
                terms.sellers[seller] + own.spot_slope() * self.total(auction, seller).value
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

    /// A unit's output.
    pub fn output(&self, auction: usize, unit: usize) -> Affine {
        self.regimes[auction].quantity(self.program, unit)
    }

    /// Whether a unit is at neither end of its range.
    pub fn is_free(&self, auction: usize, unit: usize) -> bool {
        self.regimes[auction].sides[unit] == Side::Free
    }

    /// A bus's price.
    pub fn price(&self, auction: usize, bus: usize) -> Affine {
        self.regimes[auction].figure(self.program.limits() + bus)
    }

    fn total_index(&self, seller: usize) -> usize {
        self.program.limits() + self.program.grid.buses() + seller
    }

    /// A seller's output y.
    pub fn total(&self, auction: usize, seller: usize) -> Affine {
        self.regimes[auction].figure(self.total_index(seller))
    }

    /// A line's flow.
    pub fn flow(&self, auction: usize, line: usize) -> f64 {
        self.regimes[auction].quantity(self.program, self.program.units.len() + line).value
    }

    /// What one more unit of a line's limit would be worth.
    pub fn shadow_price(&self, auction: usize, line: usize) -> f64 {
        let (regime, limit) = (&self.regimes[auction], self.program.units.len() + line);
        if regime.sides[limit] == Side::Free { 0.0 } else { regime.values[limit].abs() }
    }
}

//! The regimes of a program's auctions, for a proof that goes from one to its neighbours while one
//! seller changes its a and its d.
//!
//! The sellers with a d tie the auctions together only through their intercepts. So a regime is
//! solved once, as a [`RegimeTable`] of figures that are linear in those, and serves every auction
//! that has the same limits. Given a table for each auction, [`Modes`] says what the intercepts are
//! at each of the seller's offers.

mod eigen;
mod modes;
mod table;

use rustc_hash::FxHashMap;

pub use self::{
    modes::{Mode, Modes},
    table::{FigureRow, RegimeTable},
};
use crate::{
    clearing::Clearing,
    dependence,
    kkt::Wanted,
    limits::{Limits, Side},
    program::{Auction, Markup, Program},
    regime::Solver,
};

/// The seller's d in the tables. Any other is a change in its intercepts, so all would serve, and
/// this one is as far from the flattest as from the steepest.
pub const REFERENCE_D: f64 = 1.0;

/// The auctions that have the same limits.
#[derive(Debug)]
struct Group<'a> {
    limits: &'a Limits,
    /// The terms of each, from which the intercepts are measured.
    terms: Vec<f64>,
    /// The number of each of their tables.
    numbers: FxHashMap<Vec<Side>, usize>,
}

/// An auction's place in the program, its group, and its place in that.
#[derive(Clone, Copy, Debug)]
struct Place {
    auction: usize,
    group: usize,
    column: usize,
}

/// The tables that have been asked for so far. Only the auctions that can occur count, and they are
/// numbered among themselves.
#[derive(Debug)]
pub struct RegimeCache<'a> {
    program: &'a Program,
    markups: Vec<Markup>,
    solver: Solver<'a>,
    /// The seller's place among those with a d.
    own: usize,
    probabilities: Vec<f64>,
    groups: Vec<Group<'a>>,
    places: Vec<Place>,
    /// An orthonormal basis of the deviations from a mean, with a row for each auction.
    basis: Vec<f64>,
    tables: Vec<RegimeTable<'a>>,
    /// Room for the sides that are looked up, and for the figures that are solved.
    sides: Vec<Side>,
    ranges: Vec<(f64, f64)>,
    lists: Vec<f64>,
    work: usize,
}

/// Helmert's basis: each vector sets one auction against all those before it.
fn deviations(probabilities: &[f64]) -> Vec<f64> {
    let count = probabilities.len() - 1;
    let (mut basis, mut before) = (vec![0.0; (count + 1) * count], probabilities[0]);
    for (vector, &own) in probabilities[1..].iter().enumerate() {
        let entry = (own / (before * (before + own))).sqrt();
        (0..=vector).for_each(|auction| basis[auction * count + vector] = entry);
        basis[(vector + 1) * count + vector] = -entry * before / own;
        before += own;
    }
    basis
}

impl<'a> RegimeCache<'a> {
    /// The cache around a clearing of every auction.
    pub fn new(at: &Clearing<'a>, seller: usize) -> Option<Self> {
        let (program, mut markups) = (at.program, at.markups.clone());
        markups[seller].deviation_slope = REFERENCE_D;
        let possible = || program.possible().map(|auction| (auction, &program.auctions[auction]));
        let probabilities: Vec<_> = possible().map(|(_, auction)| auction.probability).collect();
        let sold = possible().map(|(index, own)| own.probability * at.total(index, seller).value);
        let own_intercept = markups[seller].intercept - REFERENCE_D * sold.sum::<f64>();
        let intercept = |other| if other == seller { own_intercept } else { at.intercept(other) };
        let (mut groups, mut places) = (Vec::<Group>::new(), Vec::new());
        for (auction, Auction { intercepts, limits, .. }) in possible() {
            let group = groups.iter().position(|group| group.limits.is(limits));
            let group = group.unwrap_or_else(|| {
                let numbers =
                    FxHashMap::with_capacity_and_hasher(2 * program.limits(), Default::default());
                groups.push(Group { limits, terms: Vec::new(), numbers });
                groups.len() - 1
            });
            let terms = &mut groups[group].terms;
            places.push(Place { auction, group, column: terms.len() / program.terms() });
            terms.extend_from_slice(intercepts);
            terms.extend((0..markups.len()).map(intercept).chain([0.0]));
        }
        let solver = Solver::new(program, &markups);
        let lists = (probabilities.len() + solver.coupled.len()).next_multiple_of(2);
        Some(Self {
            program,
            markups,
            own: solver.coupled.binary_search(&seller).ok()?,
            solver,
            basis: deviations(&probabilities),
            probabilities,
            groups,
            places,
            tables: Vec::with_capacity(2 * program.limits()),
            sides: Vec::new(),
            ranges: Vec::new(),
            lists: vec![0.0; lists * program.figures()],
            work: 0,
        })
    }

    /// The number of each auction's table at a clearing of them all.
    pub fn locate(&mut self, at: &Clearing) -> Option<Vec<usize>> {
        let count = self.places.len();
        let number = |index: usize| {
            let Place { auction, group, .. } = self.places[index];
            self.sides.clone_from(&at.regimes[auction].sides);
            self.look_up(group)
        };
        (0..count).map(number).collect()
    }

    /// The number of a group's table with the present sides, unless its equations have no solution.
    fn look_up(&mut self, group: usize) -> Option<usize> {
        let Group { limits, ref terms, ref mut numbers } = self.groups[group];
        self.sides.iter_mut().for_each(|side| *side = side.unpinned());
        if let Some(&number) = numbers.get(&self.sides) {
            return Some(number);
        }
        dependence::free_idle_lines(self.program, limits, &mut self.sides);
        if let Some(&number) = numbers.get(&self.sides) {
            return Some(number);
        }
        let (program, Solver { kkt, coupled, changes, .. }) = (self.program, &mut self.solver);
        let (count, scenarios) = (coupled.len(), terms.len() / program.terms());
        let wanted = |list: usize| match coupled.get(list) {
            Some(&seller) => Wanted::Change(changes.of(program.term_of(seller))),
            None if list < count + scenarios => {
                Wanted::Solution(&terms[(list - count) * program.terms()..][..program.terms()])
            }
            None => Wanted::Change(changes.none()),
        };
        let mut sides = self.sides.clone();
        let lists = &mut self.lists[..(count + scenarios).next_multiple_of(2) * program.figures()];
        self.work += dependence::solve(kkt, limits, &sides, wanted, lists)?.0;
        let lists = &mut lists[..(count + scenarios) * program.figures()];
        limits.optimal_ranges(program, &sides, &mut self.ranges);
        let values = &lists[count * program.figures()..];
        let at_ends: Vec<_> =
            dependence::at_ends(program, (&sides, &self.ranges), values).collect();
        // A regime that never holds needs no mark, since one of its figures is out of range.
        if !at_ends.is_empty() && program.is_congested(&sides) {
            dependence::pin(program, limits, &mut sides, &at_ends, lists);
            limits.optimal_ranges(program, &sides, &mut self.ranges);
        }
        let table = RegimeTable::new(program, (group, limits), sides, &self.ranges, lists, count);
        self.tables.push(table);
        numbers.insert(self.sides.clone(), self.tables.len() - 1);
        Some(self.tables.len() - 1)
    }

    /// An auction's place among the values of its tables.
    #[inline]
    pub fn column(&self, auction: usize) -> usize {
        self.places[auction].column
    }

    /// An auction's place among those of the program.
    #[inline]
    pub fn auction(&self, auction: usize) -> usize {
        self.places[auction].auction
    }

    /// The probability of each auction.
    #[inline]
    pub fn probabilities(&self) -> &[f64] {
        &self.probabilities
    }

    /// The b + d of each seller with a d.
    #[inline]
    pub fn slopes(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        self.solver.coupled.iter().map(|&seller| self.markups[seller].spot_slope())
    }

    /// A table, by its number.
    #[inline]
    pub fn table(&self, number: usize) -> &RegimeTable<'a> {
        &self.tables[number]
    }

    /// The number of the table beyond some limits, each with whether that is at its upper end. It
    /// fails if that regime's equations have no solution.
    pub fn beyond(
        &mut self,
        number: usize,
        ends: impl Iterator<Item = (usize, bool)>,
    ) -> Option<usize> {
        self.sides.clone_from(&self.tables[number].sides);
        ends.for_each(|(limit, is_upper)| self.sides[limit] = self.sides[limit].beyond(is_upper));
        self.look_up(self.tables[number].group)
    }

    /// About how many multiplications its tables have taken.
    pub fn work(&self) -> usize {
        self.work
    }
}

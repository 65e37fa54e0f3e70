//! Proves where every pure-strategy equilibrium of two firms lies.
//!
//! [`enclose`] covers all pairs of offers with cells, and discards a cell if a small move or a far
//! one is sure to gain throughout it. What is left bounds the welfare of every equilibrium. A
//! [`Referee`] gives the best responses that it tries, and says which offers are an equilibrium. No
//! bound rests on those responses being the best. [`explore`] looks in the same cells for a short
//! while, and proves nothing. `docs/proofs/all-equilibria.md` has the argument, and numbers the
//! lemmas.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod cell;
mod duopoly;
mod far_moves;
mod form;
#[cfg(test)]
mod lemmas;
mod listing;
mod newton;
mod search;
mod small_moves;
mod system;

use equibid_market::{Market, Offer};

use crate::{cell::EntryPattern, duopoly::Duopoly, listing::Listing, search::CellSearch};

/// The most scenarios that the search takes. Its cells grow as their square, and the allowance for
/// rounding covers sums of a few hundred terms.
pub const MOST_SCENARIOS: usize = 300;

/// What the search needs of the game. Offers are admitted ones.
pub trait Referee {
    /// A good offer of one firm against the other's, and what it gains.
    fn respond(&mut self, offers: &[Offer; 2], firm: usize) -> (Offer, f64);
    /// Whether some offers pass the certificate.
    fn is_equilibrium(&mut self, offers: &[Offer; 2]) -> bool;
    /// Whether the user has given up.
    fn is_stopped(&self) -> bool;
}

/// How many pure-strategy equilibria a market is proven to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum EquilibriumCount {
    /// There is none.
    None,
    /// Every one has the outputs of the first that is listed, to 0.1% of the largest.
    One,
    /// Two that are listed differ by more than that.
    Several,
    /// The market is not covered, or the work ran out first.
    Unknown,
}

impl EquilibriumCount {
    /// Every count.
    pub const ALL: &[Self] = &[Self::None, Self::One, Self::Several, Self::Unknown];

    /// The name used in results.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::One => "one",
            Self::Several => "several",
            Self::Unknown => "unknown",
        }
    }
}

/// What is proven of all the pure-strategy equilibria of a market.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct AllEquilibria {
    /// How many there are.
    pub count: EquilibriumCount,
    /// Bounds on the welfare of every one. There are none if there is no equilibrium, if the market
    /// is not covered, or if the work ran out before every pair of offers had been looked at.
    pub welfare: Option<(f64, f64)>,
    /// Whether both bounds are within 10⁻⁴ of first best of listed equilibria, or there is none.
    pub closed: bool,
}

/// A claim from its parts, for the readers of stored results.
pub fn all_equilibria(
    count: EquilibriumCount,
    welfare: Option<(f64, f64)>,
    closed: bool,
) -> AllEquilibria {
    AllEquilibria { count, welfare, closed }
}

/// The equilibria that a search has found. The referee has passed them all.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The first that was known, those with the least and the most welfare, and one with another
    /// outcome if there is any.
    pub witnesses: Vec<[Offer; 2]>,
    /// One for each pattern of entry in which one was found.
    pub groups: Vec<[Offer; 2]>,
}

/// How far [`explore`] got within its work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Explored {
    /// The market is not covered, or Newton's method was not run from every start.
    #[default]
    Partly,
    /// It was run from every start, so the isolated equilibria are likely to have been found.
    Isolated,
    /// Besides, every cell that can hold a family of equilibria was searched to the end.
    Families,
}

/// Why a market is not covered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NotCovered {
    /// It has this many firms, and not two.
    Firms(usize),
    /// A firm has a capacity, plants, an availability, a contract or a fixed slope, takes prices or
    /// is `cost_plus`; or prices have a cap, or can differ between the buses.
    BeyondThePaper,
    /// It has more than [`MOST_SCENARIOS`] that can occur.
    Scenarios,
    /// First best is 0, so that no tolerance is a share of it.
    NoTrade,
}

fn duopoly(market: &Market) -> Result<Duopoly<'_>, NotCovered> {
    match market.of_the_paper() {
        _ if market.firms().len() != 2 => Err(NotCovered::Firms(market.firms().len())),
        None => Err(NotCovered::BeyondThePaper),
        Some(_) if market.spot_levels().count() > MOST_SCENARIOS => Err(NotCovered::Scenarios),
        Some(_) if market.first_best_welfare() <= 0.0 => Err(NotCovered::NoTrade),
        Some(market) => Ok(Duopoly::new(market)),
    }
}

/// Why [`enclose`] refuses a market, if it does.
pub fn not_covered(market: &Market) -> Option<NotCovered> {
    duopoly(market).err()
}

/// Bounds every equilibrium of a market, stating at most `most_work` cells and best responses. `known` are equilibria that have
/// been found already. If it `seeks_groups`, it goes on to find one in each pattern of entry that has
/// any, with the work that is left.
///
/// # Errors
/// If the market is not one of two firms of the paper's kind.
pub fn enclose(
    market: &Market,
    known: &[[Offer; 2]],
    referee: &mut dyn Referee,
    most_work: u64,
    seeks_groups: bool,
) -> Result<(AllEquilibria, Findings), NotCovered> {
    let duopoly = &duopoly(market)?;
    let mut search = CellSearch::new(duopoly, referee, Listing::new(duopoly, known));
    let cells = EntryPattern::all(duopoly).into_iter().flat_map(|own| own.cells(duopoly));
    let left = search.run(cells.collect(), most_work);
    // A figure that is no number bounds nothing.
    let bounds = |[low, high]: [f64; 2]| [low.max(f64::NEG_INFINITY), high.min(f64::INFINITY)];
    let ends = left.iter().map(|own| bounds(own.welfare));
    let hull = ends.reduce(|l, r| [l[0].min(r[0]), l[1].max(r[1])]);
    let count = match hull {
        None => EquilibriumCount::None,
        _ if search.listing.has_several() => EquilibriumCount::Several,
        _ if left.iter().all(Listing::is_same) => EquilibriumCount::One,
        _ => EquilibriumCount::Unknown,
    };
    let z = market.demand_slope();
    let welfare =
        hull.map(|[low, high]| (low / z, high / z)).filter(|own| (own.1 - own.0).is_finite());
    let closed = hull.is_none_or(|hull| search.listing.closes(hull));
    if seeks_groups {
        search.listing.seeks_groups = true;
        search.run(left.iter().map(|own| own.cell).collect(), most_work.min(3 * search.work));
    }
    Ok((AllEquilibria { count, welfare, closed }, search.listing.findings()))
}

/// Seeks the equilibria that best responses tend to miss, beside the `known` ones. It finds none in a
/// market that is not covered.
///
/// Newton's method runs in each pattern in which both firms' slopes matter and neither is at a kink.
/// An equilibrium is isolated there, and may be unstable. If the known ones are of a family, the cells
/// in which a slope is free are searched too, to find its ends. Each of the two takes at most
/// `most_work`.
pub fn explore(
    market: &Market,
    known: &[[Offer; 2]],
    has_family: bool,
    referee: &mut dyn Referee,
    most_work: u64,
) -> (Findings, Explored) {
    let Ok(duopoly) = &duopoly(market) else { return Default::default() };
    let mut search = CellSearch::new(duopoly, referee, Listing::new(duopoly, known));
    let cells = EntryPattern::all(duopoly).into_iter().flat_map(|own| own.cells(duopoly));
    let (settled, free): (Vec<_>, Vec<_>) =
        cells.partition(|cell| cell.pattern.entries.iter().all(|own| own.first < duopoly.top()));
    let (kinked, isolated): (Vec<_>, Vec<_>) =
        settled.into_iter().partition(|cell| cell.pattern.has_kink());
    search.listing.seeks_groups = true;
    for cell in isolated {
        if !search.is_over(most_work) {
            search.try_newton(&cell, |newton| newton.solve_from_starts());
        }
    }
    let mut explored =
        if search.is_over(most_work) { Explored::Partly } else { Explored::Isolated };
    if has_family && free.len() < most_work as usize {
        search.listing.seeks_groups = false;
        let limit = search.work + most_work;
        search.run(free, limit);
        if explored == Explored::Isolated && kinked.is_empty() && !search.is_over(limit) {
            explored = Explored::Families;
        }
    }
    (search.listing.findings(), explored)
}

//! The equilibria that are listed, and the cells that can add nothing to them.

use std::collections::BTreeMap;

use equibid_market::Offer;

use crate::{
    Findings,
    cell::{EntryPattern, OfferCell},
    duopoly::Duopoly,
    form::Interval,
};

/// A bound on welfare is closed within this share of first best of a listed equilibrium.
const CLOSED_WITHIN: f64 = 1e-4;
/// Outcomes are one if no output differs by more than this share of the largest.
const SAME_OUTPUTS: f64 = 1e-3;
/// An equilibrium is listed if it widens the range by this share of what a closed bound may.
const WORTH_LISTING: f64 = 0.1;

/// A cell that has not been discarded, with what is known of any equilibrium in it.
pub(crate) struct Survivor {
    pub cell: OfferCell,
    pub welfare: Interval,
    /// Its [`Listing::distance`].
    pub distance: f64,
}

#[derive(Clone)]
struct ListedPair {
    offers: [Offer; 2],
    welfare: f64,
    /// By firm, and then by level.
    outputs: [Vec<f64>; 2],
}

pub(crate) struct Listing<'a> {
    duopoly: &'a Duopoly<'a>,
    /// The first equilibrium, and one whose outcome is another.
    first: Option<ListedPair>,
    other: Option<ListedPair>,
    /// Those with the least and the most welfare.
    ends: Option<[ListedPair; 2]>,
    /// One for each pattern of entry in which any was found.
    groups: BTreeMap<EntryPattern, [Offer; 2]>,
    /// Whether a cell matters until its pattern has one.
    pub seeks_groups: bool,
    /// How far a bound may be from an end, in the duopoly's money.
    gap: f64,
}

impl<'a> Listing<'a> {
    pub fn new(duopoly: &'a Duopoly, known: &[[Offer; 2]]) -> Self {
        let gap =
            CLOSED_WITHIN * duopoly.market.first_best_welfare() * duopoly.market.demand_slope();
        let (first, other, ends, groups, seeks_groups) = Default::default();
        let mut listing = Self { duopoly, first, other, ends, groups, seeks_groups, gap };
        known.iter().for_each(|&offers| listing.add(None, offers));
        listing
    }

    fn cleared(&self, offers: [Offer; 2]) -> ListedPair {
        let Duopoly { market, levels, .. } = self.duopoly;
        let outcome = market.clear_admitted(&offers);
        let of = |firm| {
            (0..levels.len()).map(|level| self.duopoly.output(&outcome, firm, level)).collect()
        };
        ListedPair {
            offers,
            welfare: outcome.welfare() * market.demand_slope(),
            outputs: [0, 1].map(of),
        }
    }

    /// How far some outputs may be from those of the first equilibrium, as a share of its largest.
    /// That is not worked out once there are several.
    pub fn distance(&self, output: impl Fn(usize, usize) -> Interval) -> f64 {
        let Some(first) = self.first.as_ref().filter(|_| !self.has_several()) else {
            return f64::INFINITY;
        };
        let (mut distance, mut largest) = (0.0, f64::MIN_POSITIVE);
        for (firm, outputs) in first.outputs.iter().enumerate() {
            for (level, &own) in outputs.iter().enumerate() {
                let [low, high] = output(firm, level);
                (distance, largest) = ((own - low).max(high - own).max(distance), own.max(largest));
            }
        }
        distance / largest
    }

    pub fn has_several(&self) -> bool {
        self.other.is_some()
    }

    /// Whether a cell's outputs are all those of the first equilibrium.
    pub fn is_same(survivor: &Survivor) -> bool {
        survivor.distance <= SAME_OUTPUTS && survivor.welfare.iter().all(|end| end.is_finite())
    }

    fn is_second_outcome(&self, pair: &ListedPair) -> bool {
        !self.has_several()
            && self.distance(|firm, level| [pair.outputs[firm][level]; 2]) > SAME_OUTPUTS
    }

    /// How far a range of welfare reaches beyond that of the listed equilibria, or its width if there
    /// are none.
    pub fn excess(&self, [low, high]: Interval) -> f64 {
        let beyond =
            |[least, most]: &[ListedPair; 2]| (least.welfare - low).max(high - most.welfare);
        self.ends.as_ref().map_or(high - low, beyond)
    }

    /// Whether a range of welfare is within the gap of that of the listed equilibria.
    pub fn closes(&self, welfare: Interval) -> bool {
        self.ends.is_some() && self.excess(welfare) <= self.gap
    }

    fn lacks_group(&self, pattern: EntryPattern) -> bool {
        self.seeks_groups && !self.groups.contains_key(&pattern)
    }

    /// Whether no equilibrium in a cell would change the bounds or the count.
    pub fn covers(&self, survivor: &Survivor) -> bool {
        self.closes(survivor.welfare)
            && (self.has_several() || Self::is_same(survivor))
            && !self.lacks_group(survivor.cell.pattern)
    }

    /// Whether some offers would be worth listing, if they are an equilibrium.
    pub fn would_add(&self, pattern: EntryPattern, offers: [Offer; 2]) -> bool {
        let pair = self.cleared(offers);
        self.excess([pair.welfare; 2]) > WORTH_LISTING * self.gap
            || self.is_second_outcome(&pair)
            || self.lacks_group(pattern)
    }

    pub fn add(&mut self, pattern: Option<EntryPattern>, offers: [Offer; 2]) {
        let pair = self.cleared(offers);
        if self.first.is_none() {
            self.first = Some(pair.clone());
        } else if self.is_second_outcome(&pair) {
            self.other = Some(pair.clone());
        }
        if let Some(pattern) = pattern {
            self.groups.entry(pattern).or_insert(offers);
        }
        let [least, most] = self.ends.get_or_insert_with(|| [pair.clone(), pair.clone()]);
        if pair.welfare < least.welfare {
            *least = pair;
        } else if pair.welfare > most.welfare {
            *most = pair;
        }
    }

    pub fn findings(mut self) -> Findings {
        let other = self.other.take();
        let ends = self.ends.take().into_iter().flatten();
        let mut pairs: Vec<_> = self.first.clone().into_iter().chain(ends).collect();
        if !pairs.iter().any(|own| self.is_second_outcome(own)) {
            pairs.extend(other);
        }
        let witnesses = pairs.iter().map(|own| own.offers).collect();
        Findings { witnesses, groups: self.groups.into_values().collect() }
    }
}

//! A block of offers, and for each profile of the rivals the patches that cover it.

use equibid_plane::{NOWHERE, hull};

use super::{coordinates::OfferBlock, cost::PieceRange, cover::Patch};
use crate::{branch_and_bound::Bounded, problem::ResponseProblem};

/// A half is worth taking if it holds at most this share of the patches.
const CLEARLY_FEWER: f64 = 0.85;

pub(super) struct Overlay {
    pub block: OfferBlock,
    /// Each profile's patches are in order of their bounds.
    pub patches: Vec<Vec<Patch>>,
}

impl Overlay {
    /// The sum of each profile's greatest bound.
    fn bound(&self) -> f64 {
        let most = |own: &Vec<Patch>| own.last().map_or(f64::NEG_INFINITY, |patch| patch.bound);
        self.patches.iter().map(most).sum()
    }

    /// It with that bound. Its slopes are not known until its cells are solved again.
    pub fn bounded(self) -> Bounded<Self> {
        Bounded { bound: self.bound(), slopes: None, region: self }
    }

    /// Drops the patches with which no offer can earn `level`, and shrinks the block to the others.
    /// It fails if no offer is left.
    pub fn prune(&mut self, level: f64) -> Option<()> {
        let spare = self.bound() - level;
        for own in &mut self.patches {
            let least = own.last()?.bound - spare;
            own.drain(..own.partition_point(|patch| patch.bound < least));
            let hull_of = |of: fn(&OfferBlock) -> [f64; 2]| {
                own.iter().map(|patch| of(&patch.block)).fold(NOWHERE, hull)
            };
            self.block = self
                .block
                .within(&OfferBlock { a: hull_of(|block| block.a), d: hull_of(|block| block.d) })?;
        }
        Some(())
    }

    fn reaching(patches: &[Patch], block: &OfferBlock) -> Vec<Patch> {
        let part =
            |patch: &Patch| Some(Patch { block: patch.block.within(block)?, ..patch.clone() });
        patches.iter().filter_map(part).collect()
    }

    /// A part of it, with the patches that reach that.
    pub fn part(&self, block: OfferBlock) -> Self {
        Self {
            block,
            patches: self.patches.iter().map(|own| Self::reaching(own, &block)).collect(),
        }
    }

    /// Whether a profile has several patches.
    pub fn has_several(&self, profile: usize) -> bool {
        self.patches[profile].len() > 1
    }

    /// The mean number of a profile's patches.
    pub fn depth(&self) -> usize {
        self.patches.iter().map(Vec::len).sum::<usize>() / self.patches.len()
    }

    /// Its two halves, in a or in d, if they hold clearly fewer patches than it does.
    pub fn halves(&self, problem: &ResponseProblem) -> Option<[Self; 2]> {
        let blocks = || self.patches.iter().flatten().map(|patch| patch.block);
        let mut middles: Vec<f64> = blocks().map(|own| f64::midpoint(own.a[0], own.a[1])).collect();
        let (count, [low, high]) = (middles.len(), self.block.a);
        let median = middles.select_nth_unstable_by(count / 2, f64::total_cmp).1.clamp(low, high);
        let in_a = [[low, median], [median, high]].map(|a| OfferBlock { a, ..self.block });
        let held = |half: &OfferBlock| blocks().filter(|own| own.within(half).is_some()).count();
        let cuts = [Some(in_a), self.block.halves(problem)].into_iter().flatten();
        let (most, halves) = cuts
            .map(|halves| (held(&halves[0]).max(held(&halves[1])), halves))
            .min_by_key(|cut| cut.0)?;
        (most as f64 <= CLEARLY_FEWER * count as f64).then(|| halves.map(|half| self.part(half)))
    }

    /// Makes one patch of all that a profile has of each regime.
    pub fn join_regimes(&mut self) {
        for patches in self.patches.iter_mut().filter(|patches| patches.len() > 1) {
            patches.sort_by(|l, r| l.regime.cmp(&r.regime));
            patches.dedup_by(|next, kept| {
                let is_same = next.regime == kept.regime && next.pieces == kept.pieces;
                if is_same {
                    let (one, other) = (kept.block, next.block);
                    kept.block = OfferBlock { a: hull(one.a, other.a), d: hull(one.d, other.d) };
                    kept.bound = kept.bound.max(next.bound);
                }
                is_same
            });
            patches.sort_unstable_by(|l, r| l.bound.total_cmp(&r.bound));
        }
    }

    /// It with the only patch of a profile cut down to some pieces of cost.
    pub fn on_pieces(&self, profile: usize, pieces: &[PieceRange]) -> Self {
        let mut patches = self.patches.clone();
        patches[profile].iter_mut().for_each(|patch| patch.pieces = Some(pieces.into()));
        Self { block: self.block, patches }
    }

    /// Takes a profile's best patch away, and returns the offers of that patch.
    pub fn split_off(&mut self, profile: usize) -> Option<Self> {
        let best = self.patches[profile].pop()?;
        let block = best.block.within(&self.block)?;
        let of = |(index, own): (usize, &Vec<Patch>)| {
            Self::reaching(if index == profile { std::slice::from_ref(&best) } else { own }, &block)
        };
        Some(Self { block, patches: self.patches.iter().enumerate().map(of).collect() })
    }
}

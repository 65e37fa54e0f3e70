//! A block of offers, and for each profile of the rivals the patches that cover it.

use equibid_plane::{NOWHERE, hull};

use super::{coordinates::OfferBlock, cost::PieceRange, cover::Patch};
use crate::branch_and_bound::Bounded;

/// Patches overlap little if their ranges of a add up to at most this multiple of the block's.
const OVERLAP: f64 = 2.0;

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

    /// The profile whose patches are to be taken one by one, if they overlap little or no other
    /// profile has several.
    pub fn profile_to_part(&self) -> Option<usize> {
        let several = || (0..self.patches.len()).filter(|&profile| self.patches[profile].len() > 1);
        if several().count() <= 1 {
            return several().next();
        }
        let widths = |profile: usize| {
            self.patches[profile].iter().map(|patch| patch.block.width()).sum::<f64>()
        };
        let least = several()
            .map(|profile| (profile, widths(profile)))
            .min_by(|l, r| l.1.total_cmp(&r.1))?;
        (least.1 <= OVERLAP * self.block.width()).then_some(least.0)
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

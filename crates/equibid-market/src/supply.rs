//! What a supplier hands in to the operator.

use crate::{
    merit::{MeritOrder, Piece},
    offer::Offer,
};

/// A rising curve `m(y)` up to a capacity, and the extra slope `d` for deviations.
#[derive(Clone, Copy, Debug)]
pub struct Supply<'a> {
    /// The first piece. Every piece has a slope above 0.
    pub first: Piece,
    /// The pieces after it.
    pub further: &'a [Piece],
    /// The limit, or infinity.
    pub capacity: f64,
    /// `d`.
    pub deviation_slope: f64,
}

impl<'a> Supply<'a> {
    /// An offer of two numbers.
    #[inline]
    pub fn of_offer(offer: &Offer, capacity: f64) -> Self {
        let first = Piece::first(offer.intercept, offer.slope);
        Self { first, further: &[], capacity, deviation_slope: offer.deviation_slope }
    }

    /// A fleet's true cost.
    #[inline]
    pub fn of_costs(order: &'a MeritOrder, deviation_slope: f64) -> Self {
        let pieces = order.pieces();
        Self {
            first: pieces[0],
            further: &pieces[1..],
            capacity: order.capacity(),
            deviation_slope,
        }
    }

    /// The piece with this index, and the output at which it ends.
    #[inline]
    fn piece(&self, index: usize) -> (&Piece, f64) {
        let piece = if index == 0 { &self.first } else { &self.further[index - 1] };
        (piece, self.further.get(index).map_or(self.capacity, |next| next.output))
    }

    /// Each piece, and the output at which it ends.
    #[inline]
    pub fn pieces(&self) -> impl Iterator<Item = (&Piece, f64)> {
        (0..=self.further.len()).map(|index| self.piece(index))
    }

    /// The output, given how far the spot price is above that at which a piece begins.
    #[inline]
    pub(crate) fn output(&self, margin: impl Fn(&Piece) -> f64) -> f64 {
        let (piece, end) = self.piece(self.further.partition_point(|piece| margin(piece) > 0.0));
        (piece.output + margin(piece).max(0.0) / (piece.slope + self.deviation_slope)).min(end)
    }
}

//! Linear rows that every offer with a slope in some range meets.
//!
//! Between two markets an offer says `Δg = (b + d)·Δy`. In units where Z is 1, its *steepness*
//! `t = (b + d)/(1 + b + d)` runs from 0 for a flat offer to 1 for a fixed quantity, and then
//!
//! ```text
//! (1 − t)·Δg = t·Δy,   or   Δg = t·h   with the height h = Δg + Δy.
//! ```

use good_lp::{Constraint, Expression, constraint};

use super::{Traded, Wnn};
use crate::mpec::Ends;

/// t, from `b + d`.
pub fn steepness(slope: f64) -> f64 {
    slope / (1.0 + slope)
}

/// `(1 − t)·Δg − t·Δy`, which is 0 if the offer's steepness is t, and positive if it is greater.
pub fn misfit(low: &Traded, high: &Traded, t: f64) -> Expression {
    (1.0 - t) * (high.asked - low.asked) - t * (high.sold - low.sold)
}

/// The steepness between two markets is within a range.
pub fn within(low: &Traded, high: &Traded, (flat, steep): Ends) -> [Constraint; 2] {
    let at_least = (1.0 - flat) * (high.asked - low.asked);
    [at_least.geq(flat * (high.sold - low.sold)), misfit(low, high, steep).leq(0)]
}

impl Wnn<'_> {
    /// Whether supply is convex in the price, as it is where nobody can be at capacity.
    pub fn has_convex_supply(&self) -> bool {
        self.offered().all(|offered| offered.block.output < offered.block.width)
    }

    /// The steepness is within a range from each market to the next. With two markets, that is all
    /// that an offer is.
    pub fn slope_rows(&self, slopes: Ends) -> Vec<Constraint> {
        let pairs = self.markets.windows(2);
        let mut rows: Vec<_> = pairs.flat_map(|pair| within(&pair[0], &pair[1], slopes)).collect();
        if let Some(forward) = self.forward().filter(|_| self.has_convex_supply()) {
            // Prices are concave in Y, so f ≥ E[p], and q ≥ E[y] for a firm that always runs.
            let sometimes_idle = self.markets[0].blocks[self.firm][0].idle.binary;
            let most = forward.sold + self.most_output(self.top()) * sometimes_idle;
            rows.push(constraint!(forward.price >= self.mean(|s| s.price)));
            rows.push(constraint!(self.mean(|s| s.sold) <= most));
        }
        rows
    }

    /// What one t for three markets implies, given its range and those of both heights. The heights
    /// are shares of the rise in Y, which is the most that they can be.
    ///
    /// For `t₀ ≤ t ≤ t₁` and `h₀ ≤ h ≤ h₁`, McCormick's envelopes of `Δg = t·h` are
    ///
    /// ```text
    /// ceilings   h₀·t ≤ Δg − t₀·(h − h₀)      h₁·t ≤ Δg + t₁·(h₁ − h)
    /// floors     h₁·t ≥ Δg + t₀·(h₁ − h)      h₀·t ≥ Δg − t₁·(h − h₀)
    /// ```
    ///
    /// t is eliminated between each ceiling of one pair of markets and each floor of the other.
    pub fn line_rows(&self, (flat, steep): Ends, heights: [Ends; 2]) -> Vec<Constraint> {
        let (mut rows, mut ceilings, mut floors) = (Vec::new(), Vec::new(), Vec::new());
        for (pair, shares) in self.markets.windows(2).zip(heights) {
            let (low, high) = (&pair[0], &pair[1]);
            let rise = (high.auction.intercept - low.auction.intercept) / self.units.price;
            let (least, most) = (shares.0 * rise, shares.1 * rise);
            let price = || high.asked - low.asked;
            let above = || price() + high.sold - low.sold - least;
            let below = || most - (price() + high.sold - low.sold);
            ceilings.push([(least, price() - flat * above()), (most, price() + steep * below())]);
            floors.push([(most, price() + flat * below()), (least, price() - steep * above())]);
            rows.extend([(-above()).leq(0), (-below()).leq(0)]);
        }
        for (ceilings, floors) in ceilings.iter().zip(floors.iter().rev()) {
            for (of_ceiling, ceiling) in ceilings {
                rows.extend(floors.iter().map(|(of_floor, floor)| {
                    (*of_ceiling * floor.clone()).leq(*of_floor * ceiling.clone())
                }));
            }
        }
        rows
    }
}

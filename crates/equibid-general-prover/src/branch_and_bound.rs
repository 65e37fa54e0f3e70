//! Best-first branch and bound over regions of a firm's offers.

use std::sync::atomic::{AtomicBool, Ordering};

use equibid_market::Offer;
use equibid_plane::{BestFirst, NOWHERE, hull};

use crate::problem::Found;

/// A search ends after this many multiplications, which take five to ten seconds.
const MOST_WORK: usize = 10_000_000_000;
/// Each profile of the rivals has its own regimes, and adds as much again, up to this many.
const MOST_PAID_PROFILES: usize = 4;

/// A region of offers, none of which earns more than its bound.
pub(crate) struct Bounded<T> {
    pub bound: f64,
    /// The least and the greatest b + d among those that may be as good as the best, once that has
    /// been looked into.
    pub slopes: Option<[f64; 2]>,
    pub region: T,
}

/// The best offer so far, and what may still be spent on a better one.
pub(crate) struct Incumbent<'a> {
    pub found: Found,
    /// The gain that is too small to seek, in money.
    gap: f64,
    /// The allowance for rounding in a bound near the best offer.
    pub allowance: f64,
    /// The highest bound that rounding has kept from being lowered.
    stuck: f64,
    most_work: usize,
    stop: &'a AtomicBool,
}

impl<'a> Incumbent<'a> {
    pub fn new(found: Found, gap: f64, allowance: f64, stop: &'a AtomicBool) -> Self {
        Self { found, gap, allowance, stuck: f64::NEG_INFINITY, most_work: MOST_WORK, stop }
    }

    /// It with the work for so many profiles of the rivals' offers.
    pub fn against(self, profiles: usize) -> Self {
        Self { most_work: MOST_WORK * profiles.min(MOST_PAID_PROFILES), ..self }
    }

    /// Offers that earn no more than this are of no interest.
    pub fn threshold(&self) -> f64 {
        self.stuck.max(self.found.profit + (0.5 * self.gap).max(self.allowance))
    }

    /// Offers that earn less than this are not even as good as the best, and may be cut away.
    pub fn level(&self) -> f64 {
        self.found.profit - self.allowance
    }

    #[inline]
    pub fn offer(&mut self, profit: f64, offer: impl FnOnce() -> Offer) {
        if profit > self.found.profit + self.allowance {
            (self.found.offer, self.found.profit) = (offer(), profit);
        }
    }

    /// Gives up on lowering a `bound`, which the final one will then not be below.
    pub fn allow_up_to(&mut self, bound: f64) {
        self.stuck = self.stuck.max(bound);
    }

    pub fn has_work_left(&self) -> bool {
        self.found.work < self.most_work && !self.stop.load(Ordering::Relaxed)
    }

    /// Takes the region with the highest bound, and replaces it with the parts that `branch` adds,
    /// until none is of interest. The regions always cover every offer that is, so the bound holds
    /// wherever the search ends. `branch` fails if it cannot go on.
    pub fn search<T>(
        mut self,
        mut parts: Vec<Bounded<T>>,
        mut branch: impl FnMut(&mut Self, T, &mut Vec<Bounded<T>>) -> Option<()>,
    ) -> Found {
        let (mut open, mut highest) = (BestFirst::default(), f64::INFINITY);
        // The slopes of the regions that can only tie with the best offer.
        let mut slopes = NOWHERE;
        while parts.iter().all(|part| !part.bound.is_nan()) {
            for part in parts.drain(..).filter(|part| part.bound >= self.level()) {
                open.push(part.bound.min(highest), 0, (part.slopes, part.region));
            }
            let Some((bound, (own, region))) = open.pop_if(|bound| bound >= self.level()) else {
                let slopes = hull(slopes, [self.found.offer.spot_slope(); 2]);
                return Found { bound: self.threshold() + self.allowance, slopes, ..self.found };
            };
            highest = bound;
            if let Some(own) = own.filter(|_| highest <= self.threshold()) {
                slopes = hull(slopes, own);
            } else if !self.has_work_left() || branch(&mut self, region, &mut parts).is_none() {
                break;
            }
        }
        Found { bound: highest.max(self.threshold()) + self.allowance, ..self.found }
    }
}

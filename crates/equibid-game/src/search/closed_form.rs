//! The closed form for firms that all run.
//!
//! Where every firm runs in each of several scenarios, the first-order conditions have one
//! solution. An iteration only closes in on it, while the formula is exact to rounding and costs no
//! turns.

use equibid_market::Offer;

use crate::{play::game::Game, solution::Solution, status::Status, tuning::TUNING};

/// The closed form of a market, until it has been judged.
pub(super) struct ClosedForm {
    offers: Vec<Offer>,
    has_premium: bool,
    /// How far the loop was from it after its last round.
    distance: f64,
}

/// The largest relative difference between two profiles, in a slope or an intercept.
fn distance(offers: &[Offer], aims: &[Offer]) -> f64 {
    let apart = |(offer, aim): (&Offer, &Offer)| {
        let of_slope = (offer.spot_slope() - aim.spot_slope()).abs() / aim.spot_slope();
        let of_intercept =
            (offer.intercept - aim.intercept).abs() / (offer.intercept.abs() + aim.intercept.abs());
        of_slope.max(of_intercept)
    };
    offers.iter().zip(aims).map(apart).fold(0.0, f64::max)
}

impl ClosedForm {
    /// There is none with one level of demand, where any slopes would do.
    pub fn of(game: &Game, start: &[Offer]) -> Option<Self> {
        let is_wanted = game.rules.candidate && game.market.spot_levels().count() > 1;
        let offers = is_wanted.then(|| game.closed_form())??;
        let distance = distance(start, &offers);
        Some(Self { offers, has_premium: game.market.mechanism().pays_premium(), distance })
    }

    /// Whether the loop, whose latest round ended at `offers`, is bound for it. A forward premium
    /// gives profit more peaks, so the round must then have ended nearer, and gone further.
    pub fn attracts(&mut self, offers: &[Offer]) -> bool {
        let now = distance(offers, &self.offers);
        let before = std::mem::replace(&mut self.distance, now);
        let [near, near_with_premium] = TUNING.near_closed_form;
        if self.has_premium {
            now <= near_with_premium && now <= TUNING.progress * before
        } else {
            now <= near && now <= (1.0 - TUNING.least_progress) * before
        }
    }

    /// Its certificate, if every firm does run and it is an equilibrium.
    pub fn prove(self, game: &mut Game) -> Option<Solution> {
        let all_run = game.model.clear(&self.offers).all_dispatched();
        all_run
            .then(|| game.certify(&self.offers))
            .filter(|solution| solution.status == Status::Equilibrium)
    }
}

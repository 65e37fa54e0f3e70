//! The bound for a polygon of offers that lies within one regime (lemmas 3 and 4).
//!
//! Its error is of the third order and is a share of the curvature of the gain, so it is exact on a
//! whole neighbourhood of a peak.

use equibid_plane::{Affine2, Quadratic2};

use super::{
    border::{Border, Knot, MarketModel, each_market},
    frame::{Corner, Slopes, largest, least_resistance},
    model::{Moving, RegimeModel, for_each_mode, free_groups},
    problem::Problem,
    stacks::Stacks,
};

/// Which of a regime's borders some offer of a polygon may be beyond.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// None, so every offer clears in the regime.
    Within,
    /// Only knots of the firm's own cost, which do not change the clearing.
    CostKnots,
    /// Some border at which clearing changes.
    OtherRegimes,
}

/// Where a polygon stands against a regime's borders.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    pub reach: Reach,
    /// The border that it crosses furthest. It has none if it is within them all to first order.
    pub crossed: Option<Crossed>,
}

/// A border that a polygon crosses.
#[derive(Clone, Copy)]
pub(super) struct Crossed {
    pub margin: Affine2,
    pub is_straight: bool,
    /// The share of the way from the reference to the furthest corner that is beyond it.
    depth: f64,
}

/// How far a regime's exact outcome can be from its first-order one, on a polygon.
#[derive(Clone, Copy)]
pub(super) struct Remainder {
    /// `r_lo` and `r_hi`: the least and the greatest eigenvalue that M can have.
    residual: Slopes,
    /// The least K of any group.
    least_stiffness: f64,
    /// The greatest |τ|.
    turn: f64,
    /// The greatest `|Δw|`.
    drift: f64,
    /// The least `n₂ + n₁·M`.
    resistance: f64,
}

/// `r_lo` and `r_hi` of one market, if the firm's output is free anywhere in it.
fn residual_slopes(market: &MarketModel) -> Option<Slopes> {
    let regime = market.regime;
    let own = free_groups(regime)
        .map(|group| Slopes::only(1.0 / group.stiffness))
        .reduce(Slopes::with)?;
    if !regime.is_coupled() {
        return Some(own);
    }
    let stiffest = regime.groups().iter().map(|group| group.stiffness).fold(1.0, f64::max);
    let coupling: f64 =
        regime.suppliers().iter().map(|rival| rival.gamma() * rival.mean_square_rho).sum();
    // Where the firm is held, prices can move so that their mean does not.
    let held = regime.groups().iter().filter(|group| !group.is_free());
    let held_mass: f64 = held.map(|group| group.band.mass).sum();
    let uneven: f64 =
        regime.coupled_suppliers().iter().map(|rival| rival.gamma() * rival.rho_variance()).sum();
    let least = (1.0 / (stiffest + coupling)).max(held_mass / (stiffest + uneven));
    Some(Slopes { least, ..own })
}

impl Remainder {
    pub fn new(
        problem: &Problem,
        stacks: &Stacks,
        model: &RegimeModel,
        corners: &[Corner],
    ) -> Self {
        let of_markets = each_market(problem, stacks, &model.frame)
            .filter_map(|market| residual_slopes(&market));
        let residual = of_markets.reduce(Slopes::with).unwrap_or(Slopes::only(model.frame.slope));
        Self {
            residual,
            least_stiffness: stacks
                .spot()
                .groups()
                .iter()
                .map(|group| group.stiffness)
                .fold(f64::INFINITY, f64::min),
            turn: largest(corners, |corner| corner.point.t.abs()),
            drift: largest(corners, |corner| model.drift.at(corner.point)).sqrt(),
            resistance: least_resistance(corners, residual.least),
        }
    }

    /// A bound on `|τ·Δw|`: how far the first-order outcome is from the firm's own line.
    pub fn misfit(&self) -> f64 {
        self.turn * self.drift
    }

    /// A bound on `|ε|`.
    pub fn error(&self) -> f64 {
        self.misfit() / self.resistance
    }

    /// Lemma 3: how far the exact margin of a coupled regime can be from the first-order one.
    fn margin_error(&self, market: &MarketModel, border: &Border, corners: &[Corner]) -> f64 {
        let Border { group, offset, .. } = *border;
        // The most that a ramp of norm 1 can be at this level.
        let leverage = if offset == 0.0 { 0.0 } else { offset * offset / group.band.spread };
        let peak = (1.0 / group.band.mass + leverage).sqrt();
        let energy = self.error() * self.residual.most.sqrt();
        let price = energy * peak / group.stiffness.sqrt();
        match border.knot {
            Knot::Rival { supplier, .. } => {
                let rival = &market.regime.suppliers()[supplier];
                let gamma = rival.gamma();
                price
                    + energy
                        * (gamma * (gamma * rival.mean_square_rho / self.least_stiffness).min(1.0))
                            .sqrt()
            }
            Knot::Own(_) if group.is_free() => self.error() * peak,
            Knot::Own(_) => {
                let moved = Moving::of(&group.solved.price).at_level(offset).change();
                price * largest(corners, |corner| corner.line.price)
                    + self.turn * largest(corners, |corner| moved.at(corner.point).abs())
            }
        }
    }

    /// Where the polygon stands against the regime's borders.
    pub fn placement(
        &self,
        problem: &Problem,
        stacks: &Stacks,
        model: &RegimeModel,
        corners: &[Corner],
    ) -> Placement {
        let mut placement = Placement { reach: Reach::Within, crossed: None };
        for market in each_market(problem, stacks, &model.frame) {
            market.for_each_clearing_border(|border| {
                self.test(&market, &border, corners, Reach::OtherRegimes, &mut placement);
            });
        }
        if placement.reach == Reach::Within && problem.pieces() > 1 {
            let market = MarketModel::spot(problem, stacks, &model.frame);
            market.for_each_cost_border(|border| {
                self.test(&market, &border, corners, Reach::CostKnots, &mut placement);
            });
        }
        placement
    }

    /// Gives a placement this `reach`, if some offer of the polygon may be beyond the border.
    #[inline]
    fn test(
        &self,
        market: &MarketModel,
        border: &Border,
        corners: &[Corner],
        reach: Reach,
        placement: &mut Placement,
    ) {
        let clearances = corners.iter().map(|corner| border.clearance(corner));
        let clearance = clearances.fold(f64::INFINITY, f64::min);
        let is_straight = !market.regime.is_coupled();
        if clearance < 0.0 {
            placement.reach = reach;
            let depth = clearance / (clearance - border.margin.base.abs());
            if placement.crossed.is_none_or(|other| depth > other.depth) {
                placement.crossed = Some(Crossed { margin: border.margin, is_straight, depth });
            }
        } else if !is_straight
            && placement.reach == Reach::Within
            && clearance < self.margin_error(market, border, corners)
        {
            placement.reach = reach;
        }
    }

    /// Lemma 4: a quadratic that is nowhere below the regime's exact gain on the polygon. The model
    /// must have its adjoint.
    pub fn ceiling(
        &self,
        problem: &Problem,
        stacks: &Stacks,
        model: &RegimeModel,
        corners: &[Corner],
    ) -> Quadratic2 {
        let mut ceiling = model.second_order();
        if self.misfit() == 0.0 {
            return ceiling;
        }
        // |ε|² is at most τ²·`error`, and `leverage` is |(r − M)·λ|².
        let mut error = Quadratic2::default();
        let mut leverage = 0.0;
        for market in each_market(problem, stacks, &model.frame) {
            for_each_mode(market.regime, |mode| {
                let own = if market.regime.is_coupled() {
                    self.residual
                } else {
                    Slopes::only(1.0 / mode.stiffness)
                };
                let spread = (own.most - model.frame.slope).max(model.frame.slope - own.least);
                let drift = model.drift_of(mode) * (1.0 / least_resistance(corners, own.least));
                error += (drift * mode.weight) * drift;
                leverage += mode.weight * (mode.adjoint * spread).powi(2);
            });
        }
        ceiling.tt += (leverage * largest(corners, |corner| error.at(corner.point))).sqrt();

        // The gain is quadratic in the outputs. Its part Q of the second degree is concave, but
        // for κ·q² from the premium.
        let Slopes { least, most } = self.residual;
        let kappa = if problem.earns_premium { (0.25 * most - least).max(0.0) } else { 0.0 };
        let moved = model.predispatch.change();
        let curvature = model.gain.curvature() * -1.0 + (moved * (2.0 * kappa)) * moved;
        let beta = free_groups(stacks.spot())
            .map(|group| problem.costs(group.line_segment).quadratic)
            .fold(0.0, f64::max);
        let delta = problem.deviation_cost;
        let norm = 0.5 * beta
            + if problem.forward.is_some() {
                1.5 * most + kappa + delta
            } else {
                most + 0.5 * delta
            };
        // The cross term of Δ and ε is shared out by Young's inequality.
        let error = error * (self.turn * self.turn);
        let total = |form: &Quadratic2| {
            corners.iter().map(|corner| form.at(corner.point).abs()).sum::<f64>()
        };
        let eta = (norm * total(&error) / total(&curvature)).sqrt();
        let eta = if eta < 1.0 { eta.max(f64::EPSILON) } else { 1.0 };
        ceiling + curvature * eta + error * (((1.0 - eta) * norm + 2.0 * kappa) / eta)
    }
}

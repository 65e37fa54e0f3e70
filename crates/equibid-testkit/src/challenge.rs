//! A search for the offer that earns a firm most on a small network, judged in exact arithmetic.
//!
//! It screens offers with [`Operator::estimate`]: a grid, round numbers, ties with the other
//! offers, small steps beside those, and then walks uphill from the best. The offers that look best
//! are cleared exactly, and only that profit is reported.

use equibid_market::{Case, FLATTEST, Mechanism, Offer, STEEPEST};

use crate::{
    exact::{Number, Operator, Rational, Settlement},
    random::Draw,
};

/// The offers in the grid, and as many again are drawn near ties. A free slope has twice as many.
const SAMPLES: usize = 50;
/// How many of the best offers start a walk, beside the one that is suggested.
const WALKS: usize = 2;
/// The most steps of a walk.
const STEPS: usize = 60;
/// The most screened offers that are cleared exactly.
const JUDGED: usize = 6;

/// A firm against given offers.
pub struct Challenge<'a> {
    case: &'a Case,
    operator: Operator,
    offers: Vec<Offer>,
    firm: usize,
    /// The hub price at the given offers, at which its contract was sold.
    fixed_price: Rational,
    /// The prices at which it would tie with something, less its own cost if it offers a mark-up.
    ties: Vec<f64>,
    /// The outputs at which something fills up.
    quantities: Vec<f64>,
    screened: Vec<Trial>,
}

/// An offer, with its estimated profit and pre-dispatch.
#[derive(Clone, Copy)]
struct Trial {
    offer: Offer,
    profit: f64,
    output: f64,
}

fn distinct(mut numbers: Vec<f64>) -> Vec<f64> {
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    numbers
}

impl<'a> Challenge<'a> {
    /// The problem of `firm` at `offers`, whose slopes are within their range.
    pub fn new(case: &'a Case, offers: &[Offer], firm: usize) -> Self {
        let mut operator = Operator::new(case);
        let present = operator.clear(offers);
        let mut prices: Vec<f64> = case.scenarios.iter().map(|s| s.intercept).collect();
        prices.extend(present.spot_prices.iter().flatten().map(Number::rounded));
        let mut quantities = vec![0.0, 10.0, present.predispatch[firm].rounded()];
        quantities.extend(case.lines.iter().filter_map(|line| line.limit));
        let mut own_costs = vec![0.0];
        for (index, (other, offer)) in case.firms.iter().zip(offers).enumerate() {
            let plants = other.own_plants();
            let costs = plants.iter().map(|plant| plant.linear_cost);
            quantities.extend(plants.iter().filter_map(|plant| plant.capacity));
            for plant in plants.iter().filter(|plant| plant.is_variable()) {
                quantities.extend((0..case.scenarios.len()).map(|own| plant.limit_in(own)));
            }
            prices.extend(costs.clone().chain(case.price_cap));
            if !other.is_cost_plus() {
                prices.push(offer.intercept);
            } else if index == firm {
                own_costs = costs.collect();
            } else {
                prices.extend(costs.map(|cost| cost + offer.intercept));
            }
        }
        let ties = own_costs.iter().flat_map(|cost| prices.iter().map(move |price| price - cost));
        Self {
            case,
            operator,
            offers: offers.to_vec(),
            firm,
            fixed_price: present.hub_price,
            ties: distinct(ties.collect()),
            quantities: distinct(quantities),
            screened: Vec::new(),
        }
    }

    /// The best offer that is found, and its exact profit. `suggested` is among those judged.
    pub fn best_offer(mut self, suggested: Offer, draw: &mut Draw) -> (Offer, Rational) {
        let present = self.offers[self.firm];
        self.screen(present);
        self.survey(present, draw);
        self.rank();
        let mut starts: Vec<Trial> = self.screened.iter().take(WALKS).copied().collect();
        starts.push(self.screen(suggested));
        starts.into_iter().for_each(|start| self.walk(start, draw));
        self.rank();
        let mut best = (suggested, self.judge(suggested));
        for trial in std::mem::take(&mut self.screened).into_iter().take(JUDGED) {
            let profit = self.judge(trial.offer);
            if profit > best.1 {
                best = (trial.offer, profit);
            }
            // The remaining estimates are lower still.
            if best.1.rounded() >= trial.profit - 1e-12 * trial.profit.abs() {
                break;
            }
        }
        best
    }

    /// The exact profit of an offer.
    pub fn judge(&mut self, offer: Offer) -> Rational {
        self.offers[self.firm] = offer;
        let contract = self.case.firms[self.firm].contract;
        self.operator.clear(&self.offers).objective(self.firm, contract, &self.fixed_price)
    }

    /// Estimates an offer's profit, or works it out exactly where rounding derails the estimate.
    fn screen(&mut self, offer: Offer) -> Trial {
        self.offers[self.firm] = offer;
        let estimate = self.operator.estimate(&self.offers).map(|at| self.trial(&at));
        let trial = estimate.filter(|trial| trial.profit.is_finite()).unwrap_or_else(|| {
            let at = self.operator.clear(&self.offers);
            self.trial(&at)
        });
        self.screened.push(trial);
        trial
    }

    fn trial<N: Number>(&self, at: &Settlement<N>) -> Trial {
        let (firm, fixed_price) = (self.firm, N::nearest(&self.fixed_price));
        let profit = at.objective(firm, self.case.firms[firm].contract, &fixed_price).rounded();
        Trial { offer: self.offers[firm], profit, output: at.predispatch[firm].rounded() }
    }

    /// Puts the best offers first, and keeps one of those that earn the same.
    fn rank(&mut self) {
        self.screened.sort_by(|l, r| r.profit.total_cmp(&l.profit));
        self.screened.dedup_by_key(|trial| trial.profit);
    }

    fn has_free_slope(&self) -> bool {
        !self.case.firms[self.firm].fixed_slope
    }

    /// The slope that the mechanism leaves to the firm: b, or under `sfsp` d.
    fn chosen_slope(&self, offer: Offer) -> f64 {
        if self.case.mechanism == Mechanism::Stochastic {
            offer.deviation_slope
        } else {
            offer.slope
        }
    }

    /// The offer that asks `price` at `output`. It has the `slope` if the firm is free to choose
    /// it, and is otherwise like `base`.
    fn through(&self, base: Offer, slope: f64, (output, price): (f64, f64)) -> Offer {
        let (z, mut offer) = (self.case.demand_slope, base);
        match (self.has_free_slope(), self.case.mechanism) {
            (false, _) => {}
            (true, Mechanism::Stochastic) => offer.deviation_slope = slope.clamp(0.0, STEEPEST * z),
            (true, _) => offer.slope = slope.clamp(FLATTEST * z, STEEPEST * z),
        }
        offer.intercept = price - offer.slope * output;
        offer
    }

    fn survey(&mut self, present: Offer, draw: &mut Draw) {
        let (z, own) = (self.case.demand_slope, self.chosen_slope(present));
        let top = self.ties[self.ties.len() - 1];
        let samples = if self.has_free_slope() { 2 * SAMPLES } else { SAMPLES };
        let mut offers = vec![self.through(present, own, (1e3, -1e3))];
        for index in 0..2 * samples {
            let any = z * draw.magnitude(-3.0, 3.0);
            let slope = draw.pick(&[own, 0.0, 0.0, 0.5 * z, z, 2.0 * z, STEEPEST * z, any, any]);
            let (round, between) = (draw.pick(&self.quantities), draw.between(0.0, top / z / 2.0));
            let point = if index < samples {
                let price = -40.0 + (top + 40.0) * index as f64 / samples as f64;
                (draw.pick(&[0.0, round, between]), price.round())
            } else {
                // A flat offer sells its whole capacity within 10⁻⁴ of its intercept.
                let step = draw.pick(&[0.0, 0.0, 1e-9, 1e-6, 1e-5, 1e-4, 1e-2]);
                let price = draw.pick(&self.ties) + step * draw.pick(&[-1.0, 1.0]);
                (draw.pick(&[0.0, round, round]), price)
            };
            let mut offer = self.through(present, slope, point);
            if self.case.has_availability() {
                // An availability forces a deviation, and the price is then asked at that one.
                let deviation = draw.pick(&self.quantities) - draw.pick(&self.quantities);
                offer.intercept -= offer.deviation_slope * deviation * draw.pick(&[0.0, 0.25, 0.5]);
            }
            offers.push(offer);
        }
        // Neighbours have nearly the same limits binding, and so clear more quickly.
        let asked = |offer: &Offer| offer.intercept + 20.0 * offer.slope;
        offers.sort_by(|l, r| asked(l).total_cmp(&asked(r)));
        for offer in offers {
            self.screen(offer);
        }
    }

    /// Moves the offer up or down, or turns it about a point, by steps that shrink when neither
    /// direction gains.
    fn walk(&mut self, mut best: Trial, draw: &mut Draw) {
        let z = self.case.demand_slope;
        let mut sizes = [4.0, 1.0];
        let moves = if self.has_free_slope() { 2 } else { 1 };
        for step in 0..STEPS * moves / 2 {
            let (kind, Trial { offer, output, .. }) = (step % moves, best);
            let round = draw.pick(&self.quantities);
            let pivot = draw.pick(&[output, output, round]);
            let (slope, price) = (self.chosen_slope(offer), offer.intercept + offer.slope * pivot);
            let direction = draw.pick(&[-1.0, 1.0]);
            let better = [direction, -direction].into_iter().find_map(|direction| {
                let size = direction * sizes[kind];
                let moved = if kind == 0 {
                    self.through(offer, slope, (pivot, price + size * (1.0 + offer.slope / z)))
                } else {
                    self.through(offer, slope + size * (slope + 0.1 * z), (pivot, price))
                };
                Some(self.screen(moved)).filter(|trial| trial.profit > best.profit)
            });
            sizes[kind] *= if better.is_some() { 1.0 } else { 0.3 };
            best = better.unwrap_or(best);
        }
    }
}

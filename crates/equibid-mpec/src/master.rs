//! The MILP that chooses the binaries: an outer approximation of profit.
//!
//! The rivals' KKT conditions turn revenue into a concave function,
//! `E[p·y_j] = E[(Y − Z·C)·C] − Σ_{i≠j} E[a_i·y_i + b_i·y_i² + d_i·x_i² + rent_i·K_i]`.
//! Profit is then a linear part less a sum of squares, each of which is replaced by its tangents.
//! `ts` adds `q·(f − E[p])`, which McCormick's envelope bounds.

use good_lp::{Constraint, Expression, Variable, constraint, variable};

use crate::{
    deadline::Deadline,
    milp::{Answer, Milp},
    qp::Values,
    wnn::{Offered, Traded, Wnn, bounds::largest_premium, relaxation::steepness},
};

/// The tangents that each square starts with.
const FIRST_TANGENTS: usize = 4;
/// A tangent that would raise its square's estimate by less than this adds nothing.
const USEFUL: f64 = 1e-6;
/// With more than two scenarios, the range of q is cut in two this many times for the envelope.
const PREMIUM_BITS: i32 = 3;

/// A least slope below this is taken as 0.
const NEARLY_FLAT: f64 = 1e-3;

/// `estimate ≥ weight·base²`, by tangents.
struct Square {
    weight: f64,
    base: Expression,
    estimate: Variable,
    touched: Vec<f64>,
}

impl Square {
    fn tangent(&self, at: f64) -> Constraint {
        constraint!(self.estimate >= self.weight * at * (2.0 * self.base.clone() - at))
    }
}

pub struct Master<'a> {
    model: &'a Wnn<'a>,
    /// All of it but the tangents.
    milp: Milp,
    squares: Vec<Square>,
}

impl<'a> Master<'a> {
    pub fn new(model: &'a Wnn) -> Self {
        let (flat, _) = model.slopes();
        // The far ends of the slope's range would only put coefficients of 10⁻⁶ before the simplex.
        let flat = if flat < NEARLY_FLAT { 0.0 } else { steepness(flat) };
        let constraints = [model.mpec.constraints.clone(), model.slope_rows((flat, 1.0))].concat();
        let binaries = model.mpec.complementarities.iter().map(|pair| pair.binary).collect();
        let variables = model.mpec.variables.clone();
        let milp = Milp { variables, objective: 0.into(), constraints, binaries };
        let mut master = Self { model, milp, squares: Vec::new() };
        model.scenarios().for_each(|scenario| master.add_scenario(scenario));
        master.milp.objective += model.settlement.iter().sum::<Expression>();
        if let Some(premium) = model.premium() {
            master.add_premium(premium);
        }
        master
    }

    /// Takes `weight·base²` from the objective, where `base` lies in `range`.
    fn subtract_square(&mut self, weight: f64, base: Expression, (low, high): (f64, f64)) {
        if weight > 0.0 && high > low {
            let estimate = self.milp.variables.add(variable().min(0));
            let touched = (0..FIRST_TANGENTS)
                .map(|k| low + (high - low) * (k as f64 + 0.5) / FIRST_TANGENTS as f64)
                .collect();
            self.milp.objective -= estimate;
            self.squares.push(Square { weight, base, estimate, touched });
        }
    }

    /// In the model's units Z is 1 and α is 0, so `(Y − Z·C)·C` is `p·Y − p²`.
    fn add_scenario(&mut self, scenario: &Traded) {
        let (model, units) = (self.model, self.model.units);
        let Traded { auction, price, outputs, blocks, .. } = scenario;
        let theta = auction.probability;
        let above_mean = (auction.intercept - model.market.spot_levels().mean()) / units.price;
        let mut price_weight = 1.0;
        self.milp.objective += theta * units.level(auction.intercept) * *price;
        for (i, blocks) in blocks.iter().enumerate() {
            // Output follows demand at most one for one, and a rival's less the steeper it is.
            let (weight, most) = if i == model.firm {
                self.add_own_costs(scenario);
                (0.5 * model.costs().deviation, above_mean)
            } else {
                price_weight +=
                    blocks.iter().map(|own| self.add_payment(scenario, own)).sum::<f64>();
                let d = units.slope(model.market.supply(i, &model.offers[i]).deviation_slope);
                (d, above_mean * (1.0 / (1.0 + d)))
            };
            let deviation = outputs[i] - model.predispatch[i];
            self.subtract_square(theta * weight, deviation, (most.min(0.0), most.max(0.0)));
        }
        let prices = (units.level(auction.prices.0), units.level(auction.prices.1));
        self.subtract_square(theta * price_weight, (*price).into(), prices);
    }

    fn add_own_costs(&mut self, scenario: &Traded) {
        let model = self.model;
        let theta = scenario.auction.probability;
        let most = model.most_output(scenario);
        let whole = (model.costs(), scenario.sold);
        for &(costs, output) in std::iter::once(&whole).chain(&scenario.pieces) {
            self.milp.objective -= theta * costs.linear * output;
            self.subtract_square(theta * (0.5 * costs.quadratic), output.into(), (0.0, most));
        }
    }

    /// Takes away what a rival's block is paid. Returns the weight of `p²` that is left to take.
    fn add_payment(&mut self, scenario: &Traded, own: &Offered) -> f64 {
        let units = self.model.units;
        let theta = scenario.auction.probability;
        let intercept = units.level(own.block.piece.price);
        let slope = units.slope(own.block.piece.slope);
        if self.model.forward().is_some() && own.block.multiplier == 0.0 && own.block.rent == 0.0 {
            // It is never idle or full, so it is paid p·(p − a)/b. For a steep offer that is far
            // better scaled than a·y + b·y².
            self.milp.objective += theta * intercept / slope * scenario.price;
            return 1.0 / slope;
        }
        self.milp.objective -= theta * intercept * own.output;
        if let Some(full) = own.full.filter(|full| full.known.is_none()) {
            self.milp.objective -= theta * own.block.width / units.quantity * full.multiplier;
        }
        let most = own.block.output / units.quantity;
        self.subtract_square(theta * slope, own.output.into(), (0.0, most));
        0.0
    }

    /// Adds a bound on `q·premium`. q is split into binary digits, whose products are exact, and a
    /// remainder, whose product is relaxed.
    fn add_premium(&mut self, premium: Expression) {
        let model = self.model;
        let most_premium = largest_premium(model.market) / model.units.price;
        let least_premium = if model.has_convex_supply() { 0.0 } else { -most_premium };
        let mut part = model.forward().map_or(0.0, |forward| model.most_output(forward));
        let mut remainder = Expression::from(model.predispatch[model.firm]);
        let add_product = |milp: &mut Milp, factor: Expression, most: f64| {
            let product = milp.variables.add(variable().min(most * least_premium));
            let ceiling = most * premium.clone() + least_premium * (factor.clone() - most);
            milp.constraints.extend([
                constraint!(product <= ceiling),
                constraint!(product <= most_premium * factor.clone()),
                constraint!(factor.clone() <= most),
                constraint!(factor >= 0),
            ]);
            milp.objective += product;
        };
        for _ in 0..if model.markets.len() > 3 { PREMIUM_BITS } else { 0 } {
            part *= 0.5;
            let digit = part * self.milp.variables.add(variable().binary());
            remainder -= digit.clone();
            add_product(&mut self.milp, digit, part);
        }
        add_product(&mut self.milp, remainder, part);
    }

    /// Adds the tangents at a point that a QP found.
    pub fn learn(&mut self, point: &Values) {
        for square in &mut self.squares {
            let at = square.base.eval_with(point);
            if square.touched.iter().all(|old| square.weight * (old - at).powi(2) > USEFUL) {
                square.touched.push(at);
            }
        }
    }

    /// Rules out a pattern that has been solved.
    pub fn exclude(&mut self, pattern: &[bool]) {
        let flip =
            |(&binary, &is_on): (&Variable, _)| if is_on { 1 - binary } else { binary.into() };
        let flips = self.milp.binaries.iter().zip(pattern).map(flip);
        self.milp.constraints.push(constraint!(flips.sum::<Expression>() >= 1));
    }

    /// A pattern that may earn more than `floor`.
    pub fn propose(&self, floor: f64, deadline: Deadline) -> Answer {
        let mut milp = self.milp.clone();
        for square in &self.squares {
            milp.constraints.extend(square.touched.iter().map(|&at| square.tangent(at)));
        }
        milp.solve(floor, deadline)
    }
}

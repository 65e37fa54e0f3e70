//! The linear part of WNN, constraint by constraint. Labels are those of the companion's §6.1.
//!
//! It is written in `y = q + x`. The firm's own offer appears only as the price that it asks in
//! each market, `g = a + b·y + d·x`. That equation is bilinear, and each user of the model adds it
//! in its own way.

use equibid_market::{
    Market, Offer,
    profit::{self, Costs, forward_sale},
};
use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint, variable};

use crate::bounds::{self, Stage};

/// A row whose slope is steeper than this multiple of Z is scaled down to it.
const STEEP_ROW: f64 = 100.0;

/// The user's price, quantity and money for 1 in the model, and the user's price for its 0.
#[derive(Clone, Copy, Debug)]
pub struct Units {
    pub origin: f64,
    pub price: f64,
    pub quantity: f64,
}

impl Units {
    pub const USERS: Self = Self { origin: 0.0, price: 1.0, quantity: 1.0 };

    /// Units in which Z is 1, α is 0, and the firm's prices and outputs are near 1.
    pub fn natural(market: &Market, firm: usize) -> Self {
        let levels = market.spot_levels();
        let origin = market.firms()[firm].linear_cost;
        let price = (levels.highest() - origin).abs().max(levels.highest() - levels.intercept(0));
        let price = if price > 0.0 { price } else { 1.0 };
        Self { origin, price, quantity: price / market.demand_slope() }
    }

    pub fn level(&self, price: f64) -> f64 {
        (price - self.origin) / self.price
    }

    pub fn slope(&self, slope: f64) -> f64 {
        slope * self.quantity / self.price
    }

    pub fn money(&self) -> f64 {
        self.price * self.quantity
    }
}

/// One firm in one market.
#[derive(Clone, Copy)]
pub struct Supply {
    /// y, or q in the forward market.
    pub output: Variable,
    /// e/θ, or λ in the forward market: by how much the firm's price is too high.
    pub multiplier: Variable,
    /// The binary that LINGO calls `boundary`.
    pub idle: Variable,
}

/// One market's variables.
pub struct Clearing {
    pub stage: Stage,
    /// p, or f.
    pub price: Variable,
    /// g.
    pub asked: Variable,
    pub supplies: Vec<Supply>,
}

pub type Product = profit::Product<Expression>;

pub struct Wnn<'a> {
    pub market: &'a Market,
    pub offers: &'a [Offer],
    pub firm: usize,
    pub units: Units,
    pub variables: ProblemVariables,
    pub constraints: Vec<Constraint>,
    /// The markets, by rising Y.
    pub clearings: Vec<Clearing>,
    /// q.
    pub predispatch: Vec<Variable>,
}

/// The M for a pair: the derived one, or the user's.
#[derive(Clone, Copy)]
pub enum Limit {
    Derived,
    /// The user's M as it is.
    Forced(f64),
    /// The lesser of the two, which admits the same points as the user's.
    AtMost(f64),
}

impl Limit {
    fn of(self, derived: f64, weight: f64) -> f64 {
        match self {
            Self::Derived => derived,
            Self::Forced(limit) => limit / weight,
            Self::AtMost(limit) => derived.min(limit / weight),
        }
    }
}

impl<'a> Wnn<'a> {
    pub fn new(
        market: &'a Market,
        offers: &'a [Offer],
        firm: usize,
        units: Units,
        limit: Limit,
    ) -> Self {
        let (variables, constraints, clearings, predispatch) = Default::default();
        let mut model =
            Self { market, offers, firm, units, variables, constraints, clearings, predispatch };
        let mut scenario = 0;
        for stage in bounds::stages(market, offers, firm) {
            scenario += usize::from(!stage.is_forward());
            let tag = if stage.is_forward() { "f".into() } else { scenario.to_string() };
            model.add_market(stage, &tag, limit);
        }
        model.predispatch = match model.forward() {
            Some(forward) => forward.supplies.iter().map(|supply| supply.output).collect(),
            None => (0..offers.len()).map(|i| model.add_mean_output(i)).collect(),
        };
        for at in 0..model.clearings.len() {
            (0..offers.len()).for_each(|i| model.add_offer(at, i));
        }
        model
    }

    pub fn forward(&self) -> Option<&Clearing> {
        self.clearings.iter().find(|clearing| clearing.stage.is_forward())
    }

    pub fn scenarios(&self) -> impl Iterator<Item = &Clearing> {
        self.clearings.iter().filter(|clearing| !clearing.stage.is_forward())
    }

    pub fn name(&self, variable: Variable) -> String {
        self.variables.display(&variable).to_string()
    }

    fn require(&mut self, name: String, constraint: Constraint) {
        self.constraints.push(constraint.set_name(name));
    }

    fn add_market(&mut self, stage: Stage, tag: &str, limit: Limit) {
        let units = self.units;
        let forward = stage.is_forward();
        let low = units.level(stage.prices.0);
        let high = units.level(stage.prices.1);
        let price = self.variables.add(variable().clamp(low, high).name(if forward {
            "f".into()
        } else {
            format!("p_{tag}")
        }));
        let asked = variable().clamp(low, high + stage.multipliers[self.firm] / units.price);
        let asked = self.variables.add(asked.name(format!("g_{tag}")));
        let mut supplies = Vec::new();
        for (i, (&most_output, &most_gap)) in
            stage.outputs.iter().zip(&stage.multipliers).enumerate()
        {
            let pair = format!("{}_{tag}", i + 1);
            let names = if forward {
                [format!("q_{}", i + 1), format!("lambda_{}", i + 1)]
            } else {
                [format!("y_{pair}"), format!("e_{pair}")]
            };
            // [C8] and [C9]: neither the output nor its multiplier is negative.
            let output = self
                .variables
                .add(variable().clamp(0, most_output / units.quantity).name(&names[0]));
            let multiplier =
                self.variables.add(variable().clamp(0, most_gap / units.price).name(&names[1]));
            let idle = self.variables.add(variable().binary().name(format!("idle_{pair}")));
            // [C7]: e·(q + x) = 0, and λ·q = 0 in the forward market.
            let weight = if forward {
                1.0
            } else {
                bounds::multiplier_weight(self.market, stage.probability)
            };
            let m_output = limit.of(most_output, 1.0) / units.quantity;
            let m_gap = limit.of(most_gap, weight) / units.price;
            self.require(format!("C7_price_{pair}"), constraint!(multiplier <= m_gap * idle));
            self.require(format!("C7_output_{pair}"), constraint!(output <= m_output * (1 - idle)));
            // Where the bounds leave no choice, the binary has none.
            if most_gap == 0.0 || most_output == 0.0 {
                self.require(
                    format!("known_{pair}"),
                    constraint!(idle == f64::from(most_gap > 0.0)),
                );
            }
            // A firm that is idle stays so when demand is lower.
            if let Some(lower) = self.clearings.last().map(|lower| lower.supplies[i].idle) {
                self.require(format!("order_{pair}"), constraint!(idle <= lower));
            }
            supplies.push(Supply { output, multiplier, idle });
        }
        // [C2] to [C4]: p = Y − Z·Σ(q + x), and f = E[Y] − Z·Σq.
        let total: Expression = supplies.iter().map(|supply| supply.output).sum();
        let z = units.slope(self.market.demand_slope());
        self.require(
            format!("C4_{tag}"),
            constraint!(price + z * total == units.level(stage.intercept)),
        );
        self.clearings.push(Clearing { stage, price, asked, supplies });
    }

    /// [C1] of `sfsp`: E[x] = 0.
    fn add_mean_output(&mut self, i: usize) -> Variable {
        let most: f64 = self.scenarios().map(|s| s.stage.probability * s.stage.outputs[i]).sum();
        let q = self
            .variables
            .add(variable().clamp(0, most / self.units.quantity).name(format!("q_{}", i + 1)));
        let mean: Expression =
            self.scenarios().map(|s| s.stage.probability * s.supplies[i].output).sum();
        self.require(format!("C1_{}", i + 1), constraint!(q == mean));
        q
    }

    /// [C6]: e/θ = −p + a + b·q + (b + d)·x.
    fn add_offer(&mut self, at: usize, i: usize) {
        let units = self.units;
        let offer = self.offers[i];
        let clearing = &self.clearings[at];
        let Supply { output, multiplier, .. } = clearing.supplies[i];
        let (asked, scale) = if i == self.firm {
            (clearing.asked.into(), 1.0)
        } else {
            let deviation = units.slope(offer.deviation_slope) * (output - self.predispatch[i]);
            let scale = (STEEP_ROW * self.market.demand_slope() / offer.spot_slope()).min(1.0);
            (units.level(offer.intercept) + units.slope(offer.slope) * output + deviation, scale)
        };
        let row = constraint!(scale * (asked - clearing.price - multiplier) == 0);
        self.require(format!("C6_{}", self.name(multiplier)), row);
    }

    /// `f − E[p]`, if the firm's pre-dispatch earns it.
    pub fn premium(&self) -> Option<Expression> {
        let forward = self.forward().filter(|_| self.market.mechanism().pays_premium())?;
        Some(
            forward.price
                - self.scenarios().map(|s| s.stage.probability * s.price).sum::<Expression>(),
        )
    }

    /// The firm's costs, in the model's units.
    pub fn costs(&self) -> Costs {
        let Costs { linear, quadratic, deviation } = self.market.firms()[self.firm].costs();
        Costs {
            linear: self.units.level(linear),
            quadratic: self.units.slope(quadratic),
            deviation: self.units.slope(deviation),
        }
    }

    /// The objective.
    pub fn profit(&self) -> Vec<Product> {
        let q = self.predispatch[self.firm];
        let mut terms =
            Vec::from_iter(self.premium().map(|premium| forward_sale(premium, q.into())));
        for scenario in self.scenarios() {
            let y = scenario.supplies[self.firm].output;
            let own = self.costs().spot_terms(scenario.price.into(), y.into(), y - q);
            terms.extend(own.map(|term| term.times(scenario.stage.probability)));
        }
        terms
    }

    /// The least and the greatest `b + d`, in the model's units.
    pub fn slopes(&self) -> (f64, f64) {
        let (low, high) = self.market.spot_slope_range(&self.offers[self.firm]);
        (self.units.slope(low), self.units.slope(high))
    }

    /// What the offer implies if its steepness `t = s/(1 + s)` is in a range: from each market to
    /// the next, `g` rises by between the two slopes times the rise in output. With two markets,
    /// that is all that an offer is.
    pub fn slope_rows(&self, (flat, steep): (f64, f64)) -> Vec<Constraint> {
        let mut rows = Vec::new();
        for pair in self.clearings.windows(2) {
            let price = pair[1].asked - pair[0].asked;
            let output = pair[1].supplies[self.firm].output - pair[0].supplies[self.firm].output;
            rows.push(constraint!((1.0 - flat) * price.clone() >= flat * output.clone()));
            rows.push(constraint!((1.0 - steep) * price <= steep * output));
        }
        if let Some(forward) = self.forward() {
            // Prices are concave in Y, so f ≥ E[p], and q ≥ E[y] for a firm that always runs.
            let mean = |of: &dyn Fn(&Clearing) -> Variable| {
                self.scenarios().map(|s| s.stage.probability * of(s)).sum::<Expression>()
            };
            let most = self.clearings[self.clearings.len() - 1].stage.outputs[self.firm]
                / self.units.quantity;
            let sometimes_idle = self.clearings[0].supplies[self.firm].idle;
            rows.push(constraint!(forward.price >= mean(&|s| s.price)));
            rows.push(constraint!(
                mean(&|s| s.supplies[self.firm].output)
                    <= self.predispatch[self.firm] + most * sometimes_idle
            ));
        }
        rows
    }

    /// The binaries, market by market.
    pub fn binaries(&self) -> impl Iterator<Item = Variable> + '_ {
        self.clearings
            .iter()
            .flat_map(|clearing| clearing.supplies.iter().map(|supply| supply.idle))
    }
}

/// `t = s/(1 + s)`, which runs from 0 for a flat offer to 1 for a fixed quantity.
pub fn steepness(slope: f64) -> f64 {
    slope / (1.0 + slope)
}

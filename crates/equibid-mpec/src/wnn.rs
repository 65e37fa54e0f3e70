//! The linear part of WNN: its variables, and the firm's profit in them.
//!
//! It is written in `y = q + x`. The firm's own offer appears only as the price that it asks in
//! each market, `g = a + b·y + d·x`. That equation is bilinear, and each user of the model adds it
//! in its own way.

use equibid_market::{
    Market, Offer,
    profit::{self, Costs, forward_sale},
};
use good_lp::{Constraint, Expression, ProblemVariables, Variable, constraint};

use crate::{
    bounds::{Auction, Block},
    units::Units,
};

/// A complementarity: either an output is at a bound, or that bound's multiplier is 0.
#[derive(Clone, Copy)]
pub struct Switch {
    /// 1 if it is at the bound. LINGO calls it `boundary`.
    pub binary: Variable,
    /// e/θ or λ: by how much the price asked is too high. At capacity it is the rent.
    pub multiplier: Variable,
    /// The binary's value, if the bounds leave no choice.
    pub known: Option<bool>,
}

/// One block of a firm in one market.
#[derive(Clone, Copy)]
pub struct Offered {
    pub block: Block,
    pub output: Variable,
    pub idle: Switch,
    /// Absent without a capacity.
    pub full: Option<Switch>,
}

/// One firm in one market.
#[derive(Clone)]
pub struct Supply {
    /// y, or q in the forward market.
    pub output: Variable,
    pub blocks: Vec<Offered>,
}

/// One market's variables.
pub struct Clearing {
    pub auction: Auction,
    /// p, or f.
    pub price: Variable,
    /// g.
    pub asked: Variable,
    pub supplies: Vec<Supply>,
    /// If the firm's cost has several pieces: each, in the model's units, and its output.
    pub pieces: Vec<(Costs, Variable)>,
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
    /// What the firm's contract pays, if it has one.
    pub settlement: Option<Variable>,
}

impl Wnn<'_> {
    pub fn forward(&self) -> Option<&Clearing> {
        self.clearings.iter().find(|clearing| clearing.auction.is_forward())
    }

    pub fn scenarios(&self) -> impl Iterator<Item = &Clearing> {
        self.clearings.iter().filter(|clearing| !clearing.auction.is_forward())
    }

    pub fn name(&self, variable: Variable) -> String {
        self.variables.display(&variable).to_string()
    }

    /// The mean of a variable over the scenarios.
    pub fn mean(&self, of: impl Fn(&Clearing) -> Variable) -> Expression {
        self.scenarios().map(|s| s.auction.probability * of(s)).sum()
    }

    /// Whether supply is convex in the price, as it is where nobody can be at capacity.
    pub fn has_convex_supply(&self) -> bool {
        self.offered().all(|offered| offered.block.output < offered.block.width)
    }

    /// `f − E[p]`, if the firm's pre-dispatch earns it.
    pub fn premium(&self) -> Option<Expression> {
        let forward = self.forward().filter(|_| self.market.mechanism().pays_premium())?;
        Some(forward.price - self.mean(|s| s.price))
    }

    /// The firm's costs in the model's units, apart from those of [`Clearing::pieces`].
    pub fn costs(&self) -> Costs {
        let Costs { linear, quadratic, deviation, .. } = self.market.costs(self.firm, 0.0);
        let of_deviation = Costs { deviation: self.units.slope(deviation), ..Costs::default() };
        if self.market.fleet(self.firm).pieces().len() > 1 {
            return of_deviation;
        }
        Costs {
            linear: self.units.level(linear),
            quadratic: self.units.slope(quadratic),
            ..of_deviation
        }
    }

    /// The objective.
    pub fn profit(&self) -> Vec<Product> {
        let q = self.predispatch[self.firm];
        let mut terms =
            Vec::from_iter(self.premium().map(|premium| forward_sale(premium, q.into())));
        terms.extend(self.settlement.map(|pays| Product::new(1.0, pays.into(), 1.into())));
        for scenario in self.scenarios() {
            let y = scenario.supplies[self.firm].output;
            let own = self.costs().spot_terms(scenario.price.into(), y.into(), y - q);
            let pieces = scenario
                .pieces
                .iter()
                .flat_map(|&(costs, part)| costs.spot_terms(0.into(), part.into(), 0.into()));
            terms.extend(
                own.into_iter().chain(pieces).map(|term| term.times(scenario.auction.probability)),
            );
        }
        terms
    }

    /// The least and the greatest `b + d`, in the model's units.
    pub fn slopes(&self) -> (f64, f64) {
        let (low, high) = self.market.spot_slope_range(&self.offers[self.firm]);
        (self.units.slope(low), self.units.slope(high))
    }

    /// The most that the firm produces, in the model's units.
    pub fn most_output(&self) -> f64 {
        self.clearings[self.clearings.len() - 1].auction.most_output(self.firm)
            / self.units.quantity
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
        if let Some(forward) = self.forward().filter(|_| self.has_convex_supply()) {
            // Prices are concave in Y, so f ≥ E[p], and q ≥ E[y] for a firm that always runs.
            let sometimes_idle = self.clearings[0].supplies[self.firm].blocks[0].idle.binary;
            let output = self.mean(|s| s.supplies[self.firm].output);
            rows.push(constraint!(forward.price >= self.mean(|s| s.price)));
            rows.push(constraint!(
                output <= self.predispatch[self.firm] + self.most_output() * sometimes_idle
            ));
        }
        rows
    }

    /// From one market to the next: the rise in `g`, and that with the rise in output, `h`. The
    /// offer is the equation `Δg = t·h`.
    fn rises(&self, lower: usize) -> (Expression, Expression) {
        let [low, high] = [&self.clearings[lower], &self.clearings[lower + 1]];
        let price = high.asked - low.asked;
        (price.clone(), price + high.supplies[self.firm].output - low.supplies[self.firm].output)
    }

    /// The most that `h` can be from one market to the next: the rise in Y.
    pub fn most_rise(&self, lower: usize) -> f64 {
        (self.clearings[lower + 1].auction.intercept - self.clearings[lower].auction.intercept)
            / self.units.price
    }

    /// What one t for three markets implies, given its range and those of both `h`, as expressions
    /// that are at most 0. They are McCormick's envelopes of `Δg = t·h`, with t eliminated.
    pub fn line_rows(
        &self,
        (flat, steep): (f64, f64),
        heights: [(f64, f64); 2],
    ) -> Vec<Expression> {
        let mut rows = Vec::new();
        let mut ceilings = Vec::new();
        let mut floors = Vec::new();
        for (lower, (least, most)) in heights.into_iter().enumerate() {
            let (price, height) = self.rises(lower);
            let above = height.clone() - least;
            let below = most - height;
            // Each is a factor of t, and what that product is at most, or at least.
            ceilings.push([
                (least, price.clone() - flat * above.clone()),
                (most, price.clone() + steep * below.clone()),
            ]);
            floors.push([
                (most, price.clone() + flat * below.clone()),
                (least, price - steep * above.clone()),
            ]);
            rows.extend([-above, -below]);
        }
        for (ceilings, floors) in ceilings.iter().zip(floors.iter().rev()) {
            for (of_ceiling, ceiling) in ceilings {
                rows.extend(floors.iter().map(|(of_floor, floor)| {
                    *of_ceiling * floor.clone() - *of_floor * ceiling.clone()
                }));
            }
        }
        rows
    }

    /// Every block, market by market.
    pub fn offered(&self) -> impl Iterator<Item = &Offered> {
        self.clearings
            .iter()
            .flat_map(|clearing| &clearing.supplies)
            .flat_map(|supply| &supply.blocks)
    }

    /// Each complementarity, with its output and the bound on that. A pattern has a flag for each.
    pub fn switches(&self) -> impl Iterator<Item = (Switch, Variable, f64)> + '_ {
        self.offered().flat_map(|offered| {
            let full = offered
                .full
                .map(|full| (full, offered.output, offered.block.width / self.units.quantity));
            std::iter::once((offered.idle, offered.output, 0.0)).chain(full)
        })
    }

    /// The binaries, in the order of a pattern.
    pub fn binaries(&self) -> impl Iterator<Item = Variable> + '_ {
        self.switches().map(|(switch, ..)| switch.binary)
    }
}

/// `t = s/(1 + s)`, which runs from 0 for a flat offer to 1 for a fixed quantity.
pub fn steepness(slope: f64) -> f64 {
    slope / (1.0 + slope)
}

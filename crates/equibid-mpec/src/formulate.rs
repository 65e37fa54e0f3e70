//! Writes down WNN, constraint by constraint. Labels are those of the companion's §6.1.

use equibid_market::{
    Market, Offer,
    profit::{Costs, contract_settlement},
};
use good_lp::{Constraint, Expression, Variable, constraint, variable};

use crate::{
    bounds::{self, Auction, Block},
    units::Units,
    wnn::{Clearing, Offered, Supply, Switch, Wnn},
};

/// A row whose slope is steeper than this multiple of Z is scaled down to it.
const STEEP_ROW: f64 = 100.0;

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
        let (variables, constraints, clearings, predispatch, settlement) = Default::default();
        let mut model = Self {
            market,
            offers,
            firm,
            units,
            variables,
            constraints,
            clearings,
            predispatch,
            settlement,
        };
        let mut scenario = 0;
        for auction in bounds::auctions(market, offers, firm) {
            scenario += usize::from(!auction.is_forward());
            let tag = if auction.is_forward() { "f".into() } else { scenario.to_string() };
            model.add_market(auction, &tag, limit);
        }
        model.predispatch = match model.forward() {
            Some(forward) => forward.supplies.iter().map(|supply| supply.output).collect(),
            None => (0..offers.len()).map(|i| model.add_mean_output(i)).collect(),
        };
        for at in 0..model.clearings.len() {
            (0..offers.len()).for_each(|i| model.add_offer(at, i));
        }
        model.settlement = (market.firms()[firm].contract > 0.0).then(|| model.add_contract());
        model
    }

    fn require(&mut self, name: String, constraint: Constraint) {
        self.constraints.push(constraint.set_name(name));
    }

    fn add_market(&mut self, auction: Auction, tag: &str, limit: Limit) {
        let units = self.units;
        let forward = auction.is_forward();
        let low = units.level(auction.prices.0);
        let high = units.level(auction.prices.1);
        let price = self.variables.add(variable().clamp(low, high).name(if forward {
            "f".into()
        } else {
            format!("p_{tag}")
        }));
        let own = auction.blocks[self.firm][0];
        let asked =
            variable().clamp(low - own.rent / units.price, high + own.multiplier / units.price);
        let asked = self.variables.add(asked.name(format!("g_{tag}")));
        let supplies: Vec<_> =
            (0..auction.blocks.len()).map(|i| self.add_supply(&auction, i, tag, limit)).collect();
        let pieces = if forward {
            Vec::new()
        } else {
            self.add_pieces(supplies[self.firm].output, own.output, tag)
        };
        // [C2] to [C4]: p = Y − Z·Σ(q + x), and f = E[Y] − Z·Σq.
        let total: Expression = supplies.iter().map(|supply| supply.output).sum();
        let z = units.slope(self.market.demand_slope());
        self.require(
            format!("C4_{tag}"),
            constraint!(price + z * total == units.level(auction.intercept)),
        );
        self.clearings.push(Clearing { auction, price, asked, supplies, pieces });
    }

    /// A variable from 0 to `most`.
    fn add_amount(&mut self, name: String, most: f64) -> Variable {
        self.variables.add(variable().clamp(0, most).name(name))
    }

    fn add_supply(&mut self, auction: &Auction, i: usize, tag: &str, limit: Limit) -> Supply {
        let pair = format!("{}_{tag}", i + 1);
        let name = if auction.is_forward() { format!("q_{}", i + 1) } else { format!("y_{pair}") };
        let output = self.add_amount(name, auction.most_output(i) / self.units.quantity);
        let is_whole = auction.blocks[i].len() == 1;
        let mut blocks = Vec::new();
        for (k, &block) in auction.blocks[i].iter().enumerate() {
            let pair = if is_whole { pair.clone() } else { format!("{pair}_{}", k + 1) };
            let output = if is_whole {
                output
            } else {
                self.add_amount(format!("y_{pair}"), block.output / self.units.quantity)
            };
            let own = self.add_block(auction, block, output, &pair, limit);
            // A block that is idle stays so when demand is lower, and one that is full when it is
            // higher.
            if let Some(lower) = self.clearings.last().map(|lower| lower.supplies[i].blocks[k]) {
                self.require(
                    format!("order_{pair}"),
                    constraint!(own.idle.binary <= lower.idle.binary),
                );
                if let Some((full, lower)) =
                    own.full.zip(lower.full).filter(|(upper, _)| upper.known.is_none())
                {
                    self.require(
                        format!("order_full_{pair}"),
                        constraint!(lower.binary <= full.binary),
                    );
                }
            }
            blocks.push(own);
        }
        if !is_whole {
            let parts: Expression = blocks.iter().map(|block| block.output).sum();
            self.require(format!("blocks_{pair}"), constraint!(output == parts));
        }
        Supply { output, blocks }
    }

    /// [C7] to [C9]: `e·(q + x) = 0` with neither negative, and the like at capacity.
    fn add_block(
        &mut self,
        auction: &Auction,
        block: Block,
        output: Variable,
        pair: &str,
        limit: Limit,
    ) -> Offered {
        let Units { price, quantity, .. } = self.units;
        let (letter, weight) = if auction.is_forward() {
            ("lambda", 1.0)
        } else {
            ("e", bounds::multiplier_weight(self.market, auction.probability))
        };
        let known =
            (block.multiplier == 0.0 || block.output == 0.0).then_some(block.multiplier > 0.0);
        let multiplier = self.add_amount(
            format!("{letter}_{}", pair.trim_end_matches("_f")),
            block.multiplier / price,
        );
        let idle = self.add_switch(format!("idle_{pair}"), multiplier, known);
        let most_gap = limit.of(block.multiplier, weight) / price;
        let most_output = limit.of(block.output, 1.0) / quantity;
        self.require(format!("C7_price_{pair}"), constraint!(multiplier <= most_gap * idle.binary));
        self.require(
            format!("C7_output_{pair}"),
            constraint!(output <= most_output * (1 - idle.binary)),
        );

        let full = block.width.is_finite().then(|| {
            let rent = self.add_amount(format!("rent_{pair}"), block.rent / price);
            let full =
                self.add_switch(format!("full_{pair}"), rent, (block.rent == 0.0).then_some(false));
            if full.known.is_none() {
                self.require(
                    format!("K_price_{pair}"),
                    constraint!(rent <= block.rent / price * full.binary),
                );
                self.require(
                    format!("K_output_{pair}"),
                    constraint!(output >= block.width / quantity * full.binary),
                );
            }
            full
        });
        Offered { block, output, idle, full }
    }

    fn add_switch(&mut self, name: String, multiplier: Variable, known: Option<bool>) -> Switch {
        let binary = self.variables.add(variable().binary().name(&name));
        if let Some(value) = known {
            self.require(format!("known_{name}"), constraint!(binary == f64::from(value)));
        }
        Switch { binary, multiplier, known }
    }

    /// Splits the firm's output over the pieces of its cost. It fills the cheap ones of itself.
    fn add_pieces(&mut self, output: Variable, most: f64, tag: &str) -> Vec<(Costs, Variable)> {
        let units = self.units;
        let fleet = equibid_market::Supply::of_costs(self.market.fleet(self.firm), 0.0);
        if fleet.further.is_empty() {
            return Vec::new();
        }
        let mut pieces = Vec::new();
        for ((piece, end), k) in
            fleet.pieces().zip(1..).filter(|((piece, _), k)| piece.output < most || *k == 1)
        {
            let costs = Costs {
                linear: units.level(piece.price),
                quadratic: units.slope(piece.slope),
                ..Costs::default()
            };
            pieces.push((
                costs,
                self.add_amount(
                    format!("u_{k}_{tag}"),
                    (end.min(most) - piece.output) / units.quantity,
                ),
            ));
        }
        let parts: Expression = pieces.iter().map(|(_, part)| part).sum();
        self.require(format!("merit_{tag}"), constraint!(output == parts));
        pieces
    }

    fn add_contract(&mut self) -> Variable {
        let Self { market, units, .. } = *self;
        let amount = market.firms()[self.firm].contract / units.quantity;
        let fixed = units.level(market.expected_price(&market.clear_admitted(self.offers)));
        let at = |price: fn(&Auction) -> f64| {
            let mean: f64 = self
                .scenarios()
                .map(|s| s.auction.probability * units.level(price(&s.auction)))
                .sum();
            contract_settlement(amount, mean - fixed)
        };
        let range =
            variable().clamp(at(|auction| auction.prices.1), at(|auction| auction.prices.0));
        let settlement = self.variables.add(range.name("contract"));
        let pays = contract_settlement(amount, self.mean(|s| s.price) - fixed);
        self.require("settlement".into(), constraint!(settlement == pays));
        settlement
    }

    /// [C1] of `sfsp`: E[x] = 0.
    fn add_mean_output(&mut self, i: usize) -> Variable {
        let most: f64 =
            self.scenarios().map(|s| s.auction.probability * s.auction.most_output(i)).sum();
        let q = self
            .variables
            .add(variable().clamp(0, most / self.units.quantity).name(format!("q_{}", i + 1)));
        let mean = self.mean(|s| s.supplies[i].output);
        self.require(format!("C1_{}", i + 1), constraint!(q == mean));
        q
    }

    /// [C6]: e/θ = −p + a + b·q + (b + d)·x, and the rent.
    fn add_offer(&mut self, at: usize, i: usize) {
        let units = self.units;
        let d = self.market.supply(i, &self.offers[i]).deviation_slope;
        let Clearing { price, asked, .. } = self.clearings[at];
        let Supply { output, blocks } = self.clearings[at].supplies[i].clone();
        for own in blocks {
            let piece = own.block.piece;
            let (asked, scale) = if i == self.firm {
                (asked.into(), 1.0)
            } else {
                let deviation = units.slope(d) * (output - self.predispatch[i]);
                let scale = (STEEP_ROW * self.market.demand_slope() / (piece.slope + d)).min(1.0);
                (
                    units.level(piece.price) + units.slope(piece.slope) * own.output + deviation,
                    scale,
                )
            };
            let rent: Expression = own.full.iter().map(|full| full.multiplier).sum();
            let row = constraint!(scale * (asked + rent - price - own.idle.multiplier) == 0);
            self.require(format!("C6_{}", self.name(own.idle.multiplier)), row);
        }
    }
}

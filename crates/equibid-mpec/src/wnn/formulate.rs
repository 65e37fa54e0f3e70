//! Writes down WNN, constraint by constraint.

use equibid_market::{
    Market, Offer, Supply,
    profit::{Costs, contract_settlement},
};
use good_lp::{Expression, Variable, constraint};

use super::{
    Offered, Traded, Wnn,
    bounds::{self, BlockBounds, MarketBounds},
};
use crate::units::Units;

/// A row whose slope is steeper than this multiple of Z is scaled down to it.
const STEEP_ROW: f64 = 100.0;

/// The M for a pair: the derived one, or the user's.
#[derive(Clone, Copy)]
pub enum ChosenM {
    Derived,
    /// The user's M as it is.
    Forced(f64),
    /// The lesser of the two, which admits the same points as the user's.
    AtMost(f64),
}

impl ChosenM {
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
        big_m: ChosenM,
    ) -> Self {
        let (mpec, markets, predispatch, settlement) = Default::default();
        let mut model =
            Self { market, offers, firm, units, big_m, mpec, markets, predispatch, settlement };
        let mut scenario = 0;
        for auction in bounds::markets(market, offers, firm) {
            scenario += usize::from(!auction.is_forward);
            let tag = if auction.is_forward { "f".into() } else { scenario.to_string() };
            model.add_market(auction, &tag);
        }
        model.predispatch = match model.forward() {
            Some(forward) => forward.outputs.clone(),
            None => (0..offers.len()).map(|i| model.add_mean_output(i)).collect(),
        };
        for at in 0..model.markets.len() {
            (0..offers.len()).for_each(|i| model.add_offer(at, i));
        }
        model.settlement = (market.firms()[firm].contract > 0.0).then(|| model.add_contract());
        model.mpec.profit = model.profit();
        model
    }

    /// An output from 0 to `most`, which is in the user's units.
    fn add_output(&mut self, name: String, most: f64) -> Variable {
        self.mpec.variable(name, (0.0, most / self.units.quantity))
    }

    fn add_market(&mut self, auction: MarketBounds, tag: &str) {
        let (units, own) = (self.units, auction.blocks[self.firm][0]);
        let (low, high) = (units.level(auction.prices.0), units.level(auction.prices.1));
        let name = if auction.is_forward { "f".into() } else { format!("p_{tag}") };
        let price = self.mpec.variable(name, (low, high));
        let ends = (low - own.rent / units.price, high + own.multiplier / units.price);
        let asked = self.mpec.variable(format!("g_{tag}"), ends);
        let (outputs, blocks): (Vec<_>, _) =
            (0..self.offers.len()).map(|i| self.add_supply(&auction, i, tag)).unzip();
        let sold = outputs[self.firm];
        let pieces =
            if auction.is_forward { Vec::new() } else { self.add_pieces(sold, own.output, tag) };
        // [C2] to [C4].
        let fall = units.slope(self.market.demand_slope()) * outputs.iter().sum::<Expression>();
        self.mpec.require(format!("C4_{tag}"), (price + fall).eq(units.level(auction.intercept)));
        self.markets.push(Traded { auction, price, asked, sold, outputs, blocks, pieces });
    }

    /// A firm's output in a market, and its blocks.
    fn add_supply(
        &mut self,
        auction: &MarketBounds,
        i: usize,
        tag: &str,
    ) -> (Variable, Vec<Offered>) {
        let pair = format!("{}_{tag}", i + 1);
        let name = if auction.is_forward { format!("q_{}", i + 1) } else { format!("y_{pair}") };
        let total = self.add_output(name, auction.most_output(i));
        let is_whole = auction.blocks[i].len() == 1;
        let mut blocks = Vec::new();
        for (k, &block) in auction.blocks[i].iter().enumerate() {
            let pair = if is_whole { pair.clone() } else { format!("{pair}_{}", k + 1) };
            let output =
                if is_whole { total } else { self.add_output(format!("y_{pair}"), block.output) };
            let own = self.add_block(auction, block, output, &pair);
            // A block that is idle stays so when demand is lower, and one that is full when it is
            // higher.
            if let Some(lower) = self.markets.last().map(|lower| lower.blocks[i][k]) {
                let row = constraint!(own.idle.binary <= lower.idle.binary);
                self.mpec.require(format!("order_{pair}"), row);
                let full = own.full.filter(|full| full.known.is_none());
                if let Some((full, lower)) = full.zip(lower.full) {
                    let row = constraint!(lower.binary <= full.binary);
                    self.mpec.require(format!("order_full_{pair}"), row);
                }
            }
            blocks.push(own);
        }
        if !is_whole {
            let parts: Expression = blocks.iter().map(|block| block.output).sum();
            self.mpec.require(format!("blocks_{pair}"), constraint!(total == parts));
        }
        (total, blocks)
    }

    /// [C7] to [C9], and the like at capacity.
    fn add_block(
        &mut self,
        auction: &MarketBounds,
        block: BlockBounds,
        output: Variable,
        pair: &str,
    ) -> Offered {
        let (Units { price, quantity, .. }, big_m, mpec) = (self.units, self.big_m, &mut self.mpec);
        let letter = if auction.is_forward { "lambda" } else { "e" };
        let names = [format!("{letter}_{}", pair.trim_end_matches("_f")), format!("idle_{pair}")];
        let known =
            (block.multiplier == 0.0 || block.output == 0.0).then_some(block.multiplier > 0.0);
        let idle = mpec.complementarity(names, (output, 0.0), block.multiplier / price, known);
        let weight = bounds::multiplier_weight(self.market, auction.probability);
        let of_price = (format!("C7_price_{pair}"), big_m.of(block.multiplier, weight) / price);
        let of_output = (format!("C7_output_{pair}"), big_m.of(block.output, 1.0) / quantity);
        mpec.big_m(idle, output.into(), [of_price, of_output]);

        let full = block.width.is_finite().then(|| {
            let (rent, width) = (block.rent / price, block.width / quantity);
            let names = [format!("rent_{pair}"), format!("full_{pair}")];
            let known = (block.rent == 0.0).then_some(false);
            let full = mpec.complementarity(names, (output, width), rent, known);
            if known.is_none() {
                let rows = [(format!("K_price_{pair}"), rent), (format!("K_output_{pair}"), width)];
                mpec.big_m(full, width - output, rows);
            }
            full
        });
        Offered { block, output, idle, full }
    }

    /// Splits the firm's output over the pieces of its cost. It fills the cheap ones of itself.
    fn add_pieces(&mut self, output: Variable, most: f64, tag: &str) -> Vec<(Costs, Variable)> {
        let fleet = Supply::of_costs(self.market.fleet(self.firm), 0.0);
        if fleet.further.is_empty() {
            return Vec::new();
        }
        let mut pieces = Vec::new();
        for ((piece, end), k) in
            fleet.pieces().zip(1..).filter(|((piece, _), k)| piece.output < most || *k == 1)
        {
            let part = self.add_output(format!("u_{k}_{tag}"), end.min(most) - piece.output);
            pieces.push((self.units.costs(piece.price, piece.slope), part));
        }
        let parts: Expression = pieces.iter().map(|(_, part)| part).sum();
        self.mpec.require(format!("merit_{tag}"), constraint!(output == parts));
        pieces
    }

    fn add_contract(&mut self) -> Variable {
        let Self { market, units, .. } = *self;
        let amount = market.firms()[self.firm].contract / units.quantity;
        let fixed = units.level(market.expected_price(&market.clear_admitted(self.offers)));
        let at = |price: fn(&MarketBounds) -> f64| {
            let weighted = |s: &Traded| s.auction.probability * units.level(price(&s.auction));
            contract_settlement(amount, self.scenarios().map(weighted).sum::<f64>() - fixed)
        };
        let ends = (at(|auction| auction.prices.1), at(|auction| auction.prices.0));
        let settlement = self.mpec.variable("contract", ends);
        let pays = contract_settlement(amount, self.mean(|s| s.price) - fixed);
        self.mpec.require("settlement", constraint!(settlement == pays));
        settlement
    }

    /// [C1].
    fn add_mean_output(&mut self, i: usize) -> Variable {
        let most = self.scenarios().map(|s| s.auction.probability * s.auction.most_output(i)).sum();
        let q = self.add_output(format!("q_{}", i + 1), most);
        self.mpec.require(format!("C1_{}", i + 1), constraint!(q == self.mean(|s| s.outputs[i])));
        q
    }

    /// [C6], for each block of a firm in a market.
    fn add_offer(&mut self, at: usize, i: usize) {
        let (units, market) = (self.units, &self.markets[at]);
        let d = self.market.supply(i, &self.offers[i]).deviation_slope;
        for Offered { block: BlockBounds { piece, .. }, output, idle, full } in &market.blocks[i] {
            let (asked, scale) = if i == self.firm {
                (market.asked.into(), 1.0)
            } else {
                let stated = units.level(piece.price) + units.slope(piece.slope) * *output;
                let scale = (STEEP_ROW * self.market.demand_slope() / (piece.slope + d)).min(1.0);
                (stated + units.slope(d) * (market.outputs[i] - self.predispatch[i]), scale)
            };
            let rent: Expression = full.iter().map(|full| full.multiplier).sum();
            let row = constraint!(scale * (asked + rent - market.price - idle.multiplier) == 0);
            self.mpec.require(format!("C6_{}", self.mpec.name(idle.multiplier)), row);
        }
    }
}

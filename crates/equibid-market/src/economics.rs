//! Who gains what, and how prices stand to costs.

use crate::{
    market::Market,
    mechanism::Predispatch,
    outcome::{Accounts, Outcome},
    plant::Plant,
};

/// The economics of an outcome. All are expectations over the scenarios.
///
/// `consumer_surplus + producer_profit + congestion_rent` is welfare, and
/// `payments` is `producer_profit + production_cost + deviation_cost`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Economics {
    /// `E[Y·C − Z/2·C²]` less what consumers pay.
    pub consumer_surplus: f64,
    /// The sum of the firms' profits.
    pub producer_profit: f64,
    /// What the firms are paid.
    pub payments: f64,
    /// `E[Σ α·y + β/2·y²]`.
    pub production_cost: f64,
    /// `E[Σ δ/2·x²]`.
    pub deviation_cost: f64,
    /// Welfare over first-best welfare, unless that is 0.
    pub efficiency: Option<f64>,
    /// The spot price less marginal cost `α + β·y + δ·x`, averaged over all output, if there is
    /// any.
    pub markup: Option<f64>,
    /// The Lerner index: the mark-up over the mean spot price of that output.
    pub lerner: Option<f64>,
    /// `E[p]`.
    pub expected_price: f64,
    /// `f − E[p]`.
    pub forward_premium: f64,
    /// The highest spot price less the lowest.
    pub price_spread: f64,
    /// The standard deviation of the spot price.
    pub price_sd: f64,
    /// The Herfindahl–Hirschman index: the sum of the squares of the firms' shares of all output,
    /// in percent, without the price takers. It is absent if nothing is produced.
    pub hhi: Option<f64>,
    /// What consumers pay less what firms are paid. It is 0 unless a line binds.
    pub congestion_rent: f64,
    /// What the plants that have an availability could have produced, and did not.
    pub curtailment: f64,
    /// What consumers would buy at the cap, and do not get.
    pub unserved: f64,
}

const PERCENT: f64 = 100.0;

fn ratio(above: f64, below: f64) -> Option<f64> {
    (below > 0.0).then(|| above / below)
}

impl Accounts {
    /// The sum of some firms' accounts.
    fn of(market: &Market, outcome: &Outcome, firms: std::ops::Range<usize>) -> Self {
        let mut sum = Self::default();
        for firm in firms {
            outcome.draws().for_each(|(chance, draw)| sum.add_draw(market, chance, draw, firm));
        }
        sum
    }

    fn add_draw(&mut self, market: &Market, chance: f64, outcome: &Outcome, firm: usize) {
        if let Some(own) = outcome.nodal.as_ref().map(|nodal| nodal.accounts[firm]) {
            self.output += chance * own.output;
            self.at_spot += chance * own.at_spot;
            self.premium += chance * own.premium;
            self.margin += chance * own.margin;
            self.production_cost += chance * own.production_cost;
            self.deviation_cost += chance * own.deviation_cost;
            return;
        }
        let states = market.scenarios().iter().zip(outcome.spot_prices());
        for ((scenario, price), &output) in states.zip(outcome.outputs(firm)) {
            let (fleet, delta) = (market.fleet(firm), market.firms()[firm].deviation_cost);
            let deviation = output - outcome.predispatch()[firm];
            let (piece, last) = (fleet.piece_at(output), fleet.marginal_piece(output));
            let (production_cost, deviation_cost) =
                piece.costs_from_start(delta).amounts(output - piece.output, deviation);
            let marginal = last.costs_from_start(delta).marginal(output - last.output, deviation);
            let weight = chance * scenario.probability;
            self.output += weight * output;
            self.at_spot += weight * price * output;
            self.margin += weight * (price - marginal) * output;
            self.production_cost += weight * production_cost;
            self.deviation_cost += weight * deviation_cost;
        }
    }
}

impl Market {
    /// One firm's [`Economics::markup`] in an outcome of this market.
    pub fn markup(&self, outcome: &Outcome, firm: usize) -> Option<f64> {
        let own = Accounts::of(self, outcome, firm..firm + 1);
        ratio(own.margin, own.output)
    }

    /// A firm's residual supply index: the least, over the scenarios, of its rivals' available capacity
    /// over all output. Below 1 it is pivotal. It is absent if a rival has no limit, or nothing is
    /// produced.
    pub fn residual_supply_index(&self, outcome: &Outcome, firm: usize) -> Option<f64> {
        let rivals = || (0..self.firms().len()).filter(move |&other| other != firm);
        // At one price no limit differs by scenario, and the price tells what is sold.
        if self.is_at_one_price() {
            let mut capacities = rivals().map(|rival| self.fleet(rival).capacity());
            let capacity =
                capacities.try_fold(0.0, |sum, own| own.is_finite().then_some(sum + own))?;
            let states = self.scenarios().iter().zip(outcome.spot_prices());
            let possible = states.filter(|(scenario, _)| scenario.probability > 0.0);
            let sold = possible.map(|(own, price)| (own.intercept - price) / self.demand_slope());
            return ratio(capacity, sold.fold(0.0, f64::max));
        }
        let rivals: Vec<_> = rivals().map(|rival| self.firms()[rival].own_plants()).collect();
        let index_in = |scenario: usize| {
            let of_rival =
                |plants: &[Plant]| plants.iter().map(|own| own.limit_in(scenario)).sum::<f64>();
            let capacity: f64 = rivals.iter().map(|plants| of_rival(plants)).sum();
            let sold = (0..self.firms().len()).map(|own| outcome.outputs(own)[scenario]).sum();
            ratio(capacity + 0.0, sold).filter(|_| capacity.is_finite())
        };
        let scenarios = 0..self.scenarios().len();
        let possible = scenarios.filter(|&scenario| self.scenarios()[scenario].probability > 0.0);
        possible.filter_map(index_in).reduce(f64::min)
    }

    /// `E[p]` in an outcome of this market.
    pub fn expected_price(&self, outcome: &Outcome) -> f64 {
        self.mean(outcome.spot_prices())
    }

    /// The economics of an outcome of this market.
    pub fn economics(&self, outcome: &Outcome) -> Economics {
        let all = Accounts::of(self, outcome, 0..self.firms().len());
        let states = outcome.draws().flat_map(|(chance, draw)| {
            let states = self.scenarios().iter().zip(draw.spot_prices());
            states.map(move |(s, &price)| (chance * s.probability, s.intercept, price))
        });
        let possible = states.filter(|&(weight, ..)| weight > 0.0);
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            possible.clone().map(|(weight, y, p)| weight * of(y, p)).sum::<f64>()
        };
        let expected_price = self.expected_price(outcome);
        let forward_premium = match self.mechanism().predispatch() {
            Predispatch::ForwardMarket => outcome.forward_price() - expected_price,
            Predispatch::ExpectedOutput => 0.0,
        };
        let nodal = outcome.nodal.as_deref();
        let premiums = if nodal.is_some() {
            all.premium
        } else if self.mechanism().pays_premium() {
            let paid = |draw: &Outcome| {
                (draw.forward_price() - self.expected_price(draw))
                    * draw.predispatch().iter().sum::<f64>()
            };
            outcome.draws().map(|(chance, draw)| chance * paid(draw)).sum()
        } else {
            0.0
        };
        let prices = possible.clone().map(|(.., price)| price);
        let lowest = prices.clone().fold(f64::INFINITY, f64::min);
        let highest = prices.fold(f64::NEG_INFINITY, f64::max);
        let surplus_at_spot = mean(&|y, p| (y - p).powi(2)) / (2.0 * self.demand_slope());
        let share = |firm| PERCENT * self.mean(outcome.outputs(firm)) / all.output;
        Economics {
            consumer_surplus: nodal
                .map_or(surplus_at_spot - premiums, |network| network.consumer_surplus),
            congestion_rent: nodal.map_or(0.0, |network| network.congestion_rent),
            curtailment: self.mean(&self.curtailment_by_scenario(outcome)),
            unserved: self.mean(&self.unserved_by_scenario(outcome)),
            producer_profit: outcome.profits().iter().sum(),
            payments: all.at_spot + premiums,
            production_cost: all.production_cost,
            deviation_cost: all.deviation_cost,
            efficiency: ratio(outcome.welfare(), self.first_best_welfare()),
            markup: ratio(all.margin, all.output),
            lerner: ratio(all.margin, all.at_spot),
            expected_price,
            forward_premium,
            price_spread: highest - lowest,
            price_sd: mean(&|_, p| (p - expected_price).powi(2)).sqrt(),
            hhi: (all.output > 0.0).then(|| self.players().map(|firm| share(firm).powi(2)).sum()),
        }
    }
}

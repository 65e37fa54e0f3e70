//! The outcome of a clearing on a network.

use equibid_dispatch::{Affine, Clearing, Quadratic};

use super::layout::Nodal;
use crate::{
    offer::FLATTEST,
    outcome::{Accounts, BusOutcome, Dispatch, LineOutcome, NodalOutcome, Outcome},
};

impl Nodal {
    fn by_scenario(&self, of: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.scenarios).map(of).collect()
    }

    /// The units that are demand, its flat parts included.
    fn consumers(&self) -> impl Iterator<Item = usize> {
        self.program.demand().chain(self.rationed())
    }

    /// What one of those buys.
    fn bought(&self, at: &Clearing, auction: usize, unit: usize) -> f64 {
        (-self.output(at, auction, unit).value).max(0.0)
    }

    /// The most that a flat part of demand can buy.
    fn width(&self, auction: usize, unit: usize) -> f64 {
        -self.program.auctions[auction].limits.range(unit).0 * self.demand_slope.recip()
    }

    /// What would be bought at the cap, and is not. The sloped part of demand has its share of that.
    fn unserved(&self, at: &Clearing, auction: usize) -> f64 {
        let short = |unit| (self.width(auction, unit) - self.bought(at, auction, unit)).max(0.0);
        (1.0 + FLATTEST) * self.rationed().map(short).sum::<f64>() + 0.0
    }

    fn buses(&self, at: &Clearing) -> Vec<BusOutcome> {
        let bus = |bus: usize| BusOutcome {
            forward_price: self.forward_or_mean(|auction| at.price(auction, bus)).value,
            spot_prices: self.by_scenario(|scenario| at.price(scenario, bus).value),
            consumption: vec![0.0; self.scenarios],
        };
        let mut buses: Vec<_> = (0..self.shares.len()).map(bus).collect();
        for unit in self.consumers() {
            for (scenario, sum) in buses[self.bus(unit)].consumption.iter_mut().enumerate() {
                *sum += self.bought(at, scenario, unit);
            }
        }
        buses
    }

    fn lines(&self, at: &Clearing) -> Vec<LineOutcome> {
        let branches = self.program.grid.branches().iter().enumerate();
        let line = |(line, branch): (usize, &equibid_dispatch::Branch)| LineOutcome {
            flows: self.by_scenario(|scenario| {
                at.flow(scenario, line).clamp(-branch.limit, branch.limit) / self.demand_slope + 0.0
            }),
            shadow_prices: self.by_scenario(|scenario| at.shadow_price(scenario, line)),
        };
        branches.map(line).collect()
    }

    /// A unit's output in the user's quantities, within its range.
    fn dispatched(&self, at: &Clearing, auction: usize, unit: usize) -> f64 {
        self.output(at, auction, unit).value.clamp(0.0, self.true_cost(auction, unit).capacity())
            + 0.0
    }

    /// The output of some units.
    fn sold(&self, at: &Clearing, auction: usize, units: impl Iterator<Item = usize>) -> f64 {
        units.map(|unit| self.dispatched(at, auction, unit)).sum::<f64>() + 0.0
    }

    fn predispatch(&self, at: &Clearing, units: impl Iterator<Item = usize> + Clone) -> f64 {
        self.forward_or_mean(|auction| Affine::constant(self.sold(at, auction, units.clone())))
            .value
    }

    /// A firm's accounts, and its profit in each scenario.
    fn accounts(&self, at: &Clearing, firm: usize) -> (Accounts, Vec<f64>) {
        let mut accounts = Accounts {
            deviation_cost: self.deviation_cost(at, firm).value,
            premium: self.owned(firm).map(|unit| self.premium(at, unit).value).sum(),
            ..Accounts::default()
        };
        let (predispatch, delta) =
            (self.predispatch(at, self.units(firm)), self.firms[firm].deviation_cost);
        let mut profits = Vec::with_capacity(self.scenarios);
        for (scenario, probability) in self.spot() {
            let paid = |unit| {
                at.price(scenario, self.bus(unit)).value * self.dispatched(at, scenario, unit)
            };
            let revenue: f64 = self.owned(firm).map(paid).sum();
            let of_units = self.owned(firm).map(|unit| {
                let output = self.dispatched(at, scenario, unit);
                self.true_cost(scenario, unit).marginal_piece(output).price_at(output) * output
            });
            let offered = self.sold(at, scenario, self.units(firm));
            let (deviation, cost) =
                (offered - predispatch, self.production_cost(at, scenario, firm, 0.0).value);
            accounts.output += probability * self.sold(at, scenario, self.owned(firm));
            accounts.at_spot += probability * revenue;
            accounts.margin +=
                probability * (revenue - of_units.sum::<f64>() - delta * deviation * offered);
            accounts.production_cost += probability * cost;
            profits.push(revenue - cost - 0.5 * delta * deviation * deviation);
        }
        for unit in self.owned(firm).filter(|_| self.mechanism.pays_forward_price()) {
            let price = |auction| at.price(auction, self.bus(unit));
            let (sold, forward) =
                (self.predispatch(at, unit..unit + 1), self.forward_or_mean(price));
            for (scenario, profit) in profits.iter_mut().enumerate() {
                *profit += (forward - price(scenario)).value * sold;
            }
        }
        (accounts, profits)
    }

    /// The consumers' surplus, and the congestion rent. The rent is summed from the shadow prices,
    /// so that it is exactly 0 where no line binds.
    fn surplus_and_rent(&self, at: &Clearing) -> (f64, f64) {
        let z = self.demand_slope;
        let mut surplus =
            self.consumers().map(|unit| self.premium(at, unit)).sum::<Quadratic>().value;
        let limits = || self.program.grid.branches().iter().enumerate();
        let mut rent = 0.0;
        for (scenario, probability) in self.spot() {
            let mut rationed = self.rationed();
            for unit in self.program.demand() {
                // This is Y·C − Z/2·C² − p·C, where Y − p is Z times the sloped part's purchase
                // and the flat part's width. Those who value power most are served.
                let (flat, width) = rationed.next().map_or((0.0, 0.0), |own| {
                    (self.bought(at, scenario, own), self.width(scenario, own))
                });
                let (sloped, share) =
                    (self.bought(at, scenario, unit), self.shares[self.bus(unit)]);
                surplus +=
                    probability * 0.5 * z / share * (sloped + flat) * (sloped + 2.0 * width - flat);
            }
            // Forward sales are paid for at the forward prices, and only the rest at the spot
            // prices.
            let forward = self.forward().filter(|_| self.mechanism.pays_premium());
            for (line, _) in limits() {
                let signed =
                    |auction| at.shadow_price(auction, line) * at.flow(auction, line).signum();
                let sold_forward = forward.map_or(0.0, |auction| {
                    (signed(auction) - signed(scenario)) * at.flow(auction, line)
                });
                rent +=
                    probability * (signed(scenario) * at.flow(scenario, line) + sold_forward) / z;
            }
        }
        (surplus, rent)
    }

    /// Settles the accounts of a clearing.
    pub fn outcome(&self, at: &Clearing) -> Outcome {
        let firms = 0..self.firms.len();
        let units = |firm: usize| {
            let outputs = |unit| self.by_scenario(|auction| self.dispatched(at, auction, unit));
            self.owned(firm).map(outputs).collect()
        };
        let (consumer_surplus, congestion_rent) = self.surplus_and_rent(at);
        let (accounts, profits) = firms.clone().map(|firm| self.accounts(at, firm)).unzip();
        let nodal = NodalOutcome {
            buses: if self.has_buses { self.buses(at) } else { Vec::new() },
            lines: self.lines(at),
            units: firms.clone().map(units).collect(),
            accounts,
            profits,
            unserved: self.by_scenario(|scenario| self.unserved(at, scenario)),
            consumer_surplus,
            congestion_rent,
        };
        let dispatch = Dispatch {
            forward_price: self.forward_or_mean(|auction| self.hub_price(at, auction)).value,
            spot_prices: self.by_scenario(|scenario| self.hub_price(at, scenario).value),
            predispatch: firms.clone().map(|firm| self.predispatch(at, self.owned(firm))).collect(),
            outputs: firms
                .flat_map(|firm| {
                    self.by_scenario(|auction| self.sold(at, auction, self.owned(firm)))
                })
                .collect(),
        };
        Outcome::on_network(dispatch, nodal)
    }
}

//! The outcome of a clearing on a network.

use equibid_dispatch::{Clearing, Quadratic};

use super::layout::Nodal;
use crate::outcome::{Accounts, BusOutcome, Dispatch, LineOutcome, NodalOutcome, Outcome};

impl Nodal {
    fn by_scenario(&self, of: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.scenarios).map(of).collect()
    }

    fn buses(&self, at: &Clearing) -> Vec<BusOutcome> {
        let bus = |bus: usize| BusOutcome {
            forward_price: self.forward_or_mean(|auction| at.price(auction, bus)).value,
            spot_prices: self.by_scenario(|scenario| at.price(scenario, bus).value),
            consumption: vec![0.0; self.scenarios],
        };
        let mut buses: Vec<_> = (0..self.shares.len()).map(bus).collect();
        for unit in self.program.demand() {
            buses[self.bus(unit)].consumption = self
                .by_scenario(|scenario| (-self.output(at, scenario, unit).value).max(0.0) + 0.0);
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
        self.output(at, auction, unit).value.clamp(0.0, self.costs[unit].capacity()) + 0.0
    }

    fn sold(&self, at: &Clearing, auction: usize, firm: usize) -> f64 {
        self.units(firm).map(|unit| self.dispatched(at, auction, unit)).sum()
    }

    fn accounts(&self, at: &Clearing, firm: usize, predispatch: f64) -> Accounts {
        let mut accounts = Accounts {
            deviation_cost: self.deviation_cost(at, firm).value,
            premium: self.units(firm).map(|unit| self.premium(at, unit).value).sum(),
            ..Accounts::default()
        };
        for (scenario, probability) in self.spot() {
            let sold = self.sold(at, scenario, firm);
            let paid = |unit| {
                at.price(scenario, self.bus(unit)).value * self.dispatched(at, scenario, unit)
            };
            let revenue: f64 = self.units(firm).map(paid).sum();
            let of_units = self.units(firm).map(|unit| {
                let output = self.dispatched(at, scenario, unit);
                self.costs[unit].marginal_piece(output).price_at(output) * output
            });
            let of_deviation = self.sellers[firm].deviation_cost * (sold - predispatch) * sold;
            accounts.output += probability * sold;
            accounts.at_spot += probability * revenue;
            accounts.margin += probability * (revenue - of_units.sum::<f64>() - of_deviation);
            accounts.production_cost +=
                probability * self.production_cost(at, scenario, firm, 0.0).value;
        }
        accounts
    }

    /// The consumers' surplus, and the congestion rent. The rent is summed from the shadow prices,
    /// so that it is exactly 0 where no line binds.
    fn surplus_and_rent(&self, at: &Clearing) -> (f64, f64) {
        let z = self.demand_slope;
        let mut surplus =
            self.program.demand().map(|unit| self.premium(at, unit)).sum::<Quadratic>().value;
        let limits = || self.program.grid.branches().iter().enumerate();
        let mut rent = 0.0;
        for (scenario, probability) in self.spot() {
            for unit in self.program.demand() {
                let bought = self.output(at, scenario, unit).value.min(0.0);
                surplus += probability * 0.5 * z / self.shares[self.bus(unit)] * bought * bought;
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
        let firms = 0..self.sellers.len();
        let sold =
            |firm| move |auction| equibid_dispatch::Affine::constant(self.sold(at, auction, firm));
        let predispatch: Vec<f64> =
            firms.clone().map(|firm| self.forward_or_mean(sold(firm)).value).collect();
        let plants = |firm: usize| {
            let units = self.units(firm).filter(|_| self.sellers[firm].shows_plants);
            units
                .map(|unit| self.by_scenario(|auction| self.dispatched(at, auction, unit)))
                .collect()
        };
        let (consumer_surplus, congestion_rent) = self.surplus_and_rent(at);
        let nodal = NodalOutcome {
            buses: if self.has_buses { self.buses(at) } else { Vec::new() },
            lines: self.lines(at),
            plants: firms.clone().map(plants).collect(),
            accounts: firms
                .clone()
                .map(|firm| self.accounts(at, firm, predispatch[firm]))
                .collect(),
            consumer_surplus,
            congestion_rent,
        };
        let dispatch = Dispatch {
            forward_price: self.forward_or_mean(|auction| self.hub_price(at, auction)).value,
            spot_prices: self.by_scenario(|scenario| self.hub_price(at, scenario).value),
            outputs: firms
                .flat_map(|firm| self.by_scenario(|auction| self.sold(at, auction, firm)))
                .collect(),
            predispatch,
        };
        Outcome::on_network(dispatch, nodal)
    }
}

//! What an outcome means scenario by scenario: each plant's output, curtailment and profit.

use crate::{firm::Firm, market::Market, merit::MeritOrder, outcome::Outcome, plant::Plant};

/// Each plant's part of the outputs of a firm's units in one scenario. The units of its offer come
/// first, and there is either one for each plant of that or one for all.
fn share_out(firm: &Firm, scenario: usize, units: &[f64]) -> Vec<f64> {
    let plants = firm.own_plants();
    let available = |plant: &Plant| plant.limited_to(plant.limit_in(scenario));
    let offered: Vec<_> = plants.iter().filter(|plant| !plant.at_cost).map(available).collect();
    let (of_offer, at_cost) = units.split_at(units.len() - (plants.len() - offered.len()));
    let of_offer = match of_offer {
        [all] if offered.len() > 1 => MeritOrder::new(&offered, 0.0).share_out(&offered, *all),
        each => each.to_vec(),
    };
    let mut parts = [of_offer.iter(), at_cost.iter()];
    plants.iter().filter_map(|plant| parts[usize::from(plant.at_cost)].next()).copied().collect()
}

impl Market {
    /// The expected output of each of a firm's plants, or of the one that it is, by scenario.
    fn outputs_by_plant(&self, outcome: &Outcome, firm: usize) -> Vec<Vec<f64>> {
        let own = &self.firms()[firm];
        let mut outputs = vec![vec![0.0; self.scenarios().len()]; own.plants.len().max(1)];
        for (chance, draw) in outcome.draws() {
            for (scenario, &output) in draw.outputs(firm).iter().enumerate() {
                let parts = match &draw.nodal {
                    Some(nodal) => {
                        let units = nodal.units[firm].iter().map(|unit| unit[scenario]);
                        share_out(own, scenario, &units.collect::<Vec<_>>())
                    }
                    None => self.fleet(firm).share_out(&own.own_plants(), output),
                };
                for (sum, part) in outputs.iter_mut().zip(parts) {
                    sum[scenario] += chance * part;
                }
            }
        }
        outputs
    }

    /// Each of a firm's plants' output, by scenario. It is empty for a firm without plants.
    pub fn plant_outputs(&self, outcome: &Outcome, firm: usize) -> Vec<Vec<f64>> {
        let has_plants = !self.firms()[firm].plants.is_empty();
        if has_plants { self.outputs_by_plant(outcome, firm) } else { Vec::new() }
    }

    /// What the plants that have an availability could produce together, by scenario.
    pub fn available_by_scenario(&self) -> Vec<f64> {
        let mut available = vec![0.0; self.scenarios().len()];
        for firm in self.firms().iter().filter(|firm| firm.has_availability()) {
            for plant in firm.own_plants().iter().filter(|plant| !plant.availability.is_empty()) {
                available.iter_mut().enumerate().for_each(|(s, sum)| *sum += plant.limit_in(s));
            }
        }
        available
    }

    /// How much of that they do not produce, by scenario.
    pub fn curtailment_by_scenario(&self, outcome: &Outcome) -> Vec<f64> {
        /// An output within this share of its limit is at it.
        const FULL: f64 = 1e-12;
        let mut curtailed = vec![0.0; self.scenarios().len()];
        for (index, firm) in self.firms().iter().enumerate().filter(|own| own.1.has_availability())
        {
            let plants = firm.own_plants();
            let outputs = plants.iter().zip(self.outputs_by_plant(outcome, index));
            for (plant, outputs) in outputs.filter(|own| !own.0.availability.is_empty()) {
                for (scenario, output) in outputs.into_iter().enumerate() {
                    let spare = plant.limit_in(scenario) - output;
                    curtailed[scenario] += if spare > FULL * plant.limit() { spare } else { 0.0 };
                }
            }
        }
        curtailed
    }

    /// What consumers would buy at the cap and do not get, by scenario.
    pub fn unserved_by_scenario(&self, outcome: &Outcome) -> Vec<f64> {
        let none = || vec![0.0; self.scenarios().len()];
        outcome.nodal.as_ref().map_or_else(none, |nodal| nodal.unserved.clone())
    }

    /// A firm's profit in each scenario, whose mean is its profit. Its pre-dispatch is paid the
    /// forward price, except under `ts-spot`. A contract is left out.
    pub fn profit_by_scenario(&self, outcome: &Outcome, firm: usize) -> Vec<f64> {
        let mut profits = vec![0.0; self.scenarios().len()];
        for (chance, draw) in outcome.draws() {
            let at_one_price = |scenario: usize| {
                let (output, sold) = (draw.outputs(firm)[scenario], draw.predispatch()[firm]);
                let (price, piece) =
                    (draw.spot_prices()[scenario], self.fleet(firm).piece_at(output));
                let costs = piece.costs_from_start(self.firms()[firm].deviation_cost);
                let hedged = f64::from(self.mechanism().pays_forward_price()) * sold;
                costs.spot_profit::<f64, f64>(1.0, price, output - piece.output, output - sold)
                    + price * piece.output
                    + (draw.forward_price() - price) * hedged
            };
            for (scenario, sum) in profits.iter_mut().enumerate() {
                let on_network = draw.nodal.as_ref().map(|nodal| nodal.profits[firm][scenario]);
                *sum += chance * on_network.unwrap_or_else(|| at_one_price(scenario));
            }
        }
        profits
    }
}

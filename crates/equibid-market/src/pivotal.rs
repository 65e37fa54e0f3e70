//! Who is pivotal behind a line.

use crate::market::Market;

impl Market {
    /// A firm's residual supply index on a network: the greatest multiple of every bus's
    /// consumption at first best that its rivals could serve within the lines' limits, in the
    /// scenario where that is least. Below 1 it is pivotal. It is absent for a case without buses,
    /// and if nothing limits the rivals or nothing is consumed.
    pub fn network_residual_supply_index(&self, firm: usize) -> Option<f64> {
        if self.case().buses.is_empty() {
            return None;
        }
        self.network_indices.get_or_init(|| self.indices_of_all())[firm]
    }

    fn indices_of_all(&self) -> Vec<Option<f64>> {
        let (case, first_best) = (self.case(), self.first_best());
        let (places, grid) = (case.bus_places(), &self.nodal().program().grid);
        // The grid's limits are in units that make the slope of demand 1.
        let scale = self.demand_slope();
        let mut plants = Vec::new();
        for (owner, firm) in self.firms().iter().enumerate() {
            plants.extend(firm.own_plants().iter().map(|plant| {
                let bus = plant.bus.as_ref().or(firm.bus.as_ref());
                (owner, bus.map_or(0, |bus| places[&bus[..]]), plant.clone())
            }));
        }
        let consumption = |scenario: usize| {
            let buses = first_best.buses().iter();
            (scenario, Vec::from_iter(buses.map(|bus| scale * bus.consumption[scenario].max(0.0))))
        };
        let possible = (0..case.scenarios.len()).filter(|&s| case.scenarios[s].probability > 0.0);
        let total = |demand: &[f64]| demand.iter().sum::<f64>();
        let mut demands: Vec<_> =
            possible.map(consumption).filter(|(_, demand)| total(demand) > 0.0).collect();
        // The highest demand mostly decides, and the others then need only be shown no worse.
        demands.sort_by(|left, right| total(&right.1).total_cmp(&total(&left.1)));
        let of_firm = |firm: usize| {
            let loading = demands.iter().try_fold(0.0, |worst, (scenario, demand)| {
                let mut capacity = vec![0.0; demand.len()];
                for (_, bus, plant) in plants.iter().filter(|(owner, ..)| *owner != firm) {
                    capacity[*bus] += scale * plant.limit_in(*scenario);
                }
                grid.least_loading(&capacity, demand, worst)
            })?;
            (loading > 0.0).then(|| loading.recip())
        };
        (0..self.firms().len()).map(of_firm).collect()
    }
}

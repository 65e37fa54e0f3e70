//! All firms' plants together, at some availability.

use equibid_market::{Firm, MeritOrder, Plant};

use super::Availability;

/// Every plant with only its costs and its capacity.
fn all_plants(firms: &[Firm]) -> Vec<Plant> {
    let of = |firm: &Firm| {
        Vec::from_iter(firm.own_plants().iter().map(|plant| plant.limited_to(plant.limit())))
    };
    firms.iter().flat_map(of).collect()
}

/// The merit order of all firms' plants together, each with its whole capacity.
pub fn system_order(firms: &[Firm]) -> MeritOrder {
    MeritOrder::new(&all_plants(firms), 0.0)
}

/// The plants that serve a series.
#[derive(Clone, Debug)]
pub struct Supply {
    plants: Vec<Plant>,
    /// The places among them of those that have an availability.
    variable: Vec<usize>,
    whole: MeritOrder,
}

impl Supply {
    pub fn new(firms: &[Firm], availability: &[Availability]) -> Self {
        let before = |firm| firms[..firm].iter().map(|own| own.plants.len().max(1)).sum::<usize>();
        let variable = availability.iter().map(|own| before(own.firm) + own.plant).collect();
        Self { plants: all_plants(firms), variable, whole: system_order(firms) }
    }

    /// The capacity of each plant that has an availability.
    pub fn capacities(&self) -> Vec<f64> {
        self.variable.iter().map(|&at| self.plants[at].limit()).collect()
    }

    /// `c(L)`, when those plants have these `shares` of their capacities.
    pub fn price(&self, load: f64, shares: &[f64]) -> f64 {
        if shares.is_empty() {
            return self.whole.price_at(load);
        }
        let mut plants = self.plants.clone();
        for (&at, share) in self.variable.iter().zip(shares) {
            plants[at].capacity = Some(share * plants[at].limit());
        }
        MeritOrder::new(&plants, 0.0).price_at(load)
    }
}

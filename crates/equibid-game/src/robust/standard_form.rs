//! A market as it is whatever the order of its firms, and whatever they start by offering.
//!
//! The search for robust equilibria plays this form, so neither can affect what it finds.

use equibid_market::{Market, Offer, Plant};

pub(super) struct StandardForm {
    pub market: Market,
    /// The place in the user's case of each of its firms.
    places: Vec<usize>,
}

/// The numbers by which firms are put in order, beginning with the cost of the first unit.
fn key(market: &Market, firm: usize) -> Vec<Option<f64>> {
    let (own, fleet) = (&market.firms()[firm], market.fleet(firm));
    let costs = fleet.pieces().iter().flat_map(|piece| [piece.price, piece.slope, piece.output]);
    let start = market.starting_offers()[firm];
    let stated_slopes = match (own.fixed_slope, market.mechanism().has_forward_market()) {
        (true, _) => [Some(start.slope), Some(start.deviation_slope)],
        (false, false) => [Some(start.slope), None],
        (false, true) => [None; 2],
    };
    let place = |name: &String| market.case().buses.iter().position(|bus| bus.name == *name);
    let buses = own.plants.iter().map(|plant| plant.bus.as_ref().or(own.bus.as_ref()));
    let sites = buses.chain([own.bus.as_ref()]).filter_map(|bus| Some(place(bus?)? as f64));
    let flags = [own.price_taker, own.is_cost_plus()].map(f64::from);
    let rest = [fleet.capacity(), own.deviation_cost, own.contract];
    let plants = own.own_plants();
    let wind =
        plants.iter().filter(|plant| plant.at_cost || plant.is_variable()).flat_map(|plant| {
            let Plant { linear_cost, quadratic_cost, at_cost, .. } = *plant;
            let limits = (0..market.scenarios().len()).map(|scenario| plant.limit_in(scenario));
            let forward = plant.forward_limit(market.scenarios());
            [linear_cost, quadratic_cost, f64::from(at_cost), forward].into_iter().chain(limits)
        });
    let numbers = costs.chain(rest).chain(flags).map(Some).chain(stated_slopes);
    numbers.chain(sites.chain(wind).map(Some)).collect()
}

impl StandardForm {
    pub fn of(market: &Market) -> Option<Self> {
        let keys: Vec<_> = (0..market.firms().len()).map(|firm| key(market, firm)).collect();
        let mut places: Vec<usize> = (0..keys.len()).collect();
        places.sort_by(|&l, &r| keys[l].partial_cmp(&keys[r]).unwrap_or(std::cmp::Ordering::Equal));
        let mut case = market.case().clone();
        case.firms = places.iter().map(|&firm| market.firms()[firm].clone()).collect();
        case.first_mover = 0;
        for firm in &mut case.firms {
            firm.intercept = None;
            firm.deviation_slope.take_if(|_| !firm.fixed_slope);
            firm.slope.take_if(|_| !firm.fixed_slope && case.mechanism.has_forward_market());
        }
        Some(Self { market: Market::new(case).ok()?, places })
    }

    /// Offers of this form, in the user's order.
    pub fn restored(&self, offers: &[Offer]) -> Vec<Offer> {
        let mut restored = offers.to_vec();
        self.places.iter().zip(offers).for_each(|(&place, &offer)| restored[place] = offer);
        restored
    }
}

//! The markets in which the network changes nothing.

use equibid_market::{
    Market,
    fields::{BusFields, CaseFields, FirmFields, LineFields, PlantFields},
};

/// The fields that `docs/networks.md` accounts for, or that cannot change a profit. A new field is
/// a compile error here. Before it is named, clear with it, prove it, and see that [`of`] keeps it.
const _: fn(CaseFields, BusFields, LineFields, FirmFields, PlantFields) =
    |case, bus, line, firm, plant| {
        let CaseFields {
            name: _,
            mechanism: _,
            demand_slope: _,
            scenarios: _,
            firms: _,
            first_mover: _,
            buses: _,
            lines: _,
        } = case;
        let BusFields { name: _, share: _, intercepts: _ } = bus;
        let LineFields { name: _, from_bus: _, to_bus: _, reactance: _, limit: _ } = line;
        let FirmFields {
            name: _,
            linear_cost: _,
            quadratic_cost: _,
            deviation_cost: _,
            intercept: _,
            slope: _,
            deviation_slope: _,
            capacity: _,
            plants: _,
            contract: _,
            price_taker: _,
            mix: _,
            bus: _,
            cost_plus: _,
            fixed_slope: _,
        } = firm;
        let PlantFields { name: _, linear_cost: _, quadratic_cost: _, capacity: _, bus: _ } = plant;
    };

/// The market without its buses, if any offers clear the same there: no line has a limit, no bus
/// has its own Y, and every firm offers one line. Its firms' slopes are all free.
pub(crate) fn of(market: &Market) -> Option<Market> {
    let case = market.case();
    let is_one_market = case.lines.iter().all(|line| line.limit.is_none())
        && case.buses.iter().all(|bus| bus.intercepts.is_empty())
        && !case.firms.iter().any(|firm| firm.is_cost_plus());
    let mut case = is_one_market.then(|| case.clone())?.with_network(Vec::new(), Vec::new());
    for firm in &mut case.firms {
        firm.bus = None;
        firm.fixed_slope = false;
        firm.plants.iter_mut().for_each(|plant| plant.bus = None);
    }
    Market::new(case).ok()
}

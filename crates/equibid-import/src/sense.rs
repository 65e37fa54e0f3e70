//! The last check of an import: what no market has, though it could be read.

use equibid_files::Spelling;
use equibid_market::{FLATTEST, Plant};
use equibid_read::lists::excerpt;
use equibid_study::{
    load::{SCENARIOS, Series, Study, time_mean},
    significant,
};

/// No MWh costs more in dollars or euros.
const DEAREST: f64 = 1e4;
/// A rise in cost by this share of the competitive price is worth a warning.
const NOTABLE: f64 = 0.01;

/// The warnings, for a study whose unit of power is so many `megawatts`.
pub fn check(study: &Study, megawatts: f64, spelling: Spelling) -> Vec<String> {
    let Study { template: case, periods, .. } = study;
    let plants = || case.firms.iter().flat_map(|firm| &firm.plants);
    let dear = Vec::from_iter(plants().filter(|own| own.linear_cost.abs() > DEAREST * megawatts));
    let mean_load = time_mean(periods, |period| period.load.max(0.0));
    let price = Series::new(&case.firms, periods.clone(), SCENARIOS).unit_slope() * mean_load;
    let floor = FLATTEST * case.demand_slope;
    let rise = |plant: &Plant| (floor - plant.quadratic_cost) * plant.limit().min(mean_load);
    let rise = plants().map(rise).fold(0.0, f64::max);
    let warnings = [
        dear.first().map(|first| {
            let name = first.name.as_deref().map(|name| format!(" for {}", excerpt(name)));
            format!(
                "Some plants ({}) have a cost beyond {DEAREST} a MWh, such as {}{}. No market in \
                 dollars or euros has that. Check the column and its unit.",
                dear.len(),
                first.linear_cost as f32,
                name.unwrap_or_default()
            )
        }),
        (!case.lines.is_empty() && case.lines.iter().all(|line| line.limit.is_none())).then(|| {
            format!(
                "No line has a limit, so all buses have one price. If a table of lines has a \
                 column of limits, name it with {}.",
                spelling.of_column("lines.limit", "HEADER")
            )
        }),
        (price > 0.0 && rise > NOTABLE * price).then(|| {
            format!(
                "Demand is so steep that the floor on beta, a millionth of Z, raises a plant's \
                 offer by up to {}, beside a competitive price of {}. Give a greater elasticity.",
                significant(rise, 3),
                significant(price, 3)
            )
        }),
    ];
    warnings.into_iter().flatten().collect()
}

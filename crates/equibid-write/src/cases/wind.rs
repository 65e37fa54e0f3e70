//! The sheet `Availability` of one market, and what the inputs of wind and of a cap mean.

use equibid_market::Case;
use equibid_study::keys::{
    Datum,
    headings::{Headings, SCENARIO, SHEET, with_availability},
    stated,
};
use rust_xlsxwriter::Workbook;

use super::sheet::{MOST_COLUMNS, add_sheet};
use crate::failure::Failure;

const OF_AVAILABILITY: (&str, &str) = (
    "availability",
    "The share of its capacity that a plant can produce in each scenario, from 0 to 1. The sheet \
     Availability has a column for each such plant, or firm without plants, and a row for each \
     scenario. In case rows it may be a list, such as [0.2, 0.7].",
);
const OF_PLANT: [(&str, &str); 2] = [
    (
        "forward_availability",
        "Of a plant: the share of its capacity that it may sell forward under ts and ts-spot. Blank is its mean availability.",
    ),
    (
        "at_cost",
        "Of a plant: TRUE if it is offered at its true cost, outside its owner's offer. Its owner is still paid for it.",
    ),
];
const OF_CAP: (&str, &str) =
    ("price_cap", "The highest price. Demand is rationed at that price. Blank is no cap.");

/// What the inputs mean that some case has.
pub fn meanings(cases: &[Case]) -> impl Iterator<Item = (&'static str, &'static str)> {
    let availability = cases.iter().any(Case::has_availability).then_some(OF_AVAILABILITY);
    let of_plant = cases.iter().any(|case| stated::has_wind(&case.firms)).then_some(OF_PLANT);
    let cap = cases.iter().any(|case| case.price_cap.is_some()).then_some(OF_CAP);
    availability.into_iter().chain(of_plant.into_iter().flatten()).chain(cap)
}

/// Adds the sheet, if the case has an availability.
pub fn add_sheet_of(book: &mut Workbook, case: &Case) -> Result<(), Failure> {
    if !case.has_availability() {
        return Ok(());
    }
    let headings = Headings::of(&case.firms);
    let (mut headers, mut columns) = (vec![SCENARIO.to_owned()], Vec::new());
    for (producer, shares) in with_availability(&case.firms) {
        headers.push(headings.heading(&case.firms, producer).ok_or(Failure::NoHeading)?);
        columns.push(shares);
    }
    if headers.len() > MOST_COLUMNS {
        return Err(Failure::TooManyColumns);
    }
    let row = |scenario: usize| {
        let shares = columns.iter().map(move |shares| shares.get(scenario).copied().into());
        [Datum::from(scenario + 1)].into_iter().chain(shares)
    };
    let rows = columns.iter().map(|shares| shares.len()).max().unwrap_or(0);
    add_sheet(book, SHEET, &headers, (0..rows).map(row))
}

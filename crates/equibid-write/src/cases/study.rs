//! A study as a workbook to read and edit. What was assumed is shaded, and listed on `Notes`.

use std::path::Path;

use equibid_market::Role;
use equibid_study::{
    keys::{
        Datum,
        headings::{Headings, SHEET},
        stated,
    },
    load::{Assumed, Availability, Period, SCENARIOS, Steepness, Study},
};
use rust_xlsxwriter::Workbook;

use super::{
    network,
    sheet::{add_sheet, table},
    tables::{MEANINGS, OF_PLANTS, add_help, inputs, of_plant, plant_rows},
};
use crate::failure::Failure;

const HELP: [(&str, &str); 8] = [
    (
        "Layout",
        "One fleet under a series of load. Shaded cells were assumed, and the sheet Notes says how.",
    ),
    ("Firms", "A row for each owner. A delta or a b here holds in place of the one on Market."),
    OF_PLANTS,
    ("owner", "A name from Firms. To merge two firms, give the plants of one to the other."),
    (
        "Load",
        "Net of wind and sun, in the unit of capacity. With a column actual each row is a case; without, a scenario.",
    ),
    ("hours", "How long a period lasts. It is 1 if blank. Totals and means are weighted by it."),
    (
        "elasticity",
        "Demand's, at the mean load and the mean competitive price. Z may be given in its place.",
    ),
    (
        "scenarios",
        "How many scenarios a period has. They come from the errors of the forecast, actual less load.",
    ),
];

/// What a study with an availability adds to the help, or says in its place.
const HELP_WITH_AVAILABILITY: [(&str, &str); 4] = [
    (
        "Load",
        "In the unit of capacity, and not net of the plants on Availability. If anything has \
         actual values, each row is a case; otherwise, a scenario.",
    ),
    (
        "scenarios",
        "How many scenarios a period has. They come from the errors of the forecasts of load and \
         availability.",
    ),
    (
        "Availability",
        "A column for each plant, by its name, and a row for each row of Load: the share of its \
         capacity, from 0 to 1, that it is forecast to be able to produce.",
    ),
    ("Actual availability", "Optional. The same, as it turned out."),
];

/// Adds a sheet with a column for each plant that has such a `share`, if any has.
fn add_availability(
    book: &mut Workbook,
    sheet: &'static str,
    study: &Study,
    share: fn(&Availability) -> Option<f64>,
) -> Result<(), Failure> {
    let Study { template, periods, .. } = study;
    let plants = periods.first().map_or(&[][..], |period| &period.availability);
    let is_given = |&at: &usize| periods.iter().any(|own| share(&own.availability[at]).is_some());
    let columns: Vec<_> = (0..plants.len()).filter(is_given).collect();
    if columns.is_empty() {
        return Ok(());
    }
    let headings = Headings::of(&template.firms);
    let heading = |&at: &usize| {
        let Availability { firm, plant, .. } = plants[at];
        let plant = (!template.firms[firm].plants.is_empty()).then_some(plant);
        headings.heading(&template.firms, (firm, plant)).ok_or(Failure::NoHeading)
    };
    let headers = [Ok("period".into())].into_iter().chain(columns.iter().map(heading));
    let headers: Vec<String> = headers.collect::<Result<_, _>>()?;
    let rows = periods.iter().map(|period| {
        let shares = columns.iter().map(|&at| share(&period.availability[at]).into());
        [Datum::from(period.label.as_deref())].into_iter().chain(shares)
    });
    add_sheet(book, sheet, &headers, rows)
}

/// The file. Its sheets wait in temporary files in `folder`.
pub fn workbook(study: &Study, folder: &Path) -> Result<Vec<u8>, Failure> {
    let Study { template, periods, .. } = study;
    let is_assumed = |what| study.assumptions.iter().any(|(assumed, _)| *assumed == what);
    let has_actual = periods.iter().any(|period| period.actual.is_some());
    let mut book = Workbook::new();
    book.set_tempdir(folder)?;

    let (steepness, value) = match study.steepness {
        Steepness::Elasticity(value) => ("elasticity", value),
        Steepness::Slope(value) => ("Z", value),
    };
    let first = &template.firms[0];
    let mut market = vec![
        ("name", template.name.as_deref().into(), false),
        ("mechanism", template.mechanism.name().into(), false),
        (steepness, value.into(), is_assumed(Assumed::Steepness)),
        ("delta", first.deviation_cost.into(), is_assumed(Assumed::DeviationCost)),
        ("b", first.slope.into(), is_assumed(Assumed::OperatorSlope)),
    ];
    market.extend(
        periods
            .iter()
            .any(Period::has_actual)
            .then(|| ("scenarios", SCENARIOS.into(), is_assumed(Assumed::Scenarios))),
    );
    let labels: Vec<_> = market.iter().map(|(label, ..)| *label).collect();
    let values = market.into_iter().map(|(_, value, assumed)| (value, assumed));
    table(&mut book, "Market", &labels)?.push_marked(&mut book, values)?;

    let cases = std::slice::from_ref(template);
    let inputs = inputs(cases);
    let optional =
        || inputs.iter().filter(|input| input.role == Role::Optional && !input.is_of_plants());
    let headers: Vec<_> = ["name"]
        .into_iter()
        .chain(optional().map(|input| input.symbol))
        .chain(["delta", "b"])
        .collect();
    let mut firms = table(&mut book, "Firms", &headers)?;
    for firm in &template.firms {
        let name = (firm.name.as_deref().into(), is_assumed(Assumed::Owners));
        firms.push_marked(
            &mut book,
            [name].into_iter().chain(optional().map(|input| (stated::input(input, firm), false))),
        )?;
    }

    let headers = of_plant(&template.firms);
    let mut plants = table(&mut book, "Plants", &headers)?;
    let marks = || {
        headers.iter().map(|&header| match header {
            "owner" => is_assumed(Assumed::Owners),
            "beta" => is_assumed(Assumed::QuadraticCosts),
            _ => false,
        })
    };
    plant_rows(&template.firms)
        .try_for_each(|row| plants.push_marked(&mut book, row.into_iter().zip(marks())))?;

    network::add_sheets(&mut book, template)?;

    let has_hours = periods.iter().any(|period| period.hours != 1.0);
    let optional = [has_actual.then_some("actual"), has_hours.then_some("hours")];
    let headers: Vec<_> =
        ["period", "load"].into_iter().chain(optional.into_iter().flatten()).collect();
    let mut load = table(&mut book, "Load", &headers)?;
    for period in periods {
        let cell = |&header: &&str| match header {
            "period" => (Datum::from(period.label.as_deref()), false),
            "load" => (period.load.into(), is_assumed(Assumed::Loads)),
            "actual" => (period.actual.into(), false),
            _ => (period.hours.into(), false),
        };
        load.push_marked(&mut book, headers.iter().map(cell))?;
    }
    add_availability(&mut book, SHEET, study, |own| Some(own.forecast))?;
    add_availability(&mut book, "Actual availability", study, |own| own.actual)?;

    let assumed = study.assumptions.iter().zip(study.assumed_values());
    let assumed = assumed.map(|((_, sentence), value)| {
        ["assumed".into(), sentence.as_str().into(), Datum::Text(value.into())]
    });
    let noted = study.notes.iter().map(|own| ["noted".into(), own.as_str().into(), Datum::Blank]);
    add_sheet(&mut book, "Notes", &["kind", "note", "as imported"], assumed.chain(noted))?;
    let has_availability = periods.iter().any(|period| !period.availability.is_empty());
    let more = if has_availability { &HELP_WITH_AVAILABILITY[..] } else { &[] };
    let help = HELP.iter().filter(|(column, _)| more.iter().all(|(own, _)| own != column));
    add_help(&mut book, cases, help.chain(more).chain(&MEANINGS[..3]))?;
    Ok(book.save_to_buffer()?)
}

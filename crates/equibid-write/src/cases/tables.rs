//! Cases as tables, with a sheet that explains the columns.

use std::{collections::HashSet, path::Path};

use equibid_market::{Case, FIRM_INPUTS, Field, Firm, FirmInput, Role, Scenario};
use equibid_study::{
    has_buses,
    keys::{
        Datum, as_json,
        network::{BUS, BUSES, LINES},
        stated,
    },
};
use rust_xlsxwriter::Workbook;

use super::{
    network,
    sheet::{MOST_COLUMNS, add_sheet},
    wind,
};
use crate::{
    failure::Failure,
    xlsx::{LingoInput, MOST_CHARACTERS},
};

const OF_CASE: [&str; 5] = ["name", "mechanism", "Z", "first_mover", stated::PRICE_CAP];
const LISTS: [&str; 3] = [stated::AVAILABILITY, "plants", "mix"];
const OF_SCENARIO: [&str; 2] = ["theta", "Y"];

/// What the columns mean, apart from a firm's inputs.
pub const MEANINGS: [(&str, &str); 5] = [
    ("name", "Optional. A label for the results."),
    (
        "mechanism",
        "ts (two settlements), ts-spot (the same, paid at spot prices) or sfsp (stochastic).",
    ),
    ("Z", "The slope of inverse demand, p = Y − Z × total output. Above 0."),
    ("theta", "A scenario's probability. They sum to 1."),
    ("Y", "The price at which that scenario's demand falls to zero."),
];

pub const OF_PLANTS: (&str, &str) = (
    "Plants",
    "A sheet with a row for each plant: owner, name, alpha, beta and capacity. A firm with plants leaves its own three blank.",
);

/// How a workbook holds its cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseLayout {
    /// One case a row.
    Rows,
    /// One market, in the sheets `Firms`, `Scenarios` and `Market`.
    Market,
    /// LINGO's `GENERATORS` sheet.
    Lingo,
}

/// The inputs of a firm that have a column. Those that came with networks or with wind have one
/// only where some case has a use for it.
pub fn inputs(cases: &[Case]) -> Vec<&'static FirmInput> {
    let shows_all = cases.iter().any(|case| {
        has_buses(case) || case.firms.iter().any(|firm| firm.cost_plus || firm.fixed_slope)
    });
    let mut firms = cases.iter().flat_map(|case| &case.firms);
    let is_variable = firms.any(|firm| firm.as_plant().is_variable());
    let is_shown = |input: &&FirmInput| match (input.field)(0) {
        Field::CostPlus(_) | Field::FixedSlope(_) => shows_all,
        Field::ForwardAvailability(_) => is_variable,
        _ => true,
    };
    FIRM_INPUTS.iter().filter(is_shown).collect()
}

/// The columns that a firm has in a table.
struct FirmColumns {
    inputs: Vec<&'static FirmInput>,
    has_bus: bool,
}

impl FirmColumns {
    fn of(cases: &[Case]) -> Self {
        let mut firms = cases.iter().flat_map(|case| &case.firms);
        Self { inputs: inputs(cases), has_bus: firms.any(|firm| firm.bus.is_some()) }
    }

    fn headers(&self) -> Vec<&'static str> {
        let inputs = self.inputs.iter().map(|input| input.symbol);
        ["name"].into_iter().chain(inputs).chain(self.has_bus.then_some(BUS)).collect()
    }

    fn cells<'a>(&self, firm: &'a Firm) -> Vec<Datum<'a>> {
        let inputs = self.inputs.iter().map(|input| stated::input(input, firm));
        let bus = self.has_bus.then(|| firm.bus.as_deref().into());
        [firm.name.as_deref().into()].into_iter().chain(inputs).chain(bus).collect()
    }
}

fn plants_have_buses(firms: &[Firm]) -> bool {
    firms.iter().flat_map(|firm| &firm.plants).any(|plant| plant.bus.is_some())
}

/// The headers of the sheet `Plants`.
pub fn of_plant(firms: &[Firm]) -> Vec<&'static str> {
    let inputs = stated::plant_columns(stated::has_wind(firms)).iter().map(|input| input.symbol);
    let bus = plants_have_buses(firms).then_some(BUS);
    ["owner", "name"].into_iter().chain(inputs).chain(bus).collect()
}

/// The rows of the sheet `Plants`. An owner is a firm's name if all firms have their own, or else
/// its number.
pub fn plant_rows(firms: &[Firm]) -> impl Iterator<Item = Vec<Datum<'_>>> {
    let names: HashSet<_> =
        firms.iter().filter_map(|firm| Some(firm.name.as_ref()?.to_lowercase())).collect();
    let by_name = names.len() == firms.len();
    let shows_bus = plants_have_buses(firms);
    let columns = stated::plant_columns(stated::has_wind(firms));
    firms.iter().zip(1usize..).flat_map(move |(firm, number)| {
        let owner = if by_name { firm.name.as_deref().into() } else { Datum::from(number) };
        firm.plants.iter().map(move |plant| {
            let inputs = columns.iter().map(|input| stated::plant_input(input, plant));
            let bus = shows_bus.then(|| plant.bus.as_deref().into());
            let names = [owner.clone(), plant.name.as_deref().into()];
            names.into_iter().chain(inputs).chain(bus).collect()
        })
    })
}

/// A firm's lists, as JSON.
fn list_cells(firm: &Firm) -> [Datum<'static>; 3] {
    [stated::availability(&firm.availability), stated::plants(firm), stated::mix(&firm.mix)]
        .map(as_json)
}

/// A case's buses and lines, as JSON.
fn network_cells(case: &Case) -> [Datum<'static>; 2] {
    [stated::buses(case), stated::lines(case)].map(as_json)
}

fn input_notes(cases: &[Case]) -> impl Iterator<Item = [Datum<'static>; 2]> {
    inputs(cases).into_iter().map(|input| {
        let if_blank = match input.role {
            Role::Cost => "",
            Role::Offer => " If it is blank, the firm starts from its true cost.",
            Role::Optional => " Optional.",
        };
        [input.symbol.into(), format!("Of a firm: {}.{if_blank}", input.meaning).into()]
    })
}

fn layout_notes(layout: CaseLayout) -> &'static [(&'static str, &'static str)] {
    match layout {
        CaseLayout::Rows => &[
            (
                "Layout",
                "One case a row. Number the columns of each firm and scenario, in any order, and add as many as you need.",
            ),
            (
                "",
                "A column without a number, such as delta, holds for all firms. A row may leave its last firms or scenarios blank.",
            ),
        ],
        CaseLayout::Market => &[
            ("Layout", "One market. Add a row to Firms or to Scenarios for each one more."),
            OF_PLANTS,
        ],
        CaseLayout::Lingo => &[
            (
                "Layout",
                "The cells that the LINGO models read. A case takes two rows from row 16, and headers are not read.",
            ),
            ("optimizer", "1 for the firm that moves first, and 0 for the other."),
            (
                "transCoef",
                "1, then −theta1/theta2. Equibid derives it, and warns if an SFSP sheet differs.",
            ),
            ("L16, K16", "The first and the last case to solve."),
            ("R18, R19", "The loop's precision and maxRep. They may be blank."),
        ],
    }
}

fn case_cells(case: &Case) -> [Datum<'_>; 5] {
    [
        case.name.as_deref().into(),
        case.mechanism.name().into(),
        case.demand_slope.into(),
        (case.first_mover > 0).then_some(case.first_mover + 1).into(),
        case.price_cap.into(),
    ]
}

fn scenario_cells(scenario: &Scenario) -> [Datum<'_>; 2] {
    [scenario.probability.into(), scenario.intercept.into()]
}

/// The header and the rows of a table of case rows. Columns that no case uses are left out.
pub fn case_rows(cases: &[Case]) -> (Vec<String>, impl Iterator<Item = Vec<Datum<'_>>>) {
    let firms = cases.iter().map(|case| case.firms.len()).max().unwrap_or(0);
    let scenarios = cases.iter().map(|case| case.scenarios.len()).max().unwrap_or(0);
    let numbered = |names: &[&str], count: usize| {
        let of_one = |number| names.iter().map(move |name| format!("{name}{number}"));
        (1..=count).flat_map(of_one).collect::<Vec<_>>()
    };
    let columns = FirmColumns::of(cases);
    let of_firm = [columns.headers(), LISTS.into()].concat();
    let headers: Vec<String> = OF_CASE
        .into_iter()
        .map(Into::into)
        .chain(numbered(&of_firm, firms))
        .chain(numbered(&OF_SCENARIO, scenarios))
        .chain([BUSES, LINES].map(Into::into))
        .collect();
    let width = headers.len();
    let row = move |case| {
        let mut row = case_cells(case).to_vec();
        for firm in &case.firms {
            row.extend(columns.cells(firm).into_iter().chain(list_cells(firm)));
        }
        row.resize(OF_CASE.len() + of_firm.len() * firms, Datum::Blank);
        row.extend(case.scenarios.iter().flat_map(scenario_cells));
        let lists = network_cells(case);
        row.resize(width - lists.len(), Datum::Blank);
        row.extend(lists);
        row
    };
    let mut used = vec![false; width];
    cases.iter().for_each(|case| {
        used.iter_mut().zip(row(case)).for_each(|(used, cell)| *used |= cell != Datum::Blank)
    });
    fn kept<T>(items: Vec<T>, used: &[bool]) -> Vec<T> {
        items.into_iter().zip(used).filter(|(_, used)| **used).map(|(item, _)| item).collect()
    }
    (kept(headers, &used), cases.iter().map(move |case| kept(row(case), &used)))
}

/// Adds the sheet that explains the columns: these, and then those of a network, of wind and of a
/// firm.
pub fn add_help<'a>(
    book: &mut Workbook,
    cases: &[Case],
    notes: impl Iterator<Item = &'a (&'static str, &'static str)>,
) -> Result<(), Failure> {
    let notes =
        notes.copied().chain(network::meanings(cases).iter().copied()).chain(wind::meanings(cases));
    let notes = notes.map(|(column, meaning)| [column.into(), meaning.into()]);
    add_sheet(book, "Help", &["column", "meaning"], notes.chain(input_notes(cases)))
}

/// The file. Its sheets wait in temporary files in `folder`.
pub fn workbook(cases: &[Case], layout: CaseLayout, folder: &Path) -> Result<Vec<u8>, Failure> {
    let mut book = Workbook::new();
    book.set_tempdir(folder)?;
    match (layout, cases) {
        (CaseLayout::Rows, _) => {
            let (headers, rows) = case_rows(cases);
            if headers.len() > MOST_COLUMNS {
                return Err(Failure::TooManyColumns);
            }
            let is_cut =
                |cell: Datum| matches!(cell, Datum::Text(text) if text.len() > MOST_CHARACTERS);
            if cases.iter().flat_map(|case| &case.firms).flat_map(list_cells).any(is_cut) {
                return Err(Failure::TooManyPlants);
            }
            if cases.iter().flat_map(network_cells).any(is_cut) {
                return Err(Failure::TooLargeNetwork);
            }
            add_sheet(&mut book, "Cases", &headers, rows)?;
        }
        (CaseLayout::Market, [case]) => {
            let width = OF_CASE.len() - usize::from(case.price_cap.is_none());
            let cells = case_cells(case).into_iter().take(width);
            add_sheet(&mut book, "Market", &OF_CASE[..width], [cells])?;
            let columns = FirmColumns::of(cases);
            let firms = case.firms.iter().map(|firm| columns.cells(firm));
            add_sheet(&mut book, "Firms", &columns.headers(), firms)?;
            if case.firms.iter().any(|firm| !firm.plants.is_empty()) {
                add_sheet(&mut book, "Plants", &of_plant(&case.firms), plant_rows(&case.firms))?;
            }
            let scenarios = case.scenarios.iter().map(scenario_cells);
            add_sheet(&mut book, "Scenarios", &OF_SCENARIO, scenarios)?;
            wind::add_sheet_of(&mut book, case)?;
            network::add_sheets(&mut book, case)?;
        }
        (CaseLayout::Market, _) => return Err(Failure::SeveralMarkets),
        (CaseLayout::Lingo, _) => {
            let mut sheet = LingoInput::default();
            for (case, number) in cases.iter().zip(1..) {
                sheet
                    .add(number, case.name.as_deref(), case, Default::default())
                    .ok_or(Failure::BeyondLingo)?;
            }
            sheet.finish(&mut book)?;
        }
    }
    add_help(&mut book, cases, layout_notes(layout).iter().chain(&MEANINGS))?;
    Ok(book.save_to_buffer()?)
}

//! A case's inputs, as `GENERATORS` and `OUT_WNN` both hold them.

use equibid_files::lingo_cells::{self as cells, Block};
use equibid_market::{Case, Mechanism};
use equibid_study::keys::{Datum, Look};
use rust_xlsxwriter::{Worksheet, XlsxError};

use crate::xlsx::table::Styles;

/// The cases on one sheet. Further ones go on further sheets of the same layout.
const PAGE: usize = 500_000;

/// A case's two rows of inputs.
pub struct Inputs {
    name: Option<String>,
    mechanism: Mechanism,
    pub firms: [[f64; 7]; 2],
    pub scenarios: [[f64; 4]; 2],
}

impl Inputs {
    pub fn new(name: Option<&str>, case: &Case, optimizer: usize) -> Self {
        let firm = |i: usize| {
            let firm = &case.firms[i];
            let offer = firm.offer();
            let is_stated = case.mechanism.has_forward_market();
            let d =
                if is_stated { firm.deviation_slope.unwrap_or(0.0) } else { offer.deviation_slope };
            [
                firm.linear_cost,
                firm.quadratic_cost,
                firm.deviation_cost,
                f64::from(i == optimizer),
                offer.intercept,
                offer.slope,
                d,
            ]
        };
        let coefficients = [1.0, -case.scenarios[0].probability / case.scenarios[1].probability];
        let scenario = |s: usize| {
            [
                case.scenarios[s].probability,
                coefficients[s],
                case.scenarios[s].intercept,
                case.demand_slope,
            ]
        };
        Self {
            name: name.map(Into::into),
            mechanism: case.mechanism,
            firms: [0, 1].map(firm),
            scenarios: [0, 1].map(scenario),
        }
    }

    pub fn write(
        &self,
        sheet: &mut Worksheet,
        styles: &Styles,
        block: Block,
        row: u32,
        half: usize,
    ) -> Result<(), XlsxError> {
        let numbers = (block.firm..)
            .zip(self.firms[half])
            .chain((block.scenario..).zip(self.scenarios[half]));
        let notes = (block.notes..)
            .zip([Datum::from(self.name.as_deref()), self.mechanism.name().into()])
            .filter(|_| half == 0);
        let mut cells = numbers.map(|(column, number)| (column, number.into())).chain(notes);
        cells.try_for_each(|(column, datum)| styles.put(sheet, (row, column), &datum, Look::Plain))
    }
}

pub fn write_headers(
    sheet: &mut Worksheet,
    styles: &Styles,
    block: Block,
) -> Result<(), XlsxError> {
    let row = block.first_row - 1;
    for (column, name) in (block.firm..)
        .zip(cells::FIRM_COLUMNS)
        .chain((block.scenario..).zip(cells::SCENARIO_COLUMNS))
    {
        styles.head(sheet, (row, column), name, Look::Plain)?;
    }
    (block.notes..)
        .zip(cells::NOTE_COLUMNS)
        .try_for_each(|(column, name)| styles.head(sheet, (row, column), name, Look::Words(20)))
}

/// The page of a slot, and the slot's number on it. Slots count from 1.
pub fn page_of(slot: usize) -> (usize, usize) {
    ((slot - 1) / PAGE, (slot - 1) % PAGE + 1)
}

//! `GENERATORS` and `OUT_WNN`, in LINGO's own cells.

use equibid_files::lingo_cells::{self as cells, Block};
use equibid_market::{Case, Mechanism, Predispatch};
use equibid_study::{
    COMPARED, Limits, Solved, compared_values,
    keys::{Datum, Look, table::lingo_status},
};
use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::table::{Styles, add_page};
use crate::format::Failure;

/// The cases on one sheet. Further ones go on further sheets of the same layout.
const PAGE: usize = 500_000;
/// LINGO fills `OUT_WNN` with zeros for this many cases, and users' formulas may count on it.
const ZEROED: usize = 50;
/// A free cell below `maxRep`.
const BIG_M: (u32, u32) = (19, 17);

/// A case's two rows of inputs.
struct Inputs {
    name: Option<String>,
    mechanism: Mechanism,
    firms: [[f64; 7]; 2],
    scenarios: [[f64; 4]; 2],
}

impl Inputs {
    fn new(name: Option<&str>, case: &Case, optimizer: usize) -> Self {
        let firm = |i: usize| {
            let firm = &case.firms[i];
            let offer = firm.offer();
            let d = match case.mechanism.predispatch() {
                Predispatch::ForwardMarket => firm.deviation_slope.unwrap_or(0.0),
                Predispatch::ExpectedOutput => offer.deviation_slope,
            };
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

    fn write(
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

fn write_headers(sheet: &mut Worksheet, styles: &Styles, block: Block) -> Result<(), XlsxError> {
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
fn page_of(slot: usize) -> (usize, usize) {
    ((slot - 1) / PAGE, (slot - 1) % PAGE + 1)
}

/// The `GENERATORS` sheet. It is written last, because its top names the last case.
#[derive(Default)]
pub struct LingoInput {
    cases: Vec<(usize, Inputs)>,
    limits: Limits,
}

impl LingoInput {
    /// Adds a 2×2 case at its own number, or at the next free one. Returns that slot.
    pub fn add(
        &mut self,
        number: usize,
        name: Option<&str>,
        case: &Case,
        limits: Limits,
    ) -> Option<usize> {
        if (case.firms.len(), case.scenarios.len()) != (2, 2) {
            return None;
        }
        let slot = number.max(self.cases.last().map_or(1, |last| last.0 + 1));
        self.cases.push((slot, Inputs::new(name, case, case.first_mover)));
        self.limits = limits;
        Some(slot)
    }

    pub fn finish(self, book: &mut Workbook) -> Result<(), Failure> {
        let styles = Styles::default();
        for cases in self.cases.chunk_by(|left, right| page_of(left.0).0 == page_of(right.0).0) {
            let (page, first) = page_of(cases[0].0);
            let (_, last) = page_of(cases[cases.len() - 1].0);
            let index = add_page(book, cells::INPUT_SHEET, page)?;
            let sheet = book.worksheet_from_index(index)?;
            sheet.write_string_with_format(
                0,
                0,
                "Cases in the cells that the LINGO models read. Written by Equibid.",
                &styles.title,
            )?;
            sheet.write_string(1, 0, "A case takes two rows from row 16: firm 1 and scenario 1, then firm 2 and scenario 2.")?;
            write_headers(sheet, &styles, cells::INPUT)?;
            styles.head(
                sheet,
                (cells::LAST_CASE.0 - 1, cells::LAST_CASE.1),
                "last case",
                Look::Plain,
            )?;
            styles.head(
                sheet,
                (cells::FIRST_CASE.0 - 1, cells::FIRST_CASE.1),
                "first case",
                Look::Plain,
            )?;

            let mut settings =
                vec![(cells::LAST_CASE, Datum::from(last)), (cells::FIRST_CASE, first.into())];
            let Limits { precision, max_rep, big_m, .. } = self.limits;
            let limits = [
                (cells::PRECISION, "precision", precision),
                (cells::MAX_REP, "maxRep", max_rep.map(|turns| turns as f64)),
                (BIG_M, cells::BIG_M_NAME, big_m),
            ];
            for ((row, column), name, value) in limits {
                settings.extend([((row, column), value.into()), ((row, column + 1), name.into())]);
            }
            // A streaming sheet takes its rows in order, so the settings go in between the cases.
            let mut settings = settings.iter().peekable();
            for ((slot, inputs), half) in cases.iter().flat_map(|case| [(case, 0), (case, 1)]) {
                let row = cells::INPUT.row_of(page_of(*slot).1) + half as u32;
                while let Some((cell, datum)) = settings.next_if(|(cell, _)| cell.0 <= row) {
                    styles.put(sheet, *cell, datum, Look::Plain)?;
                }
                inputs.write(sheet, &styles, cells::INPUT, row, half)?;
            }
            settings.try_for_each(|(cell, datum)| styles.put(sheet, *cell, datum, Look::Plain))?;
            if page == 0 && big_m.is_some() {
                book.define_name(cells::BIG_M_NAME, &format!("={}!$R$20", cells::INPUT_SHEET))?;
            }
        }
        Ok(())
    }
}

/// The `OUT_WNN` sheet.
#[derive(Default)]
pub struct LingoOutput {
    /// The page in hand, and its sheet's index.
    page: Option<(usize, usize)>,
    /// The last slot written.
    filled: usize,
    styles: Styles,
}

impl LingoOutput {
    /// The sheet for `slot`, with zeros written for the slots before it that LINGO would fill.
    fn reach<'a>(
        &mut self,
        book: &'a mut Workbook,
        slot: usize,
    ) -> Result<&'a mut Worksheet, XlsxError> {
        let page = page_of(slot).0;
        let index = match self.page {
            Some((current, index)) if current == page => index,
            _ => {
                let index = add_page(book, cells::OUTPUT_SHEET, page)?;
                let sheet = book.worksheet_from_index(index)?.set_freeze_panes(1, 0)?;
                write_headers(sheet, &self.styles, cells::OUTPUT)?;
                for (column, name) in
                    (cells::FIRST_RESULT..).zip(COMPARED.into_iter().chain(cells::LOOP_COLUMNS))
                {
                    self.styles.head(sheet, (0, column), name, look_of(column))?;
                }
                self.styles.head(
                    sheet,
                    (0, cells::OUTPUT.notes + 2),
                    "status (Equibid)",
                    Look::Words(18),
                )?;
                self.page.insert((page, index)).1
            }
        };
        let sheet = book.worksheet_from_index(index)?;
        let Block { firm, scenario, .. } = cells::OUTPUT;
        for skipped in (self.filled + 1..slot.min(ZEROED + 1)).filter(|_| page == 0) {
            for row in [0, 1].map(|half| cells::OUTPUT.row_of(skipped) + half) {
                for column in (scenario..scenario + 4).chain(firm..firm + 21) {
                    sheet.write_number(row, column as u16, 0)?;
                }
            }
        }
        self.filled = slot;
        Ok(sheet)
    }

    pub fn add(
        &mut self,
        book: &mut Workbook,
        slot: usize,
        name: Option<&str>,
        Solved { market, solution, .. }: &Solved,
    ) -> Result<(), Failure> {
        let sheet = self.reach(book, slot)?;
        let inputs = Inputs::new(name, market.case(), solution.next_mover);
        let [st1, st2] = solution.last_turns.map(|turn| f64::from(lingo_status(turn)));
        for firm in 0..2 {
            let row = cells::OUTPUT.row_of(page_of(slot).1) + firm as u32;
            inputs.write(sheet, &self.styles, cells::OUTPUT, row, firm)?;
            let results = compared_values(&solution.offers, &solution.outcome, firm)
                .into_iter()
                .chain([solution.turns as f64, st1, st2]);
            for (column, number) in (cells::FIRST_RESULT..).zip(results) {
                self.styles.put(sheet, (row, column), &number.into(), look_of(column))?;
            }
            self.styles.put(
                sheet,
                (row, cells::OUTPUT.notes + 2),
                &solution.status.name().into(),
                Look::Plain,
            )?;
        }
        Ok(())
    }

    pub fn finish(mut self, book: &mut Workbook) -> Result<(), Failure> {
        if (1..ZEROED).contains(&self.filled) {
            self.reach(book, ZEROED + 1)?;
        }
        Ok(())
    }
}

/// `rep`, `st1` and `st2` are whole numbers.
fn look_of(column: u32) -> Look {
    if column < cells::FIRST_RESULT + COMPARED.len() as u32 { Look::Amount } else { Look::Plain }
}

//! The sheet `OUT_WNN`.

use equibid_files::lingo_cells::{self as cells, Block};
use equibid_study::{
    COMPARED, Solved, compared_values,
    keys::{Look, table::lingo_status},
};
use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::rows::{Inputs, page_of, write_headers};
use crate::{
    failure::Failure,
    xlsx::table::{Styles, add_page},
};

/// LINGO fills `OUT_WNN` with zeros for this many cases, and users' formulas may count on it.
const ZEROED: usize = 50;

/// The column of Equibid's status.
const STATUS: u32 = cells::OUTPUT.notes + 2;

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
    fn sheet_for<'a>(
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
                let names = COMPARED.into_iter().chain(cells::LOOP_COLUMNS);
                for (column, name) in (cells::FIRST_RESULT..).zip(names) {
                    self.styles.head(sheet, (0, column), name, look_of(column))?;
                }
                self.styles.head(sheet, (0, STATUS), "status (Equibid)", Look::Words(18))?;
                self.page.insert((page, index)).1
            }
        };
        let sheet = book.worksheet_from_index(index)?;
        let Block { firm, scenario, .. } = cells::OUTPUT;
        for skipped in (self.filled + 1..slot.min(ZEROED + 1)).filter(|_| page == 0) {
            for row in [0, 1].map(|half| cells::OUTPUT.row_of(skipped) + half) {
                for column in (scenario..scenario + 4).chain(
                    firm..cells::FIRST_RESULT + (COMPARED.len() + cells::LOOP_COLUMNS.len()) as u32,
                ) {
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
        let sheet = self.sheet_for(book, slot)?;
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
            self.styles.put(sheet, (row, STATUS), &solution.status.name().into(), Look::Plain)?;
        }
        Ok(())
    }

    pub fn finish(mut self, book: &mut Workbook) -> Result<(), Failure> {
        if (1..ZEROED).contains(&self.filled) {
            self.sheet_for(book, ZEROED + 1)?;
        }
        Ok(())
    }
}

/// `rep`, `st1` and `st2` are whole numbers.
fn look_of(column: u32) -> Look {
    if column < cells::FIRST_RESULT + COMPARED.len() as u32 { Look::Amount } else { Look::Plain }
}

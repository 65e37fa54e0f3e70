//! The sheet `GENERATORS`.

use equibid_files::lingo_cells as cells;
use equibid_game::Rules;
use equibid_market::Case;
use equibid_study::{
    Limits,
    keys::{Datum, Look},
};
use rust_xlsxwriter::{Workbook, Worksheet, XlsxError};

use super::{
    rows::{Inputs, page_of, write_headers},
    scratch,
};
use crate::{
    failure::Failure,
    xlsx::table::{Styles, add_page},
};

/// `MyBigM`, unless it is given, is this many times the largest price or quantity, or more.
const BIG_M_MARGIN: f64 = 10.0;
const NOTES_ROW: u32 = 5;
const NOTES: [&str; 3] = [
    "Cases in the cells that the LINGO models read. Written by Equibid, and never tried in LINGO.",
    "A case takes two rows from row 16: firm 1 and scenario 1, then firm 2 and scenario 2.",
    "Rows 1 to 3, SCENARIOS and OtherParams are LINGO's scratch cells.",
];

/// It is written last, because its top names the last case.
#[derive(Default)]
pub struct LingoInput {
    cases: Vec<(usize, Inputs)>,
    limits: Limits,
    /// The largest price or quantity that a case can have, roughly.
    largest: f64,
}

impl LingoInput {
    /// Adds a case at its own number, or at the next free one, if LINGO's models can state it.
    /// Returns that slot.
    pub fn add(
        &mut self,
        number: usize,
        name: Option<&str>,
        case: &Case,
        limits: Limits,
    ) -> Option<usize> {
        if !case.fits_lingo() {
            return None;
        }
        let slot = number.max(self.cases.last().map_or(1, |last| last.0 + 1));
        self.cases.push((slot, Inputs::new(name, case, case.first_mover)));
        self.limits = limits;
        let prices = case
            .scenarios
            .iter()
            .map(|s| s.intercept)
            .chain(case.firms.iter().map(|firm| firm.linear_cost));
        let price = prices.map(f64::abs).fold(1.0, f64::max);
        self.largest = self.largest.max(price).max(price / case.demand_slope);
        Some(slot)
    }

    fn write_page(
        &self,
        sheet: &mut Worksheet,
        cases: &[(usize, Inputs)],
    ) -> Result<(), XlsxError> {
        let styles = Styles::default();
        scratch::write_firms(sheet, &cases[0].1)?;
        sheet.write_column(NOTES_ROW, 0, NOTES)?;
        write_headers(sheet, &styles, cells::INPUT)?;
        for ((row, column), name) in
            [(cells::LAST_CASE, "last case"), (cells::FIRST_CASE, "first case")]
        {
            styles.head(sheet, (row - 1, column), name, Look::Plain)?;
        }
        let usual = Rules::for_firms(2);
        let beside = |(row, column): (u32, u32)| (row, column + 1);
        let settings: [(_, Datum); 6] = [
            (cells::LAST_CASE, page_of(cases[cases.len() - 1].0).1.into()),
            (cells::FIRST_CASE, page_of(cases[0].0).1.into()),
            (cells::PRECISION, self.limits.precision.unwrap_or(usual.precision).into()),
            (beside(cells::PRECISION), "precision".into()),
            (cells::MAX_REP, self.limits.max_rep.unwrap_or(usual.max_rep).into()),
            (beside(cells::MAX_REP), "maxRep".into()),
        ];
        // A streaming sheet takes its rows in order, so the settings go in between the cases.
        let mut settings = settings.iter().peekable();
        for ((slot, inputs), half) in cases.iter().flat_map(|case| [(case, 0), (case, 1)]) {
            let row = cells::INPUT.row_of(page_of(*slot).1) + half as u32;
            while let Some((cell, datum)) = settings.next_if(|(cell, _)| cell.0 <= row) {
                styles.put(sheet, *cell, datum, Look::Plain)?;
            }
            inputs.write(sheet, &styles, cells::INPUT, row, half)?;
        }
        settings.try_for_each(|(cell, datum)| styles.put(sheet, *cell, datum, Look::Plain))
    }

    pub fn finish(self, book: &mut Workbook) -> Result<(), Failure> {
        for cases in self.cases.chunk_by(|left, right| page_of(left.0).0 == page_of(right.0).0) {
            let index = add_page(book, cells::INPUT_SHEET, page_of(cases[0].0).0)?;
            self.write_page(book.worksheet_from_index(index)?, cases)?;
        }
        if let Some((_, first)) = self.cases.first().filter(|(slot, _)| page_of(*slot).0 == 0) {
            let ample = 10f64.powf((BIG_M_MARGIN * self.largest).log10().ceil());
            scratch::add_sheets(book, first, self.limits.big_m.unwrap_or(ample))?;
        }
        Ok(())
    }
}

//! Which cases of a LINGO workbook to solve, and with what limits.

use std::path::Path;

use equibid_files::{
    Hint, Spelling,
    lingo_cells::{self as cells, INPUT},
};
use equibid_study::Limits;

use super::{case_sheet::CaseSheet, headers::misplaced};
use crate::{
    error::{BadValue, LayoutError, ReadError, Result},
    layout::{Entries, Layout, ReadOptions},
    number::Decimal,
    sheet::{Sheet, SheetRow},
    value::Value,
    workbook::Workbook,
};

/// The cases of `GENERATORS`, or those of `OUT_WNN` if there are no others.
pub struct Lingo {
    cases: CaseSheet,
    numbers: Vec<usize>,
    limits: Limits,
    warnings: Vec<String>,
}

/// Whether a sheet has numbers where LINGO's has a firm's, and where it has a scenario's.
pub fn holds_cases(sheet: &Sheet) -> bool {
    let has_number =
        |row: &SheetRow, column| row.get(column).is_some_and(|value| !value.is_words());
    let mut rows = sheet.rows.iter().filter(|row| row.index >= INPUT.first_row);
    rows.any(|row| has_number(row, INPUT.firm) && has_number(row, INPUT.scenario))
}

/// A setting, if its cell is not blank.
fn setting(sheet: &Sheet, cell: (u32, u32), what: &str, whole: bool) -> Result<Option<f64>> {
    let checked = |value: &Value| match value.number(Decimal::default())? {
        number if number < 0.0 => Err(BadValue::Negative(number)),
        number if whole && number.fract() != 0.0 => Err(BadValue::NotWhole(number)),
        number => Ok(number),
    };
    let number = sheet.take(cell).map(checked).transpose();
    number.map_err(|problem| problem.of(format!("{}: {what}", sheet.naming.cell(cell))))
}

/// The loop's limits on a `GENERATORS` sheet.
pub fn limits(sheet: &Sheet) -> Result<Limits> {
    let mut limits = Limits::default();
    limits.precision = setting(sheet, cells::PRECISION, "precision", false)?;
    limits.max_rep = setting(sheet, cells::MAX_REP, "maxRep", true)?.map(|turns| turns as usize);
    Ok(limits)
}

impl Lingo {
    pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Self> {
        let sheet = book.sheet(cells::INPUT_SHEET)?.unwrap_or_default();
        // Headers that have moved are the likely cause of whatever else goes wrong.
        let moved = misplaced(&sheet, INPUT).map(|sentence| sentence.trim_end_matches('.').into());
        Self::of(sheet, book, path, options).map_err(|cause| match moved {
            Some(moved) => ReadError::HeadersMoved { cause: Box::new(cause), moved },
            None => cause,
        })
    }

    fn of(sheet: Sheet, book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Self> {
        let mut limits = limits(&sheet)?;
        limits.big_m = book.named_number(cells::BIG_M_NAME, &sheet);
        let is_input = |(row, column)| row >= INPUT.first_row && INPUT.holds_input(column);
        let has_cases = sheet.cells().any(|(at, _)| is_input(at));
        let mut warnings = Vec::new();
        let cases = if has_cases {
            CaseSheet::new(sheet, INPUT, path, options, None)?
        } else {
            warnings.extend(misplaced(&sheet, INPUT));
            let sheet = book.sheet(cells::OUTPUT_SHEET)?.ok_or(LayoutError::NoLingoCases)?;
            CaseSheet::new(sheet, cells::OUTPUT, path, options, None)?
        };
        let mut lingo = Self { numbers: cases.numbers(), cases, limits, warnings };
        if has_cases && options.cases.is_none() {
            lingo.keep_those_asked_for(options.spelling)?;
        } else if has_cases {
            lingo.cases.sheet.take(cells::FIRST_CASE);
            lingo.cases.sheet.take(cells::LAST_CASE);
        }
        Ok(lingo)
    }

    /// Keeps the cases from `L16` to `K16`.
    fn keep_those_asked_for(&mut self, spelling: Spelling) -> Result<()> {
        let Self { cases: CaseSheet { sheet, .. }, numbers, warnings, .. } = self;
        let present = numbers.len();
        let first = setting(sheet, cells::FIRST_CASE, "the first case", true)?;
        let first = first.map_or(1, |first| first.max(1.0) as usize);
        let last =
            setting(sheet, cells::LAST_CASE, "the last case", true)?.map(|last| last as usize);
        let last = last.or(numbers.last().copied()).unwrap_or(0);
        numbers.retain(|number| (first..=last).contains(number));
        let asked = format!("{0}!L16 and {0}!K16 ask for cases {first} to {last}", sheet.name());
        if numbers.is_empty() && present > 0 {
            return Err(LayoutError::EmptyLingoRange { asked }.into());
        }
        if numbers.len() < present {
            let left = present - numbers.len();
            let option = spelling.of(Hint::AllCases);
            warnings.push(format!(
                "{asked}, which leaves out {left} of the sheet's. {option} takes them all."
            ));
        }
        if first <= last && numbers.len() <= last - first {
            let blank = last - first + 1 - numbers.len();
            warnings
                .push(format!("{asked}, of which {blank} are wholly blank and were passed over."));
        }
        Ok(())
    }
}

impl Layout for Lingo {
    fn entries(&self) -> Result<Entries<'_>> {
        Ok(Box::new(self.numbers.iter().map(|&number| {
            let mut entry = self.cases.entry(number);
            entry.limits = self.limits;
            Ok(entry)
        })))
    }

    /// It is called once every entry has been made, and so has taken its cells.
    fn warnings(&self) -> Vec<String> {
        self.warnings.iter().cloned().chain(self.cases.warnings()).collect()
    }
}

//! `GENERATORS` or `OUT_WNN`: a sheet that holds cases at two rows each.

use std::{borrow::Cow, path::Path, sync::Arc};

use equibid_files::lingo_cells::{self as cells, Block, FIRM_COLUMNS, SCENARIO_COLUMNS};
use equibid_market::{Case, Field, Mechanism, Predispatch};
use equibid_study::{COMPARED, Entry, Locator};

use super::headers::misplaced;
use crate::{
    error::{BadValue, LayoutError, Result},
    key::CaseKey,
    layout::ReadOptions,
    naming::address,
    number::Decimal,
    sheet::{Cell, Sheet},
    stated::{Stated, build},
    unread::Unread,
    value::Value,
};

/// The places of optimizer among a firm's columns, and of transCoef and Z among a scenario's.
const OPTIMIZER: u32 = 3;
const COEFFICIENT: u32 = 1;
const SLOPE: u32 = 3;
/// LINGO's scratch cells take up this many rows at the top of `GENERATORS`.
const SCRATCH_ROWS: u32 = 3;

/// A typed transCoef counts as right if its relative error is within this.
const SAME_COEFFICIENT: f64 = 2e-3;

pub struct CaseSheet {
    pub sheet: Sheet,
    pub block: Block,
    file: String,
    locator: Locator,
    /// The mechanism that was given, and that of the file's name.
    mechanisms: [Option<Mechanism>; 2],
    has_notes: bool,
    decimal: Decimal,
}

/// The mechanism that one whole word of a file's name stands for.
fn mechanism_of_name(path: &Path) -> Option<Mechanism> {
    let name = path.file_name()?.to_string_lossy().to_uppercase();
    let has = |wanted: &str| name.split(|c: char| !c.is_alphanumeric()).any(|word| word == wanted);
    match (has("TS1"), has("SFSP")) {
        (true, false) => Some(Mechanism::TwoSettlement),
        (false, true) => Some(Mechanism::Stochastic),
        _ => None,
    }
}

/// The column of a key, and its name in LINGO's listings, if the layout has it.
fn column_of(block: Block, key: CaseKey) -> Option<(u32, &'static str)> {
    let columns = (block.firm..).zip(FIRM_COLUMNS).chain((block.scenario..).zip(SCENARIO_COLUMNS));
    columns.into_iter().find(|(_, name)| name.trim_end_matches("_fixed") == key.spelling())
}

fn cells_of(block: Block, row: u32, field: Field) -> String {
    let (key, index) = CaseKey::of(field);
    let column = column_of(block, key).map_or(block.firm, |(column, _)| column);
    let cell = address((row + index as u32, column));
    if field == Field::Probabilities {
        format!("{cell}:{}", address((row + 1, column)))
    } else {
        cell
    }
}

/// The two rows of one case.
struct TwoRows<'a> {
    cases: &'a CaseSheet,
    row: u32,
    mechanism: Mechanism,
}

impl Stated for TwoRows<'_> {
    fn size(&self) -> (usize, usize) {
        (2, 2)
    }

    fn number(&self, key: CaseKey, index: usize) -> Result<Option<f64>, BadValue> {
        let Some((_, name)) = column_of(self.cases.block, key) else { return Ok(None) };
        match (self.cell(key, index), self.mechanism.predispatch()) {
            (Some(value), _) => value.number(self.cases.decimal).map(Some),
            // TS1 has no d, so its column may be left blank there.
            (None, Predispatch::ForwardMarket) if name == "d_fixed" => Ok(None),
            (None, Predispatch::ForwardMarket | Predispatch::ExpectedOutput) => Err(Self::ABSENT),
        }
    }

    fn cell(&self, key: CaseKey, index: usize) -> Option<Cow<'_, Value>> {
        let (column, _) = column_of(self.cases.block, key)?;
        self.cases.sheet.take((self.row + index as u32, column)).map(Cow::Borrowed)
    }

    fn subject(&self, key: CaseKey, index: usize) -> String {
        let (column, name) = column_of(self.cases.block, key).unwrap_or_default();
        self.cases.subject((self.row + index as u32, column), name)
    }
}

impl CaseSheet {
    /// `likely` is the mechanism to assume if nothing else gives one.
    pub fn new(
        sheet: Sheet,
        block: Block,
        path: &Path,
        options: &ReadOptions,
        likely: Option<Mechanism>,
    ) -> Result<Self> {
        let has_notes = sheet.get((block.first_row - 1, block.notes + 1))
            == Value::text(cells::NOTE_COLUMNS[1]).as_ref();
        let mechanisms = [options.mechanism, mechanism_of_name(path).or(likely)];
        if !has_notes && mechanisms == [None; 2] {
            return Err(LayoutError::NoLingoMechanism.into());
        }
        let file = path.display().to_string();
        let prefix = format!("{file}: {}!", sheet.name());
        let locator =
            Arc::new(move |row, field| format!("{prefix}{}", cells_of(block, row as u32, field)));
        let mut decimal = Decimal::default();
        let below =
            sheet.rows.iter().filter(|row| row.index >= block.first_row).flat_map(|row| &row.cells);
        below
            .filter(|cell| block.holds_input(cell.column))
            .for_each(|cell| cell.value.show_decimal_mark(&mut decimal));
        Ok(Self { sheet, block, file, locator, mechanisms, has_notes, decimal })
    }

    /// The numbers of the cases with anything in them. Rows of zeros are LINGO's filling.
    pub fn numbers(&self) -> Vec<usize> {
        let first_row = self.block.first_row;
        let zeros_are_blank = self.block == cells::OUTPUT;
        let is_input = |cell: &Cell| {
            self.block.holds_input(cell.column)
                && !(zeros_are_blank && cell.value.number(self.decimal) == Ok(0.0))
        };
        let rows = self.sheet.rows.iter().filter(|row| row.index >= first_row);
        let rows = rows.filter(|row| row.cells.iter().any(is_input));
        let mut numbers = Vec::from_iter(rows.map(|row| (row.index - first_row) as usize / 2 + 1));
        numbers.dedup();
        numbers
    }

    fn subject(&self, cell: (u32, u32), what: &str) -> String {
        format!("{}: {}!{}: {what}", self.file, self.sheet.name(), address(cell))
    }

    pub fn number(&self, cell: (u32, u32), what: &str) -> Result<f64> {
        let number =
            self.sheet.take(cell).map_or(Err(BadValue::Blank), |value| value.number(self.decimal));
        number.map_err(|problem| problem.of(self.subject(cell, what)))
    }

    fn note(&self, row: u32, which: u32) -> Option<String> {
        self.sheet.row(row).filter(|_| self.has_notes)?.take_label(self.block.notes + which)
    }

    fn mechanism(&self, row: u32) -> Result<Mechanism> {
        let error = |problem: BadValue| {
            problem.of(self.subject((row, self.block.notes + 1), "the mechanism"))
        };
        match (self.mechanisms, self.note(row, 1)) {
            ([Some(given), _], _) => Ok(given),
            (_, Some(note)) => note.parse().map_err(|unknown| error(BadValue::Mechanism(unknown))),
            ([_, named], None) => named.ok_or_else(|| error(BadValue::Blank)),
        }
    }

    fn case(&self, row: u32, warnings: &mut Vec<String>) -> Result<Case> {
        let mechanism = self.mechanism(row)?;
        let mut case = build(&TwoRows { cases: self, row, mechanism }, Some(mechanism))?;
        let optimizer = |firm| self.number((row + firm, self.block.firm + OPTIMIZER), "optimizer");
        match [optimizer(0)?, optimizer(1)?] {
            [1.0, 0.0] => {}
            [0.0, 1.0] => case.first_mover = 1,
            _ => warnings.push(
                "The optimizer cells should hold one 1 and one 0. Firm 1 moved first.".into(),
            ),
        }
        // OUT_WNN has the optimizer as the loop left it, after `rep` changes of turn.
        let turns = || self.number((row, cells::FIRST_RESULT + COMPARED.len() as u32), "rep");
        if self.block == cells::OUTPUT && turns().is_ok_and(|turns| turns % 2.0 == 1.0) {
            case.first_mover = 1 - case.first_mover;
        }
        warnings.extend(self.check_repeats(row, &case));
        Ok(case)
    }

    /// Takes the cells that only repeat what others say, and warns of those that do not.
    fn check_repeats(&self, row: u32, case: &Case) -> Vec<String> {
        let at = |scenario: u32, offset: u32| (row + scenario, self.block.scenario + offset);
        let given = |cell| self.sheet.get(cell)?.number(self.decimal).ok();
        let mut warnings = Vec::new();
        if let Some(second) = given(at(1, SLOPE)) {
            self.sheet.take(at(1, SLOPE));
            if second != case.demand_slope && second != 0.0 {
                let cell = self.sheet.naming.cell(at(1, SLOPE));
                warnings
                    .push(format!("The case's two Z differ. As in LINGO, {cell} was not read."));
            }
        }
        let right = [1.0, -case.scenarios[0].probability / case.scenarios[1].probability];
        for (cell, right_one) in (0..).map(|scenario| at(scenario, COEFFICIENT)).zip(right) {
            let Some(coefficient) = given(cell) else { continue };
            let differs = (coefficient / right_one - 1.0).abs() > SAME_COEFFICIENT;
            match (differs, case.mechanism.predispatch()) {
                (true, Predispatch::ForwardMarket) => continue,
                (true, Predispatch::ExpectedOutput) => warnings.push(format!(
                    "transCoef in {} is not (1, {}), which is (1, −θ1/θ2), so LINGO solved another model.",
                    self.sheet.naming.cell(cell),
                    right[1] as f32
                )),
                (false, _) => {}
            }
            self.sheet.take(cell);
        }
        warnings
    }

    pub fn entry(&self, number: usize) -> Entry {
        let row = self.block.row_of(number);
        let mut warnings = Vec::new();
        let case = self.case(row, &mut warnings).map_err(|error| error.to_string());
        let mut entry = Entry::read(number, self.note(row, 0), case);
        entry.warnings = warnings;
        // A bad case has its error, so its cells need no warning.
        for row in [row, row + 1].into_iter().filter_map(|row| self.sheet.row(row)) {
            row.take_where(|cell| entry.case.is_err() && self.block.holds_input(cell.column));
        }
        entry.located(&self.locator, row as usize)
    }

    /// The warnings about the sheet, once the cases and the settings that are used have been taken.
    pub fn warnings(&self) -> Vec<String> {
        let Self { sheet, block, .. } = self;
        let results = (COMPARED.len() + cells::LOOP_COLUMNS.len()) as u32;
        let is_result = |cell: &Cell| {
            (cells::FIRST_RESULT..cells::FIRST_RESULT + results).contains(&cell.column)
        };
        let is_note =
            |cell: &Cell| self.has_notes && cell.column >= block.notes && cell.value.is_words();
        for row in &sheet.rows {
            let case = (row.index.saturating_sub(block.first_row) / 2 + 1) as f64;
            let labels_setting = (cells::PRECISION.0..=cells::MAX_REP.0 + 1).contains(&row.index);
            row.take_where(|cell| match (row.index < block.first_row, *block == cells::OUTPUT) {
                (true, is_output) => {
                    cell.value.is_words() || (!is_output && row.index < SCRATCH_ROWS)
                }
                (false, true) => block.holds_input(cell.column) || is_result(cell) || is_note(cell),
                (false, false) if cell.column < block.firm => {
                    cell.value.is_words() || cell.value.number(self.decimal) == Ok(case)
                }
                (false, false) => {
                    labels_setting && cell.column == cells::PRECISION.1 + 1 && cell.value.is_words()
                }
            });
        }
        misplaced(sheet, *block).into_iter().chain(Unread::of_sheet(sheet)).collect()
    }
}

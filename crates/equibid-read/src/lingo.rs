//! The workbook of the LINGO models. It is read by address, and never by header.

use std::{path::Path, sync::Arc};

use equibid_market::{Case, Field, Mechanism, Predispatch};
use equibid_study::{Entry, Limits, Locator};

use crate::{
    key::Key,
    layout::{Entries, Layout, ReadOptions},
    number::Decimal,
    sheet::{Sheet, Value, address},
    stated::{Stated, build},
    workbook::Workbook,
};
use equibid_files::lingo_cells::{self as cells, Block, FIRM_COLUMNS, SCENARIO_COLUMNS};

/// A transCoef this near the right one, in ratio, is the right one as typed.
const SAME_COEFFICIENT: f64 = 2e-3;

/// A sheet that holds cases at two rows each.
pub struct CaseSheet {
    pub sheet: Sheet,
    pub block: Block,
    file: String,
    locator: Locator,
    /// The flag's mechanism, and that of the file's name.
    mechanisms: [Option<Mechanism>; 2],
    has_notes: bool,
    decimal: Decimal,
}

fn mechanism_of_name(path: &Path) -> Option<Mechanism> {
    let name = path.file_name()?.to_string_lossy().to_uppercase();
    match (name.contains("TS1"), name.contains("SFSP")) {
        (true, false) => Some(Mechanism::TwoSettlement),
        (false, true) => Some(Mechanism::Stochastic),
        _ => None,
    }
}

/// The column of a key, and its name in LINGO's listings, if the layout has it.
fn column_of(block: Block, key: Key) -> Option<(u32, &'static str)> {
    let columns = (block.firm..).zip(FIRM_COLUMNS).chain((block.scenario..).zip(SCENARIO_COLUMNS));
    columns.into_iter().find(|(_, name)| name.trim_end_matches("_fixed") == key.spelling())
}

fn cells_of(block: Block, row: u32, field: Field) -> String {
    let (key, index) = Key::of(field);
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

    fn number(&self, key: Key, index: usize) -> Result<Option<f64>, String> {
        let Some((column, name)) = column_of(self.cases.block, key) else { return Ok(None) };
        let cell = self.cases.sheet.get((self.row + index as u32, column));
        match (cell, self.mechanism.predispatch()) {
            (Some(value), _) => value.number(self.cases.decimal).map(Some),
            // TS1 has no d, so its column may be left blank there.
            (None, Predispatch::ForwardMarket) if name == "d_fixed" => Ok(None),
            (None, Predispatch::ForwardMarket | Predispatch::ExpectedOutput) => {
                Err(Self::ABSENT.into())
            }
        }
    }

    fn firm_name(&self, _: usize) -> Option<String> {
        None
    }

    fn fault(&self, key: Key, index: usize, problem: &str) -> String {
        let (column, name) = column_of(self.cases.block, key).unwrap_or_default();
        self.cases.fault((self.row + index as u32, column), name, problem)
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
    ) -> Result<Self, String> {
        let has_notes = sheet.get((block.first_row - 1, block.notes + 1))
            == Value::text(cells::NOTE_COLUMNS[1]).as_ref();
        let mechanisms = [options.mechanism, mechanism_of_name(path).or(likely)];
        if !has_notes && mechanisms == [None; 2] {
            return Err("TS1 and SFSP workbooks have the same layout, and the file's name does not hold just one of \
                        TS1 and SFSP; give the mechanism, as in --mechanism ts or --mechanism sfsp".into());
        }
        let file = path.display().to_string();
        let prefix = format!("{file}: {}!", sheet.name);
        let locator =
            Arc::new(move |row, field| format!("{prefix}{}", cells_of(block, row as u32, field)));
        let mut decimal = Decimal::default();
        let below =
            sheet.rows.iter().filter(|row| row.index >= block.first_row).flat_map(|row| &row.cells);
        below
            .filter(|(column, _)| block.holds_input(*column))
            .for_each(|(_, cell)| cell.teach(&mut decimal));
        Ok(Self { sheet, block, file, locator, mechanisms, has_notes, decimal })
    }

    /// The numbers of the cases with anything in them. Rows of zeros are LINGO's filling.
    pub fn numbers(&self) -> Vec<usize> {
        let first_row = self.block.first_row;
        let zeros_are_blank = self.block == cells::OUTPUT;
        let is_input = |(column, value): &(u32, Value)| {
            self.block.holds_input(*column)
                && !(zeros_are_blank && value.number(self.decimal) == Ok(0.0))
        };
        let rows = self
            .sheet
            .rows
            .iter()
            .filter(|row| row.index >= first_row && row.cells.iter().any(is_input));
        let mut numbers: Vec<usize> =
            rows.map(|row| (row.index - first_row) as usize / 2 + 1).collect();
        numbers.dedup();
        numbers
    }

    fn fault(&self, cell: (u32, u32), what: &str, problem: &str) -> String {
        format!("{}: {}!{}: {what} {problem}", self.file, self.sheet.name, address(cell))
    }

    pub fn number(&self, cell: (u32, u32), what: &str) -> Result<f64, String> {
        let number =
            self.sheet.get(cell).map_or(Err("is blank".into()), |value| value.number(self.decimal));
        number.map_err(|problem| self.fault(cell, what, &problem))
    }

    fn note(&self, row: u32, which: u32) -> Option<String> {
        self.sheet.get((row, self.block.notes + which)).filter(|_| self.has_notes)?.label()
    }

    fn mechanism(&self, row: u32) -> Result<Mechanism, String> {
        let fault =
            |problem: &str| self.fault((row, self.block.notes + 1), "the mechanism", problem);
        match (self.mechanisms, self.note(row, 1)) {
            ([Some(flag), _], _) => Ok(flag),
            (_, Some(note)) => note.parse().map_err(|error| fault(&format!("{error}"))),
            ([_, named], None) => named.ok_or_else(|| fault("is blank")),
        }
    }

    fn case(&self, row: u32, warnings: &mut Vec<String>) -> Result<Case, String> {
        let mechanism = self.mechanism(row)?;
        let of_firm =
            |i: u32, k: usize| self.number((row + i, self.block.firm + k as u32), FIRM_COLUMNS[k]);
        let of_scenario = |s: u32, k: usize| {
            self.number((row + s, self.block.scenario + k as u32), SCENARIO_COLUMNS[k])
        };
        let mut case = build(&TwoRows { cases: self, row, mechanism }, mechanism)?;

        match [of_firm(0, 3)?, of_firm(1, 3)?] {
            [1.0, 0.0] => {}
            [0.0, 1.0] => case.first_mover = 1,
            _ => warnings.push(
                "The optimizer cells should hold one 1 and one 0. Firm 1 moved first.".into(),
            ),
        }
        // OUT_WNN has the optimizer as the loop left it, after `rep` changes of turn.
        let turns =
            self.number((row, cells::FIRST_RESULT + equibid_study::COMPARED.len() as u32), "rep");
        if self.block == cells::OUTPUT && turns.is_ok_and(|turns| turns % 2.0 == 1.0) {
            case.first_mover = 1 - case.first_mover;
        }
        if of_scenario(1, 3).is_ok_and(|second| second != case.demand_slope && second != 0.0) {
            warnings.push("The case's two Z differ. As in LINGO, only the first was read.".into());
        }
        let right = [1.0, -case.scenarios[0].probability / case.scenarios[1].probability];
        let differs = |s: u32| {
            of_scenario(s, 1)
                .is_ok_and(|given| (given / right[s as usize] - 1.0).abs() > SAME_COEFFICIENT)
        };
        if mechanism == Mechanism::Stochastic && (differs(0) || differs(1)) {
            let cell = address((row + u32::from(!differs(0)), self.block.scenario + 1));
            warnings.push(format!(
                "transCoef in {}!{cell} is not (1, {}), which is (1, −θ1/θ2), so LINGO solved another model.",
                self.sheet.name, right[1] as f32
            ));
        }
        Ok(case)
    }

    pub fn entry(&self, number: usize) -> Entry {
        let row = self.block.row_of(number);
        let mut warnings = Vec::new();
        let mut entry = Entry::read(number, self.note(row, 0), self.case(row, &mut warnings));
        entry.warnings = warnings;
        entry.located(&self.locator, row as usize)
    }
}

/// The cases of `GENERATORS`, or those of `OUT_WNN` if there are no others.
pub struct Lingo {
    cases: CaseSheet,
    numbers: Vec<usize>,
    limits: Limits,
    warnings: Vec<String>,
}

/// A setting, if its cell is not blank.
fn setting(
    sheet: &Sheet,
    cell: (u32, u32),
    what: &str,
    whole: bool,
) -> Result<Option<f64>, String> {
    let checked = |value: &Value| match value.number(Decimal::default())? {
        number if number < 0.0 => Err(format!("is {number}; it must not be negative")),
        number if whole && number.fract() != 0.0 => {
            Err(format!("is {number}; it must be a whole number"))
        }
        number => Ok(number),
    };
    sheet
        .get(cell)
        .map(checked)
        .transpose()
        .map_err(|problem| format!("{}!{}: {what} {problem}", sheet.name, address(cell)))
}

/// The loop's limits on a `GENERATORS` sheet.
pub fn limits(sheet: &Sheet) -> Result<Limits, String> {
    let mut limits = Limits::default();
    limits.precision = setting(sheet, cells::PRECISION, "precision", false)?;
    limits.max_rep = setting(sheet, cells::MAX_REP, "maxRep", true)?.map(|turns| turns as usize);
    Ok(limits)
}

impl Lingo {
    pub const SHEETS: [&str; 2] = [cells::INPUT_SHEET, cells::OUTPUT_SHEET];

    pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Self, String> {
        let sheet = book.sheet(cells::INPUT_SHEET)?.unwrap_or_default();
        let mut limits = limits(&sheet)?;
        limits.big_m = book.named_number(cells::BIG_M_NAME);
        let has_cases = sheet.rows.iter().any(|row| {
            row.index >= cells::INPUT.first_row
                && row.cells.iter().any(|cell| cells::INPUT.holds_input(cell.0))
        });
        let cases = if has_cases {
            CaseSheet::new(sheet, cells::INPUT, path, options, None)?
        } else {
            let sheet = book
                .sheet(cells::OUTPUT_SHEET)?
                .ok_or("it holds no cases from GENERATORS!D16 down")?;
            CaseSheet::new(sheet, cells::OUTPUT, path, options, None)?
        };
        let mut numbers = cases.numbers();
        let mut warnings = Vec::new();
        if has_cases && options.cases.is_none() {
            let present = numbers.len();
            let sheet = &cases.sheet;
            let first = setting(sheet, cells::FIRST_CASE, "the first case", true)?
                .map_or(1, |first| first.max(1.0) as usize);
            let last =
                setting(sheet, cells::LAST_CASE, "the last case", true)?.map(|last| last as usize);
            let last = last.or(numbers.last().copied()).unwrap_or(0);
            numbers.retain(|number| (first..=last).contains(number));
            let asked = format!("{0}!L16 and {0}!K16 ask for cases {first} to {last}", sheet.name);
            if numbers.is_empty() && present > 0 {
                return Err(format!("{asked}, and there are none of those"));
            }
            if numbers.len() < present {
                warnings.push(format!(
                    "{asked}, which leaves out {} of the sheet's. --cases 1- takes them all.",
                    present - numbers.len()
                ));
            }
            if first <= last && numbers.len() <= last - first {
                warnings.push(format!(
                    "{asked}, of which {} are wholly blank and were passed over.",
                    last - first + 1 - numbers.len()
                ));
            }
        }
        Ok(Self { cases, numbers, limits, warnings })
    }
}

impl Layout for Lingo {
    fn entries(&self) -> Result<Entries<'_>, String> {
        Ok(Box::new(self.numbers.iter().map(|&number| {
            let mut entry = self.cases.entry(number);
            entry.limits = self.limits;
            Ok(entry)
        })))
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}

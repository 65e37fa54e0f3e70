//! The workbook of the LINGO models. It is read by address, and never by header.

use std::{path::Path, sync::Arc};

use equibid_market::{Case, Field, Firm, Mechanism, Scenario};
use equibid_study::{Entry, Limits, Locator};

use super::{
    Entries, Layout, ReadOptions,
    number::Decimal,
    sheet::{Sheet, Value, address},
    workbook::Workbook,
};
use crate::lingo_cells::{self as cells, Block, FIRM_COLUMNS, SCENARIO_COLUMNS};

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
}

fn mechanism_of_name(path: &Path) -> Option<Mechanism> {
    let name = path.file_name()?.to_string_lossy().to_uppercase();
    match (name.contains("TS1"), name.contains("SFSP")) {
        (true, false) => Some(Mechanism::TwoSettlement),
        (false, true) => Some(Mechanism::Stochastic),
        _ => None,
    }
}

fn cells_of(block: Block, row: u32, field: Field) -> String {
    let firm = |index: usize, column| address((row + index as u32, block.firm + column));
    let scenario = |index: usize, column| address((row + index as u32, block.scenario + column));
    match field {
        Field::LinearCost(i) => firm(i, 0),
        Field::QuadraticCost(i) => firm(i, 1),
        Field::DeviationCost(i) => firm(i, 2),
        Field::Intercept(i) => firm(i, 4),
        Field::Slope(i) => firm(i, 5),
        Field::DeviationSlope(i) => firm(i, 6),
        Field::Probability(s) => scenario(s, 0),
        Field::DemandIntercept(s) => scenario(s, 2),
        Field::DemandSlope => scenario(0, 3),
        _ => format!("{}:{}", scenario(0, 0), scenario(1, 0)),
    }
}

impl CaseSheet {
    pub fn new(
        sheet: Sheet,
        block: Block,
        path: &Path,
        options: &ReadOptions,
    ) -> Result<Self, String> {
        let has_notes = sheet.get((block.first_row - 1, block.notes + 1))
            == Value::text(cells::NOTE_COLUMNS[1]).as_ref();
        let mechanisms = [options.mechanism, mechanism_of_name(path)];
        if !has_notes && mechanisms == [None; 2] {
            return Err("TS1 and SFSP workbooks have the same layout, and the file's name does not hold just one of \
                        TS1 and SFSP; give the mechanism, as in --mechanism ts or --mechanism sfsp".into());
        }
        let file = path.display().to_string();
        let prefix = format!("{file}: {}!", sheet.name);
        let locator =
            Arc::new(move |row, field| format!("{prefix}{}", cells_of(block, row as u32, field)));
        Ok(Self { sheet, block, file, locator, mechanisms, has_notes })
    }

    /// The numbers of the cases with anything in them. Rows of zeros are LINGO's filling.
    pub fn numbers(&self, zeros_are_blank: bool) -> Vec<usize> {
        let Block { first_row, firm, scenario, .. } = self.block;
        let is_input = |(column, value): &(u32, Value)| {
            ((firm..firm + 7).contains(column) || (scenario..scenario + 4).contains(column))
                && !(zeros_are_blank && value.number(Decimal::Unknown) == Ok(0.0))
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
        let number = self
            .sheet
            .get(cell)
            .map_or(Err("is blank".into()), |value| value.number(Decimal::Unknown));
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
        let firm = |i| {
            let mut firm = Firm::new(of_firm(i, 0)?, of_firm(i, 1)?, of_firm(i, 2)?);
            (firm.intercept, firm.slope) = (Some(of_firm(i, 4)?), Some(of_firm(i, 5)?));
            // TS1 has no d, so its column may be left blank there.
            let unused = mechanism.has_forward_market()
                && self.sheet.get((row + i, self.block.firm + 6)).is_none();
            firm.deviation_slope = if unused { None } else { Some(of_firm(i, 6)?) };
            Ok::<_, String>(firm)
        };
        let scenario = |s| Ok::<_, String>(Scenario::new(of_scenario(s, 0)?, of_scenario(s, 2)?));
        let firms = vec![firm(0)?, firm(1)?];
        let mut case =
            Case::new(mechanism, of_scenario(0, 3)?, vec![scenario(0)?, scenario(1)?], firms);

        match [of_firm(0, 3)?, of_firm(1, 3)?] {
            [1.0, 0.0] => {}
            [0.0, 1.0] => case.first_mover = 1,
            _ => warnings.push(
                "The optimizer cells should hold one 1 and one 0. Firm 1 moved first.".into(),
            ),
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
        let (row, mut warnings) = (self.block.row_of(number), Vec::new());
        let mut entry = Entry::read(number, self.note(row, 0), self.case(row, &mut warnings));
        entry.warnings = warnings;
        entry.located(&self.locator, row as usize)
    }
}

/// The `GENERATORS` sheet.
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
    let checked = |value: &Value| match value.number(Decimal::Unknown)? {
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

impl Lingo {
    pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Self, String> {
        let sheet = book.sheet(cells::INPUT_SHEET)?.ok_or("it has no sheet GENERATORS")?;
        let mut limits = Limits::default();
        limits.precision = setting(&sheet, cells::PRECISION, "precision", false)?;
        limits.max_rep =
            setting(&sheet, cells::MAX_REP, "maxRep", true)?.map(|turns| turns as usize);
        limits.big_m = book.named_number(cells::BIG_M_NAME);
        let cases = CaseSheet::new(sheet, cells::INPUT, path, options)?;
        let (mut numbers, mut warnings) = (cases.numbers(false), Vec::new());
        if options.cases.is_none() {
            let (present, sheet) = (numbers.len(), &cases.sheet);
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

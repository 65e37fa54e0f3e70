//! One market in three sheets: `Firms` and `Scenarios` with a row each, and `Market`.

use std::{borrow::Cow, collections::BTreeMap, path::Path, sync::Arc};

use equibid_market::{Field, MAX_FIRMS, MAX_SCENARIOS};
use equibid_study::{Entry, Locator};

use super::{
    cells::{self, Cells},
    header::{Header, find_header, misspelt, recognise, split},
};
use crate::{
    key::{self, Key},
    layout::{Entries, Layout, ReadOptions},
    number::Decimal,
    sheet::{Row, Sheet, Value, address},
    words::excerpt,
    workbook::Workbook,
};

/// A sheet with a firm or a scenario on each row.
struct List {
    name: String,
    header: Header,
    rows: Vec<Row>,
}

impl List {
    fn new(sheet: Sheet, needed: &[Key], most: usize) -> Result<Self, String> {
        let Sheet { name, mut rows } = sheet;
        let place = format!("{name}!");
        let (_, row) = find_header(rows.iter().map(Cow::Borrowed)).ok_or_else(|| {
            format!("sheet {name} has no header row with a column {}", needed[0].spelling())
        })?;
        let mut header = Header::new(&row, &place)?;
        if let Some((_, &column)) = header.columns.iter().find(|((_, number), _)| *number > 0) {
            return Err(format!(
                "{place}{}: this sheet has a row for each, so its headers take no numbers",
                address((header.row, column))
            ));
        }
        header.require(needed, &place)?;
        // A column headed "firm" or "scenario" names its rows.
        let labels = |text: &str| ["firm", "scenario", "generator"].contains(&&*split(text).0);
        if let Some((column, _)) =
            row.cells.iter().find(|(_, cell)| cell.label().is_some_and(|text| labels(&text)))
        {
            header.columns.entry((Key::Name, 0)).or_insert(*column);
            header.unread.retain(|text| !labels(text));
        }
        rows.retain(|row| {
            row.index > header.row
                && header
                    .columns
                    .iter()
                    .any(|((key, _), &column)| key.is_numeric() && row.get(column).is_some())
        });
        if rows.is_empty() || rows.len() > most {
            return Err(format!(
                "sheet {name} has {} rows of numbers; it needs from 1 to the limit of {most}",
                rows.len()
            ));
        }
        Ok(Self { name, header, rows })
    }

    fn position(&self, key: Key, index: usize) -> Option<(&Row, u32)> {
        Some((self.rows.get(index)?, *self.header.columns.get(&(key, 0))?))
    }

    fn get(&self, key: Key, index: usize) -> Option<&Value> {
        self.position(key, index).and_then(|(row, column)| row.get(column))
    }
}

/// Where each value of the `Market` sheet is: beside its label, or below it if the labels run across.
fn market_cells(sheet: &Sheet) -> Result<BTreeMap<Key, (u32, u32)>, String> {
    let cells = || {
        sheet
            .rows
            .iter()
            .flat_map(|row| row.cells.iter().map(|(column, cell)| ((row.index, *column), cell)))
    };
    let labels: Vec<_> = cells()
        .filter_map(|(at, cell)| Some((recognise(cell).filter(|found| found.1.is_none())?.0, at)))
        .collect();
    let &(_, (z_row, z_column)) = labels
        .iter()
        .find(|label| label.0 == Key::DemandSlope)
        .ok_or_else(|| format!("sheet {} has no cell that says Z", sheet.name))?;
    let beside = |(row, column): (u32, u32)| {
        sheet.row(row).and_then(|row| row.cells.iter().find(|cell| cell.0 > column))
    };
    let below = sheet.rows.iter().find(|row| row.index > z_row);
    let is_number =
        |cell: Option<&Value>| cell.is_some_and(|cell| cell.number(Decimal::default()).is_ok());
    let across = !is_number(beside((z_row, z_column)).map(|cell| &cell.1))
        && (labels.iter().filter(|label| label.1.0 == z_row).count() > 1
            || is_number(below.and_then(|row| row.get(z_column))));
    let in_line =
        |(row, column): (u32, u32)| if across { row == z_row } else { column == z_column };
    let value_column = beside((z_row, z_column)).map_or(z_column.saturating_add(1), |cell| cell.0);
    let mut found = BTreeMap::new();
    for &(key, at) in labels.iter().filter(|label| in_line(label.1)) {
        let value = if across {
            (below.map_or(z_row.saturating_add(1), |row| row.index), at.1)
        } else {
            (at.0, value_column)
        };
        // "name | value" heads the columns, and is not the market's name.
        let is_heading = key == Key::Name
            && sheet
                .get(value)
                .and_then(Value::label)
                .is_some_and(|text| text.eq_ignore_ascii_case("value"));
        if !is_heading && found.insert(key, value).is_some() {
            return Err(format!(
                "{}!{}: {} is given twice",
                sheet.name,
                address(at),
                key.spelling()
            ));
        }
    }
    for (at, text) in cells()
        .filter(|(at, cell)| in_line(*at) && recognise(cell).is_none())
        .filter_map(|(at, cell)| Some((at, cell.label()?)))
    {
        if let Some((key, _)) =
            misspelt(&text).filter(|(key, _)| *key != Key::Name && !found.contains_key(key))
        {
            return Err(format!(
                "{}!{}: {} is not a label; did you mean {}?",
                sheet.name,
                address(at),
                excerpt(&text),
                key.spelling()
            ));
        }
    }
    Ok(found)
}

struct Sheets {
    file: String,
    firms: List,
    scenarios: List,
    market: Sheet,
    /// A firm's key on the `Market` sheet holds for all firms that leave it blank.
    market_cells: BTreeMap<Key, (u32, u32)>,
    decimal: Decimal,
}

impl Sheets {
    fn list(&self, key: Key) -> Option<&List> {
        if key.is_of_scenario() {
            Some(&self.scenarios)
        } else {
            key.is_of_firm().then_some(&self.firms)
        }
    }
}

impl Cells for Sheets {
    fn count(&self) -> (usize, usize) {
        (self.firms.rows.len(), self.scenarios.rows.len())
    }

    fn get(&self, key: Key, index: usize) -> Option<&Value> {
        self.list(key)
            .and_then(|list| list.get(key, index))
            .or_else(|| self.market.get(*self.market_cells.get(&key)?))
    }

    fn name_of_firm(&self, firm: usize) -> Option<String> {
        self.firms.get(Key::Name, firm)?.label()
    }

    fn place(&self, key: Key, index: usize) -> String {
        let list = self.list(key);
        let shared = self.market_cells.get(&key);
        let place = match (list.and_then(|list| Some((list, list.position(key, index)?))), shared) {
            (Some((list, (row, column))), _) if row.get(column).is_some() || shared.is_none() => {
                format!("{}!{}", list.name, address((row.index, column)))
            }
            (_, Some(&cell)) => format!("{}!{}", self.market.name, address(cell)),
            _ => format!("sheet {}", list.map_or(&self.market.name, |list| &list.name)),
        };
        format!("{}: {place}", self.file)
    }

    fn decimal(&self) -> Decimal {
        self.decimal
    }
}

pub struct OneMarket {
    entry: Entry,
    warnings: Vec<String>,
}

impl OneMarket {
    pub const SHEETS: [&str; 3] = ["Firms", "Scenarios", "Market"];

    pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Self, String> {
        let present = book.names().join(", ");
        let mut sheet = |name: &str| {
            book.sheet(name)?.ok_or_else(|| format!("one market needs the sheets Firms, Scenarios and Market, and {name} is not among {present}"))
        };
        let firms = sheet(Self::SHEETS[0])?;
        let scenarios = sheet(Self::SHEETS[1])?;
        let market = sheet(Self::SHEETS[2])?;
        let market_cells = market_cells(&market)?;
        let needed: Vec<_> = key::costs()
            .filter(|key| *key == Key::Input(0) || !market_cells.contains_key(key))
            .collect();
        let firms = List::new(firms, &needed, MAX_FIRMS)?;
        let scenarios = List::new(scenarios, &[Key::Theta, Key::Y], MAX_SCENARIOS)?;
        let mut decimal = Decimal::default();
        let mut warnings = Vec::new();
        for list in [&firms, &scenarios] {
            let numeric = list.header.columns.iter().filter(|((key, _), _)| key.is_numeric());
            numeric
                .flat_map(|(_, &column)| list.rows.iter().filter_map(move |row| row.get(column)))
                .for_each(|cell| cell.teach(&mut decimal));
            warnings.extend(
                list.header.unread_list().map(|unread| {
                    format!("These columns of {} were not read: {unread}.", list.name)
                }),
            );
        }
        let sheets = Sheets {
            file: path.display().to_string(),
            firms,
            scenarios,
            market,
            market_cells,
            decimal,
        };
        let case = cells::case(&sheets, options.mechanism);
        let entry = Entry::read(1, sheets.get(Key::Name, 0).and_then(Value::label), case);
        let locator: Locator = Arc::new(move |_, field| {
            let (key, index) = Key::of(field);
            let last = sheets
                .scenarios
                .position(key, sheets.scenarios.rows.len() - 1)
                .filter(|_| field == Field::Probabilities);
            sheets.place(key, index)
                + &last
                    .map(|(row, column)| format!(":{}", address((row.index, column))))
                    .unwrap_or_default()
        });
        Ok(Self { entry: entry.located(&locator, 0), warnings })
    }
}

impl Layout for OneMarket {
    fn entries(&self) -> Result<Entries<'_>, String> {
        Ok(Box::new(std::iter::once(Ok(self.entry.clone()))))
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}

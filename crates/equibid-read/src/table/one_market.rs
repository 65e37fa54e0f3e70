//! One market in three sheets: `Firms` and `Scenarios` with a row each, and `Market`.

use std::{path::Path, sync::Arc};

use equibid_market::{Field, MAX_FIRMS, MAX_SCENARIOS};
use equibid_study::{Entry, Locator};

use super::{
    cells::{self, Cells, lone_firm},
    grid::Table,
    list::List,
    market_sheet::MarketSheet,
};
use crate::{
    key::{self, Key},
    layout::{Held, ReadOptions},
    number::Decimal,
    value::Value,
    workbook::Workbook,
};

pub const SHEETS: [&str; 3] = ["Firms", "Scenarios", "Market"];

struct Sheets {
    file: String,
    firms: List,
    scenarios: List,
    /// A firm's key here holds for all firms that leave it blank.
    market: MarketSheet,
}

impl Sheets {
    fn list(&self, key: Key) -> Option<&List> {
        if key.is_of_scenario() {
            Some(&self.scenarios)
        } else {
            key.is_of_firm().then_some(&self.firms)
        }
    }

    fn locate(&self, field: Field) -> String {
        let (key, index) = Key::of(field);
        let last = self.scenarios.position(key, self.scenarios.rows.len() - 1);
        match last.filter(|_| field == Field::Probabilities) {
            Some((row, column)) => {
                let last = self.scenarios.header().naming.address((row.index, column));
                format!("{}:{last}", self.place(key, index))
            }
            None => self.place(key, index),
        }
    }
}

impl Cells for Sheets {
    fn count(&self) -> (usize, usize) {
        (self.firms.rows.len(), self.scenarios.rows.len())
    }

    fn get(&self, key: Key, index: usize) -> Option<&Value> {
        self.list(key).and_then(|list| list.take(key, index)).or_else(|| self.market.take(key))
    }

    fn name_of_firm(&self, firm: usize) -> Option<String> {
        self.firms.take_label(Key::Name, firm)
    }

    fn place(&self, key: Key, index: usize) -> String {
        let list = self.list(key);
        let shared = self.market.position(key);
        let place = match (list.and_then(|list| Some((list, list.position(key, index)?))), shared) {
            (Some((list, (row, column))), _) if row.get(column).is_some() || shared.is_none() => {
                list.header().naming.cell((row.index, column))
            }
            (_, Some(cell)) => self.market.sheet.naming.cell(cell),
            _ => format!(
                "sheet {}",
                list.map_or(self.market.sheet.name(), |list| &list.header().naming.sheet)
            ),
        };
        format!("{}: {place}", self.file)
    }

    fn decimal(&self) -> Decimal {
        self.firms.decimal().with(self.scenarios.decimal())
    }
}

pub fn open(book: &mut Workbook, path: &Path, options: &ReadOptions) -> Result<Held, String> {
    let present = book.names().join(", ");
    let mut sheet = |name: &str| {
        book.sheet(name)?.ok_or_else(|| {
            format!("one market needs the sheets Firms, Scenarios and Market, and {name} is not among {present}")
        })
    };
    let [firms, scenarios, market] = SHEETS;
    let market = MarketSheet::new(sheet(market)?)?;
    let needed = key::costs().filter(|&key| key == Key::Input(0) || market.position(key).is_none());
    let firms =
        List::new(Table::of_sheet(sheet(firms)?)?, &["firm", "generator"], needed, MAX_FIRMS)?;
    let scenarios = Table::of_sheet(sheet(scenarios)?)?;
    let scenarios = List::new(scenarios, &["scenario"], Key::OF_SCENARIO, MAX_SCENARIOS)?;
    scenarios.pass_over_names();
    let sheets = Sheets { file: path.display().to_string(), firms, scenarios, market };

    let case = cells::case(&sheets, options.mechanism);
    let name = sheets.market.take(Key::Name).and_then(Value::label);
    let spoilt = case.is_err();
    let warnings = [
        sheets.firms.account(spoilt)?,
        sheets.scenarios.account(spoilt)?,
        sheets.market.account(spoilt),
    ];
    let mut remarks = [&sheets.firms.remarks[..], &sheets.scenarios.remarks].concat();
    remarks.extend(lone_firm(&case, "give each a row"));
    let mut entry = Entry::read(1, name, case);
    entry.warnings = remarks;
    let locator: Locator = Arc::new(move |_, field| sheets.locate(field));
    Ok(Held { entries: vec![entry.located(&locator, 0)], warnings: warnings.concat() })
}

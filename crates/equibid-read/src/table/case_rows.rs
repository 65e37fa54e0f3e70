//! A header, and then one case a row: `Z`, `alpha1`, `beta1`, …, `theta1`, `Y1`, ….

use std::{borrow::Cow, path::Path, sync::Arc};

use equibid_market::{Field, Mechanism};
use equibid_study::{Entry, Locator, keys::table};

use super::{
    cells::{self, Cells},
    header::{ABOVE_HEADER, Header, find_header, split, title},
};
use crate::{
    delimited::Delimited,
    key::{self, Key},
    layout::{Entries, Layout, ReadOptions},
    number::Decimal,
    sheet::{Row, Rows, Sheet, Value, address},
};

/// Whether a header is one of those that a table of results has.
fn is_result_column(header: &str) -> bool {
    let word = split(header).0;
    word.starts_with("varied") || word == "firms" || table::names().any(|own| split(own).0 == word)
}

enum Grid {
    Sheet(Sheet),
    Text(Delimited),
}

impl Grid {
    fn rows(&self) -> Result<Rows<'_>, String> {
        match self {
            Self::Sheet(sheet) => Ok(Box::new(sheet.rows.iter().map(|row| Ok(Cow::Borrowed(row))))),
            Self::Text(file) => {
                Ok(Box::new(file.rows()?.map(|row| row.map(|row| Cow::Owned(row.into_owned())))))
            }
        }
    }
}

/// The header, and how to name a cell under it.
struct Places {
    header: Header,
    file: String,
    /// `Cases!` for a sheet, and nothing for a text file.
    sheet: String,
}

impl Places {
    /// The numbered column of a key, and the one that holds for all.
    fn columns(&self, key: Key, index: usize) -> impl Iterator<Item = u32> {
        let numbers =
            [index + 1, 0].into_iter().filter(move |&number| number == 0 || key != Key::Name);
        numbers.filter_map(move |number| self.header.columns.get(&(key, number)).copied())
    }

    fn name(&self, row: u32, cells: impl Iterator<Item = u32>) -> String {
        let cells: Vec<_> = cells.take(6).map(|column| address((row, column))).collect();
        let Self { file, sheet, .. } = self;
        match (sheet.is_empty(), cells.is_empty()) {
            (true, true) => format!("{file}: line {}", row + 1),
            (true, false) => format!("{file}: line {}, cell {}", row + 1, cells.join(", ")),
            (false, true) => format!("{file}: {sheet}{0}:{0}", row + 1),
            (false, false) => format!("{file}: {sheet}{}", cells.join(", ")),
        }
    }

    fn of_field(&self, row: u32, field: Field) -> String {
        let (key, index) = Key::of(field);
        match field {
            Field::Probabilities => self.name(
                row,
                self.header
                    .columns
                    .iter()
                    .filter(|(own, _)| own.0 == key)
                    .map(|(_, &column)| column),
            ),
            _ => self.name(row, self.columns(key, index).take(2)),
        }
    }
}

pub struct CaseRows {
    grid: Grid,
    places: Arc<Places>,
    /// What each column holds, by its index.
    keys: Vec<(u32, Key, usize)>,
    decimal: Decimal,
    mechanism: Option<Mechanism>,
    warnings: Vec<String>,
}

struct RowCells<'a>(&'a CaseRows, &'a Row);

impl Cells for RowCells<'_> {
    /// A row may leave its last firms and scenarios blank.
    fn count(&self) -> (usize, usize) {
        let last = |kind: fn(Key) -> bool| {
            let own = self.0.read_cells(self.1).filter(|&(key, ..)| kind(key));
            own.map(|(_, number, _)| number).fold(1, usize::max)
        };
        (last(|key| key.is_of_firm() || key == Key::Name), last(Key::is_of_scenario))
    }

    fn get(&self, key: Key, index: usize) -> Option<&Value> {
        self.0.places.columns(key, index).find_map(|column| self.1.get(column))
    }

    fn name_of_firm(&self, firm: usize) -> Option<String> {
        self.1.get(*self.0.places.header.columns.get(&(Key::Name, firm + 1))?)?.label()
    }

    fn place(&self, key: Key, index: usize) -> String {
        let columns = || self.0.places.columns(key, index);
        match columns().find(|&column| self.1.get(column).is_some()).or(columns().next()) {
            Some(column) => self.0.places.name(self.1.index, [column].into_iter()),
            None => format!(
                "{}, with no column {}",
                self.0.places.name(self.1.index, [].into_iter()),
                title(key, usize::from(key.is_numbered()) * (index + 1))
            ),
        }
    }

    fn decimal(&self) -> Decimal {
        self.0.decimal
    }
}

impl CaseRows {
    pub fn of_sheet(sheet: Sheet, path: &Path, options: &ReadOptions) -> Result<Self, String> {
        let name = if sheet.name.is_empty() { String::new() } else { format!("{}!", sheet.name) };
        Self::new(Grid::Sheet(sheet), name, path, options)
    }

    pub fn of_text(file: Delimited, path: &Path, options: &ReadOptions) -> Result<Self, String> {
        Self::new(Grid::Text(file), String::new(), path, options)
    }

    fn new(grid: Grid, sheet: String, path: &Path, options: &ReadOptions) -> Result<Self, String> {
        let Some((_, row)) =
            find_header(grid.rows()?.map_while(Result::ok)).filter(|(score, _)| *score > 1)
        else {
            grid.rows()?.take(ABOVE_HEADER).try_for_each(|row| row.map(drop))?;
            return Err(
                "it has no header row with columns such as Z, alpha1, beta1, delta1, theta1 and Y1"
                    .into(),
            );
        };
        let place = if sheet.is_empty() { "cell " } else { &sheet };
        let mut header = Header::new(&row, place)?;
        let needed: Vec<_> =
            [Key::DemandSlope].into_iter().chain(key::costs()).chain(Key::OF_SCENARIO).collect();
        header.require(&needed, if sheet.is_empty() { "row " } else { place })?;
        if options.mechanism.is_none() && !header.has(Key::Mechanism) {
            return Err(
                "it has no column mechanism; add one, or give it as in --mechanism ts".into()
            );
        }
        // A table of results can be read back as cases, and its other columns are no surprise.
        let has_results = header.unread.iter().any(|text| text == "first_best_welfare");
        header.unread.retain(|text| !(has_results && is_result_column(text)));
        let mut warnings = Vec::from_iter(
            header.unread_list().map(|list| format!("These columns were not read: {list}.")),
        );
        let mut keys: Vec<_> =
            header.columns.iter().map(|(&(key, number), &column)| (column, key, number)).collect();
        keys.sort_unstable();
        let mut decimal = Decimal::default();
        if let Grid::Text(file) = &grid {
            decimal.semicolons = file.delimiter == b';';
            warnings.extend(file.text.warning());
        }
        drop(row);
        let places = Arc::new(Places { header, file: path.display().to_string(), sheet });
        let mut table =
            Self { grid, places, keys, decimal, mechanism: options.mechanism, warnings };
        (table.decimal, table.warnings) = table.survey()?;
        Ok(table)
    }

    /// The cells of a row that are read, with their keys and numbers.
    fn read_cells<'a>(&'a self, row: &'a Row) -> impl Iterator<Item = (Key, usize, &'a Value)> {
        row.cells.iter().filter_map(|(column, cell)| {
            let (_, key, number) =
                self.keys[self.keys.binary_search_by_key(column, |own| own.0).ok()?];
            Some((key, number, cell))
        })
    }

    fn body(&self) -> Result<Rows<'_>, String> {
        let below = |row: &Result<Cow<Row>, String>| {
            !row.as_ref().is_ok_and(|row| row.index <= self.places.header.row)
        };
        Ok(Box::new(self.grid.rows()?.filter(below)))
    }

    /// A row with a name and nothing else is a heading or a footnote.
    fn is_case(&self, row: &Row) -> bool {
        self.read_cells(row).any(|(key, ..)| key != Key::Name)
    }

    /// Learns the decimal mark, and notes the rows that are passed over.
    fn survey(&self) -> Result<(Decimal, Vec<String>), String> {
        let mut decimal = self.decimal;
        let mut warnings = self.warnings.clone();
        for row in self.body()? {
            let row = row?;
            for (_, _, cell) in self.read_cells(&row).filter(|(key, ..)| key.is_numeric()) {
                cell.teach(&mut decimal);
            }
            if warnings.len() < 10 && !self.is_case(&row) && self.read_cells(&row).next().is_some()
            {
                warnings.push(format!(
                    "Row {} has a name but no numbers, and was passed over.",
                    row.index + 1
                ));
            }
        }
        Ok((decimal, warnings))
    }

    /// What shows that a text file's cells have slipped out of their columns.
    fn misalignment(&self, row: &Row) -> Option<String> {
        let (Grid::Text(file), Some(width)) = (&self.grid, self.places.header.width) else {
            return None;
        };
        let swallows_rows = |(_, cell): &(u32, Value)| matches!(cell, Value::Text(text) if text.contains(['\n', '\r']) && text.bytes().filter(|&byte| byte == file.delimiter).count() >= self.keys.len() - 1);
        let problem = if row.cells.last().is_some_and(|(column, _)| *column >= width) {
            format!(
                "it has more cells than the header's {width}; put quotes around any that holds a {:?}",
                char::from(file.delimiter)
            )
        } else if row.cells.iter().any(swallows_rows) {
            "a quotation mark runs on into the rows below".into()
        } else {
            return None;
        };
        Some(format!("{}: {problem}", self.places.name(row.index, [].into_iter())))
    }

    fn entry(&self, number: usize, row: &Row, locator: &Locator) -> Entry {
        let cells = RowCells(self, row);
        let case = self.misalignment(row).map_or_else(|| cells::case(&cells, self.mechanism), Err);
        Entry::read(number, cells.get(Key::Name, 0).and_then(Value::label), case)
            .located(locator, row.index as usize)
    }
}

impl Layout for CaseRows {
    fn entries(&self) -> Result<Entries<'_>, String> {
        let places = Arc::clone(&self.places);
        let locator: Locator = Arc::new(move |row, field| places.of_field(row as u32, field));
        let cases = self.body()?.filter(|row| row.as_ref().map_or(true, |row| self.is_case(row)));
        Ok(Box::new(
            cases.zip(1..).map(move |(row, number)| Ok(self.entry(number, &*row?, &locator))),
        ))
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}

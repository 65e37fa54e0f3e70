//! Spreadsheets, through calamine.

use std::{fs::File, io::BufReader, path::Path};

use calamine::{Data, Reader, Sheets};

use super::sheet::{Sheet, Value, trim};

pub struct Workbook(Sheets<BufReader<File>>);

fn value(data: Data) -> Option<Value> {
    Some(match data {
        Data::Empty => return None,
        Data::String(text) => return Value::text(&text),
        Data::Int(number) => Value::Number(number as f64),
        Data::Float(number) => Value::Number(number),
        Data::Bool(truth) => Value::Unusable(if truth { "TRUE" } else { "FALSE" }.into()),
        Data::Error(error) => Value::Unusable(format!("the error {error}").into()),
        _ => Value::Unusable("a date or a time".into()),
    })
}

impl Workbook {
    pub fn open(path: &Path) -> Result<Self, String> {
        calamine::open_workbook_auto(path)
            .map(Self)
            .map_err(|error| format!("it cannot be read: {error}"))
    }

    /// The sheet with this name, in any letter case.
    pub fn sheet(&mut self, name: &str) -> Result<Option<Sheet>, String> {
        let Some(name) =
            self.0.sheet_names().into_iter().find(|own| trim(own).eq_ignore_ascii_case(name))
        else {
            return Ok(None);
        };
        let range = self
            .0
            .worksheet_range(&name)
            .map_err(|error| format!("sheet {name} cannot be read: {error}"))?;
        let mut sheet = Sheet { name, rows: Vec::new() };
        // A range starts at the first used cell, not at A1.
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, data) in range.used_cells() {
            if let Some(value) = value(data.clone()) {
                sheet.put((top + row as u32, left + column as u32), value);
            }
        }
        Ok(Some(sheet))
    }

    /// The number that a defined name stands for, if it is a constant or one cell.
    pub fn named_number(&mut self, name: &str) -> Option<f64> {
        let (_, formula) =
            self.0.defined_names().iter().find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        let formula = formula.trim_start_matches('=').replace(['$', '\''], "");
        let Some((sheet, cell)) = formula
            .split(':')
            .next()?
            .rsplit_once(['!', '.'])
            .filter(|_| formula.parse::<f64>().is_err())
        else {
            return formula.parse().ok();
        };
        let (letters, digits) = cell.split_at(
            cell.find(|c: char| !c.is_ascii_uppercase()).filter(|at| (1..=3).contains(at))?,
        );
        let column =
            letters.bytes().fold(0, |column, letter| 26 * column + u32::from(letter - b'A') + 1)
                - 1;
        let row = digits.parse::<u32>().ok()?.checked_sub(1)?;
        self.sheet(sheet).ok()??.get((row, column))?.number(Default::default()).ok()
    }
}

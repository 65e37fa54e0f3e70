//! The cells of a workbook, read and written without Equibid.

use std::{collections::BTreeMap, path::Path};

use calamine::{Data, Reader};

/// A workbook's cells, by sheet, and by row and column from 0.
#[derive(Clone, Default)]
pub struct Cells(pub BTreeMap<String, BTreeMap<(u32, u16), Data>>);

fn position(address: &str) -> (u32, u16) {
    let (letters, digits) = address.split_at(address.find(|c: char| c.is_ascii_digit()).unwrap());
    (digits.parse::<u32>().unwrap() - 1, rust_xlsxwriter::utility::column_name_to_number(letters))
}

impl Cells {
    pub fn read(path: &Path) -> Self {
        let sheet = |(name, range): (String, calamine::Range<Data>)| {
            let (top, left) = range.start().unwrap_or_default();
            let cells = range.used_cells().map(|(row, column, data)| {
                ((top + row as u32, left as u16 + column as u16), data.clone())
            });
            (name, cells.collect())
        };
        Self(
            calamine::open_workbook_auto(path)
                .unwrap()
                .worksheets()
                .into_iter()
                .map(sheet)
                .collect(),
        )
    }

    pub fn get(&self, sheet: &str, address: &str) -> Data {
        self.0[sheet].get(&position(address)).cloned().unwrap_or_default()
    }

    pub fn number(&self, sheet: &str, address: &str) -> f64 {
        calamine::DataType::get_float(&self.get(sheet, address))
            .unwrap_or_else(|| panic!("{sheet}!{address} is no number"))
    }

    pub fn set(&mut self, sheet: &str, address: &str, data: impl Into<Data>) -> &mut Self {
        self.0.entry(sheet.into()).or_default().insert(position(address), data.into());
        self
    }

    pub fn save(&self, path: &Path) {
        self.book().save(path).unwrap();
    }

    /// Text that starts with `=` becomes a formula.
    pub fn book(&self) -> rust_xlsxwriter::Workbook {
        let mut book = rust_xlsxwriter::Workbook::new();
        for (name, cells) in &self.0 {
            let sheet = book.add_worksheet().set_name(name).unwrap();
            for (&(row, column), data) in cells {
                let formula = rust_xlsxwriter::Formula::new;
                match data {
                    Data::Float(number) => sheet.write(row, column, *number),
                    Data::Int(number) => sheet.write(row, column, *number as f64),
                    Data::Bool(truth) => sheet.write(row, column, *truth),
                    Data::String(text) if text.starts_with('=') => {
                        sheet.write(row, column, formula(text.clone()))
                    }
                    Data::String(text) => sheet.write(row, column, text),
                    Data::Error(error) => sheet.write(
                        row,
                        column,
                        formula("=NA()".into()).set_result(error.to_string()),
                    ),
                    _ => continue,
                }
                .unwrap();
            }
        }
        book
    }
}

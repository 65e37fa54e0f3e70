//! A table that streams to a sheet, and goes on to further sheets at Excel's row limit.

use equibid_study::keys::{Datum, Look};
use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

use crate::failure::Failure;

/// The rows below a header that a sheet can hold. Tests use a few, to reach the limit.
pub const MOST_ROWS: u32 = if cfg!(test) { 5 } else { 1_048_575 };
/// Excel's limit on the text of a cell, in UTF-16 units.
const MOST_UNITS: usize = 32_767;
/// So many characters always fit, since each takes up to two units.
pub const MOST_CHARACTERS: usize = 16_000;

/// The background of what needs the user's attention.
pub const AMBER: Color = Color::RGB(0xFFE0B2);

fn within_limit(text: &str) -> &str {
    let mut units = 0;
    let overflows = |sign: char| {
        units += sign.len_utf16();
        units > MOST_UNITS
    };
    if text.len() <= MOST_UNITS {
        text
    } else {
        &text[..text.find(overflows).unwrap_or(text.len())]
    }
}

pub struct Styles {
    pub title: Format,
    header: Format,
    plain: Format,
    amount: Format,
    tiny: Format,
    words: Format,
    marked: bool,
}

impl Default for Styles {
    fn default() -> Self {
        let title = Format::new().set_bold();
        Self {
            header: title
                .clone()
                .set_background_color(Color::RGB(0xDDE6F0))
                .set_border_bottom(FormatBorder::Thin),
            title,
            amount: Format::new().set_num_format("#,##0.0000"),
            plain: Format::new(),
            marked: false,
            words: Format::new().set_indent(1),
            tiny: Format::new().set_num_format("0.0E+00"),
        }
    }
}

impl Styles {
    fn marked() -> Self {
        let Self { title, header, plain, amount, tiny, words, .. } = Self::default();
        let [plain, amount, tiny, words] =
            [plain, amount, tiny, words].map(|format| format.set_background_color(AMBER));
        Self { title, header, plain, amount, tiny, words, marked: true }
    }

    /// Writes a cell. Text is always text, whatever it starts with.
    pub fn put(
        &self,
        sheet: &mut Worksheet,
        (row, column): (u32, u32),
        datum: &Datum,
        look: Look,
    ) -> Result<(), XlsxError> {
        let column = column as u16;
        let write = |sheet: &mut Worksheet, number: f64| {
            // Four decimals would show a small number as 0, and a large one would not fit.
            let is_extreme = number != 0.0 && !(1e-3..1e8).contains(&number.abs());
            let own = if look == Look::Amount && is_extreme { Some(&self.tiny) } else { None };
            // A cell takes its column's format unless it has its own, which costs a hash of the format.
            match own.or(self.marked.then(|| self.of(look).unwrap_or(&self.plain))) {
                Some(format) => {
                    sheet.write_number_with_format(row, column, number, format).map(drop)
                }
                None => sheet.write_number(row, column, number).map(drop),
            }
        };
        match datum {
            Datum::Blank => Ok(()),
            Datum::Number(number) => write(sheet, *number),
            Datum::Count(count) => write(sheet, *count as f64),
            Datum::Truth(truth) => sheet.write_boolean(row, column, *truth).map(drop),
            Datum::Text(text) if matches!(look, Look::Words(_)) && !self.marked => {
                sheet.write_string(row, column, within_limit(text)).map(drop)
            }
            Datum::Text(text) => sheet
                .write_string_with_format(row, column, within_limit(text), &self.words)
                .map(drop),
        }
    }

    fn of(&self, look: Look) -> Option<&Format> {
        match look {
            Look::Plain => None,
            Look::Amount => Some(&self.amount),
            Look::Tiny => Some(&self.tiny),
            Look::Words(_) => Some(&self.words),
        }
    }

    /// Writes a column's header, and sets its width and format.
    pub fn head(
        &self,
        sheet: &mut Worksheet,
        (row, column): (u32, u32),
        name: &str,
        look: Look,
    ) -> Result<(), XlsxError> {
        let header = self.header.clone();
        let (width, header) = match look {
            Look::Words(width) => (width.into(), header.set_indent(1)),
            Look::Amount => (14, header.set_align(FormatAlign::Center)),
            _ => (9, header.set_align(FormatAlign::Center)),
        };
        if let Some(format) = self.of(look) {
            sheet.set_column_format(column as u16, format)?;
        }
        sheet
            .set_column_width(column as u16, width.max(name.chars().count() + 4).min(255) as f64)?;
        sheet.write_string_with_format(row, column as u16, name, &header).map(drop)
    }
}

/// Adds a streaming sheet: `name` for page 0, then "`name` 2" and so on. Returns its index.
pub fn add_page(book: &mut Workbook, name: &str, page: usize) -> Result<usize, XlsxError> {
    let name = if page == 0 { name.into() } else { format!("{name} {}", page + 1) };
    book.add_worksheet_with_constant_memory()?.set_name(name)?;
    Ok(book.worksheets().len() - 1)
}

pub struct SheetTable {
    name: &'static str,
    headers: Vec<(String, Look)>,
    frozen_columns: u16,
    /// Each sheet's index, and the rows below its header.
    pub pages: Vec<(usize, u32)>,
    /// For plain cells, and for highlighted ones.
    styles: [Styles; 2],
}

impl SheetTable {
    pub fn new(
        book: &mut Workbook,
        name: &'static str,
        headers: Vec<(String, Look)>,
        frozen_columns: u16,
    ) -> Result<Self, Failure> {
        let mut table = Self {
            name,
            headers,
            frozen_columns,
            pages: Vec::new(),
            styles: [Styles::default(), Styles::marked()],
        };
        table.turn_page(book)?;
        Ok(table)
    }

    fn turn_page(&mut self, book: &mut Workbook) -> Result<(), XlsxError> {
        let index = add_page(book, self.name, self.pages.len())?;
        let sheet = book.worksheet_from_index(index)?.set_freeze_panes(1, self.frozen_columns)?;
        for ((name, look), column) in self.headers.iter().zip(0..) {
            self.styles[0].head(sheet, (0, column), name, *look)?;
        }
        self.pages.push((index, 0));
        Ok(())
    }

    pub fn push<'a>(
        &mut self,
        book: &mut Workbook,
        row: impl IntoIterator<Item = Datum<'a>>,
    ) -> Result<(), Failure> {
        self.push_marked(book, row.into_iter().map(|datum| (datum, false)))
    }

    /// Adds a row, with whether each cell is highlighted.
    pub fn push_marked<'a>(
        &mut self,
        book: &mut Workbook,
        row: impl IntoIterator<Item = (Datum<'a>, bool)>,
    ) -> Result<(), Failure> {
        if self.pages[self.pages.len() - 1].1 == MOST_ROWS {
            self.turn_page(book)?;
        }
        let last = self.pages.len() - 1;
        let (index, rows) = &mut self.pages[last];
        *rows += 1;
        let sheet = book.worksheet_from_index(*index)?;
        for (((datum, marked), (_, look)), column) in row.into_iter().zip(&self.headers).zip(0..) {
            self.styles[usize::from(marked)].put(sheet, (*rows, column), &datum, *look)?;
        }
        Ok(())
    }

    pub fn finish(&self, book: &mut Workbook) -> Result<(), Failure> {
        let last = self.headers.len() as u16 - 1;
        for &(index, rows) in &self.pages {
            book.worksheet_from_index(index)?.autofilter(0, 0, rows, last)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;

    #[test]
    fn rows_past_the_limit_go_on_to_further_sheets_and_nan_to_no_cell() {
        let mut book = Workbook::new();
        let mut table = SheetTable::new(
            &mut book,
            "Rows",
            vec![("n".into(), Look::Plain), ("x".into(), Look::Amount)],
            0,
        )
        .unwrap();
        (0..12usize).for_each(|row| table.push(&mut book, [row.into(), f64::NAN.into()]).unwrap());
        let sheets =
            Xlsx::new(std::io::Cursor::new(book.save_to_buffer().unwrap())).unwrap().worksheets();
        assert_eq!(
            sheets.iter().map(|sheet| &*sheet.0).collect::<Vec<_>>(),
            ["Rows", "Rows 2", "Rows 3"]
        );
        let rows: Vec<_> =
            sheets.iter().flat_map(|sheet| sheet.1.rows().skip(1)).map(<[Data]>::to_vec).collect();
        assert_eq!(
            rows,
            (0..12).map(|row| vec![Data::Float(row.into()), Data::Empty]).collect::<Vec<_>>()
        );
    }
}

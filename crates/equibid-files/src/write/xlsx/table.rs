//! A table that streams to a sheet, and goes on to further sheets at Excel's row limit.

use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Workbook, Worksheet, XlsxError};

use crate::write::{
    Failure,
    columns::{Datum, Look},
};

/// The rows below a header that a sheet can hold. Tests use a few, to reach the limit.
const MOST_ROWS: u32 = if cfg!(test) { 5 } else { 1_048_575 };
/// Excel's limit on the text of a cell is 32,767 UTF-16 units, and a character takes up to two.
const MOST_CHARACTERS: usize = 16_000;

pub struct Styles {
    pub title: Format,
    pub header: Format,
    pub amount: Format,
    tiny: Format,
    words: Format,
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
            words: Format::new().set_indent(1),
            tiny: Format::new().set_num_format("0.0E+00"),
        }
    }
}

impl Styles {
    /// Writes a cell. Text is always text, whatever it starts with.
    pub fn put(
        &self,
        sheet: &mut Worksheet,
        (row, column): (u32, u32),
        datum: &Datum,
        look: Look,
    ) -> Result<(), XlsxError> {
        let column = column as u16;
        match (datum, look) {
            (Datum::Blank, _) => return Ok(()),
            (Datum::Text(text), _) => {
                let end =
                    text.char_indices().nth(MOST_CHARACTERS).map_or(text.len(), |(end, _)| end);
                sheet.write_string_with_format(row, column, &text[..end], &self.words)
            }
            // Four decimals would show a small number as 0, and a large one would not fit.
            (Datum::Number(number), Look::Amount)
                if *number == 0.0 || (1e-3..1e8).contains(&number.abs()) =>
            {
                sheet.write_number_with_format(row, column, *number, &self.amount)
            }
            (Datum::Number(number), Look::Amount | Look::Tiny) => {
                sheet.write_number_with_format(row, column, *number, &self.tiny)
            }
            (Datum::Number(number), _) => sheet.write_number(row, column, *number),
        }
        .map(drop)
    }

    /// Writes a column's header, and sets its width.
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
        sheet.set_column_width(column as u16, width.max(name.chars().count() + 4) as f64)?;
        sheet.write_string_with_format(row, column as u16, name, &header).map(drop)
    }
}

/// Adds a streaming sheet: `name` for page 0, then "`name` 2" and so on. Returns its index.
pub fn add_page(book: &mut Workbook, name: &str, page: usize) -> Result<usize, XlsxError> {
    let name = if page == 0 { name.into() } else { format!("{name} {}", page + 1) };
    book.add_worksheet_with_constant_memory()?.set_name(name)?;
    Ok(book.worksheets().len() - 1)
}

pub struct Table {
    name: &'static str,
    headers: Vec<(String, Look)>,
    frozen_columns: u16,
    /// Each sheet's index, and the rows below its header.
    pages: Vec<(usize, u32)>,
    styles: Styles,
}

impl Table {
    pub fn new(
        book: &mut Workbook,
        name: &'static str,
        headers: Vec<(String, Look)>,
        frozen_columns: u16,
    ) -> Result<Self, Failure> {
        let mut table =
            Self { name, headers, frozen_columns, pages: Vec::new(), styles: Styles::default() };
        table.turn_page(book)?;
        Ok(table)
    }

    fn turn_page(&mut self, book: &mut Workbook) -> Result<(), XlsxError> {
        let index = add_page(book, self.name, self.pages.len())?;
        let sheet = book.worksheet_from_index(index)?.set_freeze_panes(1, self.frozen_columns)?;
        for ((name, look), column) in self.headers.iter().zip(0..) {
            self.styles.head(sheet, (0, column), name, *look)?;
        }
        self.pages.push((index, 0));
        Ok(())
    }

    pub fn push<'a>(
        &mut self,
        book: &mut Workbook,
        row: impl IntoIterator<Item = Datum<'a>>,
    ) -> Result<(), Failure> {
        if self.pages[self.pages.len() - 1].1 == MOST_ROWS {
            self.turn_page(book)?;
        }
        let last = self.pages.len() - 1;
        let (index, rows) = &mut self.pages[last];
        *rows += 1;
        let sheet = book.worksheet_from_index(*index)?;
        for ((datum, (_, look)), column) in row.into_iter().zip(&self.headers).zip(0..) {
            self.styles.put(sheet, (*rows, column), &datum, *look)?;
        }
        Ok(())
    }

    /// Each sheet's index, and the rows below its header.
    pub fn pages(&self) -> impl Iterator<Item = (usize, u32)> + '_ {
        self.pages.iter().copied()
    }

    pub fn finish(&self, book: &mut Workbook) -> Result<(), Failure> {
        for (index, rows) in self.pages() {
            book.worksheet_from_index(index)?.autofilter(
                0,
                0,
                rows,
                self.headers.len() as u16 - 1,
            )?;
        }
        Ok(())
    }
}

//! Spreadsheets. Their format is told by their content, since names are often wrong.

mod archive;
mod ods;

use std::{
    fs::File,
    io::BufReader,
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
};

use calamine::{Data, DataRef, Reader, Sheets, Xls, XlsError, XlsOptions, Xlsb, Xlsx};

use super::{
    limits,
    sheet::{Budget, Sheet, Value},
    text::{Bytes, unreadable},
    words::trim,
};
use archive::Zipped;

const ZIP: &[u8] = b"PK\x03\x04";
const COMPOUND_FILE: &[u8] = b"\xD0\xCF\x11\xE0";

/// Whether a file that starts with these bytes is a workbook.
fn is_workbook(start: &[u8]) -> bool {
    start.starts_with(ZIP) || start.starts_with(COMPOUND_FILE)
}

enum Content {
    /// `stale` says that the file's own writer asks for every formula to be computed on opening.
    Excel {
        sheets: Box<Sheets<BufReader<File>>>,
        stale: bool,
    },
    Ods(ods::Document),
}

pub struct Workbook {
    content: Content,
    budget: Budget,
}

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

fn damaged(error: impl std::fmt::Display) -> String {
    format!("it cannot be read as a workbook: {error}")
}

/// Turns a panic in the parser of a damaged file into an error.
fn guarded<T>(read: impl FnOnce() -> Result<T, String>) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(damaged("it is damaged")))
}

fn open_xls(file: File) -> Result<Xls<BufReader<File>>, String> {
    if file.metadata().map_err(unreadable)?.len() > limits::HELD_BYTES {
        return Err(limits::exceeded("the .xls file", limits::HELD_BYTES));
    }
    let mut options = XlsOptions::default();
    options.max_cells = limits::XLS_AREA;
    Xls::new_with_options(BufReader::new(file), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => format!(
            "its sheets span more than the limit of {} cells, which one stray cell far away can cause; clear that cell, or save the file as .xlsx",
            limits::XLS_AREA
        ),
        other => damaged(format!("{other} (if it has a password, save a copy without)")),
    })
}

impl Workbook {
    /// The workbook that these bytes are, if they are one.
    pub fn of(bytes: &Bytes) -> Result<Option<Self>, String> {
        let start = bytes.start(8)?;
        match bytes {
            _ if !is_workbook(&start) => Ok(None),
            Bytes::File(path) => Self::open(path, &start).map(Some),
            Bytes::Held(_) => Err("a workbook cannot be read from a pipe".into()),
        }
    }

    fn open(path: &Path, start: &[u8]) -> Result<Self, String> {
        let file = || File::open(path).map_err(unreadable);
        let excel = |sheets, stale| Content::Excel { sheets: Box::new(sheets), stale };
        let mut budget = Budget::default();
        let content = guarded(|| {
            if !start.starts_with(ZIP) {
                return Ok(excel(Sheets::Xls(open_xls(file()?)?), false));
            }
            Ok(match archive::inspect(file()?)? {
                Zipped::Xlsx { stale } => {
                    excel(Sheets::Xlsx(Xlsx::new(BufReader::new(file()?)).map_err(damaged)?), stale)
                }
                Zipped::Xlsb => {
                    excel(Sheets::Xlsb(Xlsb::new(BufReader::new(file()?)).map_err(damaged)?), false)
                }
                Zipped::Ods => Content::Ods(ods::read(file()?, &mut budget)?),
            })
        })?;
        Ok(Self { content, budget })
    }

    /// The names of the sheets that hold cells.
    pub fn names(&self) -> Vec<String> {
        match &self.content {
            Content::Excel { sheets, .. } => {
                let grids = sheets
                    .sheets_metadata()
                    .iter()
                    .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
                grids.map(|sheet| sheet.name.clone()).collect()
            }
            Content::Ods(document) => {
                document.sheets.iter().map(|sheet| sheet.name.clone()).collect()
            }
        }
    }

    /// The sheet's own spelling of a name, which may differ in letter case and spaces.
    pub fn find(&self, name: &str) -> Option<String> {
        let names = self.names();
        let like = names
            .iter()
            .find(|own| *own == name)
            .or_else(|| names.iter().find(|own| trim(own).to_lowercase() == name.to_lowercase()));
        like.cloned()
    }

    pub fn sheet(&mut self, name: &str) -> Result<Option<Sheet>, String> {
        self.top_of(name, usize::MAX)
    }

    /// A sheet, of which at least the first `rows` rows that are not blank are read.
    pub fn top_of(&mut self, name: &str, rows: usize) -> Result<Option<Sheet>, String> {
        let Some(name) = self.find(name) else { return Ok(None) };
        let mut sheet = Sheet::named(&name);
        let budget = &mut self.budget;
        let mut put = |position, value: Option<Value>| {
            value
                .map_or(Ok(()), |value| sheet.put(position, value, budget))
                .map(|()| sheet.rows.len() <= rows)
        };
        match &mut self.content {
            Content::Excel { sheets, stale } => guarded(|| read_cells(sheets, &name, *stale, put))?,
            Content::Ods(document) => {
                let rows = document
                    .sheets
                    .iter()
                    .filter(|sheet| sheet.name == name)
                    .take(1)
                    .flat_map(|sheet| sheet.rows.iter().take(rows));
                for row in rows {
                    row.cells.iter().try_for_each(|(column, value)| {
                        put((row.index, *column), Some(value.clone())).map(drop)
                    })?;
                }
            }
        }
        Ok(Some(sheet.sorted()))
    }

    /// The number that a defined name stands for, if it is a constant or one cell.
    pub fn named_number(&mut self, name: &str) -> Option<f64> {
        let names = match &self.content {
            Content::Excel { sheets, .. } => sheets.defined_names(),
            Content::Ods(document) => &document.names,
        };
        let (_, formula) = names.iter().find(|(own, _)| own.eq_ignore_ascii_case(name))?;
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
        self.top_of(sheet, row as usize + 1)
            .ok()??
            .get((row, column))?
            .number(Default::default())
            .ok()
    }
}

/// Gives `put` each cell until it returns false. Zipped sheets are read cell by cell, because a
/// calamine range would allocate the whole rectangle that they span.
fn read_cells(
    sheets: &mut Sheets<BufReader<File>>,
    name: &str,
    stale: bool,
    mut put: impl FnMut((u32, u32), Option<Value>) -> Result<bool, String>,
) -> Result<(), String> {
    match sheets {
        Sheets::Xlsx(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                // Libraries that cannot compute a formula store nothing for it, or a 0.
                let uncomputed = cell.formula.is_some()
                    && (cell.value == DataRef::Empty
                        || (stale && cell.value == DataRef::Float(0.0)));
                if !put(
                    cell.pos,
                    if uncomputed { Some(Value::uncomputed()) } else { value(cell.value.into()) },
                )? {
                    break;
                }
            }
        }
        Sheets::Xlsb(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                if !put(cell.get_position(), value(cell.get_value().clone().into()))? {
                    break;
                }
            }
        }
        book => {
            let range = book.worksheet_range(name).map_err(damaged)?;
            // A range starts at the first used cell, not at A1.
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, data) in range.used_cells() {
                if !put((top + row as u32, left + column as u32), value(data.clone()))? {
                    break;
                }
            }
        }
    }
    Ok(())
}

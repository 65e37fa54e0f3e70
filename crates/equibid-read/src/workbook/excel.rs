//! The cells of Excel's formats, through calamine.

use std::io::{BufReader, Seek, SeekFrom};

use calamine::{
    Data, DataRef, ExcelDateTime, ExcelDateTimeType, Reader, SheetType, SheetVisible, Sheets, Xls,
    XlsError, XlsOptions, Xlsb, Xlsx,
};

use super::{archive::Archive, damage::damaged, ods::Document, xls, xlsb, xlsx};
use crate::{
    error::{FormatError, Result},
    limits,
    sheet::{CellBudget, Metadata, Sheet},
    table::time::Time,
    text::{Bytes, Stream, unreadable},
    value::Value,
};

/// The last day of the year 9999, as Excel counts.
const LAST_DAY: f64 = 2_958_465.0;

/// Takes a cell's row and column and its value, and says whether to go on.
pub type Put<'a> = &'a mut dyn FnMut((u32, u32), Value) -> Result<bool>;

/// Where the metadata of each sheet are to be had.
enum Extras {
    Xls(Vec<Metadata>),
    Zipped(Archive, xlsx::Contents),
}

pub struct Excel {
    sheets: Sheets<BufReader<Box<dyn Stream>>>,
    extras: Extras,
}

/// A date as `2030-01-31 18:00`, or a time of day as `18:00`.
fn iso(date: ExcelDateTime, is_1904: bool) -> String {
    // A series that was filled by adding 1/24 falls short of each hour by a rounding.
    let seconds = (date.as_f64() * 86_400.0).round().rem_euclid(86_400.0) as i64;
    let time = Time { clock: Some(seconds), ..Time::default() }.label();
    if !(1.0..=LAST_DAY).contains(&date.as_f64()) {
        return time;
    }
    let noon = (date.as_f64() + 0.5 / 86_400.0).floor() + 0.5;
    let (year, month, day, ..) =
        ExcelDateTime::new(noon, ExcelDateTimeType::DateTime, is_1904).to_ymd_hms_milli();
    format!("{year}-{month:02}-{day:02} {time}")
}

fn value(data: Data, is_1904: bool) -> Option<Value> {
    Some(match data {
        Data::Empty => return None,
        Data::String(text) => return Value::text(&text),
        Data::Int(number) => Value::Number(number as f64),
        Data::Float(number) => Value::Number(number),
        Data::Bool(truth) => Value::Truth(truth),
        Data::Error(error) => Value::Unusable(format!("the error {error}").into()),
        Data::DateTimeIso(text) | Data::DurationIso(text) => Value::Date(text.into()),
        Data::DateTime(date) => Value::Date(iso(date, is_1904).into()),
    })
}

impl Excel {
    pub fn xls(bytes: &Bytes) -> Result<Self> {
        if bytes.open()?.seek(SeekFrom::End(0)).map_err(unreadable)? > limits::HELD_BYTES {
            return Err(limits::exceeded("the .xls file", limits::HELD_BYTES));
        }
        let mut options = XlsOptions::default();
        options.max_cells = limits::XLS_AREA;
        let mut book =
            Xls::new_with_options(BufReader::new(bytes.open()?), options).map_err(|error| {
                match error {
                    XlsError::CellLimitExceeded { .. } => {
                        FormatError::TooManyCells(limits::XLS_AREA).into()
                    }
                    other => {
                        damaged(format!("{other} (if it has a password, save a copy without)"))
                    }
                }
            })?;
        let extras = Extras::Xls(xls::metadata(bytes, &mut book).unwrap_or_default());
        Ok(Self { sheets: Sheets::Xls(book), extras })
    }

    /// An xlsx file, or else an xlsb file.
    pub fn zipped(mut archive: Archive, is_xml: bool) -> Result<Self> {
        let reader = BufReader::new(archive.bytes.open()?);
        let (sheets, contents) = if is_xml {
            (Sheets::Xlsx(Xlsx::new(reader).map_err(damaged)?), xlsx::contents(&mut archive)?)
        } else {
            (Sheets::Xlsb(Xlsb::new(reader).map_err(damaged)?), xlsb::contents(&mut archive)?)
        };
        Ok(Self { sheets, extras: Extras::Zipped(archive, contents) })
    }

    /// The sheets that hold cells, still empty, and what the workbook says of them.
    pub fn outline(&self) -> Document {
        let all = self.sheets.sheets_metadata();
        let grids = all.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let hidden = all.iter().filter(|sheet| sheet.visible != SheetVisible::Visible);
        Document {
            sheets: grids.map(|sheet| Sheet::named(&sheet.name)).collect(),
            names: self.sheets.defined_names().to_vec(),
            hidden: hidden.map(|sheet| sheet.name.clone()).collect(),
        }
    }

    pub fn metadata(&mut self, name: &str, budget: &mut CellBudget) -> Result<Metadata> {
        match &mut self.extras {
            Extras::Xls(sheets) => {
                let at = self.sheets.sheets_metadata().iter().position(|sheet| sheet.name == name);
                Ok(at.and_then(|at| sheets.get(at)).cloned().unwrap_or_default())
            }
            Extras::Zipped(archive, own) => {
                let Some(part) = own.parts.get(name) else { return Ok(Metadata::default()) };
                let is_xml = matches!(self.sheets, Sheets::Xlsx(_));
                let read = if is_xml { xlsx::metadata } else { xlsb::metadata };
                Ok(Metadata { is_stale: own.is_stale, ..read(archive, part, budget)? })
            }
        }
    }

    /// Gives `put` each cell until it returns false. Zipped sheets are read cell by cell, because a
    /// calamine range would allocate the whole rectangle that they span.
    pub fn each_cell(&mut self, name: &str, put: Put) -> Result<()> {
        let mut put = |at, value: Option<Value>| value.map_or(Ok(true), |value| put(at, value));
        let is_stale = matches!(&self.extras, Extras::Zipped(_, contents) if contents.is_stale);
        let is_1904 = match &self.sheets {
            Sheets::Xls(book) => book.has_1904_epoch(),
            Sheets::Xlsb(book) => book.has_1904_epoch(),
            Sheets::Xlsx(book) => book.has_1904_epoch(),
            _ => false,
        };
        match &mut self.sheets {
            Sheets::Xlsx(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                    // Libraries that cannot compute a formula store nothing for it, or a 0.
                    let is_stand_in = cell.value == DataRef::Empty
                        || (is_stale && cell.value == DataRef::Float(0.0));
                    let is_uncomputed = cell.formula.is_some() && is_stand_in;
                    let own = value(cell.value.into(), is_1904);
                    if !put(cell.pos, if is_uncomputed { Some(Value::uncomputed()) } else { own })?
                    {
                        break;
                    }
                }
            }
            Sheets::Xlsb(book) => {
                let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
                while let Some(cell) = cells.next_cell().map_err(damaged)? {
                    if !put(cell.get_position(), value(cell.get_value().clone().into(), is_1904))? {
                        break;
                    }
                }
            }
            book => {
                let range = book.worksheet_range(name).map_err(damaged)?;
                // A range starts at the first used cell, not at A1.
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, data) in range.used_cells() {
                    if !put((top + row as u32, left + column as u32), value(data.clone(), is_1904))?
                    {
                        break;
                    }
                }
            }
        }
        Ok(())
    }
}

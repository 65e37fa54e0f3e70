//! Results as CSV, one row a record.

use std::{borrow::Cow, collections::HashMap, fs::File, io::Write};

use equibid_files::takes_apostrophe;
use equibid_study::{
    Record, Shape,
    keys::{
        Datum,
        columns::{self, Row, TableColumn},
    },
};

use crate::{
    failure::Failure,
    format::{BUFFER_BYTES, Format},
};

/// A text as the file holds it, so that no spreadsheet takes it for a formula.
fn as_text(text: &str) -> Cow<'_, str> {
    if takes_apostrophe(text) { format!("'{text}").into() } else { text.into() }
}

pub fn write_field(writer: &mut csv::Writer<impl Write>, datum: &Datum) -> csv::Result<()> {
    match datum {
        Datum::Blank => writer.write_field(""),
        Datum::Number(number) => {
            let mut buffer = zmij::Buffer::new();
            let digits = buffer.format_finite(*number).as_bytes();
            writer.write_field(digits.strip_suffix(b".0").unwrap_or(digits))
        }
        Datum::Count(count) => writer.write_field(count.to_string()),
        Datum::Truth(truth) => writer.write_field(if *truth { "true" } else { "false" }),
        Datum::Text(text) => writer.write_field(as_text(text).as_bytes()),
    }
}

pub fn write_row<'a>(
    writer: &mut csv::Writer<impl Write>,
    row: impl IntoIterator<Item = Datum<'a>>,
) -> csv::Result<()> {
    row.into_iter().try_for_each(|datum| write_field(writer, &datum))?;
    writer.write_record(None::<&[u8]>)
}

pub struct Csv {
    writer: csv::Writer<File>,
    columns: Vec<TableColumn>,
}

impl Csv {
    /// With `header`, it goes on below that one, which an earlier release may have written.
    pub fn new(file: File, shape: &Shape, header: Option<&[String]>) -> Result<Self, Failure> {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(BUFFER_BYTES).from_writer(file);
        let mut columns = columns::wide(shape);
        match header {
            Some(header) => {
                let by_name: HashMap<_, _> =
                    columns.iter().map(|column| (as_text(&column.name), column)).collect();
                let found =
                    header.iter().map(|name| by_name.get(&**name).map(|&column| column.clone()));
                columns = found.collect::<Option<_>>().ok_or(Failure::OtherColumns)?;
            }
            None => write_row(&mut writer, columns.iter().map(|column| (&*column.name).into()))?,
        }
        Ok(Self { writer, columns })
    }
}

impl Format for Csv {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        let mut row = Row::of(record);
        Ok(write_row(&mut self.writer, self.columns.iter().map(|column| row.get(column)))?)
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        if let Some(sentence) = partial {
            let mark = |column: &TableColumn| match &*column.name {
                "status" => "partial".into(),
                "warnings" => sentence.into(),
                _ => Datum::Blank,
            };
            write_row(&mut self.writer, self.columns.iter().map(mark))?;
        }
        Ok(self.writer.flush()?)
    }
}

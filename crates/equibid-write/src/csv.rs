//! Results as CSV, one row a record.

use std::{fs::File, io::Write};

use equibid_files::FORMULA_STARTS;
use equibid_study::Record;

use super::{
    Failure, Format, Shape,
    columns::{self, Datum, Placed},
};

pub fn write_field(writer: &mut csv::Writer<impl Write>, datum: &Datum) -> csv::Result<()> {
    match datum {
        Datum::Blank => writer.write_field(""),
        Datum::Number(number) => {
            writer.write_field(zmij::Buffer::new().format_finite(*number).trim_end_matches(".0"))
        }
        Datum::Text(text)
            if text.starts_with(FORMULA_STARTS)
                || text.trim_start().starts_with(FORMULA_STARTS) =>
        {
            writer.write_field(format!("'{text}"))
        }
        Datum::Text(text) => writer.write_field(text.as_bytes()),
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
    columns: Vec<Placed>,
}

impl Csv {
    pub fn new(file: File, shape: &Shape, with_header: bool) -> Result<Self, Failure> {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(1 << 16).from_writer(file);
        let columns = columns::wide(shape);
        if with_header {
            writer.write_record(columns.iter().map(|(column, ..)| column.name.as_bytes()))?;
        }
        Ok(Self { writer, columns })
    }
}

impl Format for Csv {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        let row = self
            .columns
            .iter()
            .map(|(column, firm, scenario)| column.get(record, *firm, *scenario));
        Ok(write_row(&mut self.writer, row)?)
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        if let Some(sentence) = partial {
            let mark = |(column, ..): &Placed| match &*column.name {
                "status" => "partial".into(),
                "warnings" => sentence.into(),
                _ => Datum::Blank,
            };
            write_row(&mut self.writer, self.columns.iter().map(mark))?;
        }
        Ok(self.writer.flush()?)
    }
}

//! Writes cases, for the user to edit.

mod tables;

use std::{io::Write, path::Path};

use equibid_files::{FileError, extension};
use equibid_market::Case;
use equibid_study::keys::tree;

use crate::{
    csv::write_row,
    destination::Destination,
    format::{Failure, guarded},
    json::{self, cases_to_json},
};
pub use tables::CaseLayout;

/// Writes cases in the format of the path's extension. `layout` matters for a workbook.
///
/// # Errors
/// If the layout cannot hold the cases, or the file cannot be written.
pub fn write_cases(path: &Path, cases: &[Case], layout: CaseLayout) -> Result<(), FileError> {
    let write = || -> Result<(), Failure> {
        let (destination, file) = Destination::new(path, &[])?;
        let mut file = std::io::BufWriter::new(file);
        match extension(path).as_str() {
            "json" => file.write_all(cases_to_json(cases).as_bytes())?,
            "jsonl" => {
                for case in cases {
                    writeln!(file, "{}", json::line(&tree::of_case(case)))?;
                }
            }
            "xlsx" => {
                file.write_all(&guarded(|| tables::workbook(cases, layout, destination.folder()))?)?
            }
            text @ ("csv" | "tsv") => {
                let mut writer = csv::WriterBuilder::new()
                    .delimiter(if text == "csv" { b',' } else { b'\t' })
                    .from_writer(&mut file);
                let (headers, rows) = tables::case_rows(cases);
                writer.write_record(headers)?;
                rows.into_iter().try_for_each(|row| write_row(&mut writer, row))?;
                writer.flush()?;
            }
            _ => return Err("cases can be written as .xlsx, .csv, .tsv, .json or .jsonl".into()),
        }
        file.flush()?;
        destination.commit()
    };
    write().map_err(|problem| FileError::new(path, problem))
}

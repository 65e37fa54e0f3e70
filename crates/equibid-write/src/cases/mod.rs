//! Writes cases, for the user to edit.

mod network;
mod sheet;
mod study;
mod tables;
mod wind;

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use equibid_files::{FileError, extension};
use equibid_market::Case;
use equibid_study::{keys::stated, load::Study};

use crate::{
    csv::write_row, destination::Destination, failure::Failure, format::guarded,
    json::cases_to_json,
};
pub use tables::CaseLayout;

/// Writes a study as a workbook, unless the path is one of `inputs`. A file that is there already
/// may hold the user's edits, so it is kept under another name, which is returned.
///
/// # Errors
/// If the extension is not `.xlsx`, or the file cannot be written.
pub fn write_study(
    path: &Path,
    inputs: &[&Path],
    study: &Study,
) -> Result<Option<PathBuf>, FileError> {
    let write = || -> Result<_, Failure> {
        if extension(path) != "xlsx" {
            return Err(Failure::NoFormatOfStudy);
        }
        let (destination, mut file) = Destination::new(path, inputs)?;
        file.write_all(&guarded(|| study::workbook(study, destination.folder()))?)?;
        let has_content = path.metadata().is_ok_and(|file| file.len() > 0);
        let mut names = (1..).map(|number| path.with_extension(format!("old{number}.xlsx")));
        let kept = names.find(|name| !name.exists()).filter(|_| has_content);
        kept.iter().try_for_each(|name| std::fs::copy(path, name).map(drop))?;
        destination.commit().map(|()| kept)
    };
    write().map_err(|failure| failure.of(path))
}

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
                    writeln!(file, "{}", stated::case(case).line())?;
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
            _ => return Err(Failure::NoFormatOfCases),
        }
        file.flush()?;
        destination.commit()
    };
    write().map_err(|failure| failure.of(path))
}

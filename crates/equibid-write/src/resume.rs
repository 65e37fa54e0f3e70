//! Finds how far an earlier run of a sweep got.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
};

use serde::Deserialize;

use super::{Failure, Shape, columns, destination::working_path};
use equibid_files::{FileError, extension};

/// What a row says of its place.
#[derive(Deserialize)]
struct Mark {
    #[serde(default)]
    sweep: String,
    #[serde(default)]
    point: usize,
    status: String,
}

/// The rows of an earlier run that can be kept.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// The whole points.
    pub points: usize,
    /// The rows among them that are invalid, and that are valid but no equilibrium.
    pub failures: (usize, usize),
    /// The file that holds them, and the length that they take up.
    pub(super) kept: Option<(PathBuf, u64)>,
}

/// Gives `visit` each whole row and the offset of its end, until it returns false.
fn each_row(
    path: &Path,
    is_csv: bool,
    shape: &Shape,
    mut visit: impl FnMut(Mark, u64) -> Result<bool, Failure>,
) -> Result<(), Failure> {
    let mut file = BufReader::new(File::open(path)?);
    if !is_csv {
        let (mut line, mut end) = (Vec::new(), 0);
        while let (length @ 1.., Some(b'\n')) = (file.read_until(b'\n', &mut line)?, line.last()) {
            end += length as u64;
            if !visit(serde_json::from_slice(&line).map_err(|_| FOREIGN)?, end)? {
                break;
            }
            line.clear();
        }
        return Ok(());
    }
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(file);
    let (headers, mut row) = (reader.byte_headers()?.clone(), csv::ByteRecord::new());
    let wanted = columns::wide(shape);
    let at = |name: &str| wanted.iter().position(|(column, ..)| column.name == name).unwrap_or(0);
    let places = ["sweep", "point", "status"].map(at);
    while reader.read_byte_record(&mut row)? {
        if !headers.iter().eq(wanted.iter().map(|(column, ..)| column.name.as_bytes())) {
            return Err(FOREIGN.into());
        }
        let [sweep, point, status] =
            places.map(|at| String::from_utf8_lossy(row.get(at).unwrap_or_default()).into_owned());
        if row.len() != wanted.len()
            || !visit(
                Mark { sweep, point: point.parse().unwrap_or(0), status },
                reader.position().byte(),
            )?
        {
            break;
        }
    }
    Ok(())
}

const FOREIGN: &str =
    "it cannot be resumed, because it comes from other cases, values, settings or another shard";

impl Progress {
    /// Reads up to `most` points of what was written for `path`. The first should be number `first`.
    ///
    /// # Errors
    /// If the format cannot be resumed, or the rows are another sweep's.
    pub fn of(path: &Path, shape: &Shape, first: usize, most: usize) -> Result<Self, FileError> {
        let read = || -> Result<Self, Failure> {
            let is_csv = extension(path) == "csv";
            if !is_csv && extension(path) != "jsonl" {
                return Err("only .csv and .jsonl results can be resumed".into());
            }
            let working = working_path(path);
            let was_killed = working.exists();
            let source = if was_killed { &working } else { path };
            let (mut progress, mut rows, mut failures) = (Self::default(), 0, (0, 0));
            let (Ok(file), stamp) =
                (source.metadata(), shape.sweep.as_ref().and_then(|sweep| sweep.stamp()))
            else {
                return Ok(progress);
            };
            each_row(source, is_csv, shape, |mark, end| {
                // A run that was killed may have been cut off anywhere in its last row.
                if mark.status == "partial"
                    || progress.points == most
                    || (was_killed && end == file.len())
                {
                    return Ok(false);
                }
                if Some(&*mark.sweep) != stamp || mark.point != first + progress.points {
                    return Err(FOREIGN.into());
                }
                rows += 1;
                failures.0 += usize::from(mark.status == "invalid");
                failures.1 += usize::from(mark.status != "invalid" && mark.status != "equilibrium");
                if rows % shape.mechanisms == 0 {
                    progress = Self {
                        points: rows / shape.mechanisms,
                        failures,
                        kept: Some((source.into(), end)),
                    };
                }
                Ok(true)
            })?;
            Ok(progress)
        };
        read().map_err(|problem| FileError::new(path, problem))
    }
}

//! Finds how far an earlier run of a sweep got.

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::Path,
};

use equibid_files::{FileError, extension};
use equibid_game::Status;
use equibid_study::Shape;
use serde::Deserialize;

use crate::{
    destination::{Kept, working_path},
    failure::Failure,
};

/// What a row says of its place.
#[derive(Deserialize)]
struct Mark {
    #[serde(default)]
    sweep: String,
    #[serde(default)]
    point: usize,
    status: String,
}

/// Takes a whole row and the offset of its end, and says whether to go on.
type Visit<'a> = &'a mut dyn FnMut(Mark, u64) -> Result<bool, Failure>;

/// The rows of an earlier run that can be kept.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    /// The number of points whose rows are complete.
    pub points: usize,
    /// The rows among them that are invalid.
    pub invalid: usize,
    /// The rows among them that are valid, but not proven.
    pub unproven: usize,
    pub(crate) kept: Option<Kept>,
    header: Vec<String>,
}

fn each_line(mut file: impl BufRead, visit: Visit) -> Result<(), Failure> {
    let mut line = Vec::new();
    let mut end = 0;
    while let (length @ 1.., Some(b'\n')) = (file.read_until(b'\n', &mut line)?, line.last()) {
        end += length as u64;
        if !visit(serde_json::from_slice(&line).map_err(|_| Failure::OtherSweep)?, end)? {
            break;
        }
        line.clear();
    }
    Ok(())
}

/// Returns the header.
fn each_row(file: impl BufRead, visit: Visit) -> Result<Vec<String>, Failure> {
    let text = |field: &[u8]| String::from_utf8_lossy(field).into_owned();
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(file);
    let header: Vec<_> = reader.byte_headers()?.iter().map(text).collect();
    let places =
        ["sweep", "point", "status"].map(|name| header.iter().position(|heading| heading == name));
    let mut row = csv::ByteRecord::new();
    while reader.read_byte_record(&mut row)? && row.len() == header.len() {
        let [Some(sweep), Some(point), Some(status)] = places.map(|at| Some(text(&row[at?])))
        else {
            return Err(Failure::OtherSweep);
        };
        let mark = Mark { sweep, point: point.parse().unwrap_or(0), status };
        if !visit(mark, reader.position().byte())? {
            break;
        }
    }
    Ok(header)
}

impl Progress {
    /// Reads up to `most` points of what was written for `path`. The first should be number
    /// `first`.
    ///
    /// # Errors
    /// If the format cannot be resumed, or the rows are another sweep's.
    pub fn of(path: &Path, shape: &Shape, first: usize, most: usize) -> Result<Self, FileError> {
        Self::read(path, shape, first, most).map_err(|failure| failure.of(path))
    }

    /// The header of the CSV rows that are kept, if there are any.
    pub(crate) fn header(&self) -> Option<&[String]> {
        self.kept.as_ref().map(|_| &self.header[..])
    }

    fn read(path: &Path, shape: &Shape, first: usize, most: usize) -> Result<Self, Failure> {
        let is_csv = extension(path) == "csv";
        if !is_csv && extension(path) != "jsonl" {
            return Err(Failure::NotResumable);
        }
        let working = working_path(path);
        let was_killed = working.exists();
        let source = if was_killed { &working } else { path };
        let Ok(length) = source.metadata().map(|file| file.len()) else {
            return Ok(Self::default());
        };
        let stamp = shape.sweep.as_ref().and_then(|sweep| sweep.stamp());
        let mut whole = Self::default();
        let mut so_far = Self::default();
        let mut rows = 0;
        let mut visit = |mark: Mark, end: u64| {
            // A run that was killed may have been cut off anywhere in its last row.
            if mark.status == "partial" || whole.points == most || (was_killed && end == length) {
                return Ok(false);
            }
            if Some(&*mark.sweep) != stamp || mark.point != first + whole.points {
                return Err(Failure::OtherSweep);
            }
            rows += 1;
            match Status::ALL.iter().find(|status| status.name() == mark.status) {
                Some(status) if status.is_proven() => {}
                Some(Status::Invalid) => so_far.invalid += 1,
                _ => so_far.unproven += 1,
            }
            if rows % shape.mechanisms == 0 {
                so_far.points += 1;
                whole = Self { kept: Some((source.into(), end)), ..so_far.clone() };
            }
            Ok(true)
        };
        let file = BufReader::new(File::open(source)?);
        let header = if is_csv {
            each_row(file, &mut visit)?
        } else {
            each_line(file, &mut visit).map(|()| Vec::new())?
        };
        Ok(Self { header, ..whole })
    }
}

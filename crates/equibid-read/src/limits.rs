//! The limits on a file. They are far above real use, and keep reading within 1 GB of memory.

use crate::error::{FormatError, ReadError};

const MB: u64 = 1 << 20;

/// The lines of a text file, and so its cases.
pub const LINES: u64 = 10_000_000;
/// One row of a CSV file, or one case in JSON.
pub const CASE_BYTES: u64 = 12 * MB;
/// A `.json` file, which is held whole.
pub const DOCUMENT_BYTES: u64 = 256 * MB;
/// The cases in a `.json` file.
pub const DOCUMENT_CASES: usize = 2_000_000;
/// An `.xls` file, or anything that comes through a pipe, which is held whole.
pub const HELD_BYTES: u64 = 64 * MB;
/// A zipped workbook, unpacked.
pub const UNPACKED_BYTES: u64 = 1024 * MB;
/// The parts of a zipped workbook that are held whole, unpacked: shared strings, styles and such.
pub const HELD_PART_BYTES: u64 = 48 * MB;
/// The memory for the cells of the sheets that are read: about 12 million numbers.
pub const CELL_BYTES: usize = 400 * MB as usize;
/// The area that the sheets of an `.xls` file span, all of which calamine allocates.
pub const XLS_AREA: usize = 10_000_000;

/// The error for something that is larger than `limit` bytes.
pub fn exceeded(what: &str, limit: u64) -> ReadError {
    FormatError::TooLarge { what: what.into(), megabytes: limit / MB }.into()
}

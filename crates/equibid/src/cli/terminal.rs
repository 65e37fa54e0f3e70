//! Exit statuses, and lines for the terminal.

use std::io::{self, Write};

/// The exit status when every case is an equilibrium.
pub const PROVEN: u8 = 0;
/// The exit status when some case is not.
pub const UNPROVEN: u8 = 1;
/// The exit status for a bad call, an unreadable file or an invalid case.
pub const BAD_INPUT: u8 = 2;
/// The exit status after Ctrl-C, by the shells' custom.
pub const INTERRUPTED: u8 = 130;

/// A user's text without the control characters that a terminal would obey.
pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control(), " ")
}

/// Prints a line to standard error, and does not mind if that is closed.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(line));
}

//! The command line. It is here, and not in the binary, so that the Python package can install it.

mod args;
mod batch;
mod console;
mod example;
mod export;
mod table;

use std::{ffi::OsString, io};

use clap::Parser;

use crate::Task;
use args::{Cli, Command};
use batch::Run;

/// The exit status when every case is an equilibrium.
const PROVEN: u8 = 0;
/// The exit status when some case is not.
const UNPROVEN: u8 = 1;
/// The exit status for a bad call, an unreadable file or an invalid case.
const BAD_INPUT: u8 = 2;
/// The exit status after Ctrl-C, by the shells' custom.
const INTERRUPTED: u8 = 130;

/// Runs the command line, whose first argument is the program's name. Returns the exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = match Cli::try_parse_from(arguments) {
        Ok(cli) => cli,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { BAD_INPUT } else { PROVEN };
        }
    };
    let outcome = match cli.command {
        Command::Solve(args) => Run::new(Task::Solve, &args.common, args.settings()).run(),
        Command::Check(args) => Run::new(Task::Check, &args, args.settings()).run(),
        Command::Compare(args) => Run::compare(&args).and_then(Run::run),
        Command::Sweep(args) => Run::sweep(&args).and_then(Run::run),
        Command::Export(args) => export::run(&args),
        Command::Example(args) => example::run(&args),
    };
    outcome.unwrap_or_else(|error| {
        if error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        {
            return PROVEN;
        }
        console::say(&format!("error: {error}"));
        BAD_INPUT
    })
}

//! The command line. It is here, and not in the binary, so that the Python package can install it.

mod args;
mod batch;
mod console;
mod example;
mod export;
mod plan;
mod table;

use std::{
    ffi::OsString,
    io::{self, Write},
};

use clap::{CommandFactory, Parser};

use args::{Cli, Command};
pub use example::find_example;
pub use plan::Plan;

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
    let outcome = match &cli.command {
        Command::Export(args) => export::run(args),
        Command::Example(args) => example::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "equibid", &mut script);
            io::stdout().write_all(&script).map(|()| PROVEN).map_err(Into::into)
        }
        command => Plan::new(command).and_then(|plan| batch::run(&plan)),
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

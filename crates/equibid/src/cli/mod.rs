//! The command line. It is here, and not in the binary, so that the Python package can install it.

mod args;
mod batch;

mod console;
mod example;
mod export;
mod hints;
mod import;
mod job;
mod messages;
mod presentation;
mod progress;
mod rerun;
mod resume;
mod signals;
mod table;
mod terminal;

use std::{
    ffi::OsString,
    io::{self, Write},
};

use clap::{ArgMatches, CommandFactory, FromArgMatches, parser::ValueSource};

use args::{Cli, Command};
pub use example::find_example;
use job::Job;
pub use job::plan_of;
use terminal::{BAD_INPUT, PROVEN, say};

/// The flags that the user typed after the command, by the names of their fields.
fn given(flags: &ArgMatches) -> Vec<String> {
    let Some((_, flags)) = flags.subcommand() else { return Vec::new() };
    let is_typed = |name: &String| flags.value_source(name) == Some(ValueSource::CommandLine);
    flags.ids().map(ToString::to_string).filter(is_typed).collect()
}

/// Runs the command line, whose first argument is the program's name. Returns the exit status.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let arguments = Vec::from_iter(arguments);
    let typed = job::as_typed(&arguments);
    let parsed = Cli::command().try_get_matches_from(arguments);
    let parsed = parsed.and_then(|flags| Ok((Cli::from_arg_matches(&flags)?, given(&flags))));
    let (cli, given) = match parsed {
        Ok(parsed) => parsed,
        Err(error) => {
            let _ = error.print();
            return if error.use_stderr() { BAD_INPUT } else { PROVEN };
        }
    };
    signals::survive_file_limits();
    let outcome = match &cli.command {
        Command::Export(args) => export::run(args),
        Command::Import(args) => import::run(args),
        Command::Rerun(args) => rerun::run(args, typed),
        Command::Example(args) => example::run(args),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "equibid", &mut script);
            io::stdout().write_all(&script).map(|()| PROVEN).map_err(Into::into)
        }
        command => Job::new(command).and_then(|mut job| {
            job.plan.given = given;
            job.plan.command = Some(typed);
            batch::run(job)
        }),
    };
    outcome.unwrap_or_else(|error| {
        if error.downcast_ref().map(io::Error::kind) == Some(io::ErrorKind::BrokenPipe) {
            return PROVEN;
        }
        say(&format!("error: {error}"));
        BAD_INPUT
    })
}

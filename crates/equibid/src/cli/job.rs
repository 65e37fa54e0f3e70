//! A command that works through a file of cases, with its arguments resolved.

use std::{ffi::OsString, path::PathBuf};

use anyhow::{Result, bail};
use clap::Parser;

use super::args::{Cli, Command, CommonFlags};
use crate::{Presentation, Settings, Sweep, Task, plan::Plan};

/// A plan, the file that it is for, and where its results go.
pub struct Job {
    pub plan: Plan,
    pub file: PathBuf,
    pub outputs: Vec<PathBuf>,
    pub presentation: Presentation,
    pub resume: bool,
    pub json: bool,
    pub quiet: bool,
}

impl Job {
    fn of(task: Task, args: &CommonFlags, settings: Settings) -> Self {
        let mut plan = Plan::new(task, settings);
        plan.options.cases.clone_from(&args.cases);
        plan.options.sheet.clone_from(&args.sheet);
        plan.options.spelling = super::hints::FLAGS;
        let outputs = args.output.clone();
        let presentation = args.presentation.presentation();
        Self {
            plan,
            file: args.file.clone(),
            outputs,
            presentation,
            resume: false,
            json: args.json,
            quiet: args.quiet,
        }
    }

    pub fn new(command: &Command) -> Result<Self> {
        Ok(match command {
            Command::Solve(args) => {
                let mut job = Self::of(Task::Solve, &args.search.common, args.search.settings());
                job.plan.settings.merge.clone_from(&args.merge);
                job
            }
            Command::Check(common) => Self::of(Task::Check, common, common.settings()),
            Command::Compare(args) => {
                let mut job = Self::of(Task::Compare, &args.search.common, args.search.settings());
                job.plan.settings.rtol = args.rtol;
                job.plan.options.recorded.clone_from(&args.against);
                job
            }
            Command::Sweep(args) => {
                let mut job = Self::of(Task::Solve, &args.search.common, args.search.settings());
                job.plan.sweep = Some(Sweep::new(args.vary.clone())?);
                job.plan.shard = args.shard.unwrap_or_default();
                Self { resume: args.resume, ..job }
            }
            _ => bail!("that command works through no cases"),
        })
    }
}

/// A command line as a shell would take it. The program's own path says nothing of the run, and nor
/// does the number of threads, so that the outputs are the same for any.
pub fn as_typed(arguments: &[OsString]) -> String {
    let mut line = String::from("equibid");
    let mut words = arguments.iter().skip(1).map(|word| word.to_string_lossy());
    while let Some(word) = words.next() {
        let is_plain = |sign: char| sign.is_alphanumeric() || "-_=+:,./@%".contains(sign);
        match &*word {
            "--threads" => drop(words.next()),
            _ if word.starts_with("--threads=") => {}
            _ if !word.is_empty() && word.chars().all(is_plain) => line += &format!(" {word}"),
            _ => line += &format!(" '{}'", word.replace('\'', r"'\''")),
        }
    }
    line
}

/// The plan of a command line without the program's name. Pickles of release 0.1 hold one.
pub fn plan_of(arguments: &[String]) -> Result<Plan> {
    let words = std::iter::once("equibid").chain(arguments.iter().map(String::as_str));
    Ok(Job::new(&Cli::try_parse_from(words)?.command)?.plan)
}

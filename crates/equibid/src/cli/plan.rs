//! A command that works through a file of cases, with its arguments resolved.

use std::{ops::Range, path::PathBuf};

use anyhow::{Result, anyhow, bail, ensure};
use clap::Parser;
use equibid_read::Source;
use equibid_study::Shape;

use super::args::{Cli, Command};
use crate::{Entry, ReadOptions, Settings, Shard, Sweep, Task};

/// What to do, on what, and where the results go.
pub struct Plan {
    /// What is asked of each case.
    pub task: Task,
    /// How it is done.
    pub settings: Settings,
    /// The file of cases.
    pub file: PathBuf,
    /// How it is read.
    pub options: ReadOptions,
    /// The grid, for a sweep.
    pub sweep: Option<Sweep>,
    pub(super) shard: Shard,
    pub(super) resume: bool,
    pub(super) outputs: Vec<PathBuf>,
    pub(super) json: bool,
}

/// The cases of a plan, ready to be taken.
pub struct Work {
    /// The file.
    pub source: Source,
    pub(super) shape: Shape,
    /// The points of a sweep that are still to do.
    pub(super) points: Range<usize>,
}

impl Plan {
    pub(super) fn new(command: &Command) -> Result<Self> {
        let (task, args, settings) = match command {
            Command::Solve(search) => (Task::Solve, &search.common, search.settings()),
            Command::Check(common) => (Task::Check, common, common.settings()),
            Command::Compare(args) => (Task::Compare, &args.search.common, args.search.settings()),
            Command::Sweep(args) => (Task::Solve, &args.search.common, args.search.settings()),
            _ => bail!("that command works through no cases"),
        };
        let (file, options, outputs) =
            (args.file.clone(), args.read_options(), args.output.clone());
        let mut plan = Self {
            task,
            settings,
            file,
            options,
            sweep: None,
            shard: Shard::default(),
            resume: false,
            outputs,
            json: args.json,
        };
        match command {
            Command::Compare(args) => {
                ensure!(
                    plan.settings.mechanisms.len() <= 1,
                    "OUT_WNN holds the results of one mechanism, so compare takes one"
                );
                plan.settings.rtol = args.rtol;
                plan.options.recorded = Some(args.against.as_ref().unwrap_or(&plan.file).clone());
            }
            Command::Sweep(args) => {
                (plan.sweep, plan.shard, plan.resume) = (
                    Some(Sweep::new(args.vary.clone())?),
                    args.shard.unwrap_or_default(),
                    args.resume,
                )
            }
            _ => {}
        }
        plan.settings.validate()?;
        Ok(plan)
    }

    /// The plan of a command line without the program's name. The Python package passes its
    /// options this way, and so has the same checks and messages.
    pub fn parse(arguments: &[String]) -> Result<Self> {
        let cli = Cli::try_parse_from(
            std::iter::once("equibid").chain(arguments.iter().map(String::as_str)),
        );
        let first_line = |error: clap::Error| {
            anyhow!(
                "{}",
                error
                    .to_string()
                    .split("\n\n")
                    .next()
                    .unwrap_or_default()
                    .trim_start_matches("error: ")
            )
        };
        Self::new(&cli.map_err(first_line)?.command)
    }

    /// Opens the file, or takes `text` in its place.
    pub fn open(&self, text: Option<&[u8]>) -> Result<Work> {
        let source = match text {
            Some(text) => Source::from_text(text, &self.file.to_string_lossy(), &self.options)?,
            None => Source::open(&self.file, &self.options)?,
        };
        let (mut shape, mut points) = (source.shape(), 0..0);
        (shape.checks, shape.compares) = (self.task == Task::Check, self.task == Task::Compare);
        (shape.mechanisms, shape.starts) =
            (self.settings.mechanisms.len().max(1), self.settings.starts > 0);
        if let Some(mut sweep) = self.sweep.clone() {
            sweep.stamp_with(source.entries(), &self.settings);
            points = sweep.range(shape.cases, self.shard);
            (shape.firms, shape.cases) =
                (sweep.most_firms(shape.firms, shape.scenarios)?, points.len());
            shape.sweep = Some(sweep);
        }
        Ok(Work { source, shape, points })
    }
}

impl Work {
    /// The cases, or the points of the sweep.
    pub fn entries(&self) -> Box<dyn Iterator<Item = Entry> + Send + '_> {
        match &self.shape.sweep {
            Some(sweep) => Box::new(sweep.entries_in(self.source.entries(), self.points.clone())),
            None => Box::new(self.source.entries()),
        }
    }
}

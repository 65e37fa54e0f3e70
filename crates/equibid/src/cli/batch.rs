//! The commands that work through a file of cases.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, atomic::Ordering},
};

use anyhow::{Result, ensure};
use equibid_files::{Output, Progress, Shape, Source};
use equibid_study::Batch;

use super::{
    INTERRUPTED,
    args::{self, Common, Compare},
    console::{Console, say},
};
use crate::{Ending, Entry, ReadOptions, Settings, Shard, Sweep, Task};

/// The first Ctrl-C ends the work, so that what is finished can be written. The second ends all.
fn stop_on_interrupt(settings: &Settings) {
    let stop = Arc::clone(&settings.stop);
    // If a handler is already set, as under Python, that one stays in charge.
    let _ = ctrlc::set_handler(move || {
        if stop.swap(true, Ordering::Relaxed) {
            std::process::exit(INTERRUPTED.into());
        }
    });
}

/// What each output holds already, cut to the one that holds least.
fn progress(outputs: &[PathBuf], shape: &Shape, first: usize) -> Result<Vec<Progress>> {
    let read = |most| {
        outputs
            .iter()
            .map(|path| Progress::of(path, shape, first, most))
            .collect::<Result<Vec<_>, _>>()
    };
    let each = read(usize::MAX)?;
    let least = each.iter().map(|progress| progress.points).min().unwrap_or(0);
    ensure!(
        each.iter().all(|progress| progress.points <= shape.cases),
        "the output has more rows than this run would write, so it is another shard's"
    );
    say(&format!("Resuming after {least} of {} points.", shape.cases));
    Ok(if each.iter().all(|progress| progress.points == least) { each } else { read(least)? })
}

/// A command, with its arguments resolved.
pub struct Run<'a> {
    task: Task,
    args: &'a Common,
    settings: Settings,
    options: ReadOptions,
    /// The grid, its share for this run, and whether to resume.
    sweep: Option<(Sweep, Shard, bool)>,
}

impl<'a> Run<'a> {
    pub fn new(task: Task, args: &'a Common, settings: Settings) -> Self {
        Self { task, args, settings, options: args.read_options(), sweep: None }
    }

    pub fn compare(args: &'a Compare) -> Result<Self> {
        let mut run = Self::new(Task::Compare, &args.search.common, args.search.settings());
        ensure!(
            run.settings.mechanisms.len() <= 1,
            "OUT_WNN holds the results of one mechanism, so compare takes one"
        );
        run.settings.rtol = args.rtol;
        run.options.recorded = Some(args.against.as_ref().unwrap_or(&run.args.file).clone());
        Ok(run)
    }

    pub fn sweep(args: &'a args::Sweep) -> Result<Self> {
        let sweep =
            Some((Sweep::new(args.vary.clone())?, args.shard.unwrap_or_default(), args.resume));
        Ok(Self { sweep, ..Self::new(Task::Solve, &args.search.common, args.search.settings()) })
    }

    pub fn run(self) -> Result<u8> {
        let Self { task, args, settings, options, sweep } = self;
        settings.validate()?;
        let source = Source::open(&args.file, &options)?;
        source.warnings().iter().for_each(|warning| say(&format!("warning: {warning}")));
        let mut shape = source.shape();
        (shape.checks, shape.compares) = (task == Task::Check, task == Task::Compare);
        (shape.mechanisms, shape.starts) = (settings.mechanisms.len().max(1), settings.starts > 0);

        let mut earlier = Vec::new();
        let entries: Box<dyn Iterator<Item = Entry> + Send> = match sweep {
            None => Box::new(source.entries()),
            Some((mut sweep, shard, resume)) => {
                sweep.stamp_with(source.entries(), &settings);
                let mut range = sweep.range(shape.cases, shard);
                (shape.firms, shape.cases) =
                    (sweep.most_firms(shape.firms, shape.scenarios)?, range.len());
                shape.sweep = Some(sweep.clone());
                if resume {
                    earlier = progress(&args.output, &shape, range.start + 1)?;
                    range.start += earlier.first().map_or(0, |earlier| earlier.points);
                }
                Box::new(sweep.entries_in(source.entries(), range))
            }
        };

        stop_on_interrupt(&settings);
        let inputs: Vec<&Path> =
            std::iter::once(&*args.file).chain(options.recorded.as_deref()).collect();
        let outputs = args
            .output
            .iter()
            .enumerate()
            .map(|(at, path)| Output::create(path, &inputs, &shape, earlier.get(at)));
        let mut outputs = outputs.collect::<Result<Vec<_>, _>>()?;
        let mut console = Console::new(args, &shape, earlier.first());
        let ending = Batch { task, settings: &settings, without_gaps: shape.sweep.is_some() }.run(
            entries,
            |record| {
                outputs.iter_mut().try_for_each(|output| output.write(&record))?;
                console.show(&record)
            },
        )?;
        // One file that fails must not cost the user the others.
        let finished: Vec<_> = outputs.into_iter().map(|output| output.finish(ending)).collect();
        let status = console.finish(ending)?;
        for (finished, path) in finished.into_iter().zip(&args.output) {
            finished?;
            say(&format!(
                "Wrote {}{}.",
                path.display(),
                if ending == Ending::Complete { "" } else { ", marked as partial" }
            ));
        }
        Ok(status)
    }
}

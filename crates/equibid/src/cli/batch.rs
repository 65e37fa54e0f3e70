//! The commands that work through a file of cases.

use std::{
    path::Path,
    sync::{Arc, atomic::Ordering},
};

use anyhow::{Result, ensure};
use equibid_files::{Output, Source};
use equibid_study::Batch;

use super::{
    INTERRUPTED,
    args::{Common, Compare},
    console::{Console, say},
};
use crate::{Ending, ReadOptions, Settings, Task};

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

/// A command, with its arguments resolved.
pub struct Run<'a> {
    task: Task,
    args: &'a Common,
    settings: Settings,
    options: ReadOptions,
}

impl<'a> Run<'a> {
    pub fn new(task: Task, args: &'a Common, settings: Settings) -> Self {
        Self { task, args, settings, options: args.read_options() }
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

    pub fn run(self) -> Result<u8> {
        let Self { task, args, settings, options } = self;
        settings.validate()?;
        let source = Source::open(&args.file, &options)?;
        source.warnings().iter().for_each(|warning| say(&format!("warning: {warning}")));
        let mut shape = source.shape();
        (shape.checks, shape.compares) = (task == Task::Check, task == Task::Compare);
        (shape.mechanisms, shape.starts) = (settings.mechanisms.len().max(1), settings.starts > 0);

        stop_on_interrupt(&settings);
        let inputs: Vec<&Path> =
            std::iter::once(&*args.file).chain(options.recorded.as_deref()).collect();
        let outputs = args.output.iter().map(|path| Output::create(path, &inputs, &shape));
        let mut outputs = outputs.collect::<Result<Vec<_>, _>>()?;
        let mut console = Console::new(args, &shape);
        let ending = Batch { task, settings: &settings, without_gaps: false }.run(
            source.entries(),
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

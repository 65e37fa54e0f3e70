//! The commands that work through a file of cases.

use std::sync::{Arc, atomic::Ordering};

use anyhow::Result;
use equibid_files::{Output, Source};
use equibid_study::Batch;

use super::{
    INTERRUPTED,
    args::Common,
    console::{Console, say},
};
use crate::{Ending, Settings, Task};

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

pub fn run(task: Task, args: &Common, settings: Settings) -> Result<u8> {
    settings.validate()?;
    let source = Source::open(&args.file, &args.read_options())?;
    source.warnings().iter().for_each(|warning| say(&format!("warning: {warning}")));
    let mut shape = source.shape();
    (shape.mechanisms, shape.checks) = (settings.mechanisms.len().max(1), task == Task::Check);
    shape.starts = settings.starts > 0;

    stop_on_interrupt(&settings);
    let create = |path: &std::path::PathBuf| Output::create(path, &[&args.file], &shape);
    let mut outputs = args.output.iter().map(create).collect::<Result<Vec<_>, _>>()?;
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

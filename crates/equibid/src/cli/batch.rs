//! Carries out a plan, with its results going to the screen and to files.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, atomic::Ordering},
};

use anyhow::{Result, ensure};
use equibid_read::Input;
use equibid_study::Shape;
use equibid_write::{Output, Progress};

use super::{
    console::Console,
    job::Job,
    terminal::{INTERRUPTED, say},
};
use crate::{Ending, Settings};

/// The first Ctrl-C ends the work, so that what is finished can be written. The second ends all.
fn stop_on_interrupt(settings: &Settings) {
    let stop = Arc::clone(&settings.stop);
    // Where no handler can be set, Ctrl-C just ends the process, and no output is touched.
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

pub fn run(job: &Job) -> Result<u8> {
    let plan = &job.plan;
    let mut work = plan.open(Input::File(job.file.clone()))?;
    work.source.warnings().iter().for_each(|warning| say(&format!("warning: {warning}")));
    let earlier = if job.resume {
        progress(&job.outputs, &work.shape, work.points.start + 1)?
    } else {
        Vec::new()
    };
    work.points.start += earlier.first().map_or(0, |earlier| earlier.points);

    stop_on_interrupt(&plan.settings);
    let inputs: Vec<&Path> =
        std::iter::once(&*job.file).chain(plan.options.recorded.as_deref()).collect();
    let outputs = job
        .outputs
        .iter()
        .enumerate()
        .map(|(at, path)| Output::resumable(path, &inputs, &work.shape, earlier.get(at)));
    let mut outputs = outputs.collect::<Result<Vec<_>, _>>()?;
    let mut console = Console::new(job, &work.shape, earlier.first());
    let ending = plan.run(work.entries(), |record| {
        outputs.iter_mut().try_for_each(|output| output.write(&record))?;
        console.show(&record)
    })?;
    // One file that fails must not cost the user the others.
    let finished: Vec<_> = outputs.into_iter().map(|output| output.finish(ending)).collect();
    let status = console.finish(ending)?;
    for (finished, path) in finished.into_iter().zip(&job.outputs) {
        finished?;
        say(&format!(
            "Wrote {}{}.",
            path.display(),
            if ending == Ending::Complete { "" } else { ", marked as partial" }
        ));
    }
    Ok(status)
}

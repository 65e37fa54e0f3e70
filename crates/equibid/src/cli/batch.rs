//! Carries out a plan, with its results going to the screen and to files.

use std::{
    io::{self, IsTerminal},
    path::{Path, PathBuf},
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use anyhow::{Context, Result, bail};
use equibid_files::extension;
use equibid_read::Input;
use equibid_study::Refiner;
use equibid_write::{Failure, Output};

use super::{
    console::Console,
    hints::FLAGS,
    job::Job,
    resume::{Earlier, as_begun},
    signals::{stop_on_signals, watched},
    terminal::{BAD_INPUT, say},
};
use crate::{Ending, FileError, Record};

/// The outputs of a run, each with its error once it has failed.
struct Outputs(Vec<Result<Output, FileError>>);

impl Outputs {
    /// One file that fails must not cost the user the others. The run ends when all have.
    fn write(&mut self, record: &Record) -> Result<()> {
        for slot in &mut self.0 {
            if let Ok(Err(error)) = slot.as_mut().map(|output| output.write(record)) {
                *slot = Err(error);
            }
        }
        if let [others @ .., Err(last)] = &self.0[..]
            && others.iter().all(Result::is_err)
        {
            others
                .iter()
                .flat_map(|output| output.as_ref().err())
                .for_each(|error| say(&format!("error: {error}")));
            bail!("{last}");
        }
        Ok(())
    }
}

/// Why an output cannot be opened, with the flag that helps if there is one.
fn with_advice(failure: Failure, path: &Path) -> FileError {
    match failure {
        Failure::UnfinishedRun(_) => {
            FileError::new(path, format!("{failure}; carry on with --resume, or delete it"))
        }
        _ => failure.of(path),
    }
}

pub fn run(mut job: Job) -> Result<u8> {
    // The bar draws only on a terminal, and never among lines of JSON.
    let has_bar =
        !job.quiet && io::stderr().is_terminal() && !(job.json && io::stdout().is_terminal());
    job.plan.settings.pulse = has_bar.then(Default::default);
    let mut work = job.plan.open(Input::File(job.file.clone()))?;
    let note = |line: &str| {
        if !job.quiet {
            say(line)
        }
    };
    if job.resume {
        let had_no_mixed = job.plan.settings.no_mixed;
        work = as_begun(&mut job.plan, work, &job.outputs)?;
        if job.plan.settings.no_mixed != had_no_mixed {
            note("This sweep began without a search for mixes, so it goes on as with --no-mixed.");
        }
    }
    let plan = &job.plan;
    let flag = |option: &str| format!("--{}", option.replace('_', "-"));
    let mut idle = plan.idle_options(&work, flag);
    let extensions: Vec<_> = job.outputs.iter().map(|path| extension(path)).collect();
    idle.extend(job.presentation.warnings(&work.shape, &extensions, flag));
    for warning in idle.iter().chain(&work.source.warnings()) {
        note(&format!("warning: {warning}"));
    }
    let earlier = job.resume.then(|| Earlier::find(plan, &work, &job.outputs)).transpose()?;
    let progress = earlier.as_ref().and_then(|earlier| earlier.progress.first());
    if let Some(progress) = progress {
        note(&format!("Resuming after {} of {} points.", progress.points, work.shape.cases));
    }
    let mut console = Console::new(&job, &work.shape, progress);
    let mut refiner = Refiner::new(&plan.settings);
    // Lines of JSON have no conclusion. Nothing is written yet, so a signal here loses nothing.
    if let Some(earlier) = earlier.as_ref().filter(|_| !job.json) {
        earlier.replay(&mut console, &mut refiner)?;
    }
    let earlier = earlier.map(|earlier| earlier.progress).unwrap_or_default();
    work.points.start += earlier.first().map_or(0, |earlier| earlier.points);

    stop_on_signals(&plan.settings.stop);
    let inputs: Vec<&Path> =
        std::iter::once(&*job.file).chain(plan.options.recorded.as_deref()).collect();
    let outputs = job.outputs.iter().enumerate().map(|(at, path)| {
        Output::resumable(path, &inputs, &work.shape, FLAGS, &job.presentation, earlier.get(at))
            .map(Ok)
            .map_err(|failure| with_advice(failure, path))
    });
    let outputs = Outputs(outputs.collect::<Result<_, _>>()?);
    let open = Mutex::new(Some((outputs, console)));
    let open = || open.lock().unwrap_or_else(PoisonError::into_inner);
    let (taken, written) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let entries = work.entries().inspect(|_| _ = taken.fetch_add(work.shape.mechanisms, Relaxed));
    let mut written_before = None;
    // Work that does not heed a signal is left behind, unless finished results may wait behind it.
    // A sweep would drop those anyway.
    let overdue = || {
        let mut open = open();
        let (taken, written) = (taken.load(Relaxed), written.load(Relaxed));
        let is_stuck = written_before.replace(written) == Some(written) && taken > written;
        let loses_nothing = plan.sweep.is_some() || taken == written + work.shape.mechanisms;
        if let Some((outputs, console)) = open.take_if(|_| is_stuck && loses_nothing) {
            let status = finish(outputs, console, &job.outputs, Ending::Interrupted);
            let status = status.inspect_err(|error| say(&format!("error: {error}")));
            std::process::exit(status.unwrap_or(BAD_INPUT).into());
        }
    };
    let ending = watched(&plan.settings.stop, overdue, || {
        plan.run_after(refiner, entries, |record| {
            open().iter_mut().try_for_each(|(outputs, console)| {
                written.fetch_add(1, Relaxed);
                outputs.write(&record)?;
                console.show(&record)
            })
        })
    })?;
    let (outputs, console) = open().take().context("the outputs were closed too early")?;
    finish(outputs, console, &job.outputs, ending)
}

/// Completes the files at `paths` and the screen, and returns the exit status.
fn finish(outputs: Outputs, mut console: Console, paths: &[PathBuf], ending: Ending) -> Result<u8> {
    let warnings: Vec<_> = outputs.0.iter().flatten().filter_map(Output::warning).collect();
    let finished: Vec<_> = outputs.0.into_iter().map(|output| output?.finish(ending)).collect();
    console.close_table()?;
    warnings.iter().for_each(|warning| console.note(&format!("warning: {warning}")));
    let mut has_failed = false;
    let mark = if ending == Ending::Complete { "" } else { ", marked as partial" };
    for (finished, path) in finished.into_iter().zip(paths) {
        match finished {
            Ok(()) => console.note(&format!("Wrote {}{mark}.", path.display())),
            Err(error) => {
                say(&format!("error: {error}"));
                has_failed = true;
            }
        }
    }
    let status = console.conclude(ending)?;
    Ok(if has_failed { BAD_INPUT } else { status })
}

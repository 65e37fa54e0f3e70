//! The command `rerun`.

use std::{
    io::{self, IsTerminal, Write},
    path::PathBuf,
};

use anyhow::Result;
use clap::Args;
use equibid_files::extension;
use equibid_write::Output;
use indicatif::ProgressBar;

use super::{
    hints::FLAGS,
    presentation::PresentationFlags,
    progress,
    signals::stop_on_signals,
    terminal::{INTERRUPTED, PROVEN, UNPROVEN, printable, say},
};
use crate::{Ending, Repetition};

/// The screen lists so many differences.
const SHOWN: usize = 50;

#[derive(Args)]
pub struct RerunFlags {
    /// A workbook of results, as -o RESULTS.xlsx writes it
    #[arg(value_name = "RESULTS.xlsx")]
    file: PathBuf,
    /// Write the new results too, in any format of results. May be repeated
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// How many threads [default: one a core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print only errors, the differences and the conclusion
    #[arg(long)]
    quiet: bool,
    #[command(flatten)]
    presentation: PresentationFlags,
}

/// `command` is the command line, for the outputs to record.
pub fn run(args: &RerunFlags, command: String) -> Result<u8> {
    let mut repetition = Repetition::open(&args.file)?;
    let Repetition { plan, work, .. } = &mut repetition;
    plan.options.spelling = FLAGS;
    plan.settings.threads = args.threads;
    plan.settings.paths = !args.output.is_empty();
    plan.settings.pulse = (io::stderr().is_terminal() && !args.quiet).then(Default::default);
    work.shape.command = Some(command);
    let bar = plan.settings.pulse.clone().map(|own| progress::bar(0, work.shape.records(), own));
    let bar = bar.unwrap_or_else(ProgressBar::hidden);
    let presentation = args.presentation.presentation();
    let extensions: Vec<_> = args.output.iter().map(|path| extension(path)).collect();
    let mut warnings = presentation.warnings(&work.shape, &extensions, |name| format!("--{name}"));
    let create =
        |path: &PathBuf| Output::create(path, &[&args.file], &work.shape, FLAGS, &presentation);
    let mut outputs = args.output.iter().map(create).collect::<Result<Vec<_>, _>>()?;
    stop_on_signals(&plan.settings.stop);
    let answer = repetition.run(|record| {
        bar.inc(1);
        Ok(outputs.iter_mut().try_for_each(|output| output.write(record))?)
    });
    bar.finish_and_clear();
    let answer = answer?;
    let ending = if answer.is_some() { Ending::Complete } else { Ending::Interrupted };
    warnings.extend(outputs.iter().filter_map(Output::warning));
    outputs.into_iter().try_for_each(|output| output.finish(ending))?;
    let Some(answer) = answer else {
        say("Interrupted, so nothing was compared.");
        return Ok(INTERRUPTED);
    };
    warnings.extend(answer.warnings.iter().cloned());
    warnings.iter().filter(|_| !args.quiet).for_each(|own| say(&format!("warning: {own}")));
    let mut lines: Vec<_> =
        answer.differences.iter().take(SHOWN).map(|own| printable(own)).collect();
    lines.extend(
        (answer.differing > SHOWN).then(|| format!("… and {} more.", answer.differing - SHOWN)),
    );
    lines.push(answer.conclusion());
    // The exit status is the answer, even if nobody reads the rest.
    match writeln!(io::stdout(), "{}", lines.join("\n")) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(if answer.is_same() { PROVEN } else { UNPROVEN }),
    }
}

//! What a run shows: results on standard output; progress and warnings on standard error.

use std::{
    collections::BTreeMap,
    io::{self, BufWriter, Stdout, Write},
};

use anyhow::Result;
use equibid_study::{Ranking, Shape};
use equibid_write::Progress;
use indicatif::ProgressBar;

use super::{
    job::Job,
    progress,
    table::Table,
    terminal::{BAD_INPUT, INTERRUPTED, PROVEN, UNPROVEN, say},
};
use crate::{Ending, Record, Status, to_json};

/// When results go to a file, the screen shows this many of them.
const ROWS_BESIDE_A_FILE: usize = 100;
/// The screen shows this many warnings and this many errors. The results hold them all.
const MESSAGES: usize = 60;

/// Lines for standard error, up to a limit.
#[derive(Default)]
struct Messages {
    kept: Vec<String>,
    dropped: usize,
}

impl Messages {
    fn add(&mut self, line: impl FnOnce() -> String) {
        if self.kept.len() < MESSAGES {
            self.kept.push(line());
        } else {
            self.dropped += 1;
        }
    }

    fn print(&self, kind: &str) {
        self.kept.iter().for_each(|line| say(&format!("{kind}: {line}")));
        if self.dropped > 0 {
            say(&format!(
                "{} more {kind}s are in the results that -o or --json gives.",
                self.dropped
            ));
        }
    }
}

pub struct Console {
    /// Absent once the reader has gone.
    out: Option<BufWriter<Stdout>>,
    /// Absent with `--json`.
    table: Option<Table>,
    has_files: bool,
    progress: ProgressBar,
    seen: usize,
    tally: BTreeMap<&'static str, usize>,
    status: u8,
    ranking: Ranking,
    /// The solvers in use, and the cases that were cross-checked and that the engines differ on.
    solver: Option<&'static str>,
    cross_checks: (usize, usize),
    warnings: Messages,
    errors: Messages,
}

impl Console {
    pub fn new(job: &Job, shape: &Shape, earlier: Option<&Progress>) -> Self {
        let done = earlier.map_or(0, |earlier| earlier.points * shape.mechanisms);
        let progress = match job.plan.settings.pulse.clone() {
            Some(pulse) => progress::bar(done, shape.records(), pulse),
            None => ProgressBar::hidden(),
        };
        Self {
            out: Some(BufWriter::with_capacity(1 << 16, io::stdout())),
            table: (!job.json).then(|| Table::new(shape)),
            has_files: !job.outputs.is_empty(),
            progress,
            seen: 0,
            tally: BTreeMap::new(),
            status: match earlier.map(|earlier| (earlier.invalid, earlier.unproven)) {
                Some((1.., _)) => BAD_INPUT,
                Some((_, 1..)) => UNPROVEN,
                _ => PROVEN,
            },
            ranking: Ranking::default(),
            solver: None,
            cross_checks: (0, 0),
            warnings: Messages::default(),
            errors: Messages::default(),
        }
    }

    /// A closed pipe or a full disk ends the run, unless there are files to finish.
    fn print(&mut self, text: &str, flush: bool) -> io::Result<()> {
        let Some(out) = &mut self.out else { return Ok(()) };
        match out.write_all(text.as_bytes()).and_then(|()| if flush { out.flush() } else { Ok(()) })
        {
            Err(error) if self.has_files => {
                if error.kind() != io::ErrorKind::BrokenPipe {
                    say(&format!("error: standard output: {error}"));
                    self.status = BAD_INPUT;
                }
                self.out = None;
            }
            other => other?,
        }
        Ok(())
    }

    pub fn show(&mut self, record: &Record) -> Result<()> {
        self.seen += 1;
        self.progress.inc(1);
        let (name, stands) = match record.verdict() {
            Some(verdict) => (verdict.name(), verdict.stands()),
            None => (record.status().name(), record.status() == Status::Equilibrium),
        };
        *self.tally.entry(name).or_default() += 1;
        self.status = self.status.max(if record.result.is_err() {
            BAD_INPUT
        } else if stands {
            PROVEN
        } else {
            UNPROVEN
        });
        self.ranking.add(record);
        self.solver = record.engine.solver();
        if let Some(check) =
            record.result.as_ref().ok().and_then(|solved| solved.cross_check.as_ref())
        {
            self.cross_checks.0 += 1;
            self.cross_checks.1 += usize::from(!check.disagreements.is_empty());
        }
        let about = |sentence: &str| format!("{}: {sentence}", record.title());
        record.warnings().iter().for_each(|warning| self.warnings.add(|| about(warning)));
        if let Err(error) = &record.result {
            self.errors.add(|| about(error));
        }
        match &mut self.table {
            None => self.print(&(to_json(record) + "\n"), false)?,
            Some(_) if self.has_files && self.seen > ROWS_BESIDE_A_FILE => {}
            Some(table) => {
                if let Some(page) = table.add(record) {
                    self.progress.clone().suspend(|| self.print(&page, true))?;
                }
            }
        }
        Ok(())
    }

    /// Prints what is left, and returns the exit status.
    pub fn finish(mut self, ending: Ending) -> Result<u8> {
        self.progress.finish_and_clear();
        let mut rest = String::new();
        if let Some(table) = &mut self.table {
            rest = table.page();
            if self.has_files && self.seen > ROWS_BESIDE_A_FILE {
                rest += &format!("… and {} more in the output.\n", self.seen - ROWS_BESIDE_A_FILE);
            }
            let counts: Vec<_> =
                self.tally.iter().map(|(name, count)| format!("{count} {name}")).collect();
            rest += &format!(
                "\n{} {}: {}.\n",
                self.seen,
                if self.seen == 1 { "result" } else { "results" },
                counts.join(", ")
            );
            rest.extend(self.ranking.sentences().into_iter().map(|sentence| sentence + "\n"));
            rest.extend(
                self.solver
                    .map(|solver| format!("Best responses by the big-M engine, on {solver}.\n")),
            );
            if let (checked @ 1.., differing) = self.cross_checks {
                rest +=
                    &format!("Cross-check: the engines disagree on {differing} of {checked}.\n");
            }
        }
        self.print(&rest, true)?;
        self.warnings.print("warning");
        self.errors.print("error");
        if ending != Ending::Complete {
            say(&format!("Interrupted after {} results. They are partial.", self.seen));
            return Ok(INTERRUPTED);
        }
        Ok(self.status)
    }
}

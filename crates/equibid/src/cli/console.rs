//! What a run shows: results on standard output; progress and warnings on standard error.

use std::{
    collections::BTreeMap,
    io::{self, BufWriter, Stdout, Write},
};

use anyhow::Result;
use equibid_game::Notice;
use equibid_report::Conclusion;
use equibid_study::{
    Remark, Shape, Summary,
    words::{counted, counts, status_label},
};
use equibid_write::{Progress, write_json_line};
use indicatif::ProgressBar;

use super::{
    hints::FLAGS,
    job::Job,
    messages::{Messages, READ, kind_of},
    progress,
    table::ScreenTable,
    terminal::{BAD_INPUT, INTERRUPTED, PROVEN, UNPROVEN, printable, say},
};
use crate::{Ending, Record, Solution, Status, wording::ENGINES_DISAGREE};

/// When results go to a file, the screen shows this many lines of their table.
const LINES_BESIDE_A_FILE: usize = 8;

/// What the warnings of one kind share.
fn kind(remark: &Remark, sentence: &str) -> String {
    match remark {
        Remark::Search(notice) => notice.kind().into(),
        Remark::Read(_) => format!("{READ}{}", kind_of(sentence)),
        _ => kind_of(sentence),
    }
}

pub struct Console {
    /// Absent once the reader has gone.
    out: Option<BufWriter<Stdout>>,
    /// Absent with `--json`.
    table: Option<ScreenTable>,
    has_files: bool,
    /// Whether the table and the warnings are left out.
    is_quiet: bool,
    progress: ProgressBar,
    /// The results that an earlier run has left.
    kept: usize,
    /// This run's results so far, and those of them that are in the table.
    seen: usize,
    shown: usize,
    counts: BTreeMap<&'static str, usize>,
    status: u8,
    conclusion: Conclusion,
    /// The solvers in use, and the cases that were cross-checked and that the engines differ on.
    solver: Option<&'static str>,
    cross_checks: (usize, usize),
    is_cross_checked: bool,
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
            table: (!job.json).then(|| ScreenTable::new(shape, job.outputs.is_empty())),
            has_files: !job.outputs.is_empty(),
            is_quiet: job.quiet,
            progress,
            kept: done,
            seen: 0,
            shown: 0,
            counts: BTreeMap::new(),
            status: match earlier.map(|earlier| (earlier.invalid, earlier.unproven)) {
                Some((1.., _)) => BAD_INPUT,
                Some((_, 1..)) => UNPROVEN,
                _ => PROVEN,
            },
            conclusion: Conclusion::new(shape),
            solver: job.plan.settings.engine.solver(),
            is_cross_checked: job.plan.settings.cross_check,
            cross_checks: (0, 0),
            warnings: Messages::warnings(job.json || !job.outputs.is_empty()),
            errors: Messages::errors(!job.outputs.is_empty()),
        }
    }

    /// Shows text at once.
    fn print(&mut self, text: &str) -> io::Result<()> {
        self.write(|out| out.write_all(text.as_bytes()).and_then(|()| out.flush()))
    }

    /// A closed pipe or a full disk ends the run, unless there are files to finish.
    fn write(
        &mut self,
        write: impl FnOnce(&mut BufWriter<Stdout>) -> io::Result<()>,
    ) -> io::Result<()> {
        let Some(out) = &mut self.out else { return Ok(()) };
        match write(out) {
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

    /// Counts a result under a name, and says whether the engines disagree on it.
    fn count(&mut self, name: &'static str, status: Status, is_disputed: bool) {
        *self.counts.entry(name).or_default() += 1;
        if self.is_cross_checked && status != Status::Invalid {
            self.cross_checks.0 += 1;
            self.cross_checks.1 += usize::from(is_disputed);
        }
    }

    /// Counts a result that an earlier run has left, with its warnings.
    pub fn count_kept(&mut self, summary: &Summary, warnings: &str) {
        let status = summary.figures.status;
        let name = status_label(status, summary.figures.is_approximate);
        self.count(name, status, warnings.contains(ENGINES_DISAGREE));
        self.conclusion.add_summary(summary);
    }

    /// Prints a line that is no error to standard error, unless the run is quiet.
    pub fn note(&self, line: &str) {
        if !self.is_quiet {
            say(line);
        }
    }

    pub fn show(&mut self, record: &Record) -> Result<()> {
        self.seen += 1;
        self.progress.inc(1);
        let (name, stands) = match record.verdict() {
            Some(verdict) => (verdict.name(), verdict.stands()),
            None => {
                let is_approximate = record.solution().is_some_and(Solution::is_approximate);
                (status_label(record.status(), is_approximate), record.status().is_proven())
            }
        };
        let is_disputed = record.warnings().iter().any(|own| own.starts_with(ENGINES_DISAGREE));
        self.count(name, record.status(), is_disputed);
        self.status = self.status.max(if record.result.is_err() {
            BAD_INPUT
        } else if stands {
            PROVEN
        } else {
            UNPROVEN
        });
        self.conclusion.add(record);

        let about = |sentence: &str| format!("{}: {sentence}", record.title());
        match &record.result {
            Ok(solved) => {
                for (remark, warning) in solved.remarks.iter().zip(record.warnings()) {
                    if !matches!(remark, Remark::Search(Notice::NotCovered(_))) {
                        self.warnings.add(&kind(remark, warning), || about(warning));
                    } else {
                        // It holds for a kind of market, and so names no case.
                        self.warnings.add(warning, || warning.clone());
                    }
                }
            }
            // An error begins with its file and its cell, and ends with its cause.
            Err(error) => self
                .errors
                .add(&kind_of(error.rsplit(": ").next().unwrap_or(error)), || about(error)),
        }
        match &mut self.table {
            None => self.write(|out| write_json_line(out, record))?,
            Some(_) if self.is_quiet => {}
            Some(table) if self.has_files && table.lines() >= LINES_BESIDE_A_FILE => {}
            Some(table) => {
                self.shown += 1;
                table.add(record);
                if !self.has_files && table.is_full() {
                    let page = table.page();
                    self.progress.clone().suspend(|| self.print(&page))?;
                }
            }
        }
        Ok(())
    }

    /// Prints the rest of the table, and then the warnings and the errors.
    pub fn close_table(&mut self) -> Result<()> {
        self.progress.finish_and_clear();
        let mut rest = String::new();
        if let Some(table) = self.table.as_mut().filter(|_| !self.is_quiet) {
            let is_cut = self.has_files && table.cut_to(LINES_BESIDE_A_FILE);
            rest = table.page();
            match self.seen - self.shown {
                0 if !is_cut => {}
                0 => rest += "… and the rest in the output.\n",
                more => rest += &format!("… and {more} more in the output.\n"),
            }
        }
        self.print(&rest)?;
        if !self.is_quiet {
            self.warnings.print();
        }
        self.errors.print();
        Ok(())
    }

    /// Prints the conclusion, and returns the exit status.
    pub fn conclude(mut self, ending: Ending) -> Result<u8> {
        let all = self.kept + self.seen;
        if self.table.is_some() {
            let gap = if self.is_quiet { "" } else { "\n" };
            let mut lines =
                vec![format!("{gap}{}: {}.", counted(all, "result"), counts(&self.counts))];
            lines.extend(self.conclusion.accuracy());
            if let Some(solver) = self.solver {
                lines.push(format!("Best responses by the big-M engine, on {solver}."));
            }
            if let (checked @ 1.., differing) = self.cross_checks {
                lines.push(format!(
                    "Cross-check: the engines disagree on {differing} of {checked}."
                ));
            }
            let sentences = self.conclusion.findings(FLAGS);
            lines.extend(sentences.iter().map(|sentence| printable(sentence)));
            self.print(&(lines.join("\n") + "\n"))?;
        }
        if ending != Ending::Complete {
            say(&format!("Interrupted after {all} results. They are partial."));
            return Ok(INTERRUPTED);
        }
        Ok(self.status)
    }
}

//! Carries on from the rows of an earlier run, which count in the conclusion as new ones do.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use equibid_study::{Entry, Figures, Ranking, Refiner, Summary, has_buses, seeks_mixes};
use equibid_write::{KeptRow, Progress, Resumption};

use super::console::Console;
use crate::plan::{Plan, Workload};

/// The work under the settings that a sweep began with. One that sought no mixes on a network, as
/// was the default up to release 0.3, goes on without them.
pub fn as_begun(plan: &mut Plan, work: Workload, outputs: &[PathBuf]) -> Result<Workload> {
    let is_refused = |plan: &Plan, work: &Workload| {
        let (shape, settings) = (&work.shape, &plan.settings);
        let run = Resumption { shape, settings, first: work.points.start + 1 };
        outputs.iter().any(|path| Progress::of(path, &run, 1).is_err())
    };
    let by_default =
        !plan.settings.mixed && seeks_mixes(&plan.settings, plan.task, work.shape.has_buses);
    if !by_default || !is_refused(plan, &work) {
        return Ok(work);
    }
    let mut pure = plan.clone();
    pure.settings.no_mixed = true;
    let work = pure.work_on(work.source)?;
    if is_refused(&pure, &work) {
        return Ok(plan.work_on(work.source)?);
    }
    *plan = pure;
    Ok(work)
}

/// An earlier run of a plan's sweep.
pub struct Earlier<'a> {
    plan: &'a Plan,
    work: &'a Workload,
    outputs: &'a [PathBuf],
    /// What each output holds already, cut to the one that holds least.
    pub progress: Vec<Progress>,
}

impl<'a> Earlier<'a> {
    pub fn find(plan: &'a Plan, work: &'a Workload, outputs: &'a [PathBuf]) -> Result<Self> {
        let (shape, settings) = (&work.shape, &plan.settings);
        let run = Resumption { shape, settings, first: work.points.start + 1 };
        let read = |most| {
            outputs.iter().map(|path| Progress::of(path, &run, most)).collect::<Result<Vec<_>, _>>()
        };
        let each = read(usize::MAX)?;
        let least = each.iter().map(|progress| progress.points).min().unwrap_or(0);
        ensure!(
            each.iter().all(|progress| progress.points <= shape.cases),
            "the output has more rows than this run would write, so it is another shard's"
        );
        let is_level = each.iter().all(|progress| progress.points == least);
        let progress = if is_level { each } else { read(least)? };
        Ok(Self { plan, work, outputs, progress })
    }

    /// A row's figures. The operator's best b is judged by robust equilibria, so a row of an earlier
    /// release that may lack them is solved again.
    fn figures(&self, entry: &Entry, row: &KeptRow) -> Figures {
        let (mut figures, settings) = (row.figures, &self.plan.settings);
        // Nor does such a row say that its pure-strategy equilibria prove `depends`.
        if let Some(own) = figures.versus.as_mut().filter(|_| !settings.all_equilibria) {
            let is_network = entry.case.as_ref().is_ok_and(has_buses);
            own.proven |= own.ranking == Ranking::Depends
                && !seeks_mixes(settings, self.plan.task, is_network);
        }
        let under = entry.point.as_ref().zip(figures.mechanism);
        let is_chosen = under.is_some_and(|(point, own)| point.sweep().is_set_by_operator(own));
        let may_lack = !row.has_robust_welfare
            && figures.robust.is_none()
            && figures.welfare.0 < figures.welfare.1;
        if !(is_chosen && may_lack) {
            return figures;
        }
        let mut records = Vec::new();
        self.plan.task.on_entry(entry, settings, &mut records);
        let own = records.iter().find(|record| record.mechanism == figures.mechanism);
        let robust_welfare = own.and_then(|record| Summary::of(record).figures.robust_welfare);
        Figures { robust_welfare, ..figures }
    }

    /// Gives the rows that are kept to the console, and to the refiner that is to go on from them.
    pub fn replay(&self, console: &mut Console, refiner: &mut Refiner) -> Result<()> {
        let Some((progress, path)) = self.progress.first().zip(self.outputs.first()) else {
            return Ok(());
        };
        let width = self.work.shape.mechanisms;
        let mut entries = self.work.entries().flat_map(|entry| std::iter::repeat_n(entry, width));
        Ok(progress.replay(path, |row| {
            let Some(entry) = entries.next() else { return };
            let summary = Summary::kept(&entry, self.figures(&entry, &row));
            let trials = refiner.add_kept(&summary);
            let summary = Summary { trials: &trials, losses: &row.losses, ..summary };
            console.count_kept(&summary, &row.warnings);
        })?)
    }
}

//! The work for one entry.

use equibid_game::{Notice, Optimality, Rules, Solution, best_responses};
use equibid_market::{Case, CaseError, Market, Mechanism};

use crate::{
    all_equilibria,
    applied::applied_settings,
    compare::Comparison,
    engines::{CrossCheck, beyond_lingo, small_big_m},
    entry::{Entry, has_mixes},
    error::SettingError,
    merger::MergerFigures,
    model,
    record::{Record, Solved, proven},
    remark::Remark,
    robust,
    settings::{EngineKind, Limits, Settings, Task, seeks_mixes},
    shape::has_buses,
};

impl Solved {
    /// A solution, with its economics and nothing else.
    pub(crate) fn new(market: Market, solution: Solution, rules: &Rules, file: &Limits) -> Self {
        Self {
            economics: market.economics(&solution.outcome),
            limits: Limits {
                precision: Some(rules.precision),
                max_rep: Some(rules.max_rep),
                ..*file
            },
            market,
            solution,
            versus: None,
            merger: None,
            path: Vec::new(),
            cross_check: None,
            comparison: None,
            remarks: Vec::new(),
            trials: Vec::new(),
            robust_equilibria: None,
            noticed_again: Vec::new(),
        }
    }

    /// Judges the result that `entry` records.
    pub(crate) fn compare(&mut self, entry: &Entry, rtol: f64) -> Vec<Remark> {
        let (comparison, findings) =
            Comparison::new(&self.market, &self.solution, entry.recorded.as_deref(), rtol);
        self.comparison = Some(Box::new(comparison));
        findings.into_iter().map(Remark::Recorded).collect()
    }
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Task {
    /// Refuses what knows only the paper's single market, if the case is beyond that.
    pub fn admit(self, case: &Case, settings: &Settings) -> Result<(), SettingError> {
        let Some(beyond) = beyond_lingo(case) else { return Ok(()) };
        let (what, why) = if self == Self::Compare {
            ("compare", "LINGO's models have no such thing; solve or check it instead")
        } else if settings.engine != EngineKind::Exact {
            ("the big-m engine", "its model has no such thing; use the exact engine")
        } else if settings.cross_check {
            ("a cross-check", "the big-m engine's model has no such thing")
        } else if settings.big_m.is_some() {
            ("a forced big M", "the big-m engine's model has no such thing")
        } else {
            return Ok(());
        };
        Err(SettingError(format!("{what} cannot serve a case with {beyond}, because {why}")))
    }

    /// A case's market. Only `check` reads the mixes that a case states.
    pub(crate) fn market(self, mut case: Case) -> Result<Market, CaseError> {
        if self != Self::Check {
            case.firms.iter_mut().for_each(|firm| firm.mix.clear());
        }
        Market::new(case)
    }

    /// Does the task for one case that [`Task::admit`] has passed.
    pub fn on_case(
        self,
        case: Case,
        file: &Limits,
        settings: &Settings,
    ) -> Result<Solved, CaseError> {
        let seeks = self != Self::Check;
        let market = self.market(case)?;
        let mixed = seeks_mixes(settings, self, has_buses(market.case()));
        let rules = Rules { mixed, ..settings.rules(market.firms().len(), file) };
        let mut solution = if seeks {
            settings.with_model(settings.engine, &market, &rules, |model| {
                equibid_game::solve(model, &rules)
            })
        } else {
            model::check(&market, market.starting_offers(), &rules)
        };
        if solution.robust == Some(true) && settings.range == Some(false) {
            solution.equilibria.clear();
            solution.notices.retain(|notice| !matches!(notice, Notice::SeveralEquilibria));
        }
        all_equilibria::settle(&mut solution.notices);
        let mut remarks: Vec<_> = solution.notices.drain(..).map(Remark::Search).collect();
        remarks.extend(market.adjustments().iter().copied().map(Remark::Adjusted));
        if let Some(beyond) = beyond_lingo(market.case()) {
            remarks.extend(file.big_m.map(|_| Remark::UnusedBigM(beyond)));
        } else {
            for (forced, limit) in [(true, settings.big_m), (false, file.big_m)] {
                remarks
                    .extend(limit.and_then(|limit| small_big_m(&market, &solution, forced, limit)));
            }
        }
        let cross_check = settings.cross_check.then(|| {
            CrossCheck::new(&market, &mut solution, seeks, (settings, &rules), &mut remarks)
        });
        if settings.robust && !seeks {
            let doubt = robust::check(&market, &mut solution, &rules, settings.rtol);
            remarks.extend(doubt.map(Remark::NotRobust));
        }
        if settings.engine != EngineKind::Exact {
            let mut endings: Vec<_> = solution.last_turns.into_iter().flatten().collect();
            if !seeks && solution.mixes.is_empty() {
                solution.best_responses =
                    settings.with_model(settings.engine, &market, &rules, |model| {
                        best_responses(model, &solution.offers)
                    });
                endings.extend(solution.best_responses.iter().map(|best| best.optimality));
            }
            remarks
                .extend(endings.contains(&Optimality::Feasible).then_some(Remark::EngineStopped));
        }
        let path = if settings.trace { Vec::new() } else { std::mem::take(&mut solution.trace) };
        Ok(Solved { path, cross_check, remarks, ..Solved::new(market, solution, &rules, file) })
    }

    /// Does the task for one entry as it is, and then after any merger.
    pub fn on_entry(self, entry: &Entry, settings: &Settings, records: &mut Vec<Record>) {
        let first = records.len();
        self.under_each(entry, settings, records);
        let Some(merger) = &settings.merge else { return };
        let count = records.len() - first;
        self.under_each(&merger.entry(entry), settings, records);
        let (before, after) = records[first..].split_at_mut(count);
        for (before, after) in before.iter().zip(after) {
            let [old, new] = [before, after].map(|own| proven(own).map(MergerFigures::of));
            if let Ok(solved) = &mut after.result {
                solved.merger = old.zip(new).map(|(old, new)| new.plus(-1.0, &old));
            }
        }
    }

    /// Does the task for one entry, under each mechanism asked for.
    fn under_each(self, entry: &Entry, settings: &Settings, records: &mut Vec<Record>) {
        if settings.mechanisms.is_empty() {
            let own = entry.case.as_ref().ok().map(|case| case.mechanism);
            records.push(self.under(entry, own, settings));
        }
        let first = records.len();
        for &mechanism in &settings.mechanisms {
            let mut record = self.under(entry, Some(mechanism), settings);
            if let (Some(Ok(first)), Ok(own)) =
                (records.get_mut(first).map(|first| &mut first.result), &mut record.result)
            {
                own.versus = own.rank(first, settings);
                let is_first_ordinary =
                    own.versus.is_some() && first.solution.robust == Some(false);
                own.remarks.extend(is_first_ordinary.then_some(Remark::FirstNotRobust));
            }
            records.push(record);
        }
    }

    /// The settings for checking a stored result, if it was proven to another tolerance than the
    /// default, and `settings` ask for no other.
    fn at_stored_tolerance(self, entry: &Entry, settings: &Settings) -> Option<Settings> {
        let stored =
            entry.tolerance.filter(|&share| self == Self::Check && share > 0.0 && share < 1.0)?;
        let (mut own, usual) = (settings.clone(), Settings::default());
        let (tolerance, usual) = if has_mixes(entry) {
            (&mut own.mixed_tolerance, usual.mixed_tolerance)
        } else {
            (&mut own.tolerance, usual.tolerance)
        };
        (std::mem::replace(tolerance, stored) == usual && stored != usual).then_some(own)
    }

    /// Does the task for one entry under one mechanism.
    fn under(self, entry: &Entry, mechanism: Option<Mechanism>, settings: &Settings) -> Record {
        let stored = self.at_stored_tolerance(entry, settings);
        let settings = stored.as_ref().unwrap_or(settings);
        let result = entry.case.clone().and_then(|mut case| {
            case.mechanism = mechanism.unwrap_or(case.mechanism);
            self.admit(&case, settings).map_err(|error| error.to_string())?;
            let solved = self.on_case(case, &entry.limits, settings);
            let mut solved = solved.map_err(|error| entry.explain(&error))?;
            let tolerance = solved.solution.tolerance;
            let is_stored = stored.is_some() && entry.tolerance == Some(tolerance);
            solved.remarks.splice(..0, is_stored.then_some(Remark::StoredTolerance(tolerance)));
            if self == Self::Check
                && entry.tolerance.is_none()
                && !solved.solution.status.is_proven()
            {
                let regret = entry.reading.proven_regret.filter(|&regret| regret > tolerance);
                solved.remarks.extend(regret.map(Remark::LooserProof));
            }
            solved.remarks.extend(entry.warnings.iter().cloned().map(Remark::Read));
            if let Some(point) = &entry.point {
                solved.seek_robust_for_operator(point.sweep(), settings);
            }
            if self == Self::Compare {
                let findings = solved.compare(entry, settings.rtol);
                solved.remarks.splice(..0, findings);
            }
            Ok(solved)
        });
        self.record(entry, mechanism, settings, result)
    }

    /// An entry's record, with this result.
    pub(crate) fn record(
        self,
        entry: &Entry,
        mechanism: Option<Mechanism>,
        settings: &Settings,
        result: Result<Solved, String>,
    ) -> Record {
        Record {
            number: entry.number,
            name: entry.name.clone(),
            mechanism,
            point: entry.point.clone(),
            merged: entry.reading.merged.clone(),
            task: self,
            engine: settings.engine,
            settings: Some(applied_settings(
                settings,
                self,
                entry.case.as_ref().is_ok_and(has_buses),
            )),
            result,
            load: entry.reading.load(),
            hours: entry.reading.hours(),
            is_among_repeats: entry.reading.period.is_some_and(|period| period.is_among_repeats),
            import_notes: entry.reading.import_notes.clone(),
            own: entry.reading.own.clone(),
            provenance: Default::default(),
        }
    }
}

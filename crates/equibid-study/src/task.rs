//! The work for one entry.

use equibid_game::best_responses;
use equibid_market::{Case, CaseError, Market, Mechanism, Offer};

use crate::{
    Comparison, CrossCheck, EngineKind, Entry, Limits, Record, Settings, Solved, Versus,
    engines::{big_m_warning, stopped_warning},
};

/// What is asked of each case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Find an equilibrium.
    Solve,
    /// Judge the case's own offers.
    Check,
    /// Find an equilibrium, and judge the result that LINGO's `OUT_WNN` records.
    Compare,
}

/// For the other crates of Equibid; no part of the stable interface.
#[doc(hidden)]
impl Task {
    /// Does the task for one case. With `finished`, those offers stand in for the search.
    pub fn on_case(
        self,
        case: Case,
        finished: Option<&[Offer]>,
        file: &Limits,
        settings: &Settings,
    ) -> Result<Solved, CaseError> {
        let market = Market::new(case)?;
        let rules = settings.rules(market.firms().len(), file);
        let mut solution =
            match finished.or((self == Self::Check).then(|| market.starting_offers())) {
                Some(offers) => equibid_game::check(&market, offers, &rules),
                None => settings.engine.with(settings, &rules, |engine| {
                    equibid_game::solve(&market, engine, &rules, &settings.stop)
                }),
            };
        let mut warnings = market.warnings().to_vec();
        for (source, limit) in
            [("The forced M", settings.big_m), ("The workbook's MyBigM", file.big_m)]
        {
            warnings
                .extend(limit.and_then(|limit| big_m_warning(&market, &solution, source, limit)));
        }
        let cross_check = settings
            .cross_check
            .then(|| CrossCheck::new(self, &market, &mut solution, settings, &rules));
        warnings.extend(cross_check.iter().flat_map(|check| check.disagreements.clone()));
        if settings.engine != EngineKind::Exact {
            if self == Self::Check {
                solution.best_responses = settings.engine.with(settings, &rules, |engine| {
                    best_responses(engine, &market, &solution.offers)
                });
            }
            let shown = solution
                .best_responses
                .iter()
                .filter(|_| self == Self::Check)
                .map(|best| best.optimality);
            warnings
                .extend(stopped_warning(solution.last_turns.into_iter().flatten().chain(shown)));
        }
        solution.warnings.append(&mut warnings);
        let limits =
            Limits { precision: Some(rules.precision), max_rep: Some(rules.max_rep), ..*file };
        let path = if settings.trace { Vec::new() } else { std::mem::take(&mut solution.trace) };
        let economics = market.economics(&solution.outcome);
        Ok(Solved {
            market,
            solution,
            economics,
            versus: None,
            path,
            limits,
            cross_check,
            comparison: None,
        })
    }

    /// Does the task for one entry, under each mechanism asked for.
    pub fn on_entry(self, entry: &Entry, settings: &Settings, records: &mut Vec<Record>) {
        if settings.mechanisms.is_empty() {
            records.push(self.record(
                entry,
                entry.case.as_ref().ok().map(|case| case.mechanism),
                settings,
            ));
        }
        let first = records.len();
        for &mechanism in &settings.mechanisms {
            let mut record = self.record(entry, Some(mechanism), settings);
            if let (Some(Ok(first)), Ok(solved)) =
                (records.get(first).map(|first| &first.result), &mut record.result)
            {
                solved.versus = Versus::new(first, solved);
            }
            records.push(record);
        }
    }

    fn record(self, entry: &Entry, mechanism: Option<Mechanism>, settings: &Settings) -> Record {
        let result = entry.case.clone().and_then(|mut case| {
            case.mechanism = mechanism.unwrap_or(case.mechanism);
            let mut solved = self
                .on_case(case, entry.finished.as_deref(), &entry.limits, settings)
                .map_err(|error| entry.explain(&error))?;
            solved.solution.warnings.extend_from_slice(&entry.warnings);
            if self == Self::Compare {
                let mut remarks = Vec::new();
                let comparison = Comparison::new(
                    &solved.market,
                    &solved.solution,
                    entry.recorded.as_deref(),
                    settings.rtol,
                    &mut remarks,
                );
                solved.comparison = Some(Box::new(comparison));
                solved.solution.warnings.splice(..0, remarks);
            }
            Ok(solved)
        });
        Record {
            number: entry.number,
            name: entry.name.clone(),
            mechanism,
            point: entry.point.clone(),
            task: self,
            engine: settings.engine,
            result,
        }
    }
}

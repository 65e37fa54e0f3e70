//! Equal periods of a series are solved once.
//!
//! A search depends only on its case and its settings, so a period that takes an earlier one's
//! results has the records that solving would give it. No worker waits for another: if the earlier
//! period is still being solved, the later is solved as well.

use std::{
    collections::HashMap,
    mem,
    sync::{Arc, OnceLock, atomic::Ordering},
};

use equibid_game::{Solution, Turn};
use equibid_market::{Case, Economics, Market, Mechanism};

use crate::{
    engines::CrossCheck,
    entry::Entry,
    record::{Record, Solved},
    remark::Remark,
    settings::{Limits, Settings, Task},
    versus::Versus,
};

/// The results of at most this many periods are kept, so that memory does not grow with the series.
const MOST_KEPT: usize = 4096;

/// A result without its market, which is large, bears the period's name, and is soon made again.
#[derive(Clone)]
struct SharedResult {
    mechanism: Mechanism,
    solution: Solution,
    economics: Economics,
    versus: Option<Versus>,
    path: Vec<Turn>,
    limits: Limits,
    cross_check: Option<CrossCheck>,
    remarks: Vec<Remark>,
    robust_equilibria: Option<Vec<Solution>>,
}

impl SharedResult {
    /// An invalid period has none, since its error names its own cell.
    fn of(record: &Record) -> Option<Self> {
        let solved = record.result.as_ref().ok()?;
        Some(Self {
            mechanism: solved.market.mechanism(),
            solution: solved.solution.clone(),
            economics: solved.economics,
            versus: solved.versus,
            path: solved.path.clone(),
            limits: solved.limits,
            cross_check: solved.cross_check.clone(),
            remarks: solved.remarks.clone(),
            robust_equilibria: solved.robust_equilibria.clone(),
        })
    }

    fn on(self, market: Market) -> Solved {
        Solved {
            market,
            solution: self.solution,
            economics: self.economics,
            versus: self.versus,
            path: self.path,
            limits: self.limits,
            cross_check: self.cross_check,
            remarks: self.remarks,
            robust_equilibria: self.robust_equilibria,
            // Only `compare`, mergers, sweeps and stored results have these, and none is shared.
            merger: None,
            comparison: None,
            trials: Vec::new(),
            noticed_again: Vec::new(),
        }
    }

    /// The record of an equal period.
    fn record(&self, entry: &Entry, settings: &Settings) -> Record {
        let result = entry.case.clone().and_then(|mut case| {
            case.mechanism = self.mechanism;
            let market = Task::Solve.market(case).map_err(|error| entry.explain(&error))?;
            Ok(self.clone().on(market))
        });
        Task::Solve.record(entry, Some(self.mechanism), settings, result)
    }
}

/// The results that equal periods share, once one of them has been solved.
#[derive(Clone, Default)]
pub struct SharedResults(Arc<OnceLock<Vec<SharedResult>>>);

impl SharedResults {
    /// Adds a period's records, and solves it only if no equal one has been solved.
    pub fn solve(&self, entry: &Entry, settings: &Settings, records: &mut Vec<Record>) {
        if let Some(found) = self.0.get() {
            return records.extend(found.iter().map(|result| result.record(entry, settings)));
        }
        let first = records.len();
        Task::Solve.on_entry(entry, settings, records);
        let was_cut_short = settings.stop.load(Ordering::Relaxed);
        if !was_cut_short
            && let Some(found) = records[first..].iter().map(SharedResult::of).collect()
        {
            self.0.get_or_init(|| found);
        }
    }
}

/// What tells periods apart: the bits of each scenario's θ and Y, those of each plant's
/// availability, and what the reader noticed.
type PeriodKey = (Vec<[u64; 2]>, Vec<Vec<u64>>, Vec<String>);

/// Takes the availability out of every firm and plant, and gives its bits.
fn take_availability(case: &mut Case) -> Vec<Vec<u64>> {
    let lists = case.firms.iter_mut().flat_map(|firm| {
        let of_plants = firm.plants.iter_mut().map(|plant| &mut plant.availability);
        of_plants.chain([&mut firm.availability])
    });
    lists.map(|shares| mem::take(shares).into_iter().map(f64::to_bits).collect()).collect()
}

/// Finds the equal periods among entries that come in order.
#[derive(Default)]
pub struct Repeats {
    /// What the kept periods have in common: the case without its name, scenarios and availability,
    /// and its limits.
    common: Option<(Case, Limits)>,
    kept: HashMap<PeriodKey, SharedResults>,
}

impl Repeats {
    /// The results that an entry shares with other periods, if it does. The points of a sweep share
    /// none, since a whole grid would have to be kept for each load.
    pub fn of(&mut self, entry: &Entry) -> Option<SharedResults> {
        let anchors = entry.reading.anchors.as_ref().filter(|_| entry.point.is_none())?;
        let mut case = entry.case.as_ref().ok()?.clone();
        case.name = None;
        let scenarios = mem::take(&mut case.scenarios);
        let bits = scenarios
            .iter()
            .map(|scenario| [scenario.probability, scenario.intercept].map(f64::to_bits));
        let key = (bits.collect(), take_availability(&mut case), entry.warnings.clone());

        let common = Some((case, entry.limits));
        if self.common != common {
            *self = Self { common, kept: HashMap::new() };
        }
        if !anchors.recurs {
            self.kept.remove(&key)
        } else if self.kept.len() < MOST_KEPT {
            Some(self.kept.entry(key).or_default().clone())
        } else {
            self.kept.get(&key).cloned()
        }
    }
}

#[cfg(test)]
mod tests {
    use equibid_market::Firm;

    use super::*;
    use crate::{
        Batch, SettingError,
        load::{Period, Series, Steepness},
    };

    const LOADS: [f64; 7] = [40.0, 60.0, 40.0, 50.0, 40.0, 60.0, 40.0];

    /// Periods with those loads, each with a name and a length of its own.
    fn periods() -> Vec<Entry> {
        let mut firms = vec![Firm::new(10.0, 1.0, 0.5), Firm::new(20.0, 0.5, 0.5)];
        firms.iter_mut().for_each(|firm| firm.slope = Some(0.1));
        let template = Case::new(Mechanism::ALL[0], 1.0, Vec::new(), firms);
        let period = |(load, hour): (f64, u8)| Period {
            label: Some(format!("hour {hour}")),
            load,
            actual: Some(load + 3.0 * f64::from(hour) - 12.0),
            hours: f64::from(hour),
            availability: Vec::new(),
        };
        let series =
            Series::new(&template.firms, LOADS.into_iter().zip(1..).map(period).collect(), 2);
        let entry = |index| {
            let (case, anchors) = series.case(index, &template, Steepness::Slope(1.0));
            let mut entry = Entry::new(index + 1, case);
            entry.reading.anchors = Some(Arc::new(anchors));
            entry
        };
        (0..LOADS.len()).map(entry).collect()
    }

    #[test]
    fn equal_periods_share_results_which_are_let_go_after_the_last() {
        let mut repeats = Repeats::default();
        let shared: Vec<_> = periods().iter().map(|entry| repeats.of(entry)).collect();
        let first_to_share = |results: &Option<SharedResults>| {
            let results = results.as_ref()?;
            shared
                .iter()
                .position(|other| other.iter().any(|other| Arc::ptr_eq(&results.0, &other.0)))
        };
        let firsts: Vec<_> = shared.iter().map(first_to_share).collect();
        assert_eq!(firsts, [Some(0), Some(1), Some(0), None, Some(0), Some(1), Some(0)]);
        assert!(repeats.kept.is_empty());
    }

    #[test]
    fn periods_with_one_demand_share_results_only_if_their_availability_is_the_same() {
        let mut entries = periods();
        for (entry, share) in entries.iter_mut().zip([0.5, 0.5, 0.25, 0.5, 0.5]) {
            entry.case.as_mut().unwrap().firms[0].availability = vec![1.0, share];
        }
        let mut repeats = Repeats::default();
        let [first, calm, same] = [0, 2, 4].map(|at| repeats.of(&entries[at]).unwrap().0);
        assert!(Arc::ptr_eq(&first, &same) && !Arc::ptr_eq(&first, &calm));
    }

    #[test]
    fn every_period_has_the_records_that_it_would_have_alone() {
        let mut with_warning = periods();
        with_warning[2].warnings.push("The cell was text.".into());
        let mut with_other_cost = periods();
        with_other_cost[4].case.as_mut().unwrap().firms[0].linear_cost = 12.0;
        let mut settings = Settings { mechanisms: Mechanism::ALL.to_vec(), ..Settings::default() };
        for entries in [periods(), with_warning, with_other_cost] {
            let mut alone = Vec::new();
            entries.iter().for_each(|entry| Task::Solve.on_entry(entry, &settings, &mut alone));
            assert!(alone.iter().all(|record| record.result.is_ok()));
            for threads in [1, 3] {
                settings.threads = Some(threads);
                let mut records = Vec::new();
                let batch = Batch { task: Task::Solve, settings: &settings, without_gaps: false };
                let keep = |record| {
                    records.push(record);
                    Ok::<_, SettingError>(())
                };
                batch.run(entries.iter().cloned(), keep).unwrap();
                assert_eq!(format!("{records:?}"), format!("{alone:?}"));
            }
        }
    }
}

//! Whether a row comes from the same cases, grid and settings as the run in hand.
//!
//! The rows of earlier releases do not record `--range`, so a sweep is refused where they show the
//! other choice, which under `--starts` they may not. Release 0.1 had no ranges, so its rows are
//! kept under either choice.

use equibid_game::Status;
use equibid_study::{
    Settings, Shape, Task, applied_settings,
    keys::{Datum, settings, table as keys},
    seeks_range,
};

use super::row::StoredRow;
use crate::failure::Failure;

/// The run that is to carry on from the rows of an earlier one.
pub struct Resumption<'a> {
    /// The shape of its results, whose sweep has its stamp.
    pub shape: &'a Shape,
    /// Its settings.
    pub settings: &'a Settings,
    /// The number of its first point.
    pub first: usize,
}

/// Whether two values are the same, however their digits are written.
fn is_same(one: &str, other: &str) -> bool {
    let is_whole = |text: &str| text.parse::<u64>().is_ok();
    let is_same_number = one.parse::<f64>().is_ok_and(|one| other.parse() == Ok(one));
    one == other || (is_same_number && !(is_whole(one) && is_whole(other)))
}

fn other_setting(name: &str, then: impl ToString, now: impl ToString) -> Failure {
    Failure::OtherSetting { name: name.into(), then: then.to_string(), now: now.to_string() }
}

impl Resumption<'_> {
    /// Refuses a row of another run. `place` counts the rows of its point from 0.
    pub(super) fn admit(&self, row: &StoredRow, place: usize) -> Result<(), Failure> {
        let stamp = self.shape.sweep.as_ref().and_then(|sweep| sweep.stamp()).unwrap_or_default();
        let own = row.text(keys::SWEEP).ok_or(Failure::OtherSweep)?;
        if own == stamp {
            return self.admit_range(row);
        }
        Err(self.difference(row, place).unwrap_or(Failure::OtherSweep))
    }

    /// The first setting that a row shows to differ.
    fn difference(&self, row: &StoredRow, place: usize) -> Option<Failure> {
        let mechanisms = row.text(keys::MECHANISM).zip(self.settings.mechanisms.get(place));
        if let Some((then, now)) = mechanisms.filter(|(then, now)| then != now.name()) {
            return Some(other_setting("mechanism", then, now));
        }
        let has_buses = row.text(keys::BUSES).is_some();
        let applied = applied_settings(self.settings, Task::Solve, has_buses);
        // A row has this setting only where it is on.
        let had_all = row.text(settings::ALL_EQUILIBRIA).is_some();
        if had_all != applied.all_equilibria {
            return Some(other_setting(settings::ALL_EQUILIBRIA.nested_name(), had_all, !had_all));
        }
        // The settings that change what the others mean come first.
        let leading = [settings::ROBUST, settings::MIXED, settings::MIXED_TOLERANCE];
        let of_table = leading
            .iter()
            .chain(keys::SUMMARY)
            .filter_map(|&key| Some((key, key.setting(&applied)?)));
        let of_table =
            of_table.filter(|(key, _)| applied.mixed || key.name != settings::MIXED_TOLERANCE.name);
        let limits = [
            (keys::PRECISION, self.settings.precision.into()),
            (keys::MAX_REP, self.settings.max_rep.into()),
        ];
        let engine = (keys::ENGINE, self.settings.engine.name().into());
        [engine].into_iter().chain(of_table).chain(limits).find_map(|(key, now)| {
            let then = row.setting(key)?;
            let now = match now {
                Datum::Blank if key.name == settings::BIG_M.name => "none".into(),
                // A row records the limits of its loop even where the file or a default gave them.
                Datum::Blank => return None,
                now => now.to_string(),
            };
            (!is_same(&then, &now)).then(|| other_setting(key.nested_name(), then, now))
        })
    }

    /// The stamp leaves out `range`. A row records it, and one from before release 0.4 mostly shows
    /// it.
    fn admit_range(&self, row: &StoredRow) -> Result<(), Failure> {
        if let Some(then) = row.text(settings::RANGE) {
            let now = applied_settings(self.settings, Task::Solve, false).range.to_string();
            return if then == now { Ok(()) } else { Err(other_setting("range", then, now)) };
        }
        let figures = row.figures();
        let lists = self.shape.lists_equilibria;
        // Release 0.1 had no ranges, and no `hhi`. Its rows suit a run of either kind.
        let could_list = row.has("hhi")
            && figures.status == Status::Equilibrium
            && figures.robust != Some(false);
        if (figures.lists_equilibria && !lists)
            || (row.shows_range() && !seeks_range(self.settings))
        {
            Err(other_setting("range", true, false))
        } else if could_list && lists && !figures.lists_equilibria {
            Err(other_setting("range", false, true))
        } else {
            Ok(())
        }
    }
}

//! A case as it was read, with its starting offers and all else that its results depend on.
//! Workbooks hold it as JSON, so the names of these fields must stay.

use std::{ops::Range, sync::Arc};

use equibid_market::Case;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{
    compare::Recorded,
    entry::{Entry, StoredPeriod},
    keys::stated,
    load::Anchors,
    settings::Limits,
};

/// JSON has null for a number that is not finite.
type Figure = Option<f64>;

#[derive(Serialize, Deserialize)]
struct Demand {
    recurs: bool,
    unit_slope: Figure,
    points: Vec<(f64, f64)>,
}

#[derive(Serialize, Deserialize)]
struct Judged {
    rows: [[Figure; 11]; 2],
    rep: Figure,
    statuses: [Figure; 2],
    max_rep: Option<usize>,
    offers_may_be_starts: bool,
}

/// One row of the sheet `Run cases`.
#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct RunCase {
    /// Its place in its file.
    pub number: usize,
    /// The indices of its points, in a sweep.
    pub points: Option<Range<usize>>,
    name: Option<String>,
    case: Value,
    error: Option<String>,
    precision: Figure,
    max_rep: Option<usize>,
    big_m: Figure,
    periods: Option<usize>,
    tolerance: Figure,
    proven_regret: Figure,
    load: Figure,
    hours: Figure,
    stored_period: Option<usize>,
    demand: Option<Demand>,
    recorded: Option<Judged>,
    own: Vec<(String, String)>,
    warnings: Vec<String>,
    import_notes: Vec<String>,
}

impl RunCase {
    /// An entry before any sweep changed it. Only the first case repeats the notes of `import`.
    pub(super) fn of(entry: &Entry, points: Option<Range<usize>>, is_first: bool) -> Self {
        let Entry { reading, limits, .. } = entry;
        let base = entry.point.as_ref().and_then(|point| point.origin.as_ref());
        let case = base.map_or(entry.case.as_ref(), |base| Ok(&base.case));
        let stated = case.ok().and_then(|case| serde_json::to_value(stated::case(case)).ok());
        let own = reading.own.iter().flat_map(|cells| cells.iter());
        let notes = reading.import_notes.as_deref().filter(|_| is_first);
        Self {
            number: entry.number,
            points,
            name: entry.name.clone(),
            case: stated.unwrap_or_default(),
            error: case.err().cloned(),
            precision: limits.precision,
            max_rep: limits.max_rep,
            big_m: limits.big_m,
            periods: Some(limits.periods).filter(|&periods| periods > 0),
            tolerance: entry.tolerance,
            proven_regret: reading.proven_regret,
            load: reading.load(),
            hours: reading.hours(),
            stored_period: reading.period.and_then(|period| period.number),
            demand: reading.anchors.as_ref().map(|anchors| Demand {
                recurs: anchors.recurs,
                unit_slope: Some(anchors.unit_slope),
                points: anchors.points.clone(),
            }),
            recorded: entry.recorded.as_ref().map(|recorded| Judged {
                rows: recorded.rows.map(|row| row.map(Some)),
                rep: recorded.turns,
                statuses: recorded.statuses,
                max_rep: recorded.max_rep,
                offers_may_be_starts: recorded.offers_may_be_starts,
            }),
            own: own.map(|(header, text)| (header.to_string(), text.clone())).collect(),
            warnings: entry.warnings.clone(),
            import_notes: notes.unwrap_or_default().to_vec(),
        }
    }

    /// It as one line of JSON, without what it does not have.
    pub fn line(&self) -> String {
        let mut json = serde_json::to_value(self).expect("every key is a string");
        if let Some(members) = json.as_object_mut() {
            members.retain(|_, own| !own.is_null() && !own.as_array().is_some_and(Vec::is_empty));
        }
        json.to_string()
    }

    /// The entry that it was. `read` makes a case from its JSON.
    pub fn entry(self, read: impl FnOnce(&str) -> Result<Case, String>) -> Entry {
        let Self { precision, max_rep, big_m, load, hours, .. } = self;
        let case = self.error.map_or_else(|| read(&self.case.to_string()), Err);
        let mut entry = Entry::read(self.number, self.name, case);
        entry.limits = Limits { precision, max_rep, big_m, periods: self.periods.unwrap_or(0) };
        entry.warnings = self.warnings;
        entry.tolerance = self.tolerance;
        entry.recorded = self.recorded.map(|judged| {
            Box::new(Recorded {
                rows: judged.rows.map(|row| row.map(|figure| figure.unwrap_or(f64::NAN))),
                turns: judged.rep,
                statuses: judged.statuses,
                max_rep: judged.max_rep,
                offers_may_be_starts: judged.offers_may_be_starts,
            })
        });
        let reading = &mut entry.reading;
        reading.proven_regret = self.proven_regret;
        reading.anchors = self.demand.map(|Demand { recurs, unit_slope, points }| {
            let unit_slope = unit_slope.unwrap_or(f64::NAN);
            Arc::new(Anchors { load, hours, recurs, unit_slope, points })
        });
        reading.period = hours.filter(|_| reading.anchors.is_none()).map(|hours| StoredPeriod {
            number: self.stored_period,
            load,
            hours,
            is_among_repeats: false,
        });
        reading.own = (!self.own.is_empty())
            .then(|| self.own.into_iter().map(|(header, text)| (header.into(), text)).collect());
        reading.import_notes = (!self.import_notes.is_empty()).then(|| self.import_notes.into());
        entry
    }
}

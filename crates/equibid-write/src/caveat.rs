//! What a table must say beside a result that is proven only loosely.

use std::collections::HashMap;

use equibid_market::Mechanism;
use equibid_study::{Record, STRICT_TOLERANCE};

/// Follows the records of a run, since a ranking rests on two of them.
#[derive(Default)]
pub struct Caveats {
    /// The tolerance of the latest result under each mechanism.
    latest: HashMap<Mechanism, f64>,
}

/// What one result rests on.
#[derive(Clone, Copy, Default)]
pub struct Caveat {
    /// Whether it has single offers that pass only the mixed tolerance.
    pub is_approximate: bool,
    /// The tolerance that its ranking rests on, if that is a loose one.
    pub loose: Option<f64>,
}

impl Caveats {
    /// That of the next record.
    pub fn of(&mut self, record: &Record) -> Caveat {
        let Some((mechanism, solution)) = record.mechanism.zip(record.solution()) else {
            return Caveat::default();
        };
        self.latest.insert(mechanism, solution.tolerance);
        let looser = record.versus().map(|versus| {
            self.latest.get(&versus.mechanism).map_or(0.0, |own| *own).max(solution.tolerance)
        });
        Caveat {
            is_approximate: solution.is_approximate(),
            loose: looser.filter(|&tolerance| tolerance > STRICT_TOLERANCE),
        }
    }
}

impl Caveat {
    /// It in sentences, which are empty if there is nothing to say.
    pub fn sentences(self) -> String {
        let approximate = "Approximate: single offers that pass only the mixed tolerance.";
        let loose = self.loose.map(|tolerance| {
            format!(
                "The ranking rests on a tolerance of {tolerance:e}, which is looser than \
                 {STRICT_TOLERANCE:e}."
            )
        });
        Vec::from_iter(self.is_approximate.then(|| approximate.into()).into_iter().chain(loose))
            .join(" ")
    }
}

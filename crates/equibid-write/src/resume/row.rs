//! A row that an earlier run wrote, as CSV or as a line of JSON.

use std::{borrow::Cow, collections::HashMap, io::BufRead, str::FromStr};

use equibid_game::{AllEquilibria, EquilibriumCount, Status, claim_of_all_equilibria};
use equibid_study::{
    Figures, Ranking, Versus,
    keys::{Key, settings, table as keys},
    no_difference, ranked,
};
use serde_json::Value;

use crate::failure::Failure;

pub enum StoredRow<'a> {
    /// The place of each column, and the cells.
    Csv(&'a HashMap<String, usize>, &'a csv::ByteRecord),
    Json(&'a Value),
}

/// Takes a whole row and the offset of its end, and says whether to go on.
pub type Visit<'a> = &'a mut dyn FnMut(&StoredRow, u64) -> Result<bool, Failure>;

pub fn each_line(mut file: impl BufRead, visit: Visit) -> Result<(), Failure> {
    let mut line = Vec::new();
    let mut end = 0;
    while let (length @ 1.., Some(b'\n')) = (file.read_until(b'\n', &mut line)?, line.last()) {
        end += length as u64;
        let json = serde_json::from_slice(&line).map_err(|_| Failure::OtherSweep)?;
        if !visit(&StoredRow::Json(&json), end)? {
            break;
        }
        line.clear();
    }
    Ok(())
}

/// Returns the header.
pub fn each_row(file: impl BufRead, visit: Visit) -> Result<Vec<String>, Failure> {
    let mut reader = csv::ReaderBuilder::new().flexible(true).from_reader(file);
    let header: Vec<String> =
        reader.byte_headers()?.iter().map(|name| String::from_utf8_lossy(name).into()).collect();
    let places = header.iter().cloned().zip(0..).collect();
    let mut cells = csv::ByteRecord::new();
    while reader.read_byte_record(&mut cells)? && cells.len() == header.len() {
        if !visit(&StoredRow::Csv(&places, &cells), reader.position().byte())? {
            break;
        }
    }
    Ok(header)
}

impl StoredRow<'_> {
    /// The text of a key, unless it is blank.
    pub fn text(&self, key: Key) -> Option<Cow<'_, str>> {
        match self {
            Self::Csv(..) => self.cell(key.name),
            Self::Json(json) => match key.read(json) {
                Value::Null => None,
                Value::String(text) => Some(text.into()),
                other => Some(other.to_string().into()),
            },
        }
    }

    pub fn parsed<T: FromStr>(&self, key: Key) -> Option<T> {
        self.text(key)?.parse().ok()
    }

    /// A figure of each firm that has it.
    pub fn of_firms(&self, key: Key) -> Vec<f64> {
        let of = |firm: usize| match self {
            Self::Csv(..) => self.cell(&format!("{}{}", key.name, firm + 1))?.parse().ok(),
            Self::Json(json) => key.read(&json["firms"][firm]).as_f64(),
        };
        (0..).map_while(of).collect()
    }

    /// The text in a column, if the row is one of a table.
    fn cell(&self, column: &str) -> Option<Cow<'_, str>> {
        let Self::Csv(places, cells) = self else { return None };
        cells.get(*places.get(column)?).filter(|cell| !cell.is_empty()).map(String::from_utf8_lossy)
    }

    /// Whether the row has a column or a key, even a blank one.
    pub fn has(&self, name: &str) -> bool {
        match self {
            Self::Csv(places, _) => places.contains_key(name),
            Self::Json(json) => json.get(name).is_some(),
        }
    }

    /// The two ends of a range: the columns `stem_low` and `stem_high`, or a list.
    fn range(&self, stem: &str, path: &[&str]) -> Option<(f64, f64)> {
        let end = |at: usize, suffix: &str| match self {
            Self::Csv(..) => self.cell(&format!("{stem}_{suffix}"))?.parse().ok(),
            Self::Json(json) => {
                path.iter().try_fold(*json, |json, key| json.get(key))?[at].as_f64()
            }
        };
        end(0, "low").zip(end(1, "high"))
    }

    pub fn status(&self) -> Option<Status> {
        let name = self.text(keys::STATUS)?;
        Status::ALL.iter().copied().find(|status| status.name() == name)
    }

    /// The value that the row records for a setting.
    pub fn setting(&self, key: Key) -> Option<Cow<'_, str>> {
        // A table without mixes has one tolerance, which is that of pure strategies.
        self.text(key).or_else(|| {
            self.cell(key.nested_name()).filter(|_| key.name == settings::TOLERANCE.name)
        })
    }

    /// Whether an equilibrium that the row lists was found by the search for a range.
    pub fn shows_range(&self) -> bool {
        let Self::Json(json) = self else { return false };
        json["equilibria"].as_array().into_iter().flatten().any(|own| own["found_by"] == "range")
    }

    /// As much of the difference from the first mechanism as a conclusion reads.
    fn versus(&self, first_best: f64) -> Option<Versus> {
        let mut versus = no_difference(self.parsed(keys::VERSUS_MECHANISM)?);
        versus.welfare = self.parsed(keys::WELFARE_GAIN)?;
        // Release 0.1 compared one equilibrium of each mechanism.
        versus.welfare_range = self
            .range("welfare_gain", &["versus", "welfare_range"])
            .unwrap_or((versus.welfare, versus.welfare));
        versus.robust_welfare_range =
            self.range("robust_welfare_gain", &["versus", "robust_welfare_range"]);
        versus.robust = self.parsed(keys::VERSUS_ROBUST);
        versus.proven = self.parsed(keys::VERSUS_PROVEN) == Some(true);
        let mut versus = ranked(versus, first_best);
        versus.has_sought_robust = versus.ranking == Ranking::Depends && versus.robust.is_none();
        Some(versus)
    }

    fn all_equilibria(&self) -> Option<AllEquilibria> {
        let name = self.text(keys::COUNT)?;
        let count = EquilibriumCount::ALL.iter().find(|count| count.name() == name)?;
        let welfare = self.range("all_equilibria_welfare", &["all_equilibria", "welfare"]);
        Some(claim_of_all_equilibria(*count, welfare, self.parsed(keys::CLOSED)?))
    }

    /// It is taken from the firms' figures, which the rows of every release have.
    fn regret_share(&self) -> Option<f64> {
        let regret: f64 = self.parsed(keys::REGRET)?;
        let firm = self.of_firms(keys::named("regret", true)).iter().position(|&own| own == regret);
        let profit = firm.and_then(|firm| self.of_firms(keys::PROFIT).get(firm).copied());
        let share = profit.filter(|&profit| profit > 0.0).map(|profit| regret / profit);
        if regret == 0.0 { Some(0.0) } else { share.filter(|share| share.is_finite()) }
    }

    /// Whether some firm draws from more than one offer.
    fn is_random(&self) -> bool {
        let has_several = |mix: &Value| mix.as_array().is_some_and(|mix| mix.len() > 1);
        (0..self.of_firms(keys::PROFIT).len()).any(|firm| match self {
            Self::Csv(..) => self
                .cell(&format!("{}{}", keys::MIX.name, firm + 1))
                .and_then(|cell| serde_json::from_str(&cell).ok())
                .is_some_and(|mix| has_several(&mix)),
            Self::Json(json) => has_several(keys::MIX.read(&json["firms"][firm])),
        })
    }

    pub fn figures(&self) -> Figures {
        let [first_best, welfare] =
            [keys::FIRST_BEST_WELFARE, keys::WELFARE].map(|key| self.parsed(key).unwrap_or(0.0));
        let listed = self.range("welfare", &["ranges", "welfare"]);
        Figures {
            mechanism: self.parsed(keys::MECHANISM),
            status: self.status().unwrap_or(Status::Invalid),
            is_approximate: self.status() == Some(Status::MixedEquilibrium) && !self.is_random(),
            tolerance: self.parsed(keys::TOLERANCE),
            regret_share: self.regret_share(),
            robust: self.parsed(keys::ROBUST),
            first_best,
            consumer_surplus: self.parsed(keys::CONSUMER_SURPLUS).unwrap_or(0.0),
            welfare: listed.unwrap_or((welfare, welfare)),
            robust_welfare: self.range("robust_welfare", &["robust_welfare"]),
            lists_equilibria: listed.is_some(),
            all_equilibria: self.all_equilibria(),
            versus: self.versus(first_best),
        }
    }
}

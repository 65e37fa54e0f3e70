//! A row that an earlier run wrote, as CSV or as a line of JSON.

use std::{borrow::Cow, collections::HashMap, io::BufRead};

use equibid_game::Status;
use equibid_study::{Figures, Ranking, Versus};
use serde_json::Value;

use crate::failure::Failure;

pub enum Row<'a> {
    /// The place of each column, and the cells.
    Csv(&'a HashMap<String, usize>, &'a csv::ByteRecord),
    Json(&'a Value),
}

/// Takes a whole row and the offset of its end, and says whether to go on.
pub type Visit<'a> = &'a mut dyn FnMut(&Row, u64) -> Result<bool, Failure>;

pub fn each_line(mut file: impl BufRead, visit: Visit) -> Result<(), Failure> {
    let mut line = Vec::new();
    let mut end = 0;
    while let (length @ 1.., Some(b'\n')) = (file.read_until(b'\n', &mut line)?, line.last()) {
        end += length as u64;
        let json = serde_json::from_slice(&line).map_err(|_| Failure::OtherSweep)?;
        if !visit(&Row::Json(&json), end)? {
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
        if !visit(&Row::Csv(&places, &cells), reader.position().byte())? {
            break;
        }
    }
    Ok(header)
}

impl Row<'_> {
    /// The text in a column of a table, or at a path of keys in JSON, unless it is blank.
    fn at(&self, column: &str, path: &[&str]) -> Option<Cow<'_, str>> {
        match self {
            Self::Csv(places, cells) => {
                let cell = cells.get(*places.get(column)?).filter(|cell| !cell.is_empty())?;
                Some(String::from_utf8_lossy(cell))
            }
            Self::Json(json) => match path.iter().try_fold(*json, |json, key| json.get(key))? {
                Value::Null => None,
                Value::String(text) => Some(text.into()),
                other => Some(other.to_string().into()),
            },
        }
    }

    /// The text under a name that both formats use.
    pub fn text(&self, name: &str) -> Option<Cow<'_, str>> {
        self.at(name, &[name])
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
            Self::Csv(..) => self.text(&format!("{stem}_{suffix}"))?.parse().ok(),
            Self::Json(json) => {
                path.iter().try_fold(*json, |json, key| json.get(key))?[at].as_f64()
            }
        };
        end(0, "low").zip(end(1, "high"))
    }

    pub fn status(&self) -> Option<Status> {
        let name = self.text("status")?;
        Status::ALL.iter().copied().find(|status| status.name() == name)
    }

    /// The value that the row records for a setting.
    pub fn setting(&self, name: &str) -> Option<Cow<'_, str>> {
        // `tolerance` and `robust` are also what was found, so a table has other names for these.
        let column = match name {
            "robust" => "seeks_robust",
            "tolerance" if self.has("pure_tolerance") => "pure_tolerance",
            _ => name,
        };
        let is_of_result = ["engine", "precision", "max_rep"].contains(&name);
        if is_of_result { self.text(name) } else { self.at(column, &["settings", name]) }
    }

    /// Whether an equilibrium that the row lists was found by the search for a range.
    pub fn shows_range(&self) -> bool {
        let Self::Json(json) = self else { return false };
        json["equilibria"].as_array().into_iter().flatten().any(|own| own["found_by"] == "range")
    }

    /// As much of the difference from the first mechanism as a conclusion reads.
    fn versus(&self, first_best: f64) -> Option<Versus> {
        let of_versus = |column: &str, key: &str| self.at(column, &["versus", key]);
        let mut versus = Versus::level(of_versus("versus", "mechanism")?.parse().ok()?);
        versus.welfare = of_versus("welfare_gain", "welfare")?.parse().ok()?;
        // Release 0.1 compared one equilibrium of each mechanism.
        versus.welfare_range = self
            .range("welfare_gain", &["versus", "welfare_range"])
            .unwrap_or((versus.welfare, versus.welfare));
        versus.robust_welfare_range =
            self.range("robust_welfare_gain", &["versus", "robust_welfare_range"]);
        versus.robust = of_versus("ranking_is_robust", "robust").and_then(|own| own.parse().ok());
        let mut versus = versus.ranked_within(first_best);
        versus.has_sought_robust = versus.ranking == Ranking::Depends && versus.robust.is_none();
        Some(versus)
    }

    pub fn figures(&self) -> Figures {
        let number = |name: &str| self.text(name).and_then(|text| text.parse().ok()).unwrap_or(0.0);
        let (first_best, welfare) = (number("first_best_welfare"), number("welfare"));
        let listed = self.range("welfare", &["ranges", "welfare"]);
        Figures {
            mechanism: self.text("mechanism").and_then(|name| name.parse().ok()),
            status: self.status().unwrap_or(Status::Invalid),
            robust: self.text("robust").and_then(|truth| truth.parse().ok()),
            first_best,
            welfare: listed.unwrap_or((welfare, welfare)),
            robust_welfare: self.range("robust_welfare", &["robust_welfare"]),
            lists_equilibria: listed.is_some(),
            versus: self.versus(first_best),
        }
    }
}

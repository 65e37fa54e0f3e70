//! Writes cases, for the user to edit.

use std::{io::Write, path::Path};

use equibid_market::Case;
use serde::Serialize;

use super::{Destination, Failure, json::ScenarioView, xlsx::LingoInput};
use crate::{FileError, error::extension};

#[derive(Serialize)]
struct FirmView<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    alpha: f64,
    beta: f64,
    delta: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    a: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    b: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    d: Option<f64>,
}

#[derive(Serialize)]
struct CaseView<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    mechanism: &'static str,
    #[serde(rename = "Z")]
    demand_slope: f64,
    scenarios: Vec<ScenarioView>,
    firms: Vec<FirmView<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    first_mover: Option<usize>,
}

fn view(case: &Case) -> CaseView<'_> {
    let firms = case.firms.iter().map(|firm| FirmView {
        name: firm.name.as_deref(),
        alpha: firm.linear_cost,
        beta: firm.quadratic_cost,
        delta: firm.deviation_cost,
        a: firm.intercept,
        b: firm.slope,
        d: firm.deviation_slope,
    });
    CaseView {
        name: case.name.as_deref(),
        mechanism: case.mechanism.name(),
        demand_slope: case.demand_slope,
        scenarios: case
            .scenarios
            .iter()
            .map(|s| ScenarioView { theta: s.probability, intercept: s.intercept })
            .collect(),
        firms: firms.collect(),
        first_mover: (case.first_mover > 0).then_some(case.first_mover + 1),
    }
}

/// Cases as a JSON document: an object if there is one, and else an array.
pub fn cases_to_json(cases: &[Case]) -> String {
    let text = match cases {
        [case] => serde_json::to_string_pretty(&view(case)),
        _ => serde_json::to_string_pretty(&cases.iter().map(view).collect::<Vec<_>>()),
    };
    text.expect("every key is a string") + "\n"
}

/// Writes cases in the format of the path's extension.
///
/// # Errors
/// If the format cannot hold the cases, or the file cannot be written.
pub fn write_cases(path: &Path, cases: &[Case]) -> Result<(), FileError> {
    let write = || -> Result<(), Failure> {
        let (destination, mut file) = Destination::new(path, &[])?;
        match extension(path).as_str() {
            "json" => file.write_all(cases_to_json(cases).as_bytes())?,
            "jsonl" => cases
                .iter()
                .try_for_each(|case| writeln!(file, "{}", serde_json::to_string(&view(case))?))?,
            "xlsx" => {
                let (mut book, mut sheet) =
                    (rust_xlsxwriter::Workbook::new(), LingoInput::default());
                for (case, number) in cases.iter().zip(1..) {
                    sheet
                        .add(number, case.name.as_deref(), case, Default::default())
                        .ok_or("LINGO's layout holds two firms and two scenarios")?;
                }
                sheet.finish(&mut book)?;
                book.save_to_writer(&mut file)?;
            }
            _ => return Err("cases can be written as .xlsx, .json or .jsonl".into()),
        }
        destination.commit()
    };
    write().map_err(|problem| FileError::new(path, problem))
}

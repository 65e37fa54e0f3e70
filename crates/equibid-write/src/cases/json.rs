//! Cases as JSON.

use equibid_market::Case;
use serde::Serialize;

use crate::json::ScenarioView;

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

/// Cases as JSON lines.
pub(super) fn lines(cases: &[Case]) -> impl Iterator<Item = String> {
    cases.iter().map(|case| serde_json::to_string(&view(case)).expect("every key is a string"))
}

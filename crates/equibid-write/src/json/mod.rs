//! Results as JSON, one object a record.

mod parts;

use std::{
    fs::File,
    io::{BufWriter, Write},
};

use equibid_game::{Solution, Status};
use equibid_market::Market;
use equibid_study::{Record, Solved, Task};
use serde::Serialize;
use serde_json::json;

use super::{Failure, Format};
use equibid_files::lingo_cells::NOT_RUN;
pub use parts::ScenarioView;
use parts::{
    ComparisonView, CrossCheckView, CycleView, EconomicsView, MoveView, OfferView, PointView,
    Ranges, ResponseView, StartView, VersusView,
};

#[derive(Serialize)]
struct FirmView<'a> {
    name: Option<&'a str>,
    alpha: f64,
    beta: f64,
    delta: f64,
    #[serde(flatten)]
    offer: OfferView,
    q: f64,
    x: Vec<f64>,
    profit: f64,
    regret: f64,
    start: StartView,
    markup: Option<f64>,
    tie: bool,
    kink: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    best_response: Option<ResponseView>,
}

/// An invalid case has the same keys, with nulls and empty lists.
#[derive(Default, Serialize)]
struct Figures<'a> {
    regret: Option<f64>,
    rep: Option<usize>,
    found_by: Option<&'static str>,
    st1: Option<u32>,
    st2: Option<u32>,
    f: Option<f64>,
    p: &'a [f64],
    welfare: Option<f64>,
    first_best_welfare: Option<f64>,
    #[serde(flatten)]
    economics: EconomicsView,
    #[serde(skip_serializing_if = "Option::is_none")]
    versus: Option<VersusView>,
    #[serde(rename = "Z")]
    demand_slope: Option<f64>,
    first_mover: Option<usize>,
    precision: Option<f64>,
    max_rep: Option<usize>,
    scenarios: Vec<ScenarioView>,
    firms: Vec<FirmView<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cross_check: Option<CrossCheckView<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    deviation: Option<MoveView>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycle: Option<CycleView>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    equilibria: Vec<Figures<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    ranges: Option<Ranges>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    trace: Vec<MoveView>,
}

impl<'a> Figures<'a> {
    fn new(
        Solved { market, solution, cross_check, versus, limits, .. }: &'a Solved,
        task: Task,
    ) -> Self {
        let (firm, best) = solution.deviation();
        let moves = solution.trace.iter().zip(1..);
        let profiles = || {
            solution.cycle.iter().map(|offers| offers.iter().map(Into::into).collect()).collect()
        };
        Self {
            cross_check: cross_check.as_ref().map(|check| CrossCheckView {
                engine: check.engine.name(),
                status: check.status.name(),
                disagreements: &check.disagreements,
            }),
            deviation: (solution.status != Status::Equilibrium).then(|| MoveView {
                turn: None,
                step: None,
                firm: firm + 1,
                response: best.into(),
            }),
            cycle: (!solution.cycle.is_empty())
                .then(|| CycleView { period: solution.cycle.len(), offers: profiles() }),
            equilibria: solution
                .equilibria
                .iter()
                .map(|other| Self::of_offers(market, other, task))
                .collect(),
            ranges: Ranges::of(solution),
            first_mover: Some(market.case().first_mover + 1),
            precision: limits.precision,
            max_rep: limits.max_rep,
            versus: versus.map(Into::into),
            trace: moves
                .map(|(turn, number)| MoveView {
                    turn: Some(number),
                    step: Some(turn.step.name()),
                    firm: turn.firm + 1,
                    response: (&turn.response).into(),
                })
                .collect(),
            ..Self::of_offers(market, solution, task)
        }
    }

    fn of_offers(market: &'a Market, solution: &'a Solution, task: Task) -> Self {
        let outcome = &solution.outcome;
        let shows_responses = task == Task::Check || solution.status != Status::Equilibrium;
        let firms = market.firms().iter().enumerate().map(|(i, firm)| FirmView {
            name: firm.name.as_deref(),
            alpha: firm.linear_cost,
            beta: firm.quadratic_cost,
            delta: firm.deviation_cost,
            offer: (&solution.offers[i]).into(),
            q: outcome.predispatch()[i],
            x: outcome.deviations(i).collect(),
            profit: outcome.profits()[i],
            regret: solution.regrets[i],
            start: StartView { a: firm.intercept, b: firm.slope, d: firm.deviation_slope },
            markup: market.markup(outcome, i),
            tie: solution.fragility.get(i).is_some_and(|fragility| fragility.tie),
            kink: solution.fragility.get(i).is_some_and(|fragility| fragility.kink),
            best_response: shows_responses.then(|| (&solution.best_responses[i]).into()),
        });
        let [st1, st2] =
            solution.last_turns.map(|turn| Some(turn.map_or(NOT_RUN, |turn| turn.lingo_status())));
        Self {
            regret: Some(solution.regret()),
            rep: Some(solution.turns),
            found_by: solution.found_by.map(|step| step.name()),
            st1,
            st2,
            f: Some(outcome.forward_price()),
            p: outcome.spot_prices(),
            welfare: Some(outcome.welfare()),
            first_best_welfare: Some(market.first_best_welfare()),
            economics: market.economics(outcome).into(),
            demand_slope: Some(market.demand_slope()),
            scenarios: market
                .scenarios()
                .iter()
                .map(|s| ScenarioView { theta: s.probability, intercept: s.intercept })
                .collect(),
            firms: firms.collect(),
            ..Self::default()
        }
    }
}

#[derive(Serialize)]
struct RecordView<'a> {
    case: usize,
    name: &'a str,
    #[serde(flatten)]
    point: Option<PointView<'a>>,
    mechanism: Option<&'static str>,
    engine: &'static str,
    solver: Option<&'static str>,
    status: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    verdict: Option<Option<&'static str>>,
    #[serde(flatten)]
    figures: Figures<'a>,
    #[serde(flatten)]
    comparison: Option<ComparisonView>,
    warnings: &'a [String],
}

/// A record as one line of JSON, with numbers at full precision.
pub fn to_json(record: &Record) -> String {
    let view = RecordView {
        case: record.number,
        name: &record.label(),
        point: record.point.as_ref().map(|point| PointView {
            point: point.number(),
            varied: point,
            sweep: point.sweep().stamp(),
        }),
        mechanism: record.mechanism.map(|mechanism| mechanism.name()),
        engine: record.engine.name(),
        solver: record.engine.solver(),
        status: record.status().name(),
        error: record.result.as_ref().err().map(String::as_str),
        figures: record
            .result
            .as_ref()
            .map(|solved| Figures::new(solved, record.task))
            .unwrap_or_default(),
        verdict: (record.task == Task::Compare)
            .then(|| record.verdict().map(|verdict| verdict.name())),
        comparison: record.comparison().map(ComparisonView::new),
        warnings: record.warnings(),
    };
    serde_json::to_string(&view).expect("every key is a string")
}

pub struct JsonLines(BufWriter<File>);

impl JsonLines {
    pub fn new(file: File) -> Self {
        Self(BufWriter::with_capacity(1 << 16, file))
    }
}

impl Format for JsonLines {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        Ok(writeln!(self.0, "{}", to_json(record))?)
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        if let Some(sentence) = partial {
            writeln!(self.0, "{}", json!({"status": "partial", "warnings": [sentence]}))?;
        }
        Ok(self.0.flush()?)
    }
}

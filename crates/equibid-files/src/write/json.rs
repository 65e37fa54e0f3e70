//! Results as JSON, one object a record.

use std::{
    fs::File,
    io::{BufWriter, Write},
};

use equibid_game::{BestResponse, Solution, Status};
use equibid_market::{Economics, Market, Offer, Outcome};
use equibid_study::{Comparison, Point, Record, Solved, Task, Versus};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::{Failure, Format};
use crate::lingo_cells::NOT_RUN;

/// The keys that a result has and a case has not. A result can be read back as a case, so the
/// reader passes over them.
pub(crate) const RESULT_KEYS: &[&str] = &[
    "case",
    "engine",
    "solver",
    "cross_check",
    "status",
    "error",
    "regret",
    "rep",
    "found_by",
    "st1",
    "st2",
    "f",
    "p",
    "welfare",
    "first_best_welfare",
    "warnings",
    "q",
    "x",
    "profit",
    "best_response",
    "point",
    "varied",
    "sweep",
    "versus",
    "markup",
    "lerner",
    "efficiency",
    "consumer_surplus",
    "producer_profit",
    "payments",
    "production_cost",
    "deviation_cost",
    "expected_price",
    "forward_premium",
    "price_spread",
    "price_sd",
    "verdict",
    "recorded",
    "differences",
    "tie",
    "kink",
    "deviation",
    "cycle",
    "equilibria",
    "ranges",
    "trace",
];

#[derive(Serialize)]
pub struct OfferView {
    a: f64,
    b: f64,
    d: f64,
}

impl From<&Offer> for OfferView {
    fn from(offer: &Offer) -> Self {
        Self { a: offer.intercept, b: offer.slope, d: offer.deviation_slope }
    }
}

#[derive(Serialize)]
pub struct ScenarioView {
    pub theta: f64,
    #[serde(rename = "Y")]
    pub intercept: f64,
}

#[derive(Serialize)]
struct ResponseView {
    #[serde(flatten)]
    offer: OfferView,
    profit: f64,
    bound: Option<f64>,
    gain: f64,
    st: u32,
}

impl From<&BestResponse> for ResponseView {
    fn from(best: &BestResponse) -> Self {
        Self {
            offer: (&best.offer).into(),
            profit: best.profit,
            bound: best.bound,
            gain: best.gain,
            st: best.optimality.lingo_status(),
        }
    }
}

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
    markup: Option<f64>,
    tie: bool,
    kink: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    best_response: Option<ResponseView>,
}

#[derive(Serialize)]
struct CrossCheckView<'a> {
    engine: &'static str,
    status: &'static str,
    disagreements: &'a [String],
}

/// A firm's move: one that was made, with its turn and step, or one that it would make.
#[derive(Serialize)]
struct MoveView {
    #[serde(skip_serializing_if = "Option::is_none")]
    turn: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<&'static str>,
    firm: usize,
    #[serde(flatten)]
    response: ResponseView,
}

#[derive(Serialize)]
struct CycleView {
    period: usize,
    offers: Vec<Vec<OfferView>>,
}

#[derive(Serialize)]
struct Ranges {
    f: (f64, f64),
    p: Vec<(f64, f64)>,
    welfare: (f64, f64),
}

impl Ranges {
    fn of(solution: &Solution) -> Option<Self> {
        let prices = (0..solution.outcome.spot_prices().len())
            .map(|s| solution.range(|outcome| outcome.spot_prices()[s]));
        Some(Self {
            f: solution.range(Outcome::forward_price)?,
            p: prices.collect::<Option<_>>()?,
            welfare: solution.range(Outcome::welfare)?,
        })
    }
}

#[derive(Default, Serialize)]
struct EconomicsView {
    efficiency: Option<f64>,
    consumer_surplus: Option<f64>,
    producer_profit: Option<f64>,
    payments: Option<f64>,
    production_cost: Option<f64>,
    deviation_cost: Option<f64>,
    markup: Option<f64>,
    lerner: Option<f64>,
    expected_price: Option<f64>,
    forward_premium: Option<f64>,
    price_spread: Option<f64>,
    price_sd: Option<f64>,
}

impl From<Economics> for EconomicsView {
    fn from(economics: Economics) -> Self {
        Self {
            efficiency: economics.efficiency,
            consumer_surplus: Some(economics.consumer_surplus),
            producer_profit: Some(economics.producer_profit),
            payments: Some(economics.payments),
            production_cost: Some(economics.production_cost),
            deviation_cost: Some(economics.deviation_cost),
            markup: economics.markup,
            lerner: economics.lerner,
            expected_price: Some(economics.expected_price),
            forward_premium: Some(economics.forward_premium),
            price_spread: Some(economics.price_spread),
            price_sd: Some(economics.price_sd),
        }
    }
}

#[derive(Serialize)]
struct VersusView {
    mechanism: &'static str,
    welfare: f64,
    efficiency: f64,
    consumer_surplus: f64,
    producer_profit: f64,
    deviation_cost: f64,
    f: f64,
}

impl From<Versus> for VersusView {
    fn from(
        Versus {
            mechanism,
            welfare,
            efficiency,
            consumer_surplus,
            producer_profit,
            deviation_cost,
            forward_price,
            ..
        }: Versus,
    ) -> Self {
        Self {
            mechanism: mechanism.name(),
            welfare,
            efficiency,
            consumer_surplus,
            producer_profit,
            deviation_cost,
            f: forward_price,
        }
    }
}

#[derive(Serialize)]
struct PointView<'a> {
    point: usize,
    #[serde(serialize_with = "varied")]
    varied: &'a Point,
    #[serde(skip_serializing_if = "Option::is_none")]
    sweep: Option<&'a str>,
}

fn varied<S: Serializer>(point: &&Point, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(point.varied())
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
    fn new(Solved { market, solution, cross_check, versus, .. }: &'a Solved, task: Task) -> Self {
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
struct ComparisonView {
    recorded: Value,
    differences: Vec<Value>,
}

impl ComparisonView {
    fn new(comparison: &Comparison) -> Self {
        let recorded = comparison.recorded.as_ref().zip(comparison.audit.as_ref()).map(|(recorded, audit)| {
            let firms = recorded.rows.iter().zip(&audit.regrets).map(|(&[a, b, d, q, x1, x2, profit, ..], regret)| {
                json!({"a": a, "b": b, "d": d, "q": q, "x": [x1, x2], "profit": profit, "regret": regret})
            });
            let ([.., f, p1, p2, welfare], (firm, best)) = (recorded.rows[0], audit.deviation());
            json!({
                "firms": firms.collect::<Vec<_>>(), "f": f, "p": [p1, p2], "welfare": welfare, "rep": recorded.turns,
                "st1": recorded.statuses[0], "st2": recorded.statuses[1], "regret": audit.regret(),
                "deviation": MoveView { turn: None, step: None, firm: firm + 1, response: best.into() },
            })
        });
        let differences = comparison.differences.iter().map(|cell| json!({"column": cell.column, "firm": cell.firm + 1, "recorded": cell.recorded, "ours": cell.ours}));
        Self { recorded: recorded.unwrap_or_default(), differences: differences.collect() }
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

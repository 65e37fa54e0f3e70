//! The smaller objects within a result's JSON.

use equibid_game::{BestResponse, Solution};
use equibid_market::{Economics, Offer, Outcome};
use equibid_study::{Comparison, Point, Versus};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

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
pub struct ResponseView {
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

/// The starting offer as the case gave it.
#[derive(Serialize)]
pub struct StartView {
    pub a: Option<f64>,
    pub b: Option<f64>,
    pub d: Option<f64>,
}

#[derive(Serialize)]
pub struct CrossCheckView<'a> {
    pub engine: &'static str,
    pub status: &'static str,
    pub disagreements: &'a [String],
}

/// A firm's move: one that was made, with its turn and step, or one that it would make.
#[derive(Serialize)]
pub struct MoveView {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turn: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub step: Option<&'static str>,
    pub firm: usize,
    #[serde(flatten)]
    pub response: ResponseView,
}

#[derive(Serialize)]
pub struct CycleView {
    pub period: usize,
    pub offers: Vec<Vec<OfferView>>,
}

#[derive(Serialize)]
pub struct Ranges {
    f: (f64, f64),
    p: Vec<(f64, f64)>,
    welfare: (f64, f64),
}

impl Ranges {
    pub fn of(solution: &Solution) -> Option<Self> {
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
pub struct EconomicsView {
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
pub struct VersusView {
    mechanism: &'static str,
    welfare: f64,
    efficiency: f64,
    consumer_surplus: f64,
    producer_profit: f64,
    deviation_cost: f64,
    f: f64,
}

impl From<Versus> for VersusView {
    fn from(versus: Versus) -> Self {
        Self {
            mechanism: versus.mechanism.name(),
            welfare: versus.welfare,
            efficiency: versus.efficiency,
            consumer_surplus: versus.consumer_surplus,
            producer_profit: versus.producer_profit,
            deviation_cost: versus.deviation_cost,
            f: versus.forward_price,
        }
    }
}

#[derive(Serialize)]
pub struct PointView<'a> {
    pub point: usize,
    #[serde(serialize_with = "varied")]
    pub varied: &'a Point,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sweep: Option<&'a str>,
}

fn varied<S: Serializer>(point: &&Point, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(point.varied())
}

#[derive(Serialize)]
pub struct ComparisonView {
    recorded: Value,
    differences: Vec<Value>,
}

impl ComparisonView {
    pub fn new(comparison: &Comparison) -> Self {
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

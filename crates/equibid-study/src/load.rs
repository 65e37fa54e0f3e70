//! Demand from a series of load.
//!
//! With c(L) the lowest price at which all plants supply L, a load has the demand curve through its
//! competitive point: `Y = c(L) + Z·L⁺`. Z follows from an elasticity at the mean of all periods.
//! Every mean and every probability weights a period by its hours.

use std::collections::HashSet;

use equibid_market::{Case, Firm, MAX_SCENARIOS, MeritOrder, Plant, Scenario};

/// The scenarios of a period's case, unless their number is given.
pub const SCENARIOS: usize = 10;

/// One row of a series.
#[derive(Clone, Debug, PartialEq)]
pub struct Period {
    /// Its name or its date.
    pub label: Option<String>,
    /// Its load, net of wind and sun, as it was forecast.
    pub load: f64,
    /// What the load turned out to be.
    pub actual: Option<f64>,
    /// How long it lasts. This is above 0.
    pub hours: f64,
}

/// No period weighs more than this, so that sums of weights are finite and can be cut into runs.
const HEAVIEST: f64 = 1e12;

/// Each period with its weight: its hours, as a multiple of the shortest period's. Periods of one
/// length thus weigh exactly 1, and give the same digits whatever that length is.
fn weighted(periods: &[Period]) -> impl Iterator<Item = (f64, &Period)> {
    let hours = || periods.iter().map(|period| period.hours);
    let unit = hours().fold(f64::INFINITY, f64::min).max(hours().fold(0.0, f64::max) / HEAVIEST);
    periods.iter().map(move |period| (period.hours / unit, period))
}

fn weighted_sum(periods: &[Period], of: impl Fn(&Period) -> f64) -> f64 {
    weighted(periods).map(|(weight, period)| weight * of(period)).sum()
}

/// The mean over time of a figure of each period.
pub fn time_mean(periods: &[Period], of: impl Fn(&Period) -> f64) -> f64 {
    weighted_sum(periods, of) / weighted_sum(periods, |_| 1.0)
}

/// The forecast's errors, sorted and cut into at most `scenarios` runs of about equal time: the
/// probability and the mean of each. A period counts as so many of the shortest, and the cuts fall
/// between those, so a long one may lie in several runs.
fn error_runs(periods: &[Period], scenarios: usize) -> Vec<(f64, f64)> {
    let mut errors: Vec<(f64, f64)> = weighted(periods)
        .filter_map(|(weight, period)| Some((weight, period.actual? - period.load)))
        .collect();
    errors.sort_by(|left, right| left.1.total_cmp(&right.1));
    let total: f64 = errors.iter().map(|(weight, _)| weight).sum();
    // A weight such as 1 ÷ (1/12) may fall short of its whole number by a rounding.
    let whole = |weight: f64| (weight + 1e-6).floor();
    let most = (whole(total) as usize).min(MAX_SCENARIOS).max(errors.len());
    let count = scenarios.min(most);
    let cut = |run| if run == count { total } else { whole(run as f64 * total / count as f64) };
    let mut runs = vec![(0.0, 0.0); count];
    let (mut run, mut elapsed) = (0, 0.0);
    for (weight, error) in errors {
        let end = elapsed + weight;
        while elapsed < end && run < count {
            let until = cut(run + 1).min(end);
            runs[run].0 += until - elapsed;
            runs[run].1 += (until - elapsed) * error;
            run += usize::from(until < end);
            elapsed = until;
        }
    }
    runs.retain(|&(weight, _)| weight > 0.0);
    runs.into_iter().map(|(weight, sum)| (weight / total, sum / weight)).collect()
}

/// For each period, whether a later one has the same load.
fn recurrences(periods: &[Period]) -> Vec<bool> {
    let mut later = HashSet::new();
    let mut recurs: Vec<_> =
        periods.iter().rev().map(|period| !later.insert(period.load.to_bits())).collect();
    recurs.reverse();
    recurs
}

/// How steep demand is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Steepness {
    /// Its elasticity at the mean load and the mean competitive price.
    Elasticity(f64),
    /// Z.
    Slope(f64),
}

/// The competitive points through which a case's demand curves pass.
#[derive(Clone, Debug, PartialEq)]
pub struct Anchors {
    /// The forecast, if the case is one period.
    pub load: Option<f64>,
    /// How long that period lasts.
    pub hours: Option<f64>,
    /// Whether a later period has the same load.
    pub(crate) recurs: bool,
    /// Z at an elasticity of 1.
    unit_slope: f64,
    /// Each scenario's `c(L)` and `L⁺`.
    points: Vec<(f64, f64)>,
}

impl Anchors {
    /// Z for a steepness.
    pub fn slope(&self, steepness: Steepness) -> f64 {
        match steepness {
            Steepness::Elasticity(elasticity) => self.unit_slope / elasticity,
            Steepness::Slope(slope) => slope,
        }
    }

    /// Gives a case's demand a steepness, and turns each curve about its competitive point.
    pub fn turn(&self, case: &mut Case, steepness: Steepness) {
        case.demand_slope = self.slope(steepness);
        for (scenario, (price, load)) in case.scenarios.iter_mut().zip(&self.points) {
            scenario.intercept = price + case.demand_slope * load;
        }
    }
}

/// The merit order of all firms' plants together.
pub fn system_order(firms: &[Firm]) -> MeritOrder {
    let of = |firm: &Firm| {
        if firm.plants.is_empty() { vec![firm.as_plant()] } else { firm.plants.clone() }
    };
    MeritOrder::new(&firms.iter().flat_map(of).collect::<Vec<Plant>>(), 0.0)
}

/// A series of load, from which cases are made as they are needed.
#[derive(Clone, Debug)]
pub struct Series {
    periods: Vec<Period>,
    /// For each period, whether a later one has the same load.
    recurs: Vec<bool>,
    order: MeritOrder,
    unit_slope: f64,
    /// The probability and the mean of each run of the forecast's errors. Without any there is one
    /// case.
    errors: Vec<(f64, f64)>,
}

impl Series {
    /// There must be a firm, a period and a scenario, and the firms must be valid.
    pub fn new(firms: &[Firm], periods: Vec<Period>, scenarios: usize) -> Self {
        let order = system_order(firms);
        let prices = weighted_sum(&periods, |period| order.price_at(period.load));
        let loads = weighted_sum(&periods, |period| period.load.max(0.0));
        let (errors, recurs) = (error_runs(&periods, scenarios), recurrences(&periods));
        Self { periods, recurs, order, unit_slope: prices / loads, errors }
    }

    /// Z at an elasticity of 1. Unless it is a number above 0, no elasticity gives a Z.
    pub fn unit_slope(&self) -> f64 {
        self.unit_slope
    }

    /// Whether each period is a case.
    pub fn is_by_period(&self) -> bool {
        !self.errors.is_empty()
    }

    /// How many cases it makes.
    pub fn cases(&self) -> usize {
        if self.is_by_period() { self.periods.len() } else { 1 }
    }

    /// One of its cases, counted from 0, with the firms and the rest of `template`.
    pub fn case(&self, index: usize, template: &Case, steepness: Steepness) -> (Case, Anchors) {
        let period = self.is_by_period().then(|| &self.periods[index]);
        let loads: Vec<(f64, f64)> = match period {
            Some(period) => {
                self.errors.iter().map(|&(share, error)| (share, period.load + error)).collect()
            }
            None => {
                let total = weighted_sum(&self.periods, |_| 1.0);
                weighted(&self.periods)
                    .map(|(weight, period)| (weight / total, period.load))
                    .collect()
            }
        };
        let points =
            loads.iter().map(|&(_, load)| (self.order.price_at(load), load.max(0.0))).collect();
        let anchors = Anchors {
            load: period.map(|period| period.load),
            hours: period.map(|period| period.hours),
            recurs: period.is_some() && self.recurs[index],
            unit_slope: self.unit_slope,
            points,
        };
        let mut case = template.clone();
        case.scenarios = loads.iter().map(|&(share, _)| Scenario::new(share, 0.0)).collect();
        if let Some(period) = period {
            case.name.clone_from(&period.label);
        }
        anchors.turn(&mut case, steepness);
        (case, anchors)
    }
}

/// What in a study did not come from the user.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assumed {
    /// The elasticity, or Z.
    Steepness,
    /// δ.
    DeviationCost,
    /// The operator's b.
    OperatorSlope,
    /// The number of scenarios.
    Scenarios,
    /// Who owns each plant.
    Owners,
    /// The plants' β.
    QuadraticCosts,
    /// The loads.
    Loads,
}

/// A fleet and its load, as a workbook states them.
#[derive(Clone, Debug)]
pub struct Study {
    /// The firms, the mechanism and the name. All firms have one δ and one b.
    pub template: Case,
    /// How steep demand is.
    pub steepness: Steepness,
    /// The load.
    pub periods: Vec<Period>,
    /// Each thing that was assumed, with a sentence on it.
    pub assumptions: Vec<(Assumed, String)>,
    /// Sentences on what was left out.
    pub notes: Vec<String>,
}

impl Study {
    /// Every case.
    pub fn cases(&self) -> Vec<Case> {
        let series = Series::new(&self.template.firms, self.periods.clone(), SCENARIOS);
        (0..series.cases())
            .map(|index| series.case(index, &self.template, self.steepness).0)
            .collect()
    }
}

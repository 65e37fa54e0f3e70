//! Demand and availability from a series.
//!
//! With c(L) the lowest price at which all plants, as far as they are available, supply L, a load
//! has the demand curve through its competitive point: `Y = c(L) + Z·L⁺`. Z follows from an
//! elasticity at the mean of all periods. Every mean and every probability weights a period by its
//! hours.

mod assumed;
mod errors;
mod period;
mod supply;

use equibid_market::{Case, Firm, Scenario};

pub use self::{
    assumed::Assumed,
    errors::periods_with_errors,
    period::{Availability, Period, time_mean},
    supply::system_order,
};
use self::{
    errors::Group,
    period::{recurrences, weighted, weighted_sum},
    supply::Supply,
};

/// The scenarios of a period's case, unless their number is given.
pub const SCENARIOS: usize = 10;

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
    /// Whether a later period has the same forecasts.
    pub(crate) recurs: bool,
    /// Z at an elasticity of 1.
    pub(crate) unit_slope: f64,
    /// Each scenario's `c(L)` and `L⁺`.
    pub(crate) points: Vec<(f64, f64)>,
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

/// A series of load, from which cases are made as they are needed.
#[derive(Clone, Debug)]
pub struct Series {
    periods: Vec<Period>,
    /// For each period, whether a later one has the same forecasts.
    recurs: Vec<bool>,
    supply: Supply,
    unit_slope: f64,
    /// The groups of the forecasts' errors. Without any there is one case.
    groups: Vec<Group>,
}

/// What a scenario has in store.
struct Outlook {
    probability: f64,
    load: f64,
    /// The availability of each plant that has one.
    shares: Vec<f64>,
}

impl Outlook {
    fn as_forecast(period: &Period, probability: f64) -> Self {
        Self { probability, load: period.load, shares: period.forecasts().skip(1).collect() }
    }

    fn with_errors(period: &Period, group: &Group) -> Self {
        let sums = period.forecasts().zip(&group.errors).map(|(forecast, error)| forecast + error);
        let shares = sums.skip(1).map(|share| share.clamp(0.0, 1.0)).collect();
        Self { probability: group.probability, load: period.load + group.errors[0], shares }
    }
}

impl Series {
    /// There must be a firm, a period and a scenario, and the firms must be valid. A plant with an
    /// availability must have a capacity.
    pub fn new(firms: &[Firm], periods: Vec<Period>, scenarios: usize) -> Self {
        let supply = Supply::new(firms, periods.first().map_or(&[], |own| &own.availability));
        let price = |own: &Period| supply.price(own.load, &Outlook::as_forecast(own, 1.0).shares);
        let prices = weighted_sum(&periods, price);
        let loads = weighted_sum(&periods, |period| period.load.max(0.0));
        let groups = errors::groups(&periods, &supply.capacities(), scenarios);
        Self { recurs: recurrences(&periods), periods, supply, unit_slope: prices / loads, groups }
    }

    /// Z at an elasticity of 1. Unless it is a number above 0, no elasticity gives a Z.
    pub fn unit_slope(&self) -> f64 {
        self.unit_slope
    }

    /// Whether each period is a case.
    pub fn is_by_period(&self) -> bool {
        !self.groups.is_empty()
    }

    /// How many cases it makes.
    pub fn cases(&self) -> usize {
        if self.is_by_period() { self.periods.len() } else { 1 }
    }

    /// One of its cases, counted from 0, with the firms and the rest of `template`.
    pub fn case(&self, index: usize, template: &Case, steepness: Steepness) -> (Case, Anchors) {
        let period = self.is_by_period().then(|| &self.periods[index]);
        let outlooks: Vec<Outlook> = match period {
            Some(period) => {
                self.groups.iter().map(|group| Outlook::with_errors(period, group)).collect()
            }
            None => {
                let total = weighted_sum(&self.periods, |_| 1.0);
                weighted(&self.periods)
                    .map(|(weight, period)| Outlook::as_forecast(period, weight / total))
                    .collect()
            }
        };
        let point = |own: &Outlook| (self.supply.price(own.load, &own.shares), own.load.max(0.0));
        let points = outlooks.iter().map(point).collect();
        let anchors = Anchors {
            load: period.map(|period| period.load),
            hours: period.map(|period| period.hours),
            recurs: period.is_some() && self.recurs[index],
            unit_slope: self.unit_slope,
            points,
        };
        let mut case = template.clone();
        case.scenarios = outlooks.iter().map(|own| Scenario::new(own.probability, 0.0)).collect();
        for (at, own) in self.periods[index].availability.iter().enumerate() {
            let firm = &mut case.firms[own.firm];
            let plant = firm.plants.get_mut(own.plant);
            *plant.map_or(&mut firm.availability, |plant| &mut plant.availability) =
                outlooks.iter().map(|outlook| outlook.shares[at]).collect();
        }
        if let Some(period) = period {
            case.name.clone_from(&period.label);
        }
        anchors.turn(&mut case, steepness);
        (case, anchors)
    }
}

/// A fleet and its load, as a workbook states them.
#[derive(Clone, Debug)]
pub struct Study {
    /// The firms, the mechanism and the name. All firms have one δ and one b.
    pub template: Case,
    /// How steep demand is.
    pub steepness: Steepness,
    /// The load, and the availability of plants.
    pub periods: Vec<Period>,
    /// Each thing that was assumed, with a sentence on it.
    pub assumptions: Vec<(Assumed, String)>,
    /// Sentences on what was left out.
    pub notes: Vec<String>,
}

impl Study {
    fn series(&self) -> Series {
        Series::new(&self.template.firms, self.periods.clone(), SCENARIOS)
    }

    /// Every case.
    pub fn cases(&self) -> Vec<Case> {
        let series = self.series();
        (0..series.cases())
            .map(|index| series.case(index, &self.template, self.steepness).0)
            .collect()
    }
}

//! What a sweep can vary.

use equibid_market::{Case, FIRM_INPUTS, Firm, FirmInput};

use super::{line, spread};
use crate::{
    load::{Anchors, Steepness},
    words::{capitalised, listed},
};

/// In the order in which they are applied, so that `alpha2` overrides `alpha`, `limit2` overrides
/// `rating`, `wind` multiplies `capacity`, and `spread` works on the Y and θ that were set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Parameter {
    Firms,
    DemandSlope,
    Elasticity,
    /// A row of [`FIRM_INPUTS`].
    OfAll(usize),
    /// Such a row, and a firm.
    OfOne(usize, usize),
    DemandIntercept(usize),
    Probability(usize),
    Rating,
    Limit(usize),
    /// That of the line in the axis's name, which each case has in its own place.
    NamedLimit,
    Wind,
    ForwardAvailability,
    PriceCap,
    Spread,
}

/// How many a case has of the things that a parameter may belong to.
#[derive(Clone, Copy)]
pub(crate) struct Counts {
    pub firms: usize,
    pub scenarios: usize,
    pub lines: usize,
    pub has_availability: bool,
}

impl Counts {
    pub fn of(case: &Case) -> Self {
        Self {
            firms: case.firms.len(),
            scenarios: case.scenarios.len(),
            lines: case.lines.len(),
            has_availability: case.has_availability(),
        }
    }

    pub(super) fn suffice_for(self, parameter: Parameter) -> bool {
        match parameter {
            Parameter::OfOne(_, firm) => firm < self.firms,
            Parameter::DemandIntercept(scenario) | Parameter::Probability(scenario) => {
                scenario < self.scenarios
            }
            Parameter::Rating | Parameter::NamedLimit => self.lines > 0,
            Parameter::Limit(line) => line < self.lines,
            Parameter::Wind | Parameter::ForwardAvailability => self.has_availability,
            Parameter::Spread => self.scenarios > 1,
            _ => true,
        }
    }
}

/// Why a case cannot take a parameter's value. That point of the sweep is then invalid.
#[derive(Debug, thiserror::Error)]
pub(crate) enum VaryError {
    #[error("the case has no {0}")]
    Absent(String),
    #[error("{0} cannot be varied for a firm that has plants")]
    HasPlants(&'static str),
    #[error("the elasticity is {0}; it must be above 0")]
    Elasticity(f64),
    #[error("elasticity can be varied only in a workbook with a sheet Load")]
    NoLoad,
    #[error(
        "the market's Y cannot be varied, because bus \"{0}\" has its own and would not follow"
    )]
    OwnIntercepts(String),
    #[error("rating cannot be varied, because no line has a limit")]
    NoLimits,
    #[error("there is no line \"{words}\" whose limit could be varied; the lines are {known}")]
    NoLine { words: String, known: String },
    #[error("\"{words}\" may mean several lines; vary one of {names}")]
    SeveralLines { words: String, names: String },
    #[error("the limit of line {0} is varied twice")]
    LimitTwice(usize),
    #[error("wind is {0}; it is a factor on capacity, and must be at least 0")]
    NegativeWind(f64),
    #[error("spread is {0}; it is a factor on Y's distance from its mean, and must be at least 0")]
    NegativeSpread(f64),
}

/// The names that can be varied, for help.
pub fn names() -> String {
    let inputs = FIRM_INPUTS.iter().filter(|input| input.swept).map(|input| input.symbol);
    let inputs = listed(inputs);
    format!(
        "Z, elasticity, spread, {inputs}, firms, rating, wind, forward_availability, price_cap, \
         or the likes of alpha2, Y1, theta1, limit1 and limit:LINE"
    )
}

/// The capacity and the forward availability of each plant, or firm without plants, that has an
/// availability.
fn with_availability(
    case: &mut Case,
) -> impl Iterator<Item = (&mut Option<f64>, &mut Option<f64>)> {
    case.firms.iter_mut().flat_map(|firm| {
        let own = (&mut firm.capacity, &mut firm.forward_availability);
        let plants = firm.plants.iter_mut().filter(|plant| !plant.availability.is_empty());
        let plants = plants.map(|plant| (&mut plant.capacity, &mut plant.forward_availability));
        plants.chain((!firm.availability.is_empty()).then_some(own))
    })
}

impl Parameter {
    /// The parameter and its usual spelling.
    pub fn parse(name: &str) -> Option<(Self, String)> {
        if let Some(line) = line::in_parameter(name) {
            return Some((Self::NamedLimit, format!("{}{line}", line::PREFIX)));
        }
        let lower = name.trim().to_lowercase();
        let word = lower.trim_end_matches(|c: char| c.is_ascii_digit());
        let index = match &lower[word.len()..] {
            "" => None,
            digits => Some(digits.parse::<usize>().ok()?.checked_sub(1)?),
        };
        let (word, parameter) = match (word, index) {
            ("firms", None) => ("firms", Self::Firms),
            ("z", None) => ("Z", Self::DemandSlope),
            ("elasticity", None) => ("elasticity", Self::Elasticity),
            ("spread", None) => ("spread", Self::Spread),
            ("rating", None) => ("rating", Self::Rating),
            ("wind", None) => ("wind", Self::Wind),
            ("forward_availability", None) => ("forward_availability", Self::ForwardAvailability),
            ("price_cap", None) => ("price_cap", Self::PriceCap),
            ("limit", Some(line)) => ("limit", Self::Limit(line)),
            ("y", Some(scenario)) => ("Y", Self::DemandIntercept(scenario)),
            ("theta" | "θ", Some(scenario)) => ("theta", Self::Probability(scenario)),
            _ => {
                let input = FirmInput::named(word).filter(|input| input.swept)?;
                let row = input.index();
                (input.symbol, index.map_or(Self::OfAll(row), |firm| Self::OfOne(row, firm)))
            }
        };
        let number = index.map(|index| (index + 1).to_string()).unwrap_or_default();
        Some((parameter, format!("{word}{number}")))
    }

    /// Its text in a sweep's stamp. Stored sweeps bear a hash of it, so it must stay.
    pub fn stamped(self) -> String {
        let input = |row: usize| match FIRM_INPUTS[row].symbol {
            "b" => "Slope".into(),
            symbol => capitalised(symbol),
        };
        match self {
            Self::Firms => "Firms".into(),
            Self::DemandSlope => "DemandSlope".into(),
            Self::Elasticity => "Elasticity".into(),
            Self::OfAll(row) => format!("OfAll({})", input(row)),
            Self::OfOne(row, firm) => format!("OfOne({}, {firm})", input(row)),
            Self::DemandIntercept(scenario) => format!("DemandIntercept({scenario})"),
            Self::Probability(scenario) => format!("Probability({scenario})"),
            Self::Rating => "Rating".into(),
            Self::Limit(line) => format!("Limit({line})"),
            Self::NamedLimit => "NamedLimit".into(),
            Self::Wind => "Wind".into(),
            Self::ForwardAvailability => "ForwardAvailability".into(),
            Self::PriceCap => "PriceCap".into(),
            Self::Spread => "Spread".into(),
        }
    }

    /// What an error says that a case lacks, given the parameter's name.
    pub fn lacking(self, name: &str) -> String {
        match self {
            Self::Wind | Self::ForwardAvailability => {
                format!("{name} to vary, which takes a plant or a firm with an availability")
            }
            Self::Spread => format!("{name} to vary, which takes more than one scenario"),
            _ => format!("{name} to vary"),
        }
    }

    /// The input of a firm that it sets, if any.
    pub fn input(self) -> Option<&'static FirmInput> {
        match self {
            Self::OfAll(row) | Self::OfOne(row, _) => Some(&FIRM_INPUTS[row]),
            Self::ForwardAvailability => FirmInput::named("forward_availability"),
            _ => None,
        }
    }

    /// Whether it sets a scenario's Y. Turning demand about a load's competitive point does.
    fn sets_intercepts(self, has_anchors: bool) -> bool {
        match self {
            Self::DemandIntercept(_) => true,
            Self::DemandSlope | Self::Elasticity => has_anchors,
            _ => false,
        }
    }

    /// Sets it in a case that has what it needs.
    pub fn set(
        self,
        case: &mut Case,
        anchors: Option<&Anchors>,
        value: f64,
    ) -> Result<(), VaryError> {
        let set = |input: &FirmInput, firm: &mut Firm| {
            if input.is_of_plants() && !firm.plants.is_empty() {
                return Err(VaryError::HasPlants(input.symbol));
            }
            (input.set)(firm, value);
            Ok(())
        };
        let apart = case.buses.iter().find(|bus| bus.share > 0.0 && !bus.intercepts.is_empty());
        if let Some(bus) = apart.filter(|_| self.sets_intercepts(anchors.is_some())) {
            return Err(VaryError::OwnIntercepts(bus.name.clone()));
        }
        match self {
            Self::Firms => {
                let mut first = case.firms.swap_remove(0);
                first.name = None;
                case.firms = vec![first; value as usize];
                case.first_mover = 0;
            }
            Self::DemandSlope => match anchors {
                Some(anchors) => anchors.turn(case, Steepness::Slope(value)),
                None => case.demand_slope = value,
            },
            Self::Elasticity if value <= 0.0 => {
                return Err(VaryError::Elasticity(value));
            }
            Self::Elasticity => {
                anchors.ok_or(VaryError::NoLoad)?.turn(case, Steepness::Elasticity(value))
            }
            Self::OfAll(row) => {
                case.firms.iter_mut().try_for_each(|firm| set(&FIRM_INPUTS[row], firm))?;
            }
            Self::OfOne(row, firm) => set(&FIRM_INPUTS[row], &mut case.firms[firm])?,
            Self::DemandIntercept(scenario) => case.scenarios[scenario].intercept = value,
            Self::Probability(scenario) => case.scenarios[scenario].probability = value,
            Self::Rating if case.lines.iter().all(|line| line.limit.is_none()) => {
                return Err(VaryError::NoLimits);
            }
            Self::Rating => {
                let limits = case.lines.iter_mut().flat_map(|line| &mut line.limit);
                limits.for_each(|limit| *limit *= value);
            }
            Self::Limit(line) => case.lines[line].limit = Some(value),
            Self::NamedLimit => return Err(VaryError::Absent("such line".into())),
            Self::Wind if value < 0.0 => return Err(VaryError::NegativeWind(value)),
            Self::Wind => {
                with_availability(case).flat_map(|own| own.0).for_each(|limit| *limit *= value);
            }
            Self::ForwardAvailability => {
                with_availability(case).for_each(|(_, share)| *share = Some(value));
            }
            Self::PriceCap => case.price_cap = Some(value),
            Self::Spread if value < 0.0 => return Err(VaryError::NegativeSpread(value)),
            Self::Spread => spread::scale(case, value),
        }
        Ok(())
    }
}

//! What makes a case valid.

use crate::{
    case::{Case, Scenario},
    fault::{CaseError, LARGEST, fault, in_range, not_negative},
    firm::Firm,
    inputs::{FIRM_INPUTS, Field, PLANT_INPUTS, Range},
    mechanism::Predispatch,
    offer::{Chance, FLATTEST, Offer},
    validate_network::validate_network,
};

/// The most firms in a case.
pub const MAX_FIRMS: usize = 1_000;
/// The most scenarios in a case.
pub const MAX_SCENARIOS: usize = 100_000;
/// The most firms × scenarios in a case. A result holds a number for each pair.
pub const MAX_PAIRS: usize = 2_000_000;

/// The most sets of offers that the firms' mixes may make. Times firms × scenarios, they are at
/// most [`MAX_PAIRS`].
pub const MAX_PROFILES: usize = 4_096;

/// What is wrong with a firm's own α, β or capacity if it has plants.
pub const BESIDE_PLANTS: &str = "is given, but the firm has plants; give one or the other";

/// Probabilities this close to a sum of 1 were cut off after three digits, or better.
const TRUNCATED_SUM: f64 = 1.5e-3;
/// Rounding never excuses a sum further from 1 than this, however many scenarios there are.
const ROUNDED_SUM: f64 = 0.05;
/// The last places to which people round probabilities.
const LAST_PLACES: [f64; 4] = [1e-2, 1e-3, 1e-4, 1e-5];
/// Rounding moves a probability by less than this share of its last place.
const UNDER_HALF: f64 = 0.499;
/// A probability this near a whole number of some place has no digits after it.
const WHOLE: f64 = 1e-6;

fn counted(field: Field, count: usize, most: usize) -> Result<(), CaseError> {
    match count {
        0 => fault(field, "are missing; a case needs at least one"),
        _ if count > most => fault(field, format!("number {count}; the limit is {most}")),
        _ => Ok(()),
    }
}

/// Whether rounding each probability to the digits shown explains a sum that misses 1.
fn sum_is_rounded(scenarios: &[Scenario], sum: f64) -> bool {
    let miss = (sum - 1.0).abs();
    let explains = |unit: f64| {
        let on_grid = |s: &Scenario| {
            let units = s.probability / unit;
            (units - units.round()).abs() < WHOLE
        };
        miss < UNDER_HALF * unit * scenarios.len() as f64 && scenarios.iter().all(on_grid)
    };
    miss <= TRUNCATED_SUM || (miss <= ROUNDED_SUM && LAST_PLACES.into_iter().any(explains))
}

fn within(range: Range, field: Field, value: f64) -> Result<(), CaseError> {
    match range {
        Range::Any | Range::Flag => in_range(field, value),
        Range::Limit if value == f64::INFINITY => Ok(()),
        Range::NotNegative | Range::Limit => not_negative(field, value),
    }
}

impl Range {
    /// What is wrong with a value, as the rest of a sentence, if anything.
    pub fn problem(self, value: f64) -> Option<String> {
        within(self, Field::Firms, value).err().map(|error| error.problem)
    }
}

fn validate_mix(case: &Case, index: usize, firm: &Firm) -> Result<(), CaseError> {
    let field = Field::Mix(index);
    for Chance { probability, offer } in &firm.mix {
        in_range(field, offer.intercept)?;
        if ![*probability, offer.slope, offer.deviation_slope]
            .iter()
            .all(|number| (0.0..=LARGEST).contains(number))
        {
            return fault(field, "has a probability or a slope that is negative, or too large");
        }
        let floor = FLATTEST * case.demand_slope;
        let is_fixed = matches!(case.mechanism.predispatch(), Predispatch::ExpectedOutput);
        if is_fixed
            && !firm.price_taker
            && firm.slope.is_some_and(|slope| slope.max(floor) != offer.slope.max(floor))
        {
            return fault(
                field,
                format!("has b = {}; in sfsp every b must be the operator's", offer.slope),
            );
        }
    }
    let slopes = |offer: Offer| {
        let d = if case.mechanism.has_forward_market() { 0.0 } else { offer.deviation_slope };
        (offer.slope.max(FLATTEST * case.demand_slope), d)
    };
    if firm.fixed_slope
        && firm.mix.iter().any(|chance| slopes(chance.offer) != slopes(firm.offer()))
    {
        return fault(field, "has a slope other than the firm's own, which is fixed");
    }
    let sum: f64 = firm.mix.iter().map(|chance| chance.probability).sum();
    if !firm.mix.is_empty() && (sum - 1.0).abs() > TRUNCATED_SUM {
        return fault(
            field,
            format!("has probabilities that sum to {}; they must sum to 1", sum as f32),
        );
    }
    Ok(())
}

fn validate_firm(case: &Case, index: usize, firm: &Firm) -> Result<(), CaseError> {
    let unread = match case.mechanism.predispatch() {
        Predispatch::ForwardMarket => Some(Field::DeviationSlope(index)),
        Predispatch::ExpectedOutput => None,
    };
    for input in FIRM_INPUTS {
        let field = (input.field)(index);
        let Some(value) = (input.get)(firm).filter(|_| Some(field) != unread) else { continue };
        within(input.range, field, value)?;
        if !firm.plants.is_empty() && input.is_of_plants() {
            return fault(field, BESIDE_PLANTS);
        }
    }
    for (number, plant) in firm.plants.iter().enumerate() {
        for input in PLANT_INPUTS {
            let check = |value| within(input.range, (input.field)(index, number), value);
            (input.get)(plant).map_or(Ok(()), check)?;
        }
    }
    validate_mix(case, index, firm)?;
    match (case.mechanism.predispatch(), firm.slope) {
        (Predispatch::ExpectedOutput, None) if !firm.price_taker && !firm.is_cost_plus() => {
            fault(Field::Slope(index), "is missing; in sfsp the operator's b is required")
        }
        (Predispatch::ForwardMarket | Predispatch::ExpectedOutput, _) => Ok(()),
    }
}

impl Case {
    /// Checks the case without solving it.
    ///
    /// # Errors
    /// The first number that is out of its range, or missing.
    pub fn validate(&self) -> Result<(), CaseError> {
        validate(self)
    }
}

fn validate(case: &Case) -> Result<(), CaseError> {
    let firms = case.firms.len();
    let scenarios = case.scenarios.len();
    let z = case.demand_slope;
    counted(Field::Firms, firms, MAX_FIRMS)?;
    counted(Field::Scenarios, scenarios, MAX_SCENARIOS)?;
    if firms * scenarios > MAX_PAIRS {
        let problem = format!("times firms make {}; the limit is {MAX_PAIRS}", firms * scenarios);
        return fault(Field::Scenarios, problem);
    }
    let plants: usize = case.firms.iter().map(|firm| firm.plants.len()).sum();
    if plants * scenarios > MAX_PAIRS {
        let problem = format!("times plants make {}; the limit is {MAX_PAIRS}", plants * scenarios);
        return fault(Field::Scenarios, problem);
    }
    let profiles =
        case.firms.iter().map(|firm| firm.mix.len().max(1)).fold(1, usize::saturating_mul);
    if profiles > 1 && (profiles > MAX_PROFILES || profiles * firms * scenarios > MAX_PAIRS) {
        return fault(
            Field::Firms,
            format!(
                "have mixes that make {profiles} sets of offers, which is more than the limit for their size"
            ),
        );
    }
    if case.first_mover >= firms {
        return fault(Field::Firms, "do not include the one that is to move first");
    }
    in_range(Field::DemandSlope, z)?;
    if z <= 0.0 {
        return fault(Field::DemandSlope, format!("is {z}; it must be greater than 0"));
    }
    if z < 1.0 / LARGEST {
        return fault(Field::DemandSlope, format!("is {z:e}; it must be at least 1e-30"));
    }
    for (index, firm) in case.firms.iter().enumerate() {
        validate_firm(case, index, firm)?;
    }
    for (s, scenario) in case.scenarios.iter().enumerate() {
        not_negative(Field::Probability(s), scenario.probability)?;
        in_range(Field::DemandIntercept(s), scenario.intercept)?;
    }
    let sum: f64 = case.scenarios.iter().map(|s| s.probability).sum();
    if !sum_is_rounded(&case.scenarios, sum) {
        return fault(Field::Probabilities, format!("sum to {}; they must sum to 1", sum as f32));
    }
    validate_network(case)
}

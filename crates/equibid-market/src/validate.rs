//! What makes a case valid.

use crate::{
    case::{Case, Scenario},
    fault::{CaseError, LARGEST, fault, in_range, not_negative},
    firm::Firm,
    inputs::{FIRM_INPUTS, Field, PLANT_INPUTS, Range},
    offer::{Chance, FLATTEST, Offer},
    plant::{Plant, stated_limit},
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

/// What is wrong with a firm's own α, β, capacity or availability if it has plants.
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

pub(crate) fn counted(field: Field, count: usize, most: usize) -> Result<(), CaseError> {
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
        Range::Share if (0.0..=1.0).contains(&value) => Ok(()),
        Range::Share => fault(field, format!("is {value}; it must be a share from 0 to 1")),
    }
}

impl Range {
    /// What is wrong with a value, as the rest of a sentence, if anything.
    pub fn problem(self, value: f64) -> Option<String> {
        within(self, Field::Firms, value).err().map(|error| error.problem)
    }
}

fn validate_mix(case: &Case, index: usize, firm: &Firm) -> Result<(), CaseError> {
    let (field, floor) = (Field::Mix(index), FLATTEST * case.demand_slope);
    let has_forward = case.mechanism.has_forward_market();
    for Chance { probability, offer } in &firm.mix {
        in_range(field, offer.intercept)?;
        let numbers = [*probability, offer.slope, offer.deviation_slope];
        if !numbers.iter().all(|number| (0.0..=LARGEST).contains(number)) {
            return fault(field, "has a probability or a slope that is negative, or too large");
        }
        let (b, is_fixed) = (offer.slope, !has_forward && firm.is_player());
        if is_fixed && firm.slope.is_some_and(|slope| slope.max(floor) != b.max(floor)) {
            return fault(field, format!("has b = {b}; in sfsp every b must be the operator's"));
        }
    }
    let slopes = |own: Offer| (own.slope.max(floor), (!has_forward).then_some(own.deviation_slope));
    if firm.fixed_slope && firm.mix.iter().any(|own| slopes(own.offer) != slopes(firm.offer())) {
        return fault(field, "has a slope other than the firm's own, which is fixed");
    }
    let sum: f64 = firm.mix.iter().map(|chance| chance.probability).sum();
    if !firm.mix.is_empty() && (sum - 1.0).abs() > TRUNCATED_SUM {
        let sum = sum as f32;
        return fault(field, format!("has probabilities that sum to {sum}; they must sum to 1"));
    }
    Ok(())
}

/// `list`, `share` and `forward` are the places of its availability, of that in a scenario, and of
/// its forward availability.
fn validate_availability(
    case: &Case,
    plant: &Plant,
    (list, share, forward): (Field, impl Fn(usize) -> Field, Field),
) -> Result<(), CaseError> {
    let (count, scenarios) = (plant.availability.len(), case.scenarios.len());
    if plant.is_variable() && plant.limit() == f64::INFINITY {
        let problem = "is a share of a capacity, but there is none; give the capacity";
        return fault(if count > 0 { list } else { forward }, problem);
    }
    if count != 0 && count != scenarios {
        let numbers = if count == 1 { "number" } else { "numbers" };
        return fault(
            list,
            format!("has {count} {numbers}, but needs {scenarios}, one a scenario"),
        );
    }
    let mut shares = plant.availability.iter().enumerate();
    shares.try_for_each(|(scenario, &value)| within(Range::Share, share(scenario), value))
}

fn validate_firm(case: &Case, index: usize, firm: &Firm) -> Result<(), CaseError> {
    let has_forward = case.mechanism.has_forward_market();
    let unread = has_forward.then_some(Field::DeviationSlope(index));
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
        let list = Field::PlantAvailability(index, number);
        let share = |scenario| Field::PlantAvailableShare(index, number, scenario);
        let forward = Field::PlantForwardAvailability(index, number);
        validate_availability(case, plant, (list, share, forward))?;
    }
    let (list, forward) = (Field::Availability(index), Field::ForwardAvailability(index));
    if !firm.plants.is_empty() && !firm.availability.is_empty() {
        return fault(list, BESIDE_PLANTS);
    }
    let share = |scenario| Field::AvailableShare(index, scenario);
    validate_availability(case, &firm.as_plant(), (list, share, forward))?;
    validate_mix(case, index, firm)?;
    if !has_forward && firm.slope.is_none() && firm.is_player() && !firm.is_cost_plus() {
        return fault(Field::Slope(index), "is missing; in sfsp the operator's b is required");
    }
    Ok(())
}

impl Case {
    /// Checks the case without solving it.
    ///
    /// # Errors
    /// The first number that is out of its range, or missing.
    pub fn validate(&self) -> Result<(), CaseError> {
        let firms = self.firms.len();
        let scenarios = self.scenarios.len();
        let z = self.demand_slope;
        counted(Field::Firms, firms, MAX_FIRMS)?;
        counted(Field::Scenarios, scenarios, MAX_SCENARIOS)?;
        let plants: usize = self.firms.iter().map(|firm| firm.plants.len()).sum();
        for (what, pairs) in [("firms", firms * scenarios), ("plants", plants * scenarios)] {
            if pairs > MAX_PAIRS {
                let problem = format!("times {what} make {pairs}; the limit is {MAX_PAIRS}");
                return fault(Field::Scenarios, problem);
            }
        }
        let profiles =
            self.firms.iter().map(|firm| firm.mix.len().max(1)).fold(1, usize::saturating_mul);
        if profiles > 1 && (profiles > MAX_PROFILES || profiles * firms * scenarios > MAX_PAIRS) {
            return fault(
                Field::Firms,
                format!(
                    "have mixes that make {profiles} sets of offers, which is more than the limit for their size"
                ),
            );
        }
        if self.first_mover >= firms {
            return fault(Field::Firms, "do not include the one that is to move first");
        }
        in_range(Field::DemandSlope, z)?;
        if z <= 0.0 {
            return fault(Field::DemandSlope, format!("is {z}; it must be greater than 0"));
        }
        if z < 1.0 / LARGEST {
            return fault(Field::DemandSlope, format!("is {z:e}; it must be at least 1e-30"));
        }
        let cap = self.price_cap.and_then(stated_limit);
        cap.map_or(Ok(()), |cap| in_range(Field::PriceCap, cap))?;
        for (index, firm) in self.firms.iter().enumerate() {
            validate_firm(self, index, firm)?;
        }
        for (s, scenario) in self.scenarios.iter().enumerate() {
            not_negative(Field::Probability(s), scenario.probability)?;
            in_range(Field::DemandIntercept(s), scenario.intercept)?;
        }
        let sum: f64 = self.scenarios.iter().map(|s| s.probability).sum();
        if !sum_is_rounded(&self.scenarios, sum) {
            return fault(
                Field::Probabilities,
                format!("sum to {}; they must sum to 1", sum as f32),
            );
        }
        validate_network(self)
    }
}

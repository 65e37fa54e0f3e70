//! The numbers of a case: their places, and the one table of a firm's inputs.
//!
//! Validation, the readers and writers, sweeps, help and Python all follow [`FIRM_INPUTS`].

use std::fmt;

use crate::{
    firm::Firm,
    plant::{Plant, stated_limit},
};

/// The place of a number in a case. Indices count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Field {
    /// Z.
    DemandSlope,
    /// The list of firms.
    Firms,
    /// The list of scenarios.
    Scenarios,
    /// A firm's α.
    LinearCost(usize),
    /// A firm's β.
    QuadraticCost(usize),
    /// A firm's δ.
    DeviationCost(usize),
    /// A firm's `a`.
    Intercept(usize),
    /// A firm's `b`.
    Slope(usize),
    /// A firm's `d`.
    DeviationSlope(usize),
    /// A firm's capacity.
    Capacity(usize),
    /// A firm's contract.
    Contract(usize),
    /// Whether a firm is a price taker.
    PriceTaker(usize),
    /// A firm's mix of offers.
    Mix(usize),
    /// A plant's α, by firm and plant.
    PlantLinearCost(usize, usize),
    /// A plant's β, by firm and plant.
    PlantQuadraticCost(usize, usize),
    /// A plant's capacity, by firm and plant.
    PlantCapacity(usize, usize),
    /// A scenario's θ.
    Probability(usize),
    /// All the θ together.
    Probabilities,
    /// A scenario's Y.
    DemandIntercept(usize),
    /// Whether a firm offers a mark-up on its true costs.
    CostPlus(usize),
    /// Whether a firm's slope is fixed.
    FixedSlope(usize),
    /// A firm's bus.
    FirmBus(usize),
    /// A plant's bus, by firm and plant.
    PlantBus(usize, usize),
    /// The list of buses.
    Buses,
    /// A bus's name.
    BusName(usize),
    /// A bus's share of demand.
    BusShare(usize),
    /// A bus's own Y.
    BusIntercepts(usize),
    /// The list of lines.
    Lines,
    /// The bus at which a line begins.
    FromBus(usize),
    /// The bus at which it ends.
    ToBus(usize),
    /// A line's reactance.
    Reactance(usize),
    /// A line's limit.
    Limit(usize),
    /// The cap on prices.
    PriceCap,
    /// The list of a firm's availability.
    Availability(usize),
    /// A firm's availability, by firm and scenario.
    AvailableShare(usize, usize),
    /// A firm's forward availability.
    ForwardAvailability(usize),
    /// The list of a plant's availability, by firm and plant.
    PlantAvailability(usize, usize),
    /// A plant's availability, by firm, plant and scenario.
    PlantAvailableShare(usize, usize, usize),
    /// A plant's forward availability, by firm and plant.
    PlantForwardAvailability(usize, usize),
    /// Whether a plant is offered at cost, by firm and plant.
    PlantAtCost(usize, usize),
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((input, firm)) = FirmInput::of(*self) {
            return write!(f, "{} of firm {}", input.symbol, firm + 1);
        }
        if let Some((input, firm, plant)) = PlantInput::of(*self) {
            return write!(f, "{} of plant {} of firm {}", input.symbol, plant + 1, firm + 1);
        }
        match *self {
            Self::DemandSlope => f.write_str("Z"),
            Self::Mix(firm) => write!(f, "the mix of firm {}", firm + 1),
            Self::Scenarios => f.write_str("scenarios"),
            Self::Probabilities => f.write_str("the probabilities (theta)"),
            Self::Probability(scenario) => write!(f, "theta of scenario {}", scenario + 1),
            Self::DemandIntercept(scenario) => write!(f, "Y of scenario {}", scenario + 1),
            Self::FirmBus(firm) => write!(f, "bus of firm {}", firm + 1),
            Self::PlantBus(firm, plant) => {
                write!(f, "bus of plant {} of firm {}", plant + 1, firm + 1)
            }
            Self::Buses => f.write_str("buses"),
            Self::BusName(bus) => write!(f, "name of bus {}", bus + 1),
            Self::BusShare(bus) => write!(f, "share of bus {}", bus + 1),
            Self::BusIntercepts(bus) => write!(f, "Y of bus {}", bus + 1),
            Self::Lines => f.write_str("lines"),
            Self::FromBus(line) => write!(f, "from_bus of line {}", line + 1),
            Self::ToBus(line) => write!(f, "to_bus of line {}", line + 1),
            Self::Reactance(line) => write!(f, "reactance of line {}", line + 1),
            Self::Limit(line) => write!(f, "limit of line {}", line + 1),
            Self::PriceCap => f.write_str("price_cap"),
            Self::Availability(firm) => write!(f, "availability of firm {}", firm + 1),
            Self::PlantAvailability(firm, plant) => {
                write!(f, "availability of plant {} of firm {}", plant + 1, firm + 1)
            }
            Self::AvailableShare(firm, scenario) => {
                write!(f, "{} in scenario {}", Self::Availability(firm), scenario + 1)
            }
            Self::PlantAvailableShare(firm, plant, scenario) => {
                write!(f, "{} in scenario {}", Self::PlantAvailability(firm, plant), scenario + 1)
            }
            _ => f.write_str("firms"),
        }
    }
}

/// What an input is to a firm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A part of its true cost, which every firm must state.
    Cost,
    /// A part of the offer that it starts from. The true cost stands in if it is absent.
    Offer,
    /// It takes the firm beyond the paper's model, and changes nothing while it is absent.
    Optional,
}

/// The values that an input may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Range {
    /// Any number.
    Any,
    /// 0 or more.
    NotNegative,
    /// 0 or more, and infinity for no limit.
    Limit,
    /// Yes or no, as 1 or 0.
    Flag,
    /// From 0 to 1.
    Share,
}

/// One number that a firm may be given.
#[derive(Debug)]
pub struct FirmInput {
    /// The paper's symbol: its key in JSON, and its column.
    pub symbol: &'static str,
    /// Other names for it, in lower case.
    pub aliases: &'static [&'static str],
    /// What it is, for help and for the notes of a workbook.
    pub meaning: &'static str,
    /// What it is to a firm.
    pub role: Role,
    /// The values that it may have.
    pub range: Range,
    /// Whether a sweep may vary it.
    pub swept: bool,
    /// Its place, given the firm's index.
    pub field: fn(usize) -> Field,
    /// Its value, if the firm has one.
    pub get: fn(&Firm) -> Option<f64>,
    /// Gives it a value.
    pub set: fn(&mut Firm, f64),
}

/// Every input of a firm. New rows come last, since stored sweeps hash the inputs in this order.
pub static FIRM_INPUTS: &[FirmInput] = &[
    FirmInput {
        symbol: "alpha",
        aliases: &["α"],
        meaning: "the marginal cost of the first unit. Its cost is alpha·y + beta/2·y² + delta/2·x²",
        role: Role::Cost,
        range: Range::Any,
        swept: true,
        field: Field::LinearCost,
        get: |firm| own_cost(firm, firm.linear_cost),
        set: |firm, value| firm.linear_cost = value,
    },
    FirmInput {
        symbol: "beta",
        aliases: &["β"],
        meaning: "the slope of marginal cost",
        role: Role::Cost,
        range: Range::NotNegative,
        swept: true,
        field: Field::QuadraticCost,
        get: |firm| own_cost(firm, firm.quadratic_cost),
        set: |firm, value| firm.quadratic_cost = value,
    },
    FirmInput {
        symbol: "delta",
        aliases: &["δ"],
        meaning: "the cost of leaving the pre-dispatch by x",
        role: Role::Cost,
        range: Range::NotNegative,
        swept: true,
        field: Field::DeviationCost,
        get: |firm| Some(firm.deviation_cost),
        set: |firm, value| firm.deviation_cost = value,
    },
    FirmInput {
        symbol: "a",
        aliases: &["afixed"],
        meaning: "the price at which the offer starts",
        role: Role::Offer,
        range: Range::Any,
        swept: false,
        field: Field::Intercept,
        get: |firm| firm.intercept,
        set: |firm, value| firm.intercept = Some(value),
    },
    FirmInput {
        symbol: "b",
        aliases: &["bfixed"],
        meaning: "the slope of the offer. Under sfsp the operator fixes it, and it is required",
        role: Role::Offer,
        range: Range::NotNegative,
        swept: true,
        field: Field::Slope,
        get: |firm| firm.slope,
        set: |firm, value| firm.slope = Some(value),
    },
    FirmInput {
        symbol: "d",
        aliases: &["dfixed"],
        meaning: "the offer's extra slope for deviations, in sfsp",
        role: Role::Offer,
        range: Range::NotNegative,
        swept: false,
        field: Field::DeviationSlope,
        get: |firm| firm.deviation_slope,
        set: |firm, value| firm.deviation_slope = Some(value),
    },
    FirmInput {
        symbol: "capacity",
        aliases: &[],
        meaning: "the most that it can produce. Blank is no limit",
        role: Role::Optional,
        range: Range::Limit,
        swept: true,
        field: Field::Capacity,
        get: |firm| firm.capacity,
        set: |firm, value| firm.capacity = stated_limit(value),
    },
    FirmInput {
        symbol: "contract",
        aliases: &[],
        meaning: "the output that it has already sold at a fixed price",
        role: Role::Optional,
        range: Range::NotNegative,
        swept: true,
        field: Field::Contract,
        get: |firm| (firm.contract != 0.0).then_some(firm.contract),
        set: |firm, value| firm.contract = value,
    },
    FirmInput {
        symbol: "price_taker",
        aliases: &["pricetaker"],
        meaning: "TRUE if it offers its true cost. It then needs no a, b or d",
        role: Role::Optional,
        range: Range::Flag,
        swept: false,
        field: Field::PriceTaker,
        get: |firm| firm.price_taker.then_some(1.0),
        set: |firm, value| firm.price_taker = value != 0.0,
    },
    FirmInput {
        symbol: "cost_plus",
        aliases: &["costplus"],
        meaning: "TRUE if its offer a + b·y is a mark-up on each plant's true marginal cost",
        role: Role::Optional,
        range: Range::Flag,
        swept: false,
        field: Field::CostPlus,
        get: |firm| firm.cost_plus.then_some(1.0),
        set: |firm, value| firm.cost_plus = value != 0.0,
    },
    FirmInput {
        symbol: "fixed_slope",
        aliases: &["fixedslope"],
        meaning: "TRUE if it chooses only a, and keeps the b and d that are given",
        role: Role::Optional,
        range: Range::Flag,
        swept: false,
        field: Field::FixedSlope,
        get: |firm| firm.fixed_slope.then_some(1.0),
        set: |firm, value| firm.fixed_slope = value != 0.0,
    },
    FirmInput {
        symbol: "forward_availability",
        aliases: &["forwardavailability"],
        meaning: "the share of its capacity that it may sell forward. Blank is its mean availability",
        role: Role::Optional,
        range: Range::Share,
        swept: false,
        field: Field::ForwardAvailability,
        get: |firm| firm.forward_availability,
        set: |firm, value| firm.forward_availability = Some(value),
    },
];

/// A firm with plants has no α or β of its own.
fn own_cost(firm: &Firm, value: f64) -> Option<f64> {
    (firm.plants.is_empty() || value != 0.0).then_some(value)
}

/// One number that a plant may be given. It stands in place of the firm's input of the same
/// symbol, if there is one.
#[derive(Debug)]
pub struct PlantInput {
    /// Its key in JSON, and its column.
    pub symbol: &'static str,
    /// The values that it may have.
    pub range: Range,
    /// Its place, given the firm's index and the plant's.
    pub field: fn(usize, usize) -> Field,
    /// Its value, if the plant has one.
    pub get: fn(&Plant) -> Option<f64>,
    /// Gives it a value.
    pub set: fn(&mut Plant, f64),
}

/// Every input of a plant.
pub static PLANT_INPUTS: &[PlantInput] = &[
    PlantInput {
        symbol: "alpha",
        range: Range::Any,
        field: Field::PlantLinearCost,
        get: |plant| Some(plant.linear_cost),
        set: |plant, value| plant.linear_cost = value,
    },
    PlantInput {
        symbol: "beta",
        range: Range::NotNegative,
        field: Field::PlantQuadraticCost,
        get: |plant| Some(plant.quadratic_cost),
        set: |plant, value| plant.quadratic_cost = value,
    },
    PlantInput {
        symbol: "capacity",
        range: Range::Limit,
        field: Field::PlantCapacity,
        get: |plant| plant.capacity,
        set: |plant, value| plant.capacity = stated_limit(value),
    },
    PlantInput {
        symbol: "forward_availability",
        range: Range::Share,
        field: Field::PlantForwardAvailability,
        get: |plant| plant.forward_availability,
        set: |plant, value| plant.forward_availability = Some(value),
    },
    PlantInput {
        symbol: "at_cost",
        range: Range::Flag,
        field: Field::PlantAtCost,
        get: |plant| plant.at_cost.then_some(1.0),
        set: |plant, value| plant.at_cost = value != 0.0,
    },
];

impl PlantInput {
    /// The input at a place in a case, its firm and its plant.
    pub fn of(field: Field) -> Option<(&'static Self, usize, usize)> {
        let (Field::PlantLinearCost(firm, plant)
        | Field::PlantQuadraticCost(firm, plant)
        | Field::PlantForwardAvailability(firm, plant)
        | Field::PlantAtCost(firm, plant)
        | Field::PlantCapacity(firm, plant)) = field
        else {
            return None;
        };
        let input = PLANT_INPUTS.iter().find(|input| (input.field)(firm, plant) == field)?;
        Some((input, firm, plant))
    }
}

impl FirmInput {
    /// The input with this symbol or alias, in lower case.
    pub fn named(word: &str) -> Option<&'static Self> {
        FIRM_INPUTS.iter().find(|input| input.symbol == word || input.aliases.contains(&word))
    }

    /// The input at a place in a case, and its firm.
    pub fn of(field: Field) -> Option<(&'static Self, usize)> {
        let (Field::LinearCost(firm)
        | Field::QuadraticCost(firm)
        | Field::DeviationCost(firm)
        | Field::Intercept(firm)
        | Field::Slope(firm)
        | Field::DeviationSlope(firm)
        | Field::Capacity(firm)
        | Field::Contract(firm)
        | Field::CostPlus(firm)
        | Field::FixedSlope(firm)
        | Field::ForwardAvailability(firm)
        | Field::PriceTaker(firm)) = field
        else {
            return None;
        };
        FIRM_INPUTS.iter().find(|input| (input.field)(firm) == field).map(|input| (input, firm))
    }

    /// Whether any of `firms` has it.
    pub fn is_used(&self, firms: &[Firm]) -> bool {
        firms.iter().any(|firm| (self.get)(firm).is_some())
    }

    /// Whether a firm's plants stand in its place.
    pub fn is_of_plants(&self) -> bool {
        PLANT_INPUTS.iter().any(|input| input.symbol == self.symbol)
    }

    /// Its row in [`FIRM_INPUTS`].
    pub fn index(&self) -> usize {
        FIRM_INPUTS.iter().take_while(|input| input.symbol != self.symbol).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A field without a row would be lost by every reader and writer, and ignored by the prover.
    #[test]
    fn every_field_of_a_firm_has_a_row() {
        let mut firm = Firm::blank().named("name").at_bus("bus");
        FIRM_INPUTS.iter().for_each(|input| (input.set)(&mut firm, 1.0));
        let fields = format!("{firm:?}");
        assert!(["None", "0.0", "false"].iter().all(|unset| !fields.contains(unset)), "{fields}");
    }

    #[test]
    fn each_row_sets_its_own_number_and_no_other() {
        for (row, input) in FIRM_INPUTS.iter().enumerate() {
            let mut firm = Firm::blank();
            (input.set)(&mut firm, 1.0);
            for other in FIRM_INPUTS {
                assert_eq!((other.get)(&firm) == Some(1.0), other.symbol == input.symbol);
            }
            assert_eq!(input.index(), row);
            assert_eq!(FirmInput::named(input.symbol).map(FirmInput::index), Some(row));
            assert_eq!((input.field)(2).to_string(), format!("{} of firm 3", input.symbol));
        }
    }
}

//! What a file can state of a case. A firm's inputs follow the market's table of them.

use equibid_market::{
    FIRM_INPUTS, Field, FirmInput, MAX_FIRMS, MAX_SCENARIOS, PlantInput, Range, Role,
};
use equibid_study::keys::{nested, table};

/// What a column, a label or a JSON key holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CaseKey {
    Name,
    Mechanism,
    DemandSlope,
    FirstMover,
    PriceCap,
    /// A row of [`FIRM_INPUTS`].
    Input(usize),
    /// A firm's plants, as a list in JSON.
    Plants,
    /// A firm's mix, likewise.
    Mix,
    /// The availability of a firm without plants, likewise.
    Availability,
    /// A firm's bus.
    Bus,
    /// The case's buses, as a list in JSON.
    Buses,
    /// Its lines, likewise.
    Lines,
    Theta,
    Y,
    /// These two stand on the sheet `Market` alone, beside a sheet `Load`.
    Elasticity,
    ScenarioCount,
}

impl CaseKey {
    /// The keys of a case as a whole.
    pub const OF_CASE: [Self; 5] =
        [Self::Name, Self::Mechanism, Self::DemandSlope, Self::FirstMover, Self::PriceCap];
    pub const OF_NETWORK: [Self; 2] = [Self::Buses, Self::Lines];
    pub const OF_LOAD: [Self; 2] = [Self::Elasticity, Self::ScenarioCount];
    pub const OF_SCENARIO: [Self; 2] = [Self::Theta, Self::Y];

    /// A firm's linear cost, which it has unless it has plants.
    pub fn alpha() -> Self {
        Self::Input(FirmInput::named("alpha").expect("an input of a firm").index())
    }

    pub fn forward_availability() -> Self {
        Self::of(Field::ForwardAvailability(0)).0
    }

    pub fn of_firm() -> impl Iterator<Item = Self> {
        let others = [Self::Plants, Self::Mix, Self::Availability, Self::Bus];
        (0..FIRM_INPUTS.len()).map(Self::Input).chain(others)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        Self::OF_CASE
            .into_iter()
            .chain(Self::of_firm())
            .chain(Self::OF_SCENARIO)
            .chain(Self::OF_NETWORK)
    }

    /// The key for a word in plain lower-case letters.
    pub fn named(word: &str) -> Option<Self> {
        let spells = |name: &str| {
            name.chars().filter(|&c| c != '_').map(|c| c.to_ascii_lowercase()).eq(word.chars())
        };
        let has_alias = |key: Self| match key {
            Self::Input(row) => FIRM_INPUTS[row].aliases.contains(&word),
            _ => key == Self::Theta && word == "probability",
        };
        Self::all().find(|&key| spells(key.spelling()) || has_alias(key))
    }

    pub fn spelling(self) -> &'static str {
        match self {
            Self::Name => table::NAME.name,
            Self::Mechanism => table::MECHANISM.name,
            Self::DemandSlope => table::DEMAND_SLOPE.name,
            Self::FirstMover => table::FIRST_MOVER.name,
            Self::Input(row) => FIRM_INPUTS[row].symbol,
            Self::Plants => table::PLANTS.name,
            Self::Mix => table::MIX.name,
            Self::Availability => table::AVAILABILITY.name,
            Self::PriceCap => table::PRICE_CAP.name,
            Self::Bus => "bus",
            Self::Buses => "buses",
            Self::Lines => "lines",
            Self::Elasticity => "elasticity",
            Self::ScenarioCount => nested::SCENARIOS,
            Self::Theta => table::THETA.name,
            Self::Y => table::DEMAND_INTERCEPT.name,
        }
    }

    pub fn input(self) -> Option<&'static FirmInput> {
        match self {
            Self::Input(row) => Some(&FIRM_INPUTS[row]),
            _ => None,
        }
    }

    pub fn is_of_firm(self) -> bool {
        matches!(self, Self::Input(_) | Self::Plants | Self::Mix | Self::Availability | Self::Bus)
    }

    /// Whether a value of it shows that there is a firm. A bus does not, since `bus 7` may be a
    /// name.
    pub fn makes_a_firm(self) -> bool {
        self.is_of_firm() && self != Self::Bus
    }

    /// The values of a key that is a number.
    pub fn numbers(self) -> Option<Range> {
        self.is_numeric().then(|| self.range())
    }

    pub fn range(self) -> Range {
        let own = if self == Self::PriceCap { Range::Limit } else { Range::Any };
        self.input().map_or(own, |input| input.range)
    }

    /// Whether it goes beyond the paper's model. Files from before there were such keys may have a
    /// column such as `contact` or `max`, so a word that is near one is only warned of.
    pub fn is_extension(self) -> bool {
        Self::OF_NETWORK.contains(&self)
            || self == Self::PriceCap
            || self.is_of_firm() && self.input().is_none_or(|input| input.role == Role::Optional)
    }

    pub fn is_of_scenario(self) -> bool {
        Self::OF_SCENARIO.contains(&self)
    }

    /// The word for what has one of it each, if that is a firm or a scenario.
    pub fn owner(self) -> Option<&'static str> {
        self.is_of_firm().then_some("firm").or(self.is_of_scenario().then_some("scenario"))
    }

    /// What its numbers count, and their limit.
    pub fn limit(self) -> (&'static str, usize) {
        if self.is_of_scenario() { ("scenarios", MAX_SCENARIOS) } else { ("firms", MAX_FIRMS) }
    }

    /// Whether a case has one of it for each firm, or for each scenario.
    pub fn is_numbered(self) -> bool {
        self.owner().is_some()
    }

    pub fn is_numeric(self) -> bool {
        matches!(
            self,
            Self::Input(_) | Self::DemandSlope | Self::FirstMover | Self::Theta | Self::Y
        ) || self == Self::PriceCap
            || Self::OF_LOAD.contains(&self)
    }

    /// The key of a field, and its firm, scenario, bus or line counted from 0.
    pub fn of(field: Field) -> (Self, usize) {
        if let Some((input, firm)) = FirmInput::of(field) {
            return (Self::Input(input.index()), firm);
        }
        if let Some((_, firm, _)) = PlantInput::of(field) {
            return (Self::Plants, firm);
        }
        match field {
            Field::Mix(firm) => (Self::Mix, firm),
            Field::FirmBus(firm) => (Self::Bus, firm),
            Field::PriceCap => (Self::PriceCap, 0),
            Field::Availability(firm) | Field::AvailableShare(firm, _) => {
                (Self::Availability, firm)
            }
            Field::PlantBus(firm, _)
            | Field::PlantAvailability(firm, _)
            | Field::PlantAvailableShare(firm, ..) => (Self::Plants, firm),
            Field::Buses => (Self::Buses, 0),
            Field::BusName(bus) | Field::BusShare(bus) | Field::BusIntercepts(bus) => {
                (Self::Buses, bus)
            }
            Field::Lines => (Self::Lines, 0),
            Field::FromBus(line)
            | Field::ToBus(line)
            | Field::Reactance(line)
            | Field::Limit(line) => (Self::Lines, line),
            Field::Probability(scenario) => (Self::Theta, scenario),
            Field::DemandIntercept(scenario) => (Self::Y, scenario),
            Field::DemandSlope => (Self::DemandSlope, 0),
            Field::Firms => (Self::alpha(), 0),
            _ => (Self::Theta, 0),
        }
    }
}

/// The inputs that every firm must have, unless plants may stand in their place.
pub fn costs(has_plants: bool) -> impl Iterator<Item = CaseKey> {
    let is_needed =
        move |input: &FirmInput| input.role == Role::Cost && !(has_plants && input.is_of_plants());
    CaseKey::of_firm().filter(move |key| key.input().is_some_and(is_needed))
}

/// The key, within its bus or its line, of a field that belongs to one.
pub fn within_network(field: Field) -> Option<&'static str> {
    Some(match field {
        Field::BusName(_) => "name",
        Field::BusShare(_) => "share",
        Field::BusIntercepts(_) => "Y",
        Field::FromBus(_) => "from_bus",
        Field::ToBus(_) => "to_bus",
        Field::Reactance(_) => "reactance",
        Field::Limit(_) => "limit",
        _ => return None,
    })
}

/// How many firms and scenarios some numbered keys make.
pub fn size(keys: impl Iterator<Item = (CaseKey, usize)>) -> (usize, usize) {
    keys.fold((1, 1), |(firms, scenarios), (key, number)| match key {
        _ if key.makes_a_firm() || key == CaseKey::Name => (firms.max(number), scenarios),
        _ if key.is_of_scenario() => (firms, scenarios.max(number)),
        _ => (firms, scenarios),
    })
}

//! What a file can state of a case. A firm's inputs follow the market's table of them.

use equibid_market::{FIRM_INPUTS, Field, FirmInput, Role};

/// What a column, a label or a JSON key holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    Name,
    Mechanism,
    DemandSlope,
    FirstMover,
    /// A row of [`FIRM_INPUTS`].
    Input(usize),
    Theta,
    Y,
}

impl Key {
    /// The keys of a case as a whole.
    pub const OF_CASE: [Self; 4] =
        [Self::Name, Self::Mechanism, Self::DemandSlope, Self::FirstMover];
    pub const OF_SCENARIO: [Self; 2] = [Self::Theta, Self::Y];

    pub fn of_firm() -> impl Iterator<Item = Self> {
        (0..FIRM_INPUTS.len()).map(Self::Input)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        Self::OF_CASE.into_iter().chain(Self::of_firm()).chain(Self::OF_SCENARIO)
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
            Self::Name => "name",
            Self::Mechanism => "mechanism",
            Self::DemandSlope => "Z",
            Self::FirstMover => "first_mover",
            Self::Input(row) => FIRM_INPUTS[row].symbol,
            Self::Theta => "theta",
            Self::Y => "Y",
        }
    }

    pub fn input(self) -> Option<&'static FirmInput> {
        match self {
            Self::Input(row) => Some(&FIRM_INPUTS[row]),
            _ => None,
        }
    }

    pub fn is_of_firm(self) -> bool {
        self.input().is_some()
    }

    pub fn is_of_scenario(self) -> bool {
        Self::OF_SCENARIO.contains(&self)
    }

    /// Whether a case has one of it for each firm, or for each scenario.
    pub fn is_numbered(self) -> bool {
        self.is_of_firm() || self.is_of_scenario()
    }

    pub fn is_numeric(self) -> bool {
        !matches!(self, Self::Name | Self::Mechanism)
    }

    /// The key of a field, and its firm or scenario counted from 0.
    pub fn of(field: Field) -> (Self, usize) {
        if let Some((input, firm)) = FirmInput::of(field) {
            return (Self::Input(input.index()), firm);
        }
        match field {
            Field::Probability(scenario) => (Self::Theta, scenario),
            Field::DemandIntercept(scenario) => (Self::Y, scenario),
            Field::DemandSlope => (Self::DemandSlope, 0),
            Field::Firms => (Self::Input(0), 0),
            _ => (Self::Theta, 0),
        }
    }
}

/// The inputs that every firm must have.
pub fn costs() -> impl Iterator<Item = Key> {
    Key::of_firm().filter(|key| key.input().is_some_and(|input| input.role == Role::Cost))
}

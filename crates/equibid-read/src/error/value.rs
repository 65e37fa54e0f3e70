//! What is wrong with one value. It is shown after the name of that value: "alpha is blank".

use equibid_market::{BESIDE_PLANTS, UnknownMechanism};

/// The fault of a value.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[expect(missing_docs, reason = "a fault is described by its message")]
pub enum BadValue {
    #[error("is blank")]
    Blank,
    #[error("is missing, or is not a number")]
    Missing,
    #[error("is {0}, not a number")]
    NotANumber(String),
    #[error("is no finite number, as after a division by 0")]
    NotFinite,
    #[error("is {0}; it must be TRUE or FALSE")]
    NotAFlag(String),
    #[error("is {0}, not a list in JSON")]
    NotAList(String),
    #[error(
        "is {text}, which could be {with_point} or {with_comma}; write it with no mark \
         between thousands, or with a fourth decimal"
    )]
    Ambiguous { text: String, with_point: f64, with_comma: f64 },
    /// In the words of the input's [`Range`](equibid_market::Range).
    #[error("{0}")]
    OutOfRange(String),
    #[error("is {0}; it must not be negative")]
    Negative(f64),
    #[error("is {0}; it must be greater than 0")]
    NotPositive(f64),
    #[error("is {0}; it must be a whole number")]
    NotWhole(f64),
    #[error("is {0}; it must be a firm's number, counted from 1")]
    NotAFirm(f64),
    #[error("is {0}; it must be a share, from 0 to 1, or a percentage")]
    NotAShare(f64),
    #[error(
        "is given, but that firm has no plants; move its contract to the firm that took them \
         over, or clear it"
    )]
    WithoutPlants,
    #[error("{BESIDE_PLANTS}")]
    BesidePlants,
    #[error("are given both here and on a sheet of their own")]
    ListedTwice,
    #[error(
        "is on a line with more cells than the header; put quotes around any that holds a \
         comma"
    )]
    OnLongLine,
    #[error("is not given; write ts, ts-spot or sfsp")]
    NoMechanism,
    #[error(transparent)]
    Mechanism(UnknownMechanism),
    #[error("is given, and so is Z; give one or the other")]
    BesideSlope,
    #[error(
        "gives no Z, since the mean load or the mean competitive price is not above 0; give Z \
         in its place"
    )]
    GivesNoSlope,
    #[error("is {0}, not a bus's name")]
    NotAName(String),
    #[error("is missing; it must be a bus's name")]
    Unnamed,
    #[error("is given, and so is a share; give one or the other")]
    BesideShare,
    #[error("give their own Z, but bus {0} gives a share; they must all give the one or the other")]
    SharesAndSlopes(String),
    #[error("is given, but the buses give their own, which make {0}; leave it out")]
    BesideBusSlopes(f64),
    #[error("is given, but demand comes from load, which the buses' shares split; clear it")]
    BesideLoad,
    #[error("is the name of two firms")]
    NameOfTwoFirms,
    #[error("is unknown; it must be a firm's number or its name{examples}")]
    UnknownOwner { examples: String },
    #[error("is unknown; it must be a plant, or a firm without plants, such as {examples}")]
    UnknownPlant { examples: String },
    #[error("stands for several plants; give each a column, with a header such as {example}")]
    SeveralPlants { example: String },
    #[error("is a share of a capacity, but there is none; give the capacity")]
    NoCapacity,
    #[error("needs a row for each scenario, but has {rows} for {scenarios}")]
    NotOneAScenario { rows: usize, scenarios: usize },
    #[error("is an empty list; give a share for each scenario, or leave it out")]
    NoShares,
    #[error("is {0}, but the rows must be in the order of the scenarios")]
    OutOfOrder(String),
    #[error("has no v_nom above 0, by which to convert the line's reactance from ohms")]
    NoVoltage,
    #[error("is given twice")]
    GivenTwice,
}

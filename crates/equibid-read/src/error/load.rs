//! A table of load from which no series can be made.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LoadError {
    #[error(
        "it has the time of {first}, and the column {header} tells them apart. If they are zones \
         to be summed, head that column zone; otherwise keep one row for each time and zone"
    )]
    SharedTime { first: String, header: String },
    #[error("no period has a number for its load")]
    NoLoads,
    #[error("the formula for {field} mixes {one} and {other}; multiply one of them to convert it")]
    MixedUnits { field: &'static str, one: String, other: String },
    #[error(
        "its load is in {load}, and the plants' capacities are in {capacity}; they must have \
         one unit"
    )]
    UnitsDiffer { load: &'static str, capacity: &'static str },
}

//! A table of load or of availability from which no series can be made.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LoadError {
    #[error(
        "it has the time of {first}, and the column {header} tells them apart. If they are zones \
         to be summed, head that column zone; otherwise keep one row for each time and zone\
         {advice}"
    )]
    SharedTime { first: String, header: String, advice: String },
    #[error("no period has a number for its load")]
    NoLoads,
    #[error("the formula for {field} mixes {one} and {other}; multiply one of them to convert it")]
    MixedUnits { field: &'static str, one: String, other: String },
    #[error(
        "its load is in {load}, and the plants' capacities are in {capacity}; they must have \
         one unit"
    )]
    UnitsDiffer { load: &'static str, capacity: &'static str },

    #[error("no column is headed by the name of a plant in service, or of a firm without plants")]
    NoPlants,
    #[error("{0} has an actual availability, but no forecast of its availability")]
    NoForecast(String),
    #[error(
        "no row is for {period}, which the load has at {place} (rows here: {rows}; periods of \
         load: {needed})"
    )]
    MissingPeriod { period: String, place: String, rows: usize, needed: usize },
    #[error(
        "the load has no {period} to go with this row (rows here: {rows}; periods of load: \
         {needed})"
    )]
    ExtraPeriod { period: String, rows: usize, needed: usize },
    #[error("no period has all its actual values, so the errors of the forecasts are unknown")]
    NoErrors,
}

//! What is wrong with a generator's cost in a MATPOWER case. It is shown after the name of that
//! cost.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BadCost {
    #[error("has the model {0}; it must be 1 or 2")]
    UnknownModel(f64),
    #[error("needs {0} finite numbers after its first four")]
    TooFewNumbers(f64),
    #[error("is of a degree above 2; give it as a quadratic, or in linear pieces")]
    AboveQuadratic,
    #[error("is not convex: its quadratic coefficient is {0}")]
    Concave(f64),
    #[error("needs two or more points, in the order of their output")]
    UnorderedPoints,
    #[error("is not convex: its slope falls from {from} to {to}")]
    FallingSlope { from: f32, to: f32 },
}

//! What is wrong with a formula. It is shown after the formula and its field.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FormulaError {
    #[error("has a backtick that is never closed")]
    OpenBacktick,
    #[error("is too long")]
    TooLong,
    #[error(
        "is neither a header nor arithmetic (+, -, *, / and brackets) on headers and numbers. \
         Put backticks around a header that has such signs"
    )]
    Malformed,
    #[error("names {0}, which is no header")]
    UnknownHeader(String),
    #[error("names {0}, which heads two columns")]
    RepeatedHeader(String),
    #[error("must be one header, since that field is text")]
    ForText,
    #[error("is the same on every row. Put backticks around a header that is a number")]
    BareNumbers,
}

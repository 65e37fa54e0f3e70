//! JSON that is malformed, or that does not have the keys of a case.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum JsonError {
    #[error("it cannot be read as JSON: {0}")]
    MalformedFile(String),
    #[error("it is not JSON: {0}")]
    MalformedCase(String),
    #[error("it is no list in JSON: {0}")]
    MalformedList(String),
    #[error("{0} must be an object")]
    NotAnObject(String),
    #[error("{0} must be a list")]
    NotAList(String),
    #[error("{0} is missing")]
    Missing(String),
    #[error("mechanism is missing; give \"ts\", \"ts-spot\" or \"sfsp\"")]
    NoMechanism,
    #[error("{0} is given twice")]
    Repeated(String),
    #[error("{path} is not a key; did you mean \"{meant}\"?")]
    Misspelt { path: String, meant: &'static str },
    #[error("{0}: firms and scenarios are numbered from 1, up to their limits")]
    BadNumbering(String),
    #[error("{0} has two numbers, but a key takes one: that of its firm or its scenario")]
    SeveralNumbers(String),
}

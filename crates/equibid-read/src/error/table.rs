//! A table whose header or rows cannot be understood.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum TableError {
    #[error("it has no header row with columns such as Z, alpha1, beta1, delta1, theta1 and Y1")]
    NoHeader,
    #[error("sheet {sheet} has no header row with columns such as alpha, theta or Y")]
    NoHeaderOn { sheet: String },
    #[error("sheet {0} is empty")]
    EmptySheet(String),
    #[error("the header has no column {key}{unread}")]
    NoColumn { key: &'static str, unread: String },
    #[error("the header has no column {field} (or {others}); it has {headers}")]
    NoSynonym { field: &'static str, others: String, headers: String },

    #[error("its unit is {unit}, but {needed}; the header has {headers}")]
    WrongUnit { unit: String, needed: &'static str, headers: String },
    #[error("no row meets the conditions")]
    NoRowKept,
    #[error("it has no column mechanism; add one that says ts, ts-spot or sfsp")]
    NoMechanism,
    #[error("{title} is a column already, in {first}")]
    RepeatedKey { title: String, first: String },
    #[error("{field} is a column already; the header has {headers}")]
    RepeatedColumn { field: &'static str, headers: String },
    #[error("{text} is how a repeated header is renamed; write {key}1 and {key}2")]
    Renamed { text: String, key: &'static str },
    #[error(
        "{0} has two numbers, but a header takes one: that of its firm or its scenario. A firm's \
         plants belong on a sheet Plants or in plants1, its availability is a list in \
         availability1, and its other inputs hold in every scenario"
    )]
    SeveralNumbers(String),
    #[error("{text} is not a header; did you mean {meant}?")]
    MisspeltHeader { text: String, meant: String },
    #[error("{key} may hold for {group} alone, or for all; number it")]
    UnclearGroup { key: &'static str, group: String },
    #[error("{kind} are numbered from 1 to the limit of {most}")]
    BadNumbering { kind: &'static str, most: usize },
    #[error("this sheet has a row for each, so its headers take no numbers")]
    NumberedList,
    #[error(
        "each row is one {item}, but each must be a whole case. Number the columns (alpha1, \
         alpha2, Y1, Y2), or use the sheets Firms, Scenarios and Market"
    )]
    LongForm { item: &'static str },
    #[error("Y{0} is expected here; number the columns Y1, Y2 and so on, each once")]
    OutOfTurn(usize),
    #[error("there are no rows below the header")]
    NoRows,
    #[error("sheet {sheet} has {rows} rows of numbers; it needs from 1 to the limit of {most}")]
    RowCount { sheet: String, rows: usize, most: usize },
    #[error(
        "it has more cells than the header's {width}; put quotes around any that holds a \
         {delimiter:?}"
    )]
    LongLine { width: u32, delimiter: char },
    #[error("a quotation mark runs on into the rows below")]
    RunawayQuote,
    #[error("sheet {sheet} has no cell that says Z, or elasticity")]
    NoSlope { sheet: String },
    #[error("{0} is given twice")]
    RepeatedLabel(&'static str),
    #[error("{text} is not a label; did you mean {meant}?")]
    MisspeltLabel { text: String, meant: &'static str },
}

impl TableError {
    /// What a capacity or a limit with the wrong unit needs.
    pub const POWER: &str = "it must be a power, such as MW";
}

//! A file whose cases are not where they are sought.

use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum LayoutError {
    #[error(
        "its layout is not recognised. It needs a sheet GENERATORS or OUT_WNN, or sheets \
         Firms, Scenarios and Market, or a header row with Z, alpha1, theta1 and so on. Its \
         sheets are {sheets}"
    )]
    Unrecognised { sheets: String },
    #[error("the sheets {sheets} each hold a table of cases")]
    SeveralTables { sheets: String },
    #[error("it has no sheet {name}; its sheets are {sheets}")]
    NoSuchSheet { name: String, sheets: String },
    #[error(
        "one market needs the sheets Firms (or Plants), Scenarios (or Load) and Market, and \
         {name} is not among {sheets}"
    )]
    IncompleteMarket { name: &'static str, sheets: String },
    #[error("it has no sheet Firms, so sheet Market must give {key}")]
    NoSheetOfFirms { key: &'static str },
    #[error("it holds no cases")]
    NoCases,
    #[error("case {asked} was asked for, but the last is {last}")]
    NoSuchCase { asked: usize, last: usize },
    #[error("the cases that were asked for are blank")]
    BlankCases,
    #[error("it holds no cases from GENERATORS!D16 down")]
    NoLingoCases,
    #[error("{asked}, and there are none of those")]
    EmptyLingoRange { asked: String },
    #[error(
        "TS1 and SFSP workbooks have the same layout, and the file's name does not hold just \
         one of the words TS1 and SFSP, so the mechanism may be ts or sfsp; rename the file"
    )]
    NoLingoMechanism,
    #[error("it is no workbook, so it has no sheet OUT_WNN")]
    RecordedInText,
    #[error("{0} has no sheet OUT_WNN to compare with")]
    NoRecordedSheet(PathBuf),
    #[error(
        "it has no sheet OUT_WNN to compare with, and no columns of recorded results, such as \
         a1, q1, profit1, f or welfare"
    )]
    NothingRecorded,
    #[error("it is no workbook of results, which is what -o RESULTS.xlsx writes")]
    NoResults,
    #[error(
        "it has no sheet Run, so its run cannot be repeated; releases up to 0.3 wrote none. \
         check proves its offers again, and solve makes a new search"
    )]
    NoRun,
    #[error("its run cannot be repeated, because {0}")]
    NotRepeatable(String),
    #[error("a recorded number is out of range")]
    RecordedOutOfRange,
    #[error("it must be one table")]
    NotOneTable,
    #[error("it has no sheets")]
    NoSheets,
}

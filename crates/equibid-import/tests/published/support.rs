use equibid_files::{FileError, Spelling};
use equibid_import::{ImportOptions, describe};
use equibid_read::{Columns, Input, Value};
use equibid_study::load::Study;
use equibid_testkit::files::{Folder, assert_has};

/// A table from lines of cells between bars.
pub fn table(text: &str) -> Columns {
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split('|').collect()).collect();
    let column = |at: usize| rows.iter().map(|row| Value::text(row[at])).collect();
    (0..rows[0].len()).map(column).collect()
}

/// What came of an import.
pub struct Imported {
    pub study: Result<Study, FileError>,
    /// Its sentences, or its error.
    pub said: String,
}

/// Imports files of a folder. Each of the `columns` is `field=formula`.
pub fn import(folder: &Folder, plants: &str, load: Option<&str>, columns: &[&str]) -> Imported {
    let mut options = ImportOptions::default();
    options.spelling = Spelling(|_| "--column 'FIELD=FORMULA'");
    let parts = columns.iter().map(|column| column.split_once('=').unwrap());
    options.columns = parts.map(|(field, formula)| (field.into(), formula.into())).collect();
    let file = |name| Input::File(folder.path(name));
    Imported::of(equibid_import::import(file(plants), load.map(file), &options))
}

impl Imported {
    pub fn of(study: Result<Study, FileError>) -> Self {
        let said = study.as_ref().map_or_else(FileError::to_string, |own| describe(own).join("\n"));
        Self { study, said }
    }

    #[track_caller]
    pub fn says(&self, words: &[&str]) -> &Self {
        assert!(self.study.is_ok(), "{}", self.said);
        assert_has(&self.said, words);
        self
    }

    #[track_caller]
    pub fn assert_refused(&self, words: &[&str]) {
        assert!(self.study.is_err(), "{}", self.said);
        assert_has(&self.said, words);
    }
}

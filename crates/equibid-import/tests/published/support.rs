use equibid_files::{FileError, Spelling};
use equibid_import::{ImportOptions, describe};
use equibid_read::Input;
use equibid_study::load::Study;
use equibid_testkit::files::{Folder, assert_has};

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
    let study = equibid_import::import(file(plants), load.map(file), &options);
    let said = study.as_ref().map_or_else(FileError::to_string, |study| describe(study).join("\n"));
    Imported { study, said }
}

impl Imported {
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

use equibid_files::{FileError, Hint, Spelling};
use equibid_read::{ReadOptions, Source};
use equibid_study::{Entry, Settings, Task};
use equibid_testkit::files::{Folder, assert_has};
use serde_json::Value;

/// The default options, spelt as flags.
pub fn options() -> ReadOptions {
    let mut options = ReadOptions::default();
    options.spelling = Spelling(|hint| if hint == Hint::Sheet { "--sheet" } else { "--mechanism" });
    options
}

/// The entries of a file. The first also has the warnings about the file.
pub fn entries(folder: &Folder, name: &str) -> Result<Vec<Entry>, FileError> {
    let source = Source::open(&folder.path(name), &options())?;
    let mut entries: Vec<_> = source.entries().collect();
    entries[0].warnings.extend(source.warnings());
    Ok(entries)
}

/// What came of a task on a file.
#[derive(Default)]
pub struct Outcome {
    /// Whether the file, or one of its cases, has an error.
    pub is_refused: bool,
    /// Each result in JSON.
    pub rows: Vec<Value>,
    /// Every error and warning.
    pub said: String,
}

impl Outcome {
    pub fn of(task: Task, folder: &Folder, name: &str) -> Self {
        Self::with(task, folder, name, &options())
    }

    pub fn with(task: Task, folder: &Folder, name: &str, options: &ReadOptions) -> Self {
        let source = match Source::open(&folder.path(name), options) {
            Ok(source) => source,
            Err(error) => {
                return Self { is_refused: true, said: error.to_string(), ..Self::default() };
            }
        };
        let (mut records, mut said) = (Vec::new(), source.warnings());
        for entry in source.entries() {
            task.on_entry(&entry, &Settings::default(), &mut records);
            said.extend(entry.warnings);
        }
        said.extend(records.iter().filter_map(|record| record.result.as_ref().err().cloned()));
        let json = |record| serde_json::from_str(&equibid_write::to_json(record)).unwrap();
        Self {
            is_refused: records.iter().any(|record| record.result.is_err()),
            rows: records.iter().map(json).collect(),
            said: said.join("\n"),
        }
    }

    /// One text key of every row.
    pub fn column(&self, key: &str) -> Vec<String> {
        self.rows.iter().map(|row| row[key].as_str().unwrap_or_default().into()).collect()
    }

    #[track_caller]
    pub fn assert_refused(&self, words: &[&str]) {
        assert!(self.is_refused, "{}", self.said);
        assert_has(&self.said, words);
    }
}

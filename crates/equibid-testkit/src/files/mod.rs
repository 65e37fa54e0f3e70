//! Files for the tests of reading and importing: any [`Cells`] in any format, in a [`Folder`].
#![expect(missing_docs, reason = "the names of these helpers say what they do")]

mod cells;
pub mod savers;
pub mod tables;

use std::path::PathBuf;

pub use self::cells::Cells;
use crate::reference;

/// A temporary folder, which is empty by default.
pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().unwrap())
    }
}

impl Folder {
    /// One with a copy of a file of the project's data, or of each file in a folder there.
    pub fn with_data(path: &str) -> Self {
        let (folder, path) = (Self::default(), reference::root().join("data").join(path));
        let files = match path.read_dir() {
            Ok(files) => files.map(|file| file.unwrap().path()).collect(),
            Err(_) => vec![path],
        };
        for file in files {
            folder.put(file.file_name().unwrap().to_str().unwrap(), std::fs::read(&file).unwrap());
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

/// Asserts that a message has each of some phrases.
#[track_caller]
pub fn assert_has(said: &str, phrases: &[&str]) {
    phrases.iter().for_each(|phrase| assert!(said.contains(phrase), "no {phrase:?} in: {said}"));
}

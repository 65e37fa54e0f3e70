//! The samples of release 0.3.

use std::{fs, path::PathBuf};

use crate::samples::Samples;

pub fn stored(name: &str) -> PathBuf {
    crate::samples::stored("../0.3").join(name)
}

/// A copy of them to run commands in.
pub fn copy() -> Samples {
    let samples = Samples::new();
    for folder in ["cases", "results", "sources", "sweeps"] {
        _ = fs::remove_dir_all(samples.path(folder));
        fs::create_dir(samples.path(folder)).unwrap();
        for file in stored(folder).read_dir().unwrap().map(Result::unwrap) {
            fs::copy(file.path(), samples.path(folder).join(file.file_name())).unwrap();
        }
    }
    samples
}

/// The name of each sample in a folder, and the arguments that made it.
pub fn commands(folder: &str) -> Vec<(String, String)> {
    let text = fs::read_to_string(stored(folder).join("commands.txt")).unwrap();
    let lines = text.lines().map(|line| line.split_once(' ').unwrap());
    lines.map(|(name, arguments)| (name.into(), arguments.into())).collect()
}

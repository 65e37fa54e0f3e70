//! The warnings or the errors of a run, for standard error.

use super::terminal::say;

/// The lines that are shown: beside a file, which holds them all, and without one.
const BESIDE_A_FILE: usize = 6;
const ALONE: usize = 60;
/// Beyond this many kinds, further ones are only counted.
const KINDS: usize = 200;
/// Sentences are of one kind if this many of their first letters are the same.
const TELLING: usize = 32;

/// The first of a kind, and how many there are.
struct Repeated {
    kind: String,
    first: String,
    count: usize,
}

/// What sentences share that differ only in their numbers, or in their ends.
pub fn kind_of(sentence: &str) -> String {
    sentence.chars().filter(|sign| sign.is_alphabetic()).take(TELLING).collect()
}

pub struct Messages {
    /// "warning" or "error".
    word: &'static str,
    has_files: bool,
    /// The first few, one by one.
    lines: Vec<String>,
    groups: Vec<Repeated>,
    count: usize,
}

impl Messages {
    pub fn new(word: &'static str, has_files: bool) -> Self {
        Self { word, has_files, lines: Vec::new(), groups: Vec::new(), count: 0 }
    }

    fn room(&self) -> usize {
        if self.has_files { BESIDE_A_FILE } else { ALONE }
    }

    pub fn add(&mut self, kind: &str, line: impl Fn() -> String) {
        self.count += 1;
        self.lines.extend((self.count <= self.room()).then(&line));
        let has_room = self.groups.len() < KINDS;
        match self.groups.iter_mut().find(|group| group.kind == kind) {
            Some(group) => group.count += 1,
            None => self.groups.extend(has_room.then(|| Repeated {
                kind: kind.into(),
                first: line(),
                count: 1,
            })),
        }
    }

    /// Prints them one by one if there is room, and else the first of each kind.
    pub fn print(&mut self) {
        let word = self.word;
        if self.count <= self.room() && !(self.has_files && self.groups.len() < self.count) {
            return self.lines.iter().for_each(|line| say(&format!("{word}: {line}")));
        }
        // What a reader noticed may mean that the market was misread, so it is never the one that
        // is cut.
        self.groups.sort_by_key(|group| !group.kind.starts_with(READ));
        let read = self.groups.iter().filter(|group| group.kind.starts_with(READ)).count();
        let shown = &self.groups[..self.groups.len().min(self.room().max(read.min(ALONE)))];
        for Repeated { first, count, .. } in shown {
            let times = if *count > 1 { format!(" ({count} of this kind)") } else { String::new() };
            say(&format!("{word}{times}: {first}"));
        }
        if let more @ 1.. = self.count - shown.iter().map(|group| group.count).sum::<usize>() {
            say(&format!("Further {word}s ({more}) are in the results that -o or --json gives."));
        }
    }
}

/// The kind of what a reader noticed begins so.
pub const READ: &str = "read ";

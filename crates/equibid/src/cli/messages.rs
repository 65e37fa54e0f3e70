//! The warnings or the errors of a run, for standard error.

use super::terminal::say;

/// The most lines that are shown.
const SHOWN: usize = 60;
/// The errors that are shown beside a file, which holds them all.
const BESIDE_A_FILE: usize = 6;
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
    /// The lines that it may take.
    room: usize,
    /// The first few one by one, unless each kind is given only once.
    lines: Option<Vec<String>>,
    /// Whether the user gets every result's own, in a file or in JSON.
    are_kept: bool,
    groups: Vec<Repeated>,
    count: usize,
}

impl Messages {
    /// Each kind is given once, with a count.
    pub fn warnings(are_kept: bool) -> Self {
        Self { word: "warning", room: SHOWN, lines: None, are_kept, groups: Vec::new(), count: 0 }
    }

    /// Each names a cell to mend, so they are given one by one unless a file holds them.
    pub fn errors(has_files: bool) -> Self {
        let (room, lines) =
            if has_files { (BESIDE_A_FILE, None) } else { (SHOWN, Some(Vec::new())) };
        Self { word: "error", room, lines, ..Self::warnings(true) }
    }

    pub fn add(&mut self, kind: &str, line: impl Fn() -> String) {
        self.count += 1;
        self.lines.take_if(|_| self.count > self.room);
        self.lines.iter_mut().for_each(|lines| lines.push(line()));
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

    /// Prints them one by one, or else the first of each kind.
    pub fn print(&mut self) {
        let word = self.word;
        if let Some(lines) = &self.lines {
            return lines.iter().for_each(|line| say(&format!("{word}: {line}")));
        }
        // What a reader noticed may mean that the market was misread, so it is never the one that
        // is cut.
        self.groups.sort_by_key(|group| !group.kind.starts_with(READ));
        let read = self.groups.iter().filter(|group| group.kind.starts_with(READ)).count();
        let shown = &self.groups[..self.groups.len().min(self.room.max(read.min(SHOWN)))];
        for Repeated { first, count, .. } in shown {
            let times = if *count > 1 { format!(" ({count} of this kind)") } else { String::new() };
            say(&format!("{word}{times}: {first}"));
        }
        if let more @ 1.. = self.count - shown.iter().map(|group| group.count).sum::<usize>() {
            say(&format!("Further {word}s ({more}) are in the results that -o or --json gives."));
        } else if self.count > shown.len() && !self.are_kept {
            say(&format!("That is the first {word} of each kind. -o or --json gives them all."));
        }
    }
}

/// The kind of what a reader noticed begins so.
pub const READ: &str = "read ";

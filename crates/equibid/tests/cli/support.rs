use std::path::PathBuf;

pub use equibid_testkit::files::Cells;
use equibid_testkit::reference;
use serde_json::Value;

/// An empty folder to run commands in.
pub struct Desk(tempfile::TempDir);

pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn rows(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// One text key of every row.
    pub fn column(&self, key: &str) -> Vec<String> {
        self.rows().iter().map(|row| row[key].as_str().unwrap_or_default().into()).collect()
    }

    #[track_caller]
    pub fn assert_refused(&self, words: &[&str]) {
        assert_eq!(self.code, 2, "{}{}", self.out, self.err);
        words
            .iter()
            .for_each(|word| assert!(self.err.contains(word), "no {word:?} in: {}", self.err));
    }
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A desk with copies of reference files.
    pub fn with(names: &[&str]) -> Self {
        let desk = Self::new();
        names.iter().for_each(|name| desk.put(name, std::fs::read(reference::path(name)).unwrap()));
        desk
    }

    /// A desk with a copy of one of the project's data files, such as `hard/overclaim.json`.
    pub fn with_data(path: &str) -> Self {
        let desk = Self::new();
        let content = std::fs::read(reference::root().join("data").join(path)).unwrap();
        desk.put(path.rsplit('/').next().unwrap(), content);
        desk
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

    pub fn command(&self, line: &str) -> std::process::Command {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_equibid"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// Signals a command as soon as it prints a result, and returns its exit status.
    #[cfg(unix)]
    pub fn interrupt(&self, line: &str, signal: &str) -> Option<i32> {
        use std::{
            io::Read,
            process::{Command, Stdio},
        };
        let mut child =
            self.command(line).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut out = child.stdout.take().unwrap();
        // The pipe fills and holds the command up, so it cannot finish before the signal.
        out.read_exact(&mut vec![0; 1 << 18]).unwrap();
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        std::io::copy(&mut out, &mut std::io::sink()).unwrap();
        child.wait().unwrap().code()
    }

    pub fn run(&self, line: &str) -> Ran {
        let output = self.command(line).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        let ran = Ran {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        };
        assert!(!ran.err.contains("panicked"), "{}", ran.err);
        ran
    }
}

/// The cells below a header of a sheet, with their addresses. Blank ones are left out.
pub fn below(cells: &Cells, sheet: &str, header: &str) -> Vec<((u32, u16), String)> {
    let all = || cells.0[sheet].iter().map(|(at, cell)| (*at, cell.to_string()));
    let found = all().find(|(at, text)| at.0 == 0 && text == header);
    let ((_, column), _) = found.unwrap_or_else(|| panic!("{sheet} has no column {header}"));
    all().filter(|(at, _)| at.0 > 0 && at.1 == column).collect()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

use std::{
    collections::BTreeMap,
    path::{Path, PathBuf},
};

use calamine::{Data, Reader};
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

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// A workbook's cells, by sheet, and by row and column from 0.
#[derive(Clone, Default)]
pub struct Cells(pub BTreeMap<String, BTreeMap<(u32, u16), Data>>);

fn position(address: &str) -> (u32, u16) {
    let (letters, digits) = address.split_at(address.find(|c: char| c.is_ascii_digit()).unwrap());
    (digits.parse::<u32>().unwrap() - 1, rust_xlsxwriter::utility::column_name_to_number(letters))
}

impl Cells {
    pub fn read(path: &Path) -> Self {
        let sheet = |(name, range): (String, calamine::Range<Data>)| {
            let (top, left) = range.start().unwrap_or_default();
            let cells = range.used_cells().map(|(row, column, data)| {
                ((top + row as u32, left as u16 + column as u16), data.clone())
            });
            (name, cells.collect())
        };
        Self(
            calamine::open_workbook_auto(path)
                .unwrap()
                .worksheets()
                .into_iter()
                .map(sheet)
                .collect(),
        )
    }

    pub fn get(&self, sheet: &str, address: &str) -> Data {
        self.0[sheet].get(&position(address)).cloned().unwrap_or_default()
    }

    pub fn number(&self, sheet: &str, address: &str) -> f64 {
        calamine::DataType::get_float(&self.get(sheet, address))
            .unwrap_or_else(|| panic!("{sheet}!{address} is no number"))
    }

    pub fn set(&mut self, sheet: &str, address: &str, data: impl Into<Data>) -> &mut Self {
        self.0.entry(sheet.into()).or_default().insert(position(address), data.into());
        self
    }

    pub fn save(&self, path: &Path) {
        self.book().save(path).unwrap();
    }

    /// Text that starts with `=` becomes a formula.
    pub fn book(&self) -> rust_xlsxwriter::Workbook {
        let mut book = rust_xlsxwriter::Workbook::new();
        for (name, cells) in &self.0 {
            let sheet = book.add_worksheet().set_name(name).unwrap();
            for (&(row, column), data) in cells {
                let formula = rust_xlsxwriter::Formula::new;
                match data {
                    Data::Float(number) => sheet.write(row, column, *number),
                    Data::Int(number) => sheet.write(row, column, *number as f64),
                    Data::Bool(truth) => sheet.write(row, column, *truth),
                    Data::String(text) if text.starts_with('=') => {
                        sheet.write(row, column, formula(text.clone()))
                    }
                    Data::String(text) => sheet.write(row, column, text),
                    Data::Error(error) => sheet.write(
                        row,
                        column,
                        formula("=NA()".into()).set_result(error.to_string()),
                    ),
                    _ => continue,
                }
                .unwrap();
            }
        }
        book
    }
}

//! Results as one LaTeX table for the package `booktabs`, with a row for each case and the designs
//! side by side. It is a `tabular`, so that a paper gives it its own caption and place.

mod text;

use std::{collections::BTreeSet, fs::File, io::Write};

use equibid_market::Mechanism;
use equibid_report::Presentation;
use equibid_study::{
    Record, STRICT_TOLERANCE, Shape,
    keys::{
        Datum, Look,
        columns::{self, TableColumn},
        table::{NAME, VERDICT},
    },
    words::capitalised,
};

use self::text::{OTHER_SCRIPT, escaped};
use crate::{
    by_case::{ByCase, CaseCell, DesignColumn},
    failure::Failure,
    format::Format,
};

/// TeX holds a whole table in its memory, and can measure nothing longer than 5.7 m.
const MOST_ROWS: usize = 1000;
const MOST_COLUMNS: usize = 60;
const MOST_CHARACTERS: usize = 200;

/// The keys that are shown unless others are asked for.
const OF_ONE_DESIGN: [&str; 4] = ["expected_price", "producer_profit", "welfare", "efficiency"];
const OF_SEVERAL: [&str; 4] = ["expected_price", "welfare", "welfare_gain", "ranking"];

/// What a mark beside a figure says.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Unproven,
    Approximate,
    Loose,
}

impl Mark {
    fn of(cell: &CaseCell, column: &TableColumn) -> Option<Self> {
        match column.is_versus() {
            _ if column.is_of_case() => None,
            true => cell.caveat.loose.map(|_| Self::Loose),
            false if cell.is_unproven => Some(Self::Unproven),
            false => cell.caveat.is_approximate.then_some(Self::Approximate),
        }
    }

    fn sign(self) -> &'static str {
        match self {
            Self::Unproven => r"$^\dagger$",
            Self::Approximate => r"$^\ddagger$",
            Self::Loose => r"$^\ast$",
        }
    }

    fn note(self) -> String {
        let words = match self {
            Self::Unproven => "Not a proven equilibrium.".into(),
            Self::Approximate => "Approximate: it passes only the mixed tolerance.".into(),
            Self::Loose => {
                format!(
                    "It rests on a tolerance looser than $10^{{{}}}$.",
                    STRICT_TOLERANCE.log10().round()
                )
            }
        };
        format!("{}{words}", self.sign())
    }
}

/// The keys of the table: what tells its rows apart, and then those that were asked for.
fn keys(shape: &Shape, presentation: &Presentation) -> Result<Vec<TableColumn>, Failure> {
    let mut names: Vec<_> = presentation.columns.iter().map(String::as_str).collect();
    if names.is_empty() {
        names.extend(if shape.designs.is_empty() { OF_ONE_DESIGN } else { OF_SEVERAL });
        names.extend(shape.compares.then_some(VERDICT.name));
    }
    let asked = names.into_iter().map(|name| Presentation::column(name, shape));
    let asked = asked.collect::<Result<Vec<_>, _>>()?;
    let is_one_case = shape.sweep.as_ref().is_some_and(|sweep| sweep.size() == shape.cases);
    let name = (!is_one_case).then(|| NAME.into());
    let mut lead: Vec<_> = name.into_iter().chain(columns::varied(shape)).collect();
    lead.retain(|own| !asked.iter().any(|other| other.is_of_case() && other.name == own.name));
    Ok([lead, asked].concat())
}

pub struct Tex {
    file: File,
    by_case: ByCase,
    /// Each column's header, and the words above the group that it is in.
    headers: Vec<(String, String)>,
    rows: Vec<Vec<CaseCell>>,
    /// Whether some text is of another script, and whether some is too long.
    has_other_script: bool,
    has_long_text: bool,
}

impl Tex {
    pub fn new(file: File, shape: &Shape, presentation: &Presentation) -> Result<Self, Failure> {
        let keys = keys(shape, presentation)?;
        let (mut columns, mut headers) = (Vec::new(), Vec::new());
        let mut add = |is_in: &dyn Fn(&TableColumn) -> bool, design, group: &str| {
            for column in keys.iter().filter(|column| is_in(column)) {
                let header =
                    presentation.label(&column.name).map_or_else(|| words(column), Into::into);
                headers.push((header, group.to_owned()));
                columns.push(DesignColumn { column: column.clone(), design });
            }
        };
        add(&|own| shape.designs.is_empty() || own.is_of_case(), None, "");
        let name = |design: Mechanism| {
            let label = presentation.label(design.name());
            label.map_or_else(|| capitalised(presentation.design(design)), Into::into)
        };
        for &design in &shape.designs {
            add(&|own| !own.is_of_case() && !own.is_versus(), Some(design), &name(design));
        }
        for &design in shape.designs.iter().skip(1) {
            let [own, first] = [design, shape.designs[0]]
                .map(|own| presentation.label(own.name()).unwrap_or(own.name()));
            add(&TableColumn::is_versus, Some(design), &format!("{own} against {first}"));
        }
        let rows = shape.records() / shape.mechanisms.max(1);
        for (what, count, most) in
            [("rows", rows, MOST_ROWS), ("columns", columns.len(), MOST_COLUMNS)]
        {
            if count > most {
                return Err(Failure::TooLargeTable { what, count, most });
            }
        }
        let by_case = ByCase::new(shape, columns);
        let mut tex = Self {
            file,
            by_case,
            headers,
            rows: Vec::new(),
            has_other_script: false,
            has_long_text: false,
        };
        tex.headers.clone().iter().for_each(|(own, group)| tex.note([own.as_str(), group]));
        Ok(tex)
    }

    /// Notes what the user must be told of some texts of the table.
    fn note<'a>(&mut self, texts: impl IntoIterator<Item = &'a str>) {
        for text in texts {
            self.has_other_script |= set(text).contains(OTHER_SCRIPT);
            self.has_long_text |= text.chars().count() > MOST_CHARACTERS;
        }
    }

    /// The lines above the rule.
    fn head(&self) -> Vec<String> {
        let (mut spans, mut rules, mut end) = (Vec::new(), String::new(), 0);
        for group in self.headers.chunk_by(|l, r| l.1 == r.1) {
            let (width, words) = (group.len(), set(&group[0].1));
            spans.push(format!(r"\multicolumn{{{width}}}{{c}}{{{words}}}"));
            end += width;
            rules.extend(
                (!words.is_empty()).then(|| format!(r"\cmidrule(lr){{{}-{end}}}", end + 1 - width)),
            );
        }
        let groups = (!rules.is_empty()).then(|| [row(spans), rules]);
        groups
            .into_iter()
            .flatten()
            .chain([row(self.headers.iter().map(|own| set(&own.0)))])
            .collect()
    }

    /// The lines of the cases, and the marks in them.
    fn body(&self) -> (Vec<String>, BTreeSet<Mark>) {
        let columns = &self.by_case.columns;
        // A key has the same decimals under every design.
        let largest = |of: &DesignColumn| {
            let cells = self.rows.iter().flat_map(|cells| cells.iter().zip(columns));
            let sizes = cells.filter_map(|(cell, own)| match cell.datum {
                Datum::Number(number) if own.column.name == of.column.name => Some(number.abs()),
                _ => None,
            });
            sizes.fold(0.0, f64::max)
        };
        let largest: Vec<_> = columns.iter().map(largest).collect();
        let mut marks = BTreeSet::new();
        let mut shown = |(at, cell): (usize, &CaseCell)| {
            let column = &columns[at].column;
            let text = match &cell.datum {
                Datum::Blank if column.is_of_case() => String::new(),
                Datum::Blank => "--".into(),
                Datum::Number(number) => text::number(*number, column.look, largest[at]),
                Datum::Truth(truth) => if *truth { "yes" } else { "no" }.into(),
                other => set(&other.to_string()),
            };
            let mark = Mark::of(cell, column).inspect(|&mark| _ = marks.insert(mark));
            text + &mark.map(|mark| format!(r"\rlap{{{}}}", mark.sign())).unwrap_or_default()
        };
        let lines = self.rows.iter().map(|cells| row(cells.iter().enumerate().map(&mut shown)));
        (lines.collect(), marks)
    }
}

/// A key's header, unless the user has a label for it. A symbol stays as it is.
fn words(column: &TableColumn) -> String {
    match &*column.name {
        "name" => "Case".into(),
        "expected_price" => "Mean price".into(),
        "hhi" => "HHI".into(),
        name if column.is_of_case() || name.len() < 3 => name.into(),
        name => capitalised(&name.replace('_', " ")),
    }
}

/// A text as LaTeX, cut if it is very long.
fn set(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => escaped(&format!("{}…", &text[..end])),
        None => escaped(text),
    }
}

fn row(cells: impl IntoIterator<Item = String>) -> String {
    Vec::from_iter(cells).join(" & ") + r" \\"
}

impl Format for Tex {
    fn write(&mut self, record: &Record) -> Result<(), Failure> {
        self.rows.extend(self.by_case.add(record));
        let words =
            self.by_case.columns.iter().filter(|own| matches!(own.column.look, Look::Words(_)));
        let texts: Vec<_> =
            words.map(|own| columns::Row::of(record).get(&own.column).to_string()).collect();
        self.note(texts.iter().map(String::as_str));
        Ok(())
    }

    fn warning(&self) -> Option<String> {
        let script = self.has_other_script.then(|| {
            format!(
                "Letters that pdfLaTeX may lack are set in their Latin form. With a font that has \
                 them, put \\newcommand{{{OTHER_SCRIPT}}}[2]{{#1}} before the table."
            )
        });
        let long = self
            .has_long_text
            .then(|| format!("A text is cut after {MOST_CHARACTERS} characters."));
        script.into_iter().chain(long).reduce(|first, second| format!("{first} {second}"))
    }

    fn finish(mut self: Box<Self>, partial: Option<&str>) -> Result<(), Failure> {
        self.rows.extend(self.by_case.last());
        let columns = &self.by_case.columns;
        let side =
            |own: &DesignColumn| if matches!(own.column.look, Look::Words(_)) { 'l' } else { 'r' };
        let (body, marks) = self.body();
        let ranks = columns.iter().any(|own| own.column.name == "ranking");
        let ranking = ranks
            .then(|| "A ranking compares the welfare of the equilibria that were found.".into());
        let notes = marks.into_iter().map(Mark::note).chain(ranking).chain(partial.map(escaped));
        let note =
            |words| format!(r"\multicolumn{{{}}}{{l}}{{\footnotesize {words}}} \\", columns.len());

        let version = env!("CARGO_PKG_VERSION");
        let mut lines =
            vec![format!(r"% Made by Equibid {version}. It needs \usepackage{{booktabs}}.")];
        lines.extend(
            self.has_other_script.then(|| format!(r"\providecommand{{{OTHER_SCRIPT}}}[2]{{#2}}%")),
        );
        lines
            .push(format!(r"\begin{{tabular}}{{{}}}", String::from_iter(columns.iter().map(side))));
        lines.push(r"\toprule".into());
        lines.extend(self.head());
        lines.push(r"\midrule".into());
        lines.extend(body);
        lines.push(r"\bottomrule".into());
        lines.extend(notes.map(note));
        Ok(writeln!(self.file, "{}\n\\end{{tabular}}", lines.join("\n"))?)
    }
}

//! The report: one HTML file that works offline, with the conclusion first.
//!
//! A [`Report`] takes the records of a run one at a time, and keeps only what its page will show.
//! At the end it fills the template `report.html` with sentences, tables and plots.
//!
//! A [`Conclusion`] takes the same records, and says in sentences which design is better. The
//! command line and Python also use it without a report. A [`Figure`] takes them too, and draws
//! one key for a file of its own. [`plot`] draws both its plots and the report's, and
//! [`offer_plot`] gives the one that a notebook shows for a single result. A [`Presentation`] holds
//! the user's keys and labels.
//!
//! This crate is a part of Equibid. Programs should depend on the `equibid` crate, whose
//! interface is the stable one.

mod about;
mod case_plots;
mod case_tables;
pub mod column;
mod conclusion;
mod congested_periods;
mod curves;
mod design;
mod figure;
mod key_figure;
mod map;
mod markup;
mod mix;
mod network;
mod overview;
pub mod plot;
mod presentation;
mod profit_map;
mod readings;
mod series;
mod shown;
mod single;
mod supply;
mod sweep_plots;
mod table;
mod titles;
mod wind;

use std::{collections::BTreeMap, path::Path};

use equibid_files::{Hint, Spelling};
use equibid_game::{Solution, Status};
use equibid_study::{
    Record, Shape, is_same_case, place,
    run::RunLog,
    words::{counts, status_label},
};
use serde::Serialize;

use about::{About, Definition};
pub use case_plots::offer_plot;
pub use conclusion::Conclusion;
use congested_periods::CongestedPeriods;
use figure::{Plot, Section};
pub use key_figure::Figure;
/// The error of the template that makes the page.
pub use minijinja::Error as PageError;
use overview::Overview;
pub use presentation::Presentation;
use table::{PageTable, Results};

/// The rows of the table, and the cases in detail. As many again are kept for those that failed.
const ROWS: usize = 100;
const DETAILS: usize = 10;

const SERIES_NOTE: &str = "The totals and the plots take the periods that are proven under every design. \
    Where there are many, a plot shows the highest and the lowest of each run of them. A band spans the equilibria found.";

const RECORDED_NOTE: &str = "“Recorded” values are those of the input's OUT_WNN sheet, or of its \
    own columns. Equibid has not run LINGO. A recorded equilibrium is a “match” if it is Equibid's \
    own, “same-outcome” if only its offers differ, and otherwise an “other-equilibrium”. Figures \
    without offers are “unconfirmed” if no equilibrium that was found has them.";

#[derive(Serialize)]
struct CaseDetail {
    title: String,
    warnings: Vec<String>,
    tables: Vec<PageTable>,
    plots: Vec<Plot>,
}

#[derive(Serialize)]
struct Page<'a> {
    partial: Option<&'a str>,
    conclusion: Vec<String>,
    about: Vec<Definition>,
    import_notes: &'a [String],
    totals: Option<PageTable>,
    bus_prices: Option<PageTable>,
    left_out: Option<String>,
    groups: Vec<Section>,
    notes: Vec<String>,
    total: usize,
    results: PageTable,
    details: Vec<CaseDetail>,
    run: Vec<(&'static str, String)>,
    has_buses: bool,
    has_wind: bool,
    has_cap: bool,
    version: &'static str,
}

/// A report in the making.
pub struct Report {
    shape: Shape,
    spelling: Spelling,
    presentation: Presentation,
    seen: usize,
    /// The results that are not proven, by status.
    statuses: BTreeMap<&'static str, usize>,
    verdicts: BTreeMap<&'static str, usize>,
    standing: usize,
    conclusion: Conclusion,
    about: About,
    overview: Overview,
    congested: CongestedPeriods,
    results: Results,
    detailed: Vec<Record>,
    run: RunLog,
}

impl Report {
    /// An empty report for a run of this shape, whose cases came from `inputs`.
    pub fn new(shape: &Shape, inputs: &[&Path], spelling: Spelling) -> Self {
        Self {
            shape: shape.clone(),
            spelling,
            presentation: Presentation::default(),
            seen: 0,
            statuses: BTreeMap::new(),
            verdicts: BTreeMap::new(),
            standing: 0,
            conclusion: Conclusion::new(shape),
            about: About::new(inputs),
            overview: Overview::new(shape),
            congested: CongestedPeriods::default(),
            results: Results::new(shape),
            detailed: Vec::new(),
            run: RunLog::new(shape),
        }
    }

    /// The report, with the user's labels.
    #[must_use]
    pub fn presented(self, presentation: &Presentation) -> Self {
        Self { presentation: presentation.clone(), ..self }
    }

    fn conclusion(&self) -> Vec<String> {
        let all = self.seen;
        let proven = all - self.statuses.values().sum::<usize>();
        let mut sentences = self.conclusion.findings(self.spelling);
        if self.shape.merges && sentences.iter().all(|own| own != conclusion::WITHOUT_MERGER) {
            sentences.push(conclusion::WITHOUT_MERGER.into());
        }
        if !self.verdicts.is_empty() {
            sentences.push(format!(
                "{} of the {all} recorded results stand as equilibria ({}). The verdicts: {}.",
                self.standing,
                equibid_study::words::share_of(self.standing, all),
                counts(&self.verdicts)
            ));
        }
        sentences
            .extend(self.overview.efficiencies().filter(|_| self.conclusion.periods.is_none()));
        if self.shape.cases == 1 {
            let as_it_is = self.detailed.iter().take_while(|record| record.merged.is_none());
            sentences.extend(single::sentences(&self.detailed[..as_it_is.count()]));
        }
        let others = counts(&self.statuses);
        sentences.push(match (proven == all, all) {
            (true, 1) => "Equibid's result is a proven equilibrium.".into(),
            (false, 1) => format!("Equibid's result is no proven equilibrium ({others})."),
            (true, 2) => "Both of Equibid's results are proven equilibria.".into(),
            (true, _) => format!("All {all} of Equibid's results are proven equilibria."),
            _ => format!(
                "{proven} of Equibid's {all} results are proven equilibria. \
                 The others ({others}) are marked, and count in no comparison."
            ),
        });
        sentences.extend(self.conclusion.accuracy());
        if self.shape.mechanisms == 1 && !self.shape.compares {
            let both = self.spelling.of(Hint::BothDesigns);
            sentences.push(format!("To compare the market designs, solve with {both}."));
        }
        sentences
    }

    fn detail(&self, record: &Record) -> CaseDetail {
        let siblings = self.detailed.iter().filter(|other| is_same_case(other, record));
        let siblings: Vec<_> = siblings.flat_map(|other| &other.result).collect();
        let mut title = place(record);
        title.extend(
            record.mechanism.map(|own| format!(", under {}", self.presentation.design(own))),
        );
        let is_approximate = record.solution().is_some_and(Solution::is_approximate);
        title += &format!(": {}", status_label(record.status(), is_approximate));
        title.extend(record.verdict().map(|own| format!("; the recorded result is judged {own}")));
        let (warnings, plots) = match &record.result {
            Ok(solved) => {
                (record.warnings().to_vec(), case_plots::all(solved, &siblings, &self.presentation))
            }
            Err(error) => (vec![error.clone()], Vec::new()),
        };
        let tables = case_tables::all(&self.shape, record).into_iter();
        let tables = tables.map(|table| table.labelled(&self.presentation)).collect();
        CaseDetail { title, warnings, tables, plots }
    }

    /// Takes in one result.
    pub fn add(&mut self, record: &Record) {
        self.seen += 1;
        self.run.add(record);
        if !record.status().is_proven() {
            *self.statuses.entry(record.status().name()).or_default() += 1;
        }
        if let Some(verdict) = record.verdict() {
            *self.verdicts.entry(verdict.name()).or_default() += 1;
            self.standing += usize::from(verdict.stands());
        }
        self.conclusion.add(record);
        if record.merged.is_none() {
            self.about.add(record);
            self.overview.add(record);
        }
        if record.merged.is_none() && self.conclusion.periods.is_some() {
            self.congested.add(record);
        }
        let failed = !record.status().is_proven()
            || record.verdict().is_some_and(|verdict| !verdict.stands());
        if self.results.table.len() < if failed { 2 * ROWS } else { ROWS } {
            self.results.add(record, failed);
        }
        // The points of a sweep, and the periods of a series, are much alike, so the first shows
        // them.
        let wanted = if self.shape.sweep.is_some() || self.shape.is_series {
            self.shape.mechanisms.max(2)
        } else {
            DETAILS.next_multiple_of(self.shape.mechanisms.max(1))
        };
        let is_notable = failed || record.status() == Status::MixedEquilibrium;
        if self.detailed.len() < if is_notable { 2 * wanted } else { wanted } {
            self.detailed.push(record.clone());
        }
    }

    /// The page. `partial` is a sentence if the run was interrupted.
    pub fn page(&self, partial: Option<&str>) -> Result<String, PageError> {
        let periods = self.conclusion.periods.as_ref();
        let presentation = &self.presentation;
        let labelled = |table: PageTable| table.labelled(presentation);
        let (groups, mut notes) = match periods {
            Some(periods) => {
                let sections = [series::plots(periods, presentation)]
                    .into_iter()
                    .chain(self.congested.section(presentation));
                (sections.collect(), vec![SERIES_NOTE.into()])
            }
            None => self.overview.groups(presentation),
        };
        notes.extend(self.conclusion.mergers.iter().flat_map(|mergers| mergers.notes()));
        if self.shape.compares {
            notes.push(RECORDED_NOTE.into());
        }
        notes.extend(presentation.names_of_designs());
        let details = self.detailed.iter().map(|record| self.detail(record)).collect();
        let page = Page {
            partial,
            conclusion: self.conclusion(),
            about: self.about.items(&self.shape),
            import_notes: &self.shape.import_notes,
            totals: periods.map(series::totals).map(labelled),
            bus_prices: periods.and_then(series::bus_prices).map(labelled),
            left_out: periods.and_then(|periods| periods.left_out.names()),
            groups,
            notes,
            total: self.seen,
            results: labelled(self.results.table.clone()),
            details,
            run: self.run.rows(),
            has_buses: self.shape.has_buses,
            has_wind: self.shape.has_availability,
            has_cap: self.shape.uses_cap(),
            version: env!("CARGO_PKG_VERSION"),
        };
        // The name's extension turns escaping on for all but the plots, whose text is
        // already escaped.
        minijinja::Environment::new().render_named_str(
            "report.html",
            include_str!("report.html"),
            minijinja::value::Serde(&page),
        )
    }
}

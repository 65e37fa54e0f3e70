//! The commands and their flags.

use std::{num::NonZeroUsize, path::PathBuf, sync::LazyLock, time::Duration};

use clap::{
    Args, Parser, Subcommand,
    builder::{PossibleValue, PossibleValuesParser, TypedValueParser},
};
use equibid_files::extension;
use equibid_write::CaseLayout;

use super::{import::Import, presentation::PresentationFlags, rerun::RerunFlags};
use crate::{Axis, EngineKind, Mechanism, Merger, Method, Selection, Settings, Shard};

static VERSION: LazyLock<String> = LazyLock::new(|| {
    format!("{} (big-m engine: {})", env!("CARGO_PKG_VERSION"), equibid_mpec::SOLVERS)
});

/// Proven equilibria of electricity markets under two settlements and stochastic settlement.
#[derive(Parser)]
#[command(
    name = "equibid",
    bin_name = "equibid",
    version = VERSION.as_str(), max_term_width = 100,
    after_help = "\
Start with:
  equibid example duopoly -o duopoly.xlsx
  equibid solve duopoly.xlsx --mechanism ts,sfsp

The exit status is 0 if every case is a proven equilibrium, 1 if not, and 2 for bad input."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Find an equilibrium of every case
    #[command(after_help = "\
Examples:
  equibid solve TS1.xls -o results.xlsx
  equibid solve cases.csv --mechanism ts,sfsp --cases 3-7,12 --json
  equibid solve cases.csv --mechanism ts,sfsp --robust
  equibid solve study.xlsx --merge North+South")]
    Solve(SolveFlags),
    /// Take the file's offers as they are, and give each firm's best response and regret
    #[command(after_help = "\
Examples:
  equibid check offers.json
  equibid check results.jsonl --tolerance 1e-6")]
    Check(CommonFlags),
    /// Solve, and judge recorded results: those in LINGO's OUT_WNN sheet, or beside case rows
    #[command(after_help = "\
Examples:
  equibid compare TS1.xls -o diff.xlsx
  equibid compare cases.xlsx --against SFSP-2013.xls --mechanism sfsp --rtol 0.01")]
    Compare(Compare),
    /// Solve every case at every point of a grid
    #[command(after_help = "\
Examples:
  equibid sweep duopoly.xlsx --mechanism ts,sfsp --vary b=0.1:4:40 -o report.html
  equibid sweep cases.csv --vary alpha2=40:90:1000 --vary Z=0.5,1,2 -o big.csv --resume
  equibid sweep cases.csv --vary firms=2:10:9 --shard 3/8 -o part3.csv")]
    Sweep(SweepFlags),
    /// Repeat the run of a workbook of results, and say whether every figure comes out the same
    #[command(after_help = "\
Examples:
  equibid rerun results.xlsx
  equibid rerun results.xlsx -o report.html

The exit status is 0 if every figure comes out the same, 1 if not, and 2 for bad input.")]
    Rerun(RerunFlags),
    /// Make a workbook from a list of plants and a series of load
    #[command(after_help = "\
Examples:
  equibid import plants.csv --load load.csv --delta 0.01 --b 0.01 -o study.xlsx
  equibid import case118.m --owners unit -o study.xlsx")]
    Import(Import),
    /// Write one firm's MPEC for another solver
    #[command(after_help = "\
Examples:
  equibid export TS1.xls --case 4 --firm 1 -o model.lp
  equibid export SFSP.xls --case 2 --firm 2 --solved -o model.lng")]
    Export(Export),
    /// List the built-in examples, or write one to edit
    #[command(after_help = "\
Examples:
  equibid example
  equibid example duopoly -o duopoly.xlsx")]
    Example(ExampleFlags),
    /// Print a script of shell completions
    #[command(after_help = "\
Examples:
  equibid completions bash > ~/.local/share/bash-completion/completions/equibid
  equibid completions powershell >> $PROFILE")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// The flags of every command that works through a file of cases.
#[derive(Args)]
pub struct CommonFlags {
    /// The cases: a workbook (xls, xlsx, xlsm, xlsb, ods), csv, tsv, json or jsonl. - is standard
    /// input
    pub file: PathBuf,
    /// ts, ts-spot or sfsp, in place of the file's. A comma list solves each case under each
    #[arg(long, value_delimiter = ',', value_name = "LIST")]
    pub mechanism: Vec<Mechanism>,
    /// Which cases, counted from 1, as in 3-7,12
    #[arg(long, value_name = "LIST")]
    pub cases: Option<Selection>,
    /// The sheet that holds case rows, if the workbook has several
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The regret allowed, as a share of first-best welfare [default: 1e-8, or for check a
    /// stored result's own]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub tolerance: Option<f64>,
    /// The same for a mixed equilibrium [default: 1e-6]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    mixed_tolerance: Option<f64>,
    /// Where no equilibrium is found, seek one in which firms mix between offers [default:
    /// on a network]
    #[arg(long)]
    mixed: bool,
    /// Give the equilibrium that survives a surprise in demand. With check, say whether the offers
    /// do
    #[arg(long)]
    robust: bool,
    /// How many threads [default: one a core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
    /// Write results as .xlsx, .csv, .jsonl or .html, a figure as .pdf or .svg, or a table as
    /// .tex. May be repeated
    #[arg(short, long, value_name = "FILE")]
    pub output: Vec<PathBuf>,
    /// Print one JSON object a case, in place of the table
    #[arg(long)]
    pub json: bool,
    /// Print only errors and the conclusion
    #[arg(long)]
    pub quiet: bool,
    /// Who computes best responses. The proof is always the exact engine's
    #[arg(long, value_parser = one_of(ENGINES), default_value = "exact", help_heading = "Engine")]
    engine: EngineKind,
    /// Force this M on the big-M engine, and warn if it cuts off a best response
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = "Engine")]
    big_m: Option<f64>,
    /// The big-M engine's time for one best response [default: 60]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Engine")]
    time_limit: Option<Duration>,
    /// Run both engines, and report each disagreement
    #[arg(long, help_heading = "Engine")]
    pub cross_check: bool,
    #[command(flatten)]
    pub presentation: PresentationFlags,
}

fn vary_help() -> String {
    format!(
        "NAME is {}. VALUES is 0.1,1,2 or LOW:HIGH:COUNT or LOW:HIGH:COUNT:log. The last changes fastest",
        equibid_study::parameter_names()
    )
}

fn seconds(text: &str) -> anyhow::Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse()?)?)
}

/// The values of a flag, each with its name and its help.
type FlagValues<T> = &'static [(&'static str, T, &'static str)];

const ENGINES: FlagValues<EngineKind> = &[
    ("exact", EngineKind::Exact, "Branch and bound on the market's regimes"),
    ("big-m", EngineKind::BigM, "The paper's big-M formulation, on a MILP solver and Clarabel"),
];
const METHODS: FlagValues<Method> = &[
    ("auto", Method::Auto, "The LINGO loop, then other means until an equilibrium is proven"),
    ("plain", Method::Plain, "The LINGO loop and nothing more"),
];
const LAYOUTS: FlagValues<CaseLayout> = &[
    ("rows", CaseLayout::Rows, "One case a row"),
    ("market", CaseLayout::Market, "One market, in the sheets Firms, Scenarios and Market"),
    ("lingo", CaseLayout::Lingo, "LINGO's GENERATORS sheet"),
];

fn one_of<T: Copy + Send + Sync>(choices: FlagValues<T>) -> impl TypedValueParser<Value = T> {
    let names = choices.iter().map(|&(name, _, help)| PossibleValue::new(name).help(help));
    PossibleValuesParser::new(names).try_map(|name| {
        choices.iter().find(|own| own.0 == name).map(|own| own.1).ok_or("no such value")
    })
}

impl CommonFlags {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.mechanisms.clone_from(&self.mechanism);
        settings.paths = self.output.iter().any(|path| extension(path).starts_with("htm"));
        settings.tolerance = self.tolerance.unwrap_or(settings.tolerance);
        settings.robust = self.robust;
        settings.mixed = self.mixed;
        settings.mixed_tolerance = self.mixed_tolerance.unwrap_or(settings.mixed_tolerance);
        settings.engine = self.engine;
        settings.time_limit = self.time_limit.unwrap_or(settings.time_limit);
        settings.threads = self.threads;
        settings.big_m = self.big_m;
        settings.cross_check = self.cross_check;
        settings
    }
}

/// The flags of every command that seeks equilibria.
#[derive(Args)]
pub struct SearchFlags {
    #[command(flatten)]
    pub common: CommonFlags,
    /// How far the search goes
    #[arg(long, value_parser = one_of(METHODS), default_value = "auto", help_heading = "Search")]
    method: Method,
    /// A firm is still when its numbers move by no more than this [default: the file's, or 1e-6]
    #[arg(long, value_name = "X", allow_negative_numbers = true, help_heading = "Search")]
    precision: Option<f64>,
    /// The loop stops after this many turns and one more [default: the file's, or 100 a firm]
    #[arg(long, value_name = "N", help_heading = "Search")]
    max_rep: Option<usize>,
    /// Scales the work that the searches may do after the loop
    #[arg(
        long,
        value_name = "X",
        default_value_t = 1.0,
        allow_negative_numbers = true,
        help_heading = "Search"
    )]
    effort: f64,
    /// Seek the equilibria with the lowest and the highest welfare [default: if mechanisms are
    /// compared]
    #[arg(long, overrides_with = "no_range", help_heading = "Search")]
    range: bool,
    /// Seek one equilibrium under each mechanism, and no more
    #[arg(long, overrides_with = "range", help_heading = "Search")]
    no_range: bool,
    /// Prove where every pure-strategy equilibrium of two firms lies. It implies --range
    #[arg(long, conflicts_with = "no_range", help_heading = "Search")]
    all_equilibria: bool,
    /// On a network, stop after the search for pure strategies
    #[arg(long, conflicts_with = "mixed", help_heading = "Search")]
    no_mixed: bool,
    /// Search from this many seeded starts too, and list the equilibria that differ
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    starts: usize,
    /// The seed of every random start
    #[arg(long, value_name = "N", default_value_t = 0, help_heading = "Search")]
    seed: u64,
    /// Never skip ahead to the loop's limit, such as the closed form for firms that all run
    #[arg(long, help_heading = "Search")]
    no_candidate: bool,
    /// Record every turn's offer, profit and gain
    #[arg(long, help_heading = "Search")]
    trace: bool,
}

impl SearchFlags {
    pub fn settings(&self) -> Settings {
        let mut settings = self.common.settings();
        settings.method = self.method;
        settings.precision = self.precision;
        settings.max_rep = self.max_rep;
        settings.effort = self.effort;
        settings.starts = self.starts;
        settings.range = (self.range || self.no_range).then_some(self.range);
        settings.all_equilibria = self.all_equilibria;
        settings.no_mixed = self.no_mixed;
        settings.seed = self.seed;
        settings.candidate = !self.no_candidate;
        settings.trace = self.trace;
        settings
    }
}

#[derive(Args)]
pub struct SolveFlags {
    /// Solve each case as it is, and with these firms as one. Each is a name or a number
    #[arg(long, value_name = "A+B")]
    pub merge: Option<Merger>,
    #[command(flatten)]
    pub search: SearchFlags,
}

#[derive(Args)]
pub struct Compare {
    #[command(flatten)]
    pub search: SearchFlags,
    /// The workbook with the OUT_WNN sheet, if it is not FILE
    #[arg(long, value_name = "WORKBOOK")]
    pub against: Option<PathBuf>,
    /// The share by which a recorded value may differ
    #[arg(long, value_name = "X", default_value_t = 1e-3, allow_negative_numbers = true)]
    pub rtol: f64,
}

#[derive(Args)]
pub struct SweepFlags {
    #[command(flatten)]
    pub search: SearchFlags,
    #[arg(long, value_name = "NAME=VALUES", required = true, num_args = 1..)]
    #[arg(help = vary_help(), help_heading = "Sweep")]
    pub vary: Vec<Axis>,
    /// Take the Kth of N equal runs of the points
    #[arg(long, value_name = "K/N", help_heading = "Sweep")]
    pub shard: Option<Shard>,
    /// Keep the rows that the .csv or .jsonl output has already, and carry on
    #[arg(long, requires = "output", help_heading = "Sweep")]
    pub resume: bool,
}

#[derive(Args)]
pub struct Export {
    /// The cases
    pub file: PathBuf,
    /// Which case, counted from 1
    #[arg(long, value_name = "K", default_value = "1")]
    pub case: NonZeroUsize,
    /// The sheet that holds case rows, if the workbook has several
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// Which firm, counted from 1
    #[arg(long, value_name = "J")]
    pub firm: NonZeroUsize,
    /// ts, ts-spot or sfsp, in place of the file's
    #[arg(long)]
    pub mechanism: Option<Mechanism>,
    /// Solve first, and give the rivals their resulting offers rather than the file's
    #[arg(long)]
    pub solved: bool,
    /// Write this M in place of the derived ones
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    pub big_m: Option<f64>,
    /// The model: .lp for SCIP and Gurobi, or .lng for LINGO [default: print .lp]
    #[arg(short, long, value_name = "MODEL")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct ExampleFlags {
    /// The workbook's layout, in place of the example's own
    #[arg(long, value_parser = one_of(LAYOUTS))]
    pub layout: Option<CaseLayout>,
    /// The example to write
    pub name: Option<String>,
    /// Write it as .xlsx, .csv, .tsv, .json or .jsonl, rather than print it
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

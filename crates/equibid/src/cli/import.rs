//! `equibid import`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::{
    hints::FLAGS,
    terminal::{PROVEN, say},
};
use crate::{ImportOptions, Owners};

#[derive(Clone, Copy, ValueEnum)]
enum OwnersName {
    /// A firm for each area of a MATPOWER case
    Area,
    /// A firm for each generator
    Unit,
}

#[derive(Args)]
pub struct Import {
    /// A table of plants (owner, name, alpha, beta, capacity), a MATPOWER case (.m), or a folder
    /// that PyPSA exported
    fleet: PathBuf,
    /// More tables of plants, which join the fleet
    more_plants: Vec<PathBuf>,
    /// A table of load (period, load, and optionally actual) [default: five assumed loads]
    #[arg(long, value_name = "FILE")]
    load: Option<PathBuf>,
    /// A table with a time and a column a plant: its forecast availability, in shares or in MW.
    /// Those plants become at_cost
    #[arg(long, value_name = "FILE")]
    availability: Option<PathBuf>,
    /// A table like it, of the availability that occurred
    #[arg(long, value_name = "FILE")]
    actual_availability: Option<PathBuf>,
    /// Say what a field is: a header, or arithmetic on headers and numbers, with backticks around a
    /// header that needs them. Without TABLE it is a field of the plants or the load. May be
    /// repeated
    #[arg(long, value_name = "[TABLE.]FIELD=FORMULA", value_parser = field_and_formula)]
    column: Vec<(String, String)>,
    /// Keep the rows for which this holds, in whichever table has its headers: 'efficiency>0', or
    /// area=EAST. May be repeated
    #[arg(long = "where", value_name = "CONDITION")]
    conditions: Vec<String>,
    /// The sheet of plants, load, buses, lines, availability or actual_availability. May be
    /// repeated
    #[arg(long, value_name = "TABLE=NAME", value_parser = table_and_sheet)]
    sheet: Vec<(String, String)>,
    /// Demand's elasticity at the mean load [default: 0.1]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    elasticity: Option<f64>,
    /// Every firm's cost of deviating [default: a tenth of Z]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    delta: Option<f64>,
    /// The operator's slope under sfsp [default: a tenth of Z]
    #[arg(long, value_name = "X", allow_negative_numbers = true)]
    b: Option<f64>,
    /// Who owns the plants [default: a table's owners; a case's areas, if it has several]
    #[arg(long, value_enum)]
    owners: Option<OwnersName>,
    /// Keep a MATPOWER case's buses and lines
    #[arg(long)]
    network: bool,
    /// A table of buses (name, share). The table of plants then needs a column bus
    #[arg(long, value_name = "FILE")]
    buses: Option<PathBuf>,
    /// A table of lines (from_bus, to_bus, reactance, and optionally limit and name)
    #[arg(long, value_name = "FILE")]
    lines: Option<PathBuf>,
    /// Every firm offers a mark-up on its plants' true costs
    #[arg(long)]
    cost_plus: bool,
    /// Every firm chooses only a, and keeps the slope of --b
    #[arg(long)]
    fixed_slope: bool,
    /// The workbook to write
    #[arg(short, long, value_name = "STUDY.xlsx")]
    output: PathBuf,
}

fn field_and_formula(text: &str) -> Result<(String, String), &'static str> {
    let parts = text.split_once('=').map(|(field, formula)| (field.into(), formula.into()));
    parts.ok_or("write FIELD=FORMULA, as in alpha=heat_rate*fuel_price")
}

fn table_and_sheet(text: &str) -> Result<(String, String), &'static str> {
    field_and_formula(text).or(Err("write TABLE=NAME, as in plants=Units"))
}

pub fn run(args: &Import) -> Result<u8> {
    let mut options = ImportOptions::default();
    options.elasticity = args.elasticity;
    options.deviation_cost = args.delta;
    options.columns = args.column.clone();
    options.conditions = args.conditions.clone();
    options.sheets = args.sheet.clone();
    options.spelling = FLAGS;
    options.slope = args.b;
    options.network = args.network;
    options.buses = args.buses.clone();
    options.lines = args.lines.clone();
    options.more_plants = args.more_plants.clone();
    options.availability = args.availability.clone();
    options.actual_availability = args.actual_availability.clone();
    options.cost_plus = args.cost_plus;
    options.fixed_slope = args.fixed_slope;
    options.owners = args.owners.map(|name| match name {
        OwnersName::Area => Owners::Area,
        OwnersName::Unit => Owners::Unit,
    });
    let sentences = crate::import(&args.fleet, args.load.as_deref(), &args.output, &options)?;
    sentences.iter().for_each(|sentence| say(sentence));
    say(&format!(
        "Wrote {0}. Next: equibid solve {0} --mechanism ts,sfsp -o report.html",
        args.output.display()
    ));
    Ok(PROVEN)
}

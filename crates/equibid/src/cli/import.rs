//! `equibid import`.

use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};

use super::terminal::{PROVEN, say};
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
    /// A table of plants (owner, name, alpha, beta, capacity), or a MATPOWER case (.m)
    fleet: PathBuf,
    /// A table of load (period, load, and optionally actual) [default: five assumed loads]
    #[arg(long, value_name = "FILE")]
    load: Option<PathBuf>,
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
    /// The workbook to write
    #[arg(short, long, value_name = "STUDY.xlsx")]
    output: PathBuf,
}

pub fn run(args: &Import) -> Result<u8> {
    let mut options = ImportOptions::default();
    options.elasticity = args.elasticity;
    options.deviation_cost = args.delta;
    options.slope = args.b;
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

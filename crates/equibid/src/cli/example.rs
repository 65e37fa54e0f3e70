//! `equibid example`.

use std::io::{Write, stdout};

use anyhow::{Result, anyhow, bail};
use equibid_study::words::listed;
use equibid_write::CaseLayout;

use super::{
    args,
    terminal::{PROVEN, say},
};
use crate::{EXAMPLES, Example, example};

/// The example with this name, or an error that lists them all.
pub fn find_example(name: &str) -> Result<&'static Example> {
    let names = || listed(EXAMPLES.iter().map(|example| example.name));
    example(name)
        .ok_or_else(|| anyhow!("there is no example `{name}`; the examples are {}", names()))
}

pub fn run(args: &args::ExampleFlags) -> Result<u8> {
    let is_workbook = args.output.iter().any(|path| equibid_files::extension(path) == "xlsx");
    if args.layout.is_some() && !is_workbook {
        say("warning: --layout has no effect without an output that ends in .xlsx.");
    }
    if args.name.is_none() && args.output.is_none() {
        for example in EXAMPLES {
            writeln!(stdout(), "{:<16} {}", example.name, example.summary)?;
        }
        say("Write one to edit: equibid example duopoly -o duopoly.xlsx");
        return Ok(PROVEN);
    }
    let name = args.name.as_deref().unwrap_or(EXAMPLES[0].name);
    let example = find_example(name)?;
    match &args.output {
        // The file is there to be edited, so the one that exists may hold the user's work.
        Some(path) if path.exists() => {
            bail!("{}: it exists already; delete it, or choose another name", path.display())
        }
        Some(path) => {
            match example.study.filter(|_| is_workbook && args.layout != Some(CaseLayout::Rows)) {
                Some(study) => {
                    if args.layout == Some(CaseLayout::Lingo) {
                        say(
                            "warning: --layout lingo has no effect, because LINGO's cells cannot hold plants and load.",
                        );
                    }
                    equibid_write::write_study(path, &[], &study())?;
                }
                None => equibid_write::write_cases(
                    path,
                    &example.cases(),
                    args.layout.unwrap_or(example.layout),
                )?,
            }
            say(&format!("Wrote {0}. Next: equibid solve {0}", path.display()));
        }
        None => stdout().write_all(equibid_write::cases_to_json(&example.cases()).as_bytes())?,
    }
    Ok(PROVEN)
}

//! `equibid export`.

use std::io::{Write, stdout};

use anyhow::{Result, anyhow, bail};
use equibid_files::extension;
use equibid_study::has_mixes;

use super::{
    args,
    terminal::{PROVEN, say},
};
use crate::{Error, ModelFormat, ReadOptions, Settings};

pub fn run(args: &args::Export) -> Result<u8> {
    let format = match args.output.as_deref().map(|path| (path, extension(path))) {
        Some((_, ending)) if ending == "lng" => ModelFormat::Lingo,
        Some((path, ending)) if ending != "lp" => {
            bail!("{}: a model can be written as .lp or .lng", path.display())
        }
        _ => ModelFormat::Lp,
    };
    let mut options = ReadOptions::default();
    options.mechanism = args.mechanism;
    options.cases = Some(args.case.to_string().parse()?);
    options.sheet.clone_from(&args.sheet);
    options.spelling = super::hints::FLAGS;
    let entry = crate::read(&args.file, &options)?
        .pop()
        .ok_or_else(|| anyhow!("there is no case {}", args.case))?;
    entry.warnings.iter().for_each(|warning| say(&format!("warning: {warning}")));
    let mut case = entry.case.clone().map_err(|error| anyhow!(error))?;
    case.name.get_or_insert_with(|| format!("case {}", entry.number));
    let mut settings = Settings::default();
    settings.precision = entry.limits.precision;
    settings.max_rep = entry.limits.max_rep;
    settings.big_m = args.big_m;
    // A model holds one offer for each rival.
    settings.no_mixed = true;
    let stored = entry.tolerance.filter(|_| !has_mixes(&entry));
    settings.tolerance = stored.unwrap_or(settings.tolerance);

    let model = || {
        if args.solved {
            let solution = crate::solve(&case, &settings)?;
            // Only an equilibrium takes the place of the file's mixes.
            if solution.status.is_proven() || !has_mixes(&entry) {
                say(&format!(
                    "The rivals keep their offers from a result whose status is {}.",
                    solution.status
                ));
                case = case.with_offers(&solution.offers);
                case.firms.iter_mut().for_each(|firm| firm.mix.clear());
            }
        }
        crate::export(&case, args.firm.get() - 1, format, &settings)
    };
    let model = model().map_err(|error| match error {
        Error::Case(error) => anyhow!(entry.explain(&error)),
        other => anyhow!("{}: case {}: {other}", args.file.display(), entry.number),
    })?;
    match &args.output {
        Some(path) => {
            equibid_write::write_text(path, &[&args.file], &model)?;
            say(&format!("Wrote {}.", path.display()));
        }
        None => stdout().write_all(model.as_bytes())?,
    }
    Ok(PROVEN)
}

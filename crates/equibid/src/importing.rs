//! An import, as the command line, the library and the Python package all ask for it.

use std::path::{Path, PathBuf};

use equibid_import::ImportOptions;
use equibid_read::Input;
use equibid_study::SettingError;

use crate::error::Error;

/// Imports a fleet and its load, and writes the study. Returns what was assumed, noticed and left
/// out.
///
/// # Errors
/// If an option is out of range, or a file cannot be read or written.
pub fn import(
    fleet: Input,
    load: Option<Input>,
    output: &Path,
    options: &ImportOptions,
) -> Result<Vec<String>, Error> {
    let given = [
        ("the elasticity", options.elasticity, false),
        ("delta", options.deviation_cost, true),
        ("b", options.slope, true),
    ];
    for (name, value, may_be_zero) in given {
        if let Some(value) = value
            .filter(|&value| !((1e-30..1e30).contains(&value) || (may_be_zero && value == 0.0)))
        {
            let least = if may_be_zero { ", 0 or more" } else { " above 0" };
            return Err(SettingError::new(format!(
                "{name} is {value}; it must be a number{least}"
            ))
            .into());
        }
    }
    let file =
        |input: &Input| if let Input::File(path) = input { Some(path.clone()) } else { None };
    let inputs: Vec<_> = std::iter::once(&fleet)
        .chain(&load)
        .filter_map(file)
        .chain(options.files().cloned())
        .collect();
    let study = equibid_import::import(fleet, load, options)?;
    let kept = equibid_write::write_study(
        output,
        &Vec::from_iter(inputs.iter().map(PathBuf::as_path)),
        &study,
    )?;

    let kept = kept.map(|path| format!("The file that was there is kept as {}.", path.display()));
    Ok(equibid_import::describe(&study).into_iter().chain(kept).collect())
}

//! The fleet in a table of plants.

use std::{collections::HashMap, path::Path};

use equibid_files::FileError;
use equibid_read::Input;
use equibid_read::lists::{List, owner_key, plants};
use equibid_study::load::Assumed;

use crate::{Fleet, ImportOptions, Owners, error::ImportError, given::Given};

/// What PyPSA may keep beside `generators.csv`, in a file with a row for each period.
const VARYING: [&str; 3] = ["p_max_pu", "marginal_cost", "marginal_cost_quadratic"];

/// A note for each such file beside the table that is not read, since it overrides a column.
fn varying_beside(table: &Path, options: &ImportOptions) -> Vec<String> {
    let stem = table.file_stem().unwrap_or_default().to_string_lossy();
    let note = |column| {
        let file = format!("{stem}-{column}.csv");
        let is_shares = column == VARYING[0];
        let is_unread =
            table.with_file_name(&file).is_file() && !(is_shares && options.has_availability());
        let advice = if is_shares { " Give it as the table of availability." } else { "" };
        is_unread.then(|| {
            format!(
                "{file} was not read: a plant has one {column} in all periods, that of its \
                 row.{advice}"
            )
        })
    };
    VARYING.into_iter().filter_map(note).collect()
}

/// The fleet in a table, whose column of owners counts unless `owners` says otherwise.
pub fn read(input: Input, given: &Given, owners: Option<Owners>) -> Result<Fleet, FileError> {
    let (path, options) = (input.path(), given.options);
    let kind = plants::kind(options.keeps_buses());
    given.read(("plants", kind), input, None, |list, of_file| {
        fleet(&path, list, [of_file, varying_beside(&path, options)].concat(), options, owners)
    })
}

fn fleet(
    path: &Path,
    mut list: List,
    of_file: Vec<String>,
    options: &ImportOptions,
    owners: Option<Owners>,
) -> Result<Fleet, ImportError> {
    list.adopt_labels("name");
    // A field that is not sought, as the bus may not be, is not required.
    ["alpha", "capacity", "bus"].into_iter().try_for_each(|field| list.require(field))?;
    if owners == Some(Owners::Area) {
        return Err(ImportError::AreasInTable);
    }
    let has_owners = list.has("owner") && owners.is_none();
    let (rows, warnings) = plants::read(&list, has_owners)?;
    if rows.is_empty() {
        return Err(ImportError::NoPlants);
    }
    let capacity_heading = plants::unit(&list);
    let mut fleet = Fleet { capacity_heading, names: list.labels("name"), ..Fleet::default() };
    fleet.notes.push(format!("Read from the table of plants: {}.", list.understood()));
    fleet.notes.extend(of_file);
    let mut seen = HashMap::<String, usize>::new();
    for (own, number) in rows.into_iter().zip(1..) {
        fleet.bus_cells.push((path.into(), plants::place_of_bus(&list, &own)));
        let plant = own.plant.map_err(|error| list.advised(error))?;
        let factor = own.p_max_pu.filter(|&factor| factor != 1.0);
        fleet.derated.extend(factor.map(|factor| (plant.clone(), factor)));
        if plant.capacity.is_none() {
            let subject = list.subject(list.row(own.row), "capacity");
            fleet.notes.push(format!("{subject} is infinite, so the plant has no limit."));
        }
        let owner = own.owner.unwrap_or_else(|| {
            let name = plant.name.clone().unwrap_or_else(|| format!("plant {number}"));
            let count = seen.entry(owner_key(&name)).and_modify(|count| *count += 1).or_insert(1);
            if *count == 1 { name } else { format!("{name} ({count})") }
        });
        fleet.plants.push((owner, plant));
    }
    if !has_owners {
        fleet.assumptions.push((Assumed::Owners, "Each plant is a firm of its own.".into()));
        let option = options.spelling.of_column("owner", "HEADER");
        if owners.is_none() && !list.spare_columns(false).is_empty() {
            fleet.notes.push(format!("If a column names the owners, say so with {option}."));
        }
    }
    if !list.has("beta") && !list.has("c2") {
        let sentence = "Every beta is 0: a plant's marginal cost is constant.";
        fleet.assumptions.push((Assumed::QuadraticCosts, sentence.into()));
    }
    let of_network = if options.keeps_buses() { "losses" } else { "any network" };
    let left_out = format!("Left out: {of_network}, minimum outputs, start-up costs and outages.");
    fleet.notes.extend([plants::unread_meanings(&list), warnings, vec![left_out]].concat());
    Ok(fleet)
}

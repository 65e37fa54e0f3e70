//! The fleet in a table of plants.

use std::{collections::HashMap, path::Path};

use equibid_files::Spelling;
use equibid_read::{
    Input,
    lists::{
        self, List, owner_key,
        plants::{self, Meaning},
    },
};
use equibid_study::load::Assumed;

use crate::{
    Fleet, ImportOptions, Owners,
    error::{ImportError, Result},
    fields::likely,
    formula::quoted,
    given::Formulas,
};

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

/// The warning, and the options that read a cost as `alpha + beta × output + gamma × output²`.
fn with_options(Meaning { warning, gamma }: Meaning, list: &List, spelling: Spelling) -> String {
    let Some((gamma, beta)) = gamma.zip(list.header_of("beta")) else { return warning };
    let linear = spelling.of_column("alpha", &quoted(&beta));
    let quadratic = spelling.of_column("beta", &format!("2*{}", quoted(&gamma)));
    format!("{warning} Say so with {linear} and {quadratic}.")
}

/// A note on how to name the owners, if some column of labels is not read.
fn how_to_name_owners(list: &List, spelling: Spelling) -> Option<String> {
    let spare: Vec<_> = list.spare_columns(false).into_iter().map(|(_, header)| header).collect();
    let option = spelling.of_column("owner", &likely(&plants::OWNER, &spare));
    (!spare.is_empty()).then(|| format!("If a column names the owners, say so, as in {option}."))
}

pub fn read(input: Input, given: &Formulas, options: &ImportOptions) -> Result<Fleet> {
    let path = input.path();
    let beside =
        if let Input::File(_) = input { varying_beside(&path, options) } else { Vec::new() };
    let (mut list, of_file) = lists::open(input, plants::kind(options.keeps_buses()), Some(given))?;
    list.adopt_labels("name");
    // A field that is not sought, as the bus may not be, is not required.
    ["alpha", "capacity", "bus"].into_iter().try_for_each(|field| list.require(field))?;
    if options.owners == Some(Owners::Area) {
        return Err(ImportError::AreasInTable);
    }
    let has_owners = list.has("owner") && options.owners.is_none();
    let (rows, warnings) = plants::read(&list, has_owners)?;
    if rows.is_empty() {
        return Err(ImportError::NoPlants);
    }
    let capacity_heading = list.stated_unit("capacity");
    let mut fleet = Fleet { capacity_heading, names: list.labels("name"), ..Fleet::default() };
    fleet.notes.push(format!("Read from the table of plants: {}.", list.understood()));
    fleet.notes.extend(of_file.into_iter().chain(beside));
    let mut seen = HashMap::<String, usize>::new();
    for (own, number) in rows.into_iter().zip(1..) {
        fleet.bus_cells.push((path.clone(), plants::place_of_bus(&list, &own)));
        let plant = own.plant?;
        let factor = own.p_max_pu.filter(|&factor| factor != 1.0);
        fleet.derated.extend(factor.map(|factor| (plant.clone(), factor)));
        if plant.capacity.is_none() {
            let subject = list.subject(list.row(own.row), "capacity");
            fleet.notes.push(format!("{subject} is no number, so the plant has no limit."));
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
        let advice = how_to_name_owners(&list, options.spelling);
        fleet.notes.extend(advice.filter(|_| options.owners.is_none()));
    }
    if !list.has("beta") && !list.has("c2") {
        let sentence = "Every beta is 0: a plant's marginal cost is constant.";
        fleet.assumptions.push((Assumed::QuadraticCosts, sentence.into()));
    }
    let meanings = plants::unread_meanings(&list).into_iter();
    fleet
        .notes
        .extend(meanings.map(|doubt| with_options(doubt, &list, options.spelling)).chain(warnings));
    let of_network = if options.keeps_buses() { "losses" } else { "any network" };
    fleet
        .notes
        .push(format!("Left out: {of_network}, minimum outputs, start-up costs and outages."));
    Ok(fleet)
}

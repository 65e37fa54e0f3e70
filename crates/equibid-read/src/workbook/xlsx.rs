//! What calamine does not tell of an xlsx file: hidden cells, and stale and array formulas.
//!
//! Merged cells come in the same pass. calamine would take a second one, with no bound on memory.

use std::collections::HashMap;

use quick_xml::events::BytesStart;

use super::{archive::Archive, xml};
use crate::{
    error::Result,
    naming::position,
    sheet::{CellBudget, CellRange, Metadata},
};

/// What `workbook.xml`, or the `workbook.bin` of an xlsb file, says.
pub struct Contents {
    /// Whether a formula's stored 0 may be a stand-in, from a library that cannot compute.
    pub is_stale: bool,
    /// The part of each sheet.
    pub parts: HashMap<String, String>,
}

pub fn contents(archive: &mut Archive) -> Result<Contents> {
    let targets = archive.targets("workbook.xml.rels")?;
    // Only a program that computes formulas keeps the order in which it does so.
    let was_computed = archive.has("calcchain.xml");
    let mut contents = Contents { is_stale: false, parts: HashMap::new() };
    xml::each_tag(archive.part("workbook.xml")?, |name, tag| {
        if name == "calcPr" {
            let is_manual = xml::attribute(tag, "calcMode").is_some_and(|mode| mode == "manual");
            contents.is_stale = xml::is_set(tag, "fullCalcOnLoad") || (is_manual && !was_computed);
        } else if name == "sheet" {
            let part = xml::attribute(tag, "id").and_then(|id| targets.get(&id).cloned());
            contents.parts.extend(xml::attribute(tag, "name").zip(part));
        }
        Ok(())
    })?;
    Ok(contents)
}

fn area(tag: &BytesStart) -> Option<CellRange> {
    let reference = xml::attribute(tag, "ref")?;
    let (from, to) = reference.split_once(':')?;
    let (top, left) = position(from)?;
    let (bottom, right) = position(to)?;
    Some(CellRange { rows: top..=bottom, columns: left..=right })
}

pub fn metadata(archive: &mut Archive, part: &str, budget: &mut CellBudget) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    if !archive.has_metadata(part) {
        return Ok(metadata);
    }
    let mut next_row = 0;
    xml::each_tag(archive.part(part)?, |name, tag| {
        let index = |name| xml::number(tag, name)?.checked_sub(1);
        match name {
            "row" => {
                let row = index("r").unwrap_or(next_row);
                next_row = row.saturating_add(1);
                if !xml::is_set(tag, "hidden") {
                    return Ok(());
                }
                metadata.hide_rows(row..=row);
            }
            "col" if xml::is_set(tag, "hidden") => {
                metadata
                    .hidden_columns
                    .extend(index("min").zip(index("max")).map(|(from, to)| from..=to));
            }
            "f" if xml::attribute(tag, "t").as_deref() == Some("array") => {
                metadata.arrays.extend(area(tag))
            }
            "mergeCell" => metadata.merged.extend(area(tag)),
            _ => return Ok(()),
        }
        budget.spend(size_of::<CellRange>())
    })?;
    Ok(metadata)
}
